//! What the menus offer and the keys do.

use bevy_egui::egui::{Key, KeyboardShortcut, Modifiers};
use bevy_egui::{EguiClipboard, egui};

use super::add::{Goal, Search};
use super::files::Ask;
use super::{Frame, add, files, prompts};
use crate::Graph;
use crate::editor::edits::{Edited, Editing, StepId};
use crate::editor::layout::Arrangement;
use crate::editor::navigation::Scheme;
use crate::editor::session::{Request, Viewpoint};

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const SHIFT: Modifiers = Modifiers::SHIFT;
const QUICK_NODES: [(&str, Key); 4] =
    [("Extrude", Key::E), ("Translate", Key::G), ("Rotate", Key::R), ("Stretch", Key::S)];

pub(super) struct Action {
    pub label: String,
    /// A menu shows the first.
    shortcuts: Vec<KeyboardShortcut>,
    work: Box<dyn Fn(&mut Frame)>,
}

fn action(label: &str, work: impl Fn(&mut Frame) + 'static) -> Action {
    Action { label: label.to_owned(), shortcuts: Vec::new(), work: Box::new(work) }
}

/// An edit of the current step.
fn on_step(label: &'static str, change: fn(&mut Graph, StepId) -> Edited) -> Action {
    action(label, move |frame| {
        frame.session.selection().pop().into_iter().for_each(|id| frame.edit(label, |graph| change(graph, id)))
    })
}

impl Action {
    fn key(mut self, modifiers: Modifiers, key: Key) -> Self {
        self.shortcuts.push(KeyboardShortcut::new(modifiers, key));
        self
    }

    pub fn answers(&self, modifiers: Modifiers, key: Key) -> bool {
        self.shortcuts.iter().any(|own| own.logical_key == key && modifiers.matches_exact(own.modifiers))
    }

    pub fn keys(&self, ui: &egui::Ui) -> String {
        self.shortcuts.first().map(|own| ui.ctx().format_shortcut(own)).unwrap_or_default()
    }

    pub fn run(&self, frame: &mut Frame) {
        (self.work)(frame);
    }
}

/// Some actions as the rows of a menu.
pub(super) fn list(ui: &mut egui::Ui, frame: &mut Frame, actions: Vec<Action>) {
    for own in actions {
        ui.add(egui::Button::new(&own.label).shortcut_text(own.keys(ui))).clicked().then(|| own.run(frame));
    }
}

pub(super) fn on_files() -> Vec<Action> {
    vec![
        action("New", |frame| frame.session.requests.push(Request::Open(None))).key(CTRL, Key::N),
        action("Open", |frame| frame.desk.ask = Some(Ask::Open)).key(CTRL, Key::O),
        action("Save", |frame| files::save(frame, false)).key(CTRL, Key::S),
        action("Save as", |frame| frame.desk.ask = Some(Ask::SaveAs)).key(CTRL | SHIFT, Key::S),
        action("Export", |frame| frame.desk.ask = Some(Ask::Export)).key(CTRL, Key::E),
        action("Close", |frame| frame.desk.closing = frame.session.current().map(|open| open.asset.id()))
            .key(CTRL, Key::W),
        action("Quit", prompts::request_quit).key(CTRL, Key::Q),
    ]
}

pub(super) fn on_history(frame: &Frame) -> Vec<Action> {
    let [undo, redo] =
        frame.session.current().map(|open| open.document.labels()).unwrap_or_default().map(Option::unwrap_or_default);
    vec![
        action(&format!("Undo {undo}"), |frame| frame.session.document().into_iter().for_each(|own| own.undo()))
            .key(CTRL, Key::Z),
        action(&format!("Redo {redo}"), |frame| frame.session.document().into_iter().for_each(|own| own.redo()))
            .key(CTRL | SHIFT, Key::Z),
    ]
}

