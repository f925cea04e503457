//! The questions that the editor asks: about a changed file, about unsaved work, and for a game's address.

use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowCloseRequested};
use bevy_egui::egui;

use super::files::{Ask, save};
use super::{ACCENT, Frame, REFUSAL};
use crate::editor::document::Document;
use crate::editor::session::Request;

pub(super) fn request_quit(frame: &mut Frame) {
    if let Ok(window) = frame.world.query_filtered::<Entity, With<PrimaryWindow>>().single(frame.world) {
        frame.session.asks_to_close = frame.session.has_unsaved_work() && !frame.session.may_close;
        if !frame.session.asks_to_close {
            frame.session.keep();
            frame.world.write_message(WindowCloseRequested { window });
        }
    }
}

pub(super) fn show(context: &egui::Context, frame: &mut Frame) {
    if frame.session.current().is_some_and(|open| open.document.has_conflict) {
        conflict(context, frame);
    }
    match frame.desk.closing {
        _ if frame.desk.ask.is_some() => {}
        _ if frame.session.asks_to_close => quitting(context, frame),
        Some(asset) => _ = closing(context, frame, asset),
        None => recovering(context, frame),
    }
    #[cfg(feature = "remote")]
    attaching(context, frame);
}

fn notice(context: &egui::Context, name: &str, content: impl FnOnce(&mut egui::Ui)) {
    egui::Window::new(name)
        .title_bar(false)
        .resizable(false)
        .anchor(egui::Align2::CENTER_TOP, [0.0, 36.0])
        .show(context, content);
}

fn conflict(context: &egui::Context, frame: &mut Frame) {
    notice(context, "kiln conflict", |ui| {
        ui.colored_label(ACCENT, "The file has changed on disk, and you have unsaved edits.");
        ui.horizontal(|ui| {
            if ui.button("Load it").on_hover_text("Undo brings your edits back.").clicked()
                && let Some(document) = frame.session.document()
            {
                frame.session.message = document.reload(true, frame.registry, frame.limits).map(|()| String::new());
            }
            ui.button("Save over it").clicked().then(|| save(frame, true));
            ui.button("Save as").clicked().then(|| frame.desk.ask = Some(Ask::SaveAs));
        });
    });
}

fn recovering(context: &egui::Context, frame: &mut Frame) {
    let drafts = frame.session.keeping.iter().flat_map(|own| &own.found).flat_map(|own| &own.drafts);
    let names: Vec<String> = drafts.map(|own| own.name.clone().unwrap_or("untitled".into())).collect();
    if names.is_empty() {
        return;
    }
    notice(context, "kiln recovery", |ui| {
        ui.colored_label(ACCENT, format!("The editor last stopped with unsaved edits to {}.", names.join(", ")));
        ui.horizontal(|ui| {
            ui.button("Recover them")
                .on_hover_text("Undo goes back to the saved file.")
                .clicked()
                .then(|| frame.session.recover(true));
            ui.button("Discard them").clicked().then(|| frame.session.recover(false));
            ui.button("Ask next time")
                .clicked()
                .then(|| frame.session.keeping.iter_mut().for_each(|own| own.found.clear()));
        });
    });
}

/// Closes one graph, once it has no edits that the user wants.
fn closing(context: &egui::Context, frame: &mut Frame, asset: AssetId<crate::Graph>) -> Option<()> {
    frame.desk.closing = None;
    let index: usize = frame.session.open.iter().position(|open| open.asset.id() == asset)?;
    let mut may_close: bool = !frame.session.open[index].document.is_dirty();
    if !may_close {
        let modal = egui::Modal::new("kiln close".into()).show(context, |ui| {
            ui.label(format!("{} has unsaved edits.", frame.session.name_of(&frame.session.open[index])));
            refusal(ui, frame);
            ui.horizontal(|ui| {
                if ui.button("Save").clicked() {
                    frame.session.turn_to(index);
                    save(frame, false);
                }
                may_close = ui.button("Discard the edits").clicked();
                ui.button("Cancel").clicked().then(|| ui.close());
            });
        });
        frame.desk.closing = (!may_close && !modal.should_close()).then_some(asset);
    }
    may_close.then(|| frame.session.requests.push(Request::Close(asset)))
}

fn refusal(ui: &mut egui::Ui, frame: &Frame) {
    frame.session.message.as_ref().err().into_iter().for_each(|reason| _ = ui.colored_label(REFUSAL, reason));
}

fn quitting(context: &egui::Context, frame: &mut Frame) {
    let unsaved: Vec<(usize, String)> = frame.session.unsaved();
    if unsaved.is_empty() {
        return request_quit(frame);
    }
    let modal = egui::Modal::new("kiln quit".into()).show(context, |ui| {
        let (title, save_all, discard) = match unsaved.len() {
            1 => ("This graph has unsaved edits:".to_owned(), "Save", "Discard the edits".to_owned()),
            count => (format!("{count} graphs have unsaved edits:"), "Save all", format!("Discard all {count}")),
        };
        ui.label(title);
        let list = |ui: &mut egui::Ui| {
            for (index, name) in &unsaved {
                ui.strong(name);
                if unsaved.len() > 1 && ui.button("Save").clicked() {
                    frame.session.turn_to(*index);
                    save(frame, false);
                }
                ui.end_row();
            }
        };
        egui::ScrollArea::vertical().max_height(400.0).show(ui, |ui| egui::Grid::new("kiln unsaved").show(ui, list));
        refusal(ui, frame);
        ui.horizontal(|ui| {
            if ui.button(save_all).clicked() {
                frame.session.save_all(frame.registry, frame.limits);
                let needs_name = |own: &mut Document| own.is_dirty() && own.path().is_none();
                frame.session.document().is_some_and(needs_name).then(|| frame.desk.ask = Some(Ask::SaveAs));
            }
            if ui.button(discard).clicked() {
                frame.session.may_close = true;
                request_quit(frame);
            }
            ui.button("Cancel").clicked().then(|| ui.close());
        });
    });
    frame.session.asks_to_close &= !modal.should_close();
}

#[cfg(feature = "remote")]
fn attaching(context: &egui::Context, frame: &mut Frame) {
    let Some(mut address) = frame.desk.address.take() else { return };
    let modal = egui::Modal::new("kiln attach".into()).show(context, |ui| {
        ui.label("The address of a game that has KilnRemotePlugin");
        ui.add(egui::TextEdit::singleline(&mut address).hint_text("127.0.0.1:15702")).request_focus();
        ui.button("Attach").clicked() || ui.input(|input| input.key_pressed(egui::Key::Enter))
    });
    match modal.inner {
        true => frame.session.game = Some(crate::editor::connection::Game::new(&address)),
        false => frame.desk.address = (!modal.should_close()).then_some(address),
    }
}
