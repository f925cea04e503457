use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Turns the selected faces over. They come apart from neighbours that are not selected.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::flip_normals"]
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
