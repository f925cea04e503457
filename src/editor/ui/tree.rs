//! The scene's graphs, and the chains of the current one.

use bevy::prelude::*;
use bevy_egui::egui;

use super::{Frame, REFUSAL, widgets};
use crate::editor::edits::StepId;
use crate::editor::session::Request;
use crate::{Chain, Graph, Procedural, Step};

/// Each graph in the scene, with one of its instances.
pub(super) fn graphs_of<'a>(instances: impl Iterator<Item = (Entity, &'a Procedural)>) -> Vec<(Entity, Handle<Graph>)> {
    let mut seen = bevy::platform::collections::HashSet::new();
    let graphs = instances.filter_map(|(entity, procedural)| Some((entity, procedural.graph()?)));
    let mut graphs: Vec<(Entity, Handle<Graph>)> =
        graphs.filter(|(_, graph)| seen.insert(graph.id())).map(|(entity, graph)| (entity, graph.clone())).collect();
    graphs.sort_by_key(|(_, graph)| graph.id());
    graphs
}

pub(super) fn show(ui: &mut egui::Ui, frame: &mut Frame, scene: &[(Entity, Handle<Graph>)]) {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.add_space(4.0);
        for (entity, asset) in scene {
            let open = frame.session.open.iter().find(|open| open.asset == *asset);
            let file: Option<String> =
                open.and_then(|open| open.document.path()).map(|path| frame.session.asset_name(path));
            let name: Option<String> = file
                .or(asset.path().map(ToString::to_string))
                .or(frame.world.get::<Name>(*entity).map(Name::to_string));
            let mark: &str = if open.is_some_and(|open| open.document.is_dirty()) { "*" } else { "" };
            let is_current: bool = frame.session.current().is_some_and(|open| open.asset == *asset);
            let title = egui::RichText::new(format!("{}{mark}", name.as_deref().unwrap_or("untitled"))).strong();
            if ui
                .add(egui::Button::selectable(is_current && frame.selected.is_none(), title).truncate())
                .on_hover_text("The whole graph and its parameters")
                .clicked()
            {
                if is_current { frame.select(None) } else { frame.session.requests.push(Request::Edit(*entity)) }
            }
            for (index, own) in frame.graph.chains.clone().iter().enumerate().filter(|_| is_current) {
                chain(ui, frame, index, own);
            }
        }
    });
}

fn chain(ui: &mut egui::Ui, frame: &mut Frame, chain: usize, own: &Chain) {
    ui.add_space(2.0);
    if let Some(name) = widgets::text(ui, ("chain", chain), &own.name, |field| field.frame(egui::Frame::NONE)) {
        let selected: Option<StepId> = frame.selected;
        frame.edit("Rename", |graph| graph.rename(&own.name, &name).map(|()| selected));
    }
    ui.indent(chain, |ui| {
        own.steps.iter().enumerate().for_each(|(index, step)| row(ui, frame, StepId { chain, index }, step))
    });
}

/// A step, which can be clicked, dragged onto another, and has a menu.
fn row(ui: &mut egui::Ui, frame: &mut Frame, id: StepId, step: &Step) {
    let (time, error) = frame.report(id);
    let mut label = egui::RichText::new(widgets::title(step));
    label = if step.bypass { label.weak().strikethrough() } else { label };
    label = if error.is_some() { label.color(REFUSAL) } else { label };
    let button = egui::Button::selectable(frame.selected == Some(id), label).shortcut_text(time).truncate();
    let mut response = ui.add(button.min_size([ui.available_width(), 0.0].into()).sense(egui::Sense::click_and_drag()));
    if let Some(error) = error {
        response = response.on_hover_text(error);
    }
    response.dnd_set_drag_payload(id);
    if let Some(moved) = response.dnd_hover_payload::<StepId>().filter(|moved| moved.chain == id.chain && **moved != id)
    {
        let y: f32 = if moved.index < id.index { response.rect.bottom() } else { response.rect.top() };
        ui.painter().hline(response.rect.x_range(), y, (2.0, super::ACCENT));
        if response.dnd_release_payload::<StepId>().is_some() {
            frame.edit("Reorder", |graph| graph.reorder(*moved, id.index));
        }
    }
    response.clicked().then(|| frame.select(Some(id)));
    response.context_menu(|ui| {
        ui.button("Duplicate").clicked().then(|| frame.edit("Duplicate", |graph| graph.duplicate(id)));
        ui.button("Bypass").clicked().then(|| frame.edit("Bypass", |graph| graph.bypass(id)));
        ui.button("Remove").clicked().then(|| frame.edit("Remove", |graph| graph.remove(id)));
    });
}
