//! The components that the plugin gives a part.

#[cfg(feature = "render")]
use bevy::camera::primitives::Aabb;
#[cfg(feature = "render")]
use bevy::camera::visibility::{NoAutoAabb, VisibilityRange};
#[cfg(feature = "render")]
use bevy::light::NotShadowCaster;
#[cfg(feature = "render")]
use bevy::mesh::MeshTag;
use bevy::prelude::*;

#[cfg(feature = "render")]
use super::clouds::CloudLook;
use super::parts::Group;
#[cfg(feature = "render")]
use super::shaded::ShadedLook;
#[cfg(feature = "render")]
use crate::runtime::components::AnyMaterial;
use crate::runtime::components::{Generated, Procedural, ProceduralPart};
use crate::runtime::convert::{BakedOutput, Part};

/// All that the copies of one mesh have in common.
#[derive(Clone, PartialEq)]
pub(super) struct Look {
    pub part: ProceduralPart,
    pub mesh: Handle<Mesh>,
    #[cfg(feature = "render")]
    material: Option<AnyMaterial>,
    #[cfg(feature = "render")]
    bounds: Aabb,
    #[cfg(feature = "render")]
    range: Option<VisibilityRange>,
    #[cfg(feature = "render")]
    pub shaded: Option<ShadedLook>,
    #[cfg(feature = "render")]
    pub cloud: Option<CloudLook>,
}

/// Marks a `VisibilityRange` as the plugin's, so that one which a game has put there is left alone.
#[cfg(feature = "render")]
#[derive(Component, Clone)]
struct Levelled;

impl Look {
    /// Adds the part's assets to the world, unless they are there or one of the owner's `present` groups has them.
    #[cfg_attr(not(feature = "render"), expect(unused_variables))]
    pub fn new(
        world: &mut World,
        owner: Entity,
        baked: &BakedOutput,
        part: &Part,
        procedural: &Procedural,
        present: &[Group],
    ) -> Self {
        #[cfg(feature = "render")]
        let shaded: Option<ShadedLook> = ShadedLook::new(world, part, procedural, baked.level, present);
        #[cfg(feature = "render")]
        let cloud: Option<CloudLook> = CloudLook::new(world, part, procedural.in_2d, present);
        Self {
            part: ProceduralPart {
                output: baked.output.name.clone(),
                surface: part.surface.clone(),
                is_outline: part.is_outline,
                level: baked.level,
                is_copy: part.is_copy,
                drawing: part.drawing(),
                is_2d: procedural.in_2d,
                is_shown: true,
            },
            mesh: part.mesh.handle(world),
            #[cfg(feature = "render")]
            material: (shaded.as_ref().map(|own: &ShadedLook| own.material.clone().into()))
                .or_else(|| cloud.as_ref().map(|own: &CloudLook| own.material.any()))
                .or_else(|| procedural.material(&part.surface.label).cloned())
                .or_else(|| part.material.any(world, procedural.in_2d)),
            #[cfg(feature = "render")]
            bounds: Aabb::from_min_max(part.bounds.0, part.bounds.1),
            #[cfg(feature = "render")]
            range: match shaded.as_ref().filter(|own: &&ShadedLook| own.is_batched()) {
                Some(batches) => batches.range(world, owner, part),
                None => range(&procedural.sorted_levels(), baked.level),
            },
            #[cfg(feature = "render")]
            shaded,
            #[cfg(feature = "render")]
            cloud,
        }
    }

    /// Spawns the part with this number in its group, which is not shown yet.
    #[cfg_attr(not(feature = "render"), expect(unused_variables))]
    pub fn spawn(&self, world: &mut World, owner: Entity, index: usize, transform: Transform) -> Entity {
        let common = (ChildOf(owner), Generated, ProceduralPart { is_shown: false, ..self.part.clone() }, transform);
        // Bevy would measure the mesh again for every copy of it.
        #[cfg(feature = "render")]
        let common = (common, Visibility::Hidden, self.bounds, NoAutoAabb);
        #[cfg_attr(not(feature = "render"), expect(unused_mut))]
        let mut entity: EntityWorldMut = match self.part.is_2d {
            true => world.spawn((common, Mesh2d(self.mesh.clone()))),
            false => world.spawn((common, Mesh3d(self.mesh.clone()))),
        };
        #[cfg(feature = "render")]
        if !entity.is_despawned() {
            self.put_for_renderer(&mut entity, index);
            if self.part.is_outline {
                entity.insert(NotShadowCaster);
            }
        }
        entity.id()
    }

