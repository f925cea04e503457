//! The parameters through which a game steers a graph.

use bevy_asset::{Asset, Handle};
use bevy_color::{Color, LinearRgba, Srgba};
use bevy_curve::{Curve, CurveExt};
use bevy_math::{Vec2, Vec3};
use bevy_reflect::{PartialReflect, Reflect};
use kiln_core::base::{NodeError, color, words};
use kiln_core::declare::Bounds;
use kiln_core::expression::Operand;

use super::{Source, fields};

/// The value of a graph parameter.
#[derive(Clone, Debug, PartialEq, Reflect)]
#[reflect(no_field_bounds)]
#[type_path = "bevy_kiln::graph::param"]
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
    /// Any number of values of one type, such as the points of a path.
    List(Vec<ParamValue>),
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

impl<T: Into<ParamValue>> FromIterator<T> for ParamValue {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(T::into).collect())
    }
}

impl<T: Into<ParamValue>> From<Vec<T>> for ParamValue {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<ParamValue>, const N: usize> From<[T; N]> for ParamValue {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

impl<A: Asset> From<Handle<A>> for ParamValue {
    fn from(handle: Handle<A>) -> Self {
        Self::Source(handle.into())
    }
}

impl ParamValue {
    /// A list of `count` points along one of Bevy's curves, from its start to its end. It is empty if the curve has none.
    pub fn from_curve(curve: &impl Curve<Vec3>, count: usize) -> Self {
        curve.samples(count.max(2)).into_iter().flatten().collect()
    }

    /// The value as a number, if it is one.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Int(number) => Some(number as f64),
            Self::Float(number) => Some(number),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn as_field(&self) -> &dyn PartialReflect {
        match self {
            Self::Bool(value) => value,
            Self::Int(value) => value,
            Self::Float(value) => value,
            Self::Vec2(value) => value,
            Self::Vec3(value) => value,
            Self::Color(value) => value,
            Self::Text(value) => value,
            Self::Source(value) => value,
            Self::List(value) => value,
        }
    }

    /// The value of an expression, if a parameter can have it.
    pub(super) fn of_operand(operand: &Operand) -> Option<Self> {
        Some(match operand {
            Operand::Numbers(numbers) => match numbers.iter().map(|&own: &f64| own as f32).collect::<Vec<f32>>()[..] {
                [x, y] => Vec2::new(x, y).into(),
                [x, y, z] => Vec3::new(x, y, z).into(),
                [red, green, blue, alpha] => LinearRgba::new(red, green, blue, alpha).into(),
                _ => (*numbers.first()?).into(),
            },
            Operand::Text(text, _) => text.as_str().into(),
            Operand::List(items, _) => Self::List(items.iter().map(Self::of_operand).collect::<Option<_>>()?),
            _ => return None,
        })
    }

    /// The value in the type of another, if it is of that type or is plainly meant to be.
    fn like(&self, model: &Self) -> Option<Self> {
        Some(match (self, model) {
            (Self::List(items), Self::List(models)) => match models.first().or(items.first()) {
                Some(model) => Self::List(items.iter().map(|item: &Self| item.like(model)).collect::<Option<_>>()?),
                None => self.clone(),
            },
            (Self::Text(text), Self::Color(_)) => color::parse(text).ok()?.into(),
            (Self::Vec2(vector), Self::List(_)) => Self::from(vector.to_array()).like(model)?,
            (Self::Vec3(vector), Self::List(_)) => Self::from(vector.to_array()).like(model)?,
            _ => (self.kind() == model.kind()).then(|| self.clone())?,
        })
    }

    /// Sets one component of a vector, such as `y`.
    pub(super) fn set_part(&mut self, part: &str, value: &Self) -> Result<(), String> {
        let (number, axis) =
            (value.as_f64().ok_or(format!("must be a number, not {}", value.kind()))?, "xyz".find(part));
        let parts: &mut [f32] = match self {
            Self::Vec2(vector) => AsMut::<[f32; 2]>::as_mut(vector),
            Self::Vec3(vector) => AsMut::<[f32; 3]>::as_mut(vector),
            _ => &mut [],
        };
        let own: Option<&mut f32> = axis.filter(|_| part.len() == 1).and_then(|axis: usize| parts.get_mut(axis));
        own.map(|own: &mut f32| *own = number as f32).ok_or("is no component of a vector".to_owned())
    }

