//! Simultaneous writes to tickets.

use futures::future::join_all;
use serde_json::json;

use crate::harness::{TestApp, assert_has, column, statuses};

#[tokio::test]
async fn simultaneous_edits_of_one_ticket_all_hold() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let edits = [
        json!({"title": "T"}),
        json!({"description": "D"}),
        json!({"priority": "low"}),
        json!({"category": "C"}),
        json!({"status": "resolved"}),
    ];
    let responses = join_all(edits.iter().map(|edit| acme.owner.patch(&ticket.path, edit.clone()))).await;
    assert_eq!(statuses(&responses), [200; 5]);
    let edited = acme.owner.get(&ticket.path).await.is(200);
    edits.into_iter().for_each(|edit| assert_has(&edited, edit));
}

#[tokio::test]
async fn simultaneous_first_tickets_by_one_person_are_each_created_once() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.create_account("sam").await;
    join_all((0..12).map(|_| sam.create_ticket(&acme, "Help"))).await;
    assert_eq!(
        column(&sam.get(&acme.tickets_path()).await.is(200), "id"),
        json!((1..=12).rev().collect::<Vec<_>>())
    );
}
