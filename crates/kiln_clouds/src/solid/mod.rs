//! Clouds in three dimensions, which the thesis leaves unsolved in its appendix.
//!
//! Each point of a tetrahedral tessellation is passed or not. There is one snaxel on every edge from
//! a passed point to an unpassed one, and each tetrahedron joins its snaxels as in marching
//! tetrahedra. Whatever has been passed, that surface is closed and manifold, so nothing is stitched.
//!
//! *Patches* take the place of curves. Each swells as a cap of a sphere, fastest in its middle, and
//! splits when its area passes the limit. The simulation measures in spacings and steps.

mod clusters;
mod growth;
mod lattice;
mod occlusion;
mod passage;
mod patch;
mod surface;
#[cfg(test)]
mod tests;
mod tunnels;

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError};

use self::lattice::Lattice;
use self::passage::Passage;
use self::patch::Patch;
use super::options::{Clock, GrowthOptions, Meeting};
use super::steering::Barriers;

/// The whole life of one solid cloud.
pub struct SolidCloud {
    lattice: Lattice,
    patches: Vec<Patch>,
    /// The points that are ever passed, in that order.
    passages: Vec<Passage>,
    barriers: Barriers,
    clock: Clock,
    spacing: f32,
    /// The distance that a cluster grows, in spacings.
    reach: f32,
}

impl SolidCloud {
    /// Grows a cloud from each of the `starts` to its end.
    pub fn new(options: &GrowthOptions, starts: &[Vec3], meeting: Meeting, job: &Job) -> Result<Self, NodeError> {
        options.check(3, job.limits())?;
        let barriers = Barriers::new(&options.steering, options.spacing, job)?;
        let clusters::Grown { mut lattice, patches, starts, steps } = clusters::grow(options, starts, &barriers, job)?;
        let passages: Vec<Passage> = passage::settle(&mut lattice, &patches, &starts, meeting, job)?;
        let clock = Clock { steps, step_seconds: options.step_seconds() };
        Ok(Self {
            lattice,
            patches,
            passages,
            barriers,
            clock,
            spacing: options.spacing,
            reach: options.reach.max / options.spacing,
        })
    }

    /// How long the growth takes, in seconds.
    pub fn duration(&self) -> f64 {
        self.clock.duration()
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.lattice.points[..]) + size_of_val(&self.passages[..])
    }
}
