//! Entities that evaluate a changed copy of the current graph, with the settings of its own entity.

use bevy::prelude::*;

use crate::{Graph, Playback, Procedural, ProceduralOutput, ProceduralStatus};

/// On the entities that the editor shows, which are not part of the game.
#[derive(Component)]
pub(super) struct Preview;

/// Gives the entity in `slot` a new graph, spawning it if need be, or despawns it if there is none.
pub(super) fn replace(world: &mut World, slot: &mut Option<Entity>, graph: Option<Graph>, visibility: Visibility) {
    let asset: Option<Handle<Graph>> = slot.and_then(|entity| world.get::<Procedural>(entity)?.graph().cloned());
    match (graph, asset) {
        (Some(graph), Some(asset)) => _ = world.resource_mut::<Assets<Graph>>().insert(&asset, graph),
        (Some(graph), None) => {
            let asset: Handle<Graph> = world.resource_mut::<Assets<Graph>>().add(graph);
            *slot = Some(world.spawn((Preview, Procedural::new(asset), visibility)).id());
        }
        (None, _) => _ = slot.take().map(|entity: Entity| world.try_despawn(entity)),
    }
}

/// Gives a stand-in the parameters and the place of its original, and if it is `timed` the time.
pub(super) fn imitate(world: &mut World, stand_in: Entity, original: Entity, timed: bool) -> Option<()> {
    let procedural: Procedural =
        world.get::<Procedural>(original)?.on(world.get::<Procedural>(stand_in)?.graph()?.clone());
    let (place, playback) =
        (world.get::<GlobalTransform>(original)?.compute_transform(), *world.get::<Playback>(original)?);
    let is_settled: bool = world.get::<ProceduralStatus>(stand_in)? != &ProceduralStatus::Pending;
    let mut entity: EntityWorldMut = world.entity_mut(stand_in);
    *entity.get_mut::<Procedural>()? = procedural;
    entity.get_mut::<Transform>()?.set_if_neq(place);
    // The stand-in's own growth may be shorter, and a time past its end would never settle.
    let end: f64 = if is_settled { entity.get::<ProceduralOutput>()?.duration() } else { return Some(()) };
    entity.get_mut::<Playback>()?.set_if_neq(Playback::paused_at(if timed { playback.time.min(end) } else { 0.0 }));
    Some(())
}

/// Spawns a hidden stand-in that stays as its original is now, but for a `change`.
pub(super) fn snapshot(
    world: &mut World,
    graph: Handle<Graph>,
    original: Entity,
    change: impl FnOnce(&mut Procedural),
) -> Option<Entity> {
    let mut procedural: Procedural = world.get::<Procedural>(original)?.on(graph);
    change(&mut procedural);
    let time: f64 = world.get::<Playback>(original)?.time;
    Some(world.spawn((Preview, procedural, Playback::paused_at(time), Visibility::Hidden)).id())
}
