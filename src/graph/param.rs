//! The parameters through which a game steers a graph.

use bevy::asset::{Asset, Handle};
use bevy::color::{Color, LinearRgba, Srgba};
use bevy::math::{Vec2, Vec3};
use bevy::reflect::{PartialReflect, Reflect};

use super::{Source, fields};
use crate::base::NodeError;
use crate::declare::Bounds;

/// The value of a graph parameter.
#[derive(Clone, Debug, PartialEq, Reflect)]
#[non_exhaustive]
pub enum ParamValue {
    /// On or off.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// Any number.
    Float(f64),
    /// Two numbers.
    Vec2(Vec2),
    /// Three numbers.
    Vec3(Vec3),
    /// A colour.
    Color(Color),
    /// A path, or the name of an option such as `"Smooth"`.
    Text(String),
    /// A path or an asset handle, in place of a text that names a file.
    Source(Source),
}

macro_rules! param_from {
    ($($variant:ident: $($type:ty),+;)+) => {$($(
        impl From<$type> for ParamValue {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )+)+};
}

param_from! {
    Bool: bool;
    Int: i32, i64, u32;
    Float: f32, f64;
    Vec2: Vec2;
    Vec3: Vec3;
    Color: Color, Srgba, LinearRgba;
    Text: &str, String;
    Source: Source;
}

impl<A: Asset> From<Handle<A>> for ParamValue {
    fn from(handle: Handle<A>) -> Self {
        Self::Source(handle.into())
    }
}

impl ParamValue {
    /// The value as a number, if it is one.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Int(number) => Some(number as f64),
            Self::Float(number) => Some(number),
            _ => None,
        }
    }

    pub(crate) fn as_field(&self) -> &dyn PartialReflect {
        match self {
            Self::Bool(value) => value,
            Self::Int(value) => value,
            Self::Float(value) => value,
            Self::Vec2(value) => value,
            Self::Vec3(value) => value,
            Self::Color(value) => value,
            Self::Text(value) => value,
            Self::Source(value) => value,
        }
    }

    #[cfg(feature = "editor")]
    pub(crate) fn as_field_mut(&mut self) -> &mut dyn PartialReflect {
        use bevy::reflect::enums::Enum;
        Enum::field_at_mut(self, 0).expect("every kind of value holds one field")
    }

    /// What may stand in for this value, in words.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Bool(_) => "true or false",
            Self::Int(_) | Self::Float(_) => "a number",
            Self::Vec2(_) => "two numbers",
            Self::Vec3(_) => "three numbers",
            Self::Color(_) => "a colour",
            Self::Text(_) | Self::Source(_) => "a text or a file",
        }
    }
}

/// A named value that each user of a graph can set, and that fields can be bound to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Param {
    /// The name in expressions and in [`Procedural::with`](crate::Procedural::with).
    pub name: String,
    /// The value when none is set. It also decides the type.
    pub default: ParamValue,
    /// The least and greatest number allowed.
    pub range: Option<(f64, f64)>,
    /// What the parameter does.
    pub doc: String,
}

impl Param {
    /// A parameter with no range.
    pub fn new(name: impl Into<String>, default: impl Into<ParamValue>) -> Self {
        Self { name: name.into(), default: default.into(), range: None, doc: String::new() }
    }

    /// Sets the least and greatest number allowed.
    #[must_use]
    pub fn range(self, min: impl Into<f64>, max: impl Into<f64>) -> Self {
        Self { range: Some((min.into(), max.into())), ..self }
    }

    /// Sets the description.
    #[must_use]
    pub fn doc(self, doc: impl Into<String>) -> Self {
        Self { doc: doc.into(), ..self }
    }

    /// Checks that `value` has this parameter's type and lies in its range.
    pub(crate) fn check(&self, value: &ParamValue) -> Result<(), NodeError> {
        let is_hex_color: bool = matches!((&self.default, value), (ParamValue::Color(_), ParamValue::Text(text))
            if fields::parse_color(text).is_ok());
        if value.kind() != self.default.kind() && !is_hex_color {
            let reason: String = format!("must be {}, not {}", self.default.kind(), value.kind());
            return Err(NodeError::parameter(&self.name, reason));
        }
        let bounds: Bounds = self.range.map_or(Bounds::ANY, |(min, max)| Bounds::between(min, max));
        fields::check_within(value.as_field(), bounds)
            .map_err(|(path, reason)| NodeError::parameter(format!("{}{path}", self.name), reason))
    }
}
