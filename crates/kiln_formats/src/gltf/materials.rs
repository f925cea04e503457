//! glTF materials as [`Surface`]s.

use std::sync::Arc;

use bevy_color::{ColorToComponents, LinearRgba};
use bevy_math::{Vec3, Vec4};
use kiln_core::texture::{Bitmap, Encoding, Surface, Transparency};

use super::buffers::Buffers;
use super::schema::{Map, Material, Pbr, Root, Whole};
use super::textures::Textures;
use super::{glossy, optics, textures};
use crate::import::Import;

/// The images of these materials that are files of their own.
pub(super) fn image_files(root: &Root, slots: &[Option<Whole>]) -> impl Iterator<Item = String> {
    let maps = |material: &Material| {
        let Material { pbr_metallic_roughness: pbr, normal_texture, occlusion_texture, emissive_texture, .. } =
            material;
        let [first, second] = match &material.extensions.glossy {
            Some(own) => [&own.diffuse_texture, &own.specular_glossiness_texture],
            None => [&pbr.base_color_texture, &pbr.metallic_roughness_texture],
        };
        [first, second, normal_texture, occlusion_texture, emissive_texture]
            .map(|map| textures::file_of(map.as_ref()?, root))
    };
    slots.iter().flatten().filter_map(|index: &Whole| root.materials.get(index.index())).flat_map(maps).flatten()
}

/// The material of each slot, or no table if no primitive has one.
pub(super) fn surfaces(
    slots: &[Option<Whole>],
    buffers: &Buffers<'_>,
    import: &mut Import<'_>,
) -> Result<Vec<Option<Arc<Surface>>>, String> {
    let mut textures = Textures::new(buffers, import);
    let mut surfaces: Vec<Option<Arc<Surface>>> = Vec::new();
    for (slot, index) in slots.iter().enumerate() {
        let Some(index) = *index else { continue };
        let material: &Material = index.of(&buffers.root.materials, "material")?;
        let mut surface: Surface = surface(material, &mut textures);
        let name: String = material.name.as_ref().map_or(index.to_string(), |name: &String| format!("`{name}`"));
        for loss in optics::read(&material.extensions.others, &mut surface) {
            textures.import.warn(format_args!("material {name} is without its `{loss}`"));
        }
        if !(surface.emissive.to_vec4() * surface.normal_strength).is_finite() {
            return Err(format!("material {name} has a number that is not finite"));
        }
        surfaces.resize(slots.len(), None);
        surfaces[slot] = Some(Arc::new(surface));
    }
    Ok(surfaces)
}

/// A factor that was to be scaled down by a map that is lost takes a harmless value, so that the model stays visible.
fn surface(material: &Material, textures: &mut Textures<'_, '_>) -> Surface {
    let mut data =
        |map: &Option<Map>| textures.get(map.as_ref()).map(|map: Bitmap| map.reinterpreted(Encoding::Linear));
    let strength = |map: &Option<Map>| map.as_ref().and_then(|map: &Map| map.scale.or(map.strength)).unwrap_or(1.0);
    let transparency: Transparency = match material.alpha_mode.as_str() {
        "MASK" => Transparency::Cutout,
        "BLEND" => Transparency::Blend,
        _ => Transparency::Opaque,
    };
    let mut surface = Surface {
        label: material.name.clone().unwrap_or_default(),
        transparency,
        cutoff: material.alpha_cutoff.filter(|_| transparency == Transparency::Cutout).unwrap_or(0.5).clamp(0.0, 2.0),
        double_sided: material.double_sided,
        normal_map: data(&material.normal_texture),
        normal_strength: strength(&material.normal_texture),
        occlusion_map: data(&material.occlusion_texture),
        occlusion_strength: strength(&material.occlusion_texture).clamp(0.0, 1.0),
        emissive_map: textures.get(material.emissive_texture.as_ref()),
        ..Surface::default()
    };
    if surface.emissive_map.is_some() == material.emissive_texture.is_some() {
        surface.emissive = LinearRgba::from_vec3(Vec3::from(material.emissive_factor));
    }
    if let Some(own) = &material.extensions.glossy {
        glossy::convert(own, textures, &mut surface);
        return surface;
    }
    let pbr: &Pbr = &material.pbr_metallic_roughness;
    let factors = pbr.base_color_factor.map_or(Vec4::ONE, Vec4::from).clamp(Vec4::ZERO, Vec4::ONE);
    (surface.color, surface.color_map) =
        (LinearRgba::from_vec4(factors), textures.get(pbr.base_color_texture.as_ref()));
    let map: Option<Bitmap> = textures.get(pbr.metallic_roughness_texture.as_ref());
    if map.is_some() == pbr.metallic_roughness_texture.is_some() {
        let unit = |factor: Option<f32>| factor.unwrap_or(1.0).clamp(0.0, 1.0);
        (surface.metallic, surface.roughness) = (unit(pbr.metallic_factor), unit(pbr.roughness_factor));
    }
    Surface { metallic_roughness_map: map.map(|map: Bitmap| map.reinterpreted(Encoding::Linear)), ..surface }
}
