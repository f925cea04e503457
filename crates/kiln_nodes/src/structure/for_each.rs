use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::{Geometry, Piece};
use kiln_core::parameters;
use kiln_graph::{Context, Intake, KilnNode, Nested, Port};

parameters! {
    /// Replaces each piece of the mesh by what the chain at `body` makes of it. An `Item` in that chain stands for the piece.
    ///
    /// Each round has its own seed.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::for_each"]
    pub struct ForEach {
        /// What counts as a piece.
        piece: Piece = Piece::Part,
        /// For points, how many different results there are, which they share as copies. With 0, each has its own.
        variants: u32 = 0,
    }
}

impl KilnNode for ForEach {
    type Output = Nested;
    const NAME: &'static str = "ForEach";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::BODY];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Nested, NodeError> {
        if self.variants > 0 && self.piece != Piece::Point {
            return Err(NodeError::parameter("variants", "must be 0 unless `piece` is `Point`"));
        }
        let whole: Geometry = match (cx.input::<Geometry>("mesh")?, self.piece) {
            (given, Piece::Part | Piece::Face) => given.with_placed_realized(cx.job().limits())?,
            (given, _) => given.clone(),
        };
        let has_none: bool = match self.piece {
            Piece::Part | Piece::Face => whole.mesh.is_empty(),
            Piece::Path => whole.paths.is_empty(),
            Piece::Point => whole.mesh.is_empty() && whole.instances.is_empty() && whole.points.len() == 0,
        };
        if has_none && (whole.has_guides() || !whole.instances.is_empty() || !whole.mesh.is_empty()) {
            cx.job().warn(format!(
                "there is no piece of the kind `{:?}`; copies and points need `Point`, and paths `Path`",
                self.piece
            ));
        }
        Ok(Nested::for_each(whole, self.piece, self.variants))
    }
}
