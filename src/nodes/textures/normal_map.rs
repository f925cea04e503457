use bevy::ecs::component::Component;

use crate::texture;
use crate::texture::Texture;
use crate::{Context, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Turns a texture's brightness, read as height, into normals for a material's `normal` input.
    #[derive(Component)]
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
