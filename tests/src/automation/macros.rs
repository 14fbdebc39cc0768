//! Macros, their placeholders, and signatures.

use serde_json::{Value, json};

use super::invalid_fields;
use crate::harness::{Client, TestApp, TestTicket, assert_has, column, text};
use crate::mail::mail_to;

const MACROS: &str = "/api/v1/macros";

async fn create(who: &Client, body: Value) -> String {
    text(&who.post(MACROS, body).await.is(201)["id"])
}

fn macro_path(ticket: &TestTicket, id: &str) -> String {
    ticket.subpath(&format!("macros/{id}"))
}

#[tokio::test]
async fn a_macro_replies_and_changes_the_ticket_once_with_every_placeholder_filled() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let owner = &acme.owner;
    owner
        .post("/api/v1/field-definitions", json!({"key": "order", "label": "Order", "datatype": "string"}))
        .await
        .is(201);
    sam.patch("/api/v1/me", json!({"name": "Sam Lee"})).await.is(200);
    let title = "About {{agent.name}} <b>";
    let ticket =
        sam.create_ticket_with(&acme, json!({"title": title, "custom_fields": {"order": "A_7"}})).await;
    let body = "{{requester.first_name}}, {{ requester.first_name | there }}: #{{ticket.number}} {{ticket.title}} \
                https://acme.example/{{field.order}} {{agent.first_name | us}}";
    let actions = json!({"status": "resolved", "assignee": "me", "add_tags": ["done"], "custom_fields": {"order": null}});
    let id = create(owner, json!({"name": "Done", "body": body, "actions": actions})).await;
    owner.patch("/api/v1/me", json!({"first_name": ""})).await.is(200);

    let filled = format!("Sam, Sam: #1 {title} https://acme.example/A_7 us");
    assert_has(
        &owner.get(&macro_path(&ticket, &id)).await.is(200),
        json!({"body": filled, "actions": actions}),
    );
    assert_eq!(owner.bodies(&ticket).await, json!([]));
    for _ in 0..2 {
        let applied = owner
            .with_header("idempotency-key", "once")
            .post(&macro_path(&ticket, &id), json!({}))
            .await
            .is(200);
        assert_has(
            &applied,
            json!({"status": "resolved", "current_assignee_id": owner.uuid, "tags": ["done"]}),
        );
        assert_eq!(applied["custom_fields"], json!({}));
    }
    assert_eq!(sam.bodies(&ticket).await, json!([filled]));
}

#[tokio::test]
async fn a_value_stays_text_in_a_markdown_macro() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "[Pay](https://evil.example) *now*").await;
    let body = "**{{ticket.title}}** [Track](https://acme.example/?q={{ticket.title}})";
    let id = create(&acme.owner, json!({"name": "Track", "body": body, "format": "markdown"})).await;
    app.take_mails().await;
    acme.owner.post(&macro_path(&ticket, &id), json!({})).await.is(200);

    let page = app.browser().get(&format!("/help/acme/tickets/{}", ticket.public_id)).await;
    assert_eq!(page.text(".markdown strong"), "[Pay](https://evil.example) *now*");
    assert_eq!(page.texts(".markdown a"), ["https://evil.example", "Track"]);
    let encoded = "%5BPay%5D%28https%3A%2F%2Fevil.example%29%20%2Anow%2A";
    assert_eq!(page.attributes(".markdown a", "href")[1], format!("https://acme.example/?q={encoded}"));
}

#[tokio::test]
async fn a_macro_applies_with_the_callers_own_rights_all_or_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    owner.assign(&ticket, &agent).await.is(200);
    let department = owner.create_department("Billing", &[]).await;
    let shared = async |actions| {
        create(owner, json!({"name": "Pass on", "body": "Hi", "actions": actions, "shared": true})).await
    };
    let (assigning, routing) =
        (shared(json!({"assignee": owner.uuid})).await, shared(json!({"department_id": department})).await);
    owner.delete(&format!("/api/v1/departments/{department}")).await.is(204);

    agent.post(&macro_path(&ticket, &assigning), json!({})).await.is(403);
    assert_eq!(
        invalid_fields(&agent.post(&macro_path(&ticket, &routing), json!({})).await.is(422)),
        ["actions.department_id"]
    );
    assert_eq!(owner.bodies(&ticket).await, json!([]));

    let silent = create(&agent, json!({"name": "Urgent", "actions": {"priority": "urgent"}})).await;
    assert_eq!(agent.post(&macro_path(&ticket, &silent), json!({})).await.is(200)["priority"], "urgent");
    assert_eq!(owner.bodies(&ticket).await, json!([]));
    owner.get(&macro_path(&ticket, &silent)).await.is(404);
    assert_eq!(owner.list(MACROS).await.as_array().unwrap().len(), 2);
}

