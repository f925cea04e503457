//! What a name in an expression can stand for.

use std::sync::Arc;

use bevy::math::{Vec2, Vec3, Vec4};

/// A value that is the same for every element.
#[derive(Clone)]
pub(crate) enum Operand {
    /// A number, two or three of a vector, or the four of a colour in linear RGBA.
    Numbers(Vec<f64>),
    /// A text, and all the options if it is one of those.
    Text(String, Vec<String>),
    /// Items, and the curve or palette that they make, if they make one.
    List(Vec<Operand>, Option<Sampler>),
    Record(Vec<(String, Operand)>),
    Sampled(Sampler),
    /// Something that expressions cannot use.
    Opaque,
}

/// What `sample` reads.
#[derive(Clone)]
pub(crate) enum Sampler {
    /// A function of one number, and how many numbers it gives.
    Scale(Arc<dyn Fn(f32) -> Vec4 + Send + Sync>, usize),
    /// A colour for each UV and position, and whether it is known to ignore the one and the other.
    Texture(Arc<dyn Fn(Vec2, Vec3) -> Vec4 + Send + Sync>, [bool; 2]),
}

impl Sampler {
    /// The value for the arguments: one number, or those of a UV and a position.
    pub(super) fn at(&self, [a, b, x, y, z]: [f32; 5]) -> Vec4 {
        match self {
            Self::Scale(function, _) => function(a),
            Self::Texture(function, _) => function(Vec2::new(a, b), Vec3::new(x, y, z)),
        }
    }

    pub(super) fn width(&self) -> usize {
        if let Self::Scale(_, width) = self { *width } else { 4 }
    }
}

/// The word for a value of this many numbers.
pub(super) fn type_name(width: usize) -> &'static str {
    ["number", "vec2", "vec3", "colour"][width.clamp(1, 4) - 1]
}
