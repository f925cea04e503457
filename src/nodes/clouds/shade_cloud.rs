use bevy::color::Color;
use bevy::ecs::component::Component;
use bevy::math::Vec2;

use crate::cloud::{FlatCloud, ShadeOptions};
use crate::nodes::direction;
use crate::texture::{self, Texture};
use crate::{Bounds, Context, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Paints a flat cloud's billows from its history, as a texture for the UVs of `FillCloud`.
    #[derive(Component)]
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
