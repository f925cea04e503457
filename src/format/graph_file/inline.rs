//! Expressions that stand in the place of a value.

use std::fmt;

use bevy::color::Color;
use bevy::reflect::{PartialReflect, TypeInfo};
use serde::de::value::{F64Deserializer, SeqAccessDeserializer};
use serde::de::{DeserializeSeed, Deserializer, Error, SeqAccess, Visitor};

use super::fields::{Dynamic, ValueSeed};
use crate::graph::{Source, fields};

/// Whether the text at the start of a value is an expression, in a field of this type.
pub(super) fn is_expression(value: &str, info: &'static TypeInfo) -> bool {
    let info: &TypeInfo = fields::option_content(info).unwrap_or(info);
    let Some(text) = value.trim_start_matches(['r', '#']).strip_prefix('"') else { return false };
    let is_hex = |digits: &str| digits.trim_start_matches(char::is_alphanumeric).starts_with('"');
    !(info.is::<String>() || info.is::<Source>() || (info.is::<Color>() && text.strip_prefix('#').is_some_and(is_hex)))
}

/// Reads an item of a list or a tuple. Its place in the text is not known, so only a number, a vector or a colour
/// can be an expression there.
pub(super) struct ItemSeed<'a>(pub ValueSeed<'a>);

impl<'de> DeserializeSeed<'de> for ItemSeed<'_> {
    type Value = Dynamic;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Dynamic, D::Error> {
        let is_number =
            |info: &'static TypeInfo| fields::blank(info).is_some_and(|own| fields::number(&*own).is_some());
        match self.0.1 {
            Some(info) if (is_number(info) && !info.is::<u64>()) || fields::is_vector(info) || info.is::<Color>() => {
                input.deserialize_any(self)
            }
            _ => self.0.deserialize(input),
        }
    }
}

impl<'de> Visitor<'de> for ItemSeed<'_> {
    type Value = Dynamic;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value, or an expression in quotes")
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Dynamic, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Dynamic, E> {
        self.visit_f64(number as f64)
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Dynamic, E> {
        self.0.deserialize(F64Deserializer::new(number))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Dynamic, A::Error> {
        self.0.deserialize(SeqAccessDeserializer::new(items))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Dynamic, E> {
        let ValueSeed(reader, info) = self.0;
        if let Some(info) = info.filter(|&info| is_expression(&format!("\"{text}\""), info)) {
            reader.bind(text, text);
            return fields::blank(info).ok_or_else(|| E::custom("this cannot be an expression"));
        }
        let color: Color = crate::base::color::parse(text).map_err(|cause: String| reader.blame(text, cause))?;
        Ok(Box::new(color) as Box<dyn PartialReflect>)
    }
}
