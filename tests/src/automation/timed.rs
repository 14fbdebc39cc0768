//! Timed rules and auto-close.

use std::time::Duration;

use serde_json::json;

use crate::harness::{TestApp, assert_has, text};
use crate::mail::mail_to;

async fn pass_hours(app: &TestApp, hours: u64) {
    app.advance_clock(Duration::from_hours(hours));
    app.settle().await;
}

#[tokio::test]
async fn a_reminder_goes_once_for_each_wait_also_for_a_ticket_older_than_the_rule() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let owner = &acme.owner;
    let ticket = sam.create_ticket(&acme, "Help").await;
    owner.edit(&ticket, json!({"waiting_on": "customer"})).await;
    pass_hours(&app, 70).await;
    let etag = owner.get(&ticket.v1_path).await.header("etag").to_owned();
    owner
        .create_rule(
            "Remind",
            "time",
            json!([["hours_waiting", "at_least", 72]]),
            json!({"reply": "Reminder"}),
        )
        .await;
    let reminders = async || sam.bodies(&ticket).await.to_string().matches("Reminder").count();
    pass_hours(&app, 1).await;
    assert_eq!((reminders().await, owner.get(&ticket.v1_path).await.header("etag")), (0, &*etag));
    app.take_mails().await;

    pass_hours(&app, 1).await;
    assert!(mail_to(&app.take_mails().await, &sam.email).text.contains("Reminder"));
    owner.edit(&ticket, json!({"priority": "high"})).await;
    pass_hours(&app, 200).await;
    assert_eq!((reminders().await, &owner.read(&ticket).await["waiting_on"]), (1, &json!("customer")));

    sam.reply(&ticket, "Here").await;
    owner.edit(&ticket, json!({"waiting_on": "customer"})).await;
    pass_hours(&app, 71).await;
    owner.reply(&ticket, "This starts the three days again.").await;
    pass_hours(&app, 71).await;
    assert_eq!(reminders().await, 1);
    // As after an outage.
    pass_hours(&app, 500).await;
    assert_eq!(reminders().await, 2);
}

#[tokio::test]
async fn the_head_is_told_after_two_hours_without_a_reply() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (head, member) =
        (app.add_member(&acme, "head", "agent").await, app.add_member(&acme, "member", "agent").await);
    let department = acme.owner.create_department("Billing", &[(&head, "head"), (&member, "member")]).await;
    let conditions = json!([["hours_without_reply", "at_least", 2]]);
    acme.owner.create_rule("Two hours", "time", conditions, json!({"notify": "department_heads"})).await;
    let create =
        async |department| app.anon.create_ticket_with(&acme, json!({"department_id": department})).await;
    let answered = create(Some(&department)).await;
    create(Some(&department)).await;
    create(None).await;
    member.reply(&answered, "Hello").await;
    app.take_mails().await;
    for person in [&head, &member, &acme.owner] {
        person.take_notifications().await;
    }

    pass_hours(&app, 3).await;
    assert!(mail_to(&app.take_mails().await, &head.email).text.contains("The rule “Two hours”"));
    pass_hours(&app, 3).await;
    assert_eq!(head.take_notifications().await, ["rule.notified"]);
    assert_eq!(member.take_notifications().await, [""; 0]);
    // The third ticket has no department, and so no head.
    assert_eq!(acme.owner.take_notifications().await, ["rule.notified"]);
}

#[tokio::test]
async fn timed_rules_that_undo_each_other_end() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    for (from, to) in [("low", "medium"), ("medium", "low")] {
        owner
            .create_rule(to, "time", json!([["priority", "is", from]]), json!({"priority": to, "note": to}))
            .await;
    }
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    for _ in 0..4 {
        pass_hours(&app, 1).await;
    }
    assert_eq!(owner.bodies(&ticket).await, json!(["low", "medium"]));
}

