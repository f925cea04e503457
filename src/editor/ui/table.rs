//! The table of the current step's elements.

use bevy::ecs::change_detection::{DetectChanges, Tick};
use bevy::ecs::entity::Entity;
use bevy_egui::egui;

use super::{Frame, widgets};
use crate::ProceduralOutput;
use crate::editor::edits::Editing;
use crate::editor::table::{Elements, Table};

/// The characters for one number.
const DIGITS: usize = 10;

#[derive(Default)]
pub(super) struct TableView {
    elements: Elements,
    /// The entity, the moment and the elements that the table and the counts were made for.
    source: Option<(Entity, Tick, Elements)>,
    table: Table,
    counts: [usize; Elements::ALL.len()],
}

impl TableView {
    pub fn show(&mut self, ui: &mut egui::Ui, frame: &Frame) {
        self.refresh(frame);
        ui.add_space(2.0);
        ui.horizontal_wrapped(|ui| {
            let step = frame.session.working_step().and_then(|id| frame.graph.step(id));
            ui.strong(step.map_or("No step gives a mesh".to_owned(), widgets::title));
            for (own, count) in Elements::ALL.into_iter().zip(self.counts).filter(|&(_, count)| count > 0) {
                ui.selectable_value(&mut self.elements, own, format!("{own:?} {count}"));
            }
        });
        let line = |ui: &mut egui::Ui, text: egui::RichText| _ = ui.add(egui::Label::new(text.monospace()).extend());
        let height: f32 = ui.text_style_height(&egui::TextStyle::Monospace);
        egui::ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            line(ui, egui::RichText::new(self.line("@index", |column| self.table.columns[column].0.clone())).strong());
            egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, height, self.table.rows, |ui, rows| {
                for row in rows {
                    let number = |own: f32| format!("{:>DIGITS$}", egui::emath::round_to_decimals(own.into(), 4) + 0.0);
                    let text: String = self.line(&row.to_string(), |column| {
                        self.table.cell(row, column).into_iter().map(number).collect()
                    });
                    line(
                        ui,
                        egui::RichText::new(text)
                            .background_color(egui::Color32::from_white_alpha(3 * (row % 2) as u8)),
                    );
                }
            });
        });
    }

    /// A row in columns of a fixed width.
    fn line(&self, first: &str, cell: impl Fn(usize) -> String) -> String {
        let cells = self.table.columns.iter().enumerate().map(|(column, (heading, values))| {
            format!("{:>width$} |", cell(column), width = (DIGITS * values.width()).max(heading.len() + 1))
        });
        format!("{first:>7} |{}", cells.collect::<String>())
    }

    fn refresh(&mut self, frame: &Frame) {
        let output = frame
            .session
            .table
            .and_then(|own| Some((own, frame.world.get_entity(own).ok()?.get_ref::<ProceduralOutput>()?)));
        let source = output.as_ref().map(|(entity, own)| (*entity, own.last_changed(), self.elements));
        if std::mem::replace(&mut self.source, source) == source {
            return;
        }
        let geometry = output.and_then(|(_, own)| own.geometry().cloned()).unwrap_or_default();
        self.counts = Elements::ALL.map(|own: Elements| own.count(&geometry));
        let present: Vec<Elements> =
            Elements::ALL.into_iter().zip(self.counts).filter(|own| own.1 > 0).map(|own| own.0).collect();
        self.elements = present.first().copied().filter(|_| !present.contains(&self.elements)).unwrap_or(self.elements);
        self.table = Table::new(&geometry, self.elements);
    }
}
