use bevy::ecs::component::Component;

use crate::graph::Nested;
use crate::{Context, Geometry, KilnNode, NodeError, Piece, Port, parameters};

parameters! {
    /// Replaces each piece of the mesh by what the chain at `body` makes of it. An `Item` in that chain stands for the piece.
    ///
    /// Each round has its own seed.
    #[derive(Component)]
    pub struct ForEach {
        /// What counts as a piece.
        piece: Piece = Piece::Part,
    }
}

impl KilnNode for ForEach {
    type Output = Nested;
    const NAME: &'static str = "ForEach";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::BODY];

    fn evaluate(&self, cx: &Context) -> Result<Nested, NodeError> {
        Ok(Nested::for_each(cx.input::<Geometry>("mesh")?.clone(), self.piece))
    }
}
