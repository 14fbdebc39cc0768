use futures::future::join_all;
use serde_json::json;

use crate::harness::{Fault, PASSWORD, Response, TestApp, assert_has, column};

fn statuses(responses: &[Response]) -> Vec<u16> {
    let mut statuses: Vec<_> = responses.iter().map(|response| response.status).collect();
    statuses.sort_unstable();
    statuses
}

#[tokio::test]
async fn of_two_registrations_of_one_address_one_wins_and_the_other_leaves_nothing() {
    let app = TestApp::start().await;
    let register = |(email, username)| {
        app.anon.post(
            "/register/",
            json!({"email": email, "username": username, "password": PASSWORD, "password_confirm": PASSWORD}),
        )
    };
    let responses = join_all([("sam@example.com", "one"), ("SAM@example.com", "two")].map(register)).await;
    assert_eq!(statuses(&responses), [201, 400]);
    assert!(
        responses.iter().any(|response| response.body == json!({"email": ["This field must be unique."]}))
    );
    assert_eq!((app.items_of_type("person").await.len(), app.items_of_type("claim").await.len()), (1, 2));
}

#[tokio::test]
async fn of_two_companies_by_one_person_one_is_created() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let responses = join_all(
        ["one", "two"]
            .map(|slug| sam.post("/companies/", json!({"name": slug, "slug": slug, "email": sam.email}))),
    )
    .await;
    assert_eq!(statuses(&responses), [201, 400]);
    assert!(responses.iter().any(|response| response.body["error"].is_string()));
    assert_eq!(app.create_superuser().await.get("/companies/").await.is(200).as_array().unwrap().len(), 1);
}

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

#[tokio::test]
async fn transaction_conflicts_are_retried_and_a_lost_response_applies_once() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.proxy.inject("UpdateItem", Fault::TransactionConflict, 3);
    app.proxy.inject("TransactWriteItems", Fault::TransactionConflict, 3);
    app.proxy.inject("TransactWriteItems", Fault::ResponseLost, 1);
    app.anon.create_ticket(&acme, "Once").await;
    assert_eq!(column(&acme.owner.get(&acme.tickets_path()).await.is(200), "title"), json!(["Once"]));

    app.proxy.inject("TransactWriteItems", Fault::ResponseLost, 1);
    app.create_account("not.reported.as.a.duplicate").await;

    // The repeat of a commit is itself cancelled.
    let ticket = acme.owner.create_ticket(&acme, "Help").await;
    app.proxy.inject("TransactWriteItems", Fault::ResponseLost, 1);
    app.proxy.inject("TransactWriteItems", Fault::TransactionConflict, 1);
    acme.owner.reply(&ticket, "Once").await;
    assert_eq!(column(&acme.owner.list(&ticket.subpath("comments")).await, "body"), json!(["Once"]));
}

#[tokio::test]
async fn a_failing_table_is_a_503_that_shows_nothing_of_the_inner_error() {
    let app = TestApp::start().await;
    app.proxy.inject("BatchGetItem", Fault::ServerError, 1000);
    let response = app.anon.get("/health").await;
    assert_eq!(response.header("retry-after"), "1");
    assert_eq!(response.is(503), json!({"detail": "The service is busy. Try again in a moment."}));
    app.proxy.clear_faults();
    assert_eq!(app.anon.get("/health").await.is(200)["status"], "ok");
}
