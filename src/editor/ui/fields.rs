//! Widgets for a value of any reflected type.

use std::path::PathBuf;

use bevy::color::Color;
use bevy::math::Vec2;
use bevy::reflect::enums::{DynamicEnum, DynamicVariant, Enum, VariantInfo};
use bevy::reflect::list::DynamicList;
use bevy::reflect::structs::DynamicStruct;
use bevy::reflect::tuple::DynamicTuple;
use bevy::reflect::{NamedField, PartialReflect, ReflectMut, ReflectRef, TypeInfo, list};
use bevy_egui::egui;
use kiln_graph::{Registry, fields, for_each_number};
use kiln_model::select::Shape;

use super::widgets::Entry;
use super::{ACCENT, REFUSAL, expression, widgets};
use crate::editor::completion::Vocabulary;
use crate::editor::gather::Home;
use crate::editor::open::Refused;
use crate::editor::relocate::PathParams;
use crate::{Arguments, Bounds, Graph, Param, ParamValue, Source};

/// A longer list starts folded.
const UNFOLDED: usize = 6;

/// What the user asked of a field, besides changing it.
pub(super) enum Wish {
    Promote(String),
    Bind(String, String),
    /// A file on this computer, or with `None` one that is yet to be chosen.
    File(String, Option<PathBuf>),
}

/// What a text in a field stands for.
#[derive(Default)]
pub(super) enum Meaning {
    #[default]
    Words,
    Path,
    Option(Vec<String>),
}

impl Meaning {
    pub fn of(param: &Param, graph: &Graph) -> Self {
        match (param.options.is_empty(), graph.is_path(&param.name)) {
            (false, _) => Self::Option(param.options.clone()),
            (_, true) => Self::Path,
            _ => Self::Words,
        }
    }
}

/// Draws the fields of one node. Each method returns whether the value was changed.
pub(super) struct Form<'a> {
    pub registry: &'a Registry,
    pub home: Home<'a>,
    pub vocabulary: &'a Vocabulary,
    /// The fields that are driven, and the expressions that could not drive one.
    pub bindings: Vec<(String, String)>,
    pub refused: Vec<Refused>,
    /// The fields whose expressions have been drawn.
    pub drawn: Vec<String>,
    pub meaning: Meaning,
    pub wish: Option<Wish>,
}

impl<'a> Form<'a> {
    pub fn new(registry: &'a Registry, home: Home<'a>, vocabulary: &'a Vocabulary) -> Self {
        Self {
            registry,
            home,
            vocabulary,
            bindings: Vec::new(),
            refused: Vec::new(),
            drawn: Vec::new(),
            meaning: Meaning::Words,
            wish: None,
        }
    }

