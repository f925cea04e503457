//! The panels and the viewport, drawn with egui.

mod actions;
mod add;
mod axes;
mod expression;
mod fields;
mod files;
mod graph_view;
mod input;
mod inputs;
mod menu;
mod panel;
mod pen;
mod prompts;
mod seeds;
mod status;
mod table;
mod thumbnails;
mod tree;
mod viewport;
mod widgets;

use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use bevy_egui::{EguiContext, egui};
use kiln_graph::Registry;

use super::edits::StepId;
use super::picking::Lens;
use super::session::{Request, Session};
use super::stand_in::Preview;
use crate::editor::edits::Editing;
use crate::runtime::{SharedRegistry, Viewer};
use crate::{Geometry, Graph, Limits, Procedural, ProceduralOutput, ProceduralStatus};

const REFUSAL: egui::Color32 = egui::Color32::from_rgb(255, 125, 115);
const ACCENT: egui::Color32 = egui::Color32::from_rgb(255, 165, 70);

/// What one panel asks of another, and which of them are open.
#[derive(Default)]
struct Desk {
    shows_graph: bool,
    /// Whether the graph view has the place of the viewport and the tree.
    graph_fills: bool,
    /// That the graph view should frame the selected steps, or else all.
    graph_framing: Option<bool>,
    is_over_graph: bool,
    /// The step that the tree last scrolled to.
    listed: Option<StepId>,
    /// Whether the left button is down. The keys then belong to the drag.
    is_dragging: bool,
    search: Option<add::Search>,
    ask: Option<files::Ask>,
    closing: Option<AssetId<Graph>>,
    /// The address of a game, while it is being typed.
    address: Option<String>,
    /// The last steps that were copied, in case the system has no clipboard.
    copied: String,
}

/// What every panel works with.
struct Frame<'a> {
    world: &'a mut World,
    session: &'a mut Session,
    desk: &'a mut Desk,
    registry: &'a Registry,
    limits: &'a Limits,
    thumbnails: &'a thumbnails::Thumbnails,
    /// The current graph as it was at the start of this frame, and the name of each of its steps.
    graph: Graph,
    names: std::collections::HashMap<StepId, String>,
    /// Its asset and revision.
    version: Option<(AssetId<Graph>, u64)>,
    /// The current step, and all that are selected.
    selected: Option<StepId>,
    selection: Vec<StepId>,
    events: Vec<egui::Event>,
}

impl Frame<'_> {
    fn edit(&mut self, label: &str, change: impl FnOnce(&mut Graph) -> super::edits::Edited) {
        self.session.edit(label, self.registry, change);
    }

    fn select(&mut self, step: Option<StepId>) {
        self.session.document().into_iter().for_each(|document| document.select(step));
    }

    /// Selects some steps. With Shift or Ctrl they are added, or taken away if they are all selected.
    fn select_all(&mut self, steps: Vec<StepId>, keys: egui::Modifiers) {
        let before: Vec<StepId> = if keys.shift || keys.command { self.session.selection() } else { Vec::new() };
        let adds: bool = !steps.iter().all(|id: &StepId| before.contains(id));
        let others = before.into_iter().filter(|id: &StepId| !steps.contains(id));
        let all: Vec<StepId> = others.chain(steps.iter().copied().filter(|_| adds)).collect();
        self.session.document().into_iter().for_each(|document| document.select_all(all.clone()));
    }

    /// Whether a dialog has the keys.
    fn is_asking(&self) -> bool {
        let Desk { search, ask, closing, address, .. } = &*self.desk;
        search.is_some()
            || ask.is_some()
            || closing.is_some()
            || address.is_some()
            || self.session.sheet.is_some()
            || self.session.asks_to_close
    }

    /// The meshes in the viewport.
    fn geometries(&self) -> impl Iterator<Item = &Geometry> {
        let output: Option<&ProceduralOutput> = self.session.shown.and_then(|shown: Entity| self.world.get(shown));
        output.into_iter().flat_map(ProceduralOutput::geometries).map(|(_, own)| own)
    }

    /// How long a step last took, and its error.
    fn report(&self, id: StepId) -> (String, Option<&str>) {
        let Some((time, error)) = self.names.get(&id).and_then(|name| self.session.reports.get(name)) else {
            return (String::new(), None);
        };
        (
            if time.is_zero() { String::new() } else { format!("{:.1} ms", time.as_secs_f64() * 1000.0) },
            error.as_deref(),
        )
    }

    fn is_working(&self) -> bool {
        let instances = self.session.shown.into_iter().chain(self.session.current().map(|open| open.entity));
        self.session.inquiry.is_some()
            || instances.into_iter().any(|entity| self.world.get(entity) == Some(&ProceduralStatus::Pending))
    }
}

/// What the panels remember between frames.
#[derive(Default)]
pub(super) struct Panels {
    context: Option<egui::Context>,
    input: input::Input,
    desk: Desk,
    files: Option<egui_file_dialog::FileDialog>,
    panel: panel::Panel,
    table: table::TableView,
    seeds: seeds::Pictures,
    graph: graph_view::GraphView,
    viewport: viewport::Viewport,
    thumbnails: thumbnails::Thumbnails,
}

impl Panels {
    /// Moves to the context of a new camera. The panels keep their sizes, and the pictures are made again.
    fn enter(&mut self, context: &egui::Context, world: &mut World) {
        if let Some(before) = self.context.replace(context.clone()) {
            let remembered: egui::util::IdTypeMap = before.data(Clone::clone);
            context.data_mut(|data| *data = remembered);
        }
        context.all_styles_mut(|style: &mut egui::Style| {
            style.visuals.weak_text_alpha = 0.85;
            // Rows take each other's places with every edit, which egui would mark in red.
            #[cfg(debug_assertions)]
            (style.debug.warn_if_rect_changes_id = false);
        });
        (self.input, self.thumbnails, self.seeds) = (input::Input::starting(world), default(), default());
        self.desk.is_dragging = false;
    }
}

