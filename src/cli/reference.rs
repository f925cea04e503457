//! The node reference, made from the registry.

use std::collections::BTreeMap;

use bevy::reflect::enums::VariantInfo;
use bevy::reflect::structs::DynamicStruct;
use bevy::reflect::{NamedField, PartialReflect, TypeInfo};
use kiln_core::base::words;
use kiln_core::base::words::prose;
use kiln_formats::graph_file::Writer;
use kiln_graph::{NodeKind, Port, Registry, fields};

use crate::Bounds;

/// The types that fields mention and that need an entry of their own, by name.
type Mentioned = BTreeMap<&'static str, &'static TypeInfo>;

/// The whole reference, or the entry of one node.
pub(super) fn markdown(registry: &Registry, only: Option<&str>) -> Result<String, String> {
    let mut mentioned = Mentioned::new();
    let (mut page, writer) = (String::new(), Writer::new(registry));
    if let Some(name) = only {
        let kind =
            registry.nodes.get(name).ok_or_else(|| words::unknown("node", name, registry.nodes.keys().copied()))?;
        page += &node(kind, &writer, &mut mentioned);
    } else {
        page += "# Node reference\n\nThis page is the output of `kiln nodes`. In a chain, the step before feeds a node's first input.\n";
        let mut categories: BTreeMap<&str, Vec<&NodeKind>> = BTreeMap::new();
        registry.nodes.values().for_each(|kind| categories.entry(kind.category).or_default().push(kind));
        page += "\n| category | nodes |\n|---|---|\n";
        for (category, kinds) in &categories {
            let links: Vec<String> =
                kinds.iter().map(|kind| format!("[{}](#{})", kind.name, kind.name.to_lowercase())).collect();
            page += &format!("| {category} | {} |\n", links.join(", "));
        }
        for (category, kinds) in &categories {
            page += &format!("\n## {category}\n");
            page.extend(kinds.iter().map(|kind| node(kind, &writer, &mut mentioned)));
        }
        page += "\n## Selection volumes\n\nRotations are in degrees, about X, then Y, then Z.\n";
        for (name, kind) in &registry.volumes {
            let defaults = (kind.build)(&DynamicStruct::default());
            page += &format!("\n### {name} volume\n\n{}\n", prose(kind.info.docs()));
            page += &table(kind.info, defaults.as_ref().map(|shape| shape.fields()), &writer, &mut mentioned);
        }
        page += "\n## Types of field\n";
    }

    let mut written: Vec<&str> = Vec::new();
    while let Some((&name, &info)) = mentioned.iter().find(|(name, _)| !written.contains(name)) {
        written.push(name);
        page += &format!("\n### {name} type\n\n{}\n", prose(info.docs()));
        page += &table(info, registry.default_of(info.type_id()).as_deref(), &writer, &mut mentioned);
    }
    Ok(page.trim_start().to_owned())
}

fn node(kind: &NodeKind, writer: &Writer, mentioned: &mut Mentioned) -> String {
    let input = |port: &Port| {
        let count: &str = if port.many {
            "any number of "
        } else if port.required {
            ""
        } else {
            "optional "
        };
        format!("`{}` ({count}{})", port.name, port.carries.name)
    };
    let inputs: Vec<String> = kind.inputs.iter().map(input).collect();
    let inputs: String = if inputs.is_empty() { "none".to_owned() } else { inputs.join(", ") };
    let defaults = (kind.build)(&DynamicStruct::default());
    let fields: String = table(kind.info, defaults.as_ref().map(|node| node.fields()), writer, mentioned);
    format!(
        "\n### {}\n\n{}\n\nInputs: {inputs}. Gives: {}.\n{fields}",
        kind.name,
        prose(kind.info.docs()),
        kind.output.name
    )
}

/// The fields of a struct or the options of an enum.
fn table(
    info: &'static TypeInfo,
    defaults: Option<&dyn PartialReflect>,
    writer: &Writer,
    mentioned: &mut Mentioned,
) -> String {
    let cell = |docs: Option<&str>| prose(docs).replace("\n\n", " ");
    let mut rows = String::new();
    match info {
        TypeInfo::Struct(declared) if declared.field_len() > 0 => {
            rows += "\n| field | type | default | meaning |\n|---|---|---|---|\n";
            for field in declared.iter() {
                let default = defaults.and_then(|all| all.reflect_ref().as_struct().ok()?.field(field.name()));
                let default: String = default.map(|value| writer.value(value)).unwrap_or_default();
                let range: String = field.get_attribute::<Bounds>().map_or(String::new(), |bounds| {
                    let notes = [
                        (!bounds.allows_any()).then(|| format!(", {bounds}")),
                        bounds.is_resolution.then(|| ", times `detail`".to_owned()),
                        bounds.is_varying.then(|| ", takes `@`".to_owned()),
                    ];
                    notes.into_iter().flatten().collect()
                });
                let (name, kind) = (field.name(), type_name(field.type_info(), mentioned));
                rows += &format!("| `{name}` | {kind}{range} | `{default}` | {} |\n", cell(field.docs()));
            }
        }
        TypeInfo::Enum(options) => {
            rows += "\n| option | meaning |\n|---|---|\n";
            for option in options.iter() {
                let mut named =
                    |field: &NamedField| format!("{}: {}", field.name(), type_name(field.type_info(), mentioned));
                let content: Vec<String> = match option {
                    VariantInfo::Unit(_) => Vec::new(),
                    VariantInfo::Struct(fields) => fields.iter().map(&mut named).collect(),
                    VariantInfo::Tuple(fields) => {
                        fields.iter().map(|field| type_name(field.type_info(), mentioned)).collect()
                    }
                };
                let content: String =
                    if content.is_empty() { String::new() } else { format!("({})", content.join(", ")) };
                rows += &format!("| `{}{content}` | {} |\n", option.name(), cell(option.docs()));
            }
        }
        _ => {}
    }
    rows
}

fn type_name(info: Option<&'static TypeInfo>, mentioned: &mut Mentioned) -> String {
    let Some(info) = info else { return "unknown".to_owned() };
    if let Some(content) = fields::option_content(info) {
        return format!("optional {}", type_name(Some(content), mentioned));
    }
    let name: &'static str = info.ty().short_path();
    match (name, info) {
        ("f32" | "f64", _) => "number".to_owned(),
        ("u32" | "i32" | "u64", _) => "whole number".to_owned(),
        ("bool", _) => "flag".to_owned(),
        ("String", _) => "text".to_owned(),
        ("Color", _) => "colour".to_owned(),
        ("Source", _) => "path".to_owned(),
        ("Arguments", _) => "parameters by name".to_owned(),
        ("Shape", _) => "volume".to_owned(),
        (_, TypeInfo::Struct(parts)) if fields::is_vector(info) => format!("{} numbers", parts.field_len()),
        (_, TypeInfo::List(list)) => format!("list of {}", type_name(list.item_info(), mentioned)),
        (_, TypeInfo::Tuple(parts)) => {
            format!(
                "({})",
                parts.iter().map(|part| type_name(part.type_info(), mentioned)).collect::<Vec<String>>().join(", ")
            )
        }
        _ => {
            mentioned.insert(name, info);
            name.to_owned()
        }
    }
}
