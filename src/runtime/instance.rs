//! What the plugin remembers about each `Procedural` entity, and how it notices edits to one.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy::ecs::change_detection::Tick;
use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::assets::BakedOutput;
use super::budget::{Allowance, Spent};
use super::live_graph::{InstanceOf, LiveGraphs};
use super::playback::Playing;
use super::procedural::{GraphRef, Settings};
use super::run::Running;
use super::sources::Reads;
use super::{NodeStatus, Playback, Procedural, ProceduralOutput, ProceduralStatus};
use crate::graph::Slot;
use crate::{Graph, GraphError};

#[derive(Component, Default)]
pub(super) struct Instance {
    /// The parameters and clock as last seen, to tell an edit from a mere mutable borrow.
    seen_settings: Settings,
    pub seen_playback: Playback,
    /// The time after which the result stops changing.
    pub duration: f64,
    /// Keeps the nodes' results in the cache.
    pub leases: Vec<Arc<Slot>>,
    /// What is on screen, once anything is.
    pub shown: Option<Vec<BakedOutput>>,
    /// The failure that was last reported.
    pub failure: Option<GraphError>,
    /// The nodes whose status holds an error of this instance.
    pub failed_nodes: Vec<Entity>,
    pub last_run_was_cancelled: bool,
    /// The number of its last evaluation among those of all instances, so that they can take turns.
    pub turn: u64,
    /// Whether it is in the [`Backlog`].
    pub is_queued: bool,
    /// Whether it shows an end of its playback, and has said so.
    pub is_at_end: bool,
}

/// On an instance that was edited, at this moment, since its last evaluation started.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) struct Stale(pub Instant);

/// Has an instance evaluated again.
pub(super) fn mark_stale(mut entity: EntityWorldMut) {
    if let Some(mut status) = entity.get_mut::<ProceduralStatus>() {
        status.set_if_neq(ProceduralStatus::Pending);
        entity.insert(Stale(Instant::now()));
    }
}

/// The instances that are new or were edited, and that no frame has had time for yet.
#[derive(Resource, Default)]
pub(super) struct Backlog(VecDeque<Entity>);

/// Has an instance evaluated again once a frame has time for it.
pub(super) fn enqueue(world: &mut World, entity: Entity) {
    let Some(mut instance) = world.get_mut::<Instance>(entity).filter(|instance| !instance.is_queued) else { return };
    instance.is_queued = true;
    world.entity_mut(entity).insert(ProceduralStatus::Pending);
    world.resource_mut::<Backlog>().0.push_back(entity);
}

/// Queues the instances that are new, or whose graph, parameters or clock were set.
pub(super) fn notice_edits(
    (procedurals, playbacks): (Query<(Entity, Ref<Procedural>)>, Query<(Entity, Ref<Playback>)>),
    mut instances: Query<(Entity, &Procedural, &Playback, &mut Instance, &mut ProceduralStatus, Option<&InstanceOf>)>,
    live: Res<LiveGraphs>,
    mut backlog: ResMut<Backlog>,
) {
    let mut edited = instances.iter_many_mut(changed(&procedurals).into_iter().chain(changed(&playbacks)));
    while let Some((entity, procedural, playback, mut instance, mut status, link)) = edited.fetch_next() {
        let is_linked: bool =
            link.is_some_and(|link| procedural.graph().and_then(|graph| live.get(graph)) == Some(link.0));
        if !instance.is_queued
            && (!is_linked || instance.seen_settings != procedural.settings || instance.seen_playback != *playback)
        {
            instance.is_queued = true;
            status.set_if_neq(ProceduralStatus::Pending);
            backlog.0.push_back(entity);
        }
    }
}

/// The entities that a `Changed<T>` filter would give. Whole runs of them are passed over at once.
fn changed<T: Component>(query: &Query<(Entity, Ref<T>)>) -> Vec<Entity> {
    const RUN: usize = 256;
    let mut found: Vec<Entity> = Vec::new();
    for (entities, values) in query.contiguous_iter().expect("the component is stored in tables") {
        let (last_run, this_run) = (values.last_run_tick(), values.this_run_tick());
        let is_new = |tick: &Tick| tick.is_newer_than(last_run, this_run);
        for (entities, ticks) in entities.chunks(RUN).zip(values.changed_ticks_slice().chunks(RUN)) {
            // With no early exit, this vectorises.
            if ticks.iter().fold(false, |any: bool, tick: &Tick| any | is_new(tick)) {
                found.extend(entities.iter().zip(ticks).filter(|(_, tick)| is_new(tick)).map(|(&entity, _)| entity));
            }
        }
    }
    found
}

/// Links queued instances to their graphs, and marks them stale.
pub(super) fn work_off_backlog(world: &mut World) {
    let allowance = Allowance::of(world, 0.25);
    while let Some(entity) = world.resource_mut::<Backlog>().0.pop_front() {
        admit(world, entity);
        if allowance.is_over() {
            break;
        }
    }
    allowance.charge(&mut world.resource_mut::<Spent>());
}

fn admit(world: &mut World, entity: Entity) -> Option<()> {
    let (Procedural { graph, settings }, playback) =
        (world.get::<Procedural>(entity)?.clone(), *world.get::<Playback>(entity)?);
    let handle: Handle<Graph> = match graph {
        GraphRef::Asset(handle) => handle,
        GraphRef::Inline(graph) => world.resource_mut::<Assets<Graph>>().add(Graph::clone(&graph)),
    };
    let graph: Entity = LiveGraphs::entity_for(world, &handle);
    let mut entity: EntityWorldMut = world.entity_mut(entity);
    entity.get_mut::<Procedural>()?.bypass_change_detection().graph = GraphRef::Asset(handle);
    let mut instance = entity.get_mut::<Instance>()?;
    (instance.seen_settings, instance.seen_playback, instance.is_queued) = (settings, playback, false);
    if entity.get::<InstanceOf>().is_none_or(|link| link.0 != graph) {
        entity.insert(InstanceOf(graph)).remove::<Running>();
    }
    mark_stale(entity);
    Some(())
}

/// Takes away everything that the plugin added, when the `Procedural` goes.
pub(super) fn clean_up(
    removed: On<Remove, Procedural>,
    instances: Query<(&Instance, &ProceduralOutput)>,
    mut nodes: Query<&mut NodeStatus>,
    mut commands: Commands,
) {
    let Ok((instance, output)) = instances.get(removed.entity) else { return };
    let mut failed = nodes.iter_many_mut(&instance.failed_nodes);
    while let Some(mut status) = failed.fetch_next() {
        status.forget(removed.entity);
    }
    for &part in &output.parts {
        commands.entity(part).try_despawn();
    }
    commands.entity(removed.entity).try_remove::<(
        Instance,
        ProceduralOutput,
        ProceduralStatus,
        InstanceOf,
        Stale,
        Running,
        Playing,
        Reads,
    )>();
}
