use deskless_auth::policy::{CompanyAccess, Protected};
use deskless_domain::companies::Company;
use deskless_domain::companies::config::issue_type::IssueTypeInput;
use deskless_domain::companies::config::{CompanyConfig, ConfigInput};
use deskless_domain::id::{PersonId, SlaPolicyId};
use deskless_domain::input::Input;
use deskless_domain::tickets::sla::SlaPolicy;
use deskless_domain::time::Time;
use serde_json::{Value, json};

use crate::harness::{Client, TestApp, TestCompany, TestTicket, assert_has, column};

/// This word appears in everything that only staff may read.
const SECRET: &str = "hunter2";

/// Creates a ticket of Sam's, from which staff have removed something in every possible way.
async fn worked_ticket(app: &TestApp, acme: &TestCompany, sam: &Client) -> TestTicket {
    let owner = &acme.owner;
    let policy = json!({"name": "All", "targets": {"medium": {"first_response_minutes": 60}}});
    owner.post("/api/v1/sla-policies", policy).await.is(201);
    owner
        .post("/api/v1/field-definitions", json!({"key": "pin", "label": "PIN", "datatype": "string"}))
        .await
        .is(201);
    let texts = |text: &str| json!({"title": text, "description": text, "category": text, "custom_fields": {"pin": text}});
    let ticket = sam.create_ticket_with(acme, texts(&format!("first {SECRET}"))).await;
    for edit in [
        texts(&format!("second {SECRET}")),
        texts("Clean"),
        json!({"tags": [SECRET], "external_id": SECRET}),
        json!({"status": "resolved", "resolution_text": SECRET, "tags": [SECRET, "more"]}),
        json!({"resolution_text": "Clean"}),
    ] {
        owner.patch(&ticket.v1_path, edit).await.is(200);
    }
    let reply = owner.reply(&ticket, SECRET).await;
    owner.patch(&ticket.item_path("comments", &reply), json!({"body": "Clean"})).await.is(200);
    let file = app.attach(owner, &ticket, SECRET, None).await;
    owner.delete(&ticket.item_path("attachments", &file)).await.is(204);
    app.attach(owner, &ticket, "kept.pdf", None).await;
    app.settle().await;
    ticket
}

#[tokio::test]
async fn no_api_page_or_mail_shows_a_customer_what_is_for_staff() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let ticket = worked_ticket(&app, &acme, &sam).await;
    let linked = format!("/api/v1/tickets/{}", ticket.public_id);
    let empty = json!({"tags": [], "sla": null, "external_id": null, "title": "Clean"});

    for (reader, path) in [(&sam, &ticket.v1_path), (&app.anon, &linked)] {
        assert_has(&reader.get(path).await.is(200), empty.clone());
        for rest in ["", "/events", "/comments", "/attachments"] {
            let read = reader.get(&format!("{path}{rest}")).await.is(200).to_string();
            assert!(!read.contains(SECRET) && !read.contains("first_response"), "{rest}: {read}");
        }
    }
    for path in ["/api/v1/tickets", "/api/v1/tickets?company=acme"] {
        assert_has(&sam.list(path).await[0], empty.clone());
    }
    assert_has(&sam.patch(&ticket.v1_path, json!({"priority": "low"})).await.is(200), empty);
    let console = app.signed_in_browser(&sam).await.get(&format!("/app/tickets/{}", ticket.uuid)).await;
    let portal = app.browser().get(&format!("/help/acme/tickets/{}", ticket.public_id)).await;
    for page in [console, portal] {
        assert!(!page.is(200).response.text().contains(SECRET));
    }

    let timeline = acme.owner.list(&ticket.subpath("events")).await.to_string();
    assert!(
        timeline.contains("first hunter2") && timeline.contains("\"filename\",\"from\":\"hunter2\""),
        "{timeline}"
    );
}

