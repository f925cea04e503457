//! Seeded random numbers that are the same on every platform.

use rand::SeedableRng;

/// The generator behind every seed.
pub type Rng = rand::rngs::Xoshiro256PlusPlus;

/// A generator for `seed`. Each `purpose` gets numbers unrelated to the others'.
pub fn seeded(seed: u64, purpose: &str) -> Rng {
    Rng::seed_from_u64(xxhash_rust::xxh3::xxh3_64_with_seed(purpose.as_bytes(), seed))
}

/// A hash of 32 bits: two rounds of multiplying and shifting, with the constants that Wellons (2018) found.
#[inline(always)]
pub fn scramble(mut bits: u32) -> u32 {
    bits = (bits ^ bits >> 16).wrapping_mul(0x7feb_352d);
    bits = (bits ^ bits >> 15).wrapping_mul(0x846c_a68b);
    bits ^ bits >> 16
}

/// A hash as the `id` of an element. An `f32` holds whole numbers of 24 bits.
pub fn as_id(hash: u64) -> f32 {
    (hash >> 40) as f32
}
