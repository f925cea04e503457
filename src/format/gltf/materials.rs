//! glTF materials as [`Surface`]s.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::color::LinearRgba;
use gltf::json::extensions::material::Material as Extensions;
use gltf::json::material::{AlphaMode, PbrMetallicRoughness};
use gltf::json::texture::Info;
use gltf::json::validation::Checked;
use gltf::json::{Image, Index, Material, Root, Texture};

use super::document::{Buffers, fetch, file_name, item};
use crate::format::source::Import;
use crate::texture::{Bitmap, Encoding, Surface, Transparency};

/// A texture and the UV set with which it is sampled.
type Map = (Index<Texture>, u32);

/// The images of these materials that are files of their own.
pub(super) fn image_files(root: &Root, slots: &[Option<Index<Material>>]) -> impl Iterator<Item = String> {
    let materials = slots.iter().flatten().filter_map(|&index: &Index<Material>| root.get(index));
    let textures = materials.flat_map(maps).flatten().filter_map(|(texture, _)| root.get(texture));
    let images: BTreeMap<usize, &Image> =
        textures.filter_map(|texture: &Texture| Some((texture.source.value(), root.get(texture.source)?))).collect();
    images.into_values().filter_map(|image: &Image| file_name(image.uri.as_ref()?))
}

/// The material of each slot, or no table if no primitive has one. Each image is decoded once.
pub(super) fn surfaces(
    slots: &[Option<Index<Material>>],
    buffers: &Buffers<'_>,
    import: &mut Import<'_>,
) -> Result<Vec<Option<Arc<Surface>>>, String> {
    let mut bitmaps: BTreeMap<usize, Option<Bitmap>> = BTreeMap::new();
    let mut bitmap = |(texture, uv_set): Map| {
        if uv_set != 0 {
            import.warn(format_args!("texture {texture} is left out: it uses UV set {uv_set}"));
            return None;
        }
        let texture: &Texture =
            item(&buffers.root.textures, texture, "texture").map_err(|cause| import.warn(cause)).ok()?;
        bitmaps.entry(texture.source.value()).or_insert_with(|| decode(texture.source, buffers, import)).clone()
    };
    let mut surfaces: Vec<Option<Arc<Surface>>> = Vec::new();
    for (slot, index) in slots.iter().enumerate() {
        let Some(index) = *index else { continue };
        let material: &Material = item(&buffers.root.materials, index, "material")?;
        let surface: Surface = surface(material, maps(material).map(|map: Option<Map>| bitmap(map?)))
            .ok_or_else(|| format!("material {index} has a number that is not finite"))?;
        surfaces.resize(slots.len(), None);
        surfaces[slot] = Some(Arc::new(surface));
    }
    Ok(surfaces)
}

/// The colour, emissive, normal, metallic-roughness and occlusion maps.
fn maps(material: &Material) -> [Option<Map>; 5] {
    let plain = |info: &Option<Info>| info.as_ref().map(|info: &Info| (info.index, info.tex_coord));
    [
        plain(&material.pbr_metallic_roughness.base_color_texture),
        plain(&material.emissive_texture),
        material.normal_texture.as_ref().map(|info| (info.index, info.tex_coord)),
        plain(&material.pbr_metallic_roughness.metallic_roughness_texture),
        material.occlusion_texture.as_ref().map(|info| (info.index, info.tex_coord)),
    ]
}

fn decode(index: Index<Image>, buffers: &Buffers<'_>, import: &mut Import<'_>) -> Option<Bitmap> {
    let image: Option<&Image> = buffers.root.get(index);
    let bytes: Result<Cow<'_, [u8]>, String> = match image {
        Some(Image { buffer_view: Some(view), .. }) => buffers.view(*view).map(|(bytes, _)| Cow::Borrowed(bytes)),
        Some(Image { uri: Some(uri), .. }) => fetch(uri, import),
        _ => Err("it has no image".to_owned()),
    };
    let name: Option<String> = image.and_then(|image: &Image| file_name(image.uri.as_ref()?));
    import.texture(&name.unwrap_or_else(|| format!("images[{index}]")), bytes.as_deref().map_err(String::clone))
}

/// The surface with these [`maps`], or `None` if a factor is not finite.
fn surface(material: &Material, maps: [Option<Bitmap>; 5]) -> Option<Surface> {
    let [color_map, emissive_map, normal_map, metallic_roughness_map, occlusion_map] = maps;
    let linear = |map: Option<Bitmap>| map.map(|map: Bitmap| map.reinterpreted(Encoding::Linear));
    let factors: &PbrMetallicRoughness = &material.pbr_metallic_roughness;
    let extensions: Option<&Extensions> = material.extensions.as_ref();
    let strength: f32 = (extensions.and_then(|extensions: &Extensions| extensions.emissive_strength.as_ref()))
        .map_or(1.0, |extension| extension.emissive_strength.0);
    let [red, green, blue, alpha] = factors.base_color_factor.0.map(|part: f32| part.clamp(0.0, 1.0));
    let glow: [f32; 3] = material.emissive_factor.0.map(|part: f32| part * strength);
    if !glow.iter().all(|part: &f32| part.is_finite()) {
        return None;
    }
    let plain = Surface {
        color: LinearRgba::new(red, green, blue, alpha),
        metallic: factors.metallic_factor.0.clamp(0.0, 1.0),
        roughness: factors.roughness_factor.0.clamp(0.0, 1.0),
        emissive: LinearRgba::rgb(glow[0], glow[1], glow[2]),
        transparency: match material.alpha_mode {
            Checked::Valid(AlphaMode::Mask) => Transparency::Cutout,
            Checked::Valid(AlphaMode::Blend) => Transparency::Blend,
            _ => Transparency::Opaque,
        },
        double_sided: material.double_sided,
        unlit: extensions.is_some_and(|extensions: &Extensions| extensions.unlit.is_some()),
        ..Surface::default()
    };
    Some(Surface {
        color_map,
        emissive_map,
        normal_map: linear(normal_map),
        metallic_roughness_map: linear(metallic_roughness_map),
        occlusion_map: linear(occlusion_map),
        ..plain
    })
}
