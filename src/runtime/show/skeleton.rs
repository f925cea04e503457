//! The entities of a character's joints. They outlast its results, so an edit does not interrupt an animation.

use std::sync::Arc;
use std::time::Duration;

use bevy::animation::AnimatedBy;
use bevy::camera::visibility::DynamicSkinnedMeshBounds;
use bevy::ecs::entity_disabling::Disabled;
use bevy::mesh::skinning::SkinnedMesh;
use bevy::prelude::*;
use kiln_core::base::words;
use kiln_core::geometry::{Joint, Skeleton};

use super::parts::{Group, Parts};
use crate::NodeError;
use crate::runtime::components::{Generated, Procedural, Scaffold, to_transform};
use crate::runtime::convert::{Animations, Character, targets};
use crate::runtime::schedule::Evaluated;

/// How long one animation takes to fade into the next.
const FADE: Duration = Duration::from_millis(250);

/// On a [`Procedural`] entity that was asked for its [skeleton](Procedural::with_skeleton), once it shows one.
#[derive(Component, Default)]
pub struct ProceduralSkeleton {
    /// Outputs that have one rig share one of these.
    all: Vec<Shown>,
}

struct Shown {
    skeleton: Arc<Skeleton>,
    /// The entity with the player, and the two under it that place the skeleton.
    roots: [Entity; 3],
    joints: Vec<Entity>,
    animations: Animations,
    /// The animation that was last asked for.
    asked: Option<String>,
}

impl ProceduralSkeleton {
    /// The entity with the `AnimationPlayer`, its `AnimationTransitions` and its `AnimationGraphHandle`.
    pub fn player(&self) -> Entity {
        self.all.first().map_or(Entity::PLACEHOLDER, |own: &Shown| own.roots[0])
    }

    /// The entity of the joint with this name in the file. Its children follow it, and take on any scale that the graph gives.
    pub fn joint(&self, name: &str) -> Option<Entity> {
        let mut all = self.all.iter().flat_map(|own: &Shown| own.skeleton.joints.iter().zip(&own.joints));
        all.find(|(joint, _)| joint.name == name).map(|(_, &entity)| entity)
    }

    /// The name of each joint.
    pub fn joint_names(&self) -> impl Iterator<Item = &str> {
        self.all.iter().flat_map(|own: &Shown| &own.skeleton.joints).map(|joint: &Joint| joint.name.as_str())
    }

    /// Each animation's name, its clip, and its node in the player's graph.
    pub fn animations(&self) -> impl Iterator<Item = (&str, &Handle<AnimationClip>, AnimationNodeIndex)> {
        self.all.iter().take(1).flat_map(Shown::animations)
    }
}

/// Gives the skinned parts of a result their joints, and plays the animation that is asked for.
pub(super) fn update(world: &mut World, owner: Entity, parts: &Parts, result: &Evaluated) {
    let Ok(mut entity) = world.get_entity_mut(owner) else { return };
    let mut old: Vec<Shown> =
        entity.get_mut::<ProceduralSkeleton>().map_or(Vec::new(), |mut own| std::mem::take(&mut own.all));
    let mut shown: Vec<(&Character, Shown)> = Vec::new();
    let characters = result.outputs.iter().flat_map(|baked| baked.parts()).map(|part| part.character.as_deref());
    for (Group { entities, .. }, character) in
        parts.groups.iter().zip(characters).filter_map(|(group, own)| Some((group, own?)))
    {
        let index: usize = shown.iter().position(|(known, _)| known.rig == character.rig).unwrap_or_else(|| {
            let kept: Option<usize> = old.iter().position(|own: &Shown| own.serves(world, character));
            shown.push((character, kept.map_or_else(|| Shown::spawn(world, owner, character), |at| old.remove(at))));
            shown.len() - 1
        });
        let (own, inverse_bindposes) = (&shown[index].1, character.inverse_binds.handle(world));
        let joints: Vec<Entity> =
            [own.roots[0]].into_iter().chain(character.joints.iter().map(|&at| own.joints[at])).collect();
        for &part in entities {
            let skin = SkinnedMesh { inverse_bindposes: inverse_bindposes.clone(), joints: joints.clone() };
            _ = world.get_entity_mut(part).map(|mut part| _ = part.insert((skin, DynamicSkinnedMeshBounds)));
        }
    }
    old.into_iter().for_each(|own: Shown| _ = world.try_despawn(own.roots[0]));

    for (character, own) in &mut shown {
        for (&root, place) in own.roots[1..].iter().zip(character.rig.roots()) {
            world.get_mut::<Transform>(root).map(|mut own: Mut<Transform>| own.set_if_neq(to_transform(&place)));
        }
        if let Err(cause) = own.play(world, &result.procedural.animation) {
            warn!("{}", result.plan.plan.error(None, NodeError::input(cause)));
        }
    }
    let all: Vec<Shown> = shown.into_iter().map(|(_, own)| own).collect();
    match world.get_entity_mut(owner) {
        Ok(mut entity) if !all.is_empty() => _ = entity.insert(ProceduralSkeleton { all }),
        Ok(mut entity) if entity.contains::<ProceduralSkeleton>() => _ = entity.remove::<ProceduralSkeleton>(),
        _ => {}
    }
}

