//! Smoothing the direction field and the lattice field. A `Vec2` here is often a complex number.

use std::hint::select_unpredictable;

use bevy::math::{Vec2, Vec3, Vec4};
use rand::RngExt;

use super::hierarchy::{Level, Site};
use super::waves::Waves;
use crate::base::random::{self, Rng};
use crate::base::{Job, NodeError, math, parallel};

/// The distance between rows of a lattice of spacing 1.
const ROW: f32 = 0.866_025_4;

/// The Gauss-Seidel sweeps at each level.
const SWEEPS: u32 = 14;

/// The six turns that map the lattice onto itself.
const TURNS: [Vec2; 6] =
    [Vec2::X, Vec2::new(0.5, ROW), Vec2::new(-0.5, ROW), Vec2::NEG_X, Vec2::new(-0.5, -ROW), Vec2::new(0.5, -ROW)];

/// Two perpendicular unit vectors in the tangent plane at a site.
#[derive(Clone, Copy, Default)]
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
    #[inline]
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
    let (x, y) = wrap_four(Vec4::splat(point.x), Vec4::splat(point.y));
    Vec2::new(x.x, y.x)
}

/// The same for four points.
#[inline(always)]
fn wrap_four(x: Vec4, y: Vec4) -> (Vec4, Vec4) {
    // Adding and removing this rounds to a whole number, without a call into the maths library.
    const ROUNDER: f32 = 12_582_912.0;
    // The lattice is two rectangular ones, the second shifted by half a cell.
    let both = |at: Vec4, cell: f32| {
        let first: Vec4 = at - ((at * cell.recip() + ROUNDER) - ROUNDER) * cell;
        (first, first - Vec4::splat(cell / 2.0).copysign(first))
    };
    let (x, y) = (both(x, 1.0), both(y, 2.0 * ROW));
    let is_first = (x.0 * x.0 + y.0 * y.0).cmple(x.1 * x.1 + y.1 * y.1);
    (Vec4::select(is_first, x.0, x.1), Vec4::select(is_first, y.0, y.1))
}

/// The direction field, at every level.
pub(super) struct Directions {
    levels: Vec<Level>,
    frames: Vec<Vec<Frame>>,
    sweeps: Vec<Sweep>,
}

impl Directions {
    pub fn new(levels: Vec<Level>, seed: u32, job: &Job) -> Result<Self, NodeError> {
        let (frames, waves): (_, Vec<Waves>) = parallel::join(
            levels[0].sites.len() > 1000,
            || Self::frames(&levels, seed, job),
            || levels.iter().map(Waves::of).collect(),
        );
        let frames: Vec<Vec<Frame>> = frames?;
        let sweeps =
            levels.iter().zip(&frames).zip(waves).map(|((level, frames), waves)| Sweep::new(level, frames, waves));
        Ok(Self { sweeps: sweeps.collect(), levels, frames })
    }

    fn frames(levels: &[Level], seed: u32, job: &Job) -> Result<Vec<Vec<Frame>>, NodeError> {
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
        Ok(frames)
    }

    /// The offset of each site of the finest level from a lattice with `scale` points to a unit of length.
    pub fn offsets(&self, scale: f32, job: &Job) -> Result<Vec<Vec3>, NodeError> {
        let Self { levels, frames, sweeps } = self;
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
            sweeps[depth].smooth(level, scale, &mut offsets);
        }
        Ok(frames[0].iter().zip(offsets).map(|(frame, offset)| frame.lift(offset) / scale).collect())
    }
}

/// Each frame turned by a sixth of the angle of its `power`.
fn turned(level: &Level, frames: &[Frame], powers: &[Vec2]) -> Vec<Frame> {
    let turn =
        |power: &Vec2| math::circle_point(f64::from(libm::atan2f(power.y, power.x)) / (6.0 * std::f64::consts::TAU));
    parallel::map(frames.len(), 1024, |site: usize| {
        Frame::new(&level.sites[site], frames[site].lift(turn(&powers[site])))
    })
}

