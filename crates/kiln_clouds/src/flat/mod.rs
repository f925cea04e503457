//! Clouds in the XY plane.
//!
//! The outline is a *snake*: a ring of snaxels on the edges of a triangulation. Runs of snaxels form
//! *curves*, each of which swells into a bulge and splits when it gets too long. The simulation
//! measures in spacings and steps.

mod clusters;
mod curves;
mod fill;
mod front;
mod growth;
mod history;
mod raster;
mod shade;
mod snake;
mod speed;
mod stencil;
mod tessellation;
#[cfg(test)]
mod tests;
mod tile;
mod triangulate;
mod views;

use std::sync::Arc;

use bevy_math::Vec2;
use kiln_core::base::{Job, NodeError};

use self::clusters::Billow;
pub use self::fill::FillOptions;
use self::history::History;
pub use self::shade::ShadeOptions;
pub use self::speed::BulgeProfile;
pub use self::stencil::Mask;
pub use self::views::CloudView;
use super::options::{Clock, GrowthOptions, Meeting};

/// How a flat cloud grows. The `Cloud` node describes each field.
#[derive(Clone, Debug)]
pub struct FlatOptions {
    pub growth: GrowthOptions,
    pub profile: BulgeProfile,
    pub shortest_curve: f32,
    pub base_weight: f32,
    pub base_fade: f32,
    pub starts: Vec<Vec2>,
    pub meeting: Meeting,
    pub mask: Option<Mask>,
}

/// The whole life of a field of flat clouds. Cloning is cheap.
#[derive(Clone)]
pub struct FlatCloud {
    history: Arc<History>,
    /// The clusters, in the order in which they ended.
    billows: Arc<[Billow]>,
    clock: Clock,
    spacing: f32,
    /// The least and greatest corner of a box around the grown cloud, in spacings.
    bounds: (Vec2, Vec2),
}

impl FlatCloud {
    /// Grows the cloud to its end.
    pub fn new(options: &FlatOptions, job: &Job) -> Result<Self, NodeError> {
        options.growth.check(2, job.limits())?;
        options.profile.check()?;
        let (snake, billows) = clusters::grow(options, job, |_| {})?;
        let (mut history, clock) =
            (snake.history, Clock { steps: snake.steps, step_seconds: options.growth.step_seconds() });
        history.shrink_to_fit();
        let (low, high) = raster::bounds(&history.outlines(clock.steps as f32).concat());
        // A texture repeats, so its opposite edge would bleed into a cloud that touched the edge.
        let margin: f32 = 0.02 * (high - low).max_element();
        Ok(Self {
            history: Arc::new(history),
            billows: billows.into(),
            clock,
            spacing: options.growth.spacing,
            bounds: (low - margin, high + margin),
        })
    }

    /// How long the growth takes, in seconds.
    pub fn duration(&self) -> f64 {
        self.clock.duration()
    }

    /// The outline of each cloud at a time. These are simple polygons that do not touch. They run
    /// anticlockwise, except around an obstacle that a cloud has closed in.
    pub fn outlines(&self, seconds: f64) -> Vec<Vec<Vec2>> {
        let mut outlines: Vec<Vec<Vec2>> = self.history.outlines(self.clock.steps_at(seconds));
        outlines.iter_mut().flatten().for_each(|corner: &mut Vec2| *corner *= self.spacing);
        outlines
    }

    pub fn heap_bytes(&self) -> usize {
        self.history.heap_bytes()
    }
}
