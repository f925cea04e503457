use bevy::ecs::component::Component;

use crate::graph::Nested;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// A mesh from the `Subgraph` node that uses this graph. If that gives none, it is the `fallback`.
    #[derive(Component)]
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
