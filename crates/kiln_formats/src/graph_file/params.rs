//! Reading the declarations of parameters.

use std::fmt;

use kiln_graph::{Param, ParamValue};
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, Visitor};

use super::arguments::ParamValueSeed;
use super::fields::FieldsReader;
use super::reader::Reader;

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
                    default = Some(entries.next_value_seed(ParamValueSeed { is_list: fields.value.starts_with('[') })?)
                }
                "range" => param.range = entries.next_value()?,
                "options" => param.options = entries.next_value()?,
                _ => param.doc = entries.next_value()?,
            }
        }
        Ok(Param { default: default.ok_or_else(|| Error::missing_field("default"))?, ..param })
    }
}
