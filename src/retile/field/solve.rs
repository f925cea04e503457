//! Smoothing the direction field and the lattice field. A `Vec2` here is often a complex number.

use bevy::math::{Vec2, Vec3};
use rand::RngExt;

use super::hierarchy::{Level, Site};
use crate::base::random::{self, Rng};
use crate::base::{Job, NodeError, math};

/// The distance between rows of a lattice of spacing 1.
const ROW: f32 = 0.866_025_4;

/// The Gauss-Seidel sweeps at each level.
const SWEEPS: u32 = 14;

/// The six turns that map the lattice onto itself.
const TURNS: [Vec2; 6] =
    [Vec2::X, Vec2::new(0.5, ROW), Vec2::new(-0.5, ROW), Vec2::NEG_X, Vec2::new(-0.5, -ROW), Vec2::new(0.5, -ROW)];

/// Two perpendicular unit vectors in the tangent plane at a site.
#[derive(Clone, Copy)]
struct Frame {
    right: Vec3,
    up: Vec3,
}

impl Frame {
    /// A site's frame that points along `direction`, or along its feature line if it has one.
    fn new(site: &Site, direction: Vec3) -> Self {
        let wanted: Vec3 = if site.line == Vec3::ZERO { direction } else { site.line };
        let right: Vec3 = wanted
            .reject_from_normalized(site.normal)
            .try_normalize()
            .unwrap_or_else(|| site.normal.any_orthonormal_vector());
        Self { right, up: site.normal.cross(right) }
    }

    fn flatten(&self, vector: Vec3) -> Vec2 {
        Vec2::new(vector.dot(self.right), vector.dot(self.up))
    }

    fn lift(&self, flat: Vec2) -> Vec3 {
        self.right * flat.x + self.up * flat.y
    }

    /// The direction of another frame's `right`, once that is tipped into this one's plane.
    fn turn_of(&self, other: &Self) -> Vec2 {
        Vec2::new(
            self.right.dot(other.right) + self.up.dot(other.up),
            self.up.dot(other.right) - self.right.dot(other.up),
        )
        .normalize_or(Vec2::X)
    }
}

fn sixth_power(turn: Vec2) -> Vec2 {
    let square: Vec2 = turn.rotate(turn);
    square.rotate(square).rotate(square)
}

/// The offset of a point from the nearest point of the lattice.
fn wrap(point: Vec2) -> Vec2 {
    // The lattice is two rectangular ones, the second shifted by half a cell.
    const CELL: Vec2 = Vec2::new(1.0, 2.0 * ROW);
    // Adding and removing this rounds to a whole number, without a call into the maths library.
    const ROUNDER: f32 = 12_582_912.0;
    let first: Vec2 = point - ((point * CELL.recip() + ROUNDER) - ROUNDER) * CELL;
    let second: Vec2 = first - (CELL / 2.0).copysign(first);
    if first.length_squared() <= second.length_squared() { first } else { second }
}

/// The direction field, at every level.
pub(super) struct Directions {
    levels: Vec<Level>,
    frames: Vec<Vec<Frame>>,
}

impl Directions {
    pub fn new(levels: Vec<Level>, seed: u32, job: &Job) -> Result<Self, NodeError> {
        let mut rng: Rng = random::seeded(seed.into(), "field");
        let mut frames: Vec<Vec<Frame>> = vec![Vec::new(); levels.len()];
        for (depth, level) in levels.iter().enumerate().rev() {
            job.checkpoint(0.4)?;
            let mut start = |site: usize| match frames.get(depth + 1) {
                Some(coarser) => coarser[level.parents[site] as usize].right,
                None => Vec3::new(rng.random(), rng.random(), rng.random()) - 0.5,
            };
            let inherited: Vec<Frame> =
                level.sites.iter().enumerate().map(|(index, site)| Frame::new(site, start(index))).collect();
            frames[depth] = smooth_directions(level, &inherited);
        }
        // The coarse levels must agree with the finest before they can guide its lattice.
        for depth in 1..levels.len() {
            let mut sums: Vec<Vec2> = vec![Vec2::ZERO; levels[depth].sites.len()];
            for (frame, (&parent, site)) in
                frames[depth - 1].iter().zip(levels[depth - 1].parents.iter().zip(&levels[depth - 1].sites))
            {
                sums[parent as usize] += sixth_power(frames[depth][parent as usize].turn_of(frame)) * site.area;
            }
            frames[depth] = turned(&levels[depth], &frames[depth], &sums);
        }
        Ok(Self { levels, frames })
    }