/// What can be done to the selected steps.
pub(super) fn on_steps() -> Vec<Action> {
    let bypass = |frame: &mut Frame| {
        let steps: Vec<StepId> = frame.session.selection();
        frame.edit("Bypass", |graph| steps.iter().try_fold(None, |_, &id| graph.bypass(id)));
        frame.select_all(steps, NONE);
    };
    let chains = |frame: &Frame| frame.session.selection().iter().map(|id| id.chain).collect::<Vec<usize>>();
    vec![
        action("Copy", |frame| _ = copy(frame)).key(CTRL, Key::C),
        action("Cut", |frame| copy(frame).into_iter().for_each(|()| remove(frame))).key(CTRL, Key::X),
        action("Duplicate", duplicate).key(CTRL, Key::D).key(SHIFT, Key::D),
        action("Bypass", bypass).key(NONE, Key::M),
        on_step("Move up", |graph, id| graph.reorder(id, id.index.wrapping_sub(1))).key(Modifiers::ALT, Key::ArrowUp),
        on_step("Move down", |graph, id| graph.reorder(id, id.index + 1)).key(Modifiers::ALT, Key::ArrowDown),
        action("Remove", remove).key(NONE, Key::Delete).key(NONE, Key::X),
        action("Fold or unfold the chain", move |frame| fold(frame, &chains(frame))).key(NONE, Key::H),
        action("Make a subgraph", |frame| frame.desk.ask = Some(Ask::Subgraph)).key(CTRL, Key::G),
        action("Into the subgraph, or back", enter_or_leave).key(NONE, Key::Tab),
    ]
}

pub(super) fn on_graph() -> Vec<Action> {
    let select_all = |frame: &mut Frame| frame.select_all(frame.graph.steps().map(|(id, _)| id).collect(), NONE);
    vec![any_node(), action("Paste", paste).key(CTRL, Key::V), action("Select all", select_all).key(CTRL, Key::A)]
}

fn any_node() -> Action {
    action("Add a node", |frame| frame.desk.search = Some(Search::new(Goal::After)))
        .key(SHIFT, Key::A)
        .key(NONE, Key::A)
}

pub(super) fn adding() -> Vec<Action> {
    let quick =
        QUICK_NODES.map(|(name, key)| action(name, move |frame| add::node(frame, name, Goal::After)).key(NONE, key));
    [any_node()].into_iter().chain(quick).collect()
}

pub(super) fn on_view(frame: &Frame) -> Vec<Action> {
    let keys: [Key; 4] = match frame.session.preferences.navigation {
        Scheme::Blender => [Key::Num5, Key::Num1, Key::Num3, Key::Num7],
        Scheme::Standard | Scheme::Laptop => [Key::Num0, Key::Num1, Key::Num2, Key::Num3],
    };
    let viewpoints = [Viewpoint::Perspective, Viewpoint::Front, Viewpoint::Side, Viewpoint::Top].into_iter().zip(keys);
    let look = |(own, key): (Viewpoint, Key)| {
        action(&format!("{own:?}"), move |frame| frame.session.viewpoint = own).key(NONE, key)
    };
    let framing = |frame: &mut Frame, selection: bool| match frame.desk.is_over_graph {
        true => frame.desk.graph_framing = Some(selection),
        false => frame.session.requests.push(Request::Frame { selection }),
    };
    let others = [
        action("Frame the selection", move |frame| framing(frame, true)).key(NONE, Key::F).key(NONE, Key::Period),
        action("Frame all", move |frame| framing(frame, false)).key(NONE, Key::Home),
        action("Result", |frame| frame.session.shows_result ^= true).key(NONE, Key::V),
        action("Wireframe", |frame| frame.session.wireframe ^= true).key(NONE, Key::W),
        action("Grid", |frame| frame.session.shows_grid ^= true).key(SHIFT, Key::G),
        action("Graph", toggle_graph).key(NONE, Key::N),
        fill_window("Graph in the whole window"),
        action("Table", toggle_table).key(NONE, Key::T),
    ];
    viewpoints.map(look).chain(others).collect()
}

fn fill_window(label: &str) -> Action {
    let toggle = |frame: &mut Frame| {
        (frame.desk.graph_fills, frame.desk.shows_graph, frame.session.shows_table) =
            (!frame.desk.graph_fills, true, false);
    };
    action(label, toggle).key(CTRL, Key::Space)
}

