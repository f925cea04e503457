//! The values of parameters and nodes as expressions see them.

use std::sync::Arc;

use bevy_color::Color;
use bevy_math::{Vec2, Vec4};
use bevy_reflect::{PartialReflect, ReflectRef};
use kiln_core::base::{color, math};
use kiln_core::expression::{Operand, Sampler};
use kiln_core::texture::Ramp;

use super::assign::as_number;
use super::param::{as_curve, as_palette};
use super::{ParamValue, fields};

pub(super) fn of_field(value: &dyn PartialReflect) -> Operand {
    if let Some(number) = as_number(value) {
        return Operand::Numbers(vec![number]);
    } else if let Some(own) = value.try_downcast_ref::<ParamValue>() {
        return of_field(own.as_field());
    } else if let Some(&own) = value.try_downcast_ref::<Color>() {
        return Operand::Numbers(color::linear(own).to_array().map(f64::from).into());
    } else if let Some(text) = value.try_downcast_ref::<String>() {
        return Operand::Text(text.clone(), Vec::new());
    }
    match value.reflect_ref() {
        ReflectRef::Struct(parts) => {
            let is_vector: bool =
                value.get_represented_type_info().is_some_and(fields::is_vector) && parts.field_len() < 4;
            match parts.iter_fields().map(|(_, part)| as_number(part)).collect::<Option<Vec<f64>>>() {
                Some(numbers) if is_vector => Operand::Numbers(numbers),
                _ => {
                    Operand::Record(parts.iter_fields().map(|(name, part)| (name.to_owned(), of_field(part))).collect())
                }
            }
        }
        ReflectRef::List(items) => Operand::List(items.iter().map(of_field).collect(), scale(value)),
        _ => Operand::Opaque,
    }
}

/// What `sample` reads of a curve, a palette, or a list of pairs or of colours.
fn scale(list: &dyn PartialReflect) -> Option<Sampler> {
    let items: Option<&Vec<ParamValue>> = list.try_downcast_ref();
    if let Some(stops) = list.try_downcast_ref::<Vec<(f32, Color)>>().cloned().or_else(|| as_palette(items?)) {
        return Ramp::new(&stops).map(|ramp: Ramp| Sampler::Scale(Arc::new(move |at: f32| ramp.at(at)), 4));
    }
    let points: Vec<Vec2> = list.try_downcast_ref().cloned().or_else(|| as_curve(items?))?;
    math::check_curve("", &points).ok()?;
    Some(Sampler::Scale(Arc::new(move |at: f32| Vec4::splat(math::monotone_cubic(&points, at))), 1))
}