/// Averages the sixth powers of the directions, in which the six equivalent ones are the same.
fn smooth_directions(level: &Level, frames: &[Frame]) -> Vec<Frame> {
    let mut transports: Vec<Vec2> = Vec::with_capacity(level.links.len());
    for (site, own) in frames.iter().enumerate() {
        let link = |&(other, weight): &(u32, f32)| sixth_power(own.turn_of(&frames[other as usize])) * weight;
        transports.extend(level.links[level.span(site)].iter().map(link));
    }
    let mut powers: Vec<Vec2> = vec![Vec2::X; frames.len()];
    for _ in 0..SWEEPS {
        for site in (0..frames.len()).filter(|&site| level.sites[site].line == Vec3::ZERO) {
            let links = transports[level.span(site)].iter().zip(&level.links[level.span(site)]);
            let sum: Vec2 = links.map(|(transport, &(other, _))| transport.rotate(powers[other as usize])).sum();
            powers[site] = sum.normalize_or(powers[site]);
        }
    }
    turned(level, frames, &powers)
}

/// How a neighbour's lattice reaches a site, for one link of each of four sites.
#[derive(Clone, Copy, Default)]
struct Transport {
    others: [u32; 4],
    /// The turn from the neighbour's lattice to the site's, and the step from there to here.
    turn: [Vec4; 2],
    step: [Vec4; 2],
    /// The link's weight, as a part of its own and those before it.
    pull: Vec4,
}

/// The links of one level, in the order in which they are swept.
struct Sweep {
    groups: Vec<([u32; 4], u32)>,
    transports: Vec<Transport>,
}

impl Sweep {
    fn new(level: &Level, frames: &[Frame], Waves { groups, rows }: Waves) -> Self {
        let transport = |row: usize| {
            let mut all = Transport::default();
            for (lane, (site, link)) in rows[row].into_iter().enumerate() {
                let (site, Some(link)) = (site as usize, link.map(|own: u32| own as usize)) else { continue };
                let ((other, weight), own) = (level.links[link], &frames[site]);
                let theirs: &Frame = &frames[other as usize];
                let (actual, step) =
                    (own.turn_of(theirs), level.sites[site].position - level.sites[other as usize].position);
                let nearer =
                    |best: Vec2, turn: Vec2| select_unpredictable(turn.dot(actual) > best.dot(actual), turn, best);
                let turn: Vec2 = TURNS.into_iter().fold(Vec2::X, nearer);
                let step: Vec2 =
                    (own.flatten(step) + turn.rotate(theirs.flatten(step))).normalize_or_zero() * step.length();
                (all.others[lane], all.turn[0][lane], all.turn[1][lane]) = (other, turn.x, turn.y);
                (all.step[0][lane], all.step[1][lane]) = (step.x, step.y);
                all.pull[lane] =
                    weight / level.links[level.span(site).start..=link].iter().map(|own| own.1).sum::<f32>();
            }
            all
        };
        Self { transports: parallel::map(rows.len(), 1024, transport), groups }
    }

    /// Moves each site's lattice towards where its neighbours have theirs.
    fn smooth(&self, level: &Level, scale: f32, offsets: &mut [Vec2]) {
        let gather = |offsets: &[Vec2], sites: &[u32; 4]| {
            let at = |lane: usize| offsets[sites[lane] as usize];
            (Vec4::new(at(0).x, at(1).x, at(2).x, at(3).x), Vec4::new(at(0).y, at(1).y, at(2).y, at(3).y))
        };
        let is_free: Vec<bool> =
            level.sites.iter().map(|site: &Site| !site.is_corner && site.line == Vec3::ZERO).collect();
        for _ in 0..SWEEPS {
            let mut first: usize = 0;
            for (sites, end) in &self.groups {
                let (mut x, mut y) = gather(offsets, sites);
                for Transport { others, turn, step, pull } in &self.transports[first..*end as usize] {
                    let (u, v) = gather(offsets, others);
                    let (dx, dy) = wrap_four(
                        turn[0] * u - turn[1] * v + step[0] * scale - x,
                        turn[1] * u + turn[0] * v + step[1] * scale - y,
                    );
                    (x, y) = (x + dx * pull, y + dy * pull);
                }
                ((x, y), first) = (wrap_four(x, y), *end as usize);
                for (site, (x, y)) in
                    sites.iter().map(|&own| own as usize).zip(x.to_array().into_iter().zip(y.to_array()))
                {
                    offsets[site] = match is_free[site] {
                        true => Vec2::new(x, y),
                        false if level.sites[site].is_corner => Vec2::ZERO,
                        false => Vec2::new(x, 0.0),
                    };
                }
            }
        }
    }
}
