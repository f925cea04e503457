use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::{NoiseKind, NoiseOptions, Space, Texture};
use kiln_core::{parameters, texture};
use kiln_graph::{Clocked, Context, KilnNode};

parameters! {
    /// Random greys that vary smoothly.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::noise"]
    pub struct Noise {
        /// Its character.
        kind: NoiseKind = NoiseKind::Fbm,
        /// Picks the pattern.
        seed: u32 = 0,
        /// What the noise is a function of. `Flat` is 2D noise, and the others are 3D.
        space: Space = Space::Solid,
        /// The largest features per unit.
        frequency: f32 = 2.0 => Bounds::POSITIVE,
        /// The layers of ever finer detail.
        octaves: u32 = 4 => Bounds::between(1.0, 16.0),
        /// The frequency of each layer relative to the one before.
        lacunarity: f32 = 2.0 => Bounds::between(1.0, 16.0),
        /// The strength of each layer relative to the one before.
        gain: f32 = 0.5 => Bounds::UNIT,
        /// Whether it repeats after one unit. Frequencies are then rounded to whole numbers.
        tileable: bool = false,
        /// What is added to the position, and its X and Y to the UV. On a `Globe`, X turns the pattern about the poles
        /// and Y moves it through them. Bind it to the time to make the pattern drift.
        offset: Vec3 = Vec3::ZERO,
    }
}

impl KilnNode for Noise {
    type Output = Texture;
    const NAME: &'static str = "Noise";
    const CATEGORY: &'static str = "Textures";

    fn evaluate(&self, _: &Context) -> Result<Texture, NodeError> {
        let Self { kind, seed, space, frequency, octaves, lacunarity, gain, tileable, offset } = *self;
        if tileable && kind == NoiseKind::Simplex {
            return Err(NodeError::parameter(
                "tileable",
                "cannot be set for `Simplex` noise, which has no square grid; use `Fbm`",
            ));
        }
        let options = NoiseOptions { kind, seed, space, frequency, octaves, lacunarity, gain, tileable, offset };
        Ok(texture::Noise::new(options).into())
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.drifting(&Self { offset: Vec3::ZERO, ..self.clone() }.evaluate(cx)?, self.offset)
    }
}
