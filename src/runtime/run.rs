//! Starting and cancelling evaluations.
//!
//! An instance has at most one evaluation under way, so an old result cannot overtake a newer one.

use std::sync::Arc;
use std::time::Duration;

use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};

use super::assets::{BakedOutput, Stores};
use super::budget::{Allowance, Spent};
use super::instance::{Instance, Stale};
use super::live_graph::LiveGraph;
use super::node_entity::LivePlan;
use super::playback::Playing;
use super::procedural::Settings;
use super::publish::{Publishing, settle};
use super::sources::{Reads, Snapshot, SourceAssets};
use super::{InstanceOf, KilnSettings, Playback, Procedural};
use crate::Job;
use crate::graph::{Evaluation, Request};

/// An outdated run is cancelled once edits have paused for this long. During a drag, runs finish,
/// so that there is something to see.
const PAUSE: Duration = Duration::from_millis(150);

/// The pause needed to cancel two runs in a row, so that a slow drag shows progress too.
const LONG_PAUSE: Duration = Duration::from_secs(2);

/// Further instances wait, so that a crowd of new ones cannot hold up those that are playing for long.
const MOST_UNDER_WAY: usize = 64;

/// On an instance that is being evaluated. Dropping it cancels the work.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) struct Running {
    job: Arc<Job>,
    work: Work,
}

enum Work {
    Background(Task<Finished>),
    Done(Option<Progress>),
}

/// An evaluation that has ended.
pub(super) enum Progress {
    Finished(Box<Finished>),
    Publishing(Box<Publishing>),
}

impl Running {
    pub fn is_finished(&self) -> bool {
        match &self.work {
            Work::Background(task) => task.is_finished(),
            Work::Done(_) => true,
        }
    }

    /// The result, once.
    pub fn take(&mut self) -> Option<Progress> {
        match &mut self.work {
            Work::Background(task) => check_ready(task).map(|finished| Progress::Finished(Box::new(finished))),
            Work::Done(progress) => progress.take(),
        }
    }

    /// Keeps a result that this frame had no time to finish publishing.
    pub fn put_back(&mut self, publishing: Box<Publishing>) {
        self.work = Work::Done(Some(Progress::Publishing(publishing)));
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
    pub settings: Settings,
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
    cache_bytes: usize,
    job: Arc<Job>,
}

impl Order {
    fn run(self) -> Finished {
        let Self { plan, settings, time, files, stores, cache_bytes, job } = self;
        let (mut evaluation, mut outputs) = (Evaluation::default(), Vec::new());
        for level in 0..settings.levels.len().max(1) {
            let request = Request {
                plan: &plan.plan,
                overrides: &settings.overrides,
                detail: settings.detail * settings.levels.get(level).map_or(1.0, |&(factor, _)| factor),
                seed: settings.seed,
                time: time.is_finite().then_some(time),
                files: &files,
                cache: stores.cache(),
                job: &job,
            };
            let own: Evaluation = request.evaluate();
            outputs.extend(own.outputs.iter().map(|output| stores.bake(output, level)));
            evaluation.absorb(own);
            if evaluation.error.is_some() || evaluation.awaits_files {
                break;
            }
        }
        stores.cache().trim(cache_bytes);
        Finished { plan, time, settings, evaluation, outputs }
    }
}

/// Whether any instance has an evaluation to start or to publish.
pub(super) fn is_any_busy(busy: Query<(), Or<(With<Stale>, With<Playing>, With<Running>)>>) -> bool {
    !busy.is_empty()
}

/// Starts evaluations, for those instances first that have waited longest.
pub(super) fn start_runs(
    mut commands: Commands,
    mut due: Query<
        (Entity, &Procedural, &Playback, &mut Instance, &InstanceOf, Option<&Reads>, Has<Playing>),
        (Or<(With<Stale>, With<Playing>)>, Without<Running>),
    >,
    (running, graphs): (Query<(&Running, &Instance, Option<&Stale>)>, Query<&LiveGraph>),
    (settings, stores, mut spent): (Res<KilnSettings>, Res<Stores>, ResMut<Spent>),
    mut sources: SourceAssets,
    mut turns: Local<u64>,
) {
    let allowance = Allowance::up_to(1.0, &settings, &spent);
    let mut under_way: usize = 0;
    for (running, instance, stale) in &running {
        let pause: Duration = if instance.last_run_was_cancelled { LONG_PAUSE } else { PAUSE };
        if stale.is_some_and(|Stale(edited)| settings.blocking || edited.elapsed() > pause) {
            running.job.cancel();
        }
        under_way += 1;
    }

    let mut order: Vec<(u64, Entity)> =
        due.iter().map(|(entity, _, _, instance, ..)| (instance.turn, entity)).collect();
    order.sort_by_key(|&(turn, _)| turn);
    let mut due = due.iter_many_mut(order.iter().map(|(_, entity)| entity));
    while let Some((entity, procedural, playback, mut instance, link, reads, is_playing)) = due.fetch_next() {
        let has_room: bool = settings.blocking || is_playing || under_way < MOST_UNDER_WAY;
        let Some(graph) = graphs.get(link.0).ok().filter(|_| has_room && !instance.is_queued) else { continue };
        let Some(plan) = graph.plan.clone() else {
            if let error @ Some(_) = graph.error.clone() {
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
            time: playback.moment(),
            files,
            stores: stores.clone(),
            cache_bytes: settings.cache_bytes,
            job: job.clone(),
        };
        let work: Work = match settings.blocking {
            true => Work::Done(Some(Progress::Finished(Box::new(order.run())))),
            false => Work::Background(AsyncComputeTaskPool::get().spawn(async move { order.run() })),
        };
        commands.entity(entity).try_insert(Running { job, work }).try_remove::<Stale>();
        (*turns, under_way) = (*turns + 1, under_way + 1);
        instance.turn = *turns;
        if allowance.is_over() {
            break;
        }
    }
    allowance.charge(&mut spent);
}
