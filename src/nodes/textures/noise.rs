use bevy::ecs::component::Component;

use crate::texture::{self, NoiseOptions};
use crate::texture::{Space, Texture};
use crate::{Bounds, Context, KilnNode, NodeError, parameters};

parameters! {
    /// Random greys that vary smoothly.
    #[derive(Component)]
    pub struct Noise {
        /// Picks the pattern.
        seed: u32 = 0,
        /// What the noise is a function of.
        space: Space = Space::Solid,
        /// The largest features per unit.
        frequency: f32 = 2.0 => Bounds::POSITIVE,
        /// The layers of ever finer detail.
        octaves: u32 = 4 => Bounds::between(1.0, 16.0),
        /// The strength of each layer relative to the one before.
        gain: f32 = 0.5 => Bounds::UNIT,
    }
}

impl KilnNode for Noise {
    type Output = Texture;
    const NAME: &'static str = "Noise";
    const CATEGORY: &'static str = "Textures";

    fn evaluate(&self, _: &Context) -> Result<Texture, NodeError> {
        let Self { seed, space, frequency, octaves, gain } = *self;
        Ok(Texture::new(texture::Noise::new(NoiseOptions { seed, space, frequency, octaves, gain })))
    }
}
