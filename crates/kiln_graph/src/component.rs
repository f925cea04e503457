//! Nodes as components.

use bevy_ecs::component::Component;
use bevy_ecs::reflect::ReflectComponent;
use bevy_ecs::world::{EntityRef, EntityWorldMut};
use bevy_reflect::TypeRegistry;

use crate::node::{AnyNode, KilnNode, NodeKind};

/// All that is compiled once for each type of node. What can be done without the type stays out of here, since there
/// are so many.
#[derive(Clone, Copy)]
pub struct NodeType {
    pub kind: fn() -> NodeKind,
    /// Makes it known to reflection, as a component.
    pub register: fn(&mut TypeRegistry),
    pub insert: fn(&mut EntityWorldMut, &AnyNode),
    /// The component as a node of some revision.
    pub read: fn(EntityRef, u128) -> Option<AnyNode>,
}

impl NodeType {
    pub const fn of<T: KilnNode + Component>() -> Self {
        Self {
            kind: NodeKind::of::<T>,
            register: |types: &mut TypeRegistry| {
                types.register::<T>();
                types.register_type_data::<T, ReflectComponent>();
            },
            insert: |entity: &mut EntityWorldMut, node: &AnyNode| {
                if let Some(node) = node.get::<T>() {
                    entity.insert(node.clone());
                }
            },
            read: |entity: EntityRef, revision: u128| Some(AnyNode::at_revision(entity.get::<T>()?.clone(), revision)),
        }
    }
}
