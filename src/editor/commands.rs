//! What the user can do to the current graph that takes more than one edit of it.

use std::path::Path;

use kiln_formats::graph_file::Writer;
use kiln_graph::Registry;

use super::edits::{Editing, Excerpting, Nesting, StepId};
use super::gather::{Gathering, Home, Slot};
use super::open::{Open, Refused};
use super::relocate::Relocation;
use super::session::{Request, Session};
use super::{endings, relocate};
use crate::{Graph, Limits, Source, disk};

impl Open {
    /// The name under which a step reports, which outlasts changes to other chains.
    fn key(&self, id: StepId) -> Option<String> {
        let graph: &Graph = self.document.graph();
        graph.steps().zip(graph.wire().ok()?).find(|((own, _), _)| *own == id).map(|(_, node)| node.name)
    }

    pub fn refused_at(&self, id: StepId) -> Vec<Refused> {
        let key: Option<String> = (!self.refused.is_empty()).then(|| self.key(id)).flatten();
        self.refused.iter().filter(|(own, _)| Some(own) == key.as_ref()).map(|(_, own)| own.clone()).collect()
    }
}

impl Session {
    pub fn selection(&self) -> Vec<StepId> {
        self.current().map(|open: &Open| open.document.selection()).unwrap_or_default()
    }

