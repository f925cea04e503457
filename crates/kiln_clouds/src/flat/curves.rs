//! The division of the front into curves, each of which swells into one bulge (Modarresiyazdi 3.3).

use std::ops::Range;

use kiln_core::base::random::Rng;
use rand::RngExt;

use super::FlatOptions;
use super::front::Front;
use super::snake::{Snake, Snaxel, SnaxelId};

/// A curve splits within this part of its length, so that neither half is a sliver.
const SPLIT_WITHIN: Range<f32> = 0.3..0.7;

/// A curve of fewer snaxels is never split: each half needs one between its joints to move at all.
const FEWEST_TO_SPLIT: usize = 6;

/// A run of the front's snaxels that share their speeds.
#[derive(Clone, Debug)]
pub(super) struct Curve {
    /// Where in the front it is.
    pub span: Range<usize>,
    /// The speed that it gives its middle and shares with its neighbours, as a share of the top speed.
    pub base_speed: f32,
    /// The peak of its profile, as a share of the top speed.
    pub shape_speed: f32,
    /// The greatest travel of its snaxels.
    pub travel: f32,
    /// A random number that tells it from others in the debug views.
    pub label: u16,
}

impl Curve {
    /// A curve with random speeds.
    pub fn new(span: Range<usize>, travel: f32, options: &FlatOptions, rng: &mut Rng) -> Self {
        let mut speed = || options.growth.draw_speed(rng);
        Self { span, base_speed: speed(), shape_speed: speed(), travel, label: rng.random() }
    }

    pub fn length(&self, front: &Front) -> f32 {
        front.lengths[self.span.end - 1] - front.lengths[self.span.start]
    }
}

/// Finds the curves again after a step, merges those that are too short and splits those that are too long.
///
/// Each snaxel's `curve` is an index into `old` on entry, and into the result on return.
pub(super) fn regroup(
    old: &[Curve],
    front: &Front,
    snake: &mut Snake,
    options: &FlatOptions,
    rng: &mut Rng,
) -> Vec<Curve> {
    let too_short = |curve: &Curve| curve.length(front) * options.growth.spacing < options.shortest_curve;
    let mut merged: Vec<Curve> = Vec::with_capacity(old.len());
    let mut start: usize = 0;
    for run in front.snaxels.chunk_by(|&a: &SnaxelId, &b: &SnaxelId| snake[a].curve == snake[b].curve) {
        let travel: f32 = run.iter().map(|&id: &SnaxelId| snake[id].travel).fold(0.0, f32::max);
        let curve = Curve { span: start..start + run.len(), travel, ..old[snake[run[0]].curve as usize] };
        start = curve.span.end;
        // A young ring is all short curves. Merging those would leave it with one joint, and lopsided.
        let may_merge: bool = !front.closed || old.len() > 3;
        match merged.last_mut() {
            Some(last) if may_merge && (too_short(last) || too_short(&curve)) => {
                let keeper: &Curve = if too_short(&curve) { last } else { &curve };
                *last = Curve { span: last.span.start..start, travel: last.travel.max(travel), ..*keeper };
            }
            _ => merged.push(curve),
        }
    }

    let mut curves: Vec<Curve> = Vec::with_capacity(merged.len());
    merged.reverse();
    while let Some(curve) = merged.pop() {
        let Range { start, end } = curve.span;
        let length: f32 = curve.length(front);
        let lone_ring: bool = front.closed && end - start == front.snaxels.len();
        let too_long: bool = length > options.growth.length_limit(curve.travel);
        if (too_long || lone_ring) && end - start >= FEWEST_TO_SPLIT {
            let place: f32 = front.lengths[start] + length * rng.random_range(SPLIT_WITHIN);
            let cut: usize = front.lengths.partition_point(|&length: &f32| length < place);
            let cut: usize = cut.clamp(start + FEWEST_TO_SPLIT / 2, end - FEWEST_TO_SPLIT / 2);
            merged
                .extend([cut..end, start..cut].map(|span: Range<usize>| Curve::new(span, curve.travel, options, rng)));
        } else {
            for &id in &front.snaxels[start..end] {
                let snaxel: &mut Snaxel = &mut snake[id];
                (snaxel.curve, snaxel.owner.label) = (curves.len() as u32, curve.label);
            }
            curves.push(curve);
        }
    }
    curves
}
