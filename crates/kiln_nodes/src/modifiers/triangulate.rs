use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Divides each selected face into triangles, which are then selected. Faces may be concave or not flat.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::triangulate"]
    pub struct Triangulate {}
}

impl KilnNode for Triangulate {
    type Output = Geometry;
    const NAME: &'static str = "Triangulate";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| Ok(modify::triangulate(mesh)))
    }
}
