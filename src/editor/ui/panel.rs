//! The panel of the selected node, or of the graph's parameters.

use std::path::PathBuf;
use std::time::Duration;

use bevy::platform::time::Instant;
use bevy_egui::egui;
use kiln_formats::graph_file;
use kiln_graph::{AnyNode, Argument};

use super::fields::{Form, Meaning, Wish, as_expression};
use super::files::Ask;
use super::widgets::Entry;
use super::{Frame, REFUSAL, inputs, seeds, widgets};
use crate::editor::completion::Vocabulary;
use crate::editor::document::Document;
use crate::editor::edits::{Editing, StepId};
use crate::editor::gather::{Home, Slot};
use crate::editor::session::Request;
use crate::{Arguments, Bounds, Geometry, Graph, Param, ParamValue, Procedural, Step, kit, nodes};

/// How often a subgraph's file is read for its parameters.
const POLL: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Panel {
    /// The graph of the `Subgraph` step that was last shown, and when it was read.
    callee: Option<(PathBuf, Instant, Option<Graph>)>,
}

impl Panel {
    pub fn show(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let (vocabulary, width) = (
            Vocabulary::new(&frame.graph, frame.geometries().flat_map(Geometry::attribute_names)),
            ui.available_width(),
        );
        egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            ui.set_max_width(width);
            ui.add_space(4.0);
            if let Some((id, step)) = frame.selected.and_then(|id| Some((id, frame.graph.step(id)?.clone()))) {
                let callee: Option<Graph> = self.callee(frame, id);
                ui.push_id(id, |ui| {
                    heading(ui, frame, id, &step);
                    inputs::show(ui, frame, id, step.node.kind().inputs);
                    fields(ui, frame, (id, &step), callee.as_ref(), &vocabulary);
                });
                ui.separator();
            }
            ui.strong("Parameters");
            if frame.graph.params.is_empty() {
                ui.weak("Right-click a field to promote it.");
            }
            for (index, own) in frame.graph.params.clone().into_iter().enumerate() {
                ui.push_id(index, |ui| param(ui, frame, (index, own), &vocabulary));
            }
            ui.separator();
            seeds::controls(ui, frame);
        });
    }

    fn callee(&mut self, frame: &Frame, id: StepId) -> Option<Graph> {
        let path: PathBuf = frame.session.subgraph_file(id)?;
        if let Some(open) = frame.session.open.iter().find(|open| open.document.path() == Some(&path)) {
            return Some(open.document.graph().clone());
        }
        self.callee.take_if(|(known, read, _)| *known != path || read.elapsed() > POLL);
        let read = || match path.to_str().and_then(kit::find).map(|(_, text)| text) {
            Some(text) => graph_file::parse("", text.as_bytes(), frame.registry, frame.limits).ok(),
            None => Document::open(&path, &frame.session.root, frame.registry, frame.limits)
                .ok()
                .map(|own| own.graph().clone()),
        };
        self.callee.get_or_insert_with(|| (path.clone(), Instant::now(), read())).2.clone()
    }
}

fn heading(ui: &mut egui::Ui, frame: &mut Frame, id: StepId, step: &Step) {
    let kind = step.node.kind();
    ui.horizontal(|ui| {
        ui.heading(kind.name);
        let name: &str = step.name.as_deref().unwrap_or_default();
        if let Some(name) = widgets::text(ui, "name", name, |field| field.hint_text("name").desired_width(90.0)) {
            frame.edit("Rename", |graph| graph.name_step(id, &name));
        }
        if frame.session.subgraph_file(id).is_some() && ui.button("Go in").on_hover_text("Tab").clicked() {
            frame.session.requests.push(Request::Enter(id));
        }
    });
    let docs: String = widgets::plain(kind.info.docs());
    let (summary, rest) = docs.split_once("\n\n").unwrap_or((&docs, ""));
    ui.add(egui::Label::new(egui::RichText::new(summary).weak()).wrap());
    (!rest.is_empty())
        .then(|| ui.collapsing("More", |ui| ui.add(egui::Label::new(egui::RichText::new(rest).weak()).wrap())));
    frame
        .report(id)
        .1
        .into_iter()
        .for_each(|error| _ = ui.add(egui::Label::new(egui::RichText::new(error).color(REFUSAL)).wrap()));
    frame.thumbnails.of(id).into_iter().for_each(|texture| _ = ui.image((texture, egui::Vec2::splat(96.0))));
    ui.separator();
}

fn fields(
    ui: &mut egui::Ui,
    frame: &mut Frame,
    (id, step): (StepId, &Step),
    callee: Option<&Graph>,
    vocabulary: &Vocabulary,
) {
    let mut form = Form::new(frame.registry, frame.session.home(), vocabulary);
    form.bindings.clone_from(&step.bindings);
    form.refused = frame.session.current().map(|open| open.refused_at(id)).unwrap_or_default();
    let mut edited: AnyNode = step.node.clone();
    let mut is_changed: bool = form.fields(ui, edited.fields_mut(), "");
    if let Some(mut call) = edited.get::<nodes::Subgraph>().cloned() {
        ui.separator();
        is_changed |= arguments(ui, &mut form, &mut call.params, callee.unwrap_or(&Graph::new()));
        edited = AnyNode::new(call);
    }
    // A binding within a list, or of a field that has gone, has no row to stand under.
    form.expressions(ui, |field: &str| Some(field));
    match form.wish {
        Some(Wish::Promote(field)) => frame.edit("Promote", |graph| {
            graph.step_mut(id)?.node = edited;
            graph.promote(id, &field)
        }),
        Some(Wish::Bind(field, expression)) => _ = frame.session.drive(id, &field, &expression, frame.registry),
        Some(Wish::File(field, file)) => locate(frame, Slot::Field(id, field), file),
        None if is_changed => frame.session.set_node(id, edited, frame.registry),
        None => {}
    }
}

