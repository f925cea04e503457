use bevy_color::Color;
use bevy_ecs::component::Component;
use bevy_math::Vec2;
use kiln_clouds::{FlatCloud, ShadeOptions};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::Texture;
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};

use crate::direction;

parameters! {
    /// Paints a flat cloud's billows from its history, as a texture for the UVs of `FillCloud`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::clouds::shade_cloud"]
    pub struct ShadeCloud {
        /// The colour in full light.
        lit: Color = Color::WHITE,
        /// The colour in the deepest shade.
        shadow: Color = Color::srgb_u8(0x80, 0x94, 0xba),
        /// The direction towards the light.
        light: Vec2 = Vec2::new(-0.4, 0.9),
        /// How many smaller billows lie on the face of the largest cluster.
        billows: u32 = 5 => Bounds::between(0.0, 32.0),
        /// How much darker the base is.
        base: f32 = 0.4 => Bounds::UNIT,
        /// The pixels along the longer side.
        resolution: u32 = 512 => Bounds::resolution(1),
        /// Picks the smaller billows.
        seed: u32 = 0,
    }
}

impl KilnNode for ShadeCloud {
    type Output = Texture;
    const NAME: &'static str = "ShadeCloud";
    const CATEGORY: &'static str = "Clouds";
    const INPUTS: &'static [Port] = &[Port::required::<FlatCloud>("cloud")];

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let Self { billows, base, resolution, seed, .. } = *self;
        let (lit, shadow) = (texture::linear(self.lit), texture::linear(self.shadow));
        let light: Vec2 = direction("light", self.light.extend(0.0))?.truncate();
        let options = ShadeOptions { lit, shadow, light, billows, base, resolution, seed };
        cx.input::<FlatCloud>("cloud")?.shade(&options, cx.job()).map(Texture::new)
    }
}
