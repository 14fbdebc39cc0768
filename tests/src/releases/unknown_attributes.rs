//! What a rollback depends on: this version must keep the attributes that a newer one wrote.

use serde_json::{Value, json};

use crate::harness::{TestApp, text};

/// Stores an attribute that no version knows in every item of type `tag`, in the map at `pointer`.
async fn add_unknown_attribute(app: &TestApp, tag: &str, pointer: &str) {
    // A claim that is a copy of the item does not get it.
    for mut item in app.items_of_type(tag).await.into_iter().filter(|item| item["sk"]["S"] != "CLAIM") {
        item.pointer_mut(pointer).unwrap()["from_the_future"] = unknown_value();
        app.put_item(&item).await;
    }
}

/// It has types and a precision that JSON would not keep.
fn unknown_value() -> Value {
    json!({"M": {"set": {"SS": ["a"]}, "bytes": {"B": "AAE="}, "number": {"N": "12345678901234567890123456789"}}})
}

async fn assert_kept(app: &TestApp, tag: &str, pointer: &str) {
    let items = app.items_of_type(tag).await;
    assert!(!items.is_empty());
    for item in items {
        assert_eq!(
            item.pointer(pointer).unwrap()["from_the_future"],
            unknown_value(),
            "{tag}{pointer}: {item}"
        );
    }
}

#[tokio::test]
async fn edits_keep_unknown_attributes_in_every_kind_of_item_and_at_any_depth() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let targets = json!({"medium": {"first_response_minutes": 60}, "high": {"first_response_minutes": 30}});
    owner.post("/api/v1/sla-policies", json!({"name": "Usual", "targets": targets})).await.is(201);
    let field = json!({"key": "order", "label": "Order", "datatype": "string"});
    let field = owner.post("/api/v1/field-definitions", field).await.is(201);
    let hook = json!({"url": "https://hooks.example/a", "active": false});
    let hook = owner.post("/api/v1/webhooks", hook).await.is(201);
    let (_, key_path) = owner.create_api_key("agent").await;
    let ticket = owner.create_ticket(&acme, "Printer").await;
    let note = owner.note(&ticket, "First").await;
    app.settle().await;
    let places = [
        ("ticket", ""),
        ("ticket", "/sla/M"),
        ("comment", ""),
        ("company", ""),
        ("person", ""),
        ("directory", ""),
        ("directory", "/fields/L/0/M"),
        ("webhooks", "/hooks/L/0/M"),
        ("api_key", ""),
        ("sign_in", ""),
        ("search_document", ""),
        ("counted", ""),
    ];
    for (tag, pointer) in places {
        add_unknown_attribute(&app, tag, pointer).await;
    }

    let edited = owner.patch(&ticket.v1_path, json!({"title": "Scanner", "priority": "high"})).await.is(200);
    owner.patch(&ticket.item_path("comments", &note), json!({"body": "Second"})).await.is(200);
    owner.patch("/api/v1/companies/acme", json!({"slug": "acme-two"})).await.is(200);
    owner.patch("/api/v1/me", json!({"name": "New Name"})).await.is(200);
    owner
        .patch(&format!("/api/v1/field-definitions/{}", text(&field["id"])), json!({"label": "No."}))
        .await
        .is(200);
    owner
        .patch(&format!("/api/v1/webhooks/{}", text(&hook["id"])), json!({"events": ["sla.breached"]}))
        .await
        .is(200);
    owner.delete(&key_path).await.is(204);
    app.settle().await;
    let log = owner.list("/api/v1/audit").await;
    owner.sign_out().await;

    for (tag, pointer) in places {
        assert_kept(&app, tag, pointer).await;
    }
    assert!(!format!("{edited}{log}").contains("from_the_future"));
}

#[tokio::test]
async fn deleting_a_person_drops_their_unknown_attributes() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    add_unknown_attribute(&app, "person", "").await;

    acme.owner.delete(&agent.user_path()).await.is(204);

    let people = app.items_of_type("person").await;
    let deleted = people.iter().find(|person| person["standing"]["S"] == "deleted").unwrap();
    assert_eq!(deleted.get("from_the_future"), None);
}
