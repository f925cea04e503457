use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::Texture;
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};
use kiln_patches::patches;
use kiln_patches::patches::PatchSet;

parameters! {
    /// Reads a texture as a strip of patches: triangles side by side that point up and down in turn.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::patch_strip"]
    pub struct PatchStrip {
        /// The number of patches.
        count: u32 = 4 => Bounds::between(1.0, 1024.0),
        /// For each patch, the types of its edges, anticlockwise from the horizontal one, such as `"AAa"`. A
        /// capital matches its small letter, and a digit itself. Without them, any edge matches any other.
        edges: Vec<String> = Vec::new(),
        /// For each patch, how often it is chosen relative to the others that fit.
        weights: Vec<f32> = Vec::new() => Bounds::between(0.0, 1e6),
        /// How high the white of `height` is, in sides of a patch. It becomes a normal map.
        relief: f32 = 0.05,
    }
}

impl KilnNode for PatchStrip {
    type Output = PatchSet;
    const NAME: &'static str = "PatchStrip";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::required::<Texture>("texture"), Port::optional::<Texture>("height")];

    fn evaluate(&self, cx: &Context) -> Result<PatchSet, NodeError> {
        let heights: Option<Texture> = cx.optional("height").map(texture::as_data);
        let relief: Option<(&Texture, f32)> = heights.as_ref().map(|heights| (heights, self.relief));
        patches::from_strip((cx.input("texture")?, relief), self.count as usize, (&self.edges, &self.weights), cx.job())
    }
}
