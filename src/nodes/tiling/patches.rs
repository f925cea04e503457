use bevy::ecs::component::Component;

use crate::patches::{self, GenerateOptions, PatchSet};
use crate::texture::Texture;
use crate::{Bounds, Context, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Cuts a set of patches from a texture, which match along every edge.
    #[derive(Component)]
    pub struct Patches {
        /// The number of patches.
        count: u32 = 4 => Bounds::between(1.0, 64.0),
        /// The pixels across one patch and its margin.
        resolution: u32 = 128 => Bounds::at_least(8.0),
        /// How much of the texture one side of a patch spans.
        scale: f32 = 1.0 => Bounds::POSITIVE,
        /// Picks the pieces of the texture.
        seed: u32 = 0,
    }
}

impl KilnNode for Patches {
    type Output = PatchSet;
    const NAME: &'static str = "Patches";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::required::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<PatchSet, NodeError> {
        let Self { count, resolution, scale, seed } = *self;
        patches::generate(cx.input("texture")?, &GenerateOptions { count, resolution, scale, seed }, cx.job())
    }
}
