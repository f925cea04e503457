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

    /// The last moment of a graph that lasts `duration`.
    pub(super) fn last(&self, duration: f64) -> f64 {
        self.end.map_or(duration, |end: f64| duration.min(end).max(0.0))
    }

    /// Whether the time will change.
    pub(super) fn is_moving(&self, duration: f64) -> bool {
        !self.paused && ((self.speed > 0.0 && self.time < self.last(duration)) || (self.speed < 0.0 && self.time > 0.0))
    }

    /// The moment to show; infinite for the graph's own end.
    pub(super) fn moment(&self) -> f64 {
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
pub(super) struct Playing;

pub(super) fn advance_clocks(
    time: Option<Res<Time>>,
    mut playing: Query<(&mut Playback, &mut Instance), With<Playing>>,
) {
    let elapsed: f64 = time.map_or(0.0, |time| time.delta_secs_f64());
    for (mut playback, mut instance) in &mut playing {
        if playback.is_moving(instance.duration) {
            playback.time = (playback.time + elapsed * playback.speed).max(0.0).min(playback.last(instance.duration));
            instance.seen_playback = *playback;
        }
    }
}

/// Keeps the clock inside the graph's duration, and the instance playing while it has further to go.
///
/// Returns the event to trigger if the moment `shown` is newly an end.
pub(super) fn keep_time(entity: &mut EntityWorldMut, shown: f64, duration: f64) -> Option<PlaybackFinished> {
    let unclamped: Playback = *entity.get::<Playback>()?;
    let last: f64 = unclamped.last(duration);
    let within = |time: f64| Some(time.max(0.0).min(last)).filter(|time| time.is_finite()).unwrap_or(0.0);
    let clamped = Playback { time: within(unclamped.time), ..unclamped };
    if duration > 0.0 {
        entity.get_mut::<Playback>()?.set_if_neq(clamped);
    }
    let is_playing: bool = clamped.is_moving(duration) || clamped.time != within(shown);
    if is_playing != entity.contains::<Playing>() {
        if is_playing {
            entity.insert(Playing)
        } else {
            entity.remove::<Playing>()
        };
    }

    let (id, mut instance) = (entity.id(), entity.get_mut::<Instance>()?);
    instance.duration = duration;
    if duration > 0.0 && instance.seen_playback == unclamped {
        instance.seen_playback = clamped;
    }
    let dissolved: bool = clamped.speed < 0.0;
    let is_at_end: bool = duration > 0.0 && !is_playing && clamped.time == if dissolved { 0.0 } else { last };
    let was_at_end: bool = std::mem::replace(&mut instance.is_at_end, is_at_end);
    (is_at_end && !was_at_end).then_some(PlaybackFinished { entity: id, dissolved })
}
