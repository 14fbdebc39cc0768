//! A staff field, its values and its changes reach no customer.

use serde_json::{Value, json};

use crate::harness::{Client, TestApp, column, keys, text};

const FIELDS: &str = "/api/v1/field-definitions";

async fn define(owner: &Client, key: &str, visibility: &str) -> Value {
    let field =
        json!({"key": key, "label": key, "datatype": "string", "is_indexed": true, "visibility": visibility});
    owner.post(FIELDS, field).await.is(201)
}

#[tokio::test]
async fn no_route_shows_a_customer_a_staff_field_even_one_that_was_public() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    define(owner, "order", "public").await;
    define(owner, "hush_risk", "staff").await;
    let later = define(owner, "hush_later", "public").await;
    // An agent is a customer on a ticket that they only requested.
    let (customer, agent) =
        (app.create_account("customer").await, app.add_member(&acme, "agent", "agent").await);
    let mut tickets = Vec::new();
    for requester in [&customer, &agent] {
        let ticket = requester.create_ticket(&acme, "Help").await;
        owner.edit(&ticket, json!({"custom_fields": {"hush_later": "hush1"}})).await;
        owner.edit(&ticket, json!({"custom_fields": {"order": "A-1", "hush_risk": "hush2"}})).await;
        owner.edit(&ticket, json!({"priority": "high", "custom_fields": {"hush_risk": "hush3"}})).await;
        tickets.push(ticket);
    }
    owner.patch(&format!("{FIELDS}/{}", text(&later["id"])), json!({"visibility": "staff"})).await.is(200);
    assert!(app.take_mails().await.iter().all(|mail| !mail.raw.contains("hush")));

    for (requester, ticket) in [&customer, &agent].into_iter().zip(&tickets) {
        let link = format!("/api/v1/tickets/{}", ticket.public_id);
        let shown = [
            requester.read(ticket).await,
            requester.list("/api/v1/tickets").await[0].clone(),
            requester.list("/api/v1/tickets?company=acme&field.order=a-1").await[0].clone(),
            requester.edit(ticket, json!({"custom_fields": {"order": "A-1"}})).await,
            app.anon.get(&link).await.is(200),
        ];
        assert!(shown.iter().all(|ticket| ticket["custom_fields"] == json!({"order": "A-1"})), "{shown:#?}");
        let events = requester.list(&ticket.subpath("events")).await;
        let changes = json!([[], [{"field": "custom_fields", "from": {}, "to": {"order": "A-1"}}], [{"field": "priority", "from": "medium", "to": "high"}]]);
        assert_eq!(column(&events, "changes"), changes);
        for query in [
            "field.hush_risk=hush3",
            "field.hush_risk=hush3&company=acme",
            "field.hush_risk=hush3&sort=priority",
            "q=hush3",
        ] {
            assert_eq!(requester.find_tickets(query).await, json!([]), "{query}");
        }
        let console =
            app.signed_in_browser(requester).await.get(&format!("/app/tickets/{}", ticket.uuid)).await;
        assert!(!console.is(200).text(".ticket").contains("hush"));
        let portal = app.browser().get(&format!("/help/acme/tickets/{}", ticket.public_id)).await.is(200);
        assert!(portal.response.text().contains("A-1") && !portal.response.text().contains("hush"));
    }
    for person in [&customer, &app.anon] {
        assert_eq!(column(&person.list(&format!("{FIELDS}?company=acme")).await, "key"), json!(["order"]));
    }
    customer.get(&format!("{FIELDS}/{}?company=acme", text(&later["id"]))).await.is(404);
    assert!(!app.browser().get("/help/acme").await.response.text().contains("hush"));
    assert_eq!(owner.find_tickets("field.hush_risk=hush3").await, json!([2, 1]));
    assert_eq!(keys(&owner.read(&tickets[0]).await["custom_fields"]), ["hush_later", "hush_risk", "order"]);
}

#[tokio::test]
async fn to_a_customer_who_writes_it_a_staff_field_does_not_exist_even_if_it_is_required() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let field = json!({"key": "risk", "label": "Risk", "datatype": "string", "required": true, "visibility": "staff"});
    acme.owner.post(FIELDS, field).await.is(201);
    let customer = app.create_account("customer").await;
    let ticket = customer.create_ticket(&acme, "Help").await;
    acme.owner.edit(&ticket, json!({"custom_fields": {"risk": "high"}})).await;

    for key in ["risk", "unknown"] {
        let values = json!({"custom_fields": {key: "high"}});
        let error = json!({format!("custom_fields.{key}"): ["There is no such field."]});
        assert_eq!(customer.try_create_ticket(&acme, values.clone()).await.is(422)["errors"], error);
        assert_eq!(customer.patch(&ticket.v1_path, values).await.is(422)["errors"], error);
    }
    customer.edit(&ticket, json!({"title": "Renamed", "custom_fields": {}})).await;
    assert_eq!(acme.owner.read(&ticket).await["custom_fields"], json!({"risk": "high"}));
    acme.owner.try_create_ticket(&acme, json!({})).await.is(422);
}

#[tokio::test]
async fn an_edit_for_staff_only_changes_nothing_that_a_customer_reads() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    define(owner, "order", "public").await;
    define(owner, "risk", "staff").await;
    let customer = app.create_account("customer").await;
    let ticket = customer.create_ticket(&acme, "Help").await;
    let read = async |reader: &Client| {
        let response = reader.get(&ticket.v1_path).await;
        (response.header("etag").to_owned(), response.is(200))
    };

    let first_read = read(&customer).await;
    for edit in [
        json!({"custom_fields": {"risk": "high"}}),
        json!({"tags": ["angry"]}),
        json!({"waiting_on": "third_party"}),
        json!({"snoozed_until": "2099-01-01T00:00:00Z"}),
    ] {
        let (etag, before) = read(owner).await;
        assert_ne!(owner.edit(&ticket, edit.clone()).await["updated_at"], before["updated_at"], "{edit}");
        assert_ne!(read(owner).await.0, etag, "{edit}");
        assert_eq!(read(&customer).await, first_read, "{edit}");
    }

    let as_first_read = customer.with_header("if-match", &first_read.0);
    let renamed = as_first_read.edit(&ticket, json!({"title": "Renamed"})).await;
    assert_eq!(renamed["updated_at"], owner.read(&ticket).await["updated_at"]);
    as_first_read.patch(&ticket.v1_path, json!({"title": "Again"})).await.is(412);

    let (etag, before) = read(&customer).await;
    owner.edit(&ticket, json!({"custom_fields": {"order": "A-1", "risk": "low"}})).await;
    let (new_etag, after) = read(&customer).await;
    assert!(new_etag != etag && after["updated_at"] != before["updated_at"]);
}

#[tokio::test]
async fn a_customers_filter_on_an_unknown_field_is_refused_unless_it_could_be_a_staff_field() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let customer = app.create_account("customer").await;
    customer.create_ticket(&acme, "Help").await;
    let path = "/api/v1/tickets?company=acme&field.unknown=1";
    let error = json!({"field.unknown": ["There is no such field."]});
    assert_eq!(customer.get(path).await.is(422)["errors"], error);

    define(&acme.owner, "risk", "staff").await;
    for key in ["risk", "unknown"] {
        assert_eq!(customer.find_tickets(&format!("company=acme&field.{key}=1")).await, json!([]));
    }
    assert_eq!(acme.owner.get(path).await.is(422)["errors"], error);
}
