//! Putting a finished evaluation into the world.

use bevy::prelude::*;

use super::budget::{Allowance, Spent};
use super::instance::{Instance, Stale, mark_stale};
use super::leftovers::discard;
use super::live_graph::LiveGraph;
use super::node_entity::LivePlan;
use super::parts::Showing;
use super::playback::{self, Playing};
use super::run::{Finished, Progress, Running};
use super::sources::Reads;
use super::{
    InstanceOf, KilnDiagnostics, NodeStatus, PlaybackFinished, ProceduralFailed, ProceduralReady, ProceduralStatus,
};
use crate::graph::{Evaluation, Report};
use crate::{GraphError, NodeError, Source};

/// A result on its way to the screen.
pub(super) struct Publishing {
    showing: Showing,
    time: f64,
    duration: f64,
}

/// Publishes the evaluations that have finished, the oldest first, for as long as the frame allows.
pub(super) fn finish_runs(world: &mut World, running: &mut QueryState<(Entity, &Instance, &Running)>) {
    let allowance = Allowance::of(world, 0.8);
    let finished = running.iter(world).filter(|(.., running)| running.is_finished());
    let mut due: Vec<(u64, Entity)> = finished.map(|(entity, instance, _)| (instance.turn, entity)).collect();
    due.sort_unstable();
    for (_, entity) in due {
        publish(world, entity, &allowance);
        if allowance.is_over() {
            break;
        }
    }
    allowance.charge(&mut world.resource_mut::<Spent>());
}

fn publish(world: &mut World, id: Entity, allowance: &Allowance) -> Option<()> {
    let mut publishing: Box<Publishing> = match world.get_mut::<Running>(id)?.take()? {
        Progress::Publishing(publishing) => publishing,
        Progress::Finished(finished) => {
            let accepted: Option<Publishing> = accept(world.entity_mut(id), *finished);
            if accepted.is_none() {
                world.get_entity_mut(id).ok()?.remove::<Running>();
            }
            Box::new(accepted?)
        }
    };
    if !publishing.showing.proceed(world, id, allowance) {
        world.get_mut::<Running>(id)?.put_back(publishing);
        return None;
    }

    let Publishing { showing, time, duration } = *publishing;
    let mut entity: EntityWorldMut = world.get_entity_mut(id).ok()?;
    let ready: Option<ProceduralReady> = showing.finish(entity.remove::<Running>(), duration);
    let ended: Option<PlaybackFinished> = playback::keep_time(&mut entity, time, duration);
    let graph = entity.get::<InstanceOf>().and_then(|link| entity.world().get::<LiveGraph>(link.0));
    let load_error: Option<GraphError> = graph.and_then(|graph| graph.error.clone());
    settle(entity, load_error);
    ready.into_iter().for_each(|event| world.trigger(event));
    ended.into_iter().for_each(|event| world.trigger(event));
    Some(())
}

/// Takes note of how an evaluation went, and returns its result if it has one.
fn accept(
    mut entity: EntityWorldMut,
    Finished { plan, time, settings, evaluation, outputs }: Finished,
) -> Option<Publishing> {
    let Evaluation { error, reports, sources, awaits_files, duration, leases, .. } = evaluation;
    let cancelled: bool = reports.iter().any(|report| report.error == Some(NodeError::Cancelled));
    let mut instance = entity.get_mut::<Instance>()?;
    instance.last_run_was_cancelled = cancelled;
    // Only a complete evaluation knows which of the earlier results are no longer needed.
    if cancelled || awaits_files {
        instance.leases.extend(leases);
    } else {
        let old = std::mem::replace(&mut instance.leases, leases);
        discard(&mut entity, old);
    }
    report_to_nodes(&mut entity, &plan, reports);
    watch(&mut entity, sources);
    if cancelled || awaits_files {
        mark_stale(entity);
        return None;
    }

    if let Some(error) = error {
        let known: Option<&GraphError> = entity.get::<Instance>().and_then(|instance| instance.failure.as_ref());
        if error.node.is_none() && known != Some(&error) {
            error!("{error}");
        }
        entity.remove::<Playing>();
        settle(entity, Some(error));
        return None;
    }
    Some(Publishing { showing: Showing::new(&mut *entity.get_mut::<Instance>()?, outputs, settings), time, duration })
}

/// Sets the status, unless a newer edit is waiting, and announces a failure that is new.
pub(super) fn settle(mut entity: EntityWorldMut, error: Option<GraphError>) {
    let is_current: bool = !entity.contains::<Stale>() && entity.get::<Instance>().is_some_and(|own| !own.is_queued);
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
            if let Some(time) = report.ran {
                *world.resource_mut::<KilnDiagnostics>().times.entry(plan.plan.nodes[index].kind.name).or_default() +=
                    time;
            }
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