    pub fn home(&self) -> Home<'_> {
        Home { root: &self.root, file: self.current().and_then(|open: &Open| open.document.graph().file.clone()) }
    }

    /// Drives a field from an expression, or with an empty one sets it free. One that is refused is kept beside the graph.
    pub fn drive(&mut self, id: StepId, field: &str, text: &str, registry: &Registry) -> Option<()> {
        let open: &mut Open = self.open.get_mut(self.current)?;
        let key: String = open.key(id)?;
        open.refused.retain(|(step, own)| *step != key || own.field != field);
        let outcome: Result<(), String> =
            open.document.edit("Drive", None, registry, |graph| graph.bind(id, field, text));
        let refused =
            |reason: &String| (key, Refused { field: field.to_owned(), text: text.to_owned(), reason: reason.clone() });
        open.refused.extend(outcome.as_ref().err().map(refused));
        self.message = outcome.map(|()| String::new()).map_err(|reason: String| format!("Refused: {reason}"));
        Some(())
    }

    /// The selected steps as the text of a file.
    pub fn copy(&mut self, registry: &Registry) -> Option<String> {
        let steps: Vec<StepId> = Some(self.selection()).filter(|own| !own.is_empty())?;
        let text: String = Writer::new(registry).graph(&self.current()?.document.graph().excerpt(&steps, &self.root));
        self.message = Ok(format!("Copied {} step{}", steps.len(), if steps.len() == 1 { "" } else { "s" }));
        Some(text)
    }

    /// Adds the steps in a text, and selects them.
    pub fn paste(&mut self, text: &str, registry: &Registry, limits: &Limits) {
        let (root, after, mut added) = (self.root.clone(), self.selection().into_iter().max(), Vec::new());
        self.edit("Paste", registry, |graph: &mut Graph| {
            added = graph.paste(graph.read_excerpt(text, registry, limits)?, after, &root);
            Limits::check("nodes", graph.steps().count() as u64, limits.nodes).map_err(|error| error.to_string())?;
            Ok(added.last().copied())
        });
        let is_done: bool = self.message.is_ok();
        self.document().filter(|_| is_done).into_iter().for_each(|own| own.select_all(added.clone()));
    }

    /// Moves the selected steps into a new file, and puts a `Subgraph` of it in their place.
    pub fn make_subgraph(&mut self, path: &Path, registry: &Registry) {
        let (steps, root) = (self.selection(), self.root.clone());
        let is_open: bool = self.open.iter().any(|open: &Open| open.document.path() == Some(path));
        let Some(document) = self.document() else { return };
        let mut write = || {
            if is_open || !path.starts_with(&root) {
                return Err(format!("a subgraph needs a file under {} that is not open", root.display()));
            }
            let (mut outer, name) = (document.graph().clone(), relocate::asset_name(&root, path));
            let folder = Relocation::rooted(&root).target("", outer.file.as_deref());
            let (call, inner) =
                outer.extract(&steps, Source::path(&relocate::way(&folder, path), outer.file.clone()))?;
            document.check(&outer)?;
            let text: String =
                Writer::new(registry).graph(&Relocation::new(&root, Some(name.as_str().into())).graph(&inner));
            disk::write_all(&[(path.to_owned(), text.into_bytes())]).map_err(|error| error.to_string())?;
            let replace = |graph: &mut Graph| {
                *graph = outer;
                Ok(Some(call))
            };
            document
                .edit("Make a subgraph", None, registry, replace)
                .map(|()| format!("Saved {name}. Tab goes into it."))
        };
        self.message = write().map_err(|reason: String| format!("Refused: {reason}"));
    }

    /// Has the current graph read a file, wherever that is on this computer.
    pub fn use_file(&mut self, slot: &Slot, file: &Path, registry: &Registry, limits: &Limits) {
        let selected: Option<StepId> = self.selection().pop();
        match self.home().reach(file, registry, limits) {
            Ok((path, news)) => {
                self.edit("Choose a file", registry, |graph: &mut Graph| graph.set_path(slot, &path, selected));
                self.message = self.message.clone().map(|_| news);
            }
            Err(reason) => self.message = Err(format!("Refused: {reason}")),
        }
    }

    /// Opens a graph that was dropped on the window, or adds a model or an image to the current one.
    pub fn take_drop(&mut self, file: &Path, registry: &Registry, limits: &Limits) {
        if endings::has_ending(file, endings::GRAPHS) {
            self.requests.push(Request::Open(Some(file.to_owned())));
        } else if !endings::has_ending(file, &[endings::MODELS, endings::IMAGES].concat()) {
            self.message = Err(format!("{} is no graph, model or image that can be read", file.display()));
        } else if self.current().is_none() {
            self.message = Err("Open a graph for it first, or start one.".to_owned());
        } else {
            self.use_file(&Slot::New, file, registry, limits);
        }
    }

    /// Saves the current graph, and the edited subgraphs that were entered from it. Returns whether it has a file.
    pub fn save(&mut self, forced: bool, registry: &Registry, limits: &Limits) -> bool {
        let Some(current) = self.current().filter(|own| own.document.path().is_some()).map(|own| own.asset.id()) else {
            return false;
        };
        let caller = |open: &Open| {
            self.open.iter().find(|own| open.caller.as_ref().is_some_and(|outer| outer.asset == own.asset.id()))
        };
        let is_within = |open: &Open| {
            std::iter::successors(Some(open), |own| caller(own))
                .take(self.open.len())
                .any(|own| own.asset.id() == current)
        };
        let due = (0..self.open.len())
            .filter(|&own| own == self.current || self.open[own].document.is_dirty() && is_within(&self.open[own]));
        let reports = due.collect::<Vec<usize>>().into_iter().filter_map(|index: usize| {
            let document = &mut self.open[index].document;
            let path: std::path::PathBuf = document.path()?.to_owned();
            Some(document.save(&path, forced && index == self.current, registry, limits))
        });
        let reports: Vec<Result<String, String>> = reports.collect();
        self.message = reports.into_iter().collect::<Result<Vec<String>, String>>().map(|all| all.join(". "));
        true
    }

    /// Takes up the work that a crash has left, or else gives it up.
    pub fn recover(&mut self, is_wanted: bool) {
        let found = self.keeping.as_mut().map(|own| std::mem::take(&mut own.found)).unwrap_or_default();
        for journal in found {
            let drafts = journal.drafts.iter().filter(|_| is_wanted).cloned();
            self.requests.extend(drafts.map(|draft| Request::Restore { draft, remote: None }));
            // It stays until this editor has a copy of its own, and for good if a draft cannot be read.
            match self.keeping.as_mut().filter(|_| is_wanted) {
                Some(keeping) => keeping.taken.push(journal),
                None => journal.discard(),
            }
        }
    }
}
