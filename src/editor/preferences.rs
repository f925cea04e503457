//! What the editor remembers for its user, outside any project.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::layout::Arrangement;
use super::navigation::Scheme;
use crate::disk;

const FILE: &str = "preferences.json";
const MOST_RECENT: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Preferences {
    pub navigation: Scheme,
    /// The files that were edited, the latest first, each with how its graph view was left.
    pub recent: Vec<(PathBuf, Arrangement)>,
}

/// The user's folder for the editor's own files.
pub(super) fn home() -> Option<PathBuf> {
    Some(directories::ProjectDirs::from("", "", "bevy_kiln")?.data_local_dir().to_owned())
}

impl Preferences {
    /// The defaults, if the file is missing or damaged.
    pub fn load(home: &Path) -> Self {
        let bytes: Option<Vec<u8>> = disk::read(&home.join(FILE), 1 << 24).ok();
        bytes.and_then(|own: Vec<u8>| serde_json::from_slice(&own).ok()).unwrap_or_default()
    }

    /// Nothing of worth is lost if this fails.
    pub fn store(&self, home: &Path) -> Option<()> {
        std::fs::create_dir_all(home).ok()?;
        disk::write_all(&[(home.join(FILE), serde_json::to_vec_pretty(self).ok()?)]).ok()
    }

    pub fn arrangement(&self, path: &Path) -> Option<&Arrangement> {
        self.recent.iter().find(|(known, _)| known == path).map(|(_, own)| own)
    }

    pub fn note(&mut self, path: &Path, arrangement: &Arrangement) {
        self.recent.retain(|(known, _)| known != path);
        self.recent.insert(0, (path.to_owned(), arrangement.clone()));
        self.recent.truncate(MOST_RECENT);
    }
}
