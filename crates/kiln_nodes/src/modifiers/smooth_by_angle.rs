use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Shades the selected faces smoothly, except across sharp edges.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::smooth_by_angle"]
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
