//! Rendering textures into the maps of a material.

use bevy::math::{UVec2, Vec4};

use super::{Bitmap, Encoding, Texture, TexturePoint};
use crate::base::{Job, NodeError};

/// Renders maps at `size`, except that images keep their own.
pub(crate) struct Maps<'a> {
    pub size: UVec2,
    pub job: &'a Job,
}

type Map = Result<Option<Bitmap>, NodeError>;

impl Maps<'_> {
    /// An sRGB map, whose alpha is multiplied by the brightness of `alpha`.
    pub fn color(&self, color: Option<&Texture>, alpha: Option<&Texture>) -> Map {
        let Some(mask) = alpha.map(as_data) else { return self.render(color.cloned(), [color, None], Encoding::Srgb) };
        let tint: Option<Texture> = color.cloned();
        let both = move |at: TexturePoint| {
            tint.as_ref().map_or(Vec4::ONE, |tint| tint.sample(at)) * Vec4::ONE.with_w(mask.value(at))
        };
        self.render(Some(Texture::new(both)), [color, alpha], Encoding::Srgb)
    }

    /// A linear map.
    pub fn data(&self, texture: Option<&Texture>) -> Map {
        self.render(texture.map(as_data), [texture, None], Encoding::Linear)
    }

    /// One linear map with roughness in green and metalness in blue, as glTF has them.
    pub fn metallic_roughness(&self, metallic: Option<&Texture>, roughness: Option<&Texture>) -> Map {
        let sources: [Option<Texture>; 2] = [metallic, roughness].map(|texture| texture.map(as_data));
        let both = move |at: TexturePoint| {
            let [metallic, roughness] =
                sources.each_ref().map(|source| source.as_ref().map_or(1.0, |source| source.value(at)));
            Vec4::new(1.0, roughness, metallic, 1.0)
        };
        self.render(metallic.or(roughness).map(|_| Texture::new(both)), [metallic, roughness], Encoding::Linear)
    }

    /// Renders `texture` at a size that does justice to each of its `sources`.
    fn render(&self, texture: Option<Texture>, sources: [Option<&Texture>; 2], encoding: Encoding) -> Map {
        let sizes = sources.into_iter().flatten().map(|source| source.bitmap().map_or(self.size, Bitmap::size));
        texture.map(|texture| texture.render(sizes.fold(UVec2::ONE, UVec2::max), encoding, self.job)).transpose()
    }
}

/// A texture whose bytes, if it is an image, are taken as they are. Artists store data that way.
pub(crate) fn as_data(texture: &Texture) -> Texture {
    texture.bitmap().map_or_else(|| texture.clone(), |bitmap| Texture::new(bitmap.reinterpreted(Encoding::Linear)))
}
