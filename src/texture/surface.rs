//! Materials, described without a renderer.

use bevy::color::LinearRgba;
use bevy::reflect::Reflect;

use super::Bitmap;

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
pub enum Transparency {
    /// Alpha is ignored.
    #[default]
    Opaque,
    /// Alpha under one half leaves a hole.
    Cutout,
    /// The surface is blended with what lies behind it.
    Blend,
}

/// How a surface answers to light.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Shading {
    /// Physically, as a `StandardMaterial` does.
    #[default]
    Physical,
    /// In flat bands of brightness.
    #[non_exhaustive]
    Toon {
        /// The number of bands.
        bands: u32,
        /// The brightness of the darkest band.
        shadow: f32,
    },
    /// Like vapour, through which light spreads.
    #[non_exhaustive]
    Cloud {
        /// How far the light reaches round to the far side, from 0 to 1.
        wrap: f32,
        /// The brightness of the silhouette.
        rim: f32,
        /// The colour where the light does not reach.
        shade: LinearRgba,
    },
}

/// A line around a surface's silhouette.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// Its colour.
    pub color: LinearRgba,
    /// Its width, in the mesh's units.
    pub width: f32,
}

/// A metallic-roughness material, as glTF and Bevy's `StandardMaterial` define it.
///
/// Each map multiplies the factor of the same name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// The base colour.
    pub color: LinearRgba,
    /// 0 for a dielectric and 1 for a metal.
    pub metallic: f32,
    /// 0 for a mirror and 1 for a matt surface.
    pub roughness: f32,
    /// The light that the surface gives off.
    pub emissive: LinearRgba,
    /// What alpha means.
    pub transparency: Transparency,
    /// Whether the backs of faces are drawn.
    pub double_sided: bool,
    /// Whether lights are ignored.
    pub unlit: bool,
    /// How it answers to light otherwise.
    pub shading: Shading,
    /// The line around it.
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
        }
    }
}

impl Surface {
    /// A hash of every field. The debug text serves, since a map prints its own hash.
    #[cfg(feature = "render")]
    pub(crate) fn fingerprint(&self) -> u128 {
        xxhash_rust::xxh3::xxh3_128(format!("{self:?}").as_bytes())
    }

    /// The maps that are present.
    pub(crate) fn maps(&self) -> impl Iterator<Item = &Bitmap> {
        [&self.color_map, &self.normal_map, &self.metallic_roughness_map, &self.emissive_map, &self.occlusion_map]
            .into_iter()
            .flatten()
    }
}
