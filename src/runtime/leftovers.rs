//! Freeing old results away from the main thread, where a large mesh would take milliseconds.

use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;

use super::KilnSettings;

/// What this frame's new results have replaced.
#[derive(Resource, Default)]
pub(super) struct Leftovers(Vec<Box<dyn Send + Sync>>);

pub(super) fn discard(entity: &mut EntityWorldMut, leftover: impl Send + Sync + 'static) {
    entity.resource_mut::<Leftovers>().0.push(Box::new(leftover));
}

pub(super) fn free(mut leftovers: ResMut<Leftovers>, settings: Res<KilnSettings>) {
    let all: Vec<Box<dyn Send + Sync>> = std::mem::take(&mut leftovers.0);
    if !all.is_empty() && !settings.blocking {
        AsyncComputeTaskPool::get().spawn(async move { drop(all) }).detach();
    }
}
