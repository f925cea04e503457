//! What a growth leaves behind, and the outline that this gives for any moment.
//!
//! The record is the time at which each point was passed, and the places where snaxels came to rest.
//! The outline at a time crosses the edges from passed to unpassed points, as in marching triangles.
//! It meets each triangle at most once, and so cannot cross itself.

use bevy::math::Vec2;

use super::tessellation::{Edge, Tessellation};
use crate::base::{Limits, NodeError};

/// The share of an edge that the outline keeps clear of its ends, so that rounding cannot make it touch itself.
const CLEARANCE: f32 = 1.0 / 64.0;

/// The steps that a resting snaxel takes to reach its next recorded place.
const WAKING_STEPS: f32 = 4.0;

const NO_HALT: u32 = u32::MAX;

/// The record of one point.
#[derive(Clone, Copy)]
struct Visit {
    /// When it was passed, in steps; infinite if never.
    time: f32,
    /// The latest halt on an edge that leaves it.
    halt: u32,
}

/// A snaxel that stopped, or was discarded, short of an unpassed point.
struct Halt {
    edge: Edge,
    time: f32,
    share: f32,
    /// The halt before this on an edge from the same point.
    earlier: u32,
}

/// A tessellation, and when the cloud covered each part of it. Times are in steps.
pub(super) struct History {
    pub tessellation: Tessellation,
    visits: Vec<Visit>,
    halts: Vec<Halt>,
    /// Each time that a point became the rightmost, with its rightmost edge, which the outline must cross.
    exits: Vec<(f32, Edge)>,
    rightmost: f32,
}

impl History {
    pub fn new(tessellation: Tessellation) -> Self {
        Self { tessellation, visits: Vec::new(), halts: Vec::new(), exits: Vec::new(), rightmost: f32::NEG_INFINITY }
    }

    /// Records that the source of `edge` was passed, and lays the tessellation around it. Times must not decrease.
    pub fn pass(&mut self, edge: Edge, time: f32, limits: &Limits) -> Result<(), NodeError> {
        for spoke in self.tessellation.fan(edge) {
            self.tessellation.lay_target(spoke, limits)?;
        }
        let tessellation: &Tessellation = &self.tessellation;
        self.visits.resize(tessellation.point_count(), Visit { time: f32::INFINITY, halt: NO_HALT });
        self.visits[tessellation.source(edge)].time = time;

        let x: f32 = tessellation.along(edge, 0.0).x;
        if x > self.rightmost {
            let rightward = |edge: &Edge| tessellation.spoke(*edge).direction.x;
            let exit: Option<Edge> =
                tessellation.fan(edge).max_by(|a: &Edge, b: &Edge| rightward(a).total_cmp(&rightward(b)));
            self.exits.push((time, exit.unwrap_or(edge)));
            self.rightmost = x;
        }
        Ok(())
    }

    /// Whether the point that `edge` leads to has been passed.
    #[inline]
    pub fn has_passed_target(&self, edge: Edge) -> bool {
        self.visits[self.tessellation.target(edge)].time.is_finite()
    }

    /// Records that a snaxel came to rest `share` of the way along `edge`.
    pub fn halt(&mut self, edge: Edge, share: f32, time: f32) {
        if !self.has_passed_target(edge) {
            let latest: &mut u32 = &mut self.visits[self.tessellation.source(edge)].halt;
            let earlier: u32 = std::mem::replace(latest, self.halts.len() as u32);
            self.halts.push(Halt { edge, time, share, earlier });
        }
    }

    /// The outline at a time from 0 on: a simple polygon, anticlockwise.
    pub fn outline(&self, time: f32) -> impl Iterator<Item = Vec2> + '_ {
        let tessellation: &Tessellation = &self.tessellation;
        let first: Edge = self.exits[self.exits.partition_point(|exit: &(f32, Edge)| exit.0 <= time) - 1].1;
        let following = move |&edge: &Edge| {
            let mut next: Edge = tessellation.turn(edge);
            if self.visits[tessellation.target(next)].time <= time {
                next = tessellation.turn(tessellation.reverse(next));
            }
            (next != first).then_some(next)
        };
        std::iter::successors(Some(first), following)
            .map(move |edge: Edge| tessellation.along(edge, self.share(edge, time).clamp(CLEARANCE, 1.0 - CLEARANCE)))
    }

    /// Frees the room kept for further growth.
    pub fn shrink_to_fit(&mut self) {
        self.visits.shrink_to_fit();
        self.halts.shrink_to_fit();
        self.exits.shrink_to_fit();
    }

    /// How far along an edge the outline is, between the recorded places before and after `time`.
    fn share(&self, edge: Edge, time: f32) -> f32 {
        let source: Visit = self.visits[self.tessellation.source(edge)];
        let (mut start, mut from): (f32, f32) = (source.time, 0.0);
        let (mut end, mut to): (f32, f32) = (self.visits[self.tessellation.target(edge)].time, 1.0);
        let mut index: u32 = source.halt;
        while let Some(halt) = self.halts.get(index as usize) {
            if halt.edge == edge {
                if halt.time <= time {
                    (start, from) = (halt.time.max(end - WAKING_STEPS), halt.share);
                    break;
                }
                (end, to) = (halt.time, halt.share);
            }
            index = halt.earlier;
        }
        if time <= start { from } else { from + (to - from) * (time - start) / (end - start) }
    }
}
