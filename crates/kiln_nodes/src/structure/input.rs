use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Nested, Port};

parameters! {
    /// A mesh from the `Subgraph` node that uses this graph. If that gives none, it is the `fallback`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::input"]
    pub struct Input {
        /// Which of that node's meshes, counted from 0.
        index: u32 = 0,
    }
}

impl KilnNode for Input {
    type Output = Nested;
    const NAME: &'static str = "Input";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::optional::<Geometry>("fallback")];

    fn evaluate(&self, cx: &Context) -> Result<Nested, NodeError> {
        Ok(Nested::input(self.index, cx.optional("fallback").cloned()))
    }
}
