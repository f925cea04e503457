//! What a cloud can be asked to be.

use bevy::reflect::Reflect;
use bevy::reflect::std_traits::ReflectDefault;
use rand::RngExt;

use crate::base::NodeError;
use crate::base::random::Rng;

/// The settings of one cloud. Lengths are in world units.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CloudOptions {
    /// Picks one of the clouds that these settings allow.
    pub seed: u32,
    /// How many billows grow, one after another, from the largest to the smallest.
    pub clusters: u32,
    /// The least distance between points of the tessellation. Halving it takes four to eight times the work.
    pub spacing: f32,
    /// The speeds that bulges draw from, in units a second. A wider range gives a more ragged cloud.
    pub speed: Interval,
    /// How speed falls from the middle of a bulge to its ends.
    pub profile: BulgeProfile,
    /// How long a bulge may be at each stage of a cluster's growth, in order of distance.
    pub length_limits: Vec<LengthLimit>,
    /// A bulge shorter than this joins its neighbour.
    pub shortest_curve: f32,
    /// The distance at which a cluster stops.
    pub reach: Interval,
    /// The distance that a cluster counts as grown at its birth, which makes it smaller. The first gets the least.
    pub head_start: Interval,
    /// The width of the stretch of outline that a cluster grows from. A narrow root gives a neck.
    pub root_width: f32,
    /// The share of growth, from 0 to 1, that is even swelling and not bulging, at distance 0.
    pub base_weight: f32,
    /// How fast that share dies away: it falls by a factor of e in each `1 / base_fade` of distance.
    pub base_fade: f32,
    /// The width over the height of the heap that clusters try to fill.
    pub aspect: f32,
    /// Where clusters start, from 0, always where the heap is emptiest, to 1, anywhere.
    pub scatter: f32,
    /// How freely the cloud grows down below its start, from 0, hardly at all, to 1, as in any other direction.
    pub sag: f32,
}

impl Default for CloudOptions {
    fn default() -> Self {
        Self {
            seed: 0,
            clusters: 9,
            spacing: 0.012,
            speed: Interval::new(0.8, 1.3),
            profile: BulgeProfile::default(),
            length_limits: vec![
                LengthLimit::new(0.0, 3.0),
                LengthLimit::new(0.5, 1.3),
                LengthLimit::new(0.82, 0.6),
                LengthLimit::new(0.97, 0.26),
            ],
            shortest_curve: 0.04,
            reach: Interval::new(1.0, 1.05),
            head_start: Interval::new(0.1, 0.62),
            root_width: 0.56,
            base_weight: 1.0,
            base_fade: 4.0,
            aspect: 3.2,
            scatter: 0.25,
            sag: 0.22,
        }
    }
}

/// A range from which a number is drawn at random.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default)]
#[non_exhaustive]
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
        check(format!("{field}.min"), self.min, least, LARGEST)?;
        check(format!("{field}.max"), self.max, self.min, LARGEST)
    }
}

/// One stage of a cluster's growth. Long bulges first and short ones last put small bumps on large ones.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Default)]
#[non_exhaustive]
pub struct LengthLimit {
    /// The distance that a bulge has grown when this stage begins. The first stage also covers all before it.
    pub after: f32,
    /// The length, along the outline, at which a bulge splits in two.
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

/// How the speed of growth falls from the middle of a bulge to its ends.
#[derive(Clone, Debug, Default, PartialEq, Reflect)]
#[non_exhaustive]
pub enum BulgeProfile {
    /// Late and steeply, which gives the round billows of a cumulus.
    #[default]
    HalfEllipse,
    /// By the circle through both ends and the peak (Modarresiyazdi 3.4.2).
    Circular {
        /// The distance between the ends, in the units of speed. Bulges faster than half of it grow
        /// pointed, like an ash plume.
        chord: f32,
    },
}

/// Bounds on every length and speed, which keep their products and ratios finite.
const SMALLEST: f32 = 1e-6;
const LARGEST: f32 = 1e6;

const MOST_CLUSTERS: u32 = 1000;

impl CloudOptions {
    /// Refuses settings that describe no cloud.
    pub(super) fn check(&self) -> Result<(), NodeError> {
        if !(1..=MOST_CLUSTERS).contains(&self.clusters) {
            let reason: String = format!("must be from 1 to {MOST_CLUSTERS}, but is {}", self.clusters);
            return Err(NodeError::parameter("clusters", reason));
        }
        check("spacing", self.spacing, SMALLEST, LARGEST)?;
        self.speed.check("speed", SMALLEST)?;
        if let BulgeProfile::Circular { chord } = self.profile {
            check("profile.chord", chord, SMALLEST, LARGEST)?;
        }
        if self.length_limits.is_empty() {
            return Err(NodeError::parameter("length_limits", "needs at least one row"));
        }
        let mut earlier: f32 = 0.0;
        for (row, limit) in self.length_limits.iter().enumerate() {
            check(format!("length_limits[{row}].after"), limit.after, earlier, LARGEST)?;
            check(format!("length_limits[{row}].length"), limit.length, SMALLEST, LARGEST)?;
            earlier = limit.after;
        }
        check("shortest_curve", self.shortest_curve, 0.0, LARGEST)?;
        self.reach.check("reach", SMALLEST)?;
        self.head_start.check("head_start", 0.0)?;
        if self.head_start.min >= self.reach.max {
            return Err(NodeError::parameter("head_start.min", "must be less than `reach.max`, or nothing can grow"));
        }
        check("root_width", self.root_width, SMALLEST, LARGEST)?;
        check("base_weight", self.base_weight, 0.0, 1.0)?;
        check("base_fade", self.base_fade, 0.0, LARGEST)?;
        check("aspect", self.aspect, SMALLEST, LARGEST)?;
        check("scatter", self.scatter, 0.0, 1.0)?;
        check("sag", self.sag, 0.0, 1.0)
    }

    /// The length at which a curve splits once it has grown `distance`.
    pub(super) fn length_limit(&self, distance: f32) -> f32 {
        let begun: usize = self.length_limits.partition_point(|limit: &LengthLimit| limit.after <= distance);
        self.length_limits[begun.saturating_sub(1)].length
    }
}

fn check(field: impl Into<String>, value: f32, least: f32, most: f32) -> Result<(), NodeError> {
    if !(least..=most).contains(&value) {
        return Err(NodeError::parameter(field, format!("must be from {least} to {most}, but is {value}")));
    }
    Ok(())
}
