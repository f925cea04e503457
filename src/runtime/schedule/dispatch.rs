//! Starting and cancelling evaluations.

use std::sync::Arc;
use std::time::Duration;

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use kiln_graph::Slot;

use super::work::{Inputs, Work};
use super::workers::{Lane, Outbox, Ticket, Workers};
use crate::runtime::components::{
    Allowance, AnimateWhenHidden, Due, Instance, InstanceOf, KilnSettings, LiveGraph, Playback, Playing, Procedural,
    Spent,
};
use crate::runtime::convert::Stores;
use crate::runtime::load::{Reads, Snapshot, SourceAssets};
use crate::{GraphError, Job};

/// An outdated run is cancelled once edits have paused for this long. During a drag, runs finish,
/// so that there is something to see.
const PAUSE: Duration = Duration::from_millis(150);

/// The pause needed to cancel two runs in a row, so that a slow drag shows progress too.
const LONG_PAUSE: Duration = Duration::from_secs(2);

/// Further bulk work stays on the main thread's list, where it can still be put in order.
const MOST_BULK: usize = 64;

/// The frames after which that list is sorted again, since cameras move.
const SORT_EVERY: u64 = 30;

/// On an instance that has been evaluated: what its next turn needs to know of the last.
#[derive(Component, Default)]
pub(super) struct Turns {
    /// The number of that turn among those of all instances, and the moment that it was for.
    number: u64,
    time: f64,
    /// Whether its last run in each lane was slow.
    pub were_slow: [Option<bool>; 3],
    pub was_cancelled: bool,
    /// Keeps the nodes' results in the cache.
    pub leases: Vec<Arc<Slot>>,
    /// The nodes whose status holds an error of this instance.
    pub failed_nodes: Vec<Entity>,
    /// Why shaders could not animate it. Its frames do not try again.
    pub fallback: Option<GraphError>,
}

/// On a graph's entity: whether loading an instance of it is slow. While the first loads, that is assumed.
#[derive(Component)]
pub(super) struct LoadsSlowly(pub bool);

/// On an instance that is being evaluated. Dropping it cancels the work.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) struct Running {
    pub lane: Lane,
    pub turn: u64,
    pub edit: u64,
    pub graph: Entity,
    /// `None` if the graph has not loaded, so that its error is all there is to show.
    pub work: Option<(Arc<Job>, Outbox)>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.work.iter().for_each(|(job, _)| job.cancel());
    }
}

pub(super) fn cancel_outdated(running: Query<(&Running, &Instance, &Turns)>, settings: Res<KilnSettings>) {
    for (running, instance, turns) in running.iter().filter(|(running, instance, _)| running.edit != instance.edit) {
        if settings.blocking || instance.edited_at.elapsed() > if turns.was_cancelled { LONG_PAUSE } else { PAUSE } {
            running.work.iter().for_each(|(job, _)| job.cancel());
        }
    }
}

