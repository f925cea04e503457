//! Functions of `f32`s with no branches, tables or calls, so that loops over them become vector instructions.
//!
//! They use only the operations that IEEE 754 defines exactly, and so give the same bits on every machine.

pub(super) use crate::base::math::floor;
use crate::base::random::scramble;

/// The sine of `x` plus some half turns, to within 2e-7.
#[inline(always)]
pub(super) fn sine(x: f32, half_turns: f64) -> f32 {
    // Adding this rounds to a whole number, which is then in the last bits.
    const WHOLE: f64 = 6_755_399_441_055_744.0;
    let halves: f64 = f64::from(x) * std::f64::consts::FRAC_1_PI + half_turns;
    let rounded: f64 = halves + WHOLE;
    let angle: f32 = ((halves - (rounded - WHOLE)) * std::f64::consts::PI) as f32;
    let square: f32 = angle * angle;
    // Taylor's series, within a quarter turn of 0.
    let series: f32 = -1.0 / 6.0
        + square
            * (1.0 / 120.0 + square * (-1.0 / 5040.0 + square * (1.0 / 362_880.0 - square * (1.0 / 39_916_800.0))));
    let value: f32 = (angle + angle * square * series).clamp(-1.0, 1.0);
    f32::from_bits(value.to_bits() ^ (rounded.to_bits() as u32) << 31)
}

/// A sine or cosine that rounding has taken just past 1, back at 1.
#[inline(always)]
pub(super) fn onto_unit(x: f32) -> f32 {
    if x.abs() < 1.000_01 { x.clamp(-1.0, 1.0) } else { x }
}

/// A number from 0 up to 1 that depends on nothing but the two given.
#[inline(always)]
pub(super) fn random(seed: f32, x: f32) -> f32 {
    // Adding 0 gives both zeros the same bits.
    let bits: u32 = scramble(scramble(seed.to_bits() ^ 0x9e37_79b9).wrapping_add((x + 0.0).to_bits()));
    (bits >> 8) as i32 as f32 / 16_777_216.0
}

/// Gradient noise from about -1 to 1, with one feature to a unit (Perlin 2002, with a hash in place of his table).
#[inline(always)]
pub(super) fn noise(seed: f32, [x, y, z]: [f32; 3]) -> f32 {
    let (cell_x, cell_y, cell_z) = (floor(x), floor(y), floor(z));
    let (x, y, z) = (x - cell_x, y - cell_y, z - cell_z);
    let key = |cell: f32, factor: u32| (cell + 12_582_912.0).to_bits().wrapping_mul(factor);
    let corner = |dx: f32, dy: f32, dz: f32| {
        let cell: u32 = key(cell_x + dx, 0x8da6_b343) ^ key(cell_y + dy, 0xd816_3841) ^ key(cell_z + dz, 0xcb1a_b31f);
        let bits: u32 = scramble(cell.wrapping_add(seed.to_bits()));
        let slope = |shift: u32| (bits >> shift & 1023) as i32 as f32 / 511.5 - 1.0;
        slope(0) * (x - dx) + slope(10) * (y - dy) + slope(20) * (z - dz)
    };
    let blend = |from: f32, to: f32, t: f32| from + (to - from) * (t * t * t * (t * (t * 6.0 - 15.0) + 10.0));
    let row = |dy: f32, dz: f32| blend(corner(0.0, dy, dz), corner(1.0, dy, dz), x);
    1.5 * blend(blend(row(0.0, 0.0), row(1.0, 0.0), y), blend(row(0.0, 1.0), row(1.0, 1.0), y), z)
}