/// The buttons above the graph view.
pub(super) fn of_graph_view(frame: &Frame) -> Vec<Action> {
    let arrange = |frame: &mut Frame, change: &dyn Fn(&mut Arrangement, &Graph)| {
        frame
            .session
            .open
            .get_mut(frame.session.current)
            .into_iter()
            .for_each(|open| change(&mut open.arrangement, &frame.graph));
        frame.desk.graph_framing = Some(false);
    };
    let fold_all = |own: &mut Arrangement, graph: &Graph| {
        own.folded = graph.chains.iter().map(|chain| chain.name.clone()).collect()
    };
    let outer = frame.session.current().filter(|open| open.caller.is_some()).map(|open| frame.session.name_of(open));
    let back = outer.map(|name: String| {
        action(&format!("Back out of {name}"), |frame| _ = frame.session.leave()).key(NONE, Key::Tab)
    });
    let others = [
        action("Frame all", |frame| frame.desk.graph_framing = Some(false)).key(NONE, Key::Home),
        action("Frame selected", |frame| frame.desk.graph_framing = Some(true)).key(NONE, Key::F),
        action("Fold all", move |frame| arrange(frame, &fold_all)),
        action("Unfold all", move |frame| arrange(frame, &|own, _| own.folded.clear())),
        action("Arrange", move |frame| arrange(frame, &|own, _| own.moved.clear())),
        fill_window(if frame.desk.graph_fills { "Show the model" } else { "Whole window" }),
    ];
    others.into_iter().chain(back).collect()
}

pub(super) fn toggle_graph(frame: &mut Frame) {
    (frame.desk.shows_graph, frame.desk.graph_fills, frame.session.shows_table) =
        (!frame.desk.shows_graph, false, false);
}

pub(super) fn toggle_table(frame: &mut Frame) {
    (frame.desk.shows_graph, frame.desk.graph_fills, frame.session.shows_table) =
        (false, false, !frame.session.shows_table);
}

/// Folds some chains, or unfolds them if all are folded.
pub(super) fn fold(frame: &mut Frame, chains: &[usize]) {
    let Some(open) = frame.session.open.get_mut(frame.session.current) else { return };
    let (folded, mut names) =
        (&mut open.arrangement.folded, chains.iter().filter_map(|&own| Some(&frame.graph.chains.get(own)?.name)));
    match names.clone().all(|name: &String| folded.contains(name)) {
        true => names.by_ref().for_each(|name: &String| _ = folded.remove(name)),
        false => folded.extend(names.cloned()),
    }
}

fn copy(frame: &mut Frame) -> Option<()> {
    frame.desk.copied = frame.session.copy(frame.registry)?;
    frame.world.get_resource_mut::<EguiClipboard>().into_iter().for_each(|mut own| own.set_text(&frame.desk.copied));
    Some(())
}

fn paste(frame: &mut Frame) {
    let text: Option<String> = frame.world.get_resource_mut::<EguiClipboard>().and_then(|mut own| own.get_text());
    frame.session.paste(
        text.as_ref().filter(|own| !own.is_empty()).unwrap_or(&frame.desk.copied),
        frame.registry,
        frame.limits,
    );
}

fn duplicate(frame: &mut Frame) {
    match frame.session.selection()[..] {
        [id] => frame.edit("Duplicate", |graph| graph.duplicate(id)),
        _ => frame
            .session
            .copy(frame.registry)
            .into_iter()
            .for_each(|text| frame.session.paste(&text, frame.registry, frame.limits)),
    }
}

fn remove(frame: &mut Frame) {
    let steps: Vec<StepId> = frame.session.selection();
    frame.edit("Remove", |graph| graph.remove_all(&steps));
}

fn enter_or_leave(frame: &mut Frame) {
    let call: Option<StepId> = frame.session.selection().pop().filter(|&id| frame.session.subgraph_file(id).is_some());
    match call {
        Some(id) => frame.session.requests.push(Request::Enter(id)),
        None => _ = frame.session.leave(),
    }
}
