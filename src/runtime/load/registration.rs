//! Announcing types of node and volume to the loader and to the ECS.

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use bevy::ecs::archetype::{Archetype, ArchetypeId};
use bevy::ecs::component::ComponentId;
use bevy::prelude::*;
use kiln_graph::{AnyNode, NodeType, Registry};
use kiln_model::select::{Volume, VolumeType};
use kiln_nodes::registration::{built_in_registry, node_types};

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
        let node = NodeType::of::<T>();
        self.world().resource::<SharedRegistry>().write().0.add_node(&node);
        add_component(self.world_mut(), node);
        self
    }

    fn register_volume<T: Volume>(&mut self) -> &mut Self {
        register_built_in(self);
        let volume = VolumeType::of::<T>();
        self.world().resource::<SharedRegistry>().write().0.add_volume(&volume);
        (volume.register)(&mut self.world().resource::<AppTypeRegistry>().write());
        self
    }
}

/// Registers the built-in types, unless that is done. They come first, so a game's replace them.
pub(super) fn register_built_in(app: &mut App) {
    let world: &mut World = app.world_mut();
    if world.contains_resource::<SharedRegistry>() {
        return;
    }
    let registry: Registry = built_in_registry();
    registry.volumes.values().for_each(|volume| (volume.register)(&mut world.resource::<AppTypeRegistry>().write()));
    world.insert_resource(SharedRegistry(Arc::new(RwLock::new((registry, Limits::default())))));
    world.init_resource::<NodeComponents>();
    node_types().for_each(|&node: &NodeType| add_component(world, node));
}

fn add_component(world: &mut World, node: NodeType) {
    (node.register)(&mut world.resource::<AppTypeRegistry>().write());
    world.resource_mut::<NodeComponents>().0.insert((node.kind)().info.type_id(), node);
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
pub(in crate::runtime) struct NodeComponents(pub HashMap<TypeId, NodeType>);

impl NodeComponents {
    /// Which of an archetype's components is a node.
    fn among(&self, world: &World, archetype: &Archetype) -> Option<(ComponentId, &NodeType)> {
        let as_node = |&id: &ComponentId| Some((id, self.0.get(&world.components().get_info(id)?.type_id()?)?));
        archetype.components().iter().find_map(as_node)
    }

    /// The node on an entity, whatever its type.
    pub fn read(&self, world: &World, entity: EntityRef) -> Option<AnyNode> {
        let (id, node) = self.among(world, entity.archetype())?;
        let changed: u32 = entity.get_change_ticks_by_id(id)?.changed.get();
        (node.read)(entity, u128::from(entity.id().to_bits()) << 64 | u128::from(changed))
    }

    /// Those of some entities whose node has changed since the running system last ran, and all that have lost one.
    ///
    /// It reads the ticks by the components' ids. A query for each type of node would add megabytes to a game.
    pub fn edited<'w>(&self, world: &'w World, entities: impl Iterator<Item = EntityRef<'w>>) -> Vec<Entity> {
        let (last_run, now) = (world.last_change_tick(), world.read_change_tick());
        let mut known: (ArchetypeId, Option<ComponentId>) = (ArchetypeId::EMPTY, None);
        let is_changed = |entity: &EntityRef| {
            // A query gives the entities of one archetype in a row.
            if known.0 != entity.archetype().id() {
                known = (entity.archetype().id(), self.among(world, entity.archetype()).map(|(id, _)| id));
            }
            known
                .1
                .and_then(|id| entity.get_change_ticks_by_id(id))
                .is_some_and(|ticks| ticks.is_changed(last_run, now))
        };
        let ids = self.0.keys().filter_map(|&type_id: &TypeId| world.components().get_id(type_id));
        let removed = ids.flat_map(|id: ComponentId| world.removed_with_id(id));
        entities.filter(is_changed).map(|entity: EntityRef| entity.id()).chain(removed).collect()
    }
}