/// Starts the edits and animations that have waited longest, and then the bulk work that is nearest the camera.
pub(super) fn dispatch(
    mut starter: Starter,
    (mut due, mut spent): (ResMut<Due>, ResMut<Spent>),
    (scene, running): (Surroundings, Query<&Running>),
    playing: Query<(Entity, &Playback, &Instance, &Turns), (With<Playing>, Without<Running>)>,
    mut enabled: RemovedComponents<Disabled>,
    mut by_distance: Local<Vec<(u32, Entity)>>,
) {
    let allowance = Allowance::of(0.5, &starter.settings, &spent);
    for (entity, _, _, instance, ..) in starter.instances.iter_many(enabled.read()).matched() {
        if instance.answered != instance.edit {
            due.add(entity, instance.answered == 0);
        }
    }
    let frame: u64 = due.frame;

    let turn =
        |entity: Entity| starter.instances.get(entity).ok().and_then(|own| own.6).map_or(0, |turns| turns.number);
    let edits: Vec<(u64, Entity)> = due.edited.iter().map(|&entity: &Entity| (turn(entity), entity)).collect();
    let frames = playing.iter().filter(|&(entity, playback, instance, turns)| {
        let is_last: bool = !playback.is_moving(instance.duration);
        let is_outdated: bool = playback.moment().min(turns.time) < instance.evaluated_until && scene.is_wanted(entity);
        instance.answered == instance.edit && playback.moment() != turns.time && (is_last || is_outdated)
    });
    let frames: Vec<(u64, Entity)> = frames.map(|(entity, .., turns)| (turns.number, entity)).collect();
    for (lane, mut turns) in [(Lane::Edit, edits), (Lane::Animation, frames)] {
        turns.sort_unstable();
        for (turn, entity) in turns {
            let outcome: Outcome = starter.start(entity, lane, turn, frame);
            if outcome != Outcome::Waits {
                due.edited.remove(&entity);
            }
            if outcome == Outcome::Started && allowance.is_over() {
                break;
            }
        }
    }

    if std::mem::take(&mut due.has_new_bulk) || frame.is_multiple_of(SORT_EVERY) {
        *by_distance = scene.farthest_first(due.bulk.iter().copied());
    }
    let under_way: usize = running.iter().filter(|running| running.lane == Lane::Bulk).count();
    let mut room: usize = if starter.settings.blocking { usize::MAX } else { MOST_BULK.saturating_sub(under_way) };
    let mut waiting: Vec<(u32, Entity)> = Vec::new();
    while let Some((distance, entity)) = by_distance.pop_if(|_| room > 0) {
        match due.bulk.contains(&entity).then(|| starter.start(entity, Lane::Bulk, distance.into(), frame)) {
            Some(Outcome::Waits) => waiting.push((distance, entity)),
            outcome => {
                due.bulk.remove(&entity);
                if outcome == Some(Outcome::Started) {
                    room = if allowance.is_over() { 0 } else { room - 1 };
                }
            }
        }
    }
    by_distance.extend(waiting.into_iter().rev());

    if starter.settings.has_threads() && !starter.settings.blocking {
        starter.workers.wake();
    }
    allowance.charge_to(&mut spent);
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Started,
    /// For its graph, its files or its earlier run.
    Waits,
    /// It is despawned or disabled.
    IsGone,
}

#[derive(SystemParam)]
pub(super) struct Starter<'w, 's> {
    commands: Commands<'w, 's>,
    instances: Query<
        'w,
        's,
        (
            Entity,
            &'static Procedural,
            &'static Playback,
            &'static Instance,
            Option<&'static InstanceOf>,
            Option<&'static Reads>,
            Option<&'static Turns>,
            Has<Running>,
        ),
    >,
    graphs: Query<'w, 's, (&'static LiveGraph, Option<&'static LoadsSlowly>)>,
    sources: SourceAssets<'w>,
    settings: Res<'w, KilnSettings>,
    stores: Res<'w, Stores>,
    workers: ResMut<'w, Workers>,
    /// The turns so far, and the graph whose first load was started last.
    state: Local<'s, (u64, Option<Entity>)>,
}

