//! A graph that is being edited, with its history and its file.

use std::path::{Path, PathBuf};

use kiln_formats::graph_file::{Writer, merge};
use kiln_formats::{graph_file, text};
use kiln_graph::Registry;

use super::edits::{Edited, Editing, StepId};
use super::relocate;
use super::relocate::Relocation;
use crate::{Graph, Limits, disk};

/// One state of the history.
#[derive(Clone)]
struct State {
    graph: Graph,
    /// The graph as the writer has it, by which states are compared.
    text: String,
    /// The current step, and all that are selected if those are several.
    selected: Option<StepId>,
    marked: Vec<StepId>,
    /// What led here.
    label: String,
}

/// The file, as it was last read or written.
struct Saved {
    path: PathBuf,
    bytes: Vec<u8>,
    /// The writer's text for those bytes.
    text: String,
}

pub(super) struct Document {
    /// The folder of the default asset source.
    root: PathBuf,
    states: Vec<State>,
    current: usize,
    /// The drag or the typing that made the current state, which further edits of it replace.
    gesture: Option<u64>,
    file: Option<Saved>,
    /// The text that it was started from, and the writer's for that.
    template: Option<(String, String)>,
    /// The text that counts as unchanged.
    clean: String,
    /// Whether the file has changed on disk while there were unsaved edits.
    pub has_conflict: bool,
    /// Counts the changes of the graph.
    pub revision: u64,
}

impl Document {
    pub fn new(graph: Graph, root: &Path, registry: &Registry) -> Self {
        let text: String = Writer::new(registry).graph(&graph);
        let first = State { graph, text: text.clone(), selected: None, marked: Vec::new(), label: String::new() };
        Self {
            root: root.to_owned(),
            states: vec![first],
            current: 0,
            gesture: None,
            file: None,
            template: None,
            clean: text,
            has_conflict: false,
            revision: 0,
        }
    }

    pub fn open(path: &Path, root: &Path, registry: &Registry, limits: &Limits) -> Result<Self, String> {
        let name: &str = &relocate::asset_name(root, path);
        let bytes: Vec<u8> = disk::read(path, limits.graph_bytes).map_err(|error| error.to_string())?;
        let graph: Graph = graph_file::parse(name, &bytes, registry, limits).map_err(|error| error.to_string())?;
        graph.wire().map_err(|error| error.to_string())?;
        let mut document = Self::new(graph, root, registry);
        // A packed file is never written over, since it is made from a text.
        let is_text: bool = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ron"));
        document.file = is_text.then(|| Saved { path: path.to_owned(), bytes, text: document.clean.clone() });
        Ok(document)
    }

    /// Gives a new document the place where it will be saved.
    pub fn destine(&mut self, path: &Path) {
        self.file = Some(Saved { path: path.to_owned(), bytes: Vec::new(), text: String::new() });
    }

    pub fn graph(&self) -> &Graph {
        &self.states[self.current].graph
    }

    pub fn text(&self) -> &str {
        &self.states[self.current].text
    }