    /// The offset of each site of the finest level from a lattice with `scale` points to a unit of length.
    pub fn offsets(&self, scale: f32, job: &Job) -> Result<Vec<Vec3>, NodeError> {
        let Self { levels, frames } = self;
        let mut offsets: Vec<Vec2> = Vec::new();
        for (depth, level) in levels.iter().enumerate().rev() {
            job.checkpoint(0.6)?;
            let inherit = |(index, site): (usize, &Site)| {
                let parent: usize = level.parents[index] as usize;
                let Some(&offset) = offsets.get(parent) else { return Vec2::ZERO };
                let from_lattice: Vec3 = (site.position - levels[depth + 1].sites[parent].position) * scale
                    + frames[depth + 1][parent].lift(offset);
                wrap(frames[depth][index].flatten(from_lattice))
            };
            offsets = level.sites.iter().enumerate().map(inherit).collect();
            smooth_offsets(level, &frames[depth], scale, &mut offsets);
        }
        Ok(frames[0].iter().zip(offsets).map(|(frame, offset)| frame.lift(offset) / scale).collect())
    }
}

/// Each frame turned by a sixth of the angle of its `power`.
fn turned(level: &Level, frames: &[Frame], powers: &[Vec2]) -> Vec<Frame> {
    let turn =
        |power: &Vec2| math::circle_point(f64::from(libm::atan2f(power.y, power.x)) / (6.0 * std::f64::consts::TAU));
    level
        .sites
        .iter()
        .zip(frames)
        .zip(powers)
        .map(|((site, frame), power)| Frame::new(site, frame.lift(turn(power))))
        .collect()
}

/// Averages the sixth powers of the directions, in which the six equivalent ones are the same.
fn smooth_directions(level: &Level, frames: &[Frame]) -> Vec<Frame> {
    let transport = |site: usize| {
        let link =
            move |&(other, weight): &(u32, f32)| sixth_power(frames[site].turn_of(&frames[other as usize])) * weight;
        level.links[level.span(site)].iter().map(link)
    };
    let transports: Vec<Vec2> = (0..frames.len()).flat_map(transport).collect();
    let mut powers: Vec<Vec2> = vec![Vec2::X; frames.len()];
    for _ in 0..SWEEPS {
        for site in (0..frames.len()).filter(|&site| level.sites[site].line == Vec3::ZERO) {
            let sum: Vec2 =
                level.span(site).map(|link| transports[link].rotate(powers[level.links[link].0 as usize])).sum();
            powers[site] = sum.normalize_or(powers[site]);
        }
    }
    turned(level, frames, &powers)
}

/// Moves each site's lattice towards where its neighbours have theirs.
fn smooth_offsets(level: &Level, frames: &[Frame], scale: f32, offsets: &mut [Vec2]) {
    // For each link: the turn from the neighbour's lattice to this site's, and the step from there to here.
    let transport = |site: usize| {
        level.links[level.span(site)].iter().map(move |&(other, _)| {
            let (own, theirs) = (&frames[site], &frames[other as usize]);
            let (actual, step) =
                (own.turn_of(theirs), level.sites[site].position - level.sites[other as usize].position);
            let turn: Vec2 = TURNS
                .into_iter()
                .fold(Vec2::X, |best, turn| if turn.dot(actual) > best.dot(actual) { turn } else { best });
            (turn, (own.flatten(step) + turn.rotate(theirs.flatten(step))).normalize_or_zero() * step.length() * scale)
        })
    };
    let transports: Vec<(Vec2, Vec2)> = (0..frames.len()).flat_map(transport).collect();
    for _ in 0..SWEEPS {
        for (index, site) in level.sites.iter().enumerate() {
            let (mut offset, mut total) = (offsets[index], 0.0);
            for link in level.span(index) {
                let ((other, weight), (turn, step)) = (level.links[link], transports[link]);
                total += weight;
                offset += wrap(turn.rotate(offsets[other as usize]) + step - offset) * (weight / total);
            }
            offsets[index] = match wrap(offset) {
                _ if site.is_corner => Vec2::ZERO,
                offset if site.line != Vec3::ZERO => offset.with_y(0.0),
                offset => offset,
            };
        }
    }
}
