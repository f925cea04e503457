//! The dialogs for opening, saving, exporting and closing.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowCloseRequested};
use bevy_egui::egui;

use super::{ACCENT, Frame, REFUSAL};
use crate::editor::document::Document;
use crate::editor::session::Request;
use crate::format::graph_file;
use crate::{ProceduralOutput, ProceduralStatus, disk};

/// What a path is wanted for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ask {
    Open,
    SaveAs,
    Export,
}

#[derive(Default)]
pub(super) struct Dialogs {
    /// The question, the path so far, and why the last answer failed.
    asking: Option<(Ask, String, String)>,
}

pub(super) fn request_close(frame: &mut Frame) {
    if let Ok(window) = frame.world.query_filtered::<Entity, With<PrimaryWindow>>().single(frame.world) {
        frame.session.asks_to_close = frame.session.has_unsaved_work() && !frame.session.may_close;
        if !frame.session.asks_to_close {
            frame.world.write_message(WindowCloseRequested { window });
        }
    }
}

impl Dialogs {
    pub fn is_open(&self) -> bool {
        self.asking.is_some()
    }

    pub fn ask(&mut self, ask: Ask, frame: &Frame) {
        let known: Option<&Path> = frame.session.current().and_then(|open| open.document.path());
        let file: PathBuf = known.map_or_else(|| frame.session.root.join("untitled.kiln.ron"), Path::to_owned);
        let path: PathBuf = match ask {
            Ask::Open => file.with_file_name(""),
            Ask::SaveAs => file,
            Ask::Export => file.with_extension("").with_extension("glb"),
        };
        self.asking = Some((ask, path.display().to_string(), String::new()));
    }

    /// Saves the current graph, or asks where to.
    pub fn save(&mut self, frame: &mut Frame, forced: bool) {
        let (registry, limits) = (frame.registry, frame.limits);
        let Some(document) = frame.session.document() else { return };
        match document.path().map(Path::to_owned) {
            Some(path) => frame.session.message = document.save(&path, forced, registry, limits),
            None => self.ask(Ask::SaveAs, frame),
        }
    }

    pub fn show(&mut self, context: &egui::Context, frame: &mut Frame) {
        if frame.session.current().is_some_and(|open| open.document.has_conflict) {
            self.conflict(context, frame);
        }
        if self.asking.is_some() {
            self.path_dialog(context, frame);
        } else if frame.session.asks_to_close {
            self.close_dialog(context, frame);
        }
    }

    fn conflict(&mut self, context: &egui::Context, frame: &mut Frame) {
        egui::Window::new("kiln conflict")
            .title_bar(false)
            .resizable(false)
            .anchor(egui::Align2::CENTER_TOP, [0.0, 36.0])
            .show(context, |ui| {
                ui.colored_label(ACCENT, "The file has changed on disk, and you have unsaved edits.");
                ui.horizontal(|ui| {
                    let (registry, limits) = (frame.registry, frame.limits);
                    if ui.button("Load it").on_hover_text("Undo brings your edits back.").clicked()
                        && let Some(document) = frame.session.document()
                    {
                        frame.session.message = document.reload(true, registry, limits).map(|()| String::new());
                    }
                    ui.button("Save over it").clicked().then(|| self.save(frame, true));
                    ui.button("Save as").clicked().then(|| self.ask(Ask::SaveAs, frame));
                });
            });
    }

    fn close_dialog(&mut self, context: &egui::Context, frame: &mut Frame) {
        let unsaved: Vec<(usize, String)> = frame.session.unsaved();
        if unsaved.is_empty() {
            return request_close(frame);
        }
        let modal = egui::Modal::new("kiln close".into()).show(context, |ui| {
            let (title, save, discard) = match unsaved.len() {
                1 => ("This graph has unsaved edits:".to_owned(), "Save", "Discard the edits".to_owned()),
                count => (format!("{count} graphs have unsaved edits:"), "Save all", format!("Discard all {count}")),
            };
            ui.label(title);
            egui::Grid::new("kiln unsaved").show(ui, |ui| {
                for (index, name) in &unsaved {
                    ui.strong(name);
                    if unsaved.len() > 1 && ui.button("Save").clicked() {
                        frame.session.current = *index;
                        self.save(frame, false);
                    }
                    ui.end_row();
                }
            });
            frame.session.message.as_ref().err().into_iter().for_each(|reason| _ = ui.colored_label(REFUSAL, reason));
            ui.horizontal(|ui| {
                if ui.button(save).clicked() {
                    frame.session.save_all(frame.registry, frame.limits);
                    let needs_name = |own: &mut Document| own.is_dirty() && own.path().is_none();
                    frame.session.document().is_some_and(needs_name).then(|| self.ask(Ask::SaveAs, frame));
                }
                if ui.button(discard).clicked() {
                    frame.session.may_close = true;
                    request_close(frame);
                }
                ui.button("Cancel").clicked().then(|| ui.close());
            });
        });
        frame.session.asks_to_close &= !modal.should_close();
    }