impl Shown {
    fn spawn(world: &mut World, owner: Entity, character: &Character) -> Self {
        let (skeleton, animations) = (character.rig.skeleton.clone(), character.animations(world));
        let mut spawn = |parent: Entity| {
            world.spawn((ChildOf(parent), Generated, Scaffold, Transform::IDENTITY, Visibility::Inherited)).id()
        };
        let player: Entity = spawn(owner);
        let outer: Entity = spawn(player);
        let (inner, mut joints): (Entity, Vec<Entity>) = (spawn(outer), Vec::new());
        for Joint { parent, .. } in &skeleton.joints {
            joints.push(spawn(parent.map_or(inner, |own: u32| joints[own as usize])));
        }
        for ((joint, &entity), target) in skeleton.joints.iter().zip(&joints).zip(targets(&skeleton)) {
            let rest = Transform {
                translation: joint.translation,
                rotation: Quat::from_vec4(joint.rotation),
                scale: joint.scale,
            };
            _ = world
                .get_entity_mut(entity)
                .map(|mut own| _ = own.insert((Name::new(joint.name.clone()), rest, target, AnimatedBy(player))));
        }
        let playing =
            (AnimationPlayer::default(), AnimationTransitions::new(), AnimationGraphHandle(animations.graph.clone()));
        _ = world.get_entity_mut(player).map(|mut own: EntityWorldMut| _ = own.insert(playing));
        Self { skeleton, roots: [player, outer, inner], joints, animations, asked: None }
    }

    /// Whether it is of this character's skeleton, and the game has despawned none of it.
    fn serves(&self, world: &World, character: &Character) -> bool {
        let is_same: bool =
            Arc::ptr_eq(&self.skeleton, &character.rig.skeleton) || self.skeleton == character.rig.skeleton;
        is_same && self.joints.iter().all(|&joint: &Entity| world.get_entity(joint).is_ok())
    }

    fn animations(&self) -> impl Iterator<Item = (&str, &Handle<AnimationClip>, AnimationNodeIndex)> {
        self.skeleton
            .clips
            .iter()
            .zip(&self.animations.clips)
            .map(|(clip, (handle, node))| (&*clip.name, handle, *node))
    }

    /// Fades to an animation, unless that is what was asked for the last time.
    fn play(&mut self, world: &mut World, wanted: &Option<String>) -> Result<(), String> {
        let is_new: bool = std::mem::replace(&mut self.asked, wanted.clone()) != *wanted;
        let (Some(name), Ok(mut entity)) = (wanted.as_ref().filter(|_| is_new), world.get_entity_mut(self.roots[0]))
        else {
            return Ok(());
        };
        let node: Option<AnimationNodeIndex> = self.animations().find(|own| own.0 == name).map(|own| own.2);
        let node = node.ok_or_else(|| words::unknown("animation", name, self.animations().map(|own| own.0)))?;
        if let Ok((mut transitions, mut player)) =
            entity.get_components_mut::<(&mut AnimationTransitions, &mut AnimationPlayer)>()
        {
            transitions.play(&mut player, node, FADE).repeat();
        }
        Ok(())
    }
}

pub(super) fn dismiss(
    removed: On<Remove<Procedural>>,
    owners: Query<&ProceduralSkeleton, Allow<Disabled>>,
    mut commands: Commands,
) {
    for own in owners.get(removed.entity).into_iter().flat_map(|own: &ProceduralSkeleton| &own.all) {
        commands.entity(own.roots[0]).try_despawn();
        commands.entity(removed.entity).try_remove::<ProceduralSkeleton>();
    }
}
