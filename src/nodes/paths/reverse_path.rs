use bevy::ecs::component::Component;

use crate::graph::Intake;
use crate::nodes::paths::change_paths;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Makes each path run the other way.
    #[derive(Component)]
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
