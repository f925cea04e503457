//! How a selection fades outside its volume (Lewis 3.3.4).

use bevy::math::Vec2;
use bevy::reflect::Reflect;

use crate::base::{NodeError, math};

/// The greatest weight of a vertex that is affected but not selected.
pub(super) const NEARLY_ONE: f32 = 1.0_f32.next_down();

/// How many times the exponential fall-off drops by a factor of e over its reach.
const DECAY: f32 = 4.0;

/// How the weight falls from 1 at a volume's surface to 0 at the end of its reach.
#[derive(Clone, Debug, Default, PartialEq, Reflect)]
#[non_exhaustive]
pub enum Falloff {
    /// At a steady rate.
    #[default]
    Linear,
    /// Slowly at both ends, which leaves no crease.
    Smooth,
    /// Steeply at first, then ever more slowly.
    Exponential,
    /// Smoothly through pairs of a share of the reach and the weight there, without overshooting.
    /// The shares must rise.
    Curve(Vec<Vec2>),
}

impl Falloff {
    /// Refuses a curve that is not a function. `field` is its name in the error.
    pub(super) fn check(&self, field: &str) -> Result<(), NodeError> {
        match self {
            Self::Curve(points) if points.is_empty() || !points.is_sorted_by(|a, b| a.x < b.x) => {
                Err(NodeError::parameter(field, "needs at least one point, and their first numbers must rise"))
            }
            _ => Ok(()),
        }
    }

    /// The weight at `distance` outside a volume.
    pub(super) fn weight(&self, distance: f32, reach: f32) -> f32 {
        if distance <= 0.0 {
            return 1.0;
        }
        if distance >= reach || distance.is_nan() {
            return 0.0;
        }
        let share: f32 = distance / reach;
        let weight: f32 = match self {
            Self::Linear => 1.0 - share,
            Self::Smooth => math::smoothstep(1.0 - share),
            Self::Exponential => libm::expm1f(DECAY * (1.0 - share)) / libm::expm1f(DECAY),
            Self::Curve(points) => monotone_cubic(points, share),
        };
        if weight > 0.0 { weight.min(NEARLY_ONE) } else { 0.0 }
    }
}

/// The curve through `points` at `x`, with the slopes of Fritsch and Butland (1984).
fn monotone_cubic(points: &[Vec2], x: f32) -> f32 {
    let (after, last) = (points.partition_point(|point| point.x <= x), points.len() - 1);
    if after == 0 || after > last {
        return points[after.min(last)].y;
    }
    let secant = |end: usize| (points[end].y - points[end - 1].y) / (points[end].x - points[end - 1].x);
    let slope = |index: usize| {
        let (left, right) = (secant(index.max(1)), secant((index + 1).min(last)));
        if left * right > 0.0 { 2.0 * left * right / (left + right) } else { 0.0 }
    };
    let (from, span) = (points[after - 1], points[after] - points[after - 1]);
    let t: f32 = (x - from.x) / span.x;
    from.y + span.y * math::smoothstep(t) + span.x * t * (1.0 - t) * (slope(after - 1) * (1.0 - t) - slope(after) * t)
}
