//! What the plugin remembers about each `Procedural` entity, and how it notices edits to one.

use std::sync::Arc;

use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::assets::BakedOutput;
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

/// Links new instances to their graphs, and marks those whose parameters or clock were set.
pub(super) fn notice_edits(
    mut commands: Commands,
    mut edited: Query<
        (Entity, &mut Procedural, &Playback, &mut Instance, Option<&InstanceOf>),
        Or<(Changed<Procedural>, Changed<Playback>)>,
    >,
    mut assets: ResMut<Assets<Graph>>,
    mut live: ResMut<LiveGraphs>,
) {
    for (entity, mut procedural, playback, mut instance, link) in &mut edited {
        let handle: Handle<Graph> = match &procedural.graph {
            GraphRef::Asset(handle) => handle.clone(),
            GraphRef::Inline(graph) => assets.add(Graph::clone(graph)),
        };
        let graph: Entity = live.entity_for(&handle, &mut commands);
        procedural.bypass_change_detection().graph = GraphRef::Asset(handle);

        let is_new: bool = link.is_none_or(|link| link.0 != graph);
        if is_new {
            commands.entity(entity).try_insert(InstanceOf(graph)).try_remove::<Running>();
        }
        if is_new || instance.seen_settings != procedural.settings || instance.seen_playback != *playback {
            instance.seen_settings.clone_from(&procedural.settings);
            instance.seen_playback = *playback;
            commands.entity(entity).queue_silenced(mark_stale);
        }
    }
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
