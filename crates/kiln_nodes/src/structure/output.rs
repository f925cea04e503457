use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Clocked, Context, Intake, KilnNode, Port, Pose, Product};

parameters! {
    /// Hands a mesh to the game. The output has the name of this step, or else of its chain.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::output"]
    pub struct Output {
        /// Where it stands. This becomes the `Transform` of its entities, so a change rebuilds no mesh.
        transform: Pose = Pose::default(),
    }
}

impl KilnNode for Output {
    type Output = Product;
    const NAME: &'static str = "Output";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Unchanged;

    fn evaluate(&self, cx: &Context) -> Result<Product, NodeError> {
        Ok(Product::Geometry(cx.input::<Geometry>("mesh")?.clone(), self.transform.affine()))
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        Ok(Clocked::output(cx.moving("mesh")?, self.transform.affine()))
    }
}
