//! The desk under all that DynamoDB can do to it.

mod model;
mod play;
mod wholeness;

use std::cell::RefCell;
use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::json;

use crate::harness::{Desk, Fault};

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
    let met = RefCell::new(BTreeSet::new());
    let outcome = TestRunner::new(config).run(
        &(any::<u64>(), prop::collection::vec(model::step(), 40..90)),
        |(seed, steps)| {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
            met.borrow_mut().extend(runtime.block_on(play::run(seed, &steps)));
            Ok(())
        },
    );
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert_eq!(met.into_inner(), Fault::ALL.into());
}

#[tokio::test]
async fn a_fault_that_does_not_pass_is_a_503_on_every_surface_and_a_repeat_applies_once() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let lasting =
        [Fault::Throttled, Fault::TransactionConflict, Fault::ServerError, Fault::Timeout, Fault::AnswerLost];
    for (place, fault) in lasting.into_iter().enumerate() {
        let filer = acme.owner.with_header("idempotency-key", &place.to_string());
        desk.wire.inject("TransactWriteItems", fault, usize::MAX);
        let person = json!({"first_name": format!("{fault:?}"), "name": format!("{fault:?}")});
        let (profile, admin) = (acme.owner.profile(), format!("/users/{}", acme.owner.uuid));
        let replies = tokio::join!(
            filer.try_filing(&acme, json!({})),
            acme.owner.patch(&profile, person.clone()),
            acme.owner.patch(&admin, person.clone()),
            desk.anon.post(
                "/api/auth/login/",
                json!({"email": acme.owner.email, "password": crate::harness::PASSWORD})
            ),
            desk.anon.post("/users/guest/create", json!({"company_id": acme.uuid})),
        );
        for reply in <[_; 5]>::from(replies) {
            // Of two edits alike, one may find that the other's lost commit has done its work.
            let is_done =
                fault == Fault::AnswerLost && reply.status == 200 && reply.request.starts_with("PATCH");
            assert!(
                is_done || (reply.status, reply.header("retry-after")) == (503, "1"),
                "{fault:?}: {reply:?}"
            );
            assert!(!reply.text().contains("inner secret"));
        }
        desk.wire.heal();
        filer.try_filing(&acme, json!({})).await.is(201);
        assert_eq!(desk.items_of_type("ticket").await.len(), place + 1, "{fault:?}");
    }
}

#[tokio::test]
#[should_panic(expected = "a stream record failed")]
async fn settling_fails_the_test_when_a_stream_record_fails() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    desk.anon.file(&acme, "Help").await;
    desk.wire.inject("BatchWriteItem", Fault::ServerError, 4);
    desk.settle().await;
}

#[tokio::test]
#[should_panic(expected = "a job failed")]
async fn settling_fails_the_test_when_a_job_fails() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let ticket = desk.anon.file(&acme, "Help").await;
    desk.attach(&acme.owner, &ticket, "file", None).await;
    acme.owner.delete(&ticket.v1).await.is(204);
    desk.wire.break_bucket();
    desk.settle().await;
}
