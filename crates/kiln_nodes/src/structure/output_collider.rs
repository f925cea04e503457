use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port, Product};

parameters! {
    /// Hands a mesh and its copies to the game as a shape for physics. It is neither drawn nor exported.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::output_collider"]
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
