//! Evaluating one graph file.

use std::path::Path;
use std::sync::mpsc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use kiln_formats::graph_file;
use kiln_graph::{Cache, Evaluation, Plan, Registry, Request};
use kiln_nodes::registration::built_in_registry;

use super::sources::{Disk, read_any};
use crate::{Arguments, Graph, GraphError, Job, Limits, NodeError};

/// How long work runs before its progress is shown, and how often that is redrawn.
const TICK: Duration = Duration::from_millis(200);

/// A graph file that has been read.
pub(super) struct Session {
    pub graph: Graph,
    pub plan: Plan,
    disk: Disk,
    pub limits: Limits,
}

/// What sets one evaluation apart from the file's defaults.
#[derive(Default)]
pub(super) struct Variant {
    pub overrides: Arguments,
    pub detail: Option<f32>,
    pub seed: u32,
    pub time: Option<f64>,
}

impl Session {
    pub fn open(file: &Path) -> Result<Self, GraphError> {
        let limits = Limits::default();
        let bytes: Vec<u8> = read_any(file, limits.graph_bytes)?;
        let registry: Registry = built_in_registry();
        let graph: Graph = graph_file::read(&file.to_string_lossy(), &bytes, &registry, &limits)?;
        Ok(Self { plan: Plan::checked(&graph)?, graph, disk: Disk::new(registry, limits), limits })
    }

    /// Evaluates the graph, printing its warnings and, on a terminal, its progress.
    pub fn evaluate(&self, variant: &Variant) -> Result<Evaluation, GraphError> {
        let Variant { ref overrides, detail, seed, time } = *variant;
        let (job, cache) = (Job::new(self.limits), Cache::default());
        let (done, waiting) = mpsc::channel::<()>();
        let mut evaluation: Evaluation = std::thread::scope(|scope| {
            scope.spawn(|| show_progress(&job, waiting));
            let _done_when_dropped = done;
            Request {
                plan: &self.plan,
                overrides,
                detail: detail.unwrap_or(1.0),
                seed,
                time,
                in_shaders: false,
                files: &self.disk,
                cache: &cache,
                job: &job,
                may_run: &|| true,
            }
            .evaluate()
        });
        for (index, report) in evaluation.reports.iter().enumerate() {
            for warning in &report.warnings {
                eprintln!("warning: {}", self.plan.error(Some(index), NodeError::input(warning)));
            }
        }
        evaluation.error.take().map_or(Ok(evaluation), Err)
    }
}

/// Draws the running node's progress until the sender is dropped. Off a terminal it draws nothing.
fn show_progress(job: &Job, waiting: mpsc::Receiver<()>) {
    let style = ProgressStyle::with_template("{spinner} {elapsed} {bar:40} {percent}% of this node");
    let bar = ProgressBar::new(1000).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    while waiting.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        bar.set_position((job.progress() * 1000.0) as u64);
    }
    bar.finish_and_clear();
}
