//! Reading the values of parameters: a default, or those that a subgraph is given.

use std::fmt;

use bevy_math::{Vec2, Vec3};
use kiln_core::base::color;
use kiln_graph::{Argument, Arguments, ParamValue};
use serde::de::{DeserializeSeed, Deserializer, Error, SeqAccess, Visitor};

use super::entries::{Entries, checked_name};
use super::reader::Reader;

/// The parameters that a subgraph is given. A name may end in a component, as `size.x` does.
pub(super) fn read_arguments<'de, D: Deserializer<'de>>(reader: &Reader, input: D) -> Result<Arguments, D::Error> {
    let argument = |(name, value): (String, ParamValue)| {
        checked_name::<D::Error>(name.split('.').next().unwrap_or_default().to_owned())?;
        Ok(Argument { written_in: Some(reader.path.clone()), ..Argument::new(&name, value) })
    };
    Entries::any(ParamValueSeed::default())
        .deserialize(input)?
        .into_iter()
        .map(argument)
        .collect::<Result<_, _>>()
        .map(Arguments)
}

/// Reads a parameter's value. The parser tells no brackets apart, so two or three numbers are a vector unless it `is_list`.
#[derive(Clone, Copy, Default)]
pub(super) struct ParamValueSeed {
    pub is_list: bool,
}

impl<'de> DeserializeSeed<'de> for ParamValueSeed {
    type Value = ParamValue;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<ParamValue, D::Error> {
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for ParamValueSeed {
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
        let numbers: Option<Vec<f32>> = items.iter().map(|item| Some(item.as_f64()? as f32)).collect();
        Ok(match numbers.as_deref().filter(|_| !self.is_list) {
            Some(&[x, y]) => Vec2::new(x, y).into(),
            Some(&[x, y, z]) => Vec3::new(x, y, z).into(),
            _ => ParamValue::List(items),
        })
    }
}
