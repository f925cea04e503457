//! Reading parameters: their declarations, and the values that a subgraph is given.

use std::fmt;

use bevy::math::{Vec2, Vec3};
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::fields::FieldsReader;
use super::reader::Reader;
use crate::base::color;
use crate::graph::{Param, ParamValue};

/// Reads a parameter whose default lies in its range. Its name is the key that it stands under.
#[derive(Clone, Copy)]
pub(super) struct ParamSeed<'a>(pub &'a Reader<'a>);

impl<'de> DeserializeSeed<'de> for ParamSeed<'_> {
    type Value = Param;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Param, D::Error> {
        let param: Param = input.deserialize_struct("Param", &[], self)?;
        if let Some((min, max)) =
            param.range.filter(|(min, max)| min.partial_cmp(max).is_none_or(|order| order.is_gt()))
        {
            return Err(Error::custom(format!("the range from {min} to {max} is empty")));
        }
        param.accept(&param.default).map_err(Error::custom)?;
        Ok(param)
    }
}

impl<'de> Visitor<'de> for ParamSeed<'_> {
    type Value = Param;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a parameter's fields")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Param, A::Error> {
        let (mut param, mut default): (Param, Option<ParamValue>) = (Param::new("default", 0), None);
        let mut fields = FieldsReader::new(self.0, &[], &["default", "range", "options", "doc"]);
        while let Some(name) = fields.next_name(&mut entries)? {
            match name {
                "default" => {
                    default = Some(entries.next_value_seed(ValueSeed { is_list: fields.value.starts_with('[') })?)
                }
                "range" => param.range = entries.next_value()?,
                "options" => param.options = entries.next_value()?,
                _ => param.doc = entries.next_value()?,
            }
        }
        Ok(Param { default: default.ok_or_else(|| Error::missing_field("default"))?, ..param })
    }
}

/// Reads a parameter's value. The parser tells no brackets apart, so two or three numbers are a vector unless it `is_list`.
#[derive(Clone, Copy, Default)]
pub(super) struct ValueSeed {
    is_list: bool,
}

impl<'de> DeserializeSeed<'de> for ValueSeed {
    type Value = ParamValue;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<ParamValue, D::Error> {
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for ValueSeed {
    type Value = ParamValue;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number, true or false, a text in quotes, two or three numbers in round brackets, or a list")
    }

    fn visit_bool<E>(self, flag: bool) -> Result<ParamValue, E> {
        Ok(flag.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<ParamValue, E> {
        Ok(number.into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<ParamValue, E> {
        Ok(i64::try_from(number).map_or((number as f64).into(), ParamValue::from))
    }

    fn visit_f64<E>(self, number: f64) -> Result<ParamValue, E> {
        Ok(number.into())
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<ParamValue, E> {
        if text.starts_with('#') {
            color::parse(text).map(ParamValue::from).map_err(E::custom)
        } else {
            Ok(text.into())
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<ParamValue, A::Error> {
        let items: Vec<ParamValue> =
            std::iter::from_fn(|| items.next_element_seed(Self::default()).transpose()).collect::<Result<_, _>>()?;
        let numbers: Option<Vec<f32>> = items.iter().map(|own| Some(own.as_f64()? as f32)).collect();
        Ok(match numbers.as_deref().filter(|_| !self.is_list) {
            Some(&[x, y]) => Vec2::new(x, y).into(),
            Some(&[x, y, z]) => Vec3::new(x, y, z).into(),
            _ => ParamValue::List(items),
        })
    }
}
