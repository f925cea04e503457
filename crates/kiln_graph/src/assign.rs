//! Writing a value to a field of another type.

use std::sync::Arc;

use bevy_color::{Color, LinearRgba};
use bevy_math::{Vec2, Vec3};
use bevy_reflect::enums::{DynamicEnum, DynamicVariant, VariantInfo};
use bevy_reflect::tuple::DynamicTuple;
use bevy_reflect::{PartialReflect, ReflectMut, TypeInfo, TypePath};
use kiln_core::base::{color, words};

use super::param::{as_curve, as_palette};
use super::{Argument, ParamValue, Source, fields};
use crate::for_each_number;

pub(super) fn as_number(value: &dyn PartialReflect) -> Option<f64> {
    fields::number(value).or_else(|| value.try_downcast_ref::<bool>().map(|&flag| f64::from(flag)))
}

/// Writes `value` to `target`, converting between the types that users expect to mix.
pub(super) fn assign(
    target: &mut dyn PartialReflect,
    value: &dyn PartialReflect,
    written_in: Option<&Arc<str>>,
) -> Result<(), String> {
    if let Some(content) = target.get_represented_type_info().and_then(fields::option_content) {
        let is_none: bool = target.reflect_ref().as_enum().is_ok_and(|option| option.field_len() == 0);
        if let Some(blank) = fields::blank(content).filter(|_| is_none) {
            target
                .try_apply(&DynamicEnum::new("Some", DynamicTuple::from_iter([blank])))
                .map_err(|error| error.to_string())?;
        }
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
    } else if let Some(items) = value.try_downcast_ref::<Vec<ParamValue>>() {
        assign_list(target, items, written_in)?
    } else if let Some(number) = as_number(value) {
        assign_number(target, number)?
    } else if let Some(text) = value.try_downcast_ref::<String>() {
        assign_text(target, text, written_in)?
    } else {
        false
    };
    let found: &str = if value.represents::<Vec<ParamValue>>() { "list" } else { value.reflect_short_type_path() };
    let wanted: &str = target.reflect_short_type_path();
    if done { Ok(()) } else { Err(format!("it is a {wanted}, and the expression gives a {found}")) }
}

/// The option of an enum that holds just such a value, as `Falloff::Curve` holds a curve.
fn option_holding(target: &dyn PartialReflect, value: &dyn PartialReflect) -> Option<DynamicEnum> {
    let options =
        target.get_represented_type_info()?.as_enum().ok()?.iter().filter_map(|option| option.as_tuple_variant().ok());
    let mut fitting =
        options.filter(|option| option.iter().map(|field| field.type_path()).eq([value.reflect_type_path()]));
    Some(DynamicEnum::new(fitting.next()?.name(), DynamicTuple::from_iter([value.to_dynamic().ok()?])))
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
    if let Some(color) = target.try_downcast_mut::<Color>() {
        *color = LinearRgba::rgb(number as f32, number as f32, number as f32).into();
        return Ok(true);
    }
    let is_vector: bool = target.get_represented_type_info().is_some_and(fields::is_vector);
    let (ReflectMut::Struct(vector), true) = (target.reflect_mut(), is_vector) else { return Ok(false) };
    (0..vector.field_len()).try_fold(true, |all: bool, index: usize| {
        Ok(all && vector.field_at_mut(index).map_or(Ok(false), |part| assign_number(part, number))?)
    })
}

/// `Ok(false)` if the target takes no list. Colours make an even palette, and pairs a curve.
fn assign_list(
    target: &mut dyn PartialReflect,
    items: &[ParamValue],
    written_in: Option<&Arc<str>>,
) -> Result<bool, String> {
    if let Some(palette) = as_palette(items).filter(|_| target.reflect_type_path() == <Vec<(f32, Color)>>::type_path())
    {
        return assign(target, &palette, None).map(|()| true);
    }
    if let Some(option) = as_curve(items).and_then(|curve: Vec<Vec2>| option_holding(target, &curve)) {
        return Ok(target.try_apply(&option).is_ok());
    }
    let item_type: Option<&'static TypeInfo> =
        target.get_represented_type_info().and_then(|own| own.as_list().ok()?.item_info());
    let (ReflectMut::List(list), Some(item_type)) = (target.reflect_mut(), item_type) else { return Ok(false) };
    list.drain();
    for (index, item) in items.iter().enumerate() {
        let Some(mut own) = fields::blank(item_type) else { return Ok(false) };
        assign(&mut *own, item.as_field(), written_in)
            .map_err(|reason: String| format!("at item {index}, {reason}"))?;
        list.push(own);
    }
    Ok(true)
}

/// Writes the numbers of a vector or a colour to a field of that many.
pub(super) fn assign_numbers(target: &mut dyn PartialReflect, numbers: &[f64]) -> Result<(), String> {
    if let (true, ReflectMut::Struct(vector)) =
        (target.get_represented_type_info().is_some_and(fields::is_vector), target.reflect_mut())
    {
        let mut parts = numbers.iter().enumerate();
        return parts.try_for_each(|(index, number)| {
            vector.field_at_mut(index).map_or(Ok(()), |part| assign(part, number, None))
        });
    }
    match numbers.iter().map(|&number: &f64| number as f32).collect::<Vec<f32>>()[..] {
        [x, y] => assign(target, &Vec2::new(x, y), None),
        [x, y, z] => assign(target, &Vec3::new(x, y, z), None),
        [red, green, blue, alpha] => assign(target, &Color::linear_rgba(red, green, blue, alpha), None),
        _ => assign(target, &numbers[0], None),
    }
}

/// `Ok(false)` if the target takes no text.
fn assign_text(target: &mut dyn PartialReflect, text: &str, written_in: Option<&Arc<str>>) -> Result<bool, String> {
    if let Some(source) = target.try_downcast_mut::<Source>() {
        *source = Source::path(text, written_in.cloned());
    } else if let Some(color) = target.try_downcast_mut::<Color>() {
        *color = color::parse(text)?;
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
