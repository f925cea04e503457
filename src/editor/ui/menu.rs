//! The menus, the tool bar, the keys, the search for a node to add, and the status line.

use bevy::math::Vec3;
use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers};

use super::files::{Ask, Dialogs};
use super::{Frame, REFUSAL};
use crate::editor::picking::{Figure, tidy};
use crate::editor::session::{Request, Tool, Viewpoint};
use crate::graph::{AnyNode, NodeKind};
use crate::select::Element;
use crate::{Playback, ProceduralOutput, ProceduralStatus, modify, nodes};

const TOOLS: [(Tool, &str, Key, &str); 7] = [
    (Tool::Pick, "Pick", Key::Q, "Click a vertex, an edge or a face."),
    (Tool::Draw(Figure::Rectangle), "Rectangle", Key::B, "Drag from corner to corner."),
    (Tool::Draw(Figure::Ellipse), "Ellipse", Key::C, "Drag from corner to corner."),
    (Tool::Draw(Figure::Lasso), "Lasso", Key::L, "Draw around a part of the model."),
    (Tool::Draw(Figure::Polyline), "Polyline", Key::P, "Click each corner, then the first one again."),
    (Tool::Sketch, "Sketch", Key::K, "Draw a stroke for the graph's cloud to fill."),
    (
        Tool::Path,
        "Path",
        Key::D,
        "Click to add a point to the selected path, or to start one. Drag a point to move it, and Ctrl-click to remove it.",
    ),
];
const VIEWPOINTS: [(Viewpoint, &str, Key); 4] = [
    (Viewpoint::Perspective, "Perspective", Key::Num0),
    (Viewpoint::Front, "Front", Key::Num1),
    (Viewpoint::Side, "Side", Key::Num2),
    (Viewpoint::Top, "Top", Key::Num3),
];
const QUICK_NODES: [(&str, Key); 4] =
    [("Extrude", Key::E), ("Translate", Key::G), ("Rotate", Key::R), ("Stretch", Key::S)];

/// Something that a menu offers and a key does.
struct Action(String, Modifiers, Key, Box<dyn FnOnce(&mut Menu, &mut Frame, &mut Dialogs)>);

fn action(
    label: &str,
    modifiers: Modifiers,
    key: Key,
    run: impl FnOnce(&mut Menu, &mut Frame, &mut Dialogs) + 'static,
) -> Action {
    Action(label.to_owned(), modifiers, key, Box::new(run))
}

#[derive(Default)]
pub(super) struct Menu {
    pub shows_graph: bool,
    /// What has been typed to find a node, while that dialog is open.
    search: Option<String>,
}

