//! What a name in an expression can stand for.

use std::sync::Arc;

use bevy::math::{Vec3, Vec4};

use super::Program;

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
    /// Numbers that a shader works out from the clock.
    Clocked(Arc<Program>),
    /// Something that expressions cannot use.
    Opaque,
}

impl Operand {
    pub fn is_clocked(&self) -> bool {
        matches!(self, Self::Clocked(_) | Self::Sampled(Sampler::Drifting(..)))
    }
}

/// What `sample` reads.
#[derive(Clone)]
pub(crate) enum Sampler {
    /// A function of one number, and how many numbers it gives.
    Scale(Arc<dyn Fn(f32) -> Vec4 + Send + Sync>, usize),
    /// A colour for each UV and position of a run, and whether it is known to ignore the one and the other.
    Texture(Arc<dyn Fn(&[[f32; 5]], &mut [Vec4]) + Send + Sync>, [bool; 2], Option<Recipe>),
    /// The same as a program of `@uv`, `@position` and the clock. Its instructions take the place of the call.
    Drifting(Arc<Program>, [bool; 2]),
    Function(Arc<ShaderFunction>),
}

/// Writes a texture as a program of `@uv` and `@position` that a shader can run, or says why it cannot.
pub(crate) type Recipe = Arc<dyn Fn() -> Result<Program, String> + Send + Sync>;

/// A number for each point in space, which a shader has as a function too.
#[cfg_attr(not(feature = "render"), expect(dead_code))]
pub(crate) struct ShaderFunction {
    /// In WESL, it takes the row at which its `table` starts, and the point.
    pub name: &'static str,
    pub table: Vec<[u32; 4]>,
    pub range: (f32, f32),
    pub at: Box<dyn Fn(Vec3) -> f32 + Send + Sync>,
}

impl Sampler {
    /// Writes the value for each set of arguments: one number, or those of a UV and a position.
    pub(super) fn at(&self, arguments: &[[f32; 5]], values: &mut [Vec4]) {
        let pairs = values.iter_mut().zip(arguments);
        match self {
            Self::Scale(function, _) => pairs.for_each(|(value, own)| *value = function(own[0])),
            Self::Texture(function, ..) => function(arguments, values),
            Self::Drifting(..) => unreachable!("a program has its instructions instead"),
            Self::Function(function) => {
                pairs.for_each(|(value, own)| *value = Vec4::splat((function.at)(Vec3::from_slice(&own[2..]))))
            }
        }
    }

    pub(super) fn width(&self) -> usize {
        match self {
            Self::Scale(_, width) => *width,
            Self::Function(_) => 1,
            Self::Texture(..) | Self::Drifting(..) => 4,
        }
    }

    /// Whether it is a texture that ignores the UV, and one that ignores the position.
    pub fn ignores(&self) -> [bool; 2] {
        if let Self::Texture(_, ignores, _) | Self::Drifting(_, ignores) = self { *ignores } else { [false; 2] }
    }
}

/// The word for a value of this many numbers.
pub(super) fn type_name(width: usize) -> &'static str {
    ["number", "vec2", "vec3", "colour"][width.clamp(1, 4) - 1]
}
