//! The parts of an instance, and the way from one result's to the next's.

use std::sync::Arc;

use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::relationship::RelationshipTarget;
use bevy::prelude::*;

use super::look::Look;
use super::{inherit, look};
use crate::runtime::components::{Allowance, ProceduralPart};
use crate::runtime::convert::BakedOutput;
use crate::runtime::schedule::Evaluated;

/// The entities that are spawned or despawned between two looks at the clock.
const BATCH: usize = 32;

/// On an instance: its child entities.
#[derive(Component, Default)]
pub(super) struct Parts {
    pub groups: Vec<Group>,
    /// What those show, once they show anything.
    pub shown: Option<Vec<BakedOutput>>,
    /// The groups of the next result, while its missing parts are spawned.
    pub next: Option<Vec<NextGroup>>,
    /// Hidden parts that are still to be despawned.
    pub spare: Vec<Entity>,
    /// The labels of the game's materials that it has been warned about.
    #[cfg(feature = "render")]
    pub warned: Vec<String>,
}

/// The parts that show one mesh. An entity in it may since have been despawned or detached.
pub(super) struct Group {
    pub part: ProceduralPart,
    /// `None` for the parts that a clone has brought along.
    pub look: Option<Look>,
    pub entities: Vec<Entity>,
}

pub(super) struct NextGroup {
    pub look: Look,
    transforms: Arc<[Transform]>,
    /// The group whose parts it takes over.
    heir_of: Option<usize>,
    /// The parts that it has so far.
    entities: Vec<Entity>,
}

/// Whether an entity is still one of an instance's parts.
pub(super) fn is_owned(world: &World, part: Entity, owner: Entity) -> bool {
    world.get_entity(part).is_ok_and(|part| part.get() == Some(&ChildOf(owner)) && part.contains::<ProceduralPart>())
}

impl Parts {
    /// Every entity that is or was a part.
    pub fn entities(&self) -> impl Iterator<Item = Entity> + '_ {
        let coming = self.next.iter().flatten().flat_map(|group: &NextGroup| &group.entities);
        self.groups.iter().flat_map(|group: &Group| &group.entities).chain(coming).chain(&self.spare).copied()
    }

    /// Lays out the groups of a result, and decides which of the present ones each takes over.
    pub fn begin(&mut self, world: &mut World, owner: Entity, result: &Evaluated) {
        let parts = result.outputs.iter().flat_map(|baked| baked.parts().iter().map(move |part| (baked, part)));
        let group = |(baked, part)| NextGroup {
            look: Look::new(world, owner, baked, part, &result.procedural, &self.groups),
            transforms: part.transforms.clone(),
            heir_of: None,
            entities: Vec::new(),
        };
        let mut next: Vec<NextGroup> = parts.map(group).collect();
        match_roles(&self.groups, &mut next);
        self.next = Some(next);
    }

    /// Finds or spawns parts until the allowance is over, and returns whether the next result has all of them.
    pub fn prepare(&mut self, world: &mut World, owner: Entity, allowance: &Allowance) -> bool {
        let (mut spawned, mut is_done): (Vec<Entity>, bool) = (Vec::new(), true);
        'groups: for next in self.next.iter_mut().flatten() {
            let old: &[Entity] = next.heir_of.map_or(&[], |group: usize| &self.groups[group].entities);
            for index in next.entities.len()..next.transforms.len() {
                if let Some(&kept) = old.get(index).filter(|&&part| is_owned(world, part, owner)) {
                    next.entities.push(kept);
                    continue;
                }
                let must_pause: bool =
                    !spawned.is_empty() && spawned.len().is_multiple_of(BATCH) && allowance.is_over();
                if must_pause || world.get_entity(owner).is_err() {
                    is_done = false;
                    break 'groups;
                }
                next.entities.push(next.look.spawn(world, owner, index, next.transforms[index]));
                spawned.extend(next.entities.last());
            }
        }
        inherit::pass_on(world, owner, &spawned);
        is_done
    }

    /// Shows the next result, and returns whether that took new entities.
    pub fn commit(&mut self, world: &mut World, owner: Entity) -> bool {
        let lost: Vec<Entity> = self.entities().filter(|&part| !is_owned(world, part, owner)).collect();
        lost.into_iter().for_each(|part: Entity| look::let_go(world, part));
        let mut old: Vec<Group> = std::mem::take(&mut self.groups);
        let mut has_new: bool = false;
        for NextGroup { look, transforms, heir_of, mut entities } in self.next.take().into_iter().flatten() {
            let before: Option<&mut Group> = heir_of.map(|group: usize| &mut old[group]);
            let is_same: bool = before.as_ref().is_some_and(|before| before.look.as_ref() == Some(&look));
            before.into_iter().for_each(|own| _ = own.entities.drain(..entities.len().min(own.entities.len())));
            for (index, (part, &transform)) in entities.iter_mut().zip(&*transforms).enumerate() {
                if !is_owned(world, *part, owner) && world.get_entity(owner).is_ok() {
                    *part = look.spawn(world, owner, index, transform);
                    inherit::pass_on(world, owner, &[*part]);
                }
                let Ok(mut entity) = world.get_entity_mut(*part) else { continue };
                has_new |= entity.get::<ProceduralPart>().is_some_and(|part: &ProceduralPart| !part.is_shown);
                look::set_shown(&mut entity, true);
                entity.get_mut::<Transform>().map(|mut own: Mut<Transform>| own.set_if_neq(transform));
                if !is_same {
                    look.put_on(&mut entity, index);
                }
            }
            self.groups.push(Group { part: look.part.clone(), look: Some(look), entities });
        }
        self.spare
            .extend(old.into_iter().flat_map(|group| group.entities).filter(|&part| is_owned(world, part, owner)));
        self.spare.iter().for_each(|&part| look::set_shown(&mut world.entity_mut(part), false));
        move_to_end(world, owner, &mut self.spare);
        has_new
    }

    /// Despawns spare parts until the allowance is over, and returns whether none is left.
    pub fn retire(&mut self, world: &mut World, allowance: &Allowance) -> bool {
        while !self.spare.is_empty() {
            let batch = self.spare.drain(self.spare.len().saturating_sub(BATCH)..).rev();
            batch.for_each(|part: Entity| _ = world.try_despawn(part));
            if allowance.is_over() {
                break;
            }
        }
        self.spare.is_empty()
    }
}

