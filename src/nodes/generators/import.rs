use bevy::ecs::component::Component;

use crate::{Context, Geometry, KilnNode, NodeError, Source, parameters};

parameters! {
    /// A mesh from an OBJ, glTF or GLB file, or from a `Handle<Mesh>`.
    ///
    /// Vertices that were split along seams are welded, while UVs and hard edges are kept. Parts that meet in a
    /// non-manifold way are split apart.
    #[derive(Component)]
    pub struct Import {
        /// The file or handle.
        source: Source = Source::default(),
    }
}

impl KilnNode for Import {
    type Output = Geometry;
    const NAME: &'static str = "Import";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.file(&self.source).cloned()
    }
}
