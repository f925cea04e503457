//! The range of a numeric field.

use std::fmt;

use bevy_reflect::Reflect;

/// The numbers that a field allows. On a vector or a list, it holds for each number inside.
///
/// A value outside its bounds, or one that is not finite, is an error on the node.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(opaque, Clone)]
pub struct Bounds {
    #[doc(hidden)]
    pub min: f64,
    #[doc(hidden)]
    pub max: f64,
    excludes_min: bool,
    #[doc(hidden)]
    pub is_resolution: bool,
    #[doc(hidden)]
    pub is_varying: bool,
    /// Whether an expression of any type may drive the field.
    #[doc(hidden)]
    pub is_untyped: bool,
}

impl Bounds {
    /// Any finite number.
    pub const ANY: Self = Self::at_least(f64::NEG_INFINITY);
    /// From 0 to 1.
    pub const UNIT: Self = Self::between(0.0, 1.0);
    /// Above 0.
    pub const POSITIVE: Self = Self { excludes_min: true, ..Self::at_least(0.0) };
    /// From 0 up.
    pub const NOT_NEGATIVE: Self = Self::at_least(0.0);
    /// Any finite number, which may differ from element to element.
    pub const VARYING: Self = Self::ANY.varying();
    /// The same, or any vector or colour that an expression gives.
    #[doc(hidden)]
    pub const UNTYPED: Self = Self { is_untyped: true, ..Self::VARYING };

    /// From `min` to `max`, both included.
    pub const fn between(min: f64, max: f64) -> Self {
        Self { min, max, excludes_min: false, is_resolution: false, is_varying: false, is_untyped: false }
    }

    /// From `min` up.
    pub const fn at_least(min: f64) -> Self {
        Self::between(min, f64::INFINITY)
    }

    /// From `min` up, for a `u32`, `UVec2` or `UVec3` that counts segments.
    ///
    /// Unless it is bound, such a field is multiplied by the instance's
    /// `detail`.
    pub const fn resolution(min: u32) -> Self {
        Self { is_resolution: true, ..Self::at_least(min as f64) }
    }

    /// The same bounds for a field that an `@` expression may give a value for each element.
    ///
    /// The node must read it through `Context::varying`.
    #[must_use]
    pub const fn varying(self) -> Self {
        Self { is_varying: true, ..self }
    }

    #[doc(hidden)]
    pub fn allows_any(&self) -> bool {
        self.min == f64::NEG_INFINITY && self.max == f64::INFINITY
    }

    /// `Err` holds the rest of a sentence about a value that is out of bounds.
    #[doc(hidden)]
    pub fn check(&self, value: f64) -> Result<(), String> {
        // Most fields are `f32`, where 0.1 is not the 0.1 of the bounds.
        let [rounded, min, max] = [value, self.min, self.max].map(|number: f64| number as f32);
        if !value.is_finite() {
            Err(format!("is {value}, but must be a finite number"))
        } else if rounded < min || rounded > max || (self.excludes_min && rounded == min) {
            Err(format!("is {rounded:?}, but must be {self}").replace(".0,", ","))
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.min.is_finite(), self.max.is_finite()) {
            (true, true) => write!(f, "from {} to {}", self.min, self.max),
            (true, false) if self.excludes_min => write!(f, "above {}", self.min),
            (true, false) => write!(f, "at least {}", self.min),
            (false, true) => write!(f, "at most {}", self.max),
            (false, false) => write!(f, "any number"),
        }
    }
}
