//! Putting a finished evaluation into the world.

use bevy::prelude::*;

use super::instance::{Instance, Stale, mark_stale};
use super::live_graph::LiveGraph;
use super::node_entity::LivePlan;
use super::parts::show;
use super::playback::Playing;
use super::run::{Finished, Running};
use super::sources::Reads;
use super::{InstanceOf, NodeStatus, Playback, ProceduralFailed, ProceduralReady, ProceduralStatus};
use crate::graph::{Evaluation, Report};
use crate::{GraphError, NodeError, Source};

pub(super) fn finish_runs(mut commands: Commands, mut running: Query<(Entity, &mut Running)>) {
    for (entity, mut running) in &mut running {
        if let Some(finished) = running.poll() {
            let finish = |entity: EntityWorldMut| finish(entity, finished);
            commands.entity(entity).try_remove::<Running>().queue_silenced(finish);
        }
    }
}

fn finish(mut entity: EntityWorldMut, Finished { plan, time, evaluation, outputs }: Finished) {
    let Evaluation { error, reports, sources, awaits_files, duration, leases, .. } = evaluation;
    let cancelled: bool = reports.iter().any(|report| report.error == Some(NodeError::Cancelled));
    let Some(mut instance) = entity.get_mut::<Instance>() else { return };
    instance.last_run_was_cancelled = cancelled;
    // Only a complete evaluation knows which of the earlier results are no longer needed.
    if cancelled || awaits_files {
        instance.leases.extend(leases);
    } else {
        instance.leases = leases;
    }
    report_to_nodes(&mut entity, &plan, reports);
    watch(&mut entity, sources);
    if cancelled || awaits_files {
        return mark_stale(entity);
    }

    if let Some(error) = error {
        let known: Option<&GraphError> = entity.get::<Instance>().and_then(|instance| instance.failure.as_ref());
        if error.node.is_none() && known != Some(&error) {
            error!("{error}");
        }
        entity.remove::<Playing>();
        return settle(entity, Some(error));
    }
    keep_time(&mut entity, time, duration);
    let parts: Option<Vec<Entity>> = show(&mut entity, outputs);
    let graph = entity.get::<InstanceOf>().and_then(|link| entity.world().get::<LiveGraph>(link.0));
    let (load_error, id) = (graph.and_then(|graph| graph.error.clone()), entity.id());
    let world: &mut World = entity.into_world_mut();
    settle(world.entity_mut(id), load_error);
    if let Some(parts) = parts {
        world.trigger(ProceduralReady { entity: id, parts });
    }
}

/// Sets the status, unless a newer edit is waiting, and announces a failure that is new.
pub(super) fn settle(mut entity: EntityWorldMut, error: Option<GraphError>) {
    let is_current: bool = !entity.contains::<Stale>();
    if let Some(mut status) = entity.get_mut::<ProceduralStatus>().filter(|_| is_current) {
        status.set_if_neq(error.clone().map_or(ProceduralStatus::Ready, ProceduralStatus::Failed));
    }
    let before: Option<GraphError> =
        entity.get_mut::<Instance>().and_then(|mut own| std::mem::replace(&mut own.failure, error.clone()));
    if let Some(error) = error.filter(|error| before.as_ref() != Some(error)) {
        let id: Entity = entity.id();
        entity.into_world_mut().trigger(ProceduralFailed { entity: id, error });
    }
}

fn report_to_nodes(entity: &mut EntityWorldMut, plan: &LivePlan, reports: Vec<Report>) {
    let id: Entity = entity.id();
    let is_failure = |report: &Report| report.error.as_ref().is_some_and(|error| *error != NodeError::Cancelled);
    let failed: Vec<Entity> =
        plan.entities.iter().zip(&reports).filter(|(_, report)| is_failure(report)).map(|(&node, _)| node).collect();
    let before: Vec<Entity> = entity
        .get_mut::<Instance>()
        .map_or(Vec::new(), |mut own| std::mem::replace(&mut own.failed_nodes, failed.clone()));
    entity.world_scope(|world: &mut World| {
        for (index, mut report) in reports.into_iter().enumerate() {
            report.error.take_if(|error| *error == NodeError::Cancelled);
            let is_news: bool = report.ran.is_some() || report.error.is_some();
            if let Some(mut status) = world.get_mut::<NodeStatus>(plan.entities[index]).filter(|_| is_news) {
                status.record(id, report, |cause: NodeError| plan.plan.error(Some(index), cause).to_string());
            }
        }
        for node in before.into_iter().filter(|node| !failed.contains(node)) {
            if let Some(mut status) = world.get_mut::<NodeStatus>(node) {
                status.forget(id);
            }
        }
    });
}

/// Loads and watches the files that the graph now names, and lets go of the others.
fn watch(entity: &mut EntityWorldMut, sources: Vec<Source>) {
    let before: Option<&Reads> = entity.get();
    if sources.is_empty() {
        entity.remove::<Reads>();
    } else if before.is_none_or(|before| !before.are(&sources)) {
        entity.insert(Reads::new(sources, before, entity.resource()));
    }
}

/// Keeps the clock inside the graph's duration, and the instance playing while it has further to go.
fn keep_time(entity: &mut EntityWorldMut, shown: f64, duration: f64) {
    let within = |time: f64| {
        if time.is_finite() {
            time.clamp(0.0, duration)
        } else if duration.is_finite() {
            duration
        } else {
            0.0
        }
    };
    let Some(mut playback) = entity.get_mut::<Playback>() else { return };
    let unclamped: Playback = *playback;
    let clamped = Playback { time: within(playback.time), ..*playback };
    if duration > 0.0 {
        playback.set_if_neq(clamped);
    }
    if let Some(mut instance) = entity.get_mut::<Instance>() {
        instance.duration = duration;
        if duration > 0.0 && instance.seen_playback == unclamped {
            instance.seen_playback = clamped;
        }
    }
    if clamped.is_moving(duration) || clamped.time != within(shown) {
        entity.insert(Playing);
    } else {
        entity.remove::<Playing>();
    }
}
