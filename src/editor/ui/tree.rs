//! The scene's graphs, and the chains of the current one.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_egui::egui;

use super::{Frame, REFUSAL, actions, widgets};
use crate::editor::edits::{Editing, Excerpting, StepId};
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
    ui.add_space(4.0);
    egui::ScrollArea::vertical()
        .id_salt("graphs")
        .max_height(0.3 * ui.available_height())
        .min_scrolled_height(0.0)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            #[cfg(feature = "remote")]
            game(ui, frame);
            for (entity, asset) in scene {
                let is_current: bool = frame.version.is_some_and(|(own, _)| own == asset.id());
                ui.horizontal(|ui| heading(ui, frame, (*entity, asset), is_current));
            }
            scene.is_empty().then(|| ui.weak("No graph is open. See the File menu, or drop one here."));
        });
    if frame.session.current().is_some_and(|open| open.caller.is_some())
        && ui.button("Back out").on_hover_text("Tab").clicked()
    {
        frame.session.leave();
    }
    let used: BTreeSet<StepId> = frame.graph.in_outputs();
    egui::ScrollArea::vertical().id_salt(frame.version.map(|(asset, _)| asset)).auto_shrink(false).show(ui, |ui| {
        for (index, own) in frame.graph.chains.clone().iter().enumerate() {
            chain(ui, frame, index, own, &used);
        }
    });
}

/// A graph's name, and a button to close it if it is open.
fn heading(ui: &mut egui::Ui, frame: &mut Frame, (entity, asset): (Entity, &Handle<Graph>), is_current: bool) {
    let open = frame.session.open.iter().find(|open| open.asset == *asset);
    let file: Option<String> = open.and_then(|open| open.document.path()).map(|path| frame.session.asset_name(path));
    let name: Option<String> =
        file.or(asset.path().map(ToString::to_string)).or(frame.world.get::<Name>(entity).map(Name::to_string));
    let name: String = name.or(open.map(|open| frame.session.name_of(open))).unwrap_or("untitled".to_owned());
    // The mark goes first, since a long name loses its end.
    let mark: &str = if open.is_some_and(|open| open.document.is_dirty()) { "*" } else { "" };
    let title = egui::RichText::new(format!("{mark}{name}")).strong();
    if open.is_some() && ui.small_button("×").on_hover_text("Close it").clicked() {
        frame.desk.closing = Some(asset.id());
    }
    let button = egui::Button::selectable(is_current && frame.selected.is_none(), title).truncate();
    if ui.add(button).on_hover_text("The whole graph and its parameters").clicked() {
        if is_current {
            return frame.select(None);
        }
        frame.session.requests.push(Request::Edit(entity));
        frame.session.requests.extend(frame.session.stands_alone.then_some(Request::Frame { selection: false }));
    }
}

/// The graphs of a game in another process that are not open here.
#[cfg(feature = "remote")]
fn game(ui: &mut egui::Ui, frame: &mut Frame) {
    let Some(game) = &mut frame.session.game else { return };
    match &game.listing {
        Some(Ok(listing)) => {
            let title: String = format!("The game at {}", game.address);
            egui::CollapsingHeader::new(title).default_open(true).show(ui, |ui| {
                for graph in listing
                    .graphs
                    .iter()
                    .filter(|own| frame.session.open.iter().all(|open| open.remote.as_ref() != Some(&own.id)))
                {
                    let button =
                        egui::Button::selectable(false, &graph.id).shortcut_text(graph.entities.to_string()).truncate();
                    ui.add(button).clicked().then(|| game.wanted = Some(graph.id.clone()));
                }
            });
        }
        Some(Err(reason)) => _ = ui.colored_label(REFUSAL, format!("Trying again, as {reason}")),
        None => _ = ui.spinner(),
    }
    ui.separator();
}

fn chain(ui: &mut egui::Ui, frame: &mut Frame, chain: usize, own: &Chain, used: &BTreeSet<StepId>) {
    ui.add_space(2.0);
    if let Some(name) = widgets::text(ui, ("chain", chain), &own.name, |field| field.frame(egui::Frame::NONE)) {
        let selected: Option<StepId> = frame.selected;
        frame.edit("Rename", |graph| graph.rename(&own.name, &name).map(|()| selected));
    }
    ui.indent(chain, |ui| {
        own.steps.iter().enumerate().for_each(|(index, step)| row(ui, frame, StepId { chain, index }, step, used))
    });
}

/// A step, which can be clicked, dragged onto another, and has a menu.
fn row(ui: &mut egui::Ui, frame: &mut Frame, id: StepId, step: &Step, used: &BTreeSet<StepId>) {
    let (time, error) = frame.report(id);
    let time: String = if used.contains(&id) { time } else { "no output".to_owned() };
    let mut label = egui::RichText::new(widgets::title(step));
    label = if step.bypass { label.weak().strikethrough() } else { label };
    label = if error.is_some() { label.color(REFUSAL) } else { label };
    let button = egui::Button::selectable(frame.selection.contains(&id), label).shortcut_text(time).truncate();
    let mut response = ui.add(button.min_size([ui.available_width(), 0.0].into()).sense(egui::Sense::click_and_drag()));
    if let Some(error) = error {
        response = response.on_hover_text(error);
    }
    if frame.selected == Some(id) && frame.desk.listed.replace(id) != Some(id) {
        response.scroll_to_me(None);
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
    if response.clicked() || response.secondary_clicked() && !frame.selection.contains(&id) {
        let keys: egui::Modifiers = ui.input(|input| input.modifiers);
        let start: StepId = frame.selected.filter(|own| keys.shift && own.chain == id.chain).unwrap_or(id);
        let run = (start.index.min(id.index)..=start.index.max(id.index)).map(|index: usize| StepId { index, ..id });
        frame.select_all(run.collect(), keys);
    }
    response.context_menu(|ui| actions::list(ui, frame, actions::on_steps()));
}
