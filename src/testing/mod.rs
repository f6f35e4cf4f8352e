//! What the unit tests of several modules share.

mod toy;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub(crate) use toy::Toy;

/// A property test that tries the same `cases` on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x6d64_7465_7374), failure_persistence: None, ..Config::default() }
}

/// Text made of up to `most` of `choices`.
pub(crate) fn pieces(choices: &'static [&'static str], most: usize) -> impl Strategy<Value = String> {
    proptest::collection::vec(proptest::sample::select(choices), 0..=most).prop_map(|chosen| chosen.concat())
}
