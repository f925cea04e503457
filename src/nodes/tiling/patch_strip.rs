use bevy::ecs::component::Component;
use bevy::math::UVec2;

use crate::patches::PatchSet;
use crate::texture::{Bitmap, Encoding, Texture};
use crate::{Bounds, Context, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Reads an image as a strip of patches: triangles side by side that point up and down in turn.
    #[derive(Component)]
    pub struct PatchStrip {
        /// The number of patches.
        count: u32 = 4 => Bounds::between(1.0, 64.0),
    }
}

impl KilnNode for PatchStrip {
    type Output = PatchSet;
    const NAME: &'static str = "PatchStrip";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::required::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<PatchSet, NodeError> {
        let texture: &Texture = cx.input("texture")?;
        let size: UVec2 = texture.bitmap().map_or(UVec2::new(64 * (self.count + 1), 111), Bitmap::size);
        Ok(PatchSet::strip(texture.render(size, Encoding::Srgb, cx.job())?, self.count))
    }
}
