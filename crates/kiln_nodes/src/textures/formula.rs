use bevy_color::Color;
use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::Texture;
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode};

parameters! {
    /// A texture from an expression of `@uv` or `@position`, which may `sample` other textures.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::formula"]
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
