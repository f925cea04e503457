//! The child entities that show a result.

use bevy::prelude::*;

use super::assets::{BakedOutput, Part};
use super::instance::Instance;
use super::{ProceduralOutput, ProceduralPart};
use crate::Product;

/// Makes an instance show `outputs`, and returns its children, unless it shows those already.
pub(super) fn show(entity: &mut EntityWorldMut, outputs: Vec<BakedOutput>) -> Option<Vec<Entity>> {
    let is_new: bool = entity.get::<Instance>()?.shown.as_ref() != Some(&outputs);
    let parent: Entity = entity.id();
    let mut spare = entity.get::<ProceduralOutput>()?.parts.clone().into_iter();
    let mut published = ProceduralOutput::default();
    entity.world_scope(|world: &mut World| {
        for baked in &outputs {
            let name: &String = &baked.output.name;
            if let Product::Geometry(geometry) = &baked.output.product {
                published.geometries.push((name.clone(), geometry.clone()));
            }
            published.images.extend(baked.image(world).map(|image| (name.clone(), image)));
            for (part, transform) in
                baked.parts().iter().flat_map(|part| part.transforms.iter().map(move |each| (part, each)))
            {
                let reused: Option<Entity> = spare.find(|&child| world.get_entity(child).is_ok());
                let child: Entity = reused.unwrap_or_else(|| world.spawn(ChildOf(parent)).id());
                #[cfg(feature = "render")]
                dress(world, parent, child, part);
                let mesh = Mesh3d(part.mesh.handle(world));
                insert_if_different(&mut world.entity_mut(child), mesh);
                insert_if_different(&mut world.entity_mut(child), describe(name, part));
                insert_if_different(&mut world.entity_mut(child), Transform::from_matrix((*transform).into()));
                published.parts.push(child);
            }
        }
        for child in spare {
            world.try_despawn(child).ok();
        }
    });
    let parts: Vec<Entity> = published.parts.clone();
    if !is_new && parts == entity.get::<ProceduralOutput>()?.parts {
        return None;
    }
    entity.insert(published).get_mut::<Instance>()?.shown = Some(outputs);
    Some(parts)
}

fn describe(output: &str, part: &Part) -> ProceduralPart {
    ProceduralPart { output: output.to_owned(), surface: part.surface.clone(), is_outline: part.is_outline }
}

/// Gives a child what the renderer needs besides its mesh.
#[cfg(feature = "render")]
fn dress(world: &mut World, parent: Entity, child: Entity, part: &Part) {
    use bevy::camera::primitives::Aabb;
    use bevy::light::NotShadowCaster;

    let supplied = world.get::<super::Procedural>(parent).and_then(|procedural| {
        procedural.settings.materials.iter().find(|(label, _)| *label == part.surface.label && !label.is_empty())
    });
    let material = supplied.map(|(_, material)| material.clone()).or_else(|| part.material.any(world));
    let mut child: EntityWorldMut = world.entity_mut(child);
    if let Some(material) = material {
        material.put_on(&mut child);
    }
    insert_if_different(&mut child, Aabb::from_min_max(part.bounds.0, part.bounds.1));
    child.insert_if_new(Visibility::default());
    if part.is_outline {
        child.insert_if_new(NotShadowCaster);
    } else if child.get::<ProceduralPart>().is_some_and(|before| before.is_outline) {
        child.remove::<NotShadowCaster>();
    }
}

fn insert_if_different<C: Component + PartialEq>(entity: &mut EntityWorldMut, component: C) {
    if entity.get::<C>() != Some(&component) {
        entity.insert(component);
    }
}
