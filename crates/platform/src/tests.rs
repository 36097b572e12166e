//! What this crate's tests share.

use proptest::test_runner::{Config, RngSeed};

/// Makes a property test try the same cases at each run.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(17), failure_persistence: None, ..Config::default() }
}
