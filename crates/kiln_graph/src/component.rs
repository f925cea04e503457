//! Nodes as components.

use std::any::TypeId;

use bevy_ecs::component::Component;
use bevy_ecs::reflect::{ReflectComponent, ReflectComponentFns};
use bevy_ecs::world::{EntityRef, EntityWorldMut};
use bevy_reflect::{PartialReflect, Reflect, TypeRegistry};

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
                add_reflection(types, TypeId::of::<T>(), reflection::<T>());
            },
            insert: |entity: &mut EntityWorldMut, node: &AnyNode| {
                if let Some(node) = node.get::<T>() {
                    insert(entity, node.clone());
                }
            },
            read: |entity: EntityRef, revision: u128| Some(AnyNode::at_revision(entity.get::<T>()?.clone(), revision)),
        }
    }
}

/// Bevy's reflection of a component, with shorter functions to add and remove one. Bevy's each have a copy of the code
/// that moves an entity between tables, which for all nodes comes to megabytes. A node holds no entities to map.
fn reflection<T: KilnNode + Component>() -> ReflectComponentFns {
    ReflectComponentFns {
        insert: |entity, fields, _| insert_fields::<T>(entity, fields),
        apply_or_insert_mapped: |entity, fields, _, _, _| match entity.get::<T>().cloned() {
            Some(mut node) => {
                node.apply(fields);
                insert(entity, node);
            }
            None => insert_fields::<T>(entity, fields),
        },
        copy: |from, to, original, copy, _| {
            if let Some(node) = from.get::<T>(original) {
                insert(&mut to.entity_mut(copy), node.clone());
            }
        },
        remove: |entity| remove(entity, TypeId::of::<T>()),
        take: |entity| {
            let node: Box<dyn Reflect> = Reflect::into_reflect(Box::new(entity.get::<T>()?.clone()));
            remove(entity, TypeId::of::<T>());
            Some(node)
        },
        ..ReflectComponentFns::new::<T>()
    }
}

#[inline(never)]
fn add_reflection(types: &mut TypeRegistry, node: TypeId, reflection: ReflectComponentFns) {
    if let Some(registration) = types.get_mut(node) {
        registration.insert(ReflectComponent::new(reflection));
    }
}

#[inline(never)]
fn insert<T: Component>(entity: &mut EntityWorldMut, node: T) {
    entity.insert(node);
}

#[inline(never)]
fn insert_fields<T: KilnNode + Component>(entity: &mut EntityWorldMut, fields: &dyn PartialReflect) {
    let complete = || {
        let mut node = T::default();
        node.apply(fields);
        node
    };
    insert(entity, T::from_reflect(fields).unwrap_or_else(complete));
}

#[inline(never)]
fn remove(entity: &mut EntityWorldMut, node: TypeId) {
    if let Some(id) = entity.world().components().get_id(node) {
        entity.remove_by_id(id);
    }
}
