//! Putting finished evaluations into the world.

use bevy::prelude::*;

use super::ownership;
use super::parts::Parts;
use crate::GraphError;
use crate::runtime::components::{
    Allowance, Drawing, Due, Instance, InstanceOf, KilnSettings, LiveGraph, Playback, PlaybackFinished, Playing,
    Procedural, ProceduralFailed, ProceduralOutput, ProceduralReady, ProceduralStatus,
};
use crate::runtime::schedule::{Evaluated, Finished, Lane, Workers};

/// On an instance that has spare parts left.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) struct Retiring;

/// On an instance whose edits keep coming faster than their results.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) struct Driven;

/// Shows results for as long as the frame allows, the most urgent first, and in each lane one at least.
pub(super) fn publish(
    world: &mut World,
    waiting: &mut QueryState<(Entity, Option<&Finished>), Or<(With<Finished>, With<Retiring>)>>,
) {
    let allowance = Allowance::up_to(1.0, world);
    // Within a lane, old results go before new. Small ones and those that are still being spawned take turns to be first.
    let is_odd_frame: bool = world.resource::<Due>().frame % 2 == 1;
    let turn = |(entity, finished): (Entity, Option<&Finished>)| {
        let is_large: bool = world.get::<Parts>(entity).is_some_and(|own| own.next.is_some() || !own.spare.is_empty());
        let (lane, number) = finished.map_or((Lane::Bulk, 0), |own: &Finished| (own.lane, own.turn));
        (lane, is_large != is_odd_frame, number, entity)
    };
    let mut turns: Vec<_> = waiting.iter(world).map(turn).collect();
    turns.sort_unstable();
    let mut leftovers: Vec<Box<dyn Send + Sync>> = Vec::new();
    for queue in turns.chunk_by(|a, b| a.0 == b.0) {
        for &(.., entity) in queue {
            if advance(world, entity, &allowance, &mut leftovers).is_some() && allowance.is_over() {
                break;
            }
        }
    }
    if !leftovers.is_empty() {
        Workers::discard(world, leftovers);
    }
    allowance.charge(world);
}

/// Takes an instance's result as far as the allowance goes. `None` if it can only wait.
fn advance(
    world: &mut World,
    id: Entity,
    allowance: &Allowance,
    leftovers: &mut Vec<Box<dyn Send + Sync>>,
) -> Option<()> {
    let mut entity: EntityWorldMut = world.get_entity_mut(id).ok()?;
    let finished: Option<Finished> = entity.take();
    if !entity.contains::<Instance>() {
        return None;
    }
    let is_first: bool = !entity.contains::<Parts>();
    // The parts are out of the world while they change, since a game's observers run meanwhile.
    let mut parts: Parts = std::mem::take(&mut *entity.entry::<Parts>().or_default().into_mut());
    if is_first {
        ownership::drop_missing_children(world, id);
    }
    let result: Option<&Evaluated> = finished.as_ref().and_then(|finished| finished.result.as_ref().ok());
    let step: Step = change_parts(world, id, &mut parts, result, allowance);

    let is_retiring: bool = !parts.spare.is_empty();
    let Some(mut own) = world.get_mut::<Parts>(id) else {
        ownership::dismiss(world, id, parts.entities().collect());
        return Some(());
    };
    *own = parts;
    let mut entity: EntityWorldMut = world.entity_mut(id);
    mark(&mut entity, Retiring, is_retiring);
    match (finished, step) {
        (Some(finished), Step::Done { has_new }) => announce(entity, finished, has_new, leftovers),
        (Some(finished), _) => _ = entity.insert(finished),
        (None, _) => {}
    }
    (step != Step::AwaitsUpload).then_some(())
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Paused,
    AwaitsUpload,
    Done { has_new: bool },
}

fn change_parts(
    world: &mut World,
    id: Entity,
    parts: &mut Parts,
    result: Option<&Evaluated>,
    allowance: &Allowance,
) -> Step {
    if !parts.retire(world, allowance) {
        return Step::Paused;
    }
    let Some(result) = result else { return Step::Done { has_new: false } };
    if parts.next.is_none() {
        #[cfg(feature = "render")]
        super::labels::check(result, &mut parts.warned);
        parts.begin(world, id, result);
    }
    if !parts.prepare(world, id, allowance) {
        return Step::Paused;
    }
    #[cfg(feature = "render")]
    if !super::uploads::are_done(world, id, parts, result) {
        return Step::AwaitsUpload;
    }
    let has_new: bool = parts.commit(world, id);
    #[cfg(feature = "animation")]
    super::skeleton::update(world, id, parts, result);
    parts.retire(world, allowance);
    Step::Done { has_new }
}

/// Tells the game of a result whose parts are in place, or of a failure.
fn announce(mut entity: EntityWorldMut, finished: Finished, has_new: bool, leftovers: &mut Vec<Box<dyn Send + Sync>>) {
    let (id, Finished { edit, graph, result, .. }) = (entity.id(), finished);
    // The clock of another graph is none of this result's business.
    let is_own: bool = entity.get::<InstanceOf>().is_some_and(|link| link.0 == graph)
        && entity.get::<Instance>().is_some_and(|instance| instance.is_linked);
    let (ready, ended, failure) = match result {
        Ok(result) => {
            let ended = is_own.then(|| keep_time(&mut entity, &result)).flatten();
            #[cfg(feature = "render")]
            mark(&mut entity, super::shaded::MovesInShaders, result.duration_in_shaders() > 0.0);
            // After a failed reload, the last good graph goes on being shown.
            let failure: Option<GraphError> =
                entity.world().get::<LiveGraph>(graph).and_then(|live| live.error.clone());
            (write_output(&mut entity, result, has_new, leftovers), ended, failure)
        }
        Err(error) => {
            entity.remove::<Playing>();
            (None, None, Some(error))
        }
    };
    let frame: u64 = entity.resource::<Due>().frame;
    let Some(mut instance) = entity.get_mut::<Instance>() else { return };
    let (failure, status, is_driven) = (instance.answer(edit, failure), instance.status(frame), instance.is_driven());
    entity.get_mut::<ProceduralStatus>().map(|mut own: Mut<ProceduralStatus>| own.set_if_neq(status));
    mark(&mut entity, Driven, is_driven);

    let world: &mut World = entity.into_world_mut();
    if let Some(error) = failure {
        // A node logs its own errors, and Bevy those of a file that it loads.
        if error.node.is_none() && error.place.is_none() {
            error!("{error}");
        }
        world.trigger(ProceduralFailed { entity: id, error });
    }
    ready.into_iter().for_each(|event: ProceduralReady| world.trigger(event));
    ended.into_iter().for_each(|event: PlaybackFinished| world.trigger(event));
}

