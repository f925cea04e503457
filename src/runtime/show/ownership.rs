//! Parts that the game clones, saves, detaches or despawns.

use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::relationship::RelationshipTarget;
use bevy::prelude::*;

use super::look::let_go;
use super::parts;
use super::parts::{Group, Parts, is_owned};
use crate::runtime::components::{
    Generated, LiveGraph, NodeWiring, Procedural, ProceduralOutput, ProceduralPart, ProceduralStatus, Scaffold,
};

/// A marker with nothing behind it has come from a saved world.
type Saved = (
    With<Generated>,
    Without<ProceduralPart>,
    Without<NodeWiring>,
    Without<LiveGraph>,
    Without<Scaffold>,
    Allow<Disabled>,
);

/// Cloning copies a part's components, but not its marker.
type Cloned = (Without<Generated>, Allow<Disabled>);

/// Gives a cloned instance the parts that were cloned with it, and clears away what a saved world has brought.
pub(super) fn adopt_copies(
    world: &mut World,
    saved: &mut QueryState<Entity, Saved>,
    cloned: &mut QueryState<(Entity, &ProceduralPart, Option<&ChildOf>), Cloned>,
) {
    // Last first, which is how Bevy finds them soonest among their siblings.
    let strays: Vec<Entity> = saved.iter(world).collect();
    strays.into_iter().rev().for_each(|stray: Entity| _ = world.try_despawn(stray));

    let mut families: EntityHashMap<Vec<Group>> = EntityHashMap::new();
    let mut others: Vec<Entity> = Vec::new();
    for (entity, part, parent) in cloned.iter(world) {
        let is_new =
            |parent: &Entity| world.get::<Procedural>(*parent).is_some() && world.get::<Parts>(*parent).is_none();
        let Some(owner) = parent.map(ChildOf::parent).filter(|parent| part.is_shown && is_new(parent)) else {
            others.push(entity);
            continue;
        };
        let groups: &mut Vec<Group> = families.entry(owner).or_default();
        match groups.iter_mut().find(|group| part.is_copy && group.part == *part) {
            Some(group) => group.entities.push(entity),
            None => groups.push(Group { part: part.clone(), look: None, entities: vec![entity] }),
        }
    }
    others.into_iter().for_each(|entity: Entity| let_go(world, entity));
    for (owner, groups) in families {
        groups.iter().flat_map(|group| &group.entities).for_each(|&part| _ = world.entity_mut(part).insert(Generated));
        world.entity_mut(owner).insert(Parts { groups, ..default() });
    }
}

/// Forgets the parts that are no longer children of their instance. The next result has new ones in their place.
pub(super) fn release_detached(
    mut commands: Commands,
    changed: Query<(Entity, &Parts), (Changed<Children>, Allow<Disabled>)>,
    (all, mut childless): (Query<(Entity, &Parts), Allow<Disabled>>, RemovedComponents<Children>),
    parents: Query<&ChildOf, (With<ProceduralPart>, Allow<Disabled>)>,
) {
    // While parts come or go by the thousand, the plugin's own changes would have them all checked in every frame.
    let is_calm = |(_, parts): &(Entity, &Parts)| parts.next.is_none() && parts.spare.is_empty();
    for (owner, parts) in changed.iter().chain(all.iter_many(childless.read()).matched()).filter(is_calm) {
        let is_lost = |&part: &Entity| part != Entity::PLACEHOLDER && parents.get(part).ok() != Some(&ChildOf(owner));
        if parts.entities().any(|part: Entity| is_lost(&part)) {
            commands.queue(move |world: &mut World| forget_lost(world, owner));
        }
    }
}

fn forget_lost(world: &mut World, owner: Entity) {
    let known = world.get::<Parts>(owner).into_iter().flat_map(Parts::entities);
    let lost: EntityHashSet =
        known.filter(|&part| part != Entity::PLACEHOLDER && !is_owned(world, part, owner)).collect();
    let Some(mut parts) = world.get_mut::<Parts>(owner).filter(|_| !lost.is_empty()) else { return };
    // The others keep their places, since each stands for one copy.
    let places = parts.groups.iter_mut().flat_map(|group: &mut Group| &mut group.entities);
    places.filter(|part| lost.contains(*part)).for_each(|part: &mut Entity| *part = Entity::PLACEHOLDER);
    parts.spare.retain(|part: &Entity| !lost.contains(part));
    if let Some(mut output) = world.get_mut::<ProceduralOutput>(owner) {
        output.parts.retain(|part: &Entity| !lost.contains(part));
    }
    lost.into_iter().for_each(|part: Entity| let_go(world, part));
}

/// Drops the children that a saved world names but has not brought, which are the parts that it left out.
pub(super) fn drop_missing_children(world: &mut World, owner: Entity) {
    let children = world.get::<Children>(owner).into_iter().flat_map(|children: &Children| children.iter());
    let (present, missing): (Vec<Entity>, Vec<Entity>) = children.partition(|&child| world.get_entity(child).is_ok());
    if let Some(mut children) = world.get_mut::<Children>(owner).filter(|_| !missing.is_empty()) {
        *children.collection_mut_risky() = present;
    }
}

/// A clone gets joints and clouds of its own, so those that were cloned with it go.
pub(super) fn dismiss_clone(added: On<Add<Scaffold>>, cloned: Query<(), Cloned>, mut commands: Commands) {
    if cloned.contains(added.entity) {
        commands.entity(added.entity).try_despawn();
    }
}

/// Takes away the parts and the output, when the `Procedural` goes.
pub(super) fn dismiss_all(
    removed: On<Remove<Procedural>>,
    owners: Query<&Parts, Allow<Disabled>>,
    mut commands: Commands,
) {
    let owner: Entity = removed.entity;
    let all: Vec<Entity> = owners.get(owner).into_iter().flat_map(Parts::entities).collect();
    commands.queue(move |world: &mut World| dismiss(world, owner, all));
    commands.entity(owner).try_remove::<(Parts, ProceduralOutput, ProceduralStatus)>();
}

pub(super) fn dismiss(world: &mut World, owner: Entity, all: Vec<Entity>) {
    let (mut owned, lost): (Vec<Entity>, Vec<Entity>) = all.into_iter().partition(|&part| is_owned(world, part, owner));
    lost.into_iter().for_each(|part: Entity| let_go(world, part));
    parts::move_to_end(world, owner, &mut owned);
    owned.into_iter().rev().for_each(|part: Entity| _ = world.try_despawn(part));
}