/// A row for each of a subgraph's parameters. What is given as an expression, or is no parameter, is shown as a binding.
fn arguments(ui: &mut egui::Ui, form: &mut Form, given: &mut Arguments, callee: &Graph) -> bool {
    let accepted =
        |given: &Arguments, param: &Param| match (param.accept(given.get(&param.name)?).ok()?, &param.default) {
            (ParamValue::Int(whole), ParamValue::Float(_)) => Some(ParamValue::Float(whole as f64)),
            (value, _) => Some(value),
        };
    for Argument { name, value, .. } in &given.0 {
        if callee.params.iter().all(|param: &Param| param.name != *name || accepted(given, param).is_none()) {
            let text: Option<String> =
                value.as_field().try_downcast_ref().cloned().or_else(|| as_expression(value.as_field()));
            form.bindings.push((format!("params.{name}"), text.unwrap_or_default()));
        }
    }
    let mut is_changed: bool = false;
    for param in &callee.params {
        let (mut value, path) =
            (accepted(given, param).unwrap_or(param.default.clone()), format!("params.{}", param.name));
        form.meaning = Meaning::of(param, callee);
        let is_new: bool = form.row(ui, &param.name, &param.doc, value.as_field_mut(), &path, bounds(param));
        if is_new || matches!(&form.wish, Some(Wish::Promote(field)) if *field == path) {
            given.set(&param.name, value);
            given
                .0
                .iter_mut()
                .filter(|own| own.name == param.name)
                .for_each(|own| own.written_in = form.home.file.clone());
        }
        is_changed |= is_new;
    }
    is_changed
}

fn bounds(param: &Param) -> Bounds {
    param.range.map_or(Bounds::ANY, |(min, max)| Bounds::between(min, max))
}

fn locate(frame: &mut Frame, slot: Slot, file: Option<PathBuf>) {
    match file {
        Some(file) => frame.session.use_file(&slot, &file, frame.registry, frame.limits),
        None => frame.desk.ask = Some(Ask::Browse(slot)),
    }
}

/// A parameter's name and default, with its range and description folded away.
fn param(ui: &mut egui::Ui, frame: &mut Frame, (index, mut own): (usize, Param), vocabulary: &Vocabulary) {
    let (selected, name, root) = (frame.selected, own.name.clone(), frame.session.root.clone());
    let mut form = Form::new(frame.registry, Home { root: &root, file: frame.graph.file.clone() }, vocabulary);
    form.meaning = Meaning::of(&own, &frame.graph);
    let instance = frame.session.current().and_then(|open| frame.world.get::<Procedural>(open.entity));
    let is_overridden: bool = instance.is_some_and(|instance| instance.get(&name).is_some());
    let bounds: Bounds = bounds(&own);
    let folded = egui::collapsing_header::CollapsingState::load_with_default_open(ui.ctx(), ui.id(), false);
    let mut is_changed: bool = false;
    let header = folded.show_header(ui, |ui| {
        if let Some(new) = widgets::text(ui, "name", &name, |field| field.desired_width(72.0).frame(egui::Frame::NONE))
        {
            frame.edit("Rename", |graph| graph.rename(&name, &new).map(|()| selected));
        }
        is_changed = form.inline(ui, own.default.as_field_mut(), "default", bounds, true);
    });
    header.body(|ui| {
        is_changed |= form.parts(ui, own.default.as_field_mut(), "default", bounds);
        if let ParamValue::Text(current) = &own.default
            && let Some(typed) =
                widgets::text(ui, "options", &own.options.join(", "), |field| field.hint_text("options, with commas"))
        {
            own.options = typed.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect();
            own.default =
                own.options.first().filter(|_| !own.options.contains(current)).unwrap_or(current).as_str().into();
            is_changed = true;
        }
        if let Some(number) = own.default.as_f64() {
            ui.horizontal(|ui| {
                let mut has_range: bool = own.range.is_some();
                is_changed |= ui.checkbox(&mut has_range, "range").changed();
                own.range = has_range.then(|| own.range.unwrap_or((number.min(0.0), (2.0 * number).max(1.0))));
                if let Some((min, max)) = &mut own.range {
                    is_changed |=
                        widgets::number(ui, min, false, Bounds::between(f64::MIN, number), false) == Entry::Changed;
                    is_changed |= widgets::number(ui, max, false, Bounds::at_least(number), false) == Entry::Changed;
                }
            });
        }
        is_changed |= widgets::text(ui, "doc", &own.doc, |field| field.hint_text("description"))
            .map(|doc| own.doc = doc)
            .is_some();
        if ui.button("Remove").clicked() {
            frame.edit("Remove", |graph| {
                graph.remove_param(&name);
                Ok(selected)
            });
        }
    });
    if is_overridden {
        let is_inside: bool =
            frame.session.current().is_some_and(|open| open.caller.as_ref().is_some_and(|own| own.feeds));
        ui.weak(if is_inside {
            "      The graph outside sets its own value."
        } else {
            "      The game sets its own value on this entity."
        });
    }
    match form.wish {
        Some(Wish::File(_, file)) => locate(frame, Slot::Param(index), file),
        Some(Wish::Bind(_, text)) => {
            frame.session.message = Err(format!("Refused: `{name}` takes {}, and not {text:?}", own.default.kind()))
        }
        _ => {}
    }
    if is_changed {
        frame.session.drag(&format!("Change {name}"), frame.registry, |graph| {
            *graph.params.get_mut(index).ok_or("the parameter is gone")? = own;
            Ok(selected)
        });
    }
}
