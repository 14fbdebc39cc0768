use std::time::Duration;

use futures::future::join_all;
use serde_json::json;

use crate::harness::{Desk, keys};

#[tokio::test]
async fn the_same_key_and_body_get_the_first_answer_for_a_day() {
    let desk = Desk::start_long_lived().await;
    let acme = desk.team("acme").await;
    let keyed = acme.owner.with_header("idempotency-key", "one");
    let first = keyed.send("POST", "/api/v1/tickets", r#"{"title": "T", "description": "D"}"#).await.is(201);
    acme.owner.patch("/api/v1/tickets/1", json!({"title": "Edited since"})).await.is(200);

    desk.advance(Duration::from_hours(23));
    assert_eq!(
        keyed.send("POST", "/api/v1/tickets", r#"{"description":"D","title":"T"}"#).await.is(201),
        first
    );
    assert_eq!(keys(&keyed.try_filing(&acme, json!({})).await.is(422)["errors"]), ["Idempotency-Key"]);
    desk.advance(Duration::from_hours(1));
    assert_eq!(keyed.file(&acme, "Another").await.id, 2);
}

#[tokio::test]
async fn a_key_holds_for_one_caller_and_route_and_a_refusal_does_not_use_it_up() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let [owner, sam, anon] = [&acme.owner, &desk.account("sam").await, &desk.anon]
        .map(|caller| caller.with_header("idempotency-key", "one"));
    owner.try_filing(&acme, json!({"title": ""})).await.is(422);
    let ticket = owner.file(&acme, "Help").await;
    for _ in 0..2 {
        assert_eq!([sam.file(&acme, "Help").await.id, anon.file(&acme, "Help").await.id], [2, 3]);
    }
    owner.reply(&ticket, "Another route").await;
    acme.owner.with_header("idempotency-key", &"k".repeat(256)).try_filing(&acme, json!({})).await.is(422);
}

#[tokio::test]
async fn submit_clicked_twice_makes_one_ticket_and_one_reply() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let keyed = acme.owner.with_header("idempotency-key", "click");
    let tickets = join_all((0..6).map(|_| keyed.file(&acme, "Help"))).await;
    assert!(tickets.iter().all(|ticket| ticket.uuid == tickets[0].uuid));
    assert_eq!(acme.owner.find("").await, json!([tickets[0].id]));

    let replies = join_all((0..6).map(|_| keyed.reply(&tickets[0], "Once"))).await;
    assert_eq!(acme.owner.list(&tickets[0].at("comments")).await, json!([replies[5]]));
    acme.owner.set_status(&tickets[0], "closed").await.is(200);
    assert_eq!(keyed.reply(&tickets[0], "Once").await, replies[0]);
}
