use serde_json::json;

use crate::harness::{TestApp, column};

#[tokio::test]
async fn deleting_a_comment_takes_every_version_of_its_text_out_of_the_log_and_no_other() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, ticket) = (&acme.owner, app.anon.create_ticket(&acme, "Help").await);
    let (deleted, kept) = (owner.reply(&ticket, "first hunter2").await, owner.note(&ticket, "a draft").await);
    owner.patch(&ticket.item_path("comments", &deleted), json!({"body": "second hunter2"})).await.is(200);
    owner.patch(&ticket.item_path("comments", &kept), json!({"body": "final"})).await.is(200);
    app.settle().await;
    owner.delete(&ticket.item_path("comments", &deleted)).await.is(204);
    app.settle().await;

    assert_eq!(app.find_stored_text("hunter2").await, [""; 0]);
    let log = owner.list("/api/v1/audit?ticket=1").await;
    assert_eq!(
        column(&log, "type").as_array().unwrap()[..3],
        ["comment.deleted", "comment.updated", "comment.updated"]
    );
    assert_eq!(log[1]["changes"], json!([{"field": "body", "from": "a draft", "to": "final"}]));
    assert_eq!(log[2]["changes"], json!([{"field": "body", "from": null, "to": null}]));
}

#[tokio::test]
async fn deleting_a_ticket_takes_all_of_its_text_out_of_the_log_and_keeps_who_did_what() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    owner
        .post("/api/v1/field-definitions", json!({"key": "pin", "label": "PIN", "datatype": "string"}))
        .await
        .is(201);
    let ticket = app.anon.create_ticket(&acme, "hunter2").await;
    let text = "more hunter2";
    let edit = json!({
        "title": text, "description": text, "category": text, "tags": [text], "external_id": text,
        "custom_fields": {"pin": text}, "status": "resolved", "resolution_text": text,
    });
    owner.patch(&ticket.v1_path, edit).await.is(200);
    let note = owner.note(&ticket, "hunter2").await;
    owner.patch(&ticket.item_path("comments", &note), json!({"body": text})).await.is(200);
    app.attach(owner, &ticket, "hunter2.pdf", None).await;
    app.take_mails().await;
    let entries = owner.list("/api/v1/audit?ticket=1").await.as_array().unwrap().len();

    owner.delete(&ticket.v1_path).await.is(204);
    app.settle().await;
    assert_eq!(app.find_stored_text("hunter2").await, [""; 0]);
    let log = owner.list("/api/v1/audit?ticket=1").await;
    assert_eq!(log.as_array().unwrap().len(), entries + 1);
    assert!(log.to_string().contains(r#""field":"status","from":"open","to":"resolved""#), "{log}");
    app.signed_in_browser(owner).await.get("/app/audit").await.is(200);
}

#[tokio::test]
async fn events_hold_no_secrets_and_no_personal_data() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.add_member(&acme, "sam", "agent").await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    acme.owner
        .patch(&sam.profile_path(), json!({"email": "private@example.com", "password": "a new password"}))
        .await
        .is(200);
    let events = json!(app.items_of_type("event").await).to_string();
    assert!(events.contains(r#"{"field":{"S":"password"}}"#), "{events}");
    for secret in ["argon2", "private@", "sam@", &ticket.public_id] {
        assert!(!events.contains(secret), "{secret}");
    }
}
