//! What is still to be done, for a loading screen.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::components::ProceduralStatus;
use super::convert::Stores;

/// Counts the [`Procedural`](crate::Procedural) entities that are not ready yet. Disabled ones do not count.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_kiln::prelude::*;
/// fn loading_screen(progress: KilnProgress) {
///     info!("{:.0}%, {} to go", 100.0 * progress.fraction(), progress.pending().count());
/// }
/// ```
#[derive(SystemParam)]
pub struct KilnProgress<'w, 's> {
    statuses: Query<'w, 's, (Entity, &'static ProceduralStatus)>,
    stores: Res<'w, Stores>,
}

impl KilnProgress<'_, '_> {
    /// The entities that neither show their latest edit nor have failed.
    pub fn pending(&self) -> impl Iterator<Item = Entity> + '_ {
        self.statuses.iter().filter(|(_, status)| **status == ProceduralStatus::Pending).map(|(entity, _)| entity)
    }

    /// Whether none is pending.
    pub fn is_done(&self) -> bool {
        self.pending().next().is_none()
    }

    /// The share of all entities that are not pending; 1 if there are none.
    pub fn fraction(&self) -> f32 {
        1.0 - self.pending().count() as f32 / self.statuses.count().max(1) as f32
    }

    /// The memory that counts against [`KilnSettings::cache_bytes`](crate::KilnSettings::cache_bytes).
    pub fn cache_bytes(&self) -> usize {
        self.stores.cache().bytes()
    }
}
