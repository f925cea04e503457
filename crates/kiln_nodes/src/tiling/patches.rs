use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::Texture;
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};
use kiln_patches::patches;
use kiln_patches::patches::{GenerateOptions, PatchSet, Sources};

parameters! {
    /// Cuts a set of patches from any texture or photograph. They match along every edge and at every corner.
    ///
    /// The other maps of a material are cut alike. `height` gives the normals unless there is a `normal`. It also guides
    /// the cuts, and decides which of two sets shows where they meet.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::patches"]
    pub struct Patches {
        /// The pairs of edge types. 1 takes 4 patches, 2 takes 24 and 3 takes 76. With 0, there is one patch whose
        /// edges are symmetric.
        edge_types: u32 = 1 => Bounds::between(0.0, 3.0),
        /// The types of corner. They take patches as `edge_types` do, by the product of both, and hide repetition better.
        corner_types: u32 = 1 => Bounds::between(1.0, 4.0),
        /// The patches for each combination of edges and corners.
        variants: u32 = 1 => Bounds::between(1.0, 64.0),
        /// The pixels across one patch and its gutter.
        resolution: u32 = 256 => Bounds::at_least(8.0),
        /// How much of the texture one side of a patch spans. For an image it is at most 0.7.
        scale: f32 = 0.5 => Bounds::POSITIVE,
        /// How far from an edge, in sides, a patch has turned into its own piece at the latest.
        blend: f32 = 0.2 => Bounds::between(0.02, 0.28),
        /// How high the white of `height` is, in sides of a patch. It becomes a normal map.
        relief: f32 = 0.05,
        /// Picks the pieces of the texture.
        seed: u32 = 0,
    }
}

impl KilnNode for Patches {
    type Output = PatchSet;
    const NAME: &'static str = "Patches";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[
        Port::required::<Texture>("texture"),
        Port::optional::<Texture>("height"),
        Port::optional::<Texture>("normal"),
        Port::optional::<Texture>("roughness"),
        Port::optional::<Texture>("occlusion"),
    ];

    fn evaluate(&self, cx: &Context) -> Result<PatchSet, NodeError> {
        let Self { edge_types, corner_types, variants, resolution, scale, blend, relief, seed } = *self;
        let options = GenerateOptions { edge_types, corner_types, variants, resolution, scale, blend, relief, seed };
        let [normal, height, roughness, occlusion] =
            ["normal", "height", "roughness", "occlusion"].map(|port: &str| cx.optional(port).map(texture::as_data));
        let color: Texture = cx.input::<Texture>("texture")?.clone();
        patches::generate(Sources { color, normal, height, roughness, occlusion }, &options, cx.job())
    }
}
