//! The Gauss-Seidel sweeps that smooth both fields at one level, four sites at a time.

use bevy_math::{BVec4A, Vec2, Vec3, Vec4};
use kiln_core::base::{Vec3x4, parallel};

use super::hierarchy::{Level, Site};
use super::solve::Frame;
use super::waves::{Row, Waves};

/// The distance between rows of a lattice of spacing 1.
const ROW: f32 = 0.866_025_4;

const SWEEPS: u32 = 14;

/// The five turns that map the lattice onto itself.
const TURNS: [Vec2; 5] =
    [Vec2::new(0.5, ROW), Vec2::new(-0.5, ROW), Vec2::NEG_X, Vec2::new(-0.5, -ROW), Vec2::new(0.5, -ROW)];

/// Four points of the plane, or complex numbers.
#[derive(Clone, Copy, Default)]
pub(super) struct Vec2x4(Vec4, Vec4);

impl Vec2x4 {
    #[inline(always)]
    fn gather(values: &[Vec2], sites: &[u32; 4]) -> Self {
        let at = |lane: usize| values[sites[lane] as usize];
        Self(Vec4::new(at(0).x, at(1).x, at(2).x, at(3).x), Vec4::new(at(0).y, at(1).y, at(2).y, at(3).y))
    }

    #[inline(always)]
    fn lanes(self) -> [Vec2; 4] {
        let Self(x, y) = self;
        [Vec2::new(x.x, y.x), Vec2::new(x.y, y.y), Vec2::new(x.z, y.z), Vec2::new(x.w, y.w)]
    }

    fn splat(value: Vec2) -> Self {
        Self(Vec4::splat(value.x), Vec4::splat(value.y))
    }

    #[inline(always)]
    fn select(mask: BVec4A, a: Self, b: Self) -> Self {
        Self(Vec4::select(mask, a.0, b.0), Vec4::select(mask, a.1, b.1))
    }

    #[inline(always)]
    fn dot(self, other: Self) -> Vec4 {
        self.0 * other.0 + self.1 * other.1
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }

    #[inline(always)]
    fn times(self, factor: Vec4) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }

    #[inline(always)]
    fn rotate(self, other: Self) -> Self {
        Self(self.0 * other.0 - self.1 * other.1, self.1 * other.0 + self.0 * other.1)
    }

    #[inline(always)]
    fn normalize_or(self, fallback: Self) -> Self {
        let factor: Vec4 = self.dot(self).sqrt().recip();
        Self::select(factor.is_finite_mask() & factor.cmpgt(Vec4::ZERO), self.times(factor), fallback)
    }

    /// The offset of each from the nearest point of the lattice.
    #[inline(always)]
    fn wrap(self) -> Self {
        // Adding and removing this rounds to a whole number, without a call into the maths library.
        const ROUNDER: f32 = 12_582_912.0;
        // The lattice is two rectangular ones, the second shifted by half a cell.
        let both = |at: Vec4, cell: f32| {
            let first: Vec4 = at - ((at * cell.recip() + ROUNDER) - ROUNDER) * cell;
            (first, first - Vec4::splat(cell / 2.0).copysign(first))
        };
        let (x, y) = (both(self.0, 1.0), both(self.1, 2.0 * ROW));
        let (first, second) = (Self(x.0, y.0), Self(x.1, y.1));
        Self::select(first.dot(first).cmple(second.dot(second)), first, second)
    }
}

/// The offset of a point from the nearest point of the lattice.
pub(super) fn wrap(point: Vec2) -> Vec2 {
    Vec2x4::splat(point).wrap().lanes()[0]
}

/// The frames of four sites, as their `right` and their `up`.
#[inline(always)]
fn gather_frames(frames: &[Frame], sites: &[u32; 4]) -> (Vec3x4, Vec3x4) {
    (Vec3x4::new(|lane| frames[sites[lane] as usize].right), Vec3x4::new(|lane| frames[sites[lane] as usize].up))
}

