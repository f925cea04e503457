//! Starting and cancelling evaluations.
//!
//! An instance has at most one evaluation under way, so an old result cannot overtake a newer one.

use std::sync::Arc;
use std::time::Duration;

use bevy::ecs::system::NonSendMarker;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};

use super::assets::{BakedOutput, Stores};
use super::instance::{Instance, Stale};
use super::live_graph::LiveGraph;
use super::node_entity::LivePlan;
use super::playback::Playing;
use super::procedural::Settings;
use super::publish::settle;
use super::sources::{Reads, Snapshot, SourceAssets};
use super::{InstanceOf, KilnSettings, Playback, Procedural};
use crate::graph::{Evaluation, Request};
use crate::{GraphError, Job};

/// An outdated run is cancelled once edits have paused for this long. During a drag, runs finish,
/// so that there is something to see.
const PAUSE: Duration = Duration::from_millis(150);

/// The pause needed to cancel two runs in a row, so that a slow drag shows progress too.
const LONG_PAUSE: Duration = Duration::from_secs(2);

/// On an instance that is being evaluated. Dropping it cancels the work.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) struct Running {
    job: Arc<Job>,
    work: Work,
}

enum Work {
    Background(Task<Finished>),
    Done(Option<Box<Finished>>),
}

impl Running {
    /// The result, once.
    pub fn poll(&mut self) -> Option<Finished> {
        match &mut self.work {
            Work::Background(task) => check_ready(task),
            Work::Done(finished) => finished.take().map(|finished| *finished),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.job.cancel();
    }
}

/// An evaluation, with its outputs converted for Bevy.
pub(super) struct Finished {
    pub plan: Arc<LivePlan>,
    pub time: f64,
    pub evaluation: Evaluation,
    pub outputs: Vec<BakedOutput>,
}

/// What a task takes along.
struct Order {
    plan: Arc<LivePlan>,
    settings: Settings,
    time: f64,
    files: Snapshot,
    stores: Stores,
    job: Arc<Job>,
}

impl Order {
    fn run(self) -> Finished {
        let Self { plan, settings, time, files, stores, job } = self;
        let request = Request {
            plan: &plan.plan,
            overrides: &settings.overrides,
            detail: settings.detail,
            time: time.is_finite().then_some(time),
            files: &files,
            cache: stores.cache(),
            job: &job,
        };
        let evaluation: Evaluation = request.evaluate();
        let outputs: Vec<BakedOutput> = evaluation.outputs.iter().map(|output| stores.bake(output)).collect();
        Finished { plan, time, evaluation, outputs }
    }
}

pub(super) fn start_runs(
    mut commands: Commands,
    due: Query<
        (Entity, &Procedural, &Playback, &Instance, &InstanceOf, Option<&Reads>, Option<&Stale>, Option<&Running>),
        Or<(With<Stale>, With<Playing>)>,
    >,
    graphs: Query<&LiveGraph>,
    (settings, stores): (Res<KilnSettings>, Res<Stores>),
    mut sources: SourceAssets,
    // A worker that waits for the pool may pick up a system, and must not block on its own locks.
    _: NonSendMarker,
) {
    for (entity, procedural, playback, instance, link, reads, stale, running) in &due {
        if let Some(running) = running.filter(|_| !settings.blocking) {
            let pause: Duration = if instance.last_run_was_cancelled { LONG_PAUSE } else { PAUSE };
            if stale.is_some_and(|Stale(edited)| edited.elapsed() > pause) {
                running.job.cancel();
            }
            continue;
        }
        let Ok(graph) = graphs.get(link.0) else { continue };
        let Some(plan) = graph.plan.clone() else {
            let error: Option<GraphError> = graph.error.clone();
            if error.is_some() {
                commands
                    .entity(entity)
                    .try_remove::<(Stale, Playing)>()
                    .queue_silenced(|entity: EntityWorldMut| settle(entity, error));
            }
            continue;
        };
        let Some(files) = reads.map_or(Some(Snapshot::default()), |reads| sources.snapshot(reads)) else { continue };

        let job = Arc::new(Job::new(settings.limits));
        let order = Order {
            plan,
            settings: procedural.settings.clone(),
            time: playback.time,
            files,
            stores: stores.clone(),
            job: job.clone(),
        };
        let work: Work = match settings.blocking {
            true => Work::Done(Some(Box::new(order.run()))),
            false => Work::Background(AsyncComputeTaskPool::get().spawn(async move { order.run() })),
        };
        commands.entity(entity).try_insert(Running { job, work }).try_remove::<Stale>();
    }
}