    #[doc(hidden)]
    pub fn as_field_mut(&mut self) -> &mut dyn PartialReflect {
        use bevy_reflect::enums::Enum;
        Enum::field_at_mut(self, 0).expect("every kind of value holds one field")
    }

    /// What may stand in for this value, in words.
    #[doc(hidden)]
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Bool(_) => "true or false",
            Self::Int(_) | Self::Float(_) => "a number",
            Self::Vec2(_) => "two numbers",
            Self::Vec3(_) => "three numbers",
            Self::Color(_) => "a colour",
            Self::Text(_) | Self::Source(_) => "a text or a file",
            Self::List(items) => match items.first() {
                None => "a list",
                Some(Self::Int(_) | Self::Float(_)) => "a list of numbers",
                Some(Self::Vec2(_)) => "a list of pairs of numbers",
                Some(Self::Vec3(_)) => "a list of points with three numbers each",
                Some(Self::Color(_)) => "a list of colours",
                Some(Self::List(_)) => "a list of lists",
                Some(_) => "a list of texts or flags",
            },
        }
    }
}

/// A list of colours, spread evenly from 0 to 1.
pub(super) fn as_palette(items: &[ParamValue]) -> Option<Vec<(f32, Color)>> {
    let last: f32 = (items.len().max(2) - 1) as f32;
    let stop = |(index, item): (usize, &ParamValue)| Some((index as f32 / last, *item.as_field().try_downcast_ref()?));
    items.iter().enumerate().map(stop).collect()
}

/// A list of pairs.
pub(super) fn as_curve(items: &[ParamValue]) -> Option<Vec<Vec2>> {
    items.iter().map(|item: &ParamValue| item.as_field().try_downcast_ref().copied()).collect()
}

/// A named value that each user of a graph can set, and that fields can be bound to.
#[derive(Clone, Debug, PartialEq)]
pub struct Param {
    /// The name in expressions and in `Procedural::with`.
    pub name: String,
    /// The value when none is set. It also decides the type.
    pub default: ParamValue,
    /// The least and greatest number allowed.
    pub range: Option<(f64, f64)>,
    /// The only texts allowed, if there are any. As a number, each counts as its place here.
    pub options: Vec<String>,
    /// What the parameter does.
    pub doc: String,
}

impl Param {
    /// A parameter with no range.
    pub fn new(name: impl Into<String>, default: impl Into<ParamValue>) -> Self {
        Self { name: name.into(), default: default.into(), range: None, options: Vec::new(), doc: String::new() }
    }

    /// Sets the least and greatest number allowed.
    #[must_use]
    pub fn range(self, min: impl Into<f64>, max: impl Into<f64>) -> Self {
        Self { range: Some((min.into(), max.into())), ..self }
    }

    /// Makes the parameter one of several named options. Its default must be one of them.
    #[must_use]
    pub fn options(self, options: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { options: options.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets the description.
    #[must_use]
    pub fn doc(self, doc: impl Into<String>) -> Self {
        Self { doc: doc.into(), ..self }
    }

    /// `value` in this parameter's type, if it has that type and is one that the parameter allows.
    #[doc(hidden)]
    pub fn accept(&self, value: &ParamValue) -> Result<ParamValue, NodeError> {
        let refuse = |reason: String| NodeError::parameter(&self.name, reason);
        let (wanted, found) = (self.default.kind(), value.kind());
        let found: &str =
            if found == wanted || wanted == "a list" && found.starts_with(wanted) { "a mixed list" } else { found };
        let value: ParamValue =
            value.like(&self.default).ok_or_else(|| refuse(format!("must be {wanted}, not {found}")))?;
        match &value {
            _ if self.options.is_empty() => {}
            ParamValue::Text(text) if self.options.contains(text) => {}
            ParamValue::Text(text) => {
                return Err(refuse(format!(
                    "is an {}",
                    words::unknown("option", text, self.options.iter().map(String::as_str))
                )));
            }
            _ => return Err(refuse("has `options`, and so must be a text".to_owned())),
        }
        let bounds: Bounds = self.range.map_or(Bounds::ANY, |(min, max)| Bounds::between(min, max));
        let checked: Result<(), (String, String)> = fields::check_within(value.as_field(), bounds);
        checked.map(|()| value).map_err(|(path, reason)| NodeError::parameter(format!("{}{path}", self.name), reason))
    }
}
