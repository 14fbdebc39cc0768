use std::time::Duration;

use futures::future::join_all;
use serde_json::json;

use crate::harness::{TestApp, keys};

#[tokio::test]
async fn the_same_key_and_body_get_the_first_response_for_a_day() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let keyed = acme.owner.with_header("idempotency-key", "one");
    let first = keyed.send("POST", "/api/v1/tickets", r#"{"title": "T", "description": "D"}"#).await.is(201);
    acme.owner.patch("/api/v1/tickets/1", json!({"title": "Edited since"})).await.is(200);

    app.advance_clock(Duration::from_hours(23));
    assert_eq!(
        keyed.send("POST", "/api/v1/tickets", r#"{"description":"D","title":"T"}"#).await.is(201),
        first
    );
    assert_eq!(keys(&keyed.try_create_ticket(&acme, json!({})).await.is(422)["errors"]), ["Idempotency-Key"]);
    app.advance_clock(Duration::from_hours(1));
    assert_eq!(keyed.create_ticket(&acme, "Another").await.id, 2);
}

#[tokio::test]
async fn a_key_holds_for_one_caller_and_route_and_a_refusal_does_not_use_it_up() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let [owner, sam, anon] = [&acme.owner, &app.create_account("sam").await, &app.anon]
        .map(|caller| caller.with_header("idempotency-key", "one"));
    owner.try_create_ticket(&acme, json!({"title": ""})).await.is(422);
    let ticket = owner.create_ticket(&acme, "Help").await;
    for _ in 0..2 {
        assert_eq!(
            [sam.create_ticket(&acme, "Help").await.id, anon.create_ticket(&acme, "Help").await.id],
            [2, 3]
        );
    }
    owner.reply(&ticket, "Another route").await;
    acme.owner
        .with_header("idempotency-key", &"k".repeat(256))
        .try_create_ticket(&acme, json!({}))
        .await
        .is(422);
}

#[tokio::test]
async fn submit_clicked_twice_makes_one_ticket_and_one_reply() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let keyed = acme.owner.with_header("idempotency-key", "click");
    let tickets = join_all((0..6).map(|_| keyed.create_ticket(&acme, "Help"))).await;
    assert!(tickets.iter().all(|ticket| ticket.uuid == tickets[0].uuid));
    assert_eq!(acme.owner.find_tickets("").await, json!([tickets[0].id]));

    let replies = join_all((0..6).map(|_| keyed.reply(&tickets[0], "Once"))).await;
    assert_eq!(acme.owner.list(&tickets[0].subpath("comments")).await, json!([replies[5]]));
    acme.owner.set_status(&tickets[0], "closed").await.is(200);
    assert_eq!(keyed.reply(&tickets[0], "Once").await, replies[0]);
}
