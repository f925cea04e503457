//! Making a plan of a graph's node entities whenever they change.

use std::sync::Arc;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use kiln_graph::{AnyNode, Plan, Wired};

use super::entities::NeedsPlan;
use crate::runtime::components::{
    GraphNodes, LiveGraph, LivePlan, NodeOf, NodeOrigin, NodeWiring, mark_instances_stale,
};
use crate::runtime::load::NodeComponents;

type Rewired = (With<NodeOf>, Or<(Changed<NodeWiring>, Changed<Name>, Changed<NodeOrigin>)>);
type Restructured = Or<(Changed<GraphNodes>, With<NeedsPlan>)>;

/// Makes a new plan for each graph in which anything changed, and marks its instances stale.
pub(super) fn replan_edited_graphs(
    world: &mut World,
    members: &mut QueryState<EntityRef, With<NodeOf>>,
    rewired: &mut QueryState<Entity, Rewired>,
    restructured: &mut QueryState<Entity, Restructured>,
) {
    let mut nodes: Vec<Entity> = world.resource::<NodeComponents>().edited(world, members.iter(world));
    nodes.extend(rewired.iter(world));
    let owners = nodes.iter().filter_map(|&node| Some(world.get::<NodeOf>(node)?.0));
    let mut graphs: Vec<Entity> = owners.chain(restructured.iter(world)).chain(world.removed::<GraphNodes>()).collect();
    graphs.sort_unstable();
    graphs.dedup();
    for graph in graphs {
        let plan: Option<Arc<LivePlan>> = plan_of(world, graph, world.resource()).map(Arc::new);
        if let Some(mut live) = world.get_mut::<LiveGraph>(graph) {
            live.plan = plan;
            world.entity_mut(graph).remove::<NeedsPlan>();
            mark_instances_stale(world, graph);
        }
    }
}

fn plan_of(world: &World, graph: Entity, components: &NodeComponents) -> Option<LivePlan> {
    let live: &LiveGraph = world.get(graph)?;
    let members =
        world.get::<GraphNodes>(graph).into_iter().flat_map(|nodes| nodes.iter()).map(|node| world.entity(node));
    let mut nodes: Vec<(EntityRef, AnyNode)> =
        members.filter_map(|node| Some((node, components.read(world, node)?))).collect();
    nodes.sort_by_key(|(entity, _)| entity.get::<NodeOrigin>().map_or(usize::MAX, |origin| origin.index));

    let entities: Vec<Entity> = nodes.iter().map(|(entity, _)| entity.id()).collect();
    let indices: EntityHashMap<usize> = entities.iter().copied().zip(0..).collect();
    let wire = |(entity, node): (EntityRef, AnyNode)| {
        let NodeWiring { inputs, bindings, bypass } = entity.get().cloned().unwrap_or_default();
        let origin: Option<&NodeOrigin> = entity.get();
        Wired {
            name: entity.get::<Name>().map_or(node.kind().name, Name::as_str).to_owned(),
            ends_chain: origin.and_then(|origin| origin.ends_chain.clone()),
            node,
            inputs: inputs.into_iter().filter_map(|(port, from)| Some((port, *indices.get(&from)?))).collect(),
            bindings,
            bypass,
            places: origin.map(|origin| origin.places.clone()).unwrap_or_default(),
        }
    };
    let plan = Plan::new(live.file.clone(), live.params.clone(), nodes.into_iter().map(wire).collect());
    Some(LivePlan { plan, entities })
}
