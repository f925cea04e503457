//! Reading a file's bytes from the game's asset sources, whatever `.meta` lies beside it.

use std::path::PathBuf;

use bevy::asset::io::{AssetReaderError, AssetSourceId, Reader};
use bevy::asset::{AssetPath, AssetServer, AssetServerMode, AsyncReadExt};
use bevy::tasks::futures_lite::StreamExt;
use kiln_graph::paths;

use crate::FileError;

/// A resolved path for the asset server. A `#` in it is part of the name, not a label.
pub(super) fn asset_path(resolved: &str) -> AssetPath<'static> {
    let (source, path) = paths::split_source(resolved);
    let source: Option<String> = source.strip_suffix("://").map(str::to_owned);
    AssetPath::from_path_buf(PathBuf::from(path)).with_source(AssetSourceId::new(source))
}

/// The file as it was saved. A processor may have left it out or changed its format, so the
/// processed copy stands in only where the originals are not shipped.
pub(super) async fn bytes(server: &AssetServer, resolved: &str, limit: u64) -> Result<Vec<u8>, FileError> {
    let path: AssetPath = asset_path(resolved);
    let source = server.get_source(path.source()).map_err(|error| FileError::new(resolved, error))?;
    let processed = source.processed_reader().ok().filter(|_| server.mode() == AssetServerMode::Processed);
    let opened = match (source.reader().read(path.path()).await, processed) {
        (Err(_), Some(processed)) => processed.read(path.path()).await,
        (original, _) => original,
    };
    let mut reader = opened.map_err(|error: AssetReaderError| match error {
        AssetReaderError::NotFound(_) => FileError::new(resolved, paths::MISSING),
        other => FileError::new(resolved, other),
    })?;
    to_end(&mut reader, resolved, limit).await
}

/// The file that differs from a missing one only in letter case, if the asset source can list its folders.
pub(super) async fn in_another_case(server: &AssetServer, resolved: &str) -> Option<String> {
    let (prefix, path) = paths::split_source(resolved);
    let source = server.get_source(asset_path(resolved).source()).ok()?;
    let processed = source.processed_reader().ok().filter(|_| server.mode() == AssetServerMode::Processed);
    'readers: for reader in [source.reader()].into_iter().chain(processed) {
        let mut found = PathBuf::new();
        for step in path.split('/') {
            let Ok(entries) = reader.read_directory(&found).await else { continue 'readers };
            let Some(entry) = paths::in_any_case(step, entries.collect::<Vec<PathBuf>>().await) else {
                continue 'readers;
            };
            found = entry;
        }
        return Some(format!("{prefix}{}", found.to_string_lossy().replace('\\', "/")));
    }
    None
}

pub(super) async fn to_end(reader: &mut dyn Reader, path: &str, limit: u64) -> Result<Vec<u8>, FileError> {
    let mut bytes: Vec<u8> = Vec::new();
    reader.take(limit.saturating_add(1)).read_to_end(&mut bytes).await.map_err(|error| FileError::new(path, error))?;
    if bytes.len() as u64 > limit {
        return Err(FileError::new(path, format!("the file is larger than the limit of {limit} bytes")));
    }
    Ok(bytes)
}

/// Stands for the outcome of a read, to tell when that changes.
pub(super) fn hash(bytes: &Result<Vec<u8>, FileError>) -> u128 {
    bytes.as_deref().map_or(0, xxhash_rust::xxh3::xxh3_128)
}
