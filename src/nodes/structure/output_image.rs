use bevy::ecs::component::Component;
use bevy::math::UVec2;

use crate::texture::{Encoding, Texture};
use crate::{Bounds, Context, KilnNode, NodeError, Port, Product, parameters};

parameters! {
    /// Hands a texture to the game as an `Image` with mipmaps. It has the name of this step, or else of its chain.
    #[derive(Component)]
    pub struct OutputImage {
        /// Its width and height in pixels.
        size: UVec2 = UVec2::splat(512) => Bounds::resolution(1),
        /// Whether the pixels are data, such as heights or normals, and not sRGB colours.
        linear: bool = false,
    }
}

impl KilnNode for OutputImage {
    type Output = Product;
    const NAME: &'static str = "OutputImage";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::required::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<Product, NodeError> {
        let encoding: Encoding = if self.linear { Encoding::Linear } else { Encoding::Srgb };
        cx.input::<Texture>("texture")?.render(self.size, encoding, cx.job()).map(Product::Image)
    }
}
