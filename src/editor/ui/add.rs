//! The search for a node to add.

use bevy::math::Vec3;
use bevy_egui::egui;
use bevy_egui::egui::{Key, Modifiers};
use kiln_graph::{AnyNode, NodeKind};
use kiln_model::modify;

use super::{Frame, widgets};
use crate::editor::edits::{Editing, KindExt, Linking, StepId};
use crate::editor::picking::tidy;
use crate::editor::search;
use crate::{Graph, Port, ProceduralOutput, nodes};

/// Where a new node goes.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// After the current step, if it fits there.
    After,
    From(StepId),
    Into(StepId, &'static Port),
}

pub(super) struct Search {
    goal: Goal,
    typed: String,
    /// The row that Enter takes.
    row: usize,
}

impl Search {
    pub fn new(goal: Goal) -> Self {
        Self { goal, typed: String::new(), row: 0 }
    }

    fn fits(&self, kind: &NodeKind, graph: &Graph) -> bool {
        match self.goal {
            Goal::After => true,
            Goal::From(id) => graph.step(id).is_some_and(|step| kind.port_for(&step.node.kind()).is_some()),
            Goal::Into(_, port) => kind.output == port.carries,
        }
    }

    /// The field and the list. Returns the node that was chosen.
    fn show(&mut self, ui: &mut egui::Ui, frame: &Frame) -> Option<&'static str> {
        let [down, up] = [Key::ArrowDown, Key::ArrowUp]
            .map(|key| ui.input_mut(|own| own.count_and_consume_key(Modifiers::NONE, key)));
        let hint: String = match self.goal {
            Goal::After => "Add a node".to_owned(),
            Goal::From(id) => format!("Add a node that takes a {}", frame.graph.step(id)?.node.kind().output.name),
            Goal::Into(_, port) => format!("Add a node that gives a {}", port.carries.name),
        };
        let field = ui.add(egui::TextEdit::singleline(&mut self.typed).hint_text(hint).desired_width(f32::INFINITY));
        field.request_focus();
        let mut found = search::find(frame.registry, &self.typed);
        found.retain(|(kind, _)| self.fits(kind, &frame.graph));
        self.row =
            (if field.changed() { 0 } else { self.row } + down).saturating_sub(up).min(found.len().saturating_sub(1));
        let mut chosen = found.get(self.row).filter(|_| ui.input(|input| input.key_pressed(Key::Enter)));
        egui::ScrollArea::vertical().min_scrolled_height(280.0).max_height(280.0).auto_shrink(false).show(ui, |ui| {
            for (index, own @ (kind, word)) in found.iter().enumerate() {
                let label: String = word.map_or(kind.name.to_owned(), |word: &str| format!("{}  ({word})", kind.name));
                let row = egui::Button::selectable(index == self.row, label).shortcut_text(kind.category);
                let row = ui
                    .add(row.min_size([ui.available_width(), 0.0].into()))
                    .on_hover_text(widgets::plain(kind.info.docs()));
                (index == self.row && (down + up > 0 || field.changed())).then(|| row.scroll_to_me(None));
                chosen = chosen.or(row.clicked().then_some(own));
            }
        });
        let about: String = widgets::plain(found.get(self.row).and_then(|(kind, _)| kind.info.docs()));
        ui.add(egui::Label::new(egui::RichText::new(&about).weak()).truncate());
        chosen.map(|(kind, _)| kind.name)
    }
}

pub(super) fn dialog(context: &egui::Context, frame: &mut Frame) {
    let Some(mut search) = frame.desk.search.take() else { return };
    let modal = egui::Modal::new("kiln add".into()).show(context, |ui| {
        ui.set_width(380.0);
        search.show(ui, frame)
    });
    match modal.inner {
        Some(name) => node(frame, name, search.goal),
        None => frame.desk.search = (!modal.should_close()).then_some(search),
    }
}

/// Adds a node. Boxes and pivots start at the selection, so that nothing jumps.
pub(super) fn node(frame: &mut Frame, name: &str, goal: Goal) {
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
    let after: Option<StepId> = frame.session.selection().pop().or(frame.session.working_step());
    frame.edit(&format!("Add {name}"), |graph| match goal {
        Goal::After => graph.insert(after, node?),
        Goal::From(from) => graph.grow_from(from, node?),
        Goal::Into(to, port) => graph.grow_into(to, port, node?),
    });
}