#[tokio::test]
async fn a_staff_field_never_reaches_a_reply() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let field = json!({"key": "margin", "label": "Margin", "datatype": "string"});
    let field = owner.post("/api/v1/field-definitions", field).await.is(201);
    let ticket = owner.create_ticket_with(&acme, json!({"custom_fields": {"margin": "Secret"}})).await;
    let reply = json!({"name": "Margin", "body": "It is {{field.margin}}."});
    let earlier = create(owner, reply.clone()).await;
    owner
        .patch(&format!("/api/v1/field-definitions/{}", text(&field["id"])), json!({"visibility": "staff"}))
        .await
        .is(200);

    assert_eq!(owner.get(&macro_path(&ticket, &earlier)).await.is(200)["body"], "It is .");
    assert_eq!(invalid_fields(&owner.post(MACROS, reply).await.is(422)), ["body"]);
    let note =
        create(owner, json!({"name": "Margin", "body": "{{field.margin}}", "visibility": "internal"})).await;
    assert_eq!(owner.get(&macro_path(&ticket, &note)).await.is(200)["body"], "Secret");
    owner.patch(&format!("{MACROS}/{note}"), json!({"visibility": "public"})).await.is(422);
}

#[tokio::test]
async fn a_bad_macro_is_refused_with_the_path_of_its_fault() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    for (body, actions, path) in [
        ("{{requester.password}}", json!({}), "body"),
        ("{{field.none}}", json!({}), "body"),
        ("Hi {{requester.name}, about {{ticket.title}}", json!({}), "body"),
        ("", json!({}), "body"),
        ("Hi", json!({"status": "gone"}), "actions.status"),
        ("Hi", json!({"reply": "Only for rules"}), "actions.reply"),
        ("Hi", json!({"assignee": rival.owner.uuid}), "actions.assignee"),
        ("Hi", json!({"issue_type": "none"}), "actions.issue_type"),
        ("Hi", json!({"custom_fields": {"none": 1}}), "actions.custom_fields.none"),
        ("Hi", json!({"status": "closed", "waiting_on": "customer"}), "actions.waiting_on"),
        ("Hi", json!([]), "actions"),
    ] {
        let refused =
            acme.owner.post(MACROS, json!({"name": "Bad", "body": body, "actions": actions})).await.is(422);
        assert_eq!(invalid_fields(&refused), [path]);
    }
}

#[tokio::test]
async fn a_company_has_at_most_500_shared_macros() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let shared = json!({"name": "Thanks", "body": "Thanks", "shared": true});
    let mut last = String::new();
    for _ in 0..500 {
        last = create(&owner, shared.clone()).await;
    }
    assert!(owner.post(MACROS, shared.clone()).await.is(422).to_string().contains("at most 500"));
    owner.patch(&format!("{MACROS}/{last}"), json!({"shared": false})).await.is(200);
    create(&owner, shared).await;
    owner.patch(&format!("{MACROS}/{last}"), json!({"shared": true})).await.is(422);
}

#[tokio::test]
async fn a_shared_macro_goes_out_with_one_signature_the_senders() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let (owner, admin) = (&acme.owner, app.add_member(&acme, "admin", "admin").await);
    owner.patch("/api/v1/me", json!({"signature": "Olive, owner"})).await.is(200);
    assert_eq!(
        admin.patch("/api/v1/me", json!({"signature": "Ada <admin>"})).await.is(200)["signature"],
        "Ada <admin>"
    );
    let id = create(owner, json!({"name": "Thanks", "body": "Thanks!", "shared": true})).await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    owner.reply(&ticket, "Looking.").await;
    app.take_mails().await;

    admin.post(&macro_path(&ticket, &id), json!({})).await.is(200);
    let mails = app.take_mails().await;
    let mail = mail_to(&mails, &sam.email);
    assert!(mail.text.replace('\r', "").starts_with("Thanks!\n\nAda <admin>\n"), "{}", mail.text);
    assert!(mail.text.contains("> Looking.") && !mail.text.contains("Olive"));
    assert!(mail.html.contains("Ada &#60;admin&#62;"), "{}", mail.html);

    admin.reply(&ticket, "Bye.\nAda <admin>").await;
    assert_eq!(mail_to(&app.take_mails().await, &sam.email).text.matches("Ada <admin>").count(), 1);
}

#[tokio::test]
async fn a_leavers_private_macros_go_and_an_erased_customer_leaves_macros_and_rules() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    create(&agent, json!({"name": "Mine", "body": "Private words"})).await;
    create(&agent, json!({"name": "Ours", "body": "Write to zora@quill.example", "shared": true})).await;
    let conditions = json!([["requester.email", "is", "zora@quill.example"]]);
    owner.create_rule("For Zora Quill", "ticket.created", conditions, json!({"priority": "high"})).await;
    let contact = json!({"kind": "contact", "email": "zora@quill.example", "name": "Zora Quill"});
    let contact = owner.post("/api/v1/users", contact).await.is(201);

    agent.post("/api/v1/me/leave", json!({})).await.is(204);
    owner.post(&format!("/api/v1/users/{}/erase", text(&contact["id"])), json!({})).await.is(204);
    app.settle_fully().await;
    for gone in ["Private words", "zora@quill.example", "Zora Quill"] {
        assert_eq!(app.find_stored_text(gone).await, [""; 0], "{gone}");
    }
    assert_eq!(column(&owner.list(MACROS).await, "name"), json!(["Ours"]));
}
