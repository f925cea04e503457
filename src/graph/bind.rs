//! Driving a field from an expression.

use std::sync::Arc;

use bevy::color::Color;
use bevy::reflect::enums::{DynamicEnum, DynamicVariant, VariantInfo};
use bevy::reflect::tuple::DynamicTuple;
use bevy::reflect::{PartialReflect, ReflectMut, TypeInfo};

use super::expression::Expression;
use super::fields::{self, for_each_number};
use super::{AnyNode, Argument, Source};
use crate::base::{NodeError, words};

/// What a name in an expression stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variable {
    Param(usize),
    Node(usize),
    /// The instance's detail factor.
    Detail,
}

/// The value of a [`Variable`].
pub(super) struct Operand<'a> {
    pub value: &'a dyn PartialReflect,
    /// The graph file that holds the value, which is where a path in it starts.
    pub written_in: Option<&'a Arc<str>>,
}

/// A field and the expression that drives it.
pub(super) struct Binding {
    field: String,
    expression: Expression,
    pub variables: Vec<Variable>,
}

impl Binding {
    /// Checks that `node` has the field and that `resolve` knows every name in the expression.
    pub fn new(
        node: &AnyNode,
        field: &str,
        text: &str,
        resolve: impl Fn(&str) -> Result<Variable, String>,
    ) -> Result<Self, NodeError> {
        let parse = || {
            fields::at_path(node.clone().fields_mut(), field)?;
            let expression = Expression::parse(text)?;
            let variables = expression.variables.iter().map(|name| resolve(whole_name(name)));
            Ok(Self { field: field.to_owned(), variables: variables.collect::<Result<_, String>>()?, expression })
        };
        parse().map_err(|reason: String| refusal(field, &reason))
    }

    /// Writes the field, given one operand for each of [`variables`](Self::variables).
    pub fn apply(&self, node: &mut AnyNode, operands: &[Operand]) -> Result<(), NodeError> {
        self.write(node, operands).map_err(|reason: String| refusal(&self.field, &reason))
    }

    fn write(&self, node: &mut AnyNode, operands: &[Operand]) -> Result<(), String> {
        let target: &mut dyn PartialReflect = fields::at_path(node.fields_mut(), &self.field)?;
        let names: &[String] = &self.expression.variables;
        if let ([name], [operand], true) = (names, operands, self.expression.is_variable) {
            return assign(target, component(name, operand.value)?, operand.written_in);
        }
        let number = |(name, operand): (&String, &Operand)| {
            as_number(component(name, operand.value)?).ok_or_else(|| format!("`{name}` is not a number"))
        };
        let numbers: Vec<f64> = names.iter().zip(operands).map(number).collect::<Result<_, String>>()?;
        assign(target, &self.expression.evaluate(&numbers)?, None)
    }
}

fn refusal(field: &str, reason: &str) -> NodeError {
    NodeError::parameter(field, format!("cannot be bound: {reason}"))
}

/// The `size` of `size.x`.
fn whole_name(name: &str) -> &str {
    name.split_once('.').map_or(name, |(whole, _)| whole)
}

fn component<'a>(name: &str, value: &'a dyn PartialReflect) -> Result<&'a dyn PartialReflect, String> {
    let part = |whole: &'a dyn PartialReflect, part: &str| whole.reflect_ref().as_struct().ok()?.field(part);
    name.split('.').skip(1).try_fold(value, part).ok_or_else(|| format!("there is no `{name}`"))
}

fn as_number(value: &dyn PartialReflect) -> Option<f64> {
    fields::number(value).or_else(|| value.try_downcast_ref::<bool>().map(|&flag| f64::from(flag)))
}

