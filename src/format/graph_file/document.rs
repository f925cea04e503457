//! Reading a graph's version, parameters, chains and steps.

use std::collections::HashSet;
use std::fmt;
use std::marker::PhantomData;

use bevy::math::{Vec2, Vec3};
use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::VERSION;
use super::fields::{FieldsReader, declared_fields};
use super::reader::{Reader, Word};
use crate::base::{Limits, words};
use crate::graph::{Argument, Arguments, Chain, Graph, NodeKind, Param, ParamValue, Step, fields, is_name};

/// Implements `DeserializeSeed` for a visitor by naming the call that it wants.
macro_rules! seed {
    ($visitor:ident: $value:ty = $method:ident($($argument:expr),*)) => {
        impl<'de> DeserializeSeed<'de> for $visitor<'_> {
            type Value = $value;

            fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<$value, D::Error> {
                input.$method($($argument,)* self)
            }
        }
    };
}

pub(super) struct GraphSeed<'a>(pub &'a Reader<'a>);
seed!(GraphSeed: Graph = deserialize_struct("", &[]));

impl<'de> Visitor<'de> for GraphSeed<'_> {
    type Value = Graph;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a graph")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Graph, A::Error> {
        let mut graph = Graph { file: Some(self.0.path.clone()), ..Graph::default() };
        let mut version: Option<u32> = None;
        let mut fields = FieldsReader::new(self.0, &[], &["version", "params", "chains"]);
        while let Some(name) = fields.next_name(&mut entries)? {
            match name {
                "version" => version = Some(check_version(entries.next_value()?).map_err(Error::custom)?),
                "params" => {
                    let params: Vec<(String, CheckedParam)> = entries.next_value_seed(Entries::named(PhantomData))?;
                    graph.params =
                        params.into_iter().map(|(name, CheckedParam(param))| Param { name, ..param }).collect();
                }
                _ => {
                    let chains: Vec<(String, Vec<Step>)> =
                        entries.next_value_seed(Entries::named(StepsSeed(self.0)))?;
                    graph.chains = chains.into_iter().map(|(name, steps)| Chain { name, steps }).collect();
                }
            }
        }
        version.map(|_| graph).ok_or_else(|| Error::custom(format!("`version: {VERSION}` is missing")))
    }
}

fn check_version(version: u32) -> Result<u32, String> {
    match version {
        0 => Err("format versions start at 1".to_owned()),
        1..=VERSION => Ok(version),
        _ => Err(format!("the file has format version {version}, and this bevy_kiln reads up to {VERSION}; update it")),
    }
}

/// Reads a map in its written order, refusing repeated keys.
struct Entries<S> {
    values: S,
    /// Whether the keys must be usable in expressions.
    are_names: bool,
}

impl<S> Entries<S> {
    fn named(values: S) -> Self {
        Self { values, are_names: true }
    }

    fn any(values: S) -> Self {
        Self { values, are_names: false }
    }
}

impl<'de, S: DeserializeSeed<'de> + Copy> DeserializeSeed<'de> for Entries<S> {
    type Value = Vec<(String, S::Value)>;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Self::Value, D::Error> {
        input.deserialize_map(self)
    }
}

impl<'de, S: DeserializeSeed<'de> + Copy> Visitor<'de> for Entries<S> {
    type Value = Vec<(String, S::Value)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("entries in braces")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut seen: HashSet<String> = HashSet::new();
        let mut all: Self::Value = Vec::new();
        while let Some(key) = entries.next_key::<String>()? {
            if !seen.insert(key.clone()) {
                return Err(Error::custom(format!("`{key}` is given twice")));
            }
            let key: String = if self.are_names { checked_name(key)? } else { key };
            all.push((key, entries.next_value_seed(self.values)?));
        }
        Ok(all)
    }
}

fn checked_name<E: Error>(name: String) -> Result<String, E> {
    if is_name(&name) {
        return Ok(name);
    }
    Err(E::custom(format!("{name:?} cannot be a name; use letters, digits and `_`, and not a constant such as `pi`")))
}

/// A parameter whose default lies in its range. Its name is the key that it stands under.
#[derive(Deserialize)]
#[serde(try_from = "WrittenParam")]
struct CheckedParam(Param);

#[derive(Deserialize)]
#[serde(rename = "Param", deny_unknown_fields)]
struct WrittenParam {
    #[serde(deserialize_with = "read_param_value")]
    default: ParamValue,
    range: Option<(f64, f64)>,
    #[serde(default)]
    doc: String,
}

impl TryFrom<WrittenParam> for CheckedParam {
    type Error = String;

