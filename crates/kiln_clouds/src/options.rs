//! The settings that flat and solid clouds share.

use bevy_reflect::Reflect;
use bevy_reflect::std_traits::ReflectDefault;
use kiln_core::base::random::Rng;
use kiln_core::base::{Limits, NodeError};
use rand::RngExt;

use super::{ClusterSizes, Steering, Stroke};

/// Bounds on every length and speed, which keep their products and ratios finite.
pub(super) const SMALLEST: f32 = 1e-6;
const LARGEST: f32 = 1e6;

/// In one field.
pub(super) const MOST_CLOUDS: u64 = 256;

/// How a cloud grows. The nodes describe each field. Lengths are in world units.
#[derive(Clone, Debug)]
pub struct GrowthOptions {
    pub seed: u32,
    pub clusters: u32,
    pub spacing: f32,
    pub speed: Interval,
    pub length_limits: Vec<LengthLimit>,
    pub reach: Interval,
    pub head_start: Interval,
    pub root_width: f32,
    pub steering: Steering,
    pub strokes: Vec<Stroke>,
}

/// What the clouds of one field do where they touch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[type_path = "bevy_kiln::cloud::flat"]
#[non_exhaustive]
pub enum Meeting {
    /// They become one.
    #[default]
    Merge,
    /// They stop, and each keeps its own outline.
    Stop,
}

/// A range from which a number is drawn at random.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default)]
#[non_exhaustive]
#[type_path = "bevy_kiln::cloud::options"]
pub struct Interval {
    /// The least value.
    pub min: f32,
    /// The greatest value.
    pub max: f32,
}

impl Interval {
    /// The range from `min` to `max`.
    pub const fn new(min: f32, max: f32) -> Self {
        Self { min, max }
    }

    pub(super) fn sample(self, rng: &mut Rng) -> f32 {
        self.min + (self.max - self.min) * rng.random::<f32>()
    }

    fn check(self, field: &str, least: f32) -> Result<(), NodeError> {
        check(format!("{field}.min"), self.min, least)?;
        check(format!("{field}.max"), self.max, self.min)
    }
}

/// One stage of a cluster's growth. Long bulges first and short ones last put small bumps on large ones.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Default)]
#[non_exhaustive]
#[type_path = "bevy_kiln::cloud::options"]
pub struct LengthLimit {
    /// The distance that a bulge has grown when this stage begins. The first stage also covers all before it.
    pub after: f32,
    /// The length, along the outline, at which a bulge splits. In 3D it splits at the square of this in area.
    pub length: f32,
}

impl LengthLimit {
    /// Bulges that have grown the distance `after` split at `length`.
    pub const fn new(after: f32, length: f32) -> Self {
        Self { after, length }
    }
}

impl Default for LengthLimit {
    fn default() -> Self {
        Self::new(0.0, 1.0)
    }
}

impl GrowthOptions {
    /// Refuses settings that describe no cloud, or one that is plainly too large.
    pub(super) fn check(&self, dimensions: i32, limits: &Limits) -> Result<(), NodeError> {
        check("spacing", self.spacing, SMALLEST)?;
        self.speed.check("speed", SMALLEST)?;
        if self.length_limits.is_empty() {
            return Err(NodeError::parameter("length_limits", "needs at least one row"));
        }
        let mut earlier: f32 = 0.0;
        for (row, limit) in self.length_limits.iter().enumerate() {
            check(format!("length_limits[{row}].after"), limit.after, earlier)?;
            check(format!("length_limits[{row}].length"), limit.length, SMALLEST)?;
            earlier = limit.after;
        }
        self.reach.check("reach", SMALLEST)?;
        self.head_start.check("head_start", 0.0)?;
        if self.head_start.min >= self.reach.max {
            return Err(NodeError::parameter("head_start.min", "must be less than `reach.max`, or nothing can grow"));
        }
        check("root_width", self.root_width, SMALLEST)?;
        // The largest cluster alone covers this many points, unless walls hold it in.
        let radius: f64 = f64::from((self.reach.min - self.head_start.min).max(0.0) / self.spacing);
        let is_free: bool = self.steering.bounds.is_none() && self.steering.obstacles.is_empty();
        let least: f64 = if is_free { 0.4 * libm::pow(radius, dimensions.into()) } else { 0.0 };
        Limits::check("tessellation points", least as u64, limits.vertices)
    }

    /// The length at which a bulge splits once it has grown `travel`, both in spacings.
    pub(super) fn length_limit(&self, travel: f32) -> f32 {
        let begun: usize = self.length_limits.partition_point(|limit| limit.after <= travel * self.spacing);
        self.length_limits[begun.saturating_sub(1)].length / self.spacing
    }

    /// The travel at which each cluster starts and stops, in spacings.
    pub(super) fn draw_clusters(&self, rng: &mut Rng) -> Vec<(f32, f32)> {
        let mut head_starts: Vec<f32> = vec![self.head_start.min];
        head_starts.extend((1..self.clusters).map(|_| self.head_start.sample(rng)));
        match self.steering.sizes {
            ClusterSizes::Shrinking => head_starts.sort_by(f32::total_cmp),
            ClusterSizes::Swelling => head_starts.sort_by(|a, b| b.total_cmp(a)),
            ClusterSizes::Random => {}
        }
        head_starts.into_iter().map(|start| (start / self.spacing, self.reach.sample(rng) / self.spacing)).collect()
    }

    /// A random speed in spacings a step. At the top speed, a step is one spacing.
    pub(super) fn draw_speed(&self, rng: &mut Rng) -> f32 {
        self.speed.sample(rng) / self.speed.max
    }

    pub(super) fn step_seconds(&self) -> f64 {
        f64::from(self.spacing) / f64::from(self.speed.max)
    }
}

pub(super) fn check(field: impl Into<String>, value: f32, least: f32) -> Result<(), NodeError> {
    if !(least..=LARGEST).contains(&value) {
        return Err(NodeError::parameter(field, format!("must be from {least} to {LARGEST}, but is {value}")));
    }
    Ok(())
}

/// The length of a growth.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    pub steps: u32,
    pub step_seconds: f64,
}

impl Clock {
    pub fn duration(self) -> f64 {
        f64::from(self.steps) * self.step_seconds
    }

    /// The time in steps, within the growth. A NaN is the start.
    pub fn steps_at(self, seconds: f64) -> f32 {
        if seconds >= self.duration() { self.steps as f32 } else { (seconds / self.step_seconds).max(0.0) as f32 }
    }

    /// Refuses a step that would pass the limit. Times are kept as `f32`, which has one of its own.
    pub fn check_step(step: u32, limits: &Limits) -> Result<(), NodeError> {
        Limits::check("steps of growth", step.into(), limits.cloud_steps.min(1 << 20))
    }
}
