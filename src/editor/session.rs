//! What the editor has open, and what its tools are set to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use bevy::platform::time::Instant;
use bevy::prelude::*;
use kiln_graph::{AnyNode, Product, Registry};
use kiln_model::select::Element;

use super::document::Document;
use super::edits::{Edited, Editing, Excerpting, KindExt, StepId};
use super::open::Open;
use super::picking::Figure;
use super::preferences::Preferences;
use super::provenance::Question;
use super::recovery::{Draft, Journal};
use super::relocate;
use crate::{Graph, Limits};

/// What the left mouse button does in the viewport, away from any handle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tool {
    Pick,
    Draw(Figure),
    Sketch,
    Path,
}

/// Where the camera looks from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Viewpoint {
    Perspective,
    Front,
    Side,
    Top,
}

/// Work that needs the world.
pub(super) enum Request {
    /// Edits the graph of an entity.
    Edit(Entity),
    /// Reads a file into a new entity, or starts a new graph.
    Open(Option<PathBuf>),
    /// Starts a new graph from a text.
    Start(&'static str),
    /// Opens a graph with edits that its file lacks: from before a crash, or from a game in another process.
    Restore { draft: Draft, remote: Option<String> },
    /// Goes into the subgraph of a step.
    Enter(StepId),
    /// Closes a graph, and gives up its unsaved edits.
    Close(AssetId<Graph>),
    /// Makes what is shown fill the viewport, or only its selection.
    Frame { selection: bool },
}

/// A question about a face, which waits for the result of every step before it.
pub(super) struct Inquiry {
    pub question: Question,
    pub start: (StepId, Vec3),
    pub probe: Entity,
    /// The graph that it was asked of, and its revision.
    pub asked_of: (AssetId<Graph>, u64),
}

/// The current graph with twelve seeds in a row.
pub(super) struct Sheet {
    pub first: u32,
    pub entities: Vec<Entity>,
}

/// What the editor keeps in the user's own folder.
pub(super) struct Keeping {
    pub home: PathBuf,
    pub stored: Preferences,
    pub journal: Option<Journal>,
    pub written: Option<Instant>,
    /// What earlier editors have left, until the user decides about it.
    pub found: Vec<Journal>,
    /// Those that are being opened.
    pub taken: Vec<Journal>,
}

#[derive(Resource)]
pub(super) struct Session {
    /// The folder of the default asset source.
    pub root: PathBuf,
    pub stands_alone: bool,
    pub open: Vec<Open>,
    pub current: usize,
    pub requests: Vec<Request>,
    /// The entity whose result is in the viewport, and the one that makes thumbnails.
    pub shown: Option<Entity>,
    pub thumbnails: Option<Entity>,
    /// The step that is shown in place of the result.
    pub previewed: Option<StepId>,
    /// The entity that has the mesh for the table, while that is shown.
    pub table: Option<Entity>,
    pub shows_table: bool,
    pub shows_grid: bool,
    pub inquiry: Option<Inquiry>,
    pub sheet: Option<Sheet>,
    pub preferences: Preferences,
    pub keeping: Option<Keeping>,
    #[cfg(feature = "remote")]
    pub game: Option<super::connection::Game>,
    /// The time that each node of the current graph last took, and its error, by name.
    pub reports: HashMap<String, (std::time::Duration, Option<String>)>,
    pub tool: Tool,
    pub element: Element,
    pub ideal: bool,
    pub wireframe: bool,
    /// The attribute that the model is coloured by.
    pub attribute: Option<String>,
    /// Whether the viewport shows the graph's result, and not the selected step's.
    pub shows_result: bool,
    pub viewpoint: Viewpoint,
    /// The middle and radius of what the camera should frame next.
    pub framing: Option<(Vec3, f32)>,
    /// The part of the window that no panel covers, in logical pixels.
    pub free_area: Option<Rect>,
    pub camera_has_mouse: bool,
    /// Goes up with each press of a mouse button, so that one drag is one step to undo.
    pub gesture: u64,
    /// The drag that was last cancelled, which changes nothing more though the button is still down.
    cancelled: Option<u64>,
    /// The last thing to tell the user, as `Err` if something was refused.
    pub message: Result<String, String>,
    pub asks_to_close: bool,
    pub may_close: bool,
}

impl Session {
    pub fn new(root: PathBuf) -> Self {
        Self {
            root,
            stands_alone: false,
            open: Vec::new(),
            current: 0,
            requests: Vec::new(),
            shown: None,
            thumbnails: None,
            previewed: None,
            table: None,
            shows_table: false,
            shows_grid: false,
            inquiry: None,
            sheet: None,
            preferences: Preferences::default(),
            keeping: None,
            #[cfg(feature = "remote")]
            game: None,
            reports: HashMap::new(),
            tool: Tool::Draw(Figure::Lasso),
            element: Element::Vertex,
            ideal: true,
            wireframe: false,
            attribute: None,
            shows_result: false,
            viewpoint: Viewpoint::Perspective,
            framing: None,
            free_area: None,
            camera_has_mouse: false,
            gesture: 0,
            cancelled: None,
            message: Ok(String::new()),
            asks_to_close: false,
            may_close: false,
        }
    }

