//! Keeping a graph's node entities in step with its asset.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::prelude::*;
use kiln_graph::Wired;

use crate::runtime::components::{
    GraphInstances, InlineGraph, LiveGraph, NodeOf, NodeOrigin, NodeWiring, Procedural, mark_instances_stale,
};
use crate::runtime::load::{Arrived, NodeComponents};
use crate::{Graph, GraphError, NodeError};

/// On a graph's entity: each node by name, as the asset last had it.
#[derive(Component, Default)]
struct AssetNodes(HashMap<String, (Entity, Wired, NodeWiring)>);

pub(super) fn apply_arrivals(world: &mut World, arrivals: &mut QueryState<Entity, With<Arrived>>) {
    arrivals.iter(world).collect::<Vec<Entity>>().into_iter().for_each(|entity: Entity| _ = update(world, entity));
}

fn update(world: &mut World, id: Entity) -> Option<()> {
    let mut entity: EntityWorldMut = world.get_entity_mut(id).ok()?;
    let Arrived { graph, error } = entity.take()?;
    let (mut live, mut nodes): (LiveGraph, AssetNodes) =
        (std::mem::take(&mut *entity.get_mut()?), entity.take().unwrap_or_default());
    let applied: Option<Result<(), GraphError>> = graph.as_ref().map(|graph: &Graph| {
        world.resource_scope(|world, components: Mut<NodeComponents>| {
            apply(world, id, (&mut live, &mut nodes), graph, &components)
        })
    });
    if let Some(graph) = graph.filter(|_| live.asset.path().is_none()) {
        live.copy = Some(InlineGraph::Built(Arc::new(graph)));
        for instance in world.get::<GraphInstances>(id).map_or(Vec::new(), |all| all.iter().collect()) {
            let own = world.get_mut::<Procedural>(instance).filter(|own| own.graph() == Some(&live.asset));
            own.into_iter().for_each(|mut own| own.bypass_change_detection().inline = live.copy.clone());
        }
    }
    let error: Option<GraphError> = error.or(applied.and_then(Result::err));
    let error_changed: bool = std::mem::replace(&mut live.error, error) != live.error;
    world.get_entity_mut(id).ok()?.insert((live, nodes));
    error_changed.then(|| mark_instances_stale(world, id))
}

/// Writes to the node entities only what differs from the asset's previous version, so that a
/// game's edits to the other nodes stay.
fn apply(
    world: &mut World,
    graph_entity: Entity,
    (live, AssetNodes(known)): (&mut LiveGraph, &mut AssetNodes),
    graph: &Graph,
    components: &NodeComponents,
) -> Result<(), GraphError> {
    let nodes: Vec<Wired> = graph.wire()?;
    let inserts: Vec<_> = (nodes.iter())
        .map(|node| match components.0.get(&node.node.kind().info.type_id()) {
            Some(component) => Ok(component.insert),
            None => Err(NodeError::input(format!("`{}` needs a call to `register_node`", node.node.kind().name))),
        })
        .collect::<Result<_, NodeError>>()?;

    let mut old = std::mem::take(known);
    let same_type = |a: &Wired, b: &Wired| a.node.kind().info.type_id() == b.node.kind().info.type_id();
    let kept: Vec<Option<(Entity, Wired, NodeWiring)>> = (nodes.iter())
        .map(|node| {
            let (entity, before, _) = old.get(&node.name)?;
            (same_type(before, node) && world.get_entity(*entity).is_ok()).then(|| old.remove(&node.name))?
        })
        .collect();
    for (entity, ..) in old.into_values() {
        world.try_despawn(entity).ok();
    }
    let entities: Vec<Entity> = (nodes.iter().zip(&kept))
        .map(|(node, kept)| match kept {
            Some((entity, ..)) => *entity,
            None => world.spawn((Name::new(node.name.clone()), NodeOf(graph_entity))).id(),
        })
        .collect();

    for (index, (node, before)) in nodes.into_iter().zip(kept).enumerate() {
        let inputs = node.inputs.iter().map(|(port, from)| (port.clone(), entities[*from])).collect();
        let wiring = NodeWiring { inputs, bindings: node.bindings.clone(), bypass: node.bypass };
        let mut entity: EntityWorldMut = world.entity_mut(entities[index]);
        if before.as_ref().is_none_or(|(_, before, _)| before.node != node.node) {
            inserts[index](&mut entity, &node.node);
        }
        if before.is_none_or(|(.., before)| before != wiring) {
            entity.insert(wiring.clone());
        }
        let origin = NodeOrigin { index, ends_chain: node.ends_chain.clone(), places: node.places.clone() };
        if entity.get::<NodeOrigin>() != Some(&origin) {
            entity.insert(origin);
        }
        known.insert(node.name.clone(), (entities[index], node, wiring));
    }
    if live.plan.is_none() || live.params != graph.params || live.file != graph.file {
        (live.params, live.file) = (graph.params.clone(), graph.file.clone());
        world.entity_mut(graph_entity).insert(NeedsPlan);
    }
    Ok(())
}

/// On a graph entity whose parameters have changed.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) struct NeedsPlan;
