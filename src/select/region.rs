//! Combining volumes (Lewis, table 2).

use bevy::math::Vec3;
use bevy::reflect::Reflect;

use super::{Shape, Solid, Volume, VolumeContext, volumes};
use crate::base::NodeError;
use crate::parameters;

/// How a volume changes what the volumes before it selected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
pub enum Operation {
    /// Replaces it.
    Set,
    /// Adds to it.
    #[default]
    Or,
    /// Inverts it inside the volume.
    Xor,
    /// Keeps only its part inside the volume.
    And,
    /// Removes its part inside the volume.
    AndNot,
}

parameters! {
    /// A volume and what it does to the selection.
    pub struct Region {
        /// The volume.
        shape: Shape = volumes::Sphere::default().into(),
        /// How it changes what the volumes before it selected.
        op: Operation = Operation::Or,
    }
}

impl<T: Volume> From<T> for Region {
    fn from(volume: T) -> Self {
        Self::default().shape(volume)
    }
}

/// A list of regions as one solid.
pub(super) struct Combination {
    parts: Vec<(Operation, Box<dyn Solid>)>,
}

impl Combination {
    pub fn new(regions: &[Region], cx: &VolumeContext) -> Result<Self, NodeError> {
        let parts = regions.iter().map(|region| Ok((region.op, region.shape.solid(cx)?)));
        Ok(Self { parts: parts.collect::<Result<_, NodeError>>()? })
    }

    /// The signed distance to the combined volume, starting from all of space or from none of it.
    pub fn distance(&self, point: Vec3, from_everything: bool) -> f32 {
        let start: f32 = if from_everything { f32::NEG_INFINITY } else { f32::INFINITY };
        self.parts.iter().fold(start, |before: f32, (op, solid)| {
            let own: f32 = solid.distance(point);
            match op {
                Operation::Set => own,
                Operation::Or => before.min(own),
                Operation::Xor => before.min(own).max(-before.max(own)),
                Operation::And => before.max(own),
                Operation::AndNot => before.max(-own),
            }
        })
    }
}
