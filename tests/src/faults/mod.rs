//! The desk under all that DynamoDB can do to it.

mod model;
mod play;
mod wholeness;

use std::cell::RefCell;
use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::json;

use crate::harness::{Fault, TestApp};

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` try more, and others.
#[test]
fn random_work_in_two_companies_matches_the_model_under_faults() {
    let mut config = Config { failure_persistence: None, max_shrink_time: 20_000, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = 8;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    let injected = RefCell::new(BTreeSet::new());
    let outcome = TestRunner::new(config).run(
        &(any::<u64>(), prop::collection::vec(model::step(), 40..90)),
        |(seed, steps)| {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
            injected.borrow_mut().extend(runtime.block_on(play::run(seed, &steps)));
            Ok(())
        },
    );
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert_eq!(injected.into_inner(), Fault::ALL.into());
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
            // Of two edits alike, one may find that the other's lost commit has done its work.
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

#[tokio::test]
#[should_panic(expected = "a stream record failed")]
async fn settling_fails_the_test_when_a_stream_record_fails() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.anon.create_ticket(&acme, "Help").await;
    app.proxy.inject("BatchWriteItem", Fault::ServerError, 4);
    app.settle().await;
}

#[tokio::test]
#[should_panic(expected = "a job failed")]
async fn settling_fails_the_test_when_a_job_fails() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    app.attach(&acme.owner, &ticket, "file", None).await;
    acme.owner.delete(&ticket.v1_path).await.is(204);
    app.proxy.break_bucket();
    app.settle().await;
}
