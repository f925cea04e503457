//! The plugin's settings and system sets.

use std::path::PathBuf;
use std::time::Duration;

use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;

use crate::Limits;

/// How the plugin works. Insert it before adding the plugin, or change it at any time.
#[derive(Resource, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KilnSettings {
    /// Whether graphs are evaluated within the frame, as tests and loading screens want, and not
    /// in the background. Files still load in the background.
    pub blocking: bool,
    /// Whether background work has threads of its own. Without them it runs node by node on the main
    /// thread, within the frame budget. So it does on the web, and without Bevy's `multi_threaded`.
    pub threaded: bool,
    /// The bounds on files and nodes. A change applies to later loads and evaluations.
    pub limits: Limits,
    /// Roughly the main thread's time in each frame for starting and publishing work. What does not
    /// fit waits for the next frame. It does not apply while [`blocking`](Self#structfield.blocking).
    pub frame_budget: Duration,
    /// The memory for the results of nodes. Past it, those that were needed longest ago are
    /// forgotten, and run again if they are needed again. What is on screen does not count.
    pub cache_bytes: usize,
    /// Where slow results are kept for the next run of the game. There is no such place unless it is set.
    pub disk_cache: Option<DiskCache>,
}

/// A folder in which the results of slow graphs outlast the game, so that its next run loads them.
///
/// An entry holds for one build of the game, one graph with its settings, and the content of the files that it reads.
/// Any other, and any that is damaged, is evaluated again.
///
/// ```
/// # use bevy_kiln::{DiskCache, KilnSettings};
/// let mut settings = KilnSettings::default();
/// settings.disk_cache = Some(DiskCache::new("saves/models"));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DiskCache {
    /// The folder, which is made if it is missing. Only files that end in `.kilncache` are ever removed from it.
    pub folder: PathBuf,
    /// The most that its entries may take together. Past that, those that were used longest ago go.
    pub bytes: u64,
    /// A result is kept only if its nodes took this long.
    pub slower_than: Duration,
}

impl DiskCache {
    /// Up to 256 MiB in `folder`, for results that take 20 ms or more.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), bytes: 256 << 20, slower_than: Duration::from_millis(20) }
    }
}

impl Default for KilnSettings {
    fn default() -> Self {
        Self {
            blocking: false,
            threaded: true,
            limits: Limits::default(),
            frame_budget: Duration::from_millis(2),
            cache_bytes: 512 << 20,
            disk_cache: None,
        }
    }
}

impl KilnSettings {
    /// The default settings, but [`blocking`](Self#structfield.blocking).
    pub fn blocking() -> Self {
        Self { blocking: true, ..Self::default() }
    }

    pub(in crate::runtime) fn has_threads(&self) -> bool {
        self.threaded && bevy::tasks::cfg::multi_threaded!()
    }
}

/// The plugin's systems, which run in this order in `PostUpdate`.
///
/// They run before asset events are sent and transforms are propagated, so a new mesh is drawn in
/// the frame in which it is published.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KilnSystems {
    /// Finds what changed. Edits made before this set are seen in the same frame.
    Detect,
    /// Starts new evaluations and shows finished ones.
    Evaluate,
}

/// The schedule that runs the stages of one of those sets.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::runtime) struct Stages(pub KilnSystems);

/// The systems of one stage. The first two detect, and the others evaluate.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::runtime) enum Stage {
    Load,
    Plan,
    Schedule,
    Show,
}
