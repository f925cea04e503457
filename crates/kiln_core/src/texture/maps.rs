//! Rendering textures into the maps of a material.

use bevy_math::{UVec2, Vec4};

use super::{Bitmap, Encoding, InRuns, Run, Sampling, Texture, TexturePoint, brightness};
use crate::base::{Job, NodeError};

/// Renders maps at `size`, except that images keep their own.
pub struct Maps<'a> {
    pub size: UVec2,
    /// Where this differs from the defaults, it replaces an image's own.
    pub sampling: Sampling,
    pub job: &'a Job,
}

type Map = Result<Option<Bitmap>, NodeError>;

impl Maps<'_> {
    /// An sRGB map, whose alpha is multiplied by the brightness of `alpha`.
    pub fn color(&self, color: Option<&Texture>, alpha: Option<&Texture>) -> Map {
        let both = |[color, mask]: [Vec4; 2]| color * Vec4::ONE.with_w(brightness(mask));
        self.render([color.cloned(), alpha.map(as_data)], alpha.map(|_| both as _), Encoding::Srgb)
    }

    /// A linear map.
    pub fn data(&self, texture: Option<&Texture>) -> Map {
        self.render([texture.map(as_data), None], None, Encoding::Linear)
    }

    /// One linear map with roughness in green and metalness in blue, as glTF has them.
    pub fn metallic_roughness(&self, metallic: Option<&Texture>, roughness: Option<&Texture>) -> Map {
        let both = |[metallic, roughness]: [Vec4; 2]| Vec4::new(1.0, brightness(roughness), brightness(metallic), 1.0);
        self.render([metallic.map(as_data), roughness.map(as_data)], Some(both), Encoding::Linear)
    }

    /// Renders what `merge` makes of the sources, or else the first, at a size that does justice to each.
    ///
    /// Images that are all laid alike are merged pixel by pixel, and the map is then laid as they were.
    fn render(&self, sources: [Option<Texture>; 2], merge: Option<fn([Vec4; 2]) -> Vec4>, encoding: Encoding) -> Map {
        let images = || sources.iter().flatten().map(Texture::bitmap);
        let Some(first) = images().next() else { return Ok(None) };
        let size: UVec2 = images().map(|image| image.map_or(self.size, Bitmap::size)).fold(UVec2::ONE, UVec2::max);
        let shared: Option<Sampling> = first.map(|image: &Bitmap| *image.sampling());
        let shared: Option<Sampling> =
            shared.filter(|own| images().all(|image| image.map(Bitmap::sampling) == Some(own)));
        let unmoved = |source: Texture| match source.bitmap().zip(shared).filter(|(_, own)| own.placement.moves()) {
            Some((image, own)) => Texture::new(image.with_sampling(Sampling { placement: Default::default(), ..own })),
            None => source,
        };
        let texture: Texture = match (sources.map(|source: Option<Texture>| source.map(unmoved)), merge) {
            ([Some(only), _], None) => only,
            (both, merge) => Texture::new(InRuns(move |points: &[TexturePoint], values: &mut [Vec4]| {
                let [first, second] = both.each_ref().map(|own| own.as_ref().map(|own: &Texture| own.samples(points)));
                for (index, value) in values.iter_mut().enumerate() {
                    let color = |run: &Option<Run<Vec4>>| run.as_ref().map_or(Vec4::ONE, |own| own[index]);
                    *value = merge.map_or(color(&first), |merge| merge([color(&first), color(&second)]));
                }
            })),
        };
        let sampling: Sampling = shared.unwrap_or_default().overridden_by(self.sampling);
        Ok(Some(texture.render(size, encoding, self.job)?.with_sampling(sampling)))
    }
}

/// A texture whose bytes, if it is an image, are taken as they are. Artists store data that way.
pub fn as_data(texture: &Texture) -> Texture {
    texture.bitmap().map_or_else(|| texture.clone(), |bitmap| Texture::new(bitmap.reinterpreted(Encoding::Linear)))
}
