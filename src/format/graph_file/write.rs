//! Writing a graph, or a value of any reflected type, as a file has it. Defaults are left out.

use bevy::color::{Color, Srgba};
use bevy::reflect::structs::{DynamicStruct, Struct};
use bevy::reflect::{PartialReflect, ReflectRef};

use super::VERSION;
use crate::graph::{Arguments, Chain, Digest, Graph, Param, ParamValue, Registry, Source, Step, fields};
use crate::select::Shape;

pub(crate) struct Writer<'a> {
    registry: &'a Registry,
    /// What follows a comma or a colon: a space, or nothing in compact text.
    gap: &'static str,
}

impl<'a> Writer<'a> {
    /// A writer for people, which puts each parameter and step on a line of its own.
    pub fn new(registry: &'a Registry) -> Self {
        Self { registry, gap: " " }
    }

    #[cfg(feature = "cli")]
    pub fn compact(registry: &'a Registry) -> Self {
        Self { registry, gap: "" }
    }

    pub fn graph(&self, graph: &Graph) -> String {
        let chain = |chain: &Chain| {
            let steps: Vec<String> = chain.steps.iter().map(|step: &Step| self.step(step)).collect();
            self.entry(&quoted(&chain.name), &self.block("[]", 2, steps))
        };
        let mut parts: Vec<String> = vec![self.entry("version", &VERSION.to_string())];
        if !graph.params.is_empty() {
            parts.push(
                self.entry(
                    "params",
                    &self.block("{}", 1, graph.params.iter().map(|param| self.param(param)).collect()),
                ),
            );
        }
        parts.push(self.entry("chains", &self.block("{}", 1, graph.chains.iter().map(chain).collect())));
        self.block("()", 0, parts) + "\n"
    }

    fn param(&self, Param { name, default, range, doc }: &Param) -> String {
        let mut parts: Vec<String> = vec![self.entry("default", &self.param_value(default))];
        parts.extend(range.map(|range: (f64, f64)| self.entry("range", &self.value(&range))));
        parts.extend((!doc.is_empty()).then(|| self.entry("doc", &quoted(doc))));
        self.entry(&quoted(name), &self.list("()", parts))
    }

    /// Here a number keeps its point, which is what tells it from a whole one.
    fn param_value(&self, value: &ParamValue) -> String {
        if let ParamValue::Float(number) = value { format!("{number:?}") } else { self.value(value.as_field()) }
    }

    fn step(&self, Step { node, name, inputs, bindings, bypass, .. }: &Step) -> String {
        let defaults = (node.kind().build)(&DynamicStruct::default());
        let mut parts: Vec<String> = Vec::from_iter(name.as_ref().map(|name| self.entry("name", &quoted(name))));
        parts.extend(self.changed(node.fields(), defaults.as_ref().map(|defaults| defaults.fields())));
        let mut ports: Vec<(&str, Vec<String>)> = Vec::new();
        for (port, from) in inputs {
            match ports.iter_mut().find(|(known, _)| known == port) {
                Some((_, links)) => links.push(quoted(from)),
                None => ports.push((port, vec![quoted(from)])),
            }
        }
        let port = |(port, links): (&str, Vec<String>)| {
            self.entry(&quoted(port), &if links.len() == 1 { links.concat() } else { self.list("[]", links) })
        };
        let binding = |(field, expression): &(String, String)| self.entry(&quoted(field), &quoted(expression));
        parts.extend((!inputs.is_empty()).then(|| self.entry("inputs", &self.list("{}", ports.into_iter().map(port)))));
        parts
            .extend((!bindings.is_empty()).then(|| self.entry("bind", &self.list("{}", bindings.iter().map(binding)))));
        parts.extend(bypass.then(|| self.entry("bypass", "true")));
        node.kind().name.to_owned() + &self.list("()", parts)
    }

