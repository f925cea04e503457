use bevy_ecs::component::Component;
use bevy_math::UVec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::parameters;
use kiln_core::texture::{Encoding, Texture};
use kiln_graph::{Context, KilnNode, Port, Product};

parameters! {
    /// Hands a texture to the game as an `Image` with mipmaps. It has the name of this step, or else of its chain.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::output_image"]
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
