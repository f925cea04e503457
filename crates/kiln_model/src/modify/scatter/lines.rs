//! Random lines that fill all of space, and where they pierce a triangle.
//!
//! The lines run along the three axes, and each has a *time*: those before time `t` are `t` to a unit
//! of area. They depend on nothing but the seed. A surface that grows, is divided anew or shifts along
//! the lines is therefore pierced by the same ones.
//!
//! They come in levels. Level `k` is a grid of cells `2^-k` wide with one line in each, whose times run
//! from `4^k / 3` to four times that. A line is a few cells long, so that floors above one another differ.

use std::ops::Range;

use bevy_math::{DVec2, DVec3, Vec3, Vec3Swizzles};
use kiln_core::base::math;

/// The length of a line, in cells.
const LENGTH: f64 = 4.0;

/// Levels are left out once the whole surface expects fewer lines than this from them.
const NEGLIGIBLE: f64 = 0.002;

/// Where a line pierces a triangle.
pub(super) struct Hit {
    /// Tells the line from every other.
    pub id: u64,
    /// Like its time, but the hits before rank `r` are `r` to a unit of the triangle's own area.
    pub rank: f64,
    pub barycentric: DVec3,
}

pub(super) struct Lines {
    seed: u64,
    /// The cells per unit in the coarsest level that matters.
    coarsest: f64,
}

impl Lines {
    /// The lines for a surface of this area.
    pub fn new(seed: u32, area: f64) -> Self {
        let level: f64 = (libm::log2(3.0 * NEGLIGIBLE / area) / 2.0).floor();
        Self { seed: mix(0, seed.into()), coarsest: libm::exp2(level) }
    }

    /// Calls `take` with each hit on a triangle whose rank is under `limit`.
    pub fn pierce(&self, corners: [DVec3; 3], limit: f64, mut take: impl FnMut(Hit)) {
        let Some(normal) = (corners[1] - corners[0]).cross(corners[2] - corners[0]).try_normalize() else { return };
        for (axis, share) in axis_shares(normal.as_vec3()).into_iter().enumerate().filter(|&(_, share)| share > 0.0) {
            // Fewer lines meet a slanted face, and only this axis's share of them are wanted.
            let rank_per_time: f64 = normal[axis].abs() / f64::from(share);
            let family: u64 = mix(self.seed, 2 * axis as u64 + u64::from(normal[axis] < 0.0));
            let view = View::new(corners.map(|at: DVec3| DVec3::new(at[(axis + 1) % 3], at[(axis + 2) % 3], at[axis])));
            let mut scale: f64 = self.coarsest;
            while scale * scale / 3.0 * rank_per_time < limit {
                view.pierce(mix(family, scale.to_bits()), scale, rank_per_time, limit, &mut take);
                scale *= 2.0;
            }
        }
    }
}

/// How much of a face's hits come from the lines along each axis.
///
/// Ground up to 49 degrees takes only upright lines, which keep their place when it rises or falls.
fn axis_shares(normal: Vec3) -> [f32; 3] {
    let upright: f32 = math::smoothstep((normal.y.abs() - 0.3) / 0.35);
    let sideways: f32 = math::smoothstep(2.0 * normal.x * normal.x / normal.xz().length_squared().max(1e-12) - 0.5);
    [(1.0 - upright) * sideways, upright, (1.0 - upright) * (1.0 - sideways)]
}

/// A triangle seen along Z.
struct View {
    corners: [DVec3; 3],
    low: DVec3,
    high: DVec3,
    /// The gradients of the second and third barycentric coordinates, and of the depth.
    gradients: [DVec2; 2],
    slope: DVec2,
}

impl View {
    fn new(corners @ [a, b, c]: [DVec3; 3]) -> Self {
        let (first, second) = ((b - a).xy(), (c - a).xy());
        let gradients: [DVec2; 2] = [-second.perp(), first.perp()].map(|side: DVec2| side / first.perp_dot(second));
        let slope: DVec2 = gradients[0] * (b.z - a.z) + gradients[1] * (c.z - a.z);
        Self { corners, low: a.min(b).min(c), high: a.max(b).max(c), gradients, slope }
    }

