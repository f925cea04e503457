//! Announcing types of node and volume to the loader and to the ECS.

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use bevy::prelude::*;

use crate::graph::{AnyNode, Registry};
use crate::nodes::{self, NodeVisitor};
use crate::runtime::components::ReflectVolume;
use crate::select::Volume;
use crate::select::volumes::{self, VolumeVisitor};
use crate::{KilnNode, Limits};

/// Adds a game's own nodes and selection volumes.
pub trait KilnAppExt {
    /// Makes a node usable in files, in code and as a component. Call it before files that use the
    /// node start loading. It replaces any node of the same name.
    fn register_node<T: KilnNode + Component>(&mut self) -> &mut Self;

    /// Makes a selection volume usable in files. It replaces any volume of the same name.
    fn register_volume<T: Volume>(&mut self) -> &mut Self;
}

impl KilnAppExt for App {
    fn register_node<T: KilnNode + Component>(&mut self) -> &mut Self {
        register_built_in(self);
        self.node::<T>();
        self
    }

    fn register_volume<T: Volume>(&mut self) -> &mut Self {
        register_built_in(self);
        self.volume::<T>();
        self
    }
}

/// Registers the built-in types, unless that is done. They come first, so a game's replace them.
pub(super) fn register_built_in(app: &mut App) {
    if !app.world().contains_resource::<SharedRegistry>() {
        app.init_resource::<SharedRegistry>().init_resource::<NodeComponents>();
        nodes::visit_built_in(app);
        volumes::visit_built_in(app);
    }
}

/// The built-in nodes and volumes, without an `App`.
#[cfg(any(feature = "cli", all(test, feature = "editor")))]
pub(crate) fn built_in_registry() -> Registry {
    let mut app = App::new();
    register_built_in(&mut app);
    std::mem::take(&mut app.world().resource::<SharedRegistry>().write().0)
}

impl NodeVisitor for App {
    fn node<T: KilnNode + Component>(&mut self) {
        self.register_type::<T>().register_type_data::<T, ReflectComponent>();
        let world: &mut World = self.world_mut();
        world.resource::<SharedRegistry>().write().0.add_node::<T>();
        let mut changed: QueryState<Entity, Changed<T>> = world.query_filtered();
        let component = NodeComponent {
            insert: |entity: &mut EntityWorldMut, node: &AnyNode| {
                if let Some(node) = node.get::<T>() {
                    entity.insert(node.clone());
                }
            },
            read: |entity: EntityRef| {
                let node: Ref<T> = entity.get_ref()?;
                let revision: u128 = u128::from(entity.id().to_bits()) << 64 | u128::from(node.last_changed().get());
                Some(AnyNode::at_revision(T::clone(&node), revision))
            },
            find_edited: Box::new(move |world: &World, found: &mut Vec<Entity>| {
                found.extend(changed.iter(world).chain(world.removed::<T>()));
            }),
        };
        world.resource_mut::<NodeComponents>().0.insert(TypeId::of::<T>(), component);
    }
}

impl VolumeVisitor for App {
    fn volume<T: Volume>(&mut self) {
        self.register_type::<T>().register_type_data::<T, ReflectVolume>();
        self.world().resource::<SharedRegistry>().write().0.add_volume::<T>();
    }
}

/// What the asset loaders need from the main world.
#[derive(Resource, Clone, Default)]
pub(crate) struct SharedRegistry(Arc<RwLock<(Registry, Limits)>>);

impl SharedRegistry {
    pub fn read(&self) -> RwLockReadGuard<'_, (Registry, Limits)> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn limits(&self) -> Limits {
        self.read().1
    }

    pub fn set_limits(&self, limits: Limits) {
        self.write().1 = limits;
    }

    fn write(&self) -> RwLockWriteGuard<'_, (Registry, Limits)> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}

/// How to handle each type of node as a component.
#[derive(Resource, Default)]
pub(in crate::runtime) struct NodeComponents(pub HashMap<TypeId, NodeComponent>);

pub(in crate::runtime) struct NodeComponent {
    pub insert: fn(&mut EntityWorldMut, &AnyNode),
    pub read: fn(EntityRef) -> Option<AnyNode>,
    /// Appends the entities whose component was changed or removed.
    pub find_edited: Box<dyn FnMut(&World, &mut Vec<Entity>) + Send + Sync>,
}

impl NodeComponents {
    /// The node on an entity, whatever its type.
    pub fn read(&self, world: &World, entity: EntityRef) -> Option<AnyNode> {
        let types = entity.archetype().components().iter().filter_map(|&id| world.components().get_info(id)?.type_id());
        types.filter_map(|id: TypeId| self.0.get(&id)).find_map(|component| (component.read)(entity))
    }
}
