use bevy::ecs::component::Component;
use bevy::math::Vec3;

use crate::nodes::pivot;
use crate::{Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Scales the selection. Over a fall-off or a weight ramp, this is a taper.
    #[derive(Component)]
    pub struct Scale {
        /// The factor along each axis. A part that is mirrored keeps facing outwards.
        factor: Vec3 = Vec3::ONE,
        /// The point that stays in place.
        center: Vec3 = Vec3::ZERO,
        /// Whether `center` is measured from the middle of the selection.
        relative: bool = false,
    }
}

impl KilnNode for Scale {
    type Output = Geometry;
    const NAME: &'static str = "Scale";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| {
            Ok(modify::transform(mesh, pivot(mesh, self.center, self.relative), self.factor, Vec3::ZERO, Vec3::ZERO))
        })
    }
}
