use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, Intake, KilnNode, Nested, Port};

parameters! {
    /// Runs the chain at `body` on the mesh, then on its own result, and so on. That chain starts with an `Item`.
    ///
    /// Each round has its own seed. With no mesh it starts from nothing, and a body that joins something to its `Item`
    /// collects one result from each round.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::repeat"]
    pub struct Repeat {
        /// The number of rounds.
        count: u32 = 2,
    }
}

impl KilnNode for Repeat {
    type Output = Nested;
    const NAME: &'static str = "Repeat";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::optional::<Geometry>("mesh"), Port::BODY];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Nested, NodeError> {
        Ok(Nested::repeat(cx.optional::<Geometry>("mesh").cloned().unwrap_or_default(), self.count))
    }
}
