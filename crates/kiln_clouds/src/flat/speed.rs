//! How fast each snaxel grows: a base speed that fades, and a profile across each curve (Modarresiyazdi 3.4).

use bevy_math::Vec2;
use bevy_reflect::Reflect;
use kiln_core::base::{NodeError, math};

use super::FlatOptions;
use super::curves::Curve;
use super::front::Front;
use super::snake::{Motion, Snake, Snaxel, SnaxelId};
use crate::options;
use crate::options::SMALLEST;

/// The share of its speed that a snaxel loses for each spacing that it leads its neighbours by.
///
/// This evens out the grain of the tessellation, and does not reach far enough to blunt a crease.
const SMOOTHING: f32 = 0.6;

/// A base weight below this counts as none, which keeps it clear of slow subnormal numbers.
const FADED_BELOW: f32 = 1e-4;

/// How the speed of growth falls from the middle of a bulge to its ends.
#[derive(Clone, Debug, Default, PartialEq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::cloud::flat::speed"]
pub enum BulgeProfile {
    /// Late and steeply, which gives the round billows of a cumulus.
    #[default]
    HalfEllipse,
    /// At a steady rate, which gives pointed leaves.
    Linear,
    /// By the circle through both ends and the peak (Modarresiyazdi 3.4.2).
    Circular {
        /// The distance between the ends, in the units of speed. Bulges faster than half of it grow
        /// pointed, like an ash plume.
        chord: f32,
    },
    /// Smoothly through pairs of a place, from 0 in the middle to 1 at the ends, and the share of the speed there.
    Curve(Vec<Vec2>),
}

impl BulgeProfile {
    pub(super) fn check(&self) -> Result<(), NodeError> {
        match self {
            Self::Circular { chord } => options::check("profile.chord", *chord, SMALLEST),
            Self::Curve(points) => math::check_curve("profile", points),
            Self::HalfEllipse | Self::Linear => Ok(()),
        }
    }

    /// The speed `across` of the way along a curve that has `peak` in its middle. Speeds are shares of `top`.
    #[inline]
    pub(super) fn speed(&self, across: f32, peak: f32, top: f32) -> f32 {
        let arch: f32 = across * (1.0 - across);
        match *self {
            Self::HalfEllipse => 2.0 * peak * arch.sqrt(),
            Self::Linear => peak * (1.0 - (2.0 * across - 1.0).abs()),
            Self::Curve(ref points) => peak * math::monotone_cubic(points, (2.0 * across - 1.0).abs()).clamp(0.0, 1.0),
            Self::Circular { chord } => {
                let chord: f32 = chord / top;
                let (aside, depth): (f32, f32) = (across - 0.5, chord / (4.0 * peak));
                chord * arch / (aside * aside + depth * depth).sqrt().max(f32::MIN_POSITIVE)
            }
        }
    }
}

/// `weight * exp(-exponent)`, to second order. A step's exponent is small, and `exp` is slow.
#[inline]
fn faded(weight: f32, exponent: f32) -> f32 {
    if weight < FADED_BELOW { 0.0 } else { weight / (1.0 + exponent * (1.0 + 0.5 * exponent)) }
}

/// Grows every snaxel of the front by one step, and returns the greatest distance grown. The cloud began at `start`.
pub(super) fn advance(curves: &[Curve], front: &Front, snake: &mut Snake, start: Vec2, options: &FlatOptions) -> f32 {
    let (fade, top): (f32, f32) = (options.base_fade * options.growth.spacing, options.growth.speed.max);
    let mut greatest: f32 = 0.0;
    for (index, curve) in curves.iter().enumerate() {
        let length: f32 = curve.length(front).max(f32::EPSILON);
        let per_length: f32 = length.recip();
        // The base speed runs linearly from the middle of one curve to the middle of the next.
        let slope = |neighbour: usize, at_end: bool| {
            let other: &Curve = &curves[neighbour % curves.len()];
            if at_end && !front.closed {
                return -curve.base_speed / length;
            }
            2.0 * (other.base_speed - curve.base_speed) / (length + other.length(front))
        };
        let slopes: [f32; 2] =
            [slope(index + curves.len() - 1, index == 0), slope(index + 1, index + 1 == curves.len())];

        for place in curve.span.clone() {
            let id: SnaxelId = front.snaxels[place];
            let along: f32 = front.lengths[place] - front.lengths[curve.span.start];
            let from_middle: f32 = along - 0.5 * length;
            let base: f32 = curve.base_speed + slopes[usize::from(from_middle > 0.0)] * from_middle.abs();
            let shape: f32 = options.profile.speed((along * per_length).min(1.0), curve.shape_speed, top);

            let snaxel: &mut Snaxel = &mut snake[id];
            let weight: f32 = snaxel.base_weight;
            let distance: f32 = (weight * base + (1.0 - weight) * shape).max(0.0);
            snaxel.travel += distance;
            snaxel.base_weight = faded(weight, fade * distance);
            greatest = greatest.max(distance);

            let (normal, lead) = front.normal_and_lead(place);
            let evening: f32 = (1.0 - SMOOTHING * lead).clamp(0.25, 1.5);
            let steered: f32 = options.growth.steering.speed(normal.extend(0.0), front.position(place).y - start.y);
            snake.grow(id, Motion { normal, distance: distance * evening * steered });
        }
    }
    greatest
}
