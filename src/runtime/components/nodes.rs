//! Graphs and nodes as entities.

use std::sync::Arc;
use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use kiln_graph::{Places, Plan, Report};

use super::{Generated, InlineGraph};
use crate::{Graph, GraphError, NodeError, Param};

/// On a [`Procedural`](crate::Procedural) entity: the entity of its graph, which has the
/// [`GraphNodes`]. The plugin inserts it.
#[derive(Component, Debug)]
#[relationship(relationship_target = GraphInstances)]
pub struct InstanceOf(pub Entity);

/// On a graph's entity: the entities that show it. The graph's entity goes when the last one does.
#[derive(Component, Debug)]
#[relationship_target(relationship = InstanceOf)]
pub struct GraphInstances(bevy::ecs::entity::EntityIndexSet);

/// On the entity of a graph that is in use.
#[derive(Component, Default)]
pub(in crate::runtime) struct LiveGraph {
    pub asset: Handle<Graph>,
    /// The asset itself if it has no path, for its instances to take into a saved world.
    pub copy: Option<InlineGraph>,
    pub file: Option<Arc<str>>,
    pub params: Vec<Param>,
    /// `None` until the asset has loaded.
    pub plan: Option<Arc<LivePlan>>,
    /// Why the asset's latest version could not be used.
    pub error: Option<GraphError>,
}

/// On a node's entity: the entity of its graph.
///
/// A node's entity also has its type's component, such as [`nodes::Sphere`](crate::nodes::Sphere),
/// and a `Name`. Editing any of them affects every instance of the graph. To add a node at runtime,
/// spawn its component with this one, and link it in through [`NodeWiring`].
#[derive(Component, Debug)]
#[relationship(relationship_target = GraphNodes)]
#[require(NodeWiring, NodeStatus, Generated)]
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
    ended: Option<Instant>,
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

    #[cfg(feature = "cli")]
    pub(crate) fn ended(&self) -> Option<Instant> {
        self.ended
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
    pub(in crate::runtime) fn record(
        &mut self,
        instance: Entity,
        report: Report,
        describe: impl Fn(NodeError) -> String,
    ) {
        if let Some(duration) = report.ran {
            (self.runs, self.last_run, self.ended) = (self.runs + 1, duration, report.ended);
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

    pub(in crate::runtime) fn forget(&mut self, instance: Entity) {
        self.errors.retain(|&(failed, _)| failed != instance);
    }
}

/// Where a node stands in its asset.
#[derive(Component, Clone, Debug, PartialEq)]
pub(in crate::runtime) struct NodeOrigin {
    pub index: usize,
    pub ends_chain: Option<String>,
    pub places: Places,
}

/// A plan, with the entity of each of its nodes.
pub(in crate::runtime) struct LivePlan {
    pub plan: Plan,
    pub entities: Vec<Entity>,
}
