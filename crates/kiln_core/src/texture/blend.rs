//! Textures made from other textures.

use bevy_math::{Vec2, Vec3, Vec4};
use bevy_reflect::Reflect;

use super::{InRuns, Run, Texture, TexturePoint, brightness};

/// How a layer's colour acts on the colour under it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::texture::blend"]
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
    #[doc(hidden)]
    pub fn apply(self, base: Vec4, layer: Vec4, amount: f32) -> Vec4 {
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
pub fn normal_map(height: &Texture, depth: f32) -> Texture {
    // An image has no slope finer than its pixels.
    let step: Vec2 = height.bitmap().map_or(Vec2::splat(1.0 / 4096.0), |bitmap| bitmap.size().as_vec2().recip());
    let relief: Texture = height.clone();
    let normals = Texture::new(InRuns(move |points: &[TexturePoint], values: &mut [Vec4]| {
        let beside = |offset: Vec2| {
            let moved = |at: &TexturePoint| TexturePoint {
                uv: at.uv + offset,
                position: at.position + offset.extend(0.0),
                ..*at
            };
            relief.samples(&points.iter().map(moved).collect::<Run<TexturePoint>>())
        };
        let [right, left, down, up] =
            [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y].map(|side: Vec2| beside(step * side));
        for (index, value) in values.iter_mut().enumerate() {
            let rise = |to: &[Vec4], from: &[Vec4]| brightness(to[index]) - brightness(from[index]);
            *value = encode_slope(Vec2::new(rise(&right, &left), rise(&down, &up)) / (2.0 * step) * depth);
        }
    }));
    normals.made_of([height])
}

/// The colour that a normal map has where the height rises by `slope` along U and V.
#[inline]
pub fn encode_slope(slope: Vec2) -> Vec4 {
    // V runs down the image, and green points up it.
    (0.5 + Vec3::new(-slope.x, slope.y, 1.0).normalize_or(Vec3::Z) / 2.0).extend(1.0)
}
