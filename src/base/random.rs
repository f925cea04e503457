//! Seeded random numbers that are the same on every platform.

use rand::SeedableRng;

/// The generator behind every seed.
pub(crate) type Rng = rand::rngs::Xoshiro256PlusPlus;

/// A generator for `seed`. Each `purpose` gets numbers unrelated to the others'.
pub(crate) fn seeded(seed: u64, purpose: &str) -> Rng {
    Rng::seed_from_u64(xxhash_rust::xxh3::xxh3_64_with_seed(purpose.as_bytes(), seed))
}
