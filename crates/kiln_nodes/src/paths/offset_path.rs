use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_core::path::Tolerance;
use kiln_graph::{Context, Intake, KilnNode, Port};
use kiln_model::path;

use crate::paths::change_paths;

parameters! {
    /// Moves each path sideways as on a map: an open one to its right, and a closed one outwards.
    ///
    /// The result is made of straight lines. Inside a bend that is tighter than the distance, it has a corner.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::offset_path"]
    pub struct OffsetPath {
        /// How far. Below 0, it goes the other way.
        distance: f32 = 0.25,
        /// The segments in one whole turn of a curve.
        segments: u32 = 32 => Bounds::resolution(4),
    }
}

impl KilnNode for OffsetPath {
    type Output = Geometry;
    const NAME: &'static str = "OffsetPath";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        change_paths(cx, |_, own| path::offset(own, self.distance, Tolerance::turning(self.segments), cx.job()))
    }
}