    /// Changes what differs on a part of the same role.
    #[cfg_attr(not(feature = "render"), expect(unused_variables))]
    pub fn put_on(&self, entity: &mut EntityWorldMut, index: usize) {
        if let Some(mut part) = entity.get_mut::<ProceduralPart>().filter(|own| own.surface != self.part.surface) {
            part.surface = self.part.surface.clone();
        }
        #[cfg(feature = "render")]
        self.put_for_renderer(entity, index);
        match self.part.is_2d {
            true => set(entity, Mesh2d(self.mesh.clone())),
            false => set(entity, Mesh3d(self.mesh.clone())),
        }
    }

    #[cfg(feature = "render")]
    fn put_for_renderer(&self, entity: &mut EntityWorldMut, index: usize) {
        let batches: Option<&ShadedLook> = self.shaded.as_ref().filter(|own: &&ShadedLook| own.is_batched());
        let bounds: Aabb = batches.map_or(self.bounds, |own: &ShadedLook| own.bounds(index));
        entity.get_mut::<Aabb>().map(|mut own: Mut<Aabb>| own.set_if_neq(bounds));
        batches.into_iter().for_each(|_| set(entity, MeshTag::new(index as u32)));
        self.material.iter().for_each(|material: &AnyMaterial| material.put_on(entity));
        match &self.range {
            Some(range) if entity.get() != Some(range) => _ = entity.insert((range.clone(), Levelled)),
            None if entity.contains::<Levelled>() => _ = entity.remove::<(VisibilityRange, Levelled)>(),
            _ => {}
        }
    }
}

/// Shows a part that was waiting, or hides one that is no longer needed.
pub(super) fn set_shown(entity: &mut EntityWorldMut, is_shown: bool) {
    if let Some(mut part) = entity.get_mut::<ProceduralPart>().filter(|part| part.is_shown != is_shown) {
        part.bypass_change_detection().is_shown = is_shown;
        #[cfg(feature = "render")]
        if let Some(mut visibility) = entity.get_mut::<Visibility>() {
            *visibility = if is_shown { Visibility::Inherited } else { Visibility::Hidden };
        }
    }
}

/// Leaves a part to the game, with its mesh and material. One that is not on screen is despawned.
pub(super) fn let_go(world: &mut World, part: Entity) {
    let Ok(mut entity) = world.get_entity_mut(part) else { return };
    match entity.get::<ProceduralPart>().map(|part: &ProceduralPart| part.is_shown) {
        Some(true) => {
            #[cfg(feature = "render")]
            entity.remove::<(AnyMaterial, NoAutoAabb, Levelled)>();
            entity.remove::<(ProceduralPart, Generated)>();
        }
        Some(false) => entity.despawn(),
        None => {}
    }
}

/// Where a level is drawn. Two levels fade into each other around the distance between them.
#[cfg(feature = "render")]
fn range(levels: &[(f32, f32)], level: usize) -> Option<VisibilityRange> {
    let fade = |distance: f32| distance.clamp(0.0, 1e9) * 0.95..distance.clamp(0.0, 1e9) * 1.05;
    levels.get(level).map(|&(_, end)| VisibilityRange {
        start_margin: fade(level.checked_sub(1).map_or(0.0, |nearer: usize| levels[nearer].1)),
        end_margin: fade(end),
        use_aabb: false,
    })
}

fn set<C: Component + PartialEq>(entity: &mut EntityWorldMut, component: C) {
    if entity.get::<C>() != Some(&component) {
        entity.insert(component);
    }
}
