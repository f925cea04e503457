use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::texture::Texture;
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Turns a texture's brightness, read as height, into normals for a material's `normal` input.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::normal_map"]
    pub struct NormalMap {
        /// How far white stands above black, as a share of the width of the texture.
        depth: f32 = 0.02,
    }
}

impl KilnNode for NormalMap {
    type Output = Texture;
    const NAME: &'static str = "NormalMap";
    const CATEGORY: &'static str = "Textures";
    const INPUTS: &'static [Port] = &[Port::required::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        Ok(texture::normal_map(cx.input::<Texture>("texture")?, self.depth))
    }
}