    /// The hits of the level that has `scale` cells to a unit.
    fn pierce(&self, level: u64, scale: f64, rank_per_time: f64, limit: f64, take: &mut impl FnMut(Hit)) {
        let (origin, cell) = (self.corners[0], scale.recip());
        let spread: f64 = self.slope.abs().element_sum() * cell / 2.0;
        for row in cells(self.low.y * scale, self.high.y * scale) {
            for column in self.columns(row, scale) {
                let (corner, stack) =
                    (DVec2::new(column as f64, row as f64), mix(mix(level, row as u64), column as u64));
                // The lines over one cell follow each other, from a depth of that cell's own.
                let along = |depth: f64| depth * scale / LENGTH + unit(stack);
                let middle: f64 = origin.z + self.slope.dot((corner + 0.5) * cell - origin.xy());
                for line in cells(along((middle - spread).max(self.low.z)), along((middle + spread).min(self.high.z))) {
                    let id: u64 = mix(stack, line as u64);
                    // Most lines of the finest level come too late, and this is the cheapest test.
                    let rank: f64 = scale * scale * (1.0 / 3.0 + unit(mix(id, 0))) * rank_per_time;
                    if rank >= limit {
                        continue;
                    }
                    let offset: DVec2 = (corner + DVec2::new(unit(id), unit(id << 32))) * cell - origin.xy();
                    let (second, third) = (self.gradients[0].dot(offset), self.gradients[1].dot(offset));
                    let barycentric = DVec3::new(1.0 - second - third, second, third);
                    if barycentric.cmpge(DVec3::ZERO).all() && floor(along(origin.z + self.slope.dot(offset))) == line {
                        take(Hit { id, rank, barycentric });
                    }
                }
            }
        }
    }

    /// The cells of a row that the triangle may touch. A long slanted sliver has few in each.
    fn columns(&self, row: i64, scale: f64) -> Range<i64> {
        if (self.high.x - self.low.x) * scale < 2.0 {
            return cells(self.low.x * scale, self.high.x * scale);
        }
        let (bottom, top) = (row as f64, row as f64 + 1.0);
        let (mut left, mut right) = (f64::INFINITY, f64::NEG_INFINITY);
        for side in 0..3 {
            let [from, to] = [side, (side + 1) % 3].map(|corner: usize| self.corners[corner].xy() * scale);
            if from.y.max(to.y) >= bottom && from.y.min(to.y) <= top {
                let run: f64 = if from.y == to.y { 0.0 } else { (to.x - from.x) / (to.y - from.y) };
                for x in [from, to].map(|end: DVec2| end.x + (end.y.clamp(bottom, top) - end.y) * run) {
                    (left, right) = (left.min(x), right.max(x));
                }
            }
        }
        cells(left, right)
    }
}

/// `f64::floor` is a call into the system's library on processors without SSE4.
#[inline]
pub(super) fn floor(value: f64) -> i64 {
    // Adding this rounds to a whole number, which is then in the last bits.
    const WHOLE: f64 = 6_755_399_441_055_744.0;
    match value + WHOLE {
        rounded if value.abs() < 1e15 => {
            (rounded.to_bits() as i64 - WHOLE.to_bits() as i64) - i64::from(rounded - WHOLE > value)
        }
        _ => value as i64,
    }
}

#[inline]
fn cells(low: f64, high: f64) -> Range<i64> {
    floor(low)..floor(high).saturating_add(1)
}

/// One step of SplitMix64 (Steele et al. 2014), as a hash of a state and a number.
#[inline]
pub(super) fn mix(state: u64, number: u64) -> u64 {
    let mut bits: u64 = state.wrapping_add(number.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// The upper half of a hash as a number between 0 and 1.
#[inline]
fn unit(hash: u64) -> f64 {
    (f64::from((hash >> 32) as u32) + 0.5) / 4_294_967_296.0
}
