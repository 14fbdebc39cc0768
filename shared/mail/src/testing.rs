//! Builds messages and random input for the tests.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Makes every run of a property test try the same cases.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(2822), failure_persistence: None, ..Config::default() }
}

/// Text made of `pieces` in any order.
pub fn shuffled(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(pieces), 0..60).prop_map(|pieces| pieces.concat())
}