/// Writes `value` to `target`, converting between the types that users expect to mix.
fn assign(
    target: &mut dyn PartialReflect,
    value: &dyn PartialReflect,
    written_in: Option<&Arc<str>>,
) -> Result<(), String> {
    if target.get_represented_type_info().and_then(fields::option_content).is_some() {
        let content = target.reflect_mut().as_enum().ok().and_then(|option| option.field_at_mut(0));
        return assign(content.ok_or("it is `None`; give it any value to have it driven")?, value, written_in);
    }
    let done: bool = if target.reflect_type_path() == value.reflect_type_path() {
        let copy = value.reflect_clone().ok();
        copy.zip(target.try_as_reflect_mut()).is_some_and(|(copy, target)| target.set(copy).is_ok())
    } else if let Some(argument) = target.try_downcast_mut::<Argument>() {
        argument.assign(value, written_in)
    } else if let Some(option) = option_holding(target, value) {
        target.try_apply(&option).is_ok()
    } else if let Some(number) = as_number(value) {
        assign_number(target, number)?
    } else if let Some(text) = value.try_downcast_ref::<String>() {
        assign_text(target, text, written_in)?
    } else {
        false
    };
    let (wanted, found) = (target.reflect_short_type_path(), value.reflect_short_type_path());
    if done { Ok(()) } else { Err(format!("it is a {wanted}, and the expression gives a {found}")) }
}

/// The option of an enum that holds just such a value, as `Falloff::Curve` holds a curve.
fn option_holding(target: &dyn PartialReflect, value: &dyn PartialReflect) -> Option<DynamicEnum> {
    let options =
        target.get_represented_type_info()?.as_enum().ok()?.iter().filter_map(|option| option.as_tuple_variant().ok());
    let mut fitting =
        options.filter(|option| option.iter().map(|field| field.type_path()).eq([value.reflect_type_path()]));
    Some(DynamicEnum::new(fitting.next()?.name(), DynamicTuple::from_iter([value.to_dynamic()])))
}

/// `Ok(false)` if the target takes no number.
#[allow(clippy::unnecessary_cast)]
fn assign_number(target: &mut dyn PartialReflect, number: f64) -> Result<bool, String> {
    let is_float: bool = target.represents::<f32>() || target.represents::<f64>();
    for_each_number!(Number => {
        if let Some(field) = target.try_downcast_mut::<Number>() {
            let wanted: f64 = if is_float { number } else { number.round() };
            *field = wanted as Number;
            let fits: bool = is_float || *field as f64 == wanted;
            return if fits { Ok(true) } else { Err(format!("{number:?} is outside the range of its whole numbers")) };
        }
    });
    if let Some(flag) = target.try_downcast_mut::<bool>() {
        *flag = number != 0.0;
        return Ok(true);
    }
    let is_vector: bool = target.get_represented_type_info().is_some_and(fields::is_vector);
    let (ReflectMut::Struct(vector), true) = (target.reflect_mut(), is_vector) else { return Ok(false) };
    (0..vector.field_len()).try_fold(true, |all: bool, index: usize| {
        Ok(all && vector.field_at_mut(index).map_or(Ok(false), |part| assign_number(part, number))?)
    })
}

/// `Ok(false)` if the target takes no text.
fn assign_text(target: &mut dyn PartialReflect, text: &str, written_in: Option<&Arc<str>>) -> Result<bool, String> {
    if let Some(source) = target.try_downcast_mut::<Source>() {
        *source = Source::path(text, written_in.cloned());
    } else if let Some(color) = target.try_downcast_mut::<Color>() {
        *color = fields::parse_color(text)?;
    } else if let Some(TypeInfo::Enum(info)) = target.get_represented_type_info() {
        let options = info.iter().filter(|variant| matches!(variant, VariantInfo::Unit(_))).map(VariantInfo::name);
        if !options.clone().any(|option| option == text) {
            return Err(words::unknown("option", text, options));
        }
        return Ok(target.try_apply(&DynamicEnum::new(text, DynamicVariant::Unit)).is_ok());
    } else {
        return Ok(false);
    }
    Ok(true)
}