    pub fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|file| file.path.as_path())
    }

    pub fn is_dirty(&self) -> bool {
        self.text() != self.clean
    }

    pub fn selected(&self) -> Option<StepId> {
        self.states[self.current].selected.filter(|&id| self.graph().step(id).is_some())
    }

    pub fn select(&mut self, step: Option<StepId>) {
        self.select_all(Vec::from_iter(step));
    }

    /// Selects several steps, of which the last is the current one.
    pub fn select_all(&mut self, steps: Vec<StepId>) {
        let state: &mut State = &mut self.states[self.current];
        (state.selected, state.marked) = (steps.last().copied(), steps);
    }

    /// The selected steps, in the order in which they were selected.
    pub fn selection(&self) -> Vec<StepId> {
        let State { graph, marked, selected, .. } = &self.states[self.current];
        marked
            .iter()
            .chain(selected.iter().filter(|_| marked.is_empty()))
            .copied()
            .filter(|&id| graph.step(id).is_some())
            .collect()
    }

    /// Takes back the edits of a drag, and leaves nothing of it to redo.
    pub fn cancel(&mut self, gesture: u64) {
        if self.gesture == Some(gesture) {
            self.undo();
            self.states.truncate(self.current + 1);
        }
    }

    /// The document without its unsaved edits.
    pub fn saved(&self, registry: &Registry, limits: &Limits) -> Self {
        let read: Option<Self> =
            self.path().and_then(|path: &Path| Self::open(path, &self.root, registry, limits).ok());
        let state: &State = self.states.iter().find(|own| own.text == self.clean).unwrap_or(&self.states[0]);
        read.unwrap_or_else(|| Self::new(state.graph.clone(), &self.root, registry))
    }

    /// Takes up edits that were made elsewhere and never saved, as a step that can be undone.
    pub fn restore(&mut self, graph: Graph, label: &str, registry: &Registry) {
        let text: String = Writer::new(registry).graph(&graph);
        self.push(State { graph, text, selected: None, marked: Vec::new(), label: label.to_owned() }, None);
    }

    /// Gives a new document a text whose layout and comments a save will keep.
    pub fn start_from(&mut self, text: &str) {
        self.template = Some((text.to_owned(), self.text().to_owned()));
    }

    /// Makes a change, unless it fails or would add a wrong link, a cycle or a broken binding.
    ///
    /// Changes in a row that have the same `gesture` are one step to undo.
    pub fn edit(
        &mut self,
        label: &str,
        gesture: Option<u64>,
        registry: &Registry,
        change: impl FnOnce(&mut Graph) -> Edited,
    ) -> Result<(), String> {
        let mut graph: Graph = self.graph().clone();
        let selected: Option<StepId> = change(&mut graph)?;
        self.check(&graph)?;
        let text: String = Writer::new(registry).graph(&graph);
        self.push(State { graph, text, selected, marked: Vec::new(), label: label.to_owned() }, gesture);
        Ok(())
    }

    /// Refuses a graph that has more faults than the present one.
    pub fn check(&self, graph: &Graph) -> Result<(), String> {
        let (before, after) = (self.graph().faults().unwrap_or_default(), graph.faults()?);
        if after.len() <= before.len() {
            return Ok(());
        }
        Err(after
            .into_iter()
            .find(|fault| !before.contains(fault))
            .unwrap_or_else(|| "it would break a link".to_owned()))
    }

    fn push(&mut self, state: State, gesture: Option<u64>) {
        if state.text == self.text() {
            return self.select(state.selected);
        }
        let continues: bool = gesture.is_some() && gesture == self.gesture;
        self.states.truncate(self.current + usize::from(!continues));
        self.states.push(state);
        (self.current, self.gesture, self.revision) = (self.states.len() - 1, gesture, self.revision + 1);
    }

    /// What [`undo`](Self::undo) and [`redo`](Self::redo) would take back and make again.
    pub fn labels(&self) -> [Option<&str>; 2] {
        [self.current, self.current + 1]
            .map(|index| self.states.get(index).filter(|_| index > 0).map(|state| state.label.as_str()))
    }

    pub fn undo(&mut self) {
        self.go_to(self.current.saturating_sub(1));
    }

    pub fn redo(&mut self) {
        self.go_to((self.current + 1).min(self.states.len() - 1));
    }

    fn go_to(&mut self, state: usize) {
        (self.current, self.gesture, self.revision) = (state, None, self.revision + 1);
    }

    /// Takes up a graph that came from outside, as a step that can be undone.
    pub fn adopt(&mut self, graph: Graph, registry: &Registry) {
        self.clean = Writer::new(registry).graph(&graph);
        self.push(
            State {
                graph,
                text: self.clean.clone(),
                selected: self.selected(),
                marked: Vec::new(),
                label: "Reload".to_owned(),
            },
            None,
        );
    }

    /// The file's bytes, if they are not those that were last read or written.
    fn outside_change(&self, limits: &Limits) -> Option<Vec<u8>> {
        let file: &Saved = self.file.as_ref()?;
        disk::read(&file.path, limits.graph_bytes).ok().filter(|bytes| *bytes != file.bytes)
    }

    /// Follows a change of the file. If there are unsaved edits, that is a conflict, unless `forced`.
    pub fn reload(&mut self, forced: bool, registry: &Registry, limits: &Limits) -> Result<(), String> {
        let changed: Option<Vec<u8>> = self.outside_change(limits);
        self.has_conflict = changed.is_some() && self.is_dirty();
        let Some(bytes) = changed.filter(|_| forced || !self.has_conflict) else { return Ok(()) };
        let name: String = self.path().map(|path: &Path| relocate::asset_name(&self.root, path)).unwrap_or_default();
        let read: Graph = graph_file::parse(&name, &bytes, registry, limits).map_err(|error| error.to_string())?;
        let home = Relocation::new(&self.root, self.graph().file.clone());
        self.adopt(home.graph(&read), registry);
        self.file = self.file.take().map(|file| Saved { bytes, text: Writer::new(registry).graph(&read), ..file });
        self.has_conflict = false;
        Ok(())
    }

    /// Writes the file, with the layout and the comments that it had. Returns what the user should know.
    ///
    /// In another folder, its paths still lead to the same files. A file that someone else has written is not replaced, unless `forced`.
    pub fn save(&mut self, path: &Path, forced: bool, registry: &Registry, limits: &Limits) -> Result<String, String> {
        let folder: Option<PathBuf> = path.parent().and_then(|folder: &Path| folder.canonicalize().ok());
        let real: PathBuf = folder.zip(path.file_name()).map_or(relocate::tidy(path), |(own, name)| own.join(name));
        let is_own: bool = self.path().is_some_and(|own: &Path| own == path || own == real);
        let path: &Path = if is_own || path.starts_with(&self.root) { &relocate::tidy(path) } else { &real };
        if !forced && if is_own { self.outside_change(limits).is_some() } else { path.exists() } {
            self.has_conflict |= is_own;
            return Err(format!("{} was not saved, because another version of it is on disk", path.display()));
        }
        let there = Relocation::new(&self.root, Some(relocate::asset_name(&self.root, path).into()));
        let after: String = Writer::new(registry).graph(&there.graph(self.graph()));
        let template = self.template.as_ref().map(|(own, before)| (own.into(), before.as_str()));
        let (written, before) = self
            .file
            .as_ref()
            .map(|file| (text::decode(&file.bytes), file.text.as_str()))
            .or(template)
            .unwrap_or_default();
        let means_the_same = |text: &String| {
            graph_file::parse("", text.as_bytes(), registry, limits)
                .is_ok_and(|graph| Writer::new(registry).graph(&graph) == after)
        };
        let merged: Option<String> =
            (!before.is_empty()).then(|| merge::merge(&written, before, &after)).filter(means_the_same);
        let mut text: String = merged.unwrap_or_else(|| after.clone());
        let homeless: Vec<&str> = merge::lost_comments(&written, &text);
        let mut report: String = format!("Saved {}", path.display());
        if !homeless.is_empty() {
            text += &format!("\n{}\n", homeless.join("\n"));
            report += &format!(". {} of its comments lost their place, and are now at its end", homeless.len());
        }
        if let Err(error) = graph_file::read("", text.as_bytes(), registry, limits) {
            report += &format!(". A game cannot load it yet: {}", error.cause);
        }
        let (path, bytes) = (path.to_owned(), text.into_bytes());
        disk::write_all(&[(path.clone(), bytes.clone())]).map_err(|error| error.to_string())?;
        // The game cannot follow a path that starts outside its assets, so then the history stays where it was.
        if !is_own && path.starts_with(&self.root) {
            for state in &mut self.states {
                state.graph = there.graph(&state.graph);
                state.text = Writer::new(registry).graph(&state.graph);
            }
            self.revision += 1;
        }
        self.clean = self.text().to_owned();
        (self.file, self.has_conflict, self.gesture) = (Some(Saved { path, bytes, text: after }), false, None);
        Ok(report)
    }
}
