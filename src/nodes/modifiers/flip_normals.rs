use bevy::ecs::component::Component;

use crate::{Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Turns the selected faces over. They come apart from neighbours that are not selected.
    #[derive(Component)]
    pub struct FlipNormals {}
}

impl KilnNode for FlipNormals {
    type Output = Geometry;
    const NAME: &'static str = "FlipNormals";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| Ok(modify::flip(mesh)))
    }
}
