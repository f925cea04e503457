//! Rewriting a graph's paths, so that they lead to the same files from another folder.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use bevy::reflect::PartialReflect;
use kiln_graph::{Origin, fields, paths};

use super::edits::Editing;
use crate::{Arguments, Graph, ParamValue, Source, Step};

/// A graph's new place.
pub(super) struct Relocation<'a> {
    /// The folder of the default asset source.
    root: &'a Path,
    /// The graph's file, from the root. It is absolute if it lies outside.
    to: Arc<str>,
    /// Whether every path is to start at the root.
    is_rooted: bool,
}

impl<'a> Relocation<'a> {
    pub fn new(root: &'a Path, to: Option<Arc<str>>) -> Self {
        Self { root, to: to.unwrap_or_else(|| "untitled".into()), is_rooted: false }
    }

    /// A place from which the graph's text can go into any file.
    pub fn rooted(root: &'a Path) -> Self {
        Self { is_rooted: true, ..Self::new(root, None) }
    }

    pub fn graph(&self, original: &Graph) -> Graph {
        let mut graph = Graph { file: Some(self.to.clone()), ..original.clone() };
        for param in &mut graph.params {
            let is_path: bool = original.is_path(&param.name);
            self.value(&mut param.default, original.file.as_deref(), is_path);
        }
        for step in graph.chains.iter_mut().flat_map(|chain| &mut chain.steps) {
            fields::for_each_leaf(step.node.fields_mut(), &mut |field: &mut dyn PartialReflect| {
                if let Some(source) = field.try_downcast_mut::<Source>() {
                    self.source(source);
                } else if let Some(Arguments(arguments)) = field.try_downcast_mut() {
                    for argument in arguments {
                        let before: Option<Arc<str>> = argument.written_in.replace(self.to.clone());
                        self.value(&mut argument.value, before.as_deref(), false);
                    }
                }
            });
        }
        graph
    }

    fn source(&self, source: &mut Source) {
        let path: String = match &source.0 {
            Origin::Path { path, written_in } => self.path(path, written_in.as_deref()),
            Origin::Asset(handle) if handle.path().is_some() => self.path(&source.to_string(), None),
            Origin::Asset(_) | Origin::Nothing => return,
        };
        *source = Source::path(&path, Some(self.to.clone()));
    }

    /// A text may also name an option. Unless it `is_path` for certain, it is one only if there is such a file.
    fn value(&self, value: &mut ParamValue, written_in: Option<&str>, is_path: bool) {
        match value {
            ParamValue::Source(source) => self.source(source),
            ParamValue::Text(text) if is_path || self.target(text, written_in).is_file() => {
                *text = self.path(text, written_in);
            }
            _ => {}
        }
    }

    fn path(&self, path: &str, written_in: Option<&str>) -> String {
        let from_root: bool = path.starts_with('/') && Path::new(&*self.to).is_relative();
        if path.contains("://") || written_in.is_some_and(|file: &str| file.contains("://")) {
            paths::resolve(path, written_in).unwrap_or_else(|_| path.to_owned())
        } else if self.is_rooted && !path.is_empty() {
            format!("/{}", way(self.root, &self.target(path, written_in)))
        } else if path.is_empty() || from_root || self.folder(written_in) == self.folder(Some(&self.to)) {
            path.to_owned()
        } else {
            way(&self.folder(Some(&self.to)), &self.target(path, written_in))
        }
    }

    /// Where the paths in a file start. Those from code start at the root.
    fn folder(&self, file: Option<&str>) -> PathBuf {
        file.map_or_else(|| self.root.to_owned(), |file: &str| tidy(&self.root.join(file).join("..")))
    }

    pub fn target(&self, path: &str, written_in: Option<&str>) -> PathBuf {
        let start: PathBuf = self.folder(written_in.filter(|_| !path.starts_with('/')));
        tidy(&start.join(path.replace('\\', "/").trim_start_matches('/')))
    }
}

#[easy_ext::ext(PathParams)]
pub(in crate::editor) impl Graph {
    /// Whether a parameter drives a field that names a file.
    fn is_path(&self, param: &str) -> bool {
        self.steps().any(|(_, step)| drives_source(step, param))
    }
}

fn drives_source(step: &Step, param: &str) -> bool {
    step.bindings.iter().filter(|(_, expression)| expression.trim() == param).any(|(field, _)| {
        fields::at_path(step.node.clone().fields_mut(), field).is_ok_and(|field| field.represents::<Source>())
    })
}

/// An absolute path with no `.` or `..` in it.
pub(super) fn tidy(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut tidy: PathBuf, step: Component| {
        match step {
            Component::ParentDir => _ = tidy.pop(),
            Component::CurDir => {}
            step => tidy.push(step),
        }
        tidy
    })
}

/// The path from a folder to a file, which is absolute only if they lie on different drives.
pub(super) fn way(folder: &Path, file: &Path) -> String {
    let shared: usize = folder.components().zip(file.components()).take_while(|(own, other)| own == other).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(file.components().skip(shared)).collect();
    way.to_string_lossy().replace('\\', "/")
}

/// The name by which the assets under `root` know a file.
pub(super) fn asset_name(root: &Path, path: &Path) -> String {
    path.strip_prefix(root).unwrap_or(path).to_string_lossy().replace('\\', "/")
}
