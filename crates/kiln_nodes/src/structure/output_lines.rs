use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::PolyMesh;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port, Product};

parameters! {
    /// Hands the borders of a mesh to the game as closed polylines, such as the outline of a flat cloud.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::output_lines"]
    pub struct OutputLines {}
}

impl KilnNode for OutputLines {
    type Output = Product;
    const NAME: &'static str = "OutputLines";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Product, NodeError> {
        let mesh: &PolyMesh = &cx.input::<Geometry>("mesh")?.mesh;
        let line = |border: Vec<usize>| border.into_iter().map(|edge: usize| mesh.corner_position(edge)).collect();
        Ok(Product::Lines(mesh.topology().borders().into_iter().map(line).collect()))
    }
}
