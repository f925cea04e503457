//! A step's inputs, as lists to choose from.

use bevy_egui::egui;

use super::add::{Goal, Search};
use super::{Frame, widgets};
use crate::Port;
use crate::editor::edits::{Link, StepId};

/// A row for each link and each port that could take one, but for the link from the step above.
pub(super) fn show(ui: &mut egui::Ui, frame: &mut Frame, id: StepId, ports: &'static [Port]) {
    let links: Vec<Link> = frame.graph.links().into_iter().filter(|link: &Link| link.to == id).collect();
    let mut has_rows: bool = false;
    for port in ports {
        let own: Vec<Link> = links.iter().copied().filter(|link: &Link| link.port == Some(port)).collect();
        let rows = own.iter().copied().filter(|link: &Link| !link.is_chained).map(Some);
        for (index, link) in rows.chain((port.many || own.is_empty()).then_some(None)).enumerate() {
            ui.push_id((port.name, index), |ui| {
                ui.horizontal(|ui| {
                    widgets::label(ui, if index == 0 { port.name } else { "" }, 0)
                        .on_hover_text(format!("Takes a {}", port.carries.name));
                    row(ui, frame, (id, port), link);
                });
            });
            has_rows = true;
        }
    }
    has_rows.then(|| ui.separator());
}

fn row(ui: &mut egui::Ui, frame: &mut Frame, (to, port): (StepId, &'static Port), link: Option<Link>) {
    let current: Option<StepId> = link.map(|own: Link| own.from);
    let title: &str =
        current.and_then(|id| frame.graph.names_of(id).last()).unwrap_or(if port.many { "add one" } else { "none" });
    egui::ComboBox::from_id_salt("source").width(104.0).truncate().selected_text(title).show_ui(ui, |ui| {
        let mut chosen: Option<StepId> = None;
        for (id, name) in frame.graph.candidates(to, port) {
            ui.horizontal(|ui| {
                frame.thumbnails.of(id).into_iter().for_each(|own| _ = ui.image((own, egui::Vec2::splat(18.0))));
                chosen = chosen.or(ui.selectable_label(current == Some(id), name).clicked().then_some(id));
            });
        }
        if let Some(from) = chosen.filter(|_| chosen != current) {
            frame.edit("Connect", |graph| match link {
                Some(link) => graph.relink(link, from),
                None => graph.connect(from, to, port),
            });
        }
        ui.button("New…").clicked().then(|| frame.desk.search = Some(Search::new(Goal::Into(to, port))));
    });
    let Some(link) = link else { return };
    ui.small_button("×")
        .on_hover_text("Cut this link")
        .clicked()
        .then(|| frame.edit("Cut a link", |graph| graph.cut(link)));
    ui.small_button("Go").on_hover_text("Select the step that it comes from").clicked().then(|| frame.select(current));
}
