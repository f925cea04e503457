use bevy::color::Color;
use bevy::ecs::component::Component;

use crate::texture::Texture;
use crate::{Bounds, Context, KilnNode, NodeError, parameters, texture};

parameters! {
    /// A texture from an expression of `@uv` or `@position`, which may `sample` other textures.
    #[derive(Component)]
    pub struct Formula {
        /// The colour at each point. A number is a grey.
        color: Color = Color::WHITE => Bounds::VARYING,
    }
}

impl KilnNode for Formula {
    type Output = Texture;
    const NAME: &'static str = "Formula";
    const CATEGORY: &'static str = "Textures";

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        cx.driven("color", texture::linear(self.color)).as_texture()
    }
}
