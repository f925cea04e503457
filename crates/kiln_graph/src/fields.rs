//! Reading, checking and writing a node's fields through reflection.

use bevy_color::Color;
use bevy_math::{IVec2, IVec3, UVec2, UVec3, Vec2, Vec3, Vec4};
use bevy_reflect::{NamedField, PartialReflect, ReflectMut, ReflectRef, TypeInfo};
use kiln_core::base::{NodeError, words};
use kiln_core::declare::Bounds;
use kiln_model::select::Shape;

use super::{Arguments, Source};

/// Runs `$body` with `$number` as each numeric type that a field can have, until one returns.
#[macro_export]
macro_rules! for_each_number {
    ($number:ident => $body:block) => {
        $crate::for_each_number!($number => $body: f32, u32, f64, i32, i64, u64, usize, u16, i16, u8, i8)
    };
    ($number:ident => $body:block: $($type:ty),+) => {$({
        type $number = $type;
        $body
    })+};
}

/// The value of a numeric field.
#[allow(clippy::unnecessary_cast)]
pub fn number(field: &dyn PartialReflect) -> Option<f64> {
    for_each_number!(Number => {
        if let Some(&value) = field.try_downcast_ref::<Number>() {
            return Some(value as f64);
        }
    });
    None
}

/// Whether a type is one of the vectors that files write as a tuple of numbers.
pub fn is_vector(info: &TypeInfo) -> bool {
    matches!(info, TypeInfo::Struct(_)) && info.type_path().starts_with("glam::")
}

/// The `T` of an `Option<T>`.
pub fn option_content(info: &'static TypeInfo) -> Option<&'static TypeInfo> {
    let option = info.as_enum().ok().filter(|_| info.type_path().starts_with("core::option::Option<"))?;
    option.variant("Some")?.as_tuple_variant().ok()?.field_at(0)?.type_info()
}

/// The fields of a struct; none for any other type.
pub fn declared(info: &'static TypeInfo) -> &'static [NamedField] {
    info.as_struct().map_or(&[], |fields| fields.iter().as_slice())
}

/// A value of one of the types that expressions give, for one to be written over.
pub fn blank(info: &'static TypeInfo) -> Option<Box<dyn PartialReflect>> {
    macro_rules! defaults {
        ($($type:ty),+) => {$(
            if info.is::<$type>() {
                return Some(Box::new(<$type>::default()));
            }
        )+};
    }
    for_each_number!(Number => { defaults!(Number); });
    defaults!(bool, String, Source, Color, Vec2, Vec3, Vec4, UVec2, UVec3, IVec2, IVec3, Vec<Vec2>, Vec<Vec3>);
    None
}

/// The step from a value to one of its parts.
#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    Field(&'a str),
    Index(usize),
    /// Into the content of a [`Shape`] or a tuple variant, which paths do not mention.
    Content,
}

/// Calls `visit` for each direct part of `value`, with the bounds declared on it.
pub(super) fn parts<'a, E>(
    value: &'a dyn PartialReflect,
    mut visit: impl FnMut(Step<'a>, &'a dyn PartialReflect, Option<Bounds>) -> Result<(), E>,
) -> Result<(), E> {
    let bounds = |field: Option<&NamedField>| field?.get_attribute::<Bounds>().copied();
    let mut indexed = |items: &mut dyn Iterator<Item = &'a dyn PartialReflect>| {
        items.enumerate().try_for_each(|(index, item)| visit(Step::Index(index), item, None))
    };
    match value.reflect_ref() {
        ReflectRef::List(list) => indexed(&mut list.iter()),
        ReflectRef::Array(array) => indexed(&mut array.iter()),
        ReflectRef::Tuple(tuple) => indexed(&mut tuple.iter_fields()),
        ReflectRef::TupleStruct(tuple) => indexed(&mut tuple.iter_fields()),
        ReflectRef::Struct(fields) => fields.iter_fields().enumerate().try_for_each(|(index, (name, field))| {
            let declared = fields.get_represented_struct_info().and_then(|info| info.field_at(index));
            visit(Step::Field(name), field, bounds(declared))
        }),
        ReflectRef::Enum(variant) => (0..variant.field_len()).try_for_each(|index| {
            let step: Step = variant.name_at(index).map_or(Step::Content, Step::Field);
            let declared = (variant.get_represented_enum_info())
                .and_then(|info| info.variant_at(variant.variant_index())?.as_struct_variant().ok()?.field_at(index));
            variant.field_at(index).map_or(Ok(()), |field| visit(step, field, bounds(declared)))
        }),
        _ => value.try_downcast_ref::<Shape>().map_or(Ok(()), |shape| visit(Step::Content, shape.fields(), None)),
    }
}

/// Checks every number in a node against the bounds declared for it.
pub(crate) fn check(node: &dyn PartialReflect) -> Result<(), NodeError> {
    check_within(node, Bounds::ANY).map_err(|(path, reason)| NodeError::parameter(path.trim_start_matches('.'), reason))
}

