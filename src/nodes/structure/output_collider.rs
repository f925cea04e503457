use bevy::ecs::component::Component;

use crate::{Context, Geometry, KilnNode, NodeError, Port, Product, parameters};

parameters! {
    /// Hands a mesh and its copies to the game as a shape for physics. It is neither drawn nor exported.
    #[derive(Component)]
    pub struct OutputCollider {}
}

impl KilnNode for OutputCollider {
    type Output = Product;
    const NAME: &'static str = "OutputCollider";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Product, NodeError> {
        Ok(Product::Collider(cx.input::<Geometry>("mesh")?.realized(cx.job().limits())?.mesh))
    }
}
