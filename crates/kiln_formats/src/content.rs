//! Reading a file with its sidecars into a value for a node.

use std::sync::Arc;

use kiln_core::base::{FileError, Limits};
use kiln_core::texture::Texture;
use kiln_graph::{GraphError, Loaded, Plan, Registry, Value};
use xxhash_rust::xxh3::Xxh3Default;

use super::import::{Decoded, Progress, Sidecars};
use super::{graph_file, source};

/// A file being read. Call [`advance`](Self::advance) until it has a result, and
/// [`supply`](Self::supply) each file that it asks for in between.
pub struct Reading<'a> {
    path: &'a str,
    bytes: &'a [u8],
    sidecars: Sidecars,
}

/// How far a [`Reading`] is.
pub enum Stage {
    /// It needs these files, named from its own folder.
    Needs(Vec<String>),
    Done(Result<Loaded, FileError>),
}

impl<'a> Reading<'a> {
    pub fn new(path: &'a str, bytes: &'a [u8]) -> Self {
        Self { path, bytes, sidecars: Sidecars::new() }
    }

    /// Records a needed file's bytes, or why there are none.
    pub fn supply(&mut self, name: String, bytes: Result<Vec<u8>, String>) {
        self.sidecars.insert(name, bytes);
    }

    pub fn advance(&self, registry: &Registry, limits: &Limits) -> Stage {
        if graph_file::is_graph(self.path) {
            let plan =
                graph_file::read(self.path, self.bytes, registry, limits).and_then(|graph| Plan::checked(&graph));
            // Its path is part of what it means, since the paths in it start there.
            let fingerprint: u128 = self.fingerprint() ^ xxhash_rust::xxh3::xxh3_128(self.path.as_bytes());
            let loaded = |plan: Plan| Loaded::new(Value::new(Arc::new(plan)), fingerprint);
            return Stage::Done(plan.map(loaded).map_err(GraphError::into_file_error));
        }
        match source::decode(self.path, self.bytes, &self.sidecars, limits) {
            Ok(Progress::Needs(names)) => Stage::Needs(names),
            Ok(Progress::Done { content, warnings }) => {
                let (value, outliner) = match content {
                    Decoded::Geometry(geometry, outliner) => (Value::new(geometry), Arc::new(outliner)),
                    Decoded::Image(bitmap) => (Value::new(Texture::new(bitmap)), Arc::default()),
                };
                Stage::Done(Ok(Loaded { value, fingerprint: self.fingerprint(), warnings, outliner }))
            }
            Err(error) => Stage::Done(Err(error)),
        }
    }

    fn fingerprint(&self) -> u128 {
        let mut hasher = Xxh3Default::new();
        for bytes in self.sidecars.values().map(|bytes| bytes.as_deref().unwrap_or_default()).chain([self.bytes]) {
            hasher.update(&(bytes.len() as u64).to_le_bytes());
            hasher.update(bytes);
        }
        hasher.digest128()
    }
}