    pub fn current(&self) -> Option<&Open> {
        self.open.get(self.current)
    }

    pub fn document(&mut self) -> Option<&mut Document> {
        self.open.get_mut(self.current).map(|open| &mut open.document)
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.open.iter().any(|open| open.document.is_dirty())
    }

    /// The name by which the game's assets know a file.
    pub fn asset_name(&self, path: &Path) -> String {
        relocate::asset_name(&self.root, path)
    }

    /// What to call a graph.
    pub fn name_of(&self, open: &Open) -> String {
        let graph: &Graph = open.document.graph();
        let file = open.document.path().map(|path: &Path| self.asset_name(path));
        let name: Option<String> = file.or(open.remote.clone()).or(graph.file.as_deref().map(str::to_owned));
        name.unwrap_or_else(|| {
            format!("untitled ({})", graph.in_outputs().last().map_or("", |id| &graph.chains[id.chain].name))
        })
    }

    /// The index and the name of each graph with unsaved edits.
    pub fn unsaved(&self) -> Vec<(usize, String)> {
        let dirty = self.open.iter().enumerate().filter(|(_, open)| open.document.is_dirty());
        dirty.map(|(index, open)| (index, self.name_of(open))).collect()
    }

    /// Makes an open graph the current one.
    pub fn turn_to(&mut self, index: usize) {
        (self.current, self.shown) = (index, None);
        self.reports.clear();
    }

    /// Saves each edited graph that has a file. The first that stays unsaved becomes the current one.
    pub fn save_all(&mut self, registry: &Registry, limits: &Limits) {
        let mut refusals: Vec<String> = Vec::new();
        for Open { document, .. } in self.open.iter_mut().filter(|open| open.document.is_dirty()) {
            let path: Option<PathBuf> = document.path().map(Path::to_owned);
            refusals.extend(path.and_then(|path: PathBuf| document.save(&path, false, registry, limits).err()));
        }
        self.message = if refusals.is_empty() { Ok(String::new()) } else { Err(refusals.join("\n")) };
        self.current = self.unsaved().first().map_or(self.current, |&(index, _)| index);
    }

    /// Changes the current graph as one step to undo, or says why not.
    pub fn edit(&mut self, label: &str, registry: &Registry, change: impl FnOnce(&mut Graph) -> Edited) {
        self.change(label, None, registry, change);
    }

    /// Like [`edit`](Self::edit), as part of the drag that is under way.
    pub fn drag(&mut self, label: &str, registry: &Registry, change: impl FnOnce(&mut Graph) -> Edited) {
        if self.cancelled != Some(self.gesture) {
            self.change(label, Some(self.gesture), registry, change);
        }
    }

    fn change(
        &mut self,
        label: &str,
        gesture: Option<u64>,
        registry: &Registry,
        change: impl FnOnce(&mut Graph) -> Edited,
    ) {
        let Some(document) = self.document() else { return };
        self.message = document
            .edit(label, gesture, registry, change)
            .map(|()| String::new())
            .map_err(|reason| format!("Refused: {reason}"));
    }

    pub fn set_node(&mut self, id: StepId, node: AnyNode, registry: &Registry) {
        self.drag(&format!("Change {}", node.kind().name), registry, |graph| {
            graph.step_mut(id)?.node = node;
            Ok(Some(id))
        });
    }

    /// Takes back the drag that is under way.
    pub fn cancel_drag(&mut self) {
        let gesture: u64 = *self.cancelled.insert(self.gesture);
        self.document().into_iter().for_each(|own: &mut Document| own.cancel(gesture));
    }

    /// The step that the viewport's tools work after: the selected one if it gives a mesh, else the first output.
    pub fn working_step(&self) -> Option<StepId> {
        let selected: Option<StepId> = self.current()?.document.selected();
        let before: Option<StepId> = selected.map(|id| StepId { index: id.index.saturating_sub(1), ..id });
        selected.into_iter().chain(before).find(|&id| self.gives_mesh(id)).or_else(|| self.last_step())
    }

    /// The step before the first output of a mesh.
    pub fn last_step(&self) -> Option<StepId> {
        let outputs = self.current()?.document.graph().steps().filter(|(_, step)| step.node.kind().gives::<Product>());
        outputs.map(|(id, _)| StepId { index: id.index.saturating_sub(1), ..id }).find(|&id| self.gives_mesh(id))
    }

    fn gives_mesh(&self, id: StepId) -> bool {
        self.current().is_some_and(|open| open.document.graph().gives_mesh(id))
    }
}
