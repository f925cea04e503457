//! Finding a node's entity by name.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::components::{GraphNodes, InstanceOf, NodeOrigin};

/// Finds the node entities behind a [`Procedural`](crate::Procedural) entity.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_kiln::{nodes, prelude::*};
/// fn swell(rock: Single<Entity, With<Procedural>>, lookup: NodeLookup, mut spheres: Query<&mut nodes::Sphere>) {
///     if let Some(mut sphere) = lookup.find(*rock, "core").and_then(|node| spheres.get_mut(node).ok()) {
///         sphere.radius += 0.01;
///     }
/// }
/// ```
#[derive(SystemParam)]
pub struct NodeLookup<'w, 's> {
    instances: Query<'w, 's, &'static InstanceOf>,
    graphs: Query<'w, 's, &'static GraphNodes>,
    names: Query<'w, 's, (&'static Name, Option<&'static NodeOrigin>)>,
}

impl NodeLookup<'_, '_> {
    /// The nodes of an instance's graph; none until it has loaded.
    pub fn nodes(&self, instance: Entity) -> impl Iterator<Item = Entity> + '_ {
        let graph = self.instances.get(instance).and_then(|link| self.graphs.get(link.0));
        graph.into_iter().flat_map(|nodes| nodes.iter())
    }

    /// The node of this name, or the last node of the chain of this name.
    ///
    /// A node with no name of its own is called after its chain and type: `rock.Sphere`, and
    /// `rock.Sphere2` for a second one.
    pub fn find(&self, instance: Entity, name: &str) -> Option<Entity> {
        self.nodes(instance).find(|&node| {
            self.names.get(node).is_ok_and(|(own, origin)| {
                own.as_str() == name || origin.is_some_and(|origin| origin.ends_chain.as_deref() == Some(name))
            })
        })
    }
}
