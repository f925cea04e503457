//! Taking note of how evaluations went, and handing their results on.

use std::sync::Arc;

use bevy::prelude::*;
use kiln_graph::{Evaluation, Product, Report, Slot};

use super::dispatch::{LoadsSlowly, Running, Turns};
use super::work::{Inputs, Work};
use super::workers::{Lane, SLOW, Workers};
use super::{KilnDiagnostics, workers};
use crate::runtime::components::{Due, LiveGraph, LivePlan, NodeStatus, Procedural};
use crate::runtime::convert::BakedOutput;
use crate::runtime::load::Reads;
use crate::{GraphError, NodeError};

/// On an instance: the answer to one of its edits, or a frame of its animation, which is not shown yet.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(in crate::runtime) struct Finished {
    pub lane: Lane,
    /// The number of its evaluation among those of all instances.
    pub turn: u64,
    pub edit: u64,
    pub graph: Entity,
    pub result: Result<Evaluated, GraphError>,
}

pub(in crate::runtime) struct Evaluated {
    #[cfg_attr(not(feature = "render"), expect(dead_code))]
    pub plan: Arc<LivePlan>,
    pub procedural: Procedural,
    pub time: f64,
    /// The time after which its nodes give nothing new. Shaders may go on.
    pub duration: f64,
    pub fallback: Option<GraphError>,
    pub outputs: Vec<BakedOutput>,
}

impl Evaluated {
    /// The time after which no shader draws anything new.
    pub fn duration_in_shaders(&self) -> f64 {
        self.outputs
            .iter()
            .filter_map(|baked: &BakedOutput| Some(baked.output.moving.as_ref()?.duration()))
            .fold(0.0, f64::max)
    }

    /// The time after which nothing changes.
    pub fn whole_duration(&self) -> f64 {
        self.duration.max(self.duration_in_shaders())
    }
}

/// Ends the runs whose work is done, unless the instance is still showing the result before.
pub(super) fn collect(world: &mut World, running: &mut QueryState<(Entity, &Running), Without<Finished>>) {
    let ended = |(entity, running): (Entity, &Running)| match &running.work {
        Some((_, outbox)) => Some((entity, Some(workers::lock(outbox).take()?))),
        None => Some((entity, None)),
    };
    let ended: Vec<(Entity, Option<Work>)> = running.iter(world).filter_map(ended).collect();
    let mut leases: Vec<Arc<Slot>> = Vec::new();
    for (id, work) in ended {
        let Some(running) = world.get_entity_mut(id).ok().and_then(|mut entity| entity.take::<Running>()) else {
            continue;
        };
        let Running { lane, turn, edit, graph, .. } = running;
        let result: Option<Result<Evaluated, GraphError>> = match work {
            Some(work) => accept(&mut world.entity_mut(id), &running, work, &mut leases),
            None => world.get::<LiveGraph>(graph).and_then(|live: &LiveGraph| live.error.clone()).map(Err),
        };
        match result {
            Some(result) => _ = world.entity_mut(id).insert(Finished { lane, turn, edit, graph, result }),
            None => world.resource_mut::<Due>().add(id, lane == Lane::Bulk),
        }
    }
    if !leases.is_empty() {
        Workers::discard(world, leases);
    }
}

/// The result of some work; `None` if it must be done again. The leases that it makes needless go to `released`.
fn accept(
    entity: &mut EntityWorldMut,
    running: &Running,
    Work { inputs, evaluation, outputs, busy, .. }: Work,
    released: &mut Vec<Arc<Slot>>,
) -> Option<Result<Evaluated, GraphError>> {
    let Inputs { plan, procedural, time, fallback, .. } = inputs;
    let Evaluation { error, reports, sources, awaits_files, duration, mut leases, .. } = evaluation;
    let is_cancelled: bool = error.as_ref().is_some_and(|error| error.cause == NodeError::Cancelled)
        || reports.iter().any(|report| report.error == Some(NodeError::Cancelled));
    let is_complete: bool = !is_cancelled && !awaits_files;
    let mut turns: Mut<Turns> = entity.get_mut()?;
    turns.was_cancelled = is_cancelled;
    if is_complete {
        // Only a complete evaluation knows which of the earlier results are no longer needed.
        released.append(&mut turns.leases);
        turns.were_slow[running.lane as usize] = Some(busy > SLOW);
        turns.fallback.clone_from(&fallback);
    }
    turns.leases.append(&mut leases);
    report_to_nodes(entity, &plan, reports);
    if !is_cancelled {
        Reads::set(entity, sources);
    }
    if is_complete && running.lane == Lane::Bulk {
        entity.world_scope(|world: &mut World| {
            world.get_mut::<LoadsSlowly>(running.graph).map(|mut own| own.0 = busy > SLOW)
        });
    }
    let fallback: Option<GraphError> =
        fallback.or_else(|| Some(plan.plan.error(None, outputs.iter().find_map(BakedOutput::fallback)?.clone())));
    let has_rig =
        |own: &BakedOutput| matches!(&own.output.product, Product::Geometry(geometry, _) if geometry.rig.is_some());
    let lacks_rig: bool = procedural.has_skeleton() && !outputs.iter().any(has_rig);
    let fallback: Option<GraphError> = fallback.or_else(|| {
        lacks_rig
            .then(|| plan.plan.error(None, NodeError::input("it has no skeleton; `Import` a glTF file with a skin")))
    });
    is_complete.then(|| error.map_or(Ok(Evaluated { plan, procedural, time, duration, fallback, outputs }), Err))
}

fn report_to_nodes(entity: &mut EntityWorldMut, plan: &LivePlan, reports: Vec<Report>) {
    let id: Entity = entity.id();
    let is_failure = |report: &Report| report.error.as_ref().is_some_and(|error| *error != NodeError::Cancelled);
    let failed: Vec<Entity> =
        plan.entities.iter().zip(&reports).filter(|(_, report)| is_failure(report)).map(|(&node, _)| node).collect();
    let before: Vec<Entity> = entity
        .get_mut::<Turns>()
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
