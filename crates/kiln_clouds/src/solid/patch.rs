//! One bulge of a solid cloud.

use bevy_math::Vec3;

/// The distance over which the cloud's surface rounds into a barrier.
pub(super) const ROUNDING: f32 = 2.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Ball {
    pub center: Vec3,
    pub radius: f32,
}

impl Ball {
    #[inline]
    pub fn distance(&self, point: Vec3) -> f32 {
        self.center.distance(point) - self.radius
    }
}

/// A part of the surface that swells as the cap of a ball. At a joint with its neighbours it moves
/// by the ball's swelling, and in its middle by the ball's drift as well.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    /// The ball at its birth, when it lies inside the cloud.
    pub ball: Ball,
    /// How far the ball's centre and radius move in a step. The centre is the slower, so the ball only grows.
    pub drift: Vec3,
    pub swell: f32,
    /// The middle of the cluster that it has split from.
    pub core: Option<Vec3>,
    /// Which of the field's clouds it is of.
    pub cloud: u16,
    /// The steps at which it starts and stops.
    pub born: f32,
    pub ended: f32,
}

impl Patch {
    /// Its ball at a time, or at its birth if that is later.
    pub fn at(&self, time: f32) -> Ball {
        let age: f32 = (time.min(self.ended) - self.born).max(0.0);
        Ball { center: self.ball.center + self.drift * age, radius: self.ball.radius + self.swell * age }
    }
}

/// The distance from the cloud once a barrier has cut it, and the barrier's share in the surface there.
#[inline]
pub(super) fn cut(distance: f32, clearance: f32) -> (f32, f32) {
    let share: f32 = (0.5 - 0.5 * (distance + clearance) / ROUNDING).clamp(0.0, 1.0);
    (distance.max(-clearance) + ROUNDING * share.min(1.0 - share).powi(2), share)
}
