//! The child entities that show a result.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::assets::{BakedOutput, Part};
use super::budget::Allowance;
use super::instance::Instance;
use super::procedural::Settings;
use super::{KilnSettings, ProceduralOutput, ProceduralPart, ProceduralReady};

/// A result whose children are being set up, which may take several frames if it has many.
pub(super) struct Showing {
    outputs: Vec<BakedOutput>,
    settings: Settings,
    /// The children that are done.
    placed: usize,
    solids: Vec<(Entity, Handle<Mesh>)>,
    /// Whether it differs from what the instance showed before.
    is_new: bool,
    replaced: Option<Vec<BakedOutput>>,
}

impl Showing {
    pub fn new(instance: &mut Instance, outputs: Vec<BakedOutput>, settings: Settings) -> Self {
        let replaced: Option<Vec<BakedOutput>> = instance.shown.take_if(|shown| *shown != outputs);
        Self { outputs, settings, placed: 0, solids: Vec::new(), is_new: instance.shown.is_none(), replaced }
    }

    /// Sets up children until the allowance is over, and returns whether all are done.
    pub fn proceed(&mut self, world: &mut World, parent: Entity, allowance: &Allowance) -> bool {
        let Some(mut output) = world.get_mut::<ProceduralOutput>(parent) else { return true };
        let mut children: Vec<Entity> = std::mem::take(&mut output.bypass_change_detection().parts);
        let is_done: bool = self.place(world, parent, &mut children, allowance);
        if let Some(mut output) = world.get_mut::<ProceduralOutput>(parent) {
            output.bypass_change_detection().parts = children;
        }
        is_done
    }

    fn place(&mut self, world: &mut World, parent: Entity, children: &mut Vec<Entity>, allowance: &Allowance) -> bool {
        // The few children of most results always change together, so that none is seen out of step.
        const BATCH: usize = 32;
        let (mut done, mut worked): (usize, usize) = (self.placed, 0);
        let mut must_pause = || {
            worked += 1;
            worked.is_multiple_of(BATCH) && allowance.is_over()
        };
        for (baked, part) in self.outputs.iter().flat_map(|baked| baked.parts().iter().map(move |part| (baked, part))) {
            let skipped: usize = done.min(part.transforms.len());
            done -= skipped;
            for transform in &part.transforms[skipped..] {
                if must_pause() || world.get_entity(parent).is_err() {
                    return false;
                }
                let mesh: Handle<Mesh> = part.mesh.handle(world);
                let reused: Option<Entity> =
                    children.get(self.placed).copied().filter(|&child| world.get_entity(child).is_ok());
                let child: Entity = reused.unwrap_or_else(|| world.spawn(ChildOf(parent)).id());
                children.resize(children.len().max(self.placed + 1), child);
                (children[self.placed], self.is_new) = (child, self.is_new || reused.is_none());
                self.placed += 1;
                self.solids.extend((baked.level == 0 && !part.is_outline).then(|| (child, mesh.clone())));

                #[cfg(feature = "render")]
                dress(world, child, part, baked.level, &self.settings);
                let mut child: EntityWorldMut = world.entity_mut(child);
                set(&mut child, self.settings.is_2d.then(|| Mesh2d(mesh.clone())));
                set(&mut child, (!self.settings.is_2d).then_some(Mesh3d(mesh)));
                set(&mut child, Some(describe(baked, part)));
                set(&mut child, Some(to_transform(transform)));
            }
        }
        while children.len() > self.placed {
            if must_pause() {
                return false;
            }
            children.pop().map(|spare: Entity| world.try_despawn(spare));
        }
        true
    }

    /// Publishes the result once its children are done. Returns the event to trigger, unless nothing changed.
    pub fn finish(self, entity: &mut EntityWorldMut, duration: f64) -> Option<ProceduralReady> {
        let Self { outputs, solids, is_new, replaced, .. } = self;
        if !is_new && entity.get::<ProceduralOutput>()?.duration == duration {
            return None;
        }
        let nearest = || outputs.iter().filter(|baked| baked.level == 0);
        let images = entity.world_scope(|world| {
            nearest().filter_map(|baked| Some((baked.output.name.clone(), baked.image(world)?))).collect()
        });
        let products = nearest().map(|baked| (baked.output.name.clone(), baked.output.product.clone())).collect();
        let (id, limits) = (entity.id(), entity.resource::<KilnSettings>().limits);
        let mut output = entity.get_mut::<ProceduralOutput>()?;
        let parts: Vec<Entity> = std::mem::take(&mut output.parts);
        let old = std::mem::replace(
            &mut *output,
            ProceduralOutput { products, images, parts: parts.clone(), duration, limits },
        );
        super::leftovers::discard(entity, (old, replaced));
        entity.get_mut::<Instance>()?.shown = Some(outputs);
        is_new.then_some(ProceduralReady { entity: id, parts, solids })
    }
}

fn describe(baked: &BakedOutput, part: &Part) -> ProceduralPart {
    ProceduralPart {
        output: baked.output.name.clone(),
        surface: part.surface.clone(),
        is_outline: part.is_outline,
        level: baked.level,
    }
}

/// A matrix as a `Transform`. One that flattens everything has no rotation to speak of.
pub(super) fn to_transform(matrix: &Affine3A) -> Transform {
    let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
    Transform { translation, rotation: Quat::from_vec4(Vec4::from(rotation).normalize_or(Vec4::W)), scale }
}

/// Gives a child what the renderer needs besides its mesh.
#[cfg(feature = "render")]
fn dress(world: &mut World, child: Entity, part: &Part, level: usize, settings: &Settings) {
    use bevy::camera::primitives::Aabb;
    use bevy::camera::visibility::VisibilityRange;
    use bevy::light::NotShadowCaster;

    let supplied = settings.materials.iter().find(|(label, _)| *label == part.surface.label && !label.is_empty());
    let material = supplied.map(|(_, material)| material.clone()).or_else(|| part.material.any(world, settings.is_2d));
    let mut child: EntityWorldMut = world.entity_mut(child);
    if let Some(material) = material {
        material.put_on(&mut child);
    }
    set(&mut child, Some(Aabb::from_min_max(part.bounds.0, part.bounds.1)));
    child.insert_if_new(Visibility::default());
    if part.is_outline {
        child.insert_if_new(NotShadowCaster);
    } else if child.get::<ProceduralPart>().is_some_and(|before| before.is_outline) {
        child.remove::<NotShadowCaster>();
    }

    /// Marks a range as the plugin's, so that one which a game has put there is left alone.
    #[derive(Component, PartialEq)]
    struct Levelled;
    // Two levels fade into each other around the distance between them.
    let fade = |distance: f32| distance.clamp(0.0, 1e9) * 0.95..distance.clamp(0.0, 1e9) * 1.05;
    let range: Option<VisibilityRange> = settings.levels.get(level).map(|&(_, end)| VisibilityRange {
        start_margin: fade(level.checked_sub(1).map_or(0.0, |nearer: usize| settings.levels[nearer].1)),
        end_margin: fade(end),
        use_aabb: false,
    });
    if range.is_some() || child.contains::<Levelled>() {
        set(&mut child, range.is_some().then_some(Levelled));
        set(&mut child, range);
    }
}

/// Inserts or removes a component, unless the entity has it that way already.
fn set<C: Component + PartialEq>(entity: &mut EntityWorldMut, component: Option<C>) {
    match component {
        _ if entity.get::<C>() == component.as_ref() => {}
        Some(component) => _ = entity.insert(component),
        None => _ = entity.remove::<C>(),
    }
}
