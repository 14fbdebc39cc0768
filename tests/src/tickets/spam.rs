//! Marking tickets as spam.

use std::time::Duration;

use serde_json::json;

use crate::harness::{TestApp, assert_has, column};
use crate::mail::raw_message;

#[tokio::test]
async fn spam_leaves_lists_and_figures_and_mails_nobody_until_that_is_undone() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let policy = json!({"name": "Default", "targets": {"medium": {"first_response_minutes": 60}}});
    owner.post("/api/v1/sla-policies", policy).await.is(201);
    owner.create_rule("Echo", "customer.replied", json!([]), json!({"reply": "Echo"})).await;
    app.take_mails().await;
    let ticket = sam.create_ticket_with(&acme, json!({"title": "Pills", "tags": ["ad"]})).await;
    owner.assign(&ticket, &agent).await.is(200);
    let shown_to_sam = async || {
        (
            sam.read(&ticket).await,
            sam.find_tickets("").await,
            sam.find_tickets("company=acme").await,
            sam.list(&ticket.subpath("events")).await,
        )
    };
    let before = shown_to_sam().await;

    assert_has(
        &agent.post(&ticket.subpath("spam"), json!({})).await.is(200),
        json!({"spam": true, "status": "open"}),
    );
    assert_eq!(shown_to_sam().await, before);
    assert_eq!(sam.find_tickets("spam=true").await, json!([]));
    sam.reply(&ticket, "Buy now").await;
    assert_eq!(
        agent.post(&ticket.subpath("comments"), json!({"body": "No"})).await.is(409)["code"],
        "ticket_is_spam"
    );
    app.advance_clock(Duration::from_hours(2));
    assert!(app.take_mails().await.is_empty());
    assert_eq!(agent.take_notifications().await, [""; 0]);
    let requester = format!("requester={}", sam.uuid);
    let queries = [
        "",
        "status=open",
        "sort=priority",
        "assignee=none",
        "q=pills",
        "search=pills",
        "search=1",
        "tag=ad",
        &requester,
    ];
    for who in [owner, &agent] {
        for query in queries {
            assert_eq!(who.find_tickets(query).await, json!([]), "{query}");
        }
        for query in ["spam=true", "spam=true&status=open", "spam=true&search=pills"] {
            assert_eq!(who.find_tickets(query).await, json!([1]), "{query}");
        }
    }
    assert_eq!(owner.get(&acme.tickets_path()).await.is(200), json!([]));
    assert_has(&owner.get("/api/v1/dashboard").await.is(200), json!({"workload": []}));
    assert_eq!(owner.get("/api/v1/dashboard").await.is(200)["by_status"]["open"], 0);

    agent.post("/api/v1/me/leave", json!({})).await.is(204);
    app.settle_fully().await;
    owner.delete(&ticket.subpath("spam")).await.is(204);
    app.settle().await;
    assert_eq!(owner.find_tickets("sort=priority&assignee=none").await, json!([1]));
    assert_eq!(owner.get("/api/v1/dashboard").await.is(200)["by_status"]["open"], 1);
    assert_eq!(owner.bodies(&ticket).await, json!(["Buy now"]));
}

#[tokio::test]
async fn marking_can_block_the_sender_and_undoing_removes_only_that_block() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let advert = || raw_message("Ads@pills.example", "Pills", "", "Buy");
    for _ in 0..2 {
        owner.create_ticket_by_mail(advert()).await;
    }
    let block = json!({"block_sender": true});
    for number in [1, 2] {
        owner.post(&format!("/api/v1/tickets/{number}/spam"), block.clone()).await.is(200);
    }
    assert_eq!(owner.post_inbound_mail(advert()).await["reason"], "blocked");

    let blocked = async || column(&owner.list("/api/v1/blocked-senders").await, "address");
    owner.delete("/api/v1/tickets/2/spam").await.is(204);
    assert_eq!(blocked().await, json!(["ads@pills.example"]));
    owner.delete("/api/v1/tickets/1/spam").await.is(204);
    assert_eq!(blocked().await, json!([]));

    for ticket in
        [app.anon.create_ticket(&acme, "No address").await, owner.create_ticket(&acme, "Staff").await]
    {
        owner.post(&ticket.subpath("spam"), block.clone()).await.is(422);
        assert_eq!(owner.read(&ticket).await["spam"], false);
    }
}
