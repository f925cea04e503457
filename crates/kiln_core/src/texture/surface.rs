//! Materials, described without a renderer.

use bevy_color::LinearRgba;
use bevy_math::{Vec3, Vec4};
use bevy_reflect::Reflect;
use serde::{Deserialize, Serialize};

use super::{Bitmap, Placement};

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[type_path = "bevy_kiln::texture::surface"]
pub enum Transparency {
    /// Alpha is ignored.
    #[default]
    Opaque,
    /// Alpha under the cutoff leaves a hole.
    Cutout,
    /// The surface is blended with what lies behind it.
    Blend,
}

/// How a surface answers to light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Shading {
    /// Physically, as a `StandardMaterial` does.
    #[default]
    Physical,
    /// In flat bands of brightness.
    Toon {
        /// The number of bands.
        bands: u32,
        /// The brightness of the darkest band.
        shadow: f32,
    },
    /// Like vapour, through which light spreads.
    Cloud {
        /// How far the light reaches round to the far side, from 0 to 1.
        wrap: f32,
        /// The brightness of the silhouette.
        rim: f32,
        /// The colour where the light does not reach.
        #[serde(with = "StoredColor")]
        shade: LinearRgba,
    },
    /// As a volume in place of a solid cloud's mesh.
    Vapour {
        /// A factor on how soon it hides what is behind it.
        density: f32,
        /// How far its edge is torn, from 0 to 1.
        wisps: f32,
        /// The brightness of its edge against the sun.
        lining: f32,
        /// The colour of the light that gets deep into it.
        #[serde(with = "StoredColor")]
        shade: LinearRgba,
    },
    /// As a painting of a flat cloud, in the scene's light.
    Sunlit {
        /// The colour of the light that gets into the shade.
        #[serde(with = "StoredColor")]
        shade: LinearRgba,
    },
}

impl Shading {
    /// What serves on a mesh that is no cloud's.
    pub fn on_any_mesh(self) -> Self {
        match self {
            Self::Vapour { shade, .. } => Self::Cloud { wrap: 0.6, rim: 0.35, shade },
            other => other,
        }
    }
}

/// A line around a surface's silhouette.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    /// Its colour.
    #[serde(with = "StoredColor")]
    pub color: LinearRgba,
    /// Its width, in the mesh's units.
    pub width: f32,
}

/// How light passes through a surface and off its coat, as glTF's extensions define it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Optics {
    pub transmission: f32,
    pub diffuse_transmission: f32,
    pub ior: f32,
    pub thickness: f32,
    pub attenuation_distance: f32,
    pub attenuation_color: Vec3,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub specular: f32,
    pub specular_tint: Vec3,
    pub anisotropy: f32,
    pub anisotropy_rotation: f32,
}

impl Default for Optics {
    fn default() -> Self {
        Self {
            transmission: 0.0,
            diffuse_transmission: 0.0,
            ior: 1.5,
            thickness: 0.0,
            attenuation_distance: f32::INFINITY,
            attenuation_color: Vec3::ONE,
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            specular: 1.0,
            specular_tint: Vec3::ONE,
            anisotropy: 0.0,
            anisotropy_rotation: 0.0,
        }
    }
}

/// A metallic-roughness material, as glTF and Bevy's `StandardMaterial` define it.
///
/// Each map multiplies the factor of the same name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Surface {
    /// The base colour.
    #[serde(with = "StoredColor")]
    pub color: LinearRgba,
    /// 0 for a dielectric and 1 for a metal.
    pub metallic: f32,
    /// 0 for a mirror and 1 for a matt surface.
    pub roughness: f32,
    /// The light that the surface gives off.
    #[serde(with = "StoredColor")]
    pub emissive: LinearRgba,
    /// What alpha means.
    pub transparency: Transparency,
    /// The alpha under which a cutout has a hole.
    pub cutoff: f32,
    /// Whether the backs of faces are drawn.
    pub double_sided: bool,
    /// Whether lights are ignored.
    pub unlit: bool,
    /// How it answers to light otherwise.
    #[doc(hidden)]
    pub shading: Shading,
    /// The line around it.
    #[doc(hidden)]
    pub outline: Option<Outline>,
    /// The name under which a game may put a material of its own in this one's place; or nothing.
    pub label: String,
    /// The base colour and alpha.
    pub color_map: Option<Bitmap>,
    /// Tangent-space normals, with green pointing up the image.
    pub normal_map: Option<Bitmap>,
    /// Roughness in green and metalness in blue.
    pub metallic_roughness_map: Option<Bitmap>,
    /// The emitted colour.
    pub emissive_map: Option<Bitmap>,
    /// The share of ambient light that arrives, in red.
    pub occlusion_map: Option<Bitmap>,
    /// A factor on the slopes of the normal map.
    pub normal_strength: f32,
    /// How much of the occlusion map shows, from 0 to 1.
    pub occlusion_strength: f32,
    #[doc(hidden)]
    pub optics: Optics,
    /// The heights that decide where paint covers it, or how lit a sunlit cloud is from each side.
    #[doc(hidden)]
    pub data_map: Option<Bitmap>,
}