/// Puts some children last among their siblings, and in that order. Bevy looks for a despawned child from the end.
pub(super) fn move_to_end(world: &mut World, owner: Entity, parts: &mut Vec<Entity>) {
    if let Some(mut children) = world.get_mut::<Children>(owner).filter(|_| parts.len() > BATCH) {
        let leaving: EntityHashSet = parts.drain(..).collect();
        let children: &mut Vec<Entity> = children.collection_mut_risky();
        parts.extend(children.extract_if(.., |child: &mut Entity| leaving.contains(child)));
        children.extend(&*parts);
    }
}

/// Gives each new group an old one of the same role, if it can be told which.
///
/// Within a role, groups are known by their mesh and material, then by either. Those that have changed
/// in both keep their order, unless some have come or gone.
fn match_roles(old: &[Group], next: &mut [NextGroup]) {
    let same_surface = |old: &Group, new: &Look| old.part.surface == new.part.surface;
    let same_mesh = |old: &Group, new: &Look| old.look.as_ref().is_some_and(|look: &Look| look.mesh == new.mesh);
    let mut is_taken: Vec<bool> = vec![false; old.len()];
    for pass in 0..4 {
        for index in (0..next.len()).filter(|&index| next[index].heir_of.is_none()).collect::<Vec<usize>>() {
            let look: &Look = &next[index].look;
            let mut free = (0..old.len()).filter(|&group| !is_taken[group] && old[group].part.has_role_of(&look.part));
            let rivals = next.iter().filter(|other| other.heir_of.is_none() && other.look.part.has_role_of(&look.part));
            let found: Option<usize> = match pass {
                0 => free.find(|&group| same_surface(&old[group], look) && same_mesh(&old[group], look)),
                1 => free.find(|&group| same_surface(&old[group], look)),
                2 => free.find(|&group| same_mesh(&old[group], look)),
                _ => free.clone().next().filter(|_| free.count() == rivals.count()),
            };
            found.into_iter().for_each(|group: usize| is_taken[group] = true);
            next[index].heir_of = found;
        }
    }
}
