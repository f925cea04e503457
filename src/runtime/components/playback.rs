//! The clock of each instance.

use bevy::prelude::*;

/// The clock that a [`Procedural`](crate::Procedural) entity's growing and animated nodes follow.
///
/// It starts when the first result appears, and stops at the end of the growth. A result depends
/// on the time alone, so it is the same at any frame rate, and the time can be set freely.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default)]
#[type_path = "bevy_kiln::runtime::playback"]
#[non_exhaustive]
pub struct Playback {
    /// Seconds since the start.
    pub time: f64,
    /// How fast the time runs. A negative speed runs it backwards.
    pub speed: f64,
    /// Whether the time stands still.
    pub paused: bool,
    /// The time at which the growth counts as finished, if that is before its own end.
    pub end: Option<f64>,
}

impl Default for Playback {
    fn default() -> Self {
        Self { time: 0.0, speed: 1.0, paused: false, end: None }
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

    /// Sets the speed.
    #[must_use]
    pub fn with_speed(self, speed: f64) -> Self {
        Self { speed, ..self }
    }

    /// Runs forwards from here.
    pub fn play(&mut self) {
        (self.speed, self.paused) = (self.speed.abs(), false);
    }

    /// Runs backwards from here, until nothing is left.
    pub fn dissolve(&mut self) {
        (self.speed, self.paused) = (-self.speed.abs(), false);
    }

    /// Makes this moment the [`end`](Self::end).
    pub fn stop_here(&mut self) {
        self.end = Some(self.time);
    }

    /// The clock for another graph, on an entity that was spawned with this one.
    pub(in crate::runtime) fn rewound(self) -> Self {
        // A clock that is running was part of the way through, as a clone's is.
        if self.paused || self.time.is_infinite() { self } else { Self { time: 0.0, speed: self.speed.abs(), ..self } }
    }

    /// The last moment of a graph that lasts `duration`.
    pub(in crate::runtime) fn last(&self, duration: f64) -> f64 {
        self.end.map_or(duration, |end: f64| duration.min(end).max(0.0))
    }

    /// Whether the time will change.
    pub(in crate::runtime) fn is_moving(&self, duration: f64) -> bool {
        !self.paused && ((self.speed > 0.0 && self.time < self.last(duration)) || (self.speed < 0.0 && self.time > 0.0))
    }

    /// The moment to show; infinite for the graph's own end.
    pub(in crate::runtime) fn moment(&self) -> f64 {
        self.last(self.time)
    }
}

/// Triggered on a [`Procedural`](crate::Procedural) entity when it shows the end of its growth, or
/// has run backwards to the start.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PlaybackFinished {
    /// The entity with the [`Playback`].
    pub entity: Entity,
    /// Whether it is back at the start.
    pub dissolved: bool,
}

/// On an instance whose result is behind its clock, or soon will be.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(in crate::runtime) struct Playing;

/// Keeps a [`Procedural`](crate::Procedural) entity's results following its clock while it is hidden.
///
/// Without this, only the clock of a hidden entity runs. Its results catch up when it is shown, edited or at its end.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default)]
#[type_path = "bevy_kiln"]
pub struct AnimateWhenHidden;
