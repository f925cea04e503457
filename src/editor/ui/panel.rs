//! The panel of the selected node, or of the graph's parameters.

use bevy_egui::egui;

use super::fields::{Form, Wish, choice};
use super::widgets::Entry;
use super::{Frame, REFUSAL, widgets};
use crate::editor::edits::StepId;
use crate::graph::AnyNode;
use crate::{Bounds, Param, ParamValue, Procedural, Step, nodes};

pub(super) fn show(ui: &mut egui::Ui, frame: &mut Frame) {
    egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        ui.add_space(4.0);
        if let Some((id, step)) = frame.selected.and_then(|id| Some((id, frame.graph.step(id)?.clone()))) {
            ui.push_id(id, |ui| node(ui, frame, id, &step));
            ui.separator();
        }
        ui.strong("Parameters");
        if frame.graph.params.is_empty() {
            ui.weak("Right-click a field to promote it.");
        }
        for (index, own) in frame.graph.params.clone().into_iter().enumerate() {
            ui.push_id(index, |ui| param(ui, frame, index, own));
        }
    });
}

fn node(ui: &mut egui::Ui, frame: &mut Frame, id: StepId, step: &Step) {
    let kind = step.node.kind();
    ui.horizontal(|ui| {
        ui.heading(kind.name);
        if let Some(name) = widgets::text(ui, "name", step.name.as_deref().unwrap_or_default(), |field| {
            field.hint_text("name").desired_width(100.0)
        }) {
            frame.edit("Rename", |graph| graph.name_step(id, &name));
        }
    });
    ui.add(egui::Label::new(egui::RichText::new(widgets::plain(kind.info.docs())).weak()).wrap());
    frame
        .report(id)
        .1
        .into_iter()
        .for_each(|error| _ = ui.add(egui::Label::new(egui::RichText::new(error).color(REFUSAL)).wrap()));
    frame.thumbnails.of(id).into_iter().for_each(|texture| _ = ui.image((texture, egui::Vec2::splat(96.0))));
    ui.separator();

    let mut form =
        Form { registry: frame.registry, bindings: &step.bindings, file: frame.graph.file.clone(), wish: None };
    let mut edited: AnyNode = step.node.clone();
    if form.fields(ui, edited.fields_mut(), "") {
        frame.session.set_node(id, edited, frame.registry);
    }
    if let Some(call) = step.node.get::<nodes::Subgraph>()
        && let Some(name) = widgets::text(ui, "argument", "", |field| field.hint_text("set a parameter by name"))
    {
        frame.session.set_node(
            id,
            AnyNode::new(call.clone().params(call.params.clone().with(&name, 1.0))),
            frame.registry,
        );
    }
    match form.wish {
        Some(Wish::Promote(field)) => frame.edit("Promote", |graph| graph.promote(id, &field)),
        Some(Wish::Bind(field, expression)) => frame.edit("Drive", |graph| graph.bind(id, &field, &expression)),
        None => {}
    }
}

/// A parameter's name and default, with its range and description folded away.
fn param(ui: &mut egui::Ui, frame: &mut Frame, index: usize, mut own: Param) {
    let (selected, name) = (frame.selected, own.name.clone());
    let mut form = Form { registry: frame.registry, bindings: &[], file: None, wish: None };
    let instance = frame.session.current().and_then(|open| frame.world.get::<Procedural>(open.entity));
    let is_overridden: bool = instance.is_some_and(|instance| instance.get(&name).is_some());
    let bounds: Bounds = own.range.map_or(Bounds::ANY, |(min, max)| Bounds::between(min, max));
    let folded = egui::collapsing_header::CollapsingState::load_with_default_open(ui.ctx(), ui.id(), false);
    let mut is_changed: bool = false;
    let header = folded.show_header(ui, |ui| {
        if let Some(new) = widgets::text(ui, "name", &name, |field| field.desired_width(72.0).frame(egui::Frame::NONE))
        {
            frame.edit("Rename", |graph| graph.rename(&name, &new).map(|()| selected));
        }
        is_changed = match (&own.default, own.options.is_empty()) {
            (ParamValue::Text(current), false) => {
                let chosen: Option<&str> =
                    choice(ui, "default", current, own.options.iter().map(|name| (name.as_str(), None)));
                chosen.map(|name: &str| own.default = name.into()).is_some()
            }
            _ => form.inline(ui, own.default.as_field_mut(), "default", bounds, true),
        };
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
        ui.weak("      The game sets its own value on this entity.");
    }
    if is_changed {
        frame.session.drag(&format!("Change {name}"), frame.registry, |graph| {
            *graph.params.get_mut(index).ok_or("the parameter is gone")? = own;
            Ok(selected)
        });
    }
}
