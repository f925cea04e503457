//! The clock of each instance.

use bevy::prelude::*;

use super::instance::Instance;

/// The clock that a [`Procedural`](crate::Procedural) entity's growing and animated nodes follow.
///
/// It starts when the first result appears, and stops at the end of the growth. A result depends
/// on the time alone, so it is the same at any frame rate, and the time can be set freely.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default)]
#[non_exhaustive]
pub struct Playback {
    /// Seconds since the start.
    pub time: f64,
    /// How fast the time runs. A negative speed runs it backwards.
    pub speed: f64,
    /// Whether the time stands still.
    pub paused: bool,
}

impl Default for Playback {
    fn default() -> Self {
        Self { time: 0.0, speed: 1.0, paused: false }
    }
}

impl Playback {
    /// A clock that is already at the end.
    pub fn finished() -> Self {
        Self { time: f64::INFINITY, ..Self::default() }
    }

    /// A clock that stands still at `time`.
    pub fn paused_at(time: f64) -> Self {
        Self { time, paused: true, ..Self::default() }
    }

    /// Whether the time will change, in a graph that lasts `duration`.
    pub(super) fn is_moving(&self, duration: f64) -> bool {
        !self.paused && ((self.speed > 0.0 && self.time < duration) || (self.speed < 0.0 && self.time > 0.0))
    }
}

/// On an instance whose result is behind its clock, or soon will be.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) struct Playing;

pub(super) fn advance_clocks(
    time: Option<Res<Time>>,
    mut playing: Query<(&mut Playback, &mut Instance), With<Playing>>,
) {
    let elapsed: f64 = time.map_or(0.0, |time| time.delta_secs_f64());
    for (mut playback, mut instance) in &mut playing {
        if playback.is_moving(instance.duration) {
            playback.time = (playback.time + elapsed * playback.speed).max(0.0).min(instance.duration);
            instance.seen_playback = *playback;
        }
    }
}