/// Writes the `ProceduralOutput`. Returns the event to trigger, unless nothing has changed.
fn write_output(
    entity: &mut EntityWorldMut,
    result: Evaluated,
    has_new: bool,
    leftovers: &mut Vec<Box<dyn Send + Sync>>,
) -> Option<ProceduralReady> {
    let (duration, Evaluated { outputs, fallback, .. }) = (result.whole_duration(), result);
    let is_new: bool = has_new || entity.get::<Parts>()?.shown.as_ref() != Some(&outputs);
    let before: &ProceduralOutput = entity.get()?;
    if !is_new && (before.duration, &before.fallback) == (duration, &fallback) {
        return None;
    }
    if let Some(reason) = fallback.as_ref().filter(|_| before.fallback != fallback) {
        warn!("{reason} (so it is shown the plain way)");
    }
    let nearest = || outputs.iter().filter(|baked| baked.level == 0);
    let images = entity.world_scope(|world: &mut World| {
        nearest().filter_map(|baked| Some((baked.output.name.clone(), baked.image(world)?))).collect()
    });
    let products = nearest().map(|baked| (baked.output.name.clone(), baked.output.product.clone())).collect();
    let (id, limits) = (entity.id(), entity.resource::<KilnSettings>().limits);

    let mut own: Mut<Parts> = entity.get_mut()?;
    let replaced = own.shown.replace(outputs);
    let parts: Vec<Entity> = own.groups.iter().flat_map(|group| &group.entities).copied().collect();
    let solid = own.groups.iter().filter(|group| group.part.level == 0 && !group.part.is_outline);
    let solid = solid.filter(|group| {
        !matches!((group.part.drawing, group.part.is_copy), (Drawing::Shader, true) | (Drawing::Volume, _))
    });
    let solid = solid.filter_map(|group| Some((&group.entities, &group.look.as_ref()?.mesh)));
    let solids = solid.flat_map(|(entities, mesh)| entities.iter().map(|&part| (part, mesh.clone()))).collect();
    let output = ProceduralOutput { products, images, parts: parts.clone(), duration, limits, fallback };
    leftovers.push(Box::new((std::mem::replace(&mut *entity.get_mut::<ProceduralOutput>()?, output), replaced)));
    is_new.then_some(ProceduralReady { entity: id, parts, solids })
}

/// Keeps the clock inside the graph's duration, and the instance playing while it has further to go.
///
/// Returns the event to trigger if the moment that is shown is newly an end.
fn keep_time(entity: &mut EntityWorldMut, result: &Evaluated) -> Option<PlaybackFinished> {
    let (id, shown, duration): (Entity, f64, f64) = (entity.id(), result.time, result.whole_duration());
    let (mut playback, mut instance) = entity.get_components_mut::<(&mut Playback, &mut Instance)>().ok()?;
    let last: f64 = playback.last(duration);
    let within = |time: f64| Some(time.max(0.0).min(last)).filter(|time| time.is_finite()).unwrap_or(0.0);
    let clamped = Playback { time: within(playback.time), ..*playback };
    if duration > 0.0 && instance.seen_playback == *playback {
        playback.set_if_neq(clamped);
        instance.wrote(&playback);
    }
    (instance.duration, instance.evaluated_until) = (duration, result.duration);

    let (is_playing, dissolved) = (clamped.is_moving(duration) || clamped.time != within(shown), clamped.speed < 0.0);
    let is_at_end: bool = duration > 0.0 && !is_playing && clamped.time == if dissolved { 0.0 } else { last };
    let was_at_end: bool = std::mem::replace(&mut instance.is_at_end, is_at_end);
    mark(entity, Playing, is_playing);
    (is_at_end && !was_at_end).then_some(PlaybackFinished { entity: id, dissolved })
}

/// A driven instance is pending again in a frame without an edit, until it shows the last one.
pub(super) fn refresh_driven(mut driven: Query<(&Instance, &mut ProceduralStatus), With<Driven>>, due: Res<Due>) {
    driven.iter_mut().for_each(|(instance, mut status)| _ = status.set_if_neq(instance.status(due.frame)));
}

pub(super) fn unmark(removed: On<Remove<Procedural>>, mut commands: Commands) {
    let mut entity: EntityCommands = commands.entity(removed.entity);
    entity.try_remove::<(Retiring, Driven)>();
    #[cfg(feature = "render")]
    entity.try_remove::<(super::uploads::Uploading, super::shaded::MovesInShaders)>();
}

fn mark<C: Component>(entity: &mut EntityWorldMut, marker: C, is_wanted: bool) {
    match (is_wanted, entity.contains::<C>()) {
        (true, false) => _ = entity.insert(marker),
        (false, true) => _ = entity.remove::<C>(),
        _ => {}
    }
}
