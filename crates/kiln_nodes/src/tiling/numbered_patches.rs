use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_patches::patches;
use kiln_patches::patches::PatchSet;

parameters! {
    /// A set of patches that show their numbers, for seeing how a surface is tiled and as a template to paint over.
    ///
    /// Each edge has half a dot, which a matching edge completes.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::numbered_patches"]
    pub struct NumberedPatches {
        /// The pairs of edge types. 1 takes 4 patches, 2 takes 24 and 3 takes 76. With 0, there is one patch whose
        /// edges are symmetric.
        edge_types: u32 = 1 => Bounds::between(0.0, 3.0),
        /// The patches for each combination of edges.
        variants: u32 = 1 => Bounds::between(1.0, 64.0),
    }
}

impl KilnNode for NumberedPatches {
    type Output = PatchSet;
    const NAME: &'static str = "NumberedPatches";
    const CATEGORY: &'static str = "Tiling";

    fn evaluate(&self, cx: &Context) -> Result<PatchSet, NodeError> {
        patches::numbered(self.edge_types, self.variants, cx.job())
    }
}