impl Default for Surface {
    fn default() -> Self {
        Self {
            color: LinearRgba::WHITE,
            metallic: 0.0,
            roughness: 0.5,
            emissive: LinearRgba::BLACK,
            transparency: Transparency::Opaque,
            double_sided: false,
            unlit: false,
            shading: Shading::Physical,
            outline: None,
            label: String::new(),
            color_map: None,
            normal_map: None,
            metallic_roughness_map: None,
            emissive_map: None,
            occlusion_map: None,
            cutoff: 0.5,
            normal_strength: 1.0,
            occlusion_strength: 1.0,
            optics: Optics::default(),
            data_map: None,
        }
    }
}

impl Surface {
    /// A hash of every field. The debug text serves, since a map prints its own hash.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> u128 {
        xxhash_rust::xxh3::xxh3_128(format!("{self:?}").as_bytes())
    }

    /// The maps that are present.
    #[doc(hidden)]
    pub fn maps(&self) -> impl Iterator<Item = &Bitmap> {
        [&self.color_map, &self.normal_map, &self.metallic_roughness_map, &self.emissive_map, &self.occlusion_map]
            .into_iter()
            .flatten()
    }

    /// The distinct ways in which the maps lie on a mesh.
    #[doc(hidden)]
    pub fn placements(&self) -> Vec<Placement> {
        let all = self.maps().map(|map: &Bitmap| map.sampling().placement);
        all.fold(Vec::new(), |mut distinct: Vec<Placement>, own: Placement| {
            distinct.extend((!distinct.contains(&own)).then_some(own));
            distinct
        })
    }

    #[doc(hidden)]
    pub fn needs_tangents(&self) -> bool {
        self.normal_map.is_some() || self.optics.anisotropy > 0.0
    }

    /// How the normal map lies, which is what tangents follow.
    #[doc(hidden)]
    pub fn normal_placement(&self) -> Placement {
        self.normal_map.as_ref().map(|map: &Bitmap| map.sampling().placement).unwrap_or_default()
    }

    /// The normal map with its strength worked in.
    #[doc(hidden)]
    pub fn scaled_normal_map(&self) -> Option<Bitmap> {
        let scale = Vec3::new(self.normal_strength, self.normal_strength, 1.0);
        let scaled =
            |pixel: Vec4| (((2.0 * pixel.truncate() - 1.0) * scale).normalize_or(Vec3::Z) / 2.0 + 0.5).extend(1.0);
        Some(changed(self.normal_map.as_ref()?, self.normal_strength, scaled))
    }

    /// The occlusion map with its strength worked in.
    #[doc(hidden)]
    pub fn scaled_occlusion_map(&self) -> Option<Bitmap> {
        let strength: f32 = self.occlusion_strength;
        Some(changed(self.occlusion_map.as_ref()?, strength, |pixel: Vec4| Vec4::ONE.lerp(pixel, strength)))
    }
}

/// A map with each pixel changed, unless the strength is 1.
fn changed(map: &Bitmap, strength: f32, change: impl Fn(Vec4) -> Vec4 + Sync) -> Bitmap {
    if strength == 1.0 {
        return map.clone();
    }
    Bitmap::from_fn(map.size(), map.encoding(), |x, y| change(map.texel(x.into(), y.into())))
        .with_sampling(*map.sampling())
}

/// Bevy's colours have no `Serialize` under its default features.
#[derive(Serialize, Deserialize)]
#[serde(remote = "LinearRgba")]
struct StoredColor {
    red: f32,
    green: f32,
    blue: f32,
    alpha: f32,
}
