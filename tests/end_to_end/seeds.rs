//! The settings of the tests on generated input.

use proptest::test_runner::{Config, RngSeed};

/// The same `cases` in every run. `PLCBIP_SEEDS` sets another number.
pub fn seeded(seed: u64, cases: u32) -> Config {
    Config {
        cases: std::env::var("PLCBIP_SEEDS").map_or(cases, |count| count.parse().unwrap()),
        rng_seed: RngSeed::Fixed(seed),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    }
}