fn menus(frame: &Frame) -> [(&'static str, Vec<Action>); 4] {
    const NONE: Modifiers = Modifiers::NONE;
    const CTRL: Modifiers = Modifiers::COMMAND;
    let [undo, redo] =
        frame.session.current().map(|open| open.document.labels()).unwrap_or_default().map(Option::unwrap_or_default);
    let on_step = |label: &'static str,
                   modifiers: Modifiers,
                   key: Key,
                   change: fn(&mut crate::Graph, super::StepId) -> crate::editor::edits::Edited| {
        action(label, modifiers, key, move |_, frame, _| {
            frame.selected.into_iter().for_each(|id| frame.edit(label, |graph| change(graph, id)))
        })
    };
    let file: Vec<Action> = vec![
        action("New", CTRL, Key::N, |_, frame, _| frame.session.requests.push(Request::Open(None))),
        action("Open", CTRL, Key::O, |_, frame, files| files.ask(Ask::Open, frame)),
        action("Save", CTRL, Key::S, |_, frame, files| files.save(frame, false)),
        action("Save as", CTRL | Modifiers::SHIFT, Key::S, |_, frame, files| files.ask(Ask::SaveAs, frame)),
        action("Export", CTRL, Key::E, |_, frame, files| files.ask(Ask::Export, frame)),
        action("Quit", CTRL, Key::Q, |_, frame, _| super::files::request_close(frame)),
    ];
    let edit: Vec<Action> = vec![
        action(&format!("Undo {undo}"), CTRL, Key::Z, |_, frame, _| {
            frame.session.document().into_iter().for_each(|own| own.undo())
        }),
        action(&format!("Redo {redo}"), CTRL | Modifiers::SHIFT, Key::Z, |_, frame, _| {
            frame.session.document().into_iter().for_each(|own| own.redo())
        }),
        on_step("Duplicate", CTRL, Key::D, |graph, id| graph.duplicate(id)),
        on_step("Bypass", NONE, Key::M, |graph, id| graph.bypass(id)),
        on_step("Move up", Modifiers::ALT, Key::ArrowUp, |graph, id| graph.reorder(id, id.index.wrapping_sub(1))),
        on_step("Move down", Modifiers::ALT, Key::ArrowDown, |graph, id| graph.reorder(id, id.index + 1)),
        on_step("Remove", NONE, Key::Delete, |graph, id| graph.remove(id)),
    ];
    let mut add: Vec<Action> = vec![action("Any node", NONE, Key::A, |menu, _, _| menu.search = Some(String::new()))];
    add.extend(QUICK_NODES.map(|(name, key)| action(name, NONE, key, move |_, frame, _| add_node(frame, name))));
    let mut view: Vec<Action> = VIEWPOINTS
        .map(|(own, name, key)| action(name, NONE, key, move |_, frame, _| frame.session.viewpoint = own))
        .into();
    view.extend([
        action("Frame the selection", NONE, Key::F, |_, frame, _| {
            frame.session.requests.push(Request::Frame { selection: true })
        }),
        action("Frame all", NONE, Key::Home, |_, frame, _| {
            frame.session.requests.push(Request::Frame { selection: false })
        }),
        action("Result", NONE, Key::V, |_, frame, _| frame.session.shows_result ^= true),
        action("Wireframe", NONE, Key::W, |_, frame, _| frame.session.wireframe ^= true),
        action("Graph", NONE, Key::N, |menu, _, _| menu.shows_graph ^= true),
    ]);
    [("File", file), ("Edit", edit), ("Add", add), ("View", view)]
}

/// Adds a node after the selected one. Boxes and pivots start at the selection, so that nothing jumps.
fn add_node(frame: &mut Frame, name: &str) {
    let Some(kind) = frame.registry.nodes.get(name) else { return };
    let shown = frame.session.shown.and_then(|shown| frame.world.get::<ProceduralOutput>(shown)?.geometry());
    let around = shown.map(|geometry| modify::Frame::around_selection(&geometry.mesh, Vec3::ZERO));
    let fitted = |own: modify::Frame| {
        [own.center, own.size].map(|vector| vector.map(|part| tidy(part, own.size.max_element().max(1e-3) / 1000.0)))
    };
    let node: Result<AnyNode, String> = match (name, around.map(fitted)) {
        ("Stretch", Some([center, size])) => Ok(AnyNode::new(nodes::Stretch::default().center(center).size(size))),
        ("ProjectUvs", Some([center, size])) => {
            Ok(AnyNode::new(nodes::ProjectUvs::default().center(center).size(size)))
        }
        ("Rotate", Some([center, _])) => Ok(AnyNode::new(nodes::Rotate::default().center(center))),
        _ => kind.default_node(),
    };
    // An earlier key of this frame may have moved the selection on.
    let after = frame.session.current().and_then(|open| open.document.selected()).or(frame.session.working_step());
    frame.edit(&format!("Add {name}"), |graph| graph.insert(after, node?));
}

/// A list of the attributes of what is shown, one of which can colour it.
fn choose_attribute(ui: &mut egui::Ui, frame: &mut Frame) {
    let output: Option<&ProceduralOutput> = frame.session.shown.and_then(|shown| frame.world.get(shown));
    let geometries: Vec<&crate::Geometry> =
        output.into_iter().flat_map(ProceduralOutput::geometries).map(|(_, own)| own).collect();
    let stored = geometries.iter().copied().flat_map(crate::Geometry::attribute_names);
    let names: std::collections::BTreeSet<&str> = stored.chain(["normal", "position", "weight", "area"]).collect();
    let chosen: &mut Option<String> = &mut frame.session.attribute;
    let range = chosen
        .as_ref()
        .and_then(|name| Some(geometries.iter().copied().find_map(|own| own.mesh.attributes().get(name))?.range()));
    let title: String = chosen.as_ref().map_or("Attribute".to_owned(), |name: &String| format!("@{name}"));
    egui::ComboBox::from_id_salt("attribute").selected_text(title).show_ui(ui, |ui| {
        ui.selectable_value(chosen, None, "None");
        names
            .into_iter()
            .for_each(|name: &str| _ = ui.selectable_value(chosen, Some(name.to_owned()), format!("@{name}")));
    });
    range.into_iter().for_each(|(low, high)| _ = ui.weak(format!("{low:.3} to {high:.3}")));
}

impl Menu {
    pub fn show(&mut self, ui: &mut egui::Ui, frame: &mut Frame, files: &mut Dialogs) {
        let is_busy: bool = self.search.is_some() || files.is_open() || frame.session.asks_to_close;
        let is_typing: bool = ui.ctx().egui_wants_keyboard_input();
        let events: Vec<egui::Event> = frame.events.clone();
        let is_pressed = |wanted: Modifiers, own: Key| {
            let is_it = |event: &egui::Event| matches!(event, egui::Event::Key { key, pressed: true, modifiers, .. } if *key == own && modifiers.matches_exact(wanted));
            !is_busy && (!is_typing || (wanted.command && own == Key::S)) && events.iter().any(is_it)
        };
        egui::MenuBar::new().ui(ui, |ui| {
            for (title, actions) in menus(frame) {
                let mut chosen: Vec<bool> =
                    actions.iter().map(|Action(_, modifiers, key, _)| is_pressed(*modifiers, *key)).collect();
                ui.menu_button(title, |ui| {
                    for (index, Action(label, modifiers, key, _)) in actions.iter().enumerate() {
                        let keys: String = ui.ctx().format_shortcut(&KeyboardShortcut::new(*modifiers, *key));
                        chosen[index] |= ui.add(egui::Button::new(label).shortcut_text(keys)).clicked();
                    }
                });
                for (Action(.., run), _) in actions.into_iter().zip(chosen).filter(|&(_, is_chosen)| is_chosen) {
                    run(self, frame, files);
                }
            }
            let session = &mut *frame.session;
            ui.separator();
            for (tool, name, key, _) in TOOLS {
                if ui.selectable_label(session.tool == tool, name).on_hover_text(key.name()).clicked()
                    || is_pressed(Modifiers::NONE, key)
                {
                    session.tool = tool;
                }
            }
            ui.separator();
            ui.selectable_value(&mut session.ideal, true, "Ideal").on_hover_text("Cuts the mesh along what you draw.");
            ui.selectable_value(&mut session.ideal, false, "Snap")
                .on_hover_text("Selects the mesh's own vertices, edges or faces.");
            ui.separator();
            ui.add_enabled_ui(!session.ideal || session.tool == Tool::Pick, |ui| {
                for element in [Element::Vertex, Element::Edge, Element::Face] {
                    ui.selectable_value(&mut session.element, element, format!("{element:?}"));
                }
            });
            ui.separator();
            VIEWPOINTS.into_iter().for_each(|(viewpoint, name, key)| {
                _ = ui.selectable_value(&mut session.viewpoint, viewpoint, name).on_hover_text(key.name())
            });
            ui.separator();
            ui.toggle_value(&mut session.shows_result, "Result")
                .on_hover_text("V. Keeps showing the output, whichever step is selected.");
            ui.toggle_value(&mut session.wireframe, "Wireframe").on_hover_text("W");
            ui.toggle_value(&mut self.shows_graph, "Graph").on_hover_text("N");
            choose_attribute(ui, frame);
        });
        // The key that opens the search must not also be typed into it.
        if !is_busy && self.search.is_some() {
            ui.input_mut(|input| input.events.retain(|event| !matches!(event, egui::Event::Text(_))));
        }
    }

    pub fn add_dialog(&mut self, context: &egui::Context, frame: &mut Frame) {
        let Some(search) = &mut self.search else { return };
        let mut chosen: Option<&str> = None;
        let modal = egui::Modal::new("kiln add".into()).show(context, |ui| {
            ui.set_width(300.0);
            ui.add(egui::TextEdit::singleline(search).hint_text("Add a node").desired_width(f32::INFINITY))
                .request_focus();
            let wanted: String = search.trim().to_lowercase();
            let rank = |kind: &NodeKind| {
                let (name, about) = (
                    kind.name.to_lowercase(),
                    format!("{} {}", kind.category, kind.info.docs().unwrap_or_default()).to_lowercase(),
                );
                [name == wanted, name.starts_with(&wanted), name.contains(&wanted), about.contains(&wanted)]
                    .iter()
                    .position(|&fits| fits)
            };
            let mut found: Vec<(usize, &NodeKind)> =
                frame.registry.nodes.values().filter_map(|kind| Some((rank(kind)?, kind))).collect();
            found.sort_by_key(|&(rank, kind)| (rank, wanted.is_empty().then_some(kind.category)));
            chosen =
                found.first().filter(|_| ui.input(|input| input.key_pressed(Key::Enter))).map(|(_, kind)| kind.name);
            egui::ScrollArea::vertical().min_scrolled_height(320.0).max_height(320.0).auto_shrink(false).show(
                ui,
                |ui| {
                    for (index, (_, kind)) in found.into_iter().enumerate() {
                        let row = egui::Button::selectable(index == 0, kind.name)
                            .shortcut_text(kind.category)
                            .min_size([ui.available_width(), 0.0].into());
                        chosen = chosen.or(ui
                            .add(row)
                            .on_hover_text(super::widgets::plain(kind.info.docs()))
                            .clicked()
                            .then_some(kind.name));
                    }
                },
            );
        });
        if modal.should_close() || chosen.is_some() {
            self.search = None;
        }
        chosen.into_iter().for_each(|name| add_node(frame, name));
    }
}

/// The time slider, work in progress, and the last message or else a hint.
pub(super) fn status(ui: &mut egui::Ui, frame: &mut Frame) {
    ui.horizontal_centered(|ui| {
        let edited = frame.session.current().map(|open| open.entity);
        let duration: f64 = edited.and_then(|entity| frame.world.get::<ProceduralOutput>(entity)).map_or(0.0, ProceduralOutput::duration);
        if let Some(mut playback) = edited.filter(|_| duration > 0.0).and_then(|entity| frame.world.get_mut::<Playback>(entity)) {
            let (mut clock, end) = (*playback, if duration.is_finite() { duration } else { playback.time.max(10.0) });
            let is_still: bool = clock.paused || clock.time >= duration;
            if ui.button(if is_still { "Play" } else { "Pause" }).clicked() {
                (clock.time, clock.paused) = (if clock.time >= duration { 0.0 } else { clock.time }, !is_still);
            }
            let slider = egui::Slider::new(&mut clock.time, 0.0..=end).clamping(egui::SliderClamping::Edits).suffix(" s");
            clock.paused |= ui.add(slider).changed();
            bevy::ecs::change_detection::DetectChangesMut::set_if_neq(&mut playback, clock);
        }
        if let Some(geometry) = frame.session.shown.and_then(|shown| frame.world.get::<ProceduralOutput>(shown)?.geometry()) {
            ui.label(format!("{} faces", geometry.total(crate::mesh::Topology::face_count)));
        }
        ui.add_visible(frame.is_working(), egui::Spinner::new());
        let failure = edited.into_iter().chain(frame.session.shown).find_map(|entity| match frame.world.get(entity)? {
            ProceduralStatus::Failed(error) => Some(error.to_string()),
            _ => None,
        });
        let hint: &str = TOOLS.iter().find(|(tool, ..)| *tool == frame.session.tool).map_or("", |(.., hint)| hint);
        match (&frame.session.message, failure) {
            (Err(reason), _) => ui.colored_label(REFUSAL, reason),
            (Ok(news), _) if !news.is_empty() => ui.label(news),
            (_, Some(failure)) => ui.colored_label(REFUSAL, failure),
            _ if frame.session.tool == Tool::Path => ui.weak(hint),
            _ => ui.weak(format!("{hint} Shift adds, Ctrl removes, both intersect, Alt inverts. The right button orbits, and the middle one pans.")),
        };
    });
}
