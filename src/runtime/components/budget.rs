//! Sharing the main thread's time out over frames.

use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::KilnSettings;

/// The time that the plugin has taken in this frame.
#[derive(Resource, Default)]
pub(in crate::runtime) struct Spent(pub Duration);

/// The time that one system may take. It always does some work, so that it cannot starve.
pub(in crate::runtime) struct Allowance {
    start: Instant,
    length: Duration,
}

impl Allowance {
    /// Starts an allowance that lasts until `share` of the frame's budget is spent.
    pub fn of(share: f64, settings: &KilnSettings, Spent(spent): &Spent) -> Self {
        let whole = Duration::try_from_secs_f64(settings.frame_budget.as_secs_f64() * share).unwrap_or(Duration::MAX);
        Self {
            start: Instant::now(),
            length: if settings.blocking { Duration::MAX } else { whole.saturating_sub(*spent) },
        }
    }

    pub fn up_to(share: f64, world: &World) -> Self {
        Self::of(share, world.resource(), world.resource())
    }

    pub fn is_over(&self) -> bool {
        self.start.elapsed() >= self.length
    }

    pub fn charge(self, world: &mut World) {
        self.charge_to(&mut world.resource_mut());
    }

    pub fn charge_to(self, Spent(spent): &mut Spent) {
        *spent += self.start.elapsed();
    }
}

pub(in crate::runtime) fn renew_budget(mut spent: ResMut<Spent>) {
    spent.0 = Duration::ZERO;
}
