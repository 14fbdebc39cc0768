//! DynamoDB errors are retried, and become a 503 if they persist.

use serde_json::json;

use crate::harness::{Fault, TestApp, column};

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

    // The retry of a commit is itself cancelled by a conflict.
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

#[tokio::test]
async fn a_persistent_fault_is_a_503_on_every_api_and_a_repeat_applies_once() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let lasting = [
        Fault::Throttled,
        Fault::TransactionConflict,
        Fault::ServerError,
        Fault::Timeout,
        Fault::ResponseLost,
    ];
    for (index, fault) in lasting.into_iter().enumerate() {
        let requester = acme.owner.with_header("idempotency-key", &index.to_string());
        app.proxy.inject("TransactWriteItems", fault, usize::MAX);
        let person = json!({"first_name": format!("{fault:?}"), "name": format!("{fault:?}")});
        let (profile, admin) = (acme.owner.profile_path(), format!("/users/{}", acme.owner.uuid));
        let responses = tokio::join!(
            requester.try_create_ticket(&acme, json!({})),
            acme.owner.patch(&profile, person.clone()),
            acme.owner.patch(&admin, person.clone()),
            app.anon.post(
                "/api/auth/login/",
                json!({"email": acme.owner.email, "password": crate::harness::PASSWORD})
            ),
            app.anon.post("/users/guest/create", json!({"company_id": acme.uuid})),
        );
        for response in <[_; 5]>::from(responses) {
            // The two edits are identical. One may succeed because the other's commit went through although
            // its response was lost.
            let is_done = fault == Fault::ResponseLost
                && response.status == 200
                && response.request.starts_with("PATCH");
            assert!(
                is_done || (response.status, response.header("retry-after")) == (503, "1"),
                "{fault:?}: {response:?}"
            );
            assert!(!response.text().contains("inner secret"));
        }
        app.proxy.clear_faults();
        requester.try_create_ticket(&acme, json!({})).await.is(201);
        assert_eq!(app.items_of_type("ticket").await.len(), index + 1, "{fault:?}");
    }
}
