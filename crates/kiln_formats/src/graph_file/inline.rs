//! Expressions that stand in the place of a value.

use bevy_color::Color;
use bevy_reflect::TypeInfo;
use kiln_graph::{Source, fields};

/// Whether the text at the start of a value is an expression, in a field of this type.
pub(super) fn is_expression(value: &str, info: &'static TypeInfo) -> bool {
    let info: &TypeInfo = fields::option_content(info).unwrap_or(info);
    let Some(text) = value.trim_start_matches(['r', '#']).strip_prefix('"') else { return false };
    let is_hex = |digits: &str| digits.trim_start_matches(char::is_alphanumeric).starts_with('"');
    !(info.is::<String>() || info.is::<Source>() || (info.is::<Color>() && text.strip_prefix('#').is_some_and(is_hex)))
}
