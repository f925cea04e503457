//! The field for an expression, which completes names.

use bevy_egui::egui;
use bevy_egui::egui::text::{CCursor, CCursorRange};
use bevy_egui::egui::{Key, Modifiers};

use super::{REFUSAL, widgets};
use crate::editor::completion::Vocabulary;

const MOST_OFFERS: usize = 8;

/// Returns the new text once the typing is done. Up and Down choose among the names on offer, and Tab takes one.
pub(super) fn field(
    ui: &mut egui::Ui,
    salt: &str,
    value: &str,
    is_refused: bool,
    vocabulary: &Vocabulary,
) -> Option<String> {
    let id: egui::Id = ui.id().with(salt);
    let has_focus: bool = ui.memory(|memory| memory.has_focus(id));
    let count =
        |key: Key| if has_focus { ui.input_mut(|own| own.count_and_consume_key(Modifiers::NONE, key)) } else { 0 };
    let [down, up, tabs] = [Key::ArrowDown, Key::ArrowUp, Key::Tab].map(count);
    let width: f32 = ui.available_width() - 8.0;
    widgets::drafted(ui, id, value, |ui: &mut egui::Ui, draft: &mut String| {
        let edit = egui::TextEdit::singleline(draft).id(id).code_editor().desired_width(width);
        let mut output = edit.text_color_opt(is_refused.then_some(REFUSAL)).show(ui);
        let response: egui::Response = (*output.response).clone();
        let Some(cursor) = output.state.cursor.char_range().filter(|_| response.has_focus()) else {
            return response.on_hover_text(value);
        };
        let end: usize = draft.char_indices().nth(cursor.primary.index.0).map_or(draft.len(), |(byte, _)| byte);
        let (start, mut offers) = vocabulary.complete(&draft[..end]);
        offers.truncate(MOST_OFFERS);
        let before: usize = ui.data(|data| data.get_temp(id)).filter(|_| !response.changed()).unwrap_or(0);
        let row: usize = (before + down).saturating_sub(up).min(offers.len().saturating_sub(1));
        ui.data_mut(|data| data.insert_temp(id, row));
        match offers.get(row) {
            Some(word) if tabs > 0 => {
                draft.replace_range(start..end, word);
                output
                    .state
                    .cursor
                    .set_char_range(Some(CCursorRange::one(CCursor::new(draft[..start + word.len()].chars().count()))));
                output.state.store(ui.ctx(), id);
            }
            Some(_) => list(ui.ctx(), response.rect.left_bottom(), &offers, row),
            None => {}
        }
        response
    })
}

/// The offers cannot be clicked, since a click would end the typing.
fn list(context: &egui::Context, corner: egui::Pos2, offers: &[&str], chosen: usize) {
    let area = egui::Area::new("kiln offers".into()).order(egui::Order::Tooltip).interactable(false).fixed_pos(corner);
    area.show(context, |ui| {
        egui::Frame::menu(ui.style()).show(ui, |ui| {
            for (row, &word) in offers.iter().enumerate() {
                let button = egui::Button::selectable(row == chosen, egui::RichText::new(word).monospace())
                    .min_size([150.0, 0.0].into());
                ui.add(button.shortcut_text(if row == chosen { "Tab" } else { "" }));
            }
        });
    });
}