    fn try_from(WrittenParam { default, range, doc }: WrittenParam) -> Result<Self, String> {
        if let Some((min, max)) = range.filter(|(min, max)| min.partial_cmp(max).is_none_or(|order| order.is_gt())) {
            return Err(format!("the range from {min} to {max} is empty"));
        }
        let param = Param { name: "default".to_owned(), default, range, doc };
        param.check(&param.default).map_err(|error| error.to_string())?;
        Ok(Self(param))
    }
}

fn read_param_value<'de, D: Deserializer<'de>>(input: D) -> Result<ParamValue, D::Error> {
    input.deserialize_any(ParamValueVisitor)
}

/// The parameters that a subgraph is given.
pub(super) fn read_arguments<'de, D: Deserializer<'de>>(reader: &Reader, input: D) -> Result<Arguments, D::Error> {
    #[derive(Deserialize)]
    #[serde(transparent)]
    struct Given(#[serde(deserialize_with = "read_param_value")] ParamValue);

    let argument =
        |(name, Given(value)): (String, Given)| Argument { name, value, written_in: Some(reader.path.clone()) };
    Ok(Arguments(Entries::named(PhantomData).deserialize(input)?.into_iter().map(argument).collect()))
}

struct ParamValueVisitor;

impl<'de> Visitor<'de> for ParamValueVisitor {
    type Value = ParamValue;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number, true or false, a text in quotes, or two or three numbers in round brackets")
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
            fields::parse_color(text).map(ParamValue::from).map_err(E::custom)
        } else {
            Ok(text.into())
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<ParamValue, A::Error> {
        match [items.next_element()?, items.next_element()?, items.next_element()?] {
            [Some(x), Some(y), None] => Ok(Vec2::new(x, y).into()),
            [Some(x), Some(y), Some(z)] => Ok(Vec3::new(x, y, z).into()),
            _ => Err(Error::custom("a vector has two or three numbers")),
        }
    }
}

#[derive(Clone, Copy)]
struct StepsSeed<'a>(&'a Reader<'a>);
seed!(StepsSeed: Vec<Step> = deserialize_seq());

impl<'de> Visitor<'de> for StepsSeed<'_> {
    type Value = Vec<Step>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("nodes in square brackets")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<Step>, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(StepSeed(self.0)).transpose()).collect()
    }
}

struct StepSeed<'a>(&'a Reader<'a>);
seed!(StepSeed: Step = deserialize_enum("", &[]));

impl<'de> Visitor<'de> for StepSeed<'_> {
    type Value = Step;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a node")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, input: A) -> Result<Step, A::Error> {
        let (reader, (Word(name), body)) = (self.0, input.variant()?);
        reader.nodes.update(|count: u64| count + 1);
        Limits::check("nodes", reader.nodes.get(), reader.limits.nodes).map_err(|error| reader.blame(name, error))?;
        let nodes = &reader.registry.nodes;
        let kind =
            nodes.get(name).ok_or_else(|| reader.blame(name, words::unknown("node", name, nodes.keys().copied())))?;
        let place = reader.place_of(name);
        Ok(Step { place, ..body.struct_variant(&[], StepBody(reader, kind))? })
    }
}

struct StepBody<'a>(&'a Reader<'a>, &'a NodeKind);

impl<'de> Visitor<'de> for StepBody<'_> {
    type Value = Step;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a node's fields")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Step, A::Error> {
        let Self(reader, kind) = self;
        let (mut name, mut inputs, mut bindings, mut bypass) = (None, Vec::new(), Vec::new(), false);
        let mut fields = FieldsReader::new(reader, declared_fields(kind.info), &["name", "inputs", "bind", "bypass"]);
        while let Some(field) = fields.next_name(&mut entries)? {
            match field {
                "name" => name = Some(checked_name(entries.next_value()?)?),
                "bind" => bindings = entries.next_value_seed(Entries::any(PhantomData))?,
                "bypass" => bypass = entries.next_value()?,
                "inputs" => {
                    for (port, Links(links)) in entries.next_value_seed(Entries::any(PhantomData))? {
                        inputs.extend(links.into_iter().map(|from: String| (port.clone(), from)));
                    }
                }
                _ => fields.read(field, &mut entries)?,
            }
        }
        let node = (kind.build)(&fields.given).ok_or_else(|| Error::custom("the fields do not fit the node"))?;
        Ok(Step { name, inputs, bindings, bypass, ..Step::new(node) })
    }
}

/// What feeds one port: a name, or a list of names.
struct Links(Vec<String>);

impl<'de> Deserialize<'de> for Links {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Links {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("the name of a chain or node in quotes, or a list of them")
    }

    fn visit_str<E>(self, name: &str) -> Result<Self, E> {
        Ok(Self(vec![name.to_owned()]))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, A::Error>>().map(Self)
    }
}
