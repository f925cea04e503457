//! How fast each snaxel grows: a base speed that fades, and a profile across each curve (Modarresiyazdi 3.4).

use super::curves::Curve;
use super::front::Front;
use super::options::{BulgeProfile, CloudOptions};
use super::snake::{Motion, Snake, Snaxel, SnaxelId};

/// How far the front moves in one step at the top speed, in spacings.
pub(super) const STRIDE: f32 = 1.0;

/// The share of its speed that a snaxel loses for each spacing that it leads its neighbours by.
///
/// This evens out the grain of the tessellation, and does not reach far enough to blunt a crease.
const SMOOTHING: f32 = 0.6;

/// A base weight below this counts as none, which keeps it clear of slow subnormal numbers.
const FADED_BELOW: f32 = 1e-4;

impl BulgeProfile {
    /// The same profile, for speeds that are given as shares of `top_speed`.
    fn relative_to(&self, top_speed: f32) -> Self {
        match *self {
            Self::HalfEllipse => Self::HalfEllipse,
            Self::Circular { chord } => Self::Circular { chord: chord / top_speed },
        }
    }

    /// The speed `across` of the way along a curve: 0 at the joints, and `peak` in the middle.
    #[inline]
    pub(super) fn speed(&self, across: f32, peak: f32) -> f32 {
        let arch: f32 = across * (1.0 - across);
        match *self {
            Self::HalfEllipse => 2.0 * peak * arch.sqrt(),
            Self::Circular { chord } => {
                let (aside, depth): (f32, f32) = (across - 0.5, chord / (4.0 * peak));
                chord * arch / (aside * aside + depth * depth).sqrt().max(f32::MIN_POSITIVE)
            }
        }
    }
}

/// `weight * exp(-exponent)`, to second order. A step's exponent is small, and `exp` is slow.
#[inline]
fn faded(weight: f32, exponent: f32) -> f32 {
    if weight < FADED_BELOW { 0.0 } else { weight / (1.0 + exponent * (1.0 + 0.5 * exponent)) }
}

/// Grows every snaxel of the front by one step, and returns the greatest distance grown.
pub(super) fn advance(curves: &[Curve], front: &Front, snake: &mut Snake, options: &CloudOptions) -> f32 {
    let fade: f32 = options.base_fade * options.spacing;
    let profile: BulgeProfile = options.profile.relative_to(options.speed.max);
    let mut greatest: f32 = 0.0;
    for (index, curve) in curves.iter().enumerate() {
        let length: f32 = curve.length(front).max(f32::EPSILON);
        let per_length: f32 = length.recip();
        // The base speed runs linearly from the middle of one curve to the middle of the next.
        let slope = |neighbour: usize, at_end: bool| {
            let other: &Curve = &curves[neighbour % curves.len()];
            if at_end && !front.closed {
                return -curve.base_speed / length;
            }
            2.0 * (other.base_speed - curve.base_speed) / (length + other.length(front))
        };
        let slopes: [f32; 2] =
            [slope(index + curves.len() - 1, index == 0), slope(index + 1, index + 1 == curves.len())];

        for place in curve.span.clone() {
            let id: SnaxelId = front.snaxels[place];
            let along: f32 = front.lengths[place] - front.lengths[curve.span.start];
            let from_middle: f32 = along - 0.5 * length;
            let base: f32 = curve.base_speed + slopes[usize::from(from_middle > 0.0)] * from_middle.abs();
            let shape: f32 = profile.speed((along * per_length).min(1.0), curve.shape_speed);

            let snaxel: &mut Snaxel = &mut snake[id];
            let weight: f32 = snaxel.base_weight;
            let distance: f32 = STRIDE * (weight * base + (1.0 - weight) * shape).max(0.0);
            snaxel.travel += distance;
            snaxel.base_weight = faded(weight, fade * distance);
            greatest = greatest.max(distance);

            let (normal, lead) = front.normal_and_lead(place);
            let evening: f32 = (1.0 - SMOOTHING * lead).clamp(0.25, 1.5);
            let downward: f32 = if front.position(place).y < 0.0 { (-normal.y).max(0.0) } else { 0.0 };
            let sag: f32 = 1.0 - (1.0 - options.sag) * downward;
            snake.grow(id, Motion { normal, distance: distance * evening * sag });
        }
    }
    greatest
}
