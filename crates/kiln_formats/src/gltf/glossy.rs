//! Specular-glossiness materials as metallic-roughness ones.

use bevy_color::{ColorToComponents, LinearRgba};
use bevy_math::{UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};
use kiln_core::texture::{Bitmap, Encoding, Surface};

use super::schema::Glossy;
use super::textures::Textures;

/// The share of light that a dielectric reflects head on.
const DIELECTRIC: f32 = 0.04;

pub(super) fn convert(material: &Glossy, textures: &mut Textures<'_, '_>, surface: &mut Surface) {
    let unit = |factor: Vec4| factor.clamp(Vec4::ZERO, Vec4::ONE);
    let diffuse: Vec4 = unit(material.diffuse_factor.map_or(Vec4::ONE, Vec4::from));
    let specular: Vec4 =
        unit(material.specular_factor.map_or(Vec3::ONE, Vec3::from).extend(material.glossiness_factor.unwrap_or(1.0)));
    let (paint, shine) =
        (textures.get(material.diffuse_texture.as_ref()), textures.get(material.specular_glossiness_texture.as_ref()));
    let size: UVec2 = paint.iter().chain(&shine).map(Bitmap::size).fold(UVec2::ONE, UVec2::max);
    let Some(shine) = shine.filter(|_| textures.import.spend_pixels(2 * size.as_u64vec2().element_product())) else {
        // Exporters leave the factor at its default of 1 beside a painted map, and do not mean a mirror.
        let is_painted: bool = material.diffuse_texture.is_some() && diffuse.xyz() != Vec3::ZERO;
        let (color, metallic) = if is_painted { (diffuse, 0.0) } else { solve(diffuse, specular.xyz()) };
        let roughness: f32 = if material.specular_glossiness_texture.is_some() { 0.5 } else { 1.0 - specular.w };
        (surface.color, surface.metallic, surface.roughness) = (LinearRgba::from_vec4(color), metallic, roughness);
        surface.color_map = paint.filter(|_| is_painted);
        return;
    };
    let sampling = *paint.as_ref().unwrap_or(&shine).sampling();
    if sampling.placement != shine.sampling().placement {
        textures.import.warn("a specular map is placed as the diffuse map is, and not by its own UVs");
    }
    let at = |uv: Vec2| {
        let shine: Vec4 = specular * shine.sample(uv);
        (solve(diffuse * paint.as_ref().map_or(Vec4::ONE, |map: &Bitmap| map.sample(uv)), shine.xyz()), 1.0 - shine.w)
    };
    let factors = |uv: Vec2| {
        let ((_, metallic), roughness) = at(uv);
        Vec4::new(1.0, roughness, metallic, 1.0)
    };
    surface.color_map = Some(Bitmap::from_uv(size, Encoding::Srgb, |uv: Vec2| at(uv).0.0).with_sampling(sampling));
    surface.metallic_roughness_map = Some(Bitmap::from_uv(size, Encoding::Linear, factors).with_sampling(sampling));
    (surface.metallic, surface.roughness) = (1.0, 1.0);
}

/// The base colour and the metalness that scatter and reflect as much light as these two colours do.
///
/// With metalness `m`, a base `b` scatters `b (1 - DIELECTRIC) (1 - m)` and reflects `DIELECTRIC (1 - m) + b m`.
/// Eliminating `b` leaves a quadratic in `m`.
fn solve(diffuse: Vec4, specular: Vec3) -> (Vec4, f32) {
    let scattered: Vec3 = diffuse.xyz() * (1.0 - specular.max_element()) / (1.0 - DIELECTRIC);
    let (linear, constant) =
        (scattered.max_element() + specular.max_element() - 2.0 * DIELECTRIC, DIELECTRIC - specular.max_element());
    let root: f32 = ((linear * linear - 4.0 * DIELECTRIC * constant).max(0.0).sqrt() - linear) / (2.0 * DIELECTRIC);
    let metallic: f32 = if constant < 0.0 { root.clamp(0.0, 1.0) } else { 0.0 };
    // Adding both equations weighs each by how much it knows of the base.
    let base: Vec3 = scattered + if metallic > 0.0 { specular - DIELECTRIC * (1.0 - metallic) } else { Vec3::ZERO };
    (base.clamp(Vec3::ZERO, Vec3::ONE).extend(diffuse.w), metallic)
}
