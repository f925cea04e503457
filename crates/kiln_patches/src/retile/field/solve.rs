//! Smoothing the direction field and the lattice field. A `Vec2` here is often a complex number.

use bevy_math::{Vec2, Vec3};
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, NodeError, math, parallel, random};
use rand::RngExt;

use super::hierarchy::{Level, Site};
use super::sweeps;
use super::sweeps::{Vec2x4, wrap};
use super::waves::Waves;

/// Two perpendicular unit vectors in the tangent plane at a site.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub right: Vec3,
    pub up: Vec3,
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

/// The direction field, at every level.
pub(super) struct Directions {
    levels: Vec<Level>,
    frames: Vec<Vec<Frame>>,
    waves: Vec<Waves>,
    transports: Vec<Vec<(Vec2x4, Vec2x4)>>,
}

impl Directions {
    pub fn new(levels: Vec<Level>, seed: u32, job: &Job) -> Result<Self, NodeError> {
        let waves: Vec<Waves> = parallel::map(levels.len(), 1, |depth: usize| Waves::of(&levels[depth]));
        let frames: Vec<Vec<Frame>> = Self::frames(&levels, &waves, seed, job)?;
        let transports =
            (0..levels.len()).map(|depth| sweeps::transports(&levels[depth], &waves[depth], &frames[depth]));
        Ok(Self { transports: transports.collect(), levels, frames, waves })
    }

    fn frames(levels: &[Level], waves: &[Waves], seed: u32, job: &Job) -> Result<Vec<Vec<Frame>>, NodeError> {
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
            frames[depth] = turned(level, &inherited, &sweeps::smooth_directions(level, &waves[depth], &inherited));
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
        let Self { levels, frames, waves, transports } = self;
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
            sweeps::smooth_offsets(level, &waves[depth], &transports[depth], scale, &mut offsets);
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
