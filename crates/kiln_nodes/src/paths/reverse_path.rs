use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, Intake, KilnNode, Port};

use crate::paths::change_paths;

parameters! {
    /// Makes each path run the other way.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::reverse_path"]
    pub struct ReversePath {}
}

impl KilnNode for ReversePath {
    type Output = Geometry;
    const NAME: &'static str = "ReversePath";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        change_paths(cx, |_, path| Ok([path.reversed()]))
    }
}
