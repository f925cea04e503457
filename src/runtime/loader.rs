//! The asset loaders for graphs and for the files that they name.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use bevy::asset::io::{AssetReaderError, AssetSourceId, Reader};
use bevy::asset::{
    AssetLoadError, AssetLoader, AssetPath, AsyncReadExt, LoadContext, ReadAssetBytesError, UntypedAssetId,
    VisitAssetDependencies,
};
use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};

use super::KilnSettings;
use super::live_graph::LiveGraph;
use super::registration::SharedRegistry;
use crate::format::content::{Reading, Stage};
use crate::format::{graph_file, paths};
use crate::graph::Loaded;
use crate::{FileError, Graph, GraphError, Limits};

const MISSING: &str = "the file does not exist";

impl Asset for Graph {}

impl VisitAssetDependencies for Graph {
    /// Parameters can name files, so those are loaded when an instance asks for them.
    fn visit_dependencies(&self, _: &mut impl FnMut(UntypedAssetId)) {}
}

#[derive(TypePath)]
pub(super) struct GraphLoader(pub SharedRegistry);

impl AssetLoader for GraphLoader {
    type Asset = Graph;
    type Settings = ();
    type Error = GraphError;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<Graph, GraphError> {
        let path: String = context.path().to_string();
        let bytes: Vec<u8> = read(reader, &path, self.0.limits().graph_bytes).await?;
        let (registry, limits) = &*self.0.read();
        graph_file::read(&path, &bytes, registry, limits)
    }

    fn extensions(&self) -> &[&str] {
        &["kiln.ron", "kiln"]
    }
}

/// A mesh, image or subgraph file, decoded for nodes.
///
/// A broken file loads too, as its error. Bevy then still watches its sidecars for the fix.
#[derive(Asset, TypePath)]
pub(super) struct SourceFile(pub Result<Loaded, FileError>);

/// It claims no extension, so Bevy's own loaders keep theirs.
#[derive(TypePath)]
pub(super) struct SourceLoader(pub SharedRegistry);

impl AssetLoader for SourceLoader {
    type Asset = SourceFile;
    type Settings = ();
    type Error = FileError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<SourceFile, FileError> {
        let (path, limits): (String, Limits) = (context.path().to_string(), self.0.limits());
        let bytes: Vec<u8> = match read(reader, &path, limits.file_bytes).await {
            Ok(bytes) => bytes,
            Err(error) => return Ok(SourceFile(Err(error))),
        };
        let mut reading = Reading::new(&path, &bytes);
        loop {
            let stage: Stage = reading.advance(&self.0.read().0, &limits);
            let names: Vec<String> = match stage {
                Stage::Needs(names) => names,
                Stage::Done(result) => return Ok(SourceFile(result)),
            };
            for name in names {
                let bytes: Result<Vec<u8>, String> = match paths::resolve(&name, Some(&path)) {
                    Ok(sidecar) => context.read_asset_bytes(asset_path(&sidecar)).await.map_err(|error| match error {
                        ReadAssetBytesError::AssetReaderError(AssetReaderError::NotFound(_)) => MISSING.to_owned(),
                        other => other.to_string(),
                    }),
                    Err(cause) => Err(cause.to_owned()),
                };
                reading.supply(name, bytes);
            }
        }
    }
}

async fn read(reader: &mut dyn Reader, path: &str, limit: u64) -> Result<Vec<u8>, FileError> {
    let mut bytes: Vec<u8> = Vec::new();
    reader.take(limit.saturating_add(1)).read_to_end(&mut bytes).await.map_err(|error| FileError::new(path, error))?;
    if bytes.len() as u64 > limit {
        return Err(FileError::new(path, format!("the file is larger than the limit of {limit} bytes")));
    }
    Ok(bytes)
}

/// A resolved path for the asset server. A `#` in it is part of the name, not a label.
pub(super) fn asset_path(resolved: &str) -> AssetPath<'static> {
    let (source, path) = paths::split_source(resolved);
    let source: Option<String> = source.strip_suffix("://").map(str::to_owned);
    AssetPath::from_path_buf(PathBuf::from(path)).with_source(AssetSourceId::new(source))
}

pub(super) fn cause_of(error: &AssetLoadError) -> String {
    match error {
        AssetLoadError::AssetReaderError(AssetReaderError::NotFound(_)) => MISSING.to_owned(),
        other => other.to_string(),
    }
}

pub(super) fn share_limits(settings: Res<KilnSettings>, shared: Res<SharedRegistry>) {
    shared.set_limits(settings.limits);
}

/// The hash of each graph file, as last read.
type Hashes = HashMap<AssetPath<'static>, u128>;

/// The state of [`notice_replaced_files`].
#[derive(Default)]
pub(super) struct Polling {
    last: Option<Instant>,
    hashes: Hashes,
    task: Option<Task<Hashes>>,
}

/// Reloads a graph that another file was renamed onto, which Bevy's file watcher ignores.
///
/// While assets are watched, this reads the graph files in use once a second.
pub(super) fn notice_replaced_files(
    (server, settings): (Res<AssetServer>, Res<KilnSettings>),
    graphs: Query<&LiveGraph>,
    files: Res<Assets<SourceFile>>,
    mut polling: Local<Polling>,
) {
    if !server.watching_for_changes() {
        return;
    }
    if let Some(hashes) = polling.task.as_mut().and_then(check_ready) {
        for (path, hash) in &hashes {
            if polling.hashes.get(path).is_some_and(|known| known != hash) {
                server.reload(path);
            }
        }
        *polling = Polling { last: Some(Instant::now()), hashes, task: None };
    }
    let has_new_file =
        || graphs.iter().filter_map(|graph| graph.asset.path()).any(|path| !polling.hashes.contains_key(path));
    if polling.task.is_some()
        || !(polling.last.is_none_or(|last| last.elapsed() > Duration::from_secs(1)) || has_new_file())
    {
        return;
    }
    let sources = files.ids().filter_map(|id| server.get_path(id).map(AssetPath::into_owned));
    let subgraphs = sources.filter(|path| graph_file::is_graph(&path.to_string()));
    let paths: Vec<AssetPath<'static>> =
        graphs.iter().filter_map(|graph| graph.asset.path().cloned()).chain(subgraphs).collect();
    let (server, limit): (AssetServer, u64) = (server.clone(), settings.limits.graph_bytes);
    polling.task = Some(IoTaskPool::get().spawn(async move {
        let mut hashes = Hashes::new();
        for path in paths {
            hashes.insert(path.clone(), hash_of(&server, &path, limit).await.unwrap_or_default());
        }
        hashes
    }));
}

async fn hash_of(server: &AssetServer, path: &AssetPath<'_>, limit: u64) -> Option<u128> {
    let mut reader = server.get_source(path.source()).ok()?.reader().read(path.path()).await.ok()?;
    Some(xxhash_rust::xxh3::xxh3_128(&read(&mut reader, "", limit).await.ok()?))
}
