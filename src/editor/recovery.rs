//! Keeping a copy of unsaved work, and finding the copies that a crash has left.
//!
//! Each editor has a folder of its own, and locks a file in it. The system lifts that lock however the process ends,
//! so a folder whose lock can be taken has been left behind.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::disk;

const LOCK: &str = "lock";
const DRAFTS: &str = "drafts.json";

/// A graph with unsaved edits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Draft {
    /// The asset folder, and the graph's name there, at which its paths start.
    pub root: PathBuf,
    pub name: Option<String>,
    pub path: Option<PathBuf>,
    pub text: String,
}

/// A folder of drafts, which this process has locked.
pub(super) struct Journal {
    folder: PathBuf,
    lock: File,
    pub drafts: Vec<Draft>,
}

impl Journal {
    pub fn create(home: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(home.join("unsaved"))?;
        let folder: PathBuf = tempfile::Builder::new().prefix("").tempdir_in(home.join("unsaved"))?.keep();
        let lock = File::create(folder.join(LOCK))?;
        lock.lock().map(|()| Self { folder, lock, drafts: Vec::new() })
    }

    /// The journals of editors that had the same asset folder open, and have ended.
    pub fn abandoned(home: &Path, root: &Path) -> Vec<Self> {
        let take = |folder: PathBuf| {
            let drafts: Vec<Draft> = serde_json::from_slice(&disk::read(&folder.join(DRAFTS), 1 << 30).ok()?).ok()?;
            let lock: File = File::open(folder.join(LOCK)).ok()?;
            (drafts.iter().all(|own: &Draft| own.root == root) && lock.try_lock().is_ok()).then_some(Self {
                folder,
                lock,
                drafts,
            })
        };
        home.join("unsaved").read_dir().into_iter().flatten().flatten().filter_map(|entry| take(entry.path())).collect()
    }

    pub fn write(&mut self, drafts: Vec<Draft>) -> Result<(), String> {
        let bytes: Vec<u8> = serde_json::to_vec_pretty(&drafts).map_err(|error| error.to_string())?;
        self.drafts = drafts;
        disk::write_all(&[(self.folder.join(DRAFTS), bytes)]).map_err(|error| error.to_string())
    }

    pub fn discard(self) {
        // The drafts go while the lock is held, so that no other editor offers them.
        std::fs::remove_file(self.folder.join(DRAFTS)).ok();
        drop(self.lock);
        std::fs::remove_dir_all(&self.folder).ok();
    }
}
