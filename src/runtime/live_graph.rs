//! The entity of each graph in use, and how it follows its asset.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use bevy::asset::{AssetLoadError, AssetLoadFailedEvent, LoadState};
use bevy::prelude::*;

use super::instance::enqueue;
use super::node_entity::{LivePlan, NodeOrigin};
use super::registration::NodeComponents;
use super::{NodeOf, NodeWiring};
use crate::graph::Wired;
use crate::{FileError, Graph, GraphError, NodeError, Param};

/// On a [`Procedural`](crate::Procedural) entity: the entity of its graph, which has the
/// [`GraphNodes`](crate::GraphNodes). The plugin inserts it.
#[derive(Component, Debug)]
#[relationship(relationship_target = GraphInstances)]
pub struct InstanceOf(pub Entity);

/// On a graph's entity: the entities that show it. The graph's entity goes when the last one does.
#[derive(Component, Debug)]
#[relationship_target(relationship = InstanceOf)]
pub struct GraphInstances(bevy::ecs::entity::EntityIndexSet);

/// The entity of each graph in use.
#[derive(Resource, Default)]
pub(super) struct LiveGraphs(HashMap<AssetId<Graph>, Entity>);

impl LiveGraphs {
    pub fn get(&self, handle: &Handle<Graph>) -> Option<Entity> {
        self.0.get(&handle.id()).copied()
    }

    pub fn entity_for(world: &mut World, handle: &Handle<Graph>) -> Entity {
        world.resource::<Self>().get(handle).filter(|&known| world.get_entity(known).is_ok()).unwrap_or_else(|| {
            let name = Name::new(handle.path().map_or("graph".to_owned(), ToString::to_string));
            let entity: Entity =
                world.spawn((name, LiveGraph { asset: handle.clone(), ..default() }, AwaitsAsset)).id();
            world.resource_mut::<Self>().0.insert(handle.id(), entity);
            entity
        })
    }
}

#[derive(Component, Default)]
pub(super) struct LiveGraph {
    pub asset: Handle<Graph>,
    pub file: Option<Arc<str>>,
    pub params: Vec<Param>,
    /// `None` until the asset has loaded.
    pub plan: Option<Arc<LivePlan>>,
    /// Why the asset's latest version could not be used.
    pub error: Option<GraphError>,
    /// Each node by name, as the asset last had it.
    nodes: HashMap<String, (Entity, Wired, NodeWiring)>,
}

/// On a graph entity whose asset has neither loaded nor failed.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) struct AwaitsAsset;

/// Applies loads, reloads and failures, and despawns the graphs that no instance uses.
pub(super) fn follow_assets(
    mut commands: Commands,
    (mut events, mut failures): (MessageReader<AssetEvent<Graph>>, MessageReader<AssetLoadFailedEvent<Graph>>),
    (assets, server): (Res<Assets<Graph>>, Res<AssetServer>),
    mut live: ResMut<LiveGraphs>,
    awaiting: Query<&LiveGraph, With<AwaitsAsset>>,
    unused: Query<(Entity, &LiveGraph), Without<GraphInstances>>,
) {
    for (entity, graph) in &unused {
        live.0.remove(&graph.asset.id());
        commands.entity(entity).despawn();
    }

    let loaded = events.read().filter_map(|event| match *event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(id),
        _ => None,
    });
    let waited_for = awaiting.iter().map(|graph| graph.asset.id());
    let mut seen: HashSet<AssetId<Graph>> = HashSet::new();
    for id in loaded.chain(failures.read().map(|failure| failure.id)).chain(waited_for).filter(|&id| seen.insert(id)) {
        let Some(&entity) = live.0.get(&id) else { continue };
        let graph: Option<Graph> = assets.get(id).cloned();
        let error: Option<GraphError> = match server.load_state(id) {
            LoadState::Failed(error) => Some(explain(&error, server.get_path(id).map(|path| path.to_string()))),
            _ => None,
        };
        if graph.is_some() || error.is_some() {
            commands.queue(move |world: &mut World| update(world, entity, graph, error));
        }
    }
}

fn explain(error: &AssetLoadError, path: Option<String>) -> GraphError {
    let own: Option<&GraphError> = match error {
        AssetLoadError::AssetLoaderError(error) => error.error().downcast_ref(),
        _ => None,
    };
    own.cloned().unwrap_or_else(|| FileError::new(path.unwrap_or_default(), super::loader::cause_of(error)).into())
}

/// Brings a graph's entity up to date with its asset. After a failed reload, that is the last good one.
fn update(world: &mut World, entity: Entity, graph: Option<Graph>, load_error: Option<GraphError>) {
    let Some(mut live) = world.get_mut::<LiveGraph>(entity).map(|mut live| std::mem::take(&mut *live)) else { return };
    let applied: Option<Result<(), GraphError>> = graph.map(|graph: Graph| {
        world.resource_scope(|world, components: Mut<NodeComponents>| {
            apply(world, entity, &mut live, &graph, &components)
        })
    });
    let error: Option<GraphError> = load_error.or(applied.and_then(Result::err));
    let error_changed: bool = std::mem::replace(&mut live.error, error) != live.error;
    world.entity_mut(entity).insert(live).remove::<AwaitsAsset>();
    if error_changed {
        mark_instances_stale(world, entity);
    }
}

pub(super) fn mark_instances_stale(world: &mut World, graph: Entity) {
    let instances: Vec<Entity> = world.get::<GraphInstances>(graph).map_or(Vec::new(), |all| all.iter().collect());
    instances.into_iter().for_each(|instance: Entity| enqueue(world, instance));
}

/// Writes to the node entities only what differs from the asset's previous version, so that a
/// game's edits to the other nodes stay.
fn apply(
    world: &mut World,
    graph_entity: Entity,
    live: &mut LiveGraph,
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

    let mut old = std::mem::take(&mut live.nodes);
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
        let origin = NodeOrigin { index, ends_chain: node.ends_chain.clone(), place: node.place };
        if entity.get::<NodeOrigin>() != Some(&origin) {
            entity.insert(origin);
        }
        live.nodes.insert(node.name.clone(), (entities[index], node, wiring));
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
