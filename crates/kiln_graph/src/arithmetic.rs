//! The operations of the arithmetic nodes.

use bevy_reflect::Reflect;
use kiln_core::base::NodeError;

/// An operation on the numbers `a` and `b`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::graph::arithmetic"]
pub enum Arithmetic {
    /// Their sum.
    #[default]
    Add,
    /// `a` less `b`.
    Subtract,
    /// Their product.
    Multiply,
    /// `a` over `b`.
    Divide,
    /// What is left of `a` after dividing by `b`, from 0 up.
    Remainder,
    /// `a` to the power of `b`.
    Power,
    /// The lesser.
    Min,
    /// The greater.
    Max,
}

impl Arithmetic {
    #[doc(hidden)]
    pub fn apply(self, a: f64, b: f64) -> Result<f64, NodeError> {
        let result: f64 = match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Remainder => a.rem_euclid(b),
            Self::Power => libm::pow(a, b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        };
        let refusal = || NodeError::parameter("op", format!("gives no finite number for {a} and {b}"));
        result.is_finite().then_some(result).ok_or_else(refusal)
    }
}