/// `Err` holds the path to the first number out of bounds, and what is wrong with it.
pub(super) fn check_within(value: &dyn PartialReflect, bounds: Bounds) -> Result<(), (String, String)> {
    if let Some(number) = number(value) {
        return bounds.check(number).map_err(|reason| (String::new(), reason));
    }
    parts(value, |step: Step, part: &dyn PartialReflect, declared: Option<Bounds>| {
        check_within(part, declared.unwrap_or(bounds)).map_err(|(path, reason)| match step {
            Step::Field(name) => (format!(".{name}{path}"), reason),
            Step::Index(index) => (format!("[{index}]{path}"), reason),
            Step::Content => (path, reason),
        })
    })
}

/// Multiplies each field that is declared a resolution by `detail`, down to its minimum.
pub(super) fn scale_resolutions(node: &mut dyn PartialReflect, detail: f32) {
    fn scale(value: &mut dyn PartialReflect, detail: f32, min: u32) {
        if let Some(count) = value.try_downcast_mut::<u32>().filter(|count| **count >= min) {
            *count = ((f64::from(*count) * f64::from(detail)).round() as u32).max(min);
        } else if let ReflectMut::Struct(vector) = value.reflect_mut() {
            (0..vector.field_len())
                .for_each(|index| _ = vector.field_at_mut(index).map(|part| scale(part, detail, min)));
        }
    }
    let Ok(fields) = node.reflect_mut().as_struct() else { return };
    for declared in fields.get_represented_struct_info().into_iter().flat_map(|info| info.iter()) {
        let bounds = declared.get_attribute::<Bounds>().filter(|bounds| bounds.is_resolution);
        if let Some((bounds, field)) = bounds.zip(fields.field_mut(declared.name())) {
            scale(field, detail, bounds.min as u32);
        }
    }
}

/// Mixes an instance's seed into a node's own `seed` field, if it has one.
pub(super) fn reseed(node: &mut dyn PartialReflect, seed: u32) {
    let own =
        node.reflect_mut().as_struct().ok().and_then(|fields| fields.field_mut("seed")?.try_downcast_mut::<u32>());
    if let Some(own) = own {
        *own = xxhash_rust::xxh3::xxh3_64_with_seed(&own.to_le_bytes(), seed.into()) as u32;
    }
}

/// The part of `value` at a path such as `volumes[0].shape.radius`.
pub fn at_path<'a>(mut value: &'a mut dyn PartialReflect, path: &str) -> Result<&'a mut dyn PartialReflect, String> {
    let mut steps = path.split(['.', '[']).map(|step: &str| step.trim_end_matches(']').trim());
    while let Some(step) = steps.next() {
        if value.represents::<Arguments>() {
            // Only the subgraph knows a parameter's other components, so one is an argument of its own.
            let name: String = [step].into_iter().chain(steps).collect::<Vec<&str>>().join(".");
            let entry = value.try_downcast_mut().map(|all: &mut Arguments| all.entry(&name).as_partial_reflect_mut());
            return entry.ok_or_else(String::new);
        }
        value = part_mut(value, step)?;
    }
    Ok(value)
}

fn part_mut<'a>(value: &'a mut dyn PartialReflect, step: &str) -> Result<&'a mut dyn PartialReflect, String> {
    let mut names: Vec<String> = Vec::new();
    let mut wraps: bool = false;
    let Ok(()) = parts::<std::convert::Infallible>(value, |step: Step, _, _| {
        match step {
            Step::Field(name) => names.push(name.to_owned()),
            Step::Index(index) => names.push(index.to_string()),
            Step::Content => wraps = true,
        }
        Ok(())
    });
    let index: Option<usize> = if wraps { Some(0) } else { names.iter().position(|name| name == step) };
    let part: &mut dyn PartialReflect = (index.and_then(|index: usize| nth_part(value, index)))
        .ok_or_else(|| words::unknown("field", step, names.iter().map(String::as_str)))?;
    if wraps { part_mut(part, step) } else { Ok(part) }
}

/// Calls `visit` for each value within `value` that has no parts.
pub fn for_each_leaf(value: &mut dyn PartialReflect, visit: &mut dyn FnMut(&mut dyn PartialReflect)) {
    let mut index: usize = 0;
    while let Some(part) = nth_part(value, index) {
        for_each_leaf(part, visit);
        index += 1;
    }
    if index == 0 {
        visit(value);
    }
}

/// One of the [`parts`] of a value.
fn nth_part(value: &mut dyn PartialReflect, index: usize) -> Option<&mut dyn PartialReflect> {
    if value.represents::<Shape>() {
        return value.try_downcast_mut().filter(|_| index == 0).map(Shape::fields_mut);
    }
    match value.reflect_mut() {
        ReflectMut::Struct(fields) => fields.field_at_mut(index),
        ReflectMut::Enum(variant) => variant.field_at_mut(index),
        ReflectMut::List(list) => list.get_mut(index),
        ReflectMut::Array(array) => array.get_mut(index),
        ReflectMut::Tuple(tuple) => tuple.field_mut(index),
        ReflectMut::TupleStruct(tuple) => tuple.field_mut(index),
        _ => None,
    }
}
