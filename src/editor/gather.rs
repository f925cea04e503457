//! Files from elsewhere: bringing them among the assets, and into a graph.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use kiln_formats::content::{Reading, Stage};
use kiln_graph::{AnyNode, Argument, Registry, fields};

use super::edits::{Edited, Editing, Linking, StepId};
use super::endings::{IMAGES, has_ending};
use super::relocate;
use super::relocate::tidy;
use crate::{Graph, Limits, ParamValue, Source, disk, nodes};

/// Where a path goes in a graph.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Slot {
    Field(StepId, String),
    /// The default of the parameter with this index.
    Param(usize),
    /// A new step that reads it.
    New,
}

/// The folder of the default asset source, and the graph's file from there.
pub(super) struct Home<'a> {
    pub root: &'a Path,
    pub file: Option<Arc<str>>,
}

impl Home<'_> {
    /// Where the graph's paths start, and where a game would look for them.
    fn folder(&self) -> PathBuf {
        self.file.as_ref().map_or_else(|| self.root.to_owned(), |file| tidy(&self.root.join(&**file).join("..")))
    }

    /// The file on this computer that a typed path means, if it is absolute and means nothing among the assets.
    pub fn absolute(&self, typed: &str) -> Option<PathBuf> {
        let path = Path::new(typed.trim().trim_matches('"'));
        let is_asset: bool = self.root.join(typed.trim_start_matches('/')).is_file() && !path.starts_with(self.root);
        (path.is_absolute() && path.is_file() && !is_asset).then(|| path.to_owned())
    }

    /// The path by which the graph reaches a file, and what the user should know.
    ///
    /// A game reads only its assets, so any other file is copied beside the graph, with those that it needs.
    pub fn reach(&self, file: &Path, registry: &Registry, limits: &Limits) -> Result<(String, String), String> {
        let real: PathBuf = file.canonicalize().map_err(|error| format!("{}: {error}", file.display()))?;
        let folder: PathBuf = self.folder();
        if !folder.starts_with(self.root) {
            return Err(format!("the graph lies outside {}, and can read no file; save it there", self.root.display()));
        }
        if let Some(inside) = [tidy(file), real.clone()].into_iter().find(|own| own.starts_with(self.root)) {
            return Ok((relocate::way(&folder, &inside), String::new()));
        }
        let files: Vec<(PathBuf, Vec<u8>)> = with_sidecars(&real, registry, limits)?;
        let top: &Path =
            real.ancestors().skip(1).find(|own| files.iter().all(|(path, _)| path.starts_with(own))).unwrap_or(&real);
        let below = |path: &Path| path.strip_prefix(top).unwrap_or(path).to_owned();
        let stem: String = real.file_stem().unwrap_or_default().to_string_lossy().into();
        let numbered = (2..1000).map(|number: u32| folder.join(format!("{stem}{number}")));
        let mut places =
            (files.len() == 1).then(|| folder.clone()).into_iter().chain([folder.join(&stem)]).chain(numbered);
        let is_free = |place: &PathBuf| {
            !place.is_file()
                && files.iter().all(|(path, bytes)| {
                    let target: PathBuf = place.join(below(path));
                    !target.exists() || disk::read(&target, limits.file_bytes).is_ok_and(|there| there == *bytes)
                })
        };
        let place: PathBuf = places.find(is_free).ok_or("there is no free name for a copy")?;
        let copies: Vec<(PathBuf, Vec<u8>)> =
            files.into_iter().map(|(path, bytes)| (place.join(below(&path)), bytes)).collect();
        for parent in copies.iter().filter_map(|(path, _)| path.parent()) {
            std::fs::create_dir_all(parent).map_err(|error| format!("{}: {error}", parent.display()))?;
        }
        disk::write_all(&copies).map_err(|error| error.to_string())?;
        let news: String = format!("A game reads only its assets, so it was copied to {}", copies[0].0.display());
        Ok((relocate::way(&folder, &copies[0].0), news))
    }
}

/// A file, and then those that it names and that exist.
fn with_sidecars(file: &Path, registry: &Registry, limits: &Limits) -> Result<Vec<(PathBuf, Vec<u8>)>, String> {
    let (name, bytes) =
        (file.to_string_lossy(), disk::read(file, limits.file_bytes).map_err(|error| error.to_string())?);
    let (mut reading, mut files) = (Reading::new(&name, &bytes), vec![(file.to_owned(), bytes.clone())]);
    loop {
        match reading.advance(registry, limits) {
            Stage::Done(result) => return result.map(|_| files).map_err(|error| error.to_string()),
            Stage::Needs(names) => names.into_iter().for_each(|name: String| {
                let path: PathBuf = tidy(&disk::find(file.parent().unwrap_or(file), &name));
                let read: Result<Vec<u8>, String> = disk::read(&path, limits.file_bytes).map_err(|error| error.cause);
                files.extend(read.clone().ok().map(|bytes: Vec<u8>| (path, bytes)));
                reading.supply(name, read);
            }),
        }
    }
}

#[easy_ext::ext(Gathering)]
pub(in crate::editor) impl Graph {
    /// Writes a path, which starts at the graph's folder.
    fn set_path(&mut self, slot: &Slot, path: &str, selected: Option<StepId>) -> Edited {
        let (file, source) = (self.file.clone(), Source::path(path, self.file.clone()));
        match slot {
            Slot::Param(index) => self.params.get_mut(*index).ok_or("the parameter is gone")?.default = path.into(),
            Slot::Field(id, field) => {
                let value = fields::at_path(self.step_mut(*id)?.node.fields_mut(), field)?;
                if let Some(argument) = value.try_downcast_mut::<Argument>() {
                    (argument.value, argument.written_in) = (ParamValue::from(path), file);
                } else {
                    value.try_apply(&source).map_err(|_| "the field takes no file")?;
                }
            }
            Slot::New => return self.add_reader(source, selected),
        }
        Ok(selected)
    }

    /// Adds a model as an output of its own, or an image as a texture. A selected material takes that as its colour.
    fn add_reader(&mut self, source: Source, selected: Option<StepId>) -> Edited {
        let path: PathBuf = source.to_string().into();
        let stem: String = path.file_stem().unwrap_or_default().to_string_lossy().into();
        let node: AnyNode = match has_ending(&path, IMAGES) {
            true => AnyNode::new(nodes::Image::default().source(source)),
            false => AnyNode::new(nodes::Import::default().source(source)),
        };
        let id: StepId = self.add_chain(&stem, vec![crate::Step::new(node)]);
        if self.gives_mesh(id) {
            return self.grow_from(id, AnyNode::new(nodes::Output::default())).map(|_| Some(id));
        }
        let colour =
            |to: StepId| Some((to, self.step(to)?.node.kind().inputs.iter().find(|port| port.name == "color")?));
        selected.and_then(colour).map_or(Ok(Some(id)), |(to, port)| self.connect(id, to, port))
    }
}
