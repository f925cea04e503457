//! Fields that name a file or an asset.

use std::fmt;
use std::sync::Arc;

use bevy_asset::{Asset, Handle, UntypedHandle};
use bevy_reflect::Reflect;
use kiln_core::base::FileError;
use kiln_core::declare::FieldFrom;
use kiln_core::field_from;

use super::{Outliner, Value};

/// A field that names a mesh or an image: a path, or a handle from code.
///
/// A path written in a graph file starts at that file's folder, or at the asset root if it begins
/// with `/`. A path given from code starts at the asset root, as it does for `AssetServer::load`.
/// The file is loaded before the node runs, and the node runs again when the file changes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Reflect)]
#[reflect(opaque, Clone, Debug, PartialEq)]
#[type_path = "bevy_kiln::graph::source"]
pub struct Source(#[doc(hidden)] pub Origin);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Origin {
    #[default]
    Nothing,
    Path {
        path: String,
        /// The graph file in which the path was written.
        written_in: Option<Arc<str>>,
    },
    Asset(UntypedHandle),
}

impl Source {
    #[doc(hidden)]
    pub fn path(path: &str, written_in: Option<Arc<str>>) -> Self {
        Self(if path.is_empty() { Origin::Nothing } else { Origin::Path { path: path.to_owned(), written_in } })
    }
}

impl From<&str> for Source {
    fn from(path: &str) -> Self {
        Self::path(path, None)
    }
}

impl From<String> for Source {
    fn from(path: String) -> Self {
        path.as_str().into()
    }
}

impl<A: Asset> From<Handle<A>> for Source {
    fn from(handle: Handle<A>) -> Self {
        Self(Origin::Asset(handle.untyped()))
    }
}

field_from!(&str, String => Source);

impl<A: Asset> FieldFrom<Handle<A>> for Source {
    fn field_from(handle: Handle<A>) -> Self {
        handle.into()
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Origin::Nothing => Ok(()),
            Origin::Path { path, .. } => f.write_str(path),
            Origin::Asset(handle) => match handle.path() {
                Some(path) => path.fmt(f),
                None => f.write_str("the asset given from code"),
            },
        }
    }
}

/// The decoded content of a [`Source`].
#[derive(Clone)]
pub struct Loaded {
    pub value: Value,
    /// A hash of the content, so that saving a file unchanged re-runs nothing.
    pub fingerprint: u128,
    pub warnings: Vec<String>,
    pub outliner: Arc<Outliner>,
}

impl Loaded {
    /// Content that has no warnings and no named parts.
    pub fn new(value: Value, fingerprint: u128) -> Self {
        Self { value, fingerprint, warnings: Vec::new(), outliner: Arc::default() }
    }
}

/// Where the evaluator gets files from: Bevy's asset server in a game, the disk on the command line.
pub trait Files {
    /// The content of `source`, or `None` while it is still loading.
    fn get(&self, source: &Source) -> Option<Result<Loaded, FileError>>;
}
