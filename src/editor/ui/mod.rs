//! The panels and the viewport, drawn with egui.

mod fields;
mod files;
mod graph_view;
mod input;
mod menu;
mod panel;
mod pen;
mod thumbnails;
mod tree;
mod viewport;
mod widgets;

use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use bevy_egui::{EguiContext, egui};

use super::edits::StepId;
use super::preview::Preview;
use super::session::{Request, Session};
use crate::graph::Registry;
use crate::runtime::{SharedRegistry, Viewer};
use crate::{Graph, Limits, Procedural, ProceduralStatus};

const REFUSAL: egui::Color32 = egui::Color32::from_rgb(255, 125, 115);
const ACCENT: egui::Color32 = egui::Color32::from_rgb(255, 165, 70);

/// What every panel works with.
struct Frame<'a> {
    world: &'a mut World,
    session: &'a mut Session,
    registry: &'a Registry,
    limits: &'a Limits,
    thumbnails: &'a thumbnails::Thumbnails,
    /// The current graph as it was at the start of this frame, and the name of each of its steps.
    graph: Graph,
    names: Vec<(StepId, String)>,
    selected: Option<StepId>,
    events: Vec<egui::Event>,
}

impl Frame<'_> {
    fn edit(&mut self, label: &str, change: impl FnOnce(&mut Graph) -> super::edits::Edited) {
        self.session.edit(label, self.registry, change);
    }

    fn select(&mut self, step: Option<StepId>) {
        self.session.document().into_iter().for_each(|document| document.select(step));
    }

    /// How long a step last took, and its error.
    fn report(&self, id: StepId) -> (String, Option<&str>) {
        let name: Option<&String> = self.names.iter().find(|(known, _)| *known == id).map(|(_, name)| name);
        let Some((time, error)) = name.and_then(|name| self.session.reports.get(name)) else {
            return (String::new(), None);
        };
        (
            if time.is_zero() { String::new() } else { format!("{:.1} ms", time.as_secs_f64() * 1000.0) },
            error.as_deref(),
        )
    }

    fn is_working(&self) -> bool {
        let instances = self.session.shown.into_iter().chain(self.session.current().map(|open| open.entity));
        instances.into_iter().any(|entity| self.world.get(entity) == Some(&ProceduralStatus::Pending))
    }
}

/// What the panels remember between frames.
#[derive(Default)]
pub(super) struct Panels {
    context: Option<egui::Context>,
    input: input::Input,
    menu: menu::Menu,
    files: files::Dialogs,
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
        (self.input, self.thumbnails) = (input::Input::starting(world), default());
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
    let Panels { menu, files, graph: graph_view, viewport, thumbnails, .. } = &mut *panels;
    world.resource_scope(|world: &mut World, mut session: Mut<Session>| {
        let scene: Vec<(Entity, Handle<Graph>)> = tree::graphs_of(instances.iter(world));
        if let (None, Some((first, _)), true) = (session.current(), scene.first(), session.requests.is_empty()) {
            session.requests.push(Request::Edit(*first));
        }
        session.gesture += u64::from(context.input(|input| input.pointer.any_pressed()));
        thumbnails.refresh(&context, world, &session);
        let (graph, selected) =
            session.current().map(|open| (open.document.graph().clone(), open.document.selected())).unwrap_or_default();
        let names = graph
            .steps()
            .map(|(id, _)| id)
            .zip(graph.wire().unwrap_or_default().into_iter().map(|node| node.name))
            .collect();
        let frame =
            &mut Frame { world, session: &mut session, registry, limits, thumbnails, graph, names, selected, events };

        let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.content_rect());
        let ui = &mut egui::Ui::new(context.clone(), "kiln editor".into(), whole);
        ui.visuals_mut().weak_text_alpha = 0.85;
        egui::Panel::top("kiln menu").show_inside(ui, |ui| menu.show(ui, frame, files));
        egui::Panel::bottom("kiln status").exact_size(24.0).show_inside(ui, |ui| menu::status(ui, frame));
        egui::Panel::left("kiln tree").default_size(250.0).show_inside(ui, |ui| tree::show(ui, frame, &scene));
        egui::Panel::right("kiln panel").default_size(290.0).show_inside(ui, |ui| panel::show(ui, frame));
        if menu.shows_graph {
            egui::Panel::bottom("kiln graph")
                .resizable(true)
                .default_size(280.0)
                .show_inside(ui, |ui| graph_view.show(ui, frame));
        }
        viewport.show(ui, frame);
        menu.add_dialog(&context, frame);
        files.show(&context, frame);
        set_title(frame);
    });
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
