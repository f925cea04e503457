//! Recording a growth as the [`Arrivals`] that a shader reads.

use bevy_math::{UVec3, Vec3, Vec4};
use kiln_core::growth::{Arrivals, FARTHEST};

use super::options::Clock;

/// The speed that is assumed for each move, as a share of the top speed. The moment at which it passes a cell is exact.
const SPEED: f32 = 0.8;

/// A smaller change of distance, in cells, does not end a rest.
const STILL: f32 = 0.01;

/// What has been seen at one cell. Times are in steps.
#[derive(Clone, Copy)]
struct Trace {
    distance: f32,
    since: f32,
    /// When the front passed.
    passed: f32,
    /// The rests that show most, before and after that.
    rests: [Rest; 2],
}

#[derive(Clone, Copy, Default)]
struct Rest {
    weight: f32,
    level: f32,
    /// When it began if it is outside, and else when it ended.
    time: f32,
}

/// Watches a growth, which measures in spacings and steps.
pub(super) struct Recorder {
    pub low: Vec3,
    pub cell: f32,
    pub size: UVec3,
    /// The cells outside and inside the cloud up to which distances are kept.
    pub band: (f32, f32),
    traces: Vec<Trace>,
}

impl Recorder {
    /// A grid that covers a box and its band.
    pub fn new((low, high): (Vec3, Vec3), cell: f32, band: (f32, f32)) -> Self {
        let margin: Vec3 = Vec3::select(high.cmpgt(low), Vec3::splat(band.0 * cell), Vec3::ZERO);
        let size: UVec3 = ((high - low + 2.0 * margin) / cell).ceil().as_uvec3() + 1;
        let blank = Trace { distance: band.0, since: f32::INFINITY, passed: f32::INFINITY, rests: Default::default() };
        Self { low: low - margin, cell, size, band, traces: vec![blank; size.element_product() as usize] }
    }

    /// The stretches of time at whose ends to look, which are at least `steps` long, and at most `most` in number.
    pub fn moments(clock: Clock, steps: u32, most: u32) -> impl Iterator<Item = [f32; 2]> {
        let stride: u32 = steps.max(clock.steps.div_ceil(most));
        let end = move |moment: u32| (moment * stride).min(clock.steps) as f32;
        (0..=clock.steps.div_ceil(stride)).map(move |moment: u32| [end(moment.saturating_sub(1)), end(moment)])
    }

    /// Notes that a cell is at most this many cells from the cloud at the end of a stretch of time.
    #[inline]
    pub fn lower(&mut self, cell: usize, distance: f32, [from, to]: [f32; 2]) {
        let (own, distance): (&mut Trace, f32) = (&mut self.traces[cell], distance.max(-self.band.1));
        if distance > own.distance - STILL {
            return;
        }
        let (side, band, time) = if own.distance > 0.0 { (0, self.band.0, own.since) } else { (1, self.band.1, from) };
        let weight: f32 = (from - own.since) * (1.0 - own.distance.abs() / band).powi(2);
        if weight > own.rests[side].weight {
            own.rests[side] = Rest { weight, level: own.distance, time };
        }
        if own.distance > 0.0 && distance <= 0.0 {
            own.passed = from + (to - from) * own.distance / (own.distance - distance);
        }
        (own.distance, own.since) = (distance, to);
    }

    /// Makes a cell one that the cloud only comes up to.
    pub fn shut(&mut self, cell: usize) {
        let own: &mut Trace = &mut self.traces[cell];
        *own = Trace {
            distance: own.distance.max(0.7),
            since: own.since.min(own.passed),
            passed: f32::INFINITY,
            rests: Default::default(),
        };
    }

    pub fn finish(self, clock: Clock, spacing: f32) -> Arrivals {
        let speed: f32 = SPEED / self.cell;
        let grown: f32 = speed * clock.steps as f32;
        let end: f32 = grown + FARTHEST;
        let fit = |&Trace { distance: last, since, passed, rests: [outside, inside] }: &Trace| {
            let passes: f32 = if last <= 0.0 { speed * passed } else { speed * since + last };
            let rest = |own: Rest| (own.weight > 0.0).then_some((own.level, speed * own.time + own.level));
            let (outside, nears) = rest(outside).unwrap_or((self.band.0, 0.0));
            let (inside, moves_on) = rest(inside).unwrap_or((last.min(0.0), end));
            let levels: Vec4 = Vec4::new(outside, inside, last, 0.0) / FARTHEST;
            let bytes: Vec4 =
                (levels.abs().sqrt() * levels.signum()).with_w(2.0 * nears / end - 1.0).clamp(Vec4::NEG_ONE, Vec4::ONE);
            // Whatever the speed was, it is at its last level when the growth ends.
            let shorts =
                [passes, moves_on.min(grown + last)].map(|own: f32| (65535.0 * (own / end).clamp(0.0, 1.0)) as u32);
            [
                u32::from_le_bytes(bytes.to_array().map(|own: f32| (127.0 * own).round() as i8 as u8)),
                shorts[0] | shorts[1] << 16,
            ]
        };
        let (cells, pace) = (self.traces.iter().map(fit).collect(), speed / clock.step_seconds as f32);
        Arrivals { low: self.low * spacing, cell: self.cell * spacing, size: self.size, cells, end, pace }
    }
}
