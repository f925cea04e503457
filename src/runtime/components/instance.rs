//! What the plugin remembers about each `Procedural` entity, and which are due.

use bevy::ecs::change_detection::Tick;
use bevy::ecs::entity::EntityHashSet;
use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::{GraphInstances, Playback, Procedural, ProceduralStatus};
use crate::GraphError;

/// A change to a graph with more instances than this is bulk work, and no edit that someone is watching.
const CROWD: usize = 16;

/// An instance is *driven* once this many results in a row were outdated when they were shown.
const DRIVEN: u8 = 2;

#[derive(Component)]
pub(in crate::runtime) struct Instance {
    /// The component and the clock as last seen, to tell an edit from a mere mutable borrow.
    pub seen: Option<Procedural>,
    pub seen_playback: Playback,
    pub playback_tick: Tick,
    /// The clock that it was spawned with.
    pub first_playback: Playback,
    /// Whether it is linked to the graph that it names.
    pub is_linked: bool,
    /// Counts the edits to it, its graph and its files.
    pub edit: u64,
    pub edited_at: Instant,
    edited_frame: u64,
    /// The edit whose result or failure was last shown, or 0.
    pub answered: u64,
    outdated_results: u8,
    /// That failure.
    failure: Option<GraphError>,
    /// The time after which the result stops changing.
    pub duration: f64,
    /// The time after which only shaders change it, so that it needs no more frames.
    pub evaluated_until: f64,
    /// Whether it shows an end of its playback, and has said so.
    pub is_at_end: bool,
}

impl Default for Instance {
    fn default() -> Self {
        Self {
            seen: None,
            seen_playback: Playback::default(),
            playback_tick: Tick::default(),
            first_playback: Playback::default(),
            is_linked: false,
            edit: 1,
            edited_at: Instant::now(),
            edited_frame: 0,
            answered: 0,
            outdated_results: 0,
            failure: None,
            duration: 0.0,
            evaluated_until: 0.0,
            is_at_end: false,
        }
    }
}

impl Instance {
    /// Notes that an edit's result or failure is shown. Returns the failure if it is new.
    pub fn answer(&mut self, edit: u64, failure: Option<GraphError>) -> Option<GraphError> {
        self.outdated_results = if edit == self.edit { 0 } else { self.outdated_results.saturating_add(1) };
        self.answered = edit;
        let before: Option<GraphError> = std::mem::replace(&mut self.failure, failure.clone());
        failure.filter(|failure: &GraphError| before.as_ref() != Some(failure))
    }

    /// Whether edits keep coming faster than their results.
    pub fn is_driven(&self) -> bool {
        self.outdated_results >= DRIVEN
    }

    /// A driven instance is as current as it can be, like one that is playing, until the edits pause.
    pub fn status(&self, frame: u64) -> ProceduralStatus {
        match self.answered == self.edit || (self.is_driven() && self.edited_frame == frame) {
            true => self.failure.clone().map_or(ProceduralStatus::Ready, ProceduralStatus::Failed),
            false => ProceduralStatus::Pending,
        }
    }

    /// Notes a write to the clock that was the plugin's own, and so no edit.
    pub fn wrote(&mut self, playback: &Mut<Playback>) {
        (self.seen_playback, self.playback_tick) = (**playback, playback.last_changed());
    }
}

/// The instances that were edited since their last evaluation started.
#[derive(Resource, Default)]
pub(in crate::runtime) struct Due {
    /// Those that show something already, and were edited on their own.
    pub edited: EntityHashSet,
    /// The others, and whether any has joined them since the schedule last looked.
    pub bulk: EntityHashSet,
    pub has_new_bulk: bool,
    pub frame: u64,
}

impl Due {
    pub fn begin_frame(mut due: ResMut<Self>) {
        due.frame += 1;
    }

    pub fn add(&mut self, entity: Entity, is_bulk: bool) {
        if !is_bulk {
            self.bulk.remove(&entity);
            self.edited.insert(entity);
        } else if !self.edited.contains(&entity) {
            self.has_new_bulk |= self.bulk.insert(entity);
        }
    }
}

/// Has some instances evaluated again, because of one change.
pub(in crate::runtime) fn mark_stale(world: &mut World, instances: &[Entity]) {
    let (frame, now) = (world.resource::<Due>().frame, Instant::now());
    for &id in instances {
        let Some(mut instance) = world.get_mut::<Instance>(id) else { continue };
        (instance.edit, instance.edited_at, instance.edited_frame) = (instance.edit + 1, now, frame);
        let (status, is_bulk) = (instance.status(frame), instance.answered == 0 || instances.len() > CROWD);
        world.get_mut::<ProceduralStatus>(id).map(|mut own: Mut<ProceduralStatus>| own.set_if_neq(status));
        world.resource_mut::<Due>().add(id, is_bulk);
    }
}

pub(in crate::runtime) fn mark_instances_stale(world: &mut World, graph: Entity) {
    let instances: Vec<Entity> = world.get::<GraphInstances>(graph).map_or(Vec::new(), |all| all.iter().collect());
    mark_stale(world, &instances);
}
