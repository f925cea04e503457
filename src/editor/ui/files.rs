//! The file dialog, for opening, saving, exporting and browsing.

use std::path::{Path, PathBuf};

use bevy::ecs::entity::Entity;
use bevy_egui::egui;
use egui_file_dialog::{DialogState, FileDialog, Filter};

use super::Frame;
use crate::editor::edits::{Editing, Nesting};
use crate::editor::endings;
use crate::editor::gather::Slot;
use crate::editor::session::Request;
use crate::{ProceduralOutput, ProceduralStatus, Source, disk};

const ENDING: &str = ".kiln.ron";
const EXPORTS: [(&str, &str); 4] = [("glTF", "glb"), ("Wavefront OBJ", "obj"), ("Drawing", "svg"), ("Picture", "png")];

/// What a path is wanted for.
#[derive(Clone, PartialEq)]
pub(super) enum Ask {
    Open,
    SaveAs,
    Export,
    /// The file for the selected steps.
    Subgraph,
    Browse(Slot),
}

/// Saves the current graph and the subgraphs that were entered from it, or asks where to.
pub(super) fn save(frame: &mut Frame, forced: bool) {
    if !frame.session.save(forced, frame.registry, frame.limits) {
        frame.desk.ask = Some(Ask::SaveAs);
    }
}

/// Keeps a dialog open for as long as the desk asks for a path.
pub(super) fn show(context: &egui::Context, frame: &mut Frame, open: &mut Option<FileDialog>) {
    let Some(ask) = frame.desk.ask.clone() else { return };
    if let Some(reason) = open.is_none().then(|| obstacle(&ask, frame)).flatten() {
        (frame.session.message, frame.desk.ask) = (Err(format!("Refused: {reason}")), None);
        return;
    }
    let state: DialogState = open.get_or_insert_with(|| dialog(&ask, frame, context)).update(context).state().clone();
    if state != DialogState::Open {
        (*open, frame.desk.ask) = (None, None);
    }
    if let DialogState::Picked(path) = state {
        answer(&ask, &path, frame);
    }
}

/// Why no path would do.
fn obstacle(ask: &Ask, frame: &Frame) -> Option<String> {
    match ask {
        Ask::Subgraph => frame.graph.clone().extract(&frame.selection, Source::default()).err(),
        _ => (*ask != Ask::Open && frame.session.current().is_none()).then(|| "no graph is open".to_owned()),
    }
}

fn dialog(ask: &Ask, frame: &Frame, context: &egui::Context) -> FileDialog {
    let known: Option<&Path> = frame.session.current().and_then(|open| open.document.path());
    let chain = |index: Option<usize>| frame.graph.chains.get(index?).map(|own| own.name.clone());
    let name: Option<String> =
        known.and_then(Path::file_name).map(|own| own.to_string_lossy().trim_end_matches(ENDING).into());
    let name: String = name.or(chain(frame.session.last_step().map(|id| id.chain))).unwrap_or("untitled".to_owned());
    let only = |own: FileDialog, title: &str, endings: Vec<&'static str>| {
        own.add_file_filter(title, Filter::new(move |path: &Path| endings::has_ending(path, &endings)))
            .default_file_filter(title)
    };
    let graph_called = |own: FileDialog, stem: &str| {
        own.default_file_name(&format!("{stem}{ENDING}"))
            .add_save_extension("Graph", "ron")
            .default_save_extension("Graph")
    };
    let plain: FileDialog = FileDialog::new()
        .initial_directory(known.and_then(Path::parent).unwrap_or(&frame.session.root).to_owned())
        .add_quick_access("Project", |list| list.add_path("Assets", &frame.session.root))
        .default_size(egui::vec2(720.0, 420.0).min(context.content_rect().size() - egui::vec2(60.0, 100.0)))
        .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0]);
    let mut dialog: FileDialog = match ask {
        Ask::Open => only(plain.title("Open a graph"), "Graphs", endings::GRAPHS.into()),
        Ask::Browse(slot) => {
            let step = if let Slot::Field(id, field) = slot {
                frame.graph.step(*id).filter(|_| field == "source")
            } else {
                None
            };
            let (title, endings) = match step.map(|own| own.node.kind().name) {
                Some("Import") => ("Models", endings::MODELS.into()),
                Some("Image") => ("Images", endings::IMAGES.into()),
                Some("Subgraph") => ("Graphs", endings::GRAPHS.into()),
                _ => ("Models, images and graphs", endings::all()),
            };
            only(plain.title("Choose a file"), title, endings)
        }
        Ask::SaveAs => graph_called(plain.title("Save as"), &name),
        Ask::Subgraph => {
            let part: String = chain(frame.selection.iter().max().map(|id| id.chain))
                .filter(|own| *own != name)
                .unwrap_or("part".into());
            graph_called(plain.title("Save the selected steps as a subgraph"), &format!("{name}_{part}"))
        }
        Ask::Export => (EXPORTS.into_iter())
            .fold(plain.title("Export"), |own, (title, ending)| own.add_save_extension(title, ending))
            .default_save_extension(EXPORTS[0].0)
            .default_file_name(&format!("{name}.glb")),
    };
    if matches!(ask, Ask::Open | Ask::Browse(_)) {
        dialog.pick_file()
    } else {
        dialog.save_file()
    }
    dialog
}

fn answer(ask: &Ask, picked: &Path, frame: &mut Frame) {
    let (registry, limits) = (frame.registry, frame.limits);
    let typed: String = picked.to_string_lossy().into();
    let graph: PathBuf = format!("{}{ENDING}", typed.trim_end_matches(".ron").trim_end_matches(".kiln")).into();
    match ask {
        Ask::Open => frame.session.requests.push(Request::Open(Some(picked.to_owned()))),
        Ask::Browse(slot) => frame.session.use_file(slot, picked, registry, limits),
        // The dialog has asked before replacing a file only by the name that was typed.
        Ask::SaveAs | Ask::Subgraph if graph != picked && graph.exists() => {
            frame.session.message =
                Err(format!("{} exists; choose it by its whole name to replace it", graph.display()));
        }
        Ask::Subgraph => frame.session.make_subgraph(&graph, registry),
        Ask::SaveAs => {
            let saved = frame.session.document().map(|own| own.save(&graph, true, registry, limits));
            frame.session.message = saved.unwrap_or(Ok(String::new()));
        }
        Ask::Export => {
            frame.session.message = export(&typed, frame).map(|()| format!("Exported the graph's outputs to {typed}"))
        }
    }
}

fn export(path: &str, frame: &Frame) -> Result<(), String> {
    let is_ready = |entity: &Entity| frame.world.get(*entity) == Some(&ProceduralStatus::Ready);
    let entity: Option<Entity> = frame.session.current().map(|open| open.entity).filter(is_ready);
    let output: &ProceduralOutput =
        entity.and_then(|own| frame.world.get(own)).ok_or("The graph has no current result.")?;
    let files =
        output.export(path).map_err(|error| error.to_string())?.into_iter().map(|(path, bytes)| (path.into(), bytes));
    disk::write_all(&Vec::from_iter(files)).map_err(|error| error.to_string())
}
