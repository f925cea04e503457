//! Writing a graph, or a value of any reflected type, as a file has it. Defaults are left out.

use std::cell::RefCell;

use bevy_color::{Color, Srgba};
use bevy_reflect::structs::{DynamicStruct, Struct};
use bevy_reflect::{PartialReflect, ReflectRef, TypeInfo};
use kiln_graph::{Arguments, Chain, Digest, Graph, Param, ParamValue, Registry, Source, Step, fields};
use kiln_model::select::Shape;

use super::document::VERSION;

pub struct Writer<'a> {
    registry: &'a Registry,
    /// What follows a comma or a colon: a space, or nothing in compact text.
    gap: &'static str,
}

impl<'a> Writer<'a> {
    /// A writer for people, which puts each parameter and step on a line of its own.
    pub fn new(registry: &'a Registry) -> Self {
        Self { registry, gap: " " }
    }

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

    fn param(&self, Param { name, default, range, options, doc }: &Param) -> String {
        let mut parts: Vec<String> = vec![self.entry("default", &self.param_value(default))];
        parts.extend(range.map(|range: (f64, f64)| self.entry("range", &self.value(&range))));
        parts.extend((!options.is_empty()).then(|| self.entry("options", &self.value(options))));
        parts.extend((!doc.is_empty()).then(|| self.entry("doc", &quoted(doc))));
        self.entry(&quoted(name), &self.list("()", parts))
    }

    /// Here a number keeps its point, which is what tells it from a whole one.
    fn param_value(&self, value: &ParamValue) -> String {
        match value {
            ParamValue::Float(number) => format!("{number:?}"),
            ParamValue::List(items) => self.list("[]", items.iter().map(|item: &ParamValue| self.param_value(item))),
            _ => self.value(value.as_field()),
        }
    }

    fn step(&self, Step { node, name, inputs, bindings, inline, bypass, .. }: &Step) -> String {
        let place = Place {
            path: "",
            inline: &RefCell::new(bindings.iter().filter(|(path, _)| inline.contains(path)).collect()),
        };
        let defaults = (node.kind().build)(&DynamicStruct::default());
        let mut parts: Vec<String> = Vec::from_iter(name.as_ref().map(|name| self.entry("name", &quoted(name))));
        parts.extend(self.changed(node.fields(), defaults.as_ref().map(|defaults| defaults.fields()), place));
        // An expression whose field has gone stays in `bind`, where it is reported.
        let is_listed = |own: &&(String, String)| !inline.contains(&own.0) || place.inline.borrow().contains(own);
        let bindings: Vec<&(String, String)> = bindings.iter().filter(is_listed).collect();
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
        parts.extend(
            (!bindings.is_empty()).then(|| self.entry("bind", &self.list("{}", bindings.iter().copied().map(binding)))),
        );
        parts.extend(bypass.then(|| self.entry("bypass", "true")));
        node.kind().name.to_owned() + &self.list("()", parts)
    }

    /// The fields of a struct that differ from the defaults.
    fn changed(&self, value: &dyn PartialReflect, defaults: Option<&dyn PartialReflect>, place: Place) -> Vec<String> {
        let defaults: Option<&dyn Struct> = defaults.and_then(|defaults| defaults.reflect_ref().as_struct().ok());
        let is_default = |name: &str, part: &dyn PartialReflect| {
            defaults.and_then(|all| all.field(name)).is_some_and(|own| Digest::of(own) == Digest::of(part))
        };
        let parts = value.reflect_ref().as_struct().into_iter().flat_map(|parts| parts.iter_fields());
        let entry = |(name, part): (&str, &dyn PartialReflect)| {
            let path: String = place.then(name);
            let place = Place { path: &path, ..place };
            (place.has_expressions() || !is_default(name, part)).then(|| self.entry(name, &self.value_at(part, place)))
        };
        parts.filter_map(entry).collect()
    }

    /// A value on one line.
    pub fn value(&self, value: &dyn PartialReflect) -> String {
        self.value_at(value, Place { path: "", inline: &RefCell::default() })
    }

    fn value_at(&self, value: &dyn PartialReflect, place: Place) -> String {
        if let Some(expression) = place.take_expression() {
            return quoted(expression);
        }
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
                + &self.list("()", self.changed(shape.fields(), defaults.as_ref().map(Shape::fields), place));
        }
        let info: Option<&'static TypeInfo> = value.get_represented_type_info();
        let at = |path: String, part: &dyn PartialReflect| self.value_at(part, Place { path: &path, ..place });
        let numbered = |(index, part): (usize, &dyn PartialReflect)| at(place.then(&index.to_string()), part);
        match value.reflect_ref() {
            ReflectRef::Struct(parts) if info.is_some_and(fields::is_vector) => {
                self.list("()", parts.iter_fields().map(|(name, part)| at(place.then(name), part)))
            }
            ReflectRef::Struct(_) => {
                let defaults = info.and_then(|info| self.registry.default_of(info.type_id()));
                self.list("()", self.changed(value, defaults.as_deref(), place))
            }
            ReflectRef::List(items) => self
                .list("[]", items.iter().enumerate().map(|(index, part)| at(format!("{}[{index}]", place.path), part))),
            ReflectRef::Array(items) => self.list("()", items.iter().enumerate().map(numbered)),
            ReflectRef::Tuple(items) => self.list("()", items.iter_fields().enumerate().map(numbered)),
            ReflectRef::TupleStruct(items) => self.list("()", items.iter_fields().enumerate().map(numbered)),
            ReflectRef::Enum(variant) => {
                let mut content = variant.iter_fields().map(|field| match field.name() {
                    Some(name) => self.entry(name, &at(place.then(name), field.value())),
                    None => self.value_at(field.value(), place),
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

/// Where a value lies in its node, and the node's expressions that are yet to be written in the place of one.
#[derive(Clone, Copy)]
struct Place<'a, 'b> {
    path: &'a str,
    inline: &'a RefCell<Vec<&'b (String, String)>>,
}

impl<'b> Place<'_, 'b> {
    fn then(self, step: &str) -> String {
        if self.path.is_empty() { step.to_owned() } else { format!("{}.{step}", self.path) }
    }

    fn has_expressions(self) -> bool {
        let is_within = |rest: &str| rest.is_empty() || rest.starts_with(['.', '[']);
        self.inline.borrow().iter().any(|(path, _)| path.strip_prefix(self.path).is_some_and(is_within))
    }

    fn take_expression(self) -> Option<&'b str> {
        let index: usize = self.inline.borrow().iter().position(|(path, _)| path == self.path)?;
        Some(&self.inline.borrow_mut().remove(index).1)
    }
}

fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default().replace("\\'", "'")
}
