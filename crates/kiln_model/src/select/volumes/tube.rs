//! The volume around a path.

use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::parameters;

use super::AnySolid;
use crate::path::Nearby;
use crate::select::{Solid, Volume, VolumeContext};

parameters! {
    /// All that lies within a distance of some paths.
    #[type_path = "bevy_kiln::select::volumes::tube"]
    pub struct Tube {
        /// Which of the links to the `solids` input has the paths, counted from 0.
        solid: u32 = 0,
        /// The distance.
        radius: f32 = 0.5 => Bounds::NOT_NEGATIVE,
        /// Whether the distance is that on a map, so that it reaches up and down without end.
        flat: bool = false,
    }
}

impl Volume for Tube {
    const NAME: &'static str = "Tube";

    fn solid(&self, cx: &VolumeContext) -> Result<AnySolid, NodeError> {
        let missing =
            || NodeError::parameter("solid", format!("is {}, but {} `solids` are linked", self.solid, cx.paths.len()));
        let paths = *cx.paths.get(self.solid as usize).ok_or_else(missing)?;
        if paths.is_empty() && cx.meshes.get(self.solid as usize).is_some_and(|own| !own.is_empty()) {
            return Err(NodeError::parameter("solid", "is a mesh and has no paths; link the step before it is swept"));
        }
        Ok(Box::new(Around(Nearby::new(paths, std::iter::empty(), self.flat, cx.job.limits())?, self.radius)))
    }
}

struct Around(Nearby, f32);

impl Solid for Around {
    fn distance(&self, point: Vec3) -> f32 {
        self.distance_up_to(point, 1e30)
    }

    fn distance_up_to(&self, point: Vec3, limit: f32) -> f32 {
        (self.0.distance(point, self.1 + limit) - self.1).max(-limit)
    }
}
