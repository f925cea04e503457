//! A step's inputs, as lists to choose from.

use bevy_egui::egui;

use super::add::{Goal, Search};
use super::{Frame, widgets};
use crate::Port;
use crate::editor::edits::{Editing, Link, Linking, StepId};

/// A row for each link and each port that could take one, but for the link from the step above.
pub(super) fn show(ui: &mut egui::Ui, frame: &mut Frame, id: StepId, ports: &'static [Port]) {
    let links: Vec<Link> = frame.graph.links().into_iter().filter(|link: &Link| link.to == id).collect();
    let is_spare =
        |port: &&Port| ports.len() > 3 && !port.required && links.iter().all(|link: &Link| link.port != Some(port));
    let (spare, used): (Vec<&Port>, Vec<&Port>) = ports.iter().partition(is_spare);
    let rows: usize = used.into_iter().map(|port: &Port| of_port(ui, frame, (id, port), &links)).sum();
    if !spare.is_empty() {
        ui.collapsing(format!("{} free inputs", spare.len()), |ui| {
            spare.iter().for_each(|&port| _ = of_port(ui, frame, (id, port), &links))
        });
    }
    (rows + spare.len() > 0).then(|| ui.separator());
}

/// Returns the number of its rows.
fn of_port(ui: &mut egui::Ui, frame: &mut Frame, (id, port): (StepId, &'static Port), links: &[Link]) -> usize {
    let own = links.iter().copied().filter(|link: &Link| link.port == Some(port));
    let is_open: bool = port.many || own.clone().next().is_none();
    let rows: Vec<Option<Link>> =
        own.filter(|link: &Link| !link.is_chained).map(Some).chain(is_open.then_some(None)).collect();
    for (index, &link) in rows.iter().enumerate() {
        ui.push_id((port.name, index), |ui| {
            ui.horizontal(|ui| {
                widgets::label(ui, if index == 0 { port.name } else { "" }, 0)
                    .on_hover_text(format!("Takes a {}", port.carries.name));
                row(ui, frame, (id, port), link);
            });
        });
    }
    rows.len()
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
