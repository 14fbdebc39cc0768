//! Waiting on the customer or a third party, and snoozing.

use std::time::Duration;

use jiff::Timestamp;
use serde_json::{Value, json};

use super::in_hours;
use crate::harness::{TestApp, assert_has, keys, text};
use crate::mail::{mail_to, raw_message};

#[tokio::test]
async fn a_persons_message_from_outside_ends_a_wait_and_a_snooze_and_nothing_else_does() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let ticket = owner.create_ticket_by_mail(raw_message("sam@example.com", "Help", "", "Please")).await;
    let path = format!("/api/v1/tickets/{}", ticket["number"]);
    let comments = format!("{path}/comments");
    let mails = app.take_mails().await;
    let (to_customer, to_staff) = (mail_to(&mails, "sam@example.com"), mail_to(&mails, &owner.email));
    let parked = json!({"waiting_on": "third_party", "snoozed_until": in_hours(5)});
    let park = async || owner.post(&comments, json!({"body": "Asking", "ticket": parked})).await.is(201);
    let customer = app.sign_in_contact(&acme, "sam@example.com").await;

    let reply = park().await;
    owner
        .post_inbound_mail(to_customer.compose_reply(
            "sam@example.com",
            "Auto-Submitted: auto-replied",
            "Away",
        ))
        .await;
    let after_automatic_mail =
        json!({"needs_reply_since": null, "unread": false, "last_message_at": reply["created_at"]});
    assert_has(&owner.get(&path).await.is(200), after_automatic_mail);
    owner.post_inbound_mail(to_staff.compose_reply(&owner.email, "", "A note by mail")).await;
    owner.post(&comments, json!({"body": "One more thing"})).await.is(201);
    assert_has(&owner.get(&path).await.is(200), parked.clone());

    for channel in ["api", "mail", "a supplier's mail"] {
        park().await;
        match channel {
            "api" => customer.post(&comments, json!({"body": "Here"})).await.is(201),
            "mail" => owner.post_inbound_mail(to_customer.compose_reply("sam@example.com", "", "Here")).await,
            _ => owner.post_inbound_mail(to_staff.compose_reply("parts@supplier.example", "", "Sent")).await,
        };
        let now = owner.get(&path).await.is(200);
        assert_has(
            &now,
            json!({"status": "open", "waiting_on": null, "snoozed_until": null, "unread": true}),
        );
        assert_eq!(now["needs_reply_since"], now["last_message_at"], "{channel}");
    }
}

#[tokio::test]
async fn the_time_ends_a_snooze_and_finishing_ends_both() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let bad = json!({"waiting_on": "godot", "snoozed_until": in_hours(-1)});
    assert_eq!(
        keys(&owner.patch(&ticket.v1_path, bad).await.is(422)["errors"]),
        ["snoozed_until", "waiting_on"]
    );

    let snoozed = owner.edit(&ticket, json!({"snoozed_until": in_hours(1)})).await;
    assert_eq!(owner.find_tickets("snoozed=true").await, json!([1]));
    app.advance_clock(Duration::from_mins(61));
    assert_eq!(owner.find_tickets("snoozed=true").await, json!([]));
    assert_eq!(owner.find_tickets("snoozed=false").await, json!([1]));
    assert_eq!(owner.edit(&ticket, snoozed).await["snoozed_until"], Value::Null);

    let parked = json!({"waiting_on": "customer", "snoozed_until": in_hours(9)});
    let mut resolved = owner.edit(&ticket, parked.clone()).await;
    resolved["status"] = "resolved".into();
    assert_has(&owner.edit(&ticket, resolved).await, json!({"waiting_on": null, "snoozed_until": null}));
    assert_eq!(
        keys(&owner.patch(&ticket.v1_path, parked).await.is(422)["errors"]),
        ["snoozed_until", "waiting_on"]
    );
}

#[tokio::test]
async fn every_wait_on_the_customer_is_left_out_of_the_resolution_clock_and_no_other_pause_is() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, customer) = (&acme.owner, app.create_account("customer").await);
    let target = |resolution| json!({"first_response_minutes": 6000, "resolution_minutes": resolution});
    let policy = json!({"name": "All", "targets": {"medium": target(300), "high": target(240)}});
    owner.post("/api/v1/sla-policies", policy).await.is(201);
    let ticket = customer.create_ticket(&acme, "Help").await;
    let hours_allowed = async |goal: &str| {
        let ticket = owner.read(&ticket).await;
        let seconds = |time: &Value| text(time).parse::<Timestamp>().unwrap().as_second();
        (seconds(&ticket["sla"][goal]["due_at"]) - seconds(&ticket["created_at"])) / 3600
    };
    let edit_and_let_pass = async |edit: Value, hours| {
        let edited = owner.edit(&ticket, edit).await;
        app.advance_clock(Duration::from_hours(hours));
        app.settle().await;
        edited["sla"]["paused"].clone()
    };

    assert_eq!(edit_and_let_pass(json!({"waiting_on": "customer"}), 10).await, true);
    assert_eq!(owner.find_tickets("due_soon=true").await, json!([]));
    customer.reply(&ticket, "Here").await;
    assert_eq!((hours_allowed("resolution").await, hours_allowed("first_response").await), (15, 100));

    assert_eq!(edit_and_let_pass(json!({"waiting_on": "third_party"}), 1).await, false);
    assert_eq!(edit_and_let_pass(json!({"waiting_on": null, "snoozed_until": in_hours(99)}), 1).await, false);
    assert_eq!(hours_allowed("resolution").await, 15);

    edit_and_let_pass(json!({"waiting_on": "customer"}), 7).await;
    edit_and_let_pass(json!({"priority": "high"}), 3).await;
    edit_and_let_pass(json!({"status": "resolved"}), 20).await;
    assert_eq!(hours_allowed("resolution").await, 4 + 10 + 7 + 3);
    assert_eq!(owner.read(&ticket).await["sla"]["resolution"]["breached"], false);
    customer.reply(&ticket, "Again").await;
    assert_eq!(hours_allowed("resolution").await, 4 + 10 + 7 + 3 + 20);
    assert!(!owner.list(&ticket.subpath("events")).await.to_string().contains("sla."));

    edit_and_let_pass(json!({}), 3).await;
    assert_eq!(owner.read(&ticket).await["sla"]["resolution"]["breached"], true);
}
