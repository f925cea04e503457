use bevy::ecs::component::Component;

use crate::texture::{Encoding, Texture};
use crate::{Context, KilnNode, NodeError, Source, parameters};

parameters! {
    /// A texture from a PNG or JPEG file, or from a `Handle<Image>`. It repeats in both directions.
    #[derive(Component)]
    pub struct Image {
        /// The file or handle.
        source: Source = Source::default(),
        /// Whether the pixels are data, such as heights or normals, and not sRGB colours.
        linear: bool = false,
    }
}

impl KilnNode for Image {
    type Output = Texture;
    const NAME: &'static str = "Image";
    const CATEGORY: &'static str = "Textures";

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let texture: &Texture = cx.file(&self.source)?;
        Ok(match texture.bitmap() {
            Some(bitmap) if self.linear => Texture::new(bitmap.reinterpreted(Encoding::Linear)),
            _ => texture.clone(),
        })
    }
}
