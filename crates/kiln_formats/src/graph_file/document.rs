//! Reading a graph's version, chains and steps.

use std::fmt;
use std::marker::PhantomData;

use kiln_core::base::{Limits, words};
use kiln_graph::{Chain, Graph, NodeKind, Param, Places, Step, fields};
use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::entries::{Entries, checked_name};
use super::fields::FieldsReader;
use super::params::ParamSeed;
use super::reader::{Reader, Word};

/// The newest version of the format.
pub(super) const VERSION: u32 = 1;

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
                    let params: Vec<(String, Param)> = entries.next_value_seed(Entries::named(ParamSeed(self.0)))?;
                    graph.params = params.into_iter().map(|(name, param)| Param { name, ..param }).collect();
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
        let unknown = || match reader.registry.left_out.get(name) {
            Some(feature) => format!("`{name}` needs the `{feature}` feature of bevy_kiln"),
            None => words::unknown("node", name, nodes.keys().copied()),
        };
        let kind: &NodeKind = nodes.get(name).ok_or_else(|| reader.blame(name, unknown()))?;
        let place = reader.place_of(name);
        let step: Step = body.struct_variant(&[], StepBody(reader, kind))?;
        Ok(Step { places: Places { step: place, ..step.places }, ..step })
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
        let (mut name, mut inputs, mut bypass) = (None, Vec::new(), false);
        let mut listed: Vec<(String, String)> = Vec::new();
        let mut fields = FieldsReader::new(reader, fields::declared(kind.info), &["name", "inputs", "bind", "bypass"]);
        while let Some(field) = fields.next_name(&mut entries)? {
            match field {
                "name" => name = Some(checked_name(entries.next_value()?)?),
                "bind" => listed = entries.next_value_seed(Entries::any(PhantomData))?,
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
        let written = reader.inline.take();
        let places = Places {
            step: None,
            fields: written.iter().filter_map(|(path, _, place)| Some((path.clone(), (*place)?))).collect(),
        };
        let in_place: Vec<(String, String)> = written.into_iter().map(|(path, text, _)| (path, text)).collect();
        let inline: Vec<String> = in_place.iter().map(|(path, _)| path.clone()).collect();
        if let Some((path, _)) = listed.iter().find(|(path, _)| inline.contains(path)) {
            return Err(Error::custom(format!("`{path}` has an expression both in its place and in `bind`")));
        }
        Ok(Step { name, inputs, bindings: [in_place, listed].concat(), inline, bypass, places, ..Step::new(node) })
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
