//! Behaviour when DynamoDB or the stream misbehaves.
//!
//! The first property test below runs random actions against both the app (`simulation.rs`) and a simple model
//! (`model.rs`). It then checks the stored data (`invariants.rs`). The second does the same in a company that uses
//! rules, auto-assignment and merging (`automation.rs` and `automation_model.rs`).

mod automation;
mod automation_model;
mod invariants;
mod model;
mod simulation;
mod stream;
mod table_errors;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::fmt::Debug;
use std::time::Duration;

use proptest::prelude::*;
use proptest::strategy::Union;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::Value;

use crate::harness::{Client, Fault, Response, TestApp};

/// Faults are frequent enough that the SDK's own retries sometimes run out.
const FAULT_ONE_IN: usize = 3;

#[test]
fn random_work_in_two_companies_matches_the_model_under_faults() {
    check_random_steps(model::step(), simulation::run);
}

#[test]
fn random_work_with_rules_assignment_and_merging_matches_the_model_under_faults() {
    check_random_steps(automation_model::step(), automation::run);
}

/// Set `PROPTEST_CASES` to run more cases, and `PROPTEST_RNG_SEED` to run different ones.
fn check_random_steps<S: Strategy>(step: S, run: impl AsyncFn(u64, &[S::Value]) -> BTreeSet<Fault>) {
    let mut config = Config { failure_persistence: None, max_shrink_time: 20_000, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = 8;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    let (injected, step_count) = (RefCell::new(BTreeSet::new()), Cell::new(0));
    let cases = (any::<u64>(), prop::collection::vec(step, 40..90));
    let outcome = TestRunner::new(config).run(&cases, |(seed, steps)| {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        injected.borrow_mut().extend(runtime.block_on(run(seed, &steps)));
        step_count.set(step_count.get() + steps.len());
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert_eq!(injected.into_inner(), Fault::ALL.into());
    println!("{} operations matched the model", step_count.get());
}

/// Picks one of `choices`, in proportion to its weight.
fn weighted<T: Copy + Debug>(choices: &[(u32, T)]) -> Union<Just<T>> {
    Union::new_weighted(choices.iter().map(|&(weight, choice)| (weight, Just(choice))).collect())
}

/// Retries a request for as long as it gets a 503. Also returns whether it had to retry.
async fn send_with_retries(who: &Client, method: &str, path: &str, body: &Value) -> (Response, bool) {
    for tries in 0.. {
        let response = who.send(method, path, body.to_string()).await;
        if response.status < 500 {
            return (response, tries > 0);
        }
        assert!(
            (response.status, response.header("retry-after")) == (503, "1") && tries < 200,
            "{response:?}"
        );
    }
    unreachable!()
}

/// Ends the faults, and lets 35 hours pass. That is long enough for every lease to expire, and for every retry and
/// second clean-up pass to run. It is too short for the reminder in `automation.rs`.
async fn recover(app: &TestApp) {
    app.proxy.clear_faults();
    for _ in 0..5 {
        app.settle().await;
        app.advance_clock(Duration::from_hours(7));
    }
}
