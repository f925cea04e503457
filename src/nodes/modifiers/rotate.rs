use bevy::ecs::component::Component;
use bevy::math::Vec3;

use crate::nodes::{direction, pivot};
use crate::{Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Turns the selection about an axis. Over a fall-off or a weight ramp, this is a twist.
    #[derive(Component)]
    pub struct Rotate {
        /// How far a vertex of weight 1 turns, in degrees. It may pass 360.
        angle: f32 = 0.0,
        /// The direction of the axis. A positive angle is anticlockwise, seen from its tip.
        axis: Vec3 = Vec3::Y,
        /// A point on the axis.
        center: Vec3 = Vec3::ZERO,
        /// Whether `center` is measured from the middle of the selection.
        relative: bool = false,
    }
}

impl KilnNode for Rotate {
    type Output = Geometry;
    const NAME: &'static str = "Rotate";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let axis: Vec3 = direction("axis", self.axis)?;
        cx.modify(|mesh| Ok(modify::rotate(mesh, pivot(mesh, self.center, self.relative), axis, self.angle)))
    }
}
