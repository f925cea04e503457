//! The maps of glTF materials as [`Bitmap`]s.

use std::borrow::Cow;
use std::collections::BTreeMap;

use bevy_math::Vec2;
use kiln_core::texture::{Bitmap, Placement};

use super::arrays::UV_SETS;
use super::buffers::Buffers;
use super::document::{fetch, file_name};
use super::samplers;
use super::schema::{Image, Map, Root, Sampler, Texture, UvTransform, Whole};
use crate::import::Import;

/// The file that a map reads, if its image is one.
pub(super) fn file_of(map: &Map, root: &Root) -> Option<String> {
    file_name(root.images.get(image_of(root.textures.get(map.index.index())?)?.index())?.uri.as_ref()?)
}

/// A WebP image stands beside another only to be smaller.
fn image_of(texture: &Texture) -> Option<Whole> {
    texture.source.or(texture.extensions.webp.source)
}

/// Decodes each image once.
pub(super) struct Textures<'a, 'b> {
    buffers: &'a Buffers<'a>,
    pub import: &'a mut Import<'b>,
    bitmaps: BTreeMap<Whole, Option<Bitmap>>,
}

impl<'a, 'b> Textures<'a, 'b> {
    pub fn new(buffers: &'a Buffers<'a>, import: &'a mut Import<'b>) -> Self {
        Self { buffers, import, bitmaps: BTreeMap::new() }
    }

    /// The map as sRGB. A model is still of use without it, so a failure is only a warning.
    pub fn get(&mut self, map: Option<&Map>) -> Option<Bitmap> {
        let (map, root) = (map?, self.buffers.root);
        let mut left_out = |cause: String| self.import.warn(format_args!("texture {} is left out: {cause}", map.index));
        let texture: &Texture = map.index.of(&root.textures, "texture").map_err(&mut left_out).ok()?;
        let image: Whole =
            image_of(texture).ok_or("it has no PNG, JPEG or WebP image".to_owned()).map_err(&mut left_out).ok()?;
        let placement: Placement = placement(map).map_err(left_out).ok()?;
        let sampler: Option<&Sampler> = texture.sampler.and_then(|index: Whole| root.samplers.get(index.index()));
        let bitmap = self.bitmaps.entry(image).or_insert_with(|| decode(image, self.buffers, self.import));
        Some(bitmap.as_ref()?.with_sampling(samplers::read(sampler.unwrap_or(&Sampler::default()), placement)))
    }
}

fn placement(map: &Map) -> Result<Placement, String> {
    let UvTransform { offset, rotation, scale, tex_coord } = map.extensions.transform;
    let (set, scale) = (tex_coord.unwrap_or(map.tex_coord) as u32, scale.map_or(Vec2::ONE, Vec2::from));
    let placement = Placement { channel: set, scale, rotation, offset: offset.into() };
    match placement.transform().is_finite() {
        _ if set as usize >= UV_SETS => Err(format!("it uses UV set {set}")),
        true => Ok(placement),
        false => Err("its transform is not finite".to_owned()),
    }
}

fn decode(index: Whole, buffers: &Buffers<'_>, import: &mut Import<'_>) -> Option<Bitmap> {
    let image: Option<&Image> = buffers.root.images.get(index.index());
    let bytes: Result<Cow<'_, [u8]>, String> = match image {
        Some(Image { buffer_view: Some(view), .. }) => buffers.view(*view).map(|(bytes, _)| Cow::Borrowed(bytes)),
        Some(Image { uri: Some(uri), .. }) => fetch(uri, import),
        _ => Err("it has no image".to_owned()),
    };
    let name: Option<String> = image.and_then(|image: &Image| file_name(image.uri.as_ref()?));
    import.texture(&name.unwrap_or_else(|| format!("images[{index}]")), bytes.as_deref().map_err(String::clone))
}