    fn path_dialog(&mut self, context: &egui::Context, frame: &mut Frame) {
        let Some((ask, path, refusal)) = &mut self.asking else { return };
        let (verb, hint) = match ask {
            Ask::Open => ("Open", "A .kiln.ron or .kiln file"),
            Ask::SaveAs => ("Save", "A .kiln.ron file. The graph's paths are rewritten to start at its folder."),
            Ask::Export => ("Export", "A .glb, .obj, .svg or .png file"),
        };
        let mut is_confirmed: bool = false;
        let modal = egui::Modal::new("kiln path".into()).show(context, |ui| {
            ui.set_width(480.0);
            ui.weak(hint);
            ui.add(egui::TextEdit::singleline(path).desired_width(f32::INFINITY)).request_focus();
            browse(ui, path);
            ui.colored_label(REFUSAL, refusal.as_str());
            ui.horizontal(|ui| {
                let replaces: bool = *ask != Ask::Open && Path::new(path).is_file();
                is_confirmed = ui.button(if replaces { "Replace" } else { verb }).clicked();
                // Replacing a file takes a click.
                is_confirmed |= !replaces && ui.input(|input| input.key_pressed(egui::Key::Enter));
                ui.button("Cancel").clicked().then(|| ui.close());
            });
        });
        match is_confirmed.then(|| answer(*ask, path, frame)) {
            Some(Err(reason)) => *refusal = reason,
            Some(news) => (frame.session.message, self.asking) = (news, None),
            None if modal.should_close() => self.asking = None,
            None => {}
        }
    }
}

/// Lists the folders and graphs beside `path`, and puts in the one that is clicked.
fn browse(ui: &mut egui::Ui, path: &mut String) {
    let folder = PathBuf::from(&path[..path.rfind(std::path::is_separator).map_or(0, |slash| slash + 1)]);
    let mut entries: Vec<PathBuf> =
        folder.read_dir().into_iter().flatten().flatten().take(2000).map(|entry| entry.path()).collect();
    entries.retain(|entry| entry.is_dir() || graph_file::is_graph(&entry.to_string_lossy()));
    entries.sort_by_key(|entry| (!entry.is_dir(), entry.clone()));
    egui::ScrollArea::vertical().min_scrolled_height(240.0).max_height(240.0).auto_shrink(false).show(ui, |ui| {
        let named =
            entries.iter().map(|entry| (entry.file_name().unwrap_or_default().to_string_lossy(), entry.as_path()));
        for (name, entry) in folder.parent().map(|parent| ("..".into(), parent)).into_iter().chain(named) {
            let ending: String =
                String::from_iter((entry.is_dir() && entry.parent().is_some()).then_some(MAIN_SEPARATOR));
            if ui.selectable_label(Path::new(path) == entry, format!("{name}{ending}")).clicked() {
                *path = format!("{}{ending}", entry.display());
            }
        }
    });
}

fn answer(ask: Ask, path: &str, frame: &mut Frame) -> Result<String, String> {
    let file: PathBuf = std::path::absolute(path).map_err(|error| error.to_string())?;
    match ask {
        Ask::Open if !file.is_file() => Err("There is no such file.".to_owned()),
        Ask::Open => {
            frame.session.requests.push(Request::Open(Some(file)));
            Ok(String::new())
        }
        Ask::SaveAs if !path.to_lowercase().ends_with(".kiln.ron") => Err("The name must end in .kiln.ron.".to_owned()),
        Ask::SaveAs => {
            frame.session.document().ok_or("No graph is open.")?.save(&file, true, frame.registry, frame.limits)
        }
        Ask::Export => {
            let is_ready = |entity: &Entity| frame.world.get(*entity) == Some(&ProceduralStatus::Ready);
            let entity: Option<Entity> = frame.session.current().map(|open| open.entity).filter(is_ready);
            let output: &ProceduralOutput =
                entity.and_then(|entity| frame.world.get(entity)).ok_or("The graph has no current result.")?;
            let files = output
                .export(path)
                .map_err(|error| error.to_string())?
                .into_iter()
                .map(|(path, bytes)| (path.into(), bytes));
            disk::write_all(&Vec::from_iter(files))
                .map(|()| format!("Exported {path}"))
                .map_err(|error| error.to_string())
        }
    }
}
