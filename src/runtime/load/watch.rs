//! Noticing changed files while assets are watched.
//!
//! Bevy's watcher ignores a file that is renamed onto another, and tells only of files that were
//! loaded as assets. So the files in use are also read again, a few times a second.

use std::collections::HashMap;
use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};

use super::files::Files;
use super::reading;
use crate::runtime::components::{KilnSettings, LiveGraph};

/// The least rest between two rounds, and how many times its own length a round rests if that is more.
const REST: Duration = Duration::from_millis(250);
const RESTS_PER_ROUND: u32 = 10;

type Hashes = HashMap<String, u128>;

#[derive(Default)]
pub(super) struct Polling {
    next: Option<Instant>,
    /// The hash of each file in the last round.
    hashes: Hashes,
    task: Option<Task<(Hashes, Duration)>>,
}

pub(super) fn poll(
    (server, settings): (Res<AssetServer>, Res<KilnSettings>),
    graphs: Query<&LiveGraph>,
    mut files: ResMut<Files>,
    mut polling: Local<Polling>,
) {
    if !server.watching_for_changes() {
        return;
    }
    let graph_paths = || graphs.iter().filter_map(|graph| graph.asset.path()).map(ToString::to_string);
    if let Some((hashes, took)) = polling.task.as_mut().and_then(check_ready) {
        let has_changed = |path: &String| polling.hashes.get(path).zip(hashes.get(path)).is_some_and(|(a, b)| a != b);
        graph_paths().filter(has_changed).for_each(|path: String| server.reload(reading::asset_path(&path)));
        files.compare(&hashes);
        *polling = Polling { next: Some(Instant::now() + REST.max(took * RESTS_PER_ROUND)), hashes, task: None };
    }
    let is_due = || {
        polling.next.is_none_or(|next| Instant::now() > next)
            || graph_paths().any(|own| !polling.hashes.contains_key(&own))
    };
    if polling.task.is_some() || !is_due() {
        return;
    }
    let paths = graph_paths().chain(files.parts().map(|(path, _)| path.clone()));
    let mut hashes: Hashes = paths.map(|path: String| (path, 0)).collect();
    let (server, limit): (AssetServer, u64) = (server.clone(), settings.limits.file_bytes);
    polling.task = Some(IoTaskPool::get().spawn(async move {
        let start = Instant::now();
        for (path, hash) in &mut hashes {
            *hash = reading::hash(&reading::bytes(&server, path, limit).await);
        }
        (hashes, start.elapsed())
    }));
}