    /// The fields of a struct that differ from the defaults.
    fn changed(&self, value: &dyn PartialReflect, defaults: Option<&dyn PartialReflect>) -> Vec<String> {
        let defaults: Option<&dyn Struct> = defaults.and_then(|defaults| defaults.reflect_ref().as_struct().ok());
        let is_default = |name: &str, part| {
            defaults.and_then(|all| all.field(name)).is_some_and(|own| Digest::of(own) == Digest::of(part))
        };
        let parts = value.reflect_ref().as_struct().into_iter().flat_map(|parts| parts.iter_fields());
        parts
            .filter(|&(name, part)| !is_default(name, part))
            .map(|(name, part)| self.entry(name, &self.value(part)))
            .collect()
    }

    /// A value on one line.
    pub fn value(&self, value: &dyn PartialReflect) -> String {
        if let Some(text) = value.try_downcast_ref::<String>() {
            return quoted(text);
        }
        if let Some(source) = value.try_downcast_ref::<Source>() {
            return quoted(&source.to_string());
        }
        if let Some(&color) = value.try_downcast_ref::<Color>() {
            return quoted(&Srgba::from(color).to_hex().to_lowercase());
        }
        if let Some(Arguments(all)) = value.try_downcast_ref() {
            return self
                .list("{}", all.iter().map(|each| self.entry(&quoted(&each.name), &self.param_value(&each.value))));
        }
        if let Some(shape) = value.try_downcast_ref::<Shape>() {
            let defaults: Option<Shape> =
                self.registry.volumes.get(shape.name()).and_then(|kind| (kind.build)(&DynamicStruct::default()));
            return shape.name().to_owned()
                + &self.list("()", self.changed(shape.fields(), defaults.as_ref().map(Shape::fields)));
        }
        let (info, plain) = (value.get_represented_type_info(), |part: &dyn PartialReflect| self.value(part));
        match value.reflect_ref() {
            ReflectRef::Struct(parts) if info.is_some_and(fields::is_vector) => {
                self.list("()", parts.iter_fields().map(|(_, part)| plain(part)))
            }
            ReflectRef::Struct(_) => {
                let defaults = info.and_then(|info| self.registry.default_of(info.type_id()));
                self.list("()", self.changed(value, defaults.as_deref()))
            }
            ReflectRef::List(items) => self.list("[]", items.iter().map(plain)),
            ReflectRef::Array(items) => self.list("()", items.iter().map(plain)),
            ReflectRef::Tuple(items) => self.list("()", items.iter_fields().map(plain)),
            ReflectRef::TupleStruct(items) => self.list("()", items.iter_fields().map(plain)),
            ReflectRef::Enum(variant) => {
                let mut content = variant.iter_fields().map(|field| match field.name() {
                    Some(name) => self.entry(name, &plain(field.value())),
                    None => plain(field.value()),
                });
                match variant.field_len() {
                    0 => variant.variant_name().to_owned(),
                    _ if info.and_then(fields::option_content).is_some() => content.next().unwrap_or_default(),
                    _ => variant.variant_name().to_owned() + &self.list("()", content),
                }
            }
            _ => format!("{value:?}").trim_end_matches(".0").to_owned(),
        }
    }

    fn entry(&self, name: &str, value: &str) -> String {
        format!("{name}:{}{value}", self.gap)
    }

    /// Items on one line, between the two `brackets`.
    fn list(&self, brackets: &str, items: impl IntoIterator<Item = String>) -> String {
        let (items, (open, close)) = (Vec::from_iter(items).join(&format!(",{}", self.gap)), brackets.split_at(1));
        let padding: &str = if open == "{" && !items.is_empty() { self.gap } else { "" };
        format!("{open}{padding}{items}{padding}{close}")
    }

    /// Items on a line each, in brackets that are `depth` levels in.
    fn block(&self, brackets: &str, depth: usize, items: Vec<String>) -> String {
        if self.gap.is_empty() || items.is_empty() {
            return self.list(brackets, items);
        }
        let (indent, (open, close)) = ("    ".repeat(depth), brackets.split_at(1));
        format!(
            "{open}\n{}{indent}{close}",
            items.iter().map(|item| format!("{indent}    {item},\n")).collect::<String>()
        )
    }
}

fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default().replace("\\'", "'")
}
