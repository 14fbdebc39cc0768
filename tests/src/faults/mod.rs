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

use std::cell::RefCell;
use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::harness::Fault;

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
    let injected = RefCell::new(BTreeSet::new());
    let cases = (any::<u64>(), prop::collection::vec(step, 40..90));
    let outcome = TestRunner::new(config).run(&cases, |(seed, steps)| {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        injected.borrow_mut().extend(runtime.block_on(run(seed, &steps)));
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert_eq!(injected.into_inner(), Fault::ALL.into());
}
