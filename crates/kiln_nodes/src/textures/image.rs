use bevy_ecs::component::Component;
use bevy_math::Vec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::parameters;
use kiln_core::texture::{Bitmap, Encoding, Filter, Placement, Sampling, Texture, Wrap};
use kiln_graph::{Context, KilnNode, Source};

parameters! {
    /// A texture from a PNG, JPEG, WebP or TGA file, or from a `Handle<Image>`. A photograph is turned upright.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::image"]
    pub struct Image {
        /// The file or handle.
        source: Source = Source::default(),
        /// Whether the pixels are data, such as heights or normals, and not sRGB colours.
        linear: bool = false,
        /// How it is read between pixels. Pixel art wants `Nearest`.
        filter: Filter = Filter::Linear,
        /// What lies beyond the edges.
        wrap: Wrap = Wrap::Repeat,
        /// The UV channel by which a `Material` reads it.
        channel: u32 = 0 => Bounds::between(0.0, 1.0),
        /// A factor on the UVs: 4 repeats the image four times.
        uv_scale: Vec2 = Vec2::ONE,
        /// How far the UVs are then turned, in degrees.
        uv_rotation: f32 = 0.0,
        /// What is then added to them.
        uv_offset: Vec2 = Vec2::ZERO,
    }
}

impl KilnNode for Image {
    type Output = Texture;
    const NAME: &'static str = "Image";
    const CATEGORY: &'static str = "Textures";

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let texture: &Texture = cx.file(&self.source)?;
        let Self { filter, wrap, channel, uv_scale: scale, uv_rotation, uv_offset: offset, .. } = *self;
        let sampling =
            Sampling::new(filter, wrap, Placement { channel, scale, rotation: uv_rotation.to_radians(), offset });
        let encoding = |bitmap: &Bitmap| if self.linear { Encoding::Linear } else { bitmap.encoding() };
        let read = |bitmap: &Bitmap| Texture::new(bitmap.reinterpreted(encoding(bitmap)).with_sampling(sampling));
        Ok(texture.bitmap().map_or_else(|| texture.clone(), read))
    }
}