impl Starter<'_, '_> {
    fn start(&mut self, entity: Entity, lane: Lane, rank: u64, frame: u64) -> Outcome {
        let Ok((_, procedural, playback, instance, link, reads, turns, is_running)) = self.instances.get(entity) else {
            return Outcome::IsGone;
        };
        let graph: Option<Entity> = link.map(|link| link.0).filter(|_| instance.is_linked && !is_running);
        let Some((graph, (live, loads))) = graph.and_then(|own: Entity| Some((own, self.graphs.get(own).ok()?))) else {
            return Outcome::Waits;
        };
        let time: f64 = playback.moment();
        let work: Option<(Arc<Job>, Outbox)> = match live.plan.clone() {
            None if live.error.is_some() => None,
            None => return Outcome::Waits,
            Some(plan) => {
                let files =
                    reads.map_or(Some(Snapshot::default()), |reads: &Reads| self.sources.snapshot(reads, frame));
                let Some(files) = files else { return Outcome::Waits };
                let known: Option<bool> =
                    turns.and_then(|own| own.were_slow[lane as usize].or(own.were_slow[Lane::Bulk as usize]));
                let is_slow: bool = known.or(loads.map(|loads| loads.0)).unwrap_or_else(|| {
                    self.commands.entity(graph).try_insert(LoadsSlowly(true));
                    self.state.1.replace(graph) == Some(graph)
                });
                let (job, outbox) = (Arc::new(Job::new(self.settings.limits)), Outbox::default());
                let (procedural, stores) = (procedural.clone(), self.stores.clone());
                let work = Work::new(Inputs {
                    plan,
                    procedural,
                    time,
                    files,
                    stores,
                    cache_bytes: self.settings.cache_bytes,
                    job: job.clone(),
                    disk_cache: self.settings.disk_cache.as_ref().filter(|_| lane == Lane::Bulk).cloned(),
                    fallback: turns.filter(|_| lane == Lane::Animation).and_then(|own: &Turns| own.fallback.clone()),
                });
                self.workers.submit(Ticket { lane, is_slow, rank, work, outbox: outbox.clone() });
                Some((job, outbox))
            }
        };
        self.state.0 += 1;
        let (number, running) = (self.state.0, Running { lane, turn: self.state.0, edit: instance.edit, graph, work });
        self.commands.entity(entity).queue_silenced(move |mut entity: EntityWorldMut| {
            let mut turns = entity.insert(running).entry::<Turns>().or_default().into_mut();
            (turns.number, turns.time) = (number, time);
        });
        Outcome::Started
    }
}

/// Where instances stand, and whether they are seen.
#[derive(SystemParam)]
pub(super) struct Surroundings<'w, 's> {
    places: TransformHelper<'w, 's>,
    insisting: Query<'w, 's, (), With<AnimateWhenHidden>>,
    #[cfg(feature = "render")]
    visibilities: Query<'w, 's, (&'static Visibility, Option<&'static ChildOf>)>,
    #[cfg(feature = "render")]
    cameras: crate::runtime::components::Cameras<'w, 's>,
}

impl Surroundings<'_, '_> {
    /// Whether an animation needs its frames.
    fn is_wanted(&self, entity: Entity) -> bool {
        self.insisting.contains(entity) || self.is_visible(entity)
    }

    /// `InheritedVisibility` would say the same a frame later, and never in an app without a renderer.
    #[cfg(feature = "render")]
    fn is_visible(&self, entity: Entity) -> bool {
        let own = self.visibilities.get(entity).ok();
        let mut line = std::iter::successors(own, |(_, parent)| self.visibilities.get(parent.as_ref()?.parent()).ok());
        line.find(|(own, _)| **own != Visibility::Inherited).is_none_or(|(own, _)| *own == Visibility::Visible)
    }

    #[cfg(not(feature = "render"))]
    fn is_visible(&self, _: Entity) -> bool {
        true
    }

    /// Entities with the bits of their distances from the camera, which sort as those do. Without one, the newest is farthest.
    fn farthest_first(&self, entities: impl Iterator<Item = Entity>) -> Vec<(u32, Entity)> {
        let place = |entity: Entity| Some(self.places.compute_global_transform(entity).ok()?.translation());
        #[cfg(feature = "render")]
        let eye: Option<Vec3> = self.cameras.best_for(false).and_then(place);
        #[cfg(not(feature = "render"))]
        let eye: Option<Vec3> = None;
        let distance = |entity: Entity| eye.and_then(|eye: Vec3| Some(place(entity)?.distance(eye))).unwrap_or(0.0);
        let mut sorted: Vec<(u32, Entity)> =
            entities.map(|entity: Entity| (distance(entity).to_bits(), entity)).collect();
        sorted.sort_unstable_by_key(|&(distance, entity)| std::cmp::Reverse((distance, entity.index_u32())));
        sorted
    }
}
