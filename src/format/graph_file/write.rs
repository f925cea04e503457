//! Writing a value of any reflected type as a file would have it.

use bevy::color::{Color, Srgba};
use bevy::reflect::{PartialReflect, ReflectRef};

use crate::graph::{Source, fields};
use crate::select::Shape;

/// A value on one line.
pub(crate) fn write_value(value: &dyn PartialReflect) -> String {
    let quoted = |text: &str| ron::to_string(text).unwrap_or_default();
    if let Some(text) = value.try_downcast_ref::<String>() {
        return quoted(text);
    }
    if let Some(source) = value.try_downcast_ref::<Source>() {
        return quoted(&source.to_string());
    }
    if let Some(&color) = value.try_downcast_ref::<Color>() {
        return quoted(&Srgba::from(color).to_hex().to_lowercase());
    }
    if let Some(shape) = value.try_downcast_ref::<Shape>() {
        return format!("{}{}", shape.name(), write_value(shape.fields()));
    }
    let info = value.get_represented_type_info();
    match value.reflect_ref() {
        ReflectRef::Struct(parts) => {
            let is_vector: bool = info.is_some_and(fields::is_vector);
            format!("({})", entries(parts.iter_fields().map(|(name, part)| ((!is_vector).then_some(name), part))))
        }
        ReflectRef::List(items) => format!("[{}]", entries(items.iter().map(unnamed))),
        ReflectRef::Array(items) => format!("({})", entries(items.iter().map(unnamed))),
        ReflectRef::Tuple(items) => format!("({})", entries(items.iter_fields().map(unnamed))),
        ReflectRef::TupleStruct(items) => format!("({})", entries(items.iter_fields().map(unnamed))),
        ReflectRef::Enum(variant) => {
            let content: String = entries(variant.iter_fields().map(|field| (field.name(), field.value())));
            match variant.field_len() {
                0 => variant.variant_name().to_owned(),
                _ if info.and_then(fields::option_content).is_some() => content,
                _ => format!("{}({content})", variant.variant_name()),
            }
        }
        _ => format!("{value:?}"),
    }
}

fn unnamed(item: &dyn PartialReflect) -> (Option<&str>, &dyn PartialReflect) {
    (None, item)
}

fn entries<'a>(entries: impl Iterator<Item = (Option<&'a str>, &'a dyn PartialReflect)>) -> String {
    let entry = |(name, value): (Option<&str>, &dyn PartialReflect)| match name {
        Some(name) => format!("{name}: {}", write_value(value)),
        None => write_value(value),
    };
    entries.map(entry).collect::<Vec<String>>().join(", ")
}