    /// A row for each field of a struct, or of an enum's option.
    pub fn fields(&mut self, ui: &mut egui::Ui, value: &mut dyn PartialReflect, path: &str) -> bool {
        let declared: &'static [NamedField] = match (value.get_represented_type_info(), value.reflect_ref().as_enum()) {
            (Some(TypeInfo::Struct(info)), _) => info.iter().as_slice(),
            (Some(TypeInfo::Enum(info)), Ok(own)) => info
                .variant_at(own.variant_index())
                .and_then(|own| own.as_struct_variant().ok())
                .map_or(&[], |own| own.iter().as_slice()),
            _ => &[],
        };
        let mut is_changed: bool = false;
        for field in declared {
            // A subgraph's parameters have a list of their own.
            let Some(part) = fields::at_path(value, field.name()).ok().filter(|own| !own.represents::<Arguments>())
            else {
                continue;
            };
            let path: String =
                if path.is_empty() { field.name().to_owned() } else { format!("{path}.{}", field.name()) };
            let bounds: Bounds = field.get_attribute::<Bounds>().copied().unwrap_or(Bounds::ANY);
            is_changed |= self.row(ui, field.name(), &widgets::plain(field.docs()), part, &path, bounds);
        }
        is_changed
    }

    /// A label and a widget, with the value's parts below them.
    pub fn row(
        &mut self,
        ui: &mut egui::Ui,
        label: &str,
        doc: &str,
        value: &mut dyn PartialReflect,
        path: &str,
        bounds: Bounds,
    ) -> bool {
        let is_free: bool = self.bindings.iter().all(|(field, _)| field != path);
        let hint: &str = match bounds.is_varying {
            true => {
                "Type a number or an expression, which may use @position and other attributes. Right-click for more."
            }
            false => "Type a number or an expression. Right-click for more.",
        };
        let row = ui.push_id(path, |ui| {
            let inline = ui.horizontal(|ui| {
                let name: egui::Response =
                    widgets::label(ui, label, path.trim_start_matches("params.").matches('.').count());
                self.offer(name.on_hover_text(format!("{doc}\n{hint}").trim_start()), path, value);
                if is_free { self.inline(ui, value, path, bounds, true) } else { widgets::driven(ui) }
            });
            self.expressions(ui, |field: &str| {
                let rest: &str = field
                    .strip_prefix(path)
                    .filter(|rest| rest.is_empty() || (rest.len() == 2 && rest.starts_with('.')))?;
                Some(rest.trim_start_matches('.'))
            });
            inline.inner | (is_free && self.parts(ui, value, path, bounds))
        });
        row.inner
    }

    /// A row for each expression that has none yet, and whose field `label` has a name for.
    pub fn expressions(&mut self, ui: &mut egui::Ui, label: impl Fn(&str) -> Option<&str>) {
        let refused = self.refused.iter().map(|own: &Refused| (&own.field, &own.text, Some(&own.reason)));
        for (field, text, reason) in refused.chain(self.bindings.iter().map(|(field, text)| (field, text, None))) {
            let Some(label) = label(field).filter(|_| !self.drawn.contains(field)) else { continue };
            self.drawn.push(field.clone());
            ui.horizontal(|ui| {
                let freed: Option<String> =
                    ui.small_button("×").on_hover_text("Stop driving it").clicked().then(String::new);
                ui.colored_label(ACCENT, format!("{label} ="));
                let typed: Option<String> = expression::field(ui, field, text, reason.is_some(), self.vocabulary);
                self.wish = typed.or(freed).map(|text: String| Wish::Bind(field.clone(), text)).or(self.wish.take());
            });
            reason
                .into_iter()
                .for_each(|own| _ = ui.add(egui::Label::new(egui::RichText::new(own).color(REFUSAL)).wrap()));
        }
    }

    fn take(&mut self, entry: Entry, path: &str) -> bool {
        if let Entry::Expression(text) = &entry {
            self.wish = Some(Wish::Bind(path.to_owned(), text.clone()));
        }
        entry == Entry::Changed
    }

    /// A path with a button to browse for one. Returns a new one that can be written as it is.
    fn path(&mut self, ui: &mut egui::Ui, field: &str, value: &str) -> Option<String> {
        let width: f32 = (ui.available_width() - 64.0).max(60.0);
        let typed: Option<String> = widgets::text(ui, field, value, |own| own.desired_width(width));
        let file: Option<PathBuf> = typed.as_deref().and_then(|own: &str| self.home.absolute(own));
        if ui.button("Browse").clicked() || file.is_some() {
            self.wish = Some(Wish::File(field.to_owned(), file));
            return None;
        }
        typed
    }

    /// The menu of a field.
    fn offer(&mut self, response: egui::Response, path: &str, value: &dyn PartialReflect) {
        response.context_menu(|ui| {
            if ui.button("Promote to a parameter").clicked() {
                self.wish = Some(Wish::Promote(path.to_owned()));
            }
            if let Some(start) = as_expression(value).filter(|_| ui.button("Drive by an expression").clicked()) {
                self.wish = Some(Wish::Bind(path.to_owned(), start));
            }
            let vector = value
                .reflect_ref()
                .as_struct()
                .ok()
                .filter(|_| value.get_represented_type_info().is_some_and(fields::is_vector));
            for (name, part) in vector.into_iter().flat_map(|own| own.iter_fields()) {
                if let Some(start) = as_expression(part).filter(|_| ui.button(format!("Drive {name} alone")).clicked())
                {
                    self.wish = Some(Wish::Bind(format!("{path}.{name}"), start));
                }
            }
            if path.starts_with("params.") && ui.button("Back to its default").clicked() {
                self.wish = Some(Wish::Bind(path.to_owned(), String::new()));
            }
        });
    }

    /// What of a value fits on its row.
    #[allow(clippy::unnecessary_cast)]
    pub fn inline(
        &mut self,
        ui: &mut egui::Ui,
        value: &mut dyn PartialReflect,
        path: &str,
        bounds: Bounds,
        is_roomy: bool,
    ) -> bool {
        if let Some(item) = value.try_downcast_mut::<ParamValue>() {
            return self.inline(ui, item.as_field_mut(), path, bounds, is_roomy);
        }
        for_each_number!(Number => {
            if let Some(own) = value.try_downcast_mut::<Number>() {
                let mut number: f64 = *own as f64;
                let entry: Entry = widgets::number(ui, &mut number, (0.5 as Number) as f64 == 0.0, bounds, is_roomy);
                *own = if entry == Entry::Changed { number as Number } else { *own };
                return self.take(entry, path);
            }
        });
        if let Some(flag) = value.try_downcast_mut::<bool>() {
            return ui.checkbox(flag, "").changed();
        } else if let Some(color) = value.try_downcast_mut::<Color>() {
            return self.take(widgets::color(ui, path, color), path);
        } else if let Some(text) = value.try_downcast_mut::<String>() {
            let typed: Option<String> = match &self.meaning {
                Meaning::Words => widgets::text(ui, path, text, |field| field),
                Meaning::Path => self.path(ui, path, text),
                Meaning::Option(all) => {
                    choice(ui, path, text, all.iter().map(|own| (own.as_str(), None))).map(str::to_owned)
                }
            };
            return typed.map(|typed: String| *text = typed).is_some();
        } else if let Some(source) = value.try_downcast_mut::<Source>() {
            let typed: Option<String> = self.path(ui, path, &source.to_string());
            return typed.map(|typed: String| *source = Source::path(&typed, self.home.file.clone())).is_some();
        } else if let Some(shape) = value.try_downcast_mut::<Shape>() {
            let chosen: Option<&str> = choice(
                ui,
                path,
                shape.name(),
                self.registry.volumes.iter().map(|(name, kind)| (*name, kind.info.docs())),
            );
            return chosen
                .and_then(|name| (self.registry.volumes[name].build)(&DynamicStruct::default()))
                .map(|new| *shape = new)
                .is_some();
        } else if let Some(stops) = value.try_downcast_ref::<Vec<(f32, Color)>>() {
            let (area, _) = ui.allocate_exact_size([130.0, 16.0].into(), egui::Sense::hover());
            widgets::palette(ui.painter(), area, stops);
        }
        let is_vector: bool = value.get_represented_type_info().is_some_and(fields::is_vector);
        let names: Vec<String> = match value.reflect_mut() {
            ReflectMut::Struct(vector) if is_vector => vector.iter_fields().map(|(name, _)| name.to_owned()).collect(),
            ReflectMut::Tuple(tuple) => (0..tuple.field_len()).map(|index: usize| index.to_string()).collect(),
            ReflectMut::Enum(option) => return self.option(ui, option, path, bounds),
            ReflectMut::List(list) => {
                let next = || {
                    list.iter()
                        .last()
                        .and_then(|field| field.to_dynamic().ok())
                        .or_else(|| self.blank(list.get_represented_list_info()?.item_info()?))
                };
                return ui
                    .small_button("+")
                    .on_hover_text("Add a row")
                    .clicked()
                    .then(next)
                    .flatten()
                    .map(|item| list.push(item))
                    .is_some();
            }
            _ => Vec::new(),
        };
        names.into_iter().fold(false, |is_changed: bool, name: String| {
            let (Ok(part), path) = (fields::at_path(value, &name), format!("{path}.{name}")) else { return is_changed };
            let is_free: bool = self.bindings.iter().all(|(field, _)| *field != path);
            is_changed | if is_free { self.inline(ui, part, &path, bounds, false) } else { widgets::driven(ui) }
        })
    }

    /// A choice between an enum's options, or a box to tick for an `Option`.
    fn option(&mut self, ui: &mut egui::Ui, value: &mut dyn Enum, path: &str, bounds: Bounds) -> bool {
        let Some(TypeInfo::Enum(info)) = value.get_represented_type_info() else { return false };
        let is_option: bool = value.get_represented_type_info().and_then(fields::option_content).is_some();
        let chosen: Option<&str> = match (is_option, value.field_len() > 0) {
            (true, mut is_some) => {
                ui.checkbox(&mut is_some, "").changed().then_some(if is_some { "Some" } else { "None" })
            }
            _ => choice(ui, path, value.variant_name(), info.iter().map(|option| (option.name(), option.docs()))),
        };
        if let Some(new) = chosen.and_then(|name| self.blank_option(info.variant(name)?)) {
            return value.try_apply(&new).is_ok();
        }
        let content = value.name_at(0).is_none().then(|| value.field_at_mut(0)).flatten();
        content.is_some_and(|content| self.inline(ui, content, path, bounds, false))
    }

    /// What of a value needs rows of its own.
    pub fn parts(&mut self, ui: &mut egui::Ui, value: &mut dyn PartialReflect, path: &str, bounds: Bounds) -> bool {
        if let Some(shape) = value.try_downcast_mut::<Shape>() {
            return self.parts(ui, shape.fields_mut(), path, bounds);
        }
        let is_plain: bool =
            value.represents::<Color>() || value.get_represented_type_info().is_some_and(fields::is_vector);
        let plotted: bool = value
            .try_downcast_mut::<Vec<Vec2>>()
            .is_some_and(|points| !points.is_empty() && widgets::curve(ui, points));
        plotted
            | match value.reflect_mut() {
                _ if is_plain => false,
                ReflectMut::List(list) if list.len() > UNFOLDED => {
                    let rows = egui::CollapsingHeader::new(format!("{} rows", list.len()))
                        .id_salt(path)
                        .show(ui, |ui| self.rows(ui, list, path, bounds));
                    rows.body_returned.unwrap_or(false)
                }
                ReflectMut::List(list) if !list.is_empty() => {
                    ui.indent(path, |ui| self.rows(ui, list, path, bounds)).inner
                }
                ReflectMut::Enum(option) if option.name_at(0).is_none() => {
                    option.field_at_mut(0).is_some_and(|content| self.parts(ui, content, path, bounds))
                }
                ReflectMut::Struct(_) | ReflectMut::Enum(_) => ui.indent(path, |ui| self.fields(ui, value, path)).inner,
                _ => false,
            }
    }

    /// A list as a table. A small struct of numbers takes one row.
    fn rows(&mut self, ui: &mut egui::Ui, list: &mut dyn list::List, path: &str, bounds: Bounds) -> bool {
        let (mut is_changed, mut removed): (bool, Option<usize>) = (false, None);
        for index in 0..list.len() {
            let (Some(item), path) = (list.get_mut(index), format!("{path}[{index}]")) else { continue };
            let is_numbers = |parts: &&dyn bevy::reflect::structs::Struct| {
                parts.field_len() == 2 && parts.iter_fields().all(|(_, part)| fields::number(part).is_some())
            };
            let columns: Option<Vec<String>> = item
                .reflect_ref()
                .as_struct()
                .ok()
                .filter(is_numbers)
                .map(|parts| parts.iter_fields().map(|(name, _)| name.to_owned()).collect());
            ui.push_id(index, |ui| {
                ui.horizontal(|ui| {
                    removed =
                        removed.or(ui.small_button("×").on_hover_text("Remove this row").clicked().then_some(index));
                    for name in columns.iter().flatten() {
                        let (Ok(part), path) = (fields::at_path(item, name), format!("{path}.{name}")) else {
                            continue;
                        };
                        self.offer(
                            ui.add(egui::Label::new(name).selectable(false).sense(egui::Sense::click())),
                            &path,
                            part,
                        );
                        is_changed |= self.inline(ui, part, &path, bounds, false);
                    }
                    is_changed |= columns.is_none() && self.inline(ui, item, &path, bounds, false);
                });
                is_changed |= columns.is_none() && self.parts(ui, item, &path, bounds);
            });
        }
        removed.map(|index: usize| list.remove(index)).is_some() | is_changed
    }

    /// A value to start from.
    fn blank(&self, info: &'static TypeInfo) -> Option<Box<dyn PartialReflect>> {
        match info {
            _ if info.is::<Shape>() => {
                Some(Box::new((self.registry.volumes.get("Sphere")?.build)(&DynamicStruct::default())?))
            }
            _ if info.is::<Vec<Vec2>>() => Some(Box::new(vec![Vec2::Y, Vec2::X])),
            _ if info.is::<ParamValue>() => Some(Box::new(ParamValue::Vec3(bevy::math::Vec3::ZERO))),
            _ if info.is::<Color>() => Some(Box::new(Color::WHITE)),
            _ if info.is::<f32>() => Some(Box::new(1.0_f32)),
            TypeInfo::List(_) => Some(Box::new(DynamicList::default())),
            TypeInfo::Tuple(tuple) => Some(Box::new(
                tuple.iter().map(|part| self.blank(part.type_info()?)).collect::<Option<DynamicTuple>>()?,
            )),
            _ => self.registry.default_of(info.type_id()),
        }
    }

    fn blank_option(&self, option: &VariantInfo) -> Option<DynamicEnum> {
        let content: DynamicVariant = match option {
            VariantInfo::Unit(_) => DynamicVariant::Unit,
            VariantInfo::Tuple(parts) => {
                parts.iter().map(|part| self.blank(part.type_info()?)).collect::<Option<DynamicTuple>>()?.into()
            }
            VariantInfo::Struct(parts) => parts
                .iter()
                .map(|part| Some((part.name(), self.blank(part.type_info()?)?)))
                .collect::<Option<DynamicStruct>>()?
                .into(),
        };
        Some(DynamicEnum::new(option.name(), content))
    }
}

