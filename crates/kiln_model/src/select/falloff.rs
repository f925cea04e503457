//! How a selection fades outside its volume (Lewis 3.3.4).

use bevy_math::Vec2;
use bevy_reflect::Reflect;
use kiln_core::base::{NodeError, math};

/// The greatest weight of a vertex that is affected but not selected.
pub(super) const NEARLY_ONE: f32 = 1.0_f32.next_down();

/// How many times the exponential fall-off drops by a factor of e over its reach.
const DECAY: f32 = 4.0;

/// How the weight falls from 1 at a volume's surface to 0 at the end of its reach.
#[derive(Clone, Debug, Default, PartialEq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::select::falloff"]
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
            Self::Curve(points) => math::check_curve(field, points),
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
            Self::Curve(points) => math::monotone_cubic(points, share),
        };
        if weight > 0.0 { weight.min(NEARLY_ONE) } else { 0.0 }
    }
}
