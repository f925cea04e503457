//! The mesh, image and subgraph files in use.
//!
//! They are not loaded as assets, because a `.meta` file would hand them to another loader.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::asset::AssetServerMode;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};
use kiln_formats::content::{Reading, Stage};
use kiln_graph::{Loaded, paths};

use super::loaders::SourceFile;
use super::{SharedRegistry, reading};
use crate::{FileError, Limits};

/// Each file by its resolved path. It is kept while someone holds that key.
#[derive(Resource, Default)]
pub(super) struct Files {
    files: HashMap<Arc<str>, File>,
    /// Those whose content was replaced in this frame.
    pub changed: Vec<Arc<str>>,
}

#[derive(Default)]
struct File {
    content: Option<Content>,
    /// An editor's unsaved version with the hash of its text. It counts until the file is next read.
    draft: Option<(u128, Result<Loaded, FileError>)>,
    has_changed: bool,
    task: Option<Task<Content>>,
    /// Whether it must be read, once no task is reading it.
    is_outdated: bool,
    reloads: Option<Handle<SourceFile>>,
}

struct Content {
    loaded: Result<Loaded, FileError>,
    /// The file and its sidecars, each with its [hash](reading::hash).
    parts: Vec<(String, u128)>,
    /// Whether the asset server could load it as a [`SourceFile`].
    is_plain: bool,
}

impl Files {
    /// The key of a file, which is read unless it is in use already.
    pub fn open(&mut self, resolved: &str) -> Arc<str> {
        let key: Arc<str> = self.files.get_key_value(resolved).map_or_else(|| resolved.into(), |(key, _)| key.clone());
        self.files.entry(key.clone()).or_insert_with(|| File { is_outdated: true, ..default() });
        key
    }

    /// What a file holds; `None` until it has first been read.
    pub fn get(&self, key: &str) -> Option<&Result<Loaded, FileError>> {
        let file: &File = self.files.get(key)?;
        file.draft.as_ref().map(|(_, draft)| draft).or(file.content.as_ref().map(|own: &Content| &own.loaded))
    }

    /// Every file that went into those in use, with its hash.
    pub fn parts(&self) -> impl Iterator<Item = &(String, u128)> {
        self.files.values().filter_map(|file: &File| file.content.as_ref()).flat_map(|content| &content.parts)
    }

    /// Has each file read again that was made of one whose hash is now another.
    pub fn compare(&mut self, hashes: &HashMap<String, u128>) {
        let differs = |(path, hash): &(String, u128)| hashes.get(path).is_some_and(|now: &u128| now != hash);
        for file in self.files.values_mut().filter(|file| file.task.is_none()) {
            file.is_outdated |= file.content.as_ref().is_some_and(|content| content.parts.iter().any(differs));
        }
    }
}

/// Has the graphs that use a file as a subgraph use a text in its place. Returns whether there are any.
#[cfg(any(feature = "editor", feature = "remote"))]
pub(crate) fn set_draft(
    world: &mut World,
    path: &str,
    text: &str,
    (registry, limits): (&kiln_graph::Registry, &Limits),
) -> bool {
    let mut files: Mut<Files> = world.resource_mut();
    let Some(file) = files.files.get_mut(path).filter(|_| kiln_formats::graph_file::is_graph(path)) else {
        return false;
    };
    let hash: u128 = xxhash_rust::xxh3::xxh3_128(text.as_bytes());
    if file.draft.as_ref().is_none_or(|(known, _)| *known != hash)
        && let Stage::Done(loaded) = Reading::new(path, text.as_bytes()).advance(registry, limits)
    {
        (file.draft, file.has_changed) = (Some((hash, loaded)), true);
    }
    true
}

/// Has a file read again if a draft stands in for it.
#[cfg(feature = "editor")]
pub(crate) fn drop_draft(world: &mut World, path: &str) {
    if let Some(file) = world.resource_mut::<Files>().files.get_mut(path) {
        file.is_outdated |= file.draft.is_some();
    }
}

/// Starts and ends the reading of files, and lets go of those that nobody uses.
pub(super) fn collect(
    mut files: ResMut<Files>,
    (server, shared): (Res<AssetServer>, Res<SharedRegistry>),
    mut events: MessageReader<AssetEvent<SourceFile>>,
) {
    let reloaded: Vec<&AssetEvent<SourceFile>> = events.read().collect();
    let Files { files, changed } = &mut *files;
    changed.clear();
    files.retain(|key, _| Arc::strong_count(key) > 1);
    for (key, file) in files {
        if let Some(content) = file.task.as_mut().and_then(check_ready) {
            if content.is_plain {
                file.reloads.get_or_insert_with(|| server.load(reading::asset_path(key)));
            }
            let is_other: bool = file.content.as_ref().is_some_and(|old: &Content| old.parts != content.parts);
            file.has_changed |= is_other || file.content.is_some() && file.draft.is_some();
            file.draft.take_if(|_| file.content.is_some());
            (file.content, file.task) = (Some(content), None);
        }
        changed.extend(std::mem::take(&mut file.has_changed).then(|| key.clone()));
        file.is_outdated |= file.reloads.iter().any(|handle| reloaded.iter().any(|event| event.is_modified(handle)));
        if file.task.is_none() && std::mem::take(&mut file.is_outdated) {
            let (server, shared, path) = (server.clone(), shared.clone(), key.to_string());
            file.task = Some(IoTaskPool::get().spawn(async move { read(&server, &path, &shared).await }));
        }
    }
}

async fn read(server: &AssetServer, path: &str, shared: &SharedRegistry) -> Content {
    let limits: Limits = shared.limits();
    let bytes: Result<Vec<u8>, FileError> = reading::bytes(server, path, limits.file_bytes).await;
    let mut parts: Vec<(String, u128)> = vec![(path.to_owned(), reading::hash(&bytes))];
    let bytes: Vec<u8> = match bytes {
        Ok(bytes) => bytes,
        Err(error) => return Content { loaded: Err(error), parts, is_plain: false },
    };
    let mut file = Reading::new(path, &bytes);
    loop {
        let stage: Stage = file.advance(&shared.read().0, &limits);
        let names: Vec<String> = match stage {
            Stage::Needs(names) => names,
            Stage::Done(loaded) => return Content { loaded, parts, is_plain: is_plain(server, path).await },
        };
        for name in names {
            let sidecar: Result<Vec<u8>, String> = match paths::resolve(&name, Some(path)) {
                Ok(mut resolved) => {
                    let mut bytes: Result<Vec<u8>, FileError> =
                        reading::bytes(server, &resolved, limits.file_bytes).await;
                    if bytes.is_err()
                        && let Some(other) = reading::in_another_case(server, &resolved).await
                    {
                        bytes = reading::bytes(server, &other, limits.file_bytes).await;
                        resolved = other;
                    }
                    parts.push((resolved, reading::hash(&bytes)));
                    bytes.map_err(|error: FileError| error.cause)
                }
                Err(cause) => Err(cause),
            };
            file.supply(name, sidecar);
        }
    }
}

/// Whether a file has no `.meta`. On the web, asking would cost a request and files do not change.
async fn is_plain(server: &AssetServer, resolved: &str) -> bool {
    let path = reading::asset_path(resolved);
    match server.get_source(path.source()) {
        Ok(source) if server.mode() == AssetServerMode::Unprocessed && !cfg!(target_arch = "wasm32") => {
            source.reader().read_meta(path.path()).await.is_err()
        }
        _ => false,
    }
}
