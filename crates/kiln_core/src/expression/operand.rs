//! What a name in an expression can stand for.

use std::sync::Arc;

use super::{Program, Sampler};

/// A value that is the same for every element.
#[derive(Clone)]
pub enum Operand {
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

/// The word for a value of this many numbers.
pub(super) fn type_name(width: usize) -> &'static str {
    ["number", "vec2", "vec3", "colour"][width.clamp(1, 4) - 1]
}
