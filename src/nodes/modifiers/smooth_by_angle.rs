use bevy::ecs::component::Component;

use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Shades the selected faces smoothly, except across sharp edges.
    #[derive(Component)]
    pub struct SmoothByAngle {
        /// The greatest angle between faces that is still smooth, in degrees.
        angle: f32 = 30.0 => Bounds::between(0.0, 180.0),
    }
}

impl KilnNode for SmoothByAngle {
    type Output = Geometry;
    const NAME: &'static str = "SmoothByAngle";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| Ok(modify::smooth_by_angle(mesh, self.angle)))
    }
}
