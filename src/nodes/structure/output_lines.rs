use bevy::ecs::component::Component;

use crate::mesh::PolyMesh;
use crate::{Context, Geometry, KilnNode, NodeError, Port, Product, parameters};

parameters! {
    /// Hands the borders of a mesh to the game as closed polylines, such as the outline of a flat cloud.
    #[derive(Component)]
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