pub(super) fn show(
    world: &mut World,
    contexts: &mut QueryState<&mut EguiContext, With<Viewer>>,
    instances: &mut QueryState<(Entity, &Procedural), Without<Preview>>,
    mut panels: Local<Panels>,
) {
    let Some(context) = contexts.iter_mut(world).next().map(|mut own| own.get_mut().clone()) else { return };
    if panels.context.as_ref() != Some(&context) {
        panels.enter(&context, world);
    }
    let events: Vec<egui::Event> = panels.input.read(world, context.zoom_factor());
    let shared: SharedRegistry = world.resource::<SharedRegistry>().clone();
    let (registry, limits) = &*shared.read();
    let Panels { desk, files, panel, table, seeds, graph: graph_view, viewport, thumbnails, .. } = &mut *panels;
    world.resource_scope(|world: &mut World, mut session: Mut<Session>| {
        let scene: Vec<(Entity, Handle<Graph>)> = tree::graphs_of(instances.iter(world));
        if let (None, Some((first, _)), true) = (session.current(), scene.first(), session.requests.is_empty()) {
            session.requests.push(Request::Edit(*first));
        }
        session.gesture += u64::from(context.input(|input| input.pointer.any_pressed()));
        thumbnails.refresh(&context, world, &session);
        let graph: Graph = session.current().map(|open| open.document.graph().clone()).unwrap_or_default();
        let version = session.current().map(|open| (open.asset.id(), open.document.revision));
        let selection: Vec<StepId> = session.selection();
        let selected: Option<StepId> = selection.last().copied();
        let names =
            graph.steps().map(|(id, _)| id).zip(graph.wire().unwrap_or_default().into_iter().map(|node| node.name));
        let (names, session) = (names.collect(), &mut *session);
        let frame = &mut Frame {
            world,
            session,
            desk,
            registry,
            limits,
            thumbnails,
            graph,
            names,
            version,
            selected,
            selection,
            events,
        };

        let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.content_rect());
        let ui = &mut egui::Ui::new(context.clone(), "kiln editor".into(), whole);
        menu::follow_keys(&context, frame);
        let room: egui::Vec2 = context.content_rect().size();
        egui::Panel::top("kiln menu").show(ui, |ui| menu::show(ui, frame));
        egui::Panel::bottom("kiln status").exact_size(24.0).show(ui, |ui| status::show(ui, frame));
        egui::Panel::right("kiln panel")
            .default_size(290.0)
            .max_size(0.45 * room.x)
            .show(ui, |ui| panel.show(ui, frame));
        frame.desk.is_over_graph = false;
        if frame.desk.graph_fills {
            frame.session.camera_has_mouse = false;
            egui::CentralPanel::default().show(ui, |ui| graph_view.show(ui, frame));
        } else {
            if frame.desk.shows_graph || frame.session.shows_table {
                let below = egui::Panel::bottom("kiln graph")
                    .resizable(true)
                    .default_size(0.42 * room.y)
                    .size_range(90.0..=0.8 * room.y);
                below.show(ui, |ui| {
                    if frame.desk.shows_graph { _ = graph_view.show(ui, frame) } else { table.show(ui, frame) }
                });
            }
            let tree = egui::Panel::left("kiln tree").default_size(if room.x < 1200.0 { 200.0 } else { 250.0 });
            tree.max_size(0.35 * room.x).show(ui, |ui| tree::show(ui, frame, &scene));
            viewport.show(ui, frame);
        }
        add::dialog(&context, frame);
        seeds.show(&context, frame);
        prompts::show(&context, frame);
        files::show(&context, frame, files);
        if !frame.is_asking() {
            let dropped = context.input(|input| input.raw.dropped_files.clone());
            dropped.iter().for_each(|file| frame.session.take_drop(file.path(), registry, limits));
        }
        set_title(frame);
    });
}

fn to_bevy(at: egui::Pos2) -> Vec2 {
    Vec2::new(at.x, at.y)
}

fn on_screen(line: &[Vec3], lens: &Lens) -> Vec<egui::Pos2> {
    line.iter().filter_map(|&point| lens.project(point)).map(to_egui).collect()
}

fn to_egui(at: Vec2) -> egui::Pos2 {
    egui::pos2(at.x, at.y)
}

/// Whether no menu or dialog is over a place.
fn is_uncovered(context: &egui::Context, at: egui::Pos2) -> bool {
    !egui::Popup::is_any_open(context)
        && context.layer_id_at(at).is_none_or(|layer| layer.order == egui::Order::Background)
}

/// Names the file and the last edit in the title of the editor's own window.
fn set_title(frame: &mut Frame) -> Option<()> {
    let document = &frame.session.current().filter(|_| frame.session.stands_alone)?.document;
    let name =
        document.path().and_then(|path| path.file_name()).map_or("untitled".into(), |name| name.to_string_lossy());
    let last: String = document.labels()[0].map_or(String::new(), |label| format!(" ({label})"));
    let title: String = format!("{name}{}{last} - kiln", if document.is_dirty() { "*" } else { "" });
    let mut windows = frame.world.query_filtered::<&mut Window, With<PrimaryWindow>>();
    windows.single_mut(frame.world).ok()?.map_unchanged(|window| &mut window.title).set_if_neq(title);
    Some(())
}