/// As [`Frame::turn_of`].
#[inline(always)]
fn turn_of(own: (Vec3x4, Vec3x4), other: (Vec3x4, Vec3x4)) -> Vec2x4 {
    Vec2x4(own.0.dot(other.0) + own.1.dot(other.1), own.1.dot(other.0) - own.0.dot(other.1))
        .normalize_or(Vec2x4::splat(Vec2::X))
}

/// Averages the sixth powers of the directions, in which the six equivalent ones are the same. Each is given in its frame.
pub(super) fn smooth_directions(level: &Level, waves: &Waves, frames: &[Frame]) -> Vec<Vec2> {
    let transports: Vec<Vec2x4> = parallel::map(waves.rows.len(), 4096, |row: usize| {
        let Row { sites, others, weights, .. } = &waves.rows[row];
        let turn: Vec2x4 = turn_of(gather_frames(frames, sites), gather_frames(frames, others));
        let square: Vec2x4 = turn.rotate(turn);
        square.rotate(square).rotate(square).times(*weights)
    });
    let is_free: Vec<bool> = level.sites.iter().map(|site: &Site| site.line == Vec3::ZERO).collect();
    let mut powers: Vec<Vec2> = vec![Vec2::X; frames.len()];
    for (sites, rows) in (0..SWEEPS).flat_map(|_| &waves.groups) {
        let mut sum = Vec2x4::default();
        for (row, transport) in waves.rows[rows.clone()].iter().zip(&transports[rows.clone()]) {
            sum = sum.plus(transport.rotate(Vec2x4::gather(&powers, &row.others)));
        }
        for (&site, power) in sites.iter().zip(sum.normalize_or(Vec2x4::gather(&powers, sites)).lanes()) {
            if is_free[site as usize] {
                powers[site as usize] = power;
            }
        }
    }
    powers
}

/// For each row: the turn from the neighbour's lattice to the site's, and the step from there to here.
pub(super) fn transports(level: &Level, waves: &Waves, frames: &[Frame]) -> Vec<(Vec2x4, Vec2x4)> {
    parallel::map(waves.rows.len(), 2048, |row: usize| {
        let Row { sites, others, .. } = &waves.rows[row];
        let (own, theirs) = (gather_frames(frames, sites), gather_frames(frames, others));
        let positions = |sites: &[u32; 4]| Vec3x4::new(|lane: usize| level.sites[sites[lane] as usize].position);
        let (actual, step) = (turn_of(own, theirs), positions(sites) - positions(others));
        let mut turn = Vec2x4::splat(Vec2::X);
        for other in TURNS {
            turn = Vec2x4::select(Vec2x4::splat(other).dot(actual).cmpgt(turn.dot(actual)), Vec2x4::splat(other), turn);
        }
        let flat = |(right, up): (Vec3x4, Vec3x4)| Vec2x4(step.dot(right), step.dot(up));
        (turn, flat(own).plus(turn.rotate(flat(theirs))).normalize_or(Vec2x4::default()).times(step.dot(step).sqrt()))
    })
}

/// Moves each site's lattice towards where its neighbours have theirs.
pub(super) fn smooth_offsets(
    level: &Level,
    waves: &Waves,
    transports: &[(Vec2x4, Vec2x4)],
    scale: f32,
    offsets: &mut [Vec2],
) {
    // A corner stays on a point of the lattice, and a line on one of its rows.
    let freedom =
        |site: &Site| Vec2::new(f32::from(!site.is_corner), f32::from(!site.is_corner && site.line == Vec3::ZERO));
    let freedoms: Vec<Vec2> = level.sites.iter().map(freedom).collect();
    for (sites, rows) in (0..SWEEPS).flat_map(|_| &waves.groups) {
        let mut own = Vec2x4::gather(offsets, sites);
        for (row, (turn, step)) in waves.rows[rows.clone()].iter().zip(&transports[rows.clone()]) {
            let Vec2x4(x, y) = turn.rotate(Vec2x4::gather(offsets, &row.others)).plus(step.times(Vec4::splat(scale)));
            own = own.plus(Vec2x4(x - own.0, y - own.1).wrap().times(row.pulls));
        }
        for (&site, offset) in sites.iter().zip(own.wrap().lanes()) {
            offsets[site as usize] = offset * freedoms[site as usize] + 0.0;
        }
    }
}
