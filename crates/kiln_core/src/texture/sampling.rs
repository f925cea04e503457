//! How an image is laid on a surface and read between its pixels.

use bevy_math::{Affine2, Mat2, Vec2};
use bevy_reflect::Reflect;
use serde::{Deserialize, Serialize};

use crate::base::math;
use crate::mesh::VertexBuffers;

/// How an image is read between its pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_kiln::texture::sampling"]
pub enum Filter {
    /// Neighbouring pixels blend.
    #[default]
    Linear,
    /// Each pixel is a sharp square, as in pixel art.
    Nearest,
}

/// What lies beyond the edges of an image.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_kiln::texture::sampling"]
pub enum Wrap {
    /// The image again.
    #[default]
    Repeat,
    /// The image again, every other time mirrored.
    Mirror,
    /// Its outermost pixels.
    Clamp,
}

impl Wrap {
    /// Where between 0 and 1 a coordinate reads.
    #[inline]
    pub(super) fn fold(self, at: f32) -> f32 {
        match self {
            Self::Repeat => at - math::floor(at),
            Self::Mirror => 1.0 - (at.rem_euclid(2.0) - 1.0).abs(),
            Self::Clamp => at.clamp(0.0, 1.0),
        }
    }
}

/// Which UVs read an image, and how they are moved first: scaled, then turned, then offset.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    pub channel: u32,
    pub scale: Vec2,
    /// In radians, anticlockwise as the image is seen.
    pub rotation: f32,
    pub offset: Vec2,
}

impl Default for Placement {
    fn default() -> Self {
        Self { channel: 0, scale: Vec2::ONE, rotation: 0.0, offset: Vec2::ZERO }
    }
}

impl Placement {
    #[inline]
    pub fn moves(&self) -> bool {
        *self != Self { channel: self.channel, ..Self::default() }
    }

    pub fn transform(&self) -> Affine2 {
        let Vec2 { x: cosine, y: sine } = math::circle_point(f64::from(self.rotation) / std::f64::consts::TAU);
        let matrix = Mat2::from_cols(Vec2::new(cosine, -sine) * self.scale.x, Vec2::new(sine, cosine) * self.scale.y);
        Affine2::from_mat2_translation(matrix, self.offset)
    }

    /// Where each vertex reads the image. A channel that is missing counts as zeros.
    pub fn uvs(&self, faces: &VertexBuffers) -> Vec<Vec2> {
        let channel: Option<&Vec<Vec2>> = faces.uvs.get(self.channel as usize);
        let transform: Option<Affine2> = self.moves().then(|| self.transform());
        let uvs = (0..faces.positions.len()).map(|vertex: usize| channel.map_or(Vec2::ZERO, |uvs| uvs[vertex]));
        uvs.map(|uv: Vec2| transform.map_or(uv, |own: Affine2| own.transform_point2(uv))).collect()
    }

    /// Where a UV reads the image.
    #[inline]
    pub fn apply(&self, uv: Vec2) -> Vec2 {
        if self.moves() { self.transform().transform_point2(uv) } else { uv }
    }
}

/// All that a glTF file can say of how a map is read.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sampling {
    pub filter: Filter,
    /// The filter where pixels are smaller than the screen's, and the one between mipmaps if those are used.
    pub far_filter: Filter,
    pub mipmaps: Option<Filter>,
    /// Along U and along V.
    pub wrap: [Wrap; 2],
    pub placement: Placement,
}

impl Default for Sampling {
    fn default() -> Self {
        Self::new(Filter::Linear, Wrap::Repeat, Placement::default())
    }
}

impl Sampling {
    pub fn new(filter: Filter, wrap: Wrap, placement: Placement) -> Self {
        Self { filter, far_filter: filter, mipmaps: Some(Filter::Linear), wrap: [wrap; 2], placement }
    }

    /// These settings, but for those that `other` has changed from their defaults.
    pub fn overridden_by(self, other: Self) -> Self {
        let filters: Self = if other.filter == Filter::Linear { self } else { other };
        let moved: Placement = if other.placement.moves() { other.placement } else { self.placement };
        Self {
            wrap: if other.wrap == [Wrap::Repeat; 2] { self.wrap } else { other.wrap },
            placement: Placement { channel: self.placement.channel.max(other.placement.channel), ..moved },
            ..filters
        }
    }

    /// A hash that is 0 for the defaults.
    pub(super) fn fingerprint(&self) -> u128 {
        if *self == Self::default() { 0 } else { xxhash_rust::xxh3::xxh3_128(format!("{self:?}").as_bytes()) }
    }
}
