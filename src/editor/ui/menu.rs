//! The menus, the tool bar and the keys.

use std::collections::BTreeSet;
use std::path::PathBuf;

use bevy_egui::egui;
use bevy_egui::egui::{Event, Key, Modifiers};
use kiln_model::select::Element;

use super::{Frame, actions};
use crate::editor::navigation::Scheme;
use crate::editor::picking::Figure;
use crate::editor::session::{Request, Session, Tool};
use crate::kit;

pub(super) const TOOLS: [(Tool, &str, Key, &str); 7] = [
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
        "Click to add a point to the selected path, or to start one. Ctrl-click removes a point.",
    ),
];
const MOST_RECENT: usize = 12;

/// Does what the keys of this frame ask for, in their order. While a text is typed, only saving works.
pub(super) fn follow_keys(context: &egui::Context, frame: &mut Frame) {
    let is_typing: bool = context.egui_wants_keyboard_input();
    if !is_typing {
        // Tab would give a button the focus, and with it the keys.
        context.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
    }
    for event in frame.events.clone() {
        match event {
            Event::PointerButton { pressed, .. } => frame.desk.is_dragging = pressed,
            Event::Key { key: Key::Escape, .. } if frame.desk.is_dragging => frame.session.cancel_drag(),
            Event::Key { key, modifiers, .. }
                if !frame.is_asking()
                    && !frame.desk.is_dragging
                    && (!is_typing || modifiers.command && key == Key::S) =>
            {
                press(modifiers, key, frame);
                // The key that opens a dialog must not also be typed into it.
                frame
                    .is_asking()
                    .then(|| context.input_mut(|own| own.events.retain(|own| !matches!(own, Event::Text(_)))));
            }
            _ => {}
        }
    }
}

fn press(modifiers: Modifiers, key: Key, frame: &mut Frame) {
    let menus = [
        actions::on_files(),
        actions::on_history(frame),
        actions::on_steps(),
        actions::on_graph(),
        actions::adding(),
        actions::on_view(frame),
    ];
    menus.iter().flatten().find(|own| own.answers(modifiers, key)).into_iter().for_each(|own| own.run(frame));
    let tool = TOOLS.iter().find(|(.., own, _)| *own == key && modifiers.is_none());
    frame.session.tool = tool.map_or(frame.session.tool, |(tool, ..)| *tool);
}

pub(super) fn show(ui: &mut egui::Ui, frame: &mut Frame) {
    egui::MenuBar::new().ui(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 6.0;
            ui.menu_button("File", |ui| file(ui, frame));
            ui.menu_button("Edit", |ui| {
                let all = [actions::on_history(frame), actions::on_graph(), actions::on_steps()];
                actions::list(ui, frame, all.into_iter().flatten().collect());
            });
            ui.menu_button("Add", |ui| actions::list(ui, frame, actions::adding()));
            ui.menu_button("View", |ui| view(ui, frame));
            ui.separator();
            tools(ui, frame.session);
            ui.separator();
            ui.toggle_value(&mut frame.session.shows_result, "Result")
                .on_hover_text("V. Keeps showing the output, whichever step is selected.");
            ui.toggle_value(&mut frame.session.wireframe, "Wireframe").on_hover_text("W");
            ui.selectable_label(frame.desk.shows_graph, "Graph")
                .on_hover_text("N")
                .clicked()
                .then(|| actions::toggle_graph(frame));
            ui.selectable_label(frame.session.shows_table, "Table")
                .on_hover_text("T")
                .clicked()
                .then(|| actions::toggle_table(frame));
            choose_attribute(ui, frame);
        });
    });
}

fn file(ui: &mut egui::Ui, frame: &mut Frame) {
    ui.menu_button("New from the kit", |ui| {
        let chosen = kit::ASSETS.iter().copied().filter(|(name, _)| ui.button(*name).clicked());
        frame.session.requests.extend(chosen.map(|(_, text)| Request::Start(text)));
    });
    ui.menu_button("Recent", |ui| {
        let known = frame.session.preferences.recent.iter().map(|(path, _)| path.clone());
        let paths: Vec<PathBuf> = known.filter(|own| own.is_file()).take(MOST_RECENT).collect();
        paths.is_empty().then(|| ui.weak("None yet"));
        for path in paths {
            ui.button(frame.session.asset_name(&path))
                .clicked()
                .then(|| frame.session.requests.push(Request::Open(Some(path))));
        }
    });
    #[cfg(feature = "remote")]
    if frame.session.game.is_some() {
        ui.button("Detach from the game").clicked().then(|| frame.session.game = None);
    } else if ui.button("Attach to a game").clicked() {
        frame.desk.address = Some(String::new());
    }
    ui.separator();
    actions::list(ui, frame, actions::on_files());
}

fn view(ui: &mut egui::Ui, frame: &mut Frame) {
    let all = actions::on_view(frame);
    actions::list(ui, frame, all);
    ui.menu_button("Navigation", |ui| {
        for scheme in Scheme::ALL {
            ui.radio_value(&mut frame.session.preferences.navigation, scheme, format!("{scheme:?}"))
                .on_hover_text(scheme.hint());
        }
    });
}

fn tools(ui: &mut egui::Ui, session: &mut Session) {
    for (tool, name, key, hint) in TOOLS {
        ui.selectable_value(&mut session.tool, tool, name).on_hover_text(format!("{}. {hint}", key.name()));
    }
    let is_ideal: bool = session.ideal && session.tool != Tool::Pick;
    let title: String = if is_ideal { "Ideal".to_owned() } else { format!("{:?}", session.element) };
    egui::ComboBox::from_id_salt("element").width(64.0).selected_text(title).show_ui(ui, |ui| {
        session.ideal |=
            ui.selectable_label(is_ideal, "Ideal").on_hover_text("Cuts the mesh along what you draw.").clicked();
        for element in [Element::Vertex, Element::Edge, Element::Face] {
            let row = ui.selectable_label(!is_ideal && session.element == element, format!("{element:?}"));
            if row.on_hover_text("Selects the mesh's own elements.").clicked() {
                (session.element, session.ideal) = (element, session.ideal && session.tool == Tool::Pick);
            }
        }
    });
}

/// A list of the attributes of what is shown, one of which can colour it.
fn choose_attribute(ui: &mut egui::Ui, frame: &mut Frame) {
    let title: String = frame.session.attribute.as_ref().map_or("Attribute".to_owned(), |name| format!("@{name}"));
    egui::ComboBox::from_id_salt("attribute").width(80.0).selected_text(title).show_ui(ui, |ui| {
        let stored = frame.geometries().flat_map(crate::Geometry::attribute_names);
        let names: BTreeSet<String> =
            stored.chain(["normal", "position", "weight", "area"]).map(str::to_owned).collect();
        ui.selectable_value(&mut frame.session.attribute, None, "None");
        for name in names {
            ui.selectable_value(&mut frame.session.attribute, Some(name.clone()), format!("@{name}"));
        }
    });
}
