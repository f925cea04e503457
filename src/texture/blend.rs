//! Textures made from other textures.

use bevy::math::{Vec2, Vec3, Vec4};
use bevy::reflect::Reflect;

use super::{Texture, TexturePoint};

/// How a layer's colour acts on the colour under it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
pub enum BlendMode {
    /// Covers it.
    #[default]
    Mix,
    /// Adds to it.
    Add,
    /// Is taken from it.
    Subtract,
    /// Multiplies it, which darkens.
    Multiply,
    /// Multiplies its distance from white, which lightens.
    Screen,
    /// Keeps the lesser of each component.
    Darken,
    /// Keeps the greater of each component.
    Lighten,
}

impl BlendMode {
    /// `layer` over `base`, as far as `amount` and the layer's alpha say.
    pub(crate) fn apply(self, base: Vec4, layer: Vec4, amount: f32) -> Vec4 {
        let (under, over) = (base.truncate(), layer.truncate());
        let blended: Vec3 = match self {
            Self::Mix => over,
            Self::Add => under + over,
            Self::Subtract => under - over,
            Self::Multiply => under * over,
            Self::Screen => 1.0 - (1.0 - under) * (1.0 - over),
            Self::Darken => under.min(over),
            Self::Lighten => under.max(over),
        };
        base.lerp(blended.extend(1.0), amount * layer.w)
    }
}

/// The tangent-space normals of a relief in which white stands `depth` UV units above black.
pub(crate) fn normal_map(height: &Texture, depth: f32) -> Texture {
    // An image has no slope finer than its pixels.
    let step: Vec2 = height.bitmap().map_or(Vec2::splat(1.0 / 4096.0), |bitmap| bitmap.size().as_vec2().recip());
    let relief: Texture = height.clone();
    let normals = Texture::new(move |at: TexturePoint| {
        let beside = |offset: Vec2| {
            relief.value(TexturePoint { uv: at.uv + offset, position: at.position + offset.extend(0.0), ..at })
        };
        let slope = |offset: Vec2| (beside(offset) - beside(-offset)) / (2.0 * offset.length()) * depth;
        encode_slope(Vec2::new(slope(step * Vec2::X), slope(step * Vec2::Y)))
    });
    normals.made_of([height])
}

/// The colour that a normal map has where the height rises by `slope` along U and V.
pub(crate) fn encode_slope(slope: Vec2) -> Vec4 {
    // V runs down the image, and green points up it.
    (0.5 + Vec3::new(-slope.x, slope.y, 1.0).normalize_or(Vec3::Z) / 2.0).extend(1.0)
}
