//! Nodes as entities, and the plans made from them.

use std::any::TypeId;
use std::sync::Arc;
use std::time::Duration;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::live_graph::{LiveGraph, NeedsPlan, mark_instances_stale};
use super::registration::NodeComponents;
use crate::graph::{AnyNode, Plan, Report, Wired};
use crate::{NodeError, Place};

/// On a node's entity: the entity of its graph.
///
/// A node's entity also has its type's component, such as [`nodes::Sphere`](crate::nodes::Sphere),
/// and a `Name`. Editing any of them affects every instance of the graph. To add a node at runtime,
/// spawn its component with this one, and link it in through [`NodeWiring`].
#[derive(Component, Debug)]
#[relationship(relationship_target = GraphNodes)]
#[require(NodeWiring, NodeStatus)]
pub struct NodeOf(pub Entity);

/// On a graph's entity: its nodes.
#[derive(Component, Debug)]
#[relationship_target(relationship = NodeOf, linked_spawn)]
pub struct GraphNodes(Vec<Entity>);

/// What feeds a node's ports and drives its fields.
#[derive(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NodeWiring {
    /// Pairs of a port's name and the node that feeds it.
    pub inputs: Vec<(String, Entity)>,
    /// Pairs of a field's path and the expression that drives it.
    pub bindings: Vec<(String, String)>,
    /// Whether the node hands on its first input unchanged.
    pub bypass: bool,
}

impl NodeWiring {
    /// Makes `from` the only node that feeds `port`.
    pub fn link(&mut self, port: &str, from: Entity) {
        self.inputs.retain(|(linked, _)| linked != port);
        self.inputs.push((port.to_owned(), from));
    }
}

/// How a node has fared, over all the instances of its graph.
#[derive(Component, Debug, Default)]
pub struct NodeStatus {
    runs: u64,
    last_run: Duration,
    /// The error of each instance that fails at this node.
    errors: Vec<(Entity, NodeError)>,
    warnings: Vec<String>,
}

impl NodeStatus {
    /// How often the node has run. A result taken from the cache does not count.
    pub fn runs(&self) -> u64 {
        self.runs
    }

    /// How long its last run took.
    pub fn last_run(&self) -> Duration {
        self.last_run
    }

    /// Why it fails, if it does for any instance.
    pub fn error(&self) -> Option<&NodeError> {
        self.errors.last().map(|(_, error)| error)
    }

    /// The warnings of its last run.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Notes what happened for an instance, and logs what is news.
    pub(super) fn record(&mut self, instance: Entity, report: Report, describe: impl Fn(NodeError) -> String) {
        if let Some(duration) = report.ran {
            (self.runs, self.last_run) = (self.runs + 1, duration);
            for warning in report.warnings.iter().filter(|warning| !self.warnings.contains(warning)) {
                warn!("{}", describe(NodeError::input(warning)));
            }
            self.warnings = report.warnings;
        }
        if let Some(error) = report.error.as_ref().filter(|&error| self.errors.iter().all(|(_, known)| known != error))
        {
            error!("{}", describe(error.clone()));
        }
        self.forget(instance);
        self.errors.extend(report.error.map(|error| (instance, error)));
    }

    pub(super) fn forget(&mut self, instance: Entity) {
        self.errors.retain(|&(failed, _)| failed != instance);
    }
}

/// Where a node stands in its asset.
#[derive(Component, Clone, Debug, PartialEq)]
pub(super) struct NodeOrigin {
    pub index: usize,
    pub ends_chain: Option<String>,
    pub place: Option<Place>,
}

/// A plan, with the entity of each of its nodes.
pub(super) struct LivePlan {
    pub plan: Plan,
    pub entities: Vec<Entity>,
}

type Rewired = (With<NodeOf>, Or<(Changed<NodeWiring>, Changed<Name>, Changed<NodeOrigin>)>);
type Restructured = Or<(Changed<GraphNodes>, With<NeedsPlan>)>;

/// Makes a new plan for each graph in which anything changed, and marks its instances stale.
pub(super) fn replan_edited_graphs(
    world: &mut World,
    rewired: &mut QueryState<Entity, Rewired>,
    restructured: &mut QueryState<Entity, Restructured>,
    mut present: Local<(usize, Vec<TypeId>)>,
) {
    // `resource_scope` would move the resource between archetypes, twice in every frame.
    let mut components: NodeComponents = std::mem::take(&mut *world.resource_mut());
    let mut nodes: Vec<Entity> = rewired.iter(world).collect();
    // Only the types of node that some entity has ever had are searched.
    let (archetypes, kinds) = &mut *present;
    if std::mem::replace(archetypes, world.archetypes().len()) != *archetypes {
        let used = components.0.iter().filter(|(_, own)| world.archetypes().component_index().contains_key(&own.id));
        *kinds = used.map(|(&kind, _)| kind).collect();
    }
    for kind in kinds.iter() {
        components.0.get_mut(kind).into_iter().for_each(|own| (own.find_edited)(world, &mut nodes));
    }
    let owners = nodes.iter().filter_map(|&node| Some(world.get::<NodeOf>(node)?.0));
    let mut graphs: Vec<Entity> = owners.chain(restructured.iter(world)).chain(world.removed::<GraphNodes>()).collect();
    graphs.sort_unstable();
    graphs.dedup();
    for graph in graphs {
        let plan: Option<Arc<LivePlan>> = plan_of(world, graph, &components).map(Arc::new);
        if let Some(mut live) = world.get_mut::<LiveGraph>(graph) {
            live.plan = plan;
            world.entity_mut(graph).remove::<NeedsPlan>();
            mark_instances_stale(world, graph);
        }
    }
    *world.resource_mut() = components;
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
            place: origin.and_then(|origin| origin.place),
        }
    };
    let plan = Plan::new(live.file.clone(), live.params.clone(), nodes.into_iter().map(wire).collect());
    Some(LivePlan { plan, entities })
}
