use bevy::ecs::component::Component;

use crate::{Context, KilnNode, NodeError, Port, Product, parameters};

parameters! {
    /// Hands a mesh to the game. The output has the name of this step, or else of its chain.
    #[derive(Component)]
    pub struct Output {}
}

impl KilnNode for Output {
    type Output = Product;
    const NAME: &'static str = "Output";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Product, NodeError> {
        cx.input("mesh").cloned().map(Product::Geometry)
    }
}
