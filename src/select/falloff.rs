//! How a selection fades outside its volume (Lewis 3.3.4).

use bevy::reflect::Reflect;

use crate::base::math;

/// How the weight falls from 1 at a volume's surface to 0 at the end of its reach.
#[derive(Clone, Debug, Default, PartialEq, Reflect)]
#[non_exhaustive]
pub enum Falloff {
    /// At a steady rate.
    #[default]
    Linear,
    /// Slowly at both ends, which leaves no crease.
    Smooth,
}

impl Falloff {
    /// The weight at `distance` outside a volume.
    pub(super) fn weight(&self, distance: f32, reach: f32) -> f32 {
        if distance <= 0.0 {
            return 1.0;
        }
        if distance >= reach || distance.is_nan() {
            return 0.0;
        }
        let nearness: f32 = 1.0 - distance / reach;
        let weight: f32 = match self {
            Self::Linear => nearness,
            Self::Smooth => math::smoothstep(nearness),
        };
        // A weight of exactly 1 would count as inside.
        weight.clamp(0.0, 1.0_f32.next_down())
    }
}