#[tokio::test]
async fn a_customers_timeline_has_choices_in_full_and_text_only_as_it_is_now() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let ticket = worked_ticket(&app, &acme, &sam).await;
    let events = sam.list(&ticket.subpath("events")).await;
    let changes_of = |field: &str| -> Value {
        let changes =
            events.as_array().unwrap().iter().flat_map(|event| event["changes"].as_array().unwrap());
        changes
            .filter(|change| change["field"] == field)
            .map(|change| json!([change["from"], change["to"]]))
            .collect()
    };
    assert_eq!(changes_of("status"), json!([["open", "resolved"]]));
    assert_eq!(changes_of("description"), json!([[null, null], [null, "Clean"]]));
    assert_eq!(changes_of("filename"), json!([[null, null], [null, null], [null, "kept.pdf"]]));
    assert_eq!(changes_of("tags"), json!([]));
    let edits =
        column(&events, "type").as_array().unwrap().iter().filter(|kind| *kind == "ticket.updated").count();
    assert_eq!(edits, 3, "the edit of only tags is left out");
}

#[tokio::test]
async fn a_customer_can_neither_probe_nor_erase_staffs_fields() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    // An agent is a customer on a ticket that they only created.
    let (sam, agent) = (app.create_account("sam").await, app.add_member(&acme, "agent", "agent").await);
    let policy = json!({"name": "All", "targets": {"medium": {"first_response_minutes": 60}}});
    acme.owner.post("/api/v1/sla-policies", policy).await.is(201);
    for customer in [&sam, &agent] {
        let ticket = customer.create_ticket(&acme, "Help").await;
        let edit = json!({"tags": ["vip"], "external_id": ticket.uuid});
        let mut socket = customer.subscribe(&[&format!("ticket.{}", ticket.uuid)]).await;
        app.settle().await;
        socket.received_events().await;
        let before = acme.owner.patch(&ticket.v1_path, edit.clone()).await.is(200);
        app.settle().await;
        assert_eq!(socket.received_events().await, [""; 0]);

        for query in ["tag=vip", "tag=vip&company=acme"] {
            assert_eq!(customer.find_tickets(query).await, json!([]), "{query}");
        }
        for guess in [edit, json!({"tags": ["other"]})] {
            customer.patch(&ticket.v1_path, guess).await.is(403);
        }
        let mut read = customer.get(&ticket.v1_path).await.is(200);
        customer.patch(&ticket.v1_path, read.clone()).await.is(200);
        assert_eq!(acme.owner.get(&ticket.v1_path).await.is(200), before);
        read["title"] = "Changed".into();
        customer.patch(&ticket.v1_path, read).await.is(200);
        customer.reply(&ticket, "More").await;
        let kept =
            json!({"title": "Changed", "tags": ["vip"], "external_id": ticket.uuid, "sla": before["sla"]});
        assert_has(&acme.owner.get(&ticket.v1_path).await.is(200), kept);
    }
}

#[tokio::test]
async fn the_response_to_creation_and_its_replay_are_the_customers_view() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let policy = json!({"name": "All", "targets": {"medium": {"first_response_minutes": 60}}});
    acme.owner.post("/api/v1/sla-policies", policy).await.is(201);
    let form = app.anon.with_header("idempotency-key", "1");
    for _ in 0..2 {
        let created = form.try_create_ticket(&acme, json!({"tags": ["web"]})).await.is(201);
        assert_has(&created, json!({"number": 1, "tags": [], "sla": null}));
    }
    assert_eq!(acme.owner.find_tickets("tag=web").await, json!([1]));
}

#[test]
fn the_policy_opens_no_sla_policy_for_an_anonymous_caller() {
    let now = Time::from_seconds(0);
    let (name, slug) = (Input::parse("Acme").unwrap(), Input::parse("acme").unwrap());
    let company =
        Company::new(PersonId::generate(), name, slug, Input::parse("help@acme.example").unwrap(), now);
    let mut config = CompanyConfig::empty(company.id);
    config.issue_types.push(IssueTypeInput::default().blank(now));
    config.sla_policies.push(SlaPolicy {
        id: SlaPolicyId::generate(),
        name: Input::parse("Internal").unwrap(),
        department: None,
        targets: Default::default(),
        hours: None,
        created_at: now,
    });

    let access = CompanyAccess::new(None, Some(Protected::new(company))).unwrap();
    let opened = access.company_config(Some(Protected::new(config)));

    assert_eq!((opened.issue_types.len(), opened.sla_policies.len()), (1, 0));
}
