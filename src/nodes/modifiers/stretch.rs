use bevy::ecs::component::Component;
use bevy::math::Vec3;

use crate::modify::{self, Frame};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Fits the selection into a box, wherever it was and however large.
    #[derive(Component)]
    pub struct Stretch {
        /// The centre of the box.
        center: Vec3 = Vec3::ZERO,
        /// The width, height and depth of the box.
        size: Vec3 = Vec3::ONE => Bounds::NOT_NEGATIVE,
        /// The rotation of the box, in degrees about X, then Y, then Z.
        rotation: Vec3 = Vec3::ZERO,
    }
}

impl KilnNode for Stretch {
    type Output = Geometry;
    const NAME: &'static str = "Stretch";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.deform(|mesh| {
            Ok(modify::stretch(mesh, Frame { center: self.center, size: self.size, rotation: self.rotation }))
        })
    }
}