#[tokio::test]
async fn tickets_that_are_not_due_cost_the_schedule_nothing() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    acme.configure(json!({"auto_close_days": 4})).await;
    acme.owner
        .create_rule(
            "Old",
            "time",
            json!([["hours_since_created", "at_least", 99]]),
            json!({"priority": "high"}),
        )
        .await;
    for index in 0..10 {
        let ticket = app.anon.create_ticket(&acme, "Help").await;
        acme.owner.edit(&ticket, json!({"status": if index % 2 == 0 { "resolved" } else { "open" }})).await;
    }
    app.settle_fully().await;
    app.advance_clock(Duration::from_hours(24));
    let cost = app.proxy.cost_of(app.settle()).await;
    assert_eq!((cost.items_read, cost.writes), (0, 0));
}

#[tokio::test]
async fn resolved_tickets_close_quietly_after_the_companys_days() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    assert_eq!(acme.configure(json!({})).await["auto_close_days"], json!(null));
    for days in [json!(0), json!(366), json!(1.5)] {
        owner.patch("/api/v1/companies/acme", json!({"auto_close_days": days})).await.is(422);
    }
    let resolved = async || {
        let ticket = sam.create_ticket(&acme, "Help").await;
        owner
            .edit(
                &ticket,
                json!({"status": "resolved", "resolution_text": "Done", "current_assignee_id": agent.uuid}),
            )
            .await;
        ticket
    };
    let older = resolved().await;
    pass_hours(&app, 200).await;
    let (newer, reopened) = (resolved().await, resolved().await);
    sam.reply(&reopened, "Not yet").await;
    let statuses = async || {
        let mut statuses = Vec::new();
        for ticket in [&older, &newer, &reopened] {
            statuses.push(text(&owner.read(ticket).await["status"]));
        }
        statuses
    };
    app.take_mails().await;
    agent.take_notifications().await;
    sam.take_notifications().await;

    acme.configure(json!({"auto_close_days": 4})).await;
    pass_hours(&app, 95).await;
    assert_eq!(statuses().await, ["closed", "resolved", "open"]);
    pass_hours(&app, 2).await;
    assert_eq!(statuses().await, ["closed", "closed", "open"]);
    assert_eq!(sam.read(&newer).await["resolution"]["resolution_text"], "Done");
    assert!(app.take_mails().await.is_empty());
    assert_eq!([agent.take_notifications().await, sam.take_notifications().await].concat(), [""; 0]);

    owner.edit(&reopened, json!({"status": "resolved"})).await;
    acme.configure(json!({"auto_close_days": null})).await;
    pass_hours(&app, 200).await;
    assert_eq!(statuses().await[2], "resolved");
}

#[tokio::test]
async fn an_imported_ticket_triggers_nothing_until_someone_writes_on_it() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    acme.configure(json!({"auto_close_days": 4})).await;
    for on in ["ticket.created", "ticket.updated", "time"] {
        owner.create_rule(on, on, json!([]), json!({"add_tags": [on]})).await;
    }
    let row = |id, status| json!({"external_id": id, "title": "Old", "description": "Old", "status": status, "created_at": "2020-01-01T00:00:00Z"});
    owner.post("/api/v1/imports", json!({"tickets": [row("1", "open")]})).await.is(200);
    owner.post("/api/v1/imports", json!({"tickets": [row("2", "resolved")]})).await.is(200);
    let read = async |number| owner.get(&format!("/api/v1/tickets/{number}")).await.is(200);
    owner.patch("/api/v1/tickets/1", json!({"priority": "high"})).await.is(200);
    pass_hours(&app, 90).await;
    assert_eq!((&read(1).await["tags"], &read(2).await["status"]), (&json!([]), &json!("resolved")));

    owner.post("/api/v1/tickets/1/comments", json!({"body": "Back on it"})).await.is(201);
    pass_hours(&app, 10).await;
    assert_eq!(read(1).await["tags"], json!(["time", "ticket.updated"]));
    assert_has(&read(2).await, json!({"status": "closed", "tags": []}));
}