/// An expression that gives a field's present value.
pub(super) fn as_expression(value: &dyn PartialReflect) -> Option<String> {
    if let Some(number) = fields::number(value) {
        return Some((number as f32).to_string());
    } else if let Some(flag) = value.try_downcast_ref::<bool>() {
        return Some(flag.to_string());
    } else if let Some(color) = value.try_downcast_ref::<Color>() {
        return Some(color.to_srgba().to_hex().to_lowercase());
    }
    match value.reflect_ref() {
        ReflectRef::Struct(vector) if value.get_represented_type_info().is_some_and(fields::is_vector) => {
            let parts: Vec<String> =
                vector.iter_fields().map(|(_, part)| as_expression(part)).collect::<Option<_>>()?;
            Some(format!("vec{}({})", parts.len(), parts.join(", ")))
        }
        ReflectRef::Enum(option) if option.variant_name() == "Some" => as_expression(option.field_at(0)?),
        ReflectRef::Enum(option) if option.field_len() == 0 && option.variant_name() != "None" => {
            Some(format!("'{}'", option.variant_name()))
        }
        _ => None,
    }
}

/// A drop-down list of names with their descriptions. Returns a new choice.
fn choice<'a>(
    ui: &mut egui::Ui,
    salt: &str,
    current: &str,
    options: impl Iterator<Item = (&'a str, Option<&'a str>)>,
) -> Option<&'a str> {
    let list = egui::ComboBox::from_id_salt(salt).selected_text(current).show_ui(ui, |ui| {
        options
            .filter(|&(name, docs)| {
                ui.selectable_label(name == current, name).on_hover_text(widgets::plain(docs)).clicked()
            })
            .last()
    });
    list.inner.flatten().map(|(name, _)| name).filter(|&name| name != current)
}
