//! What a growth leaves behind, and the outlines that this gives for any moment.
//!
//! The record is the time at which each point was passed, and the places where snaxels came to rest.
//! An outline at a time crosses the edges from passed to unpassed points, as in marching triangles.
//! It meets each triangle at most once, and so cannot cross itself.

use bevy_math::Vec2;
use kiln_core::base::{Limits, NodeError};

use super::Meeting;
use super::tessellation::{Edge, Tessellation};

/// The share of an edge that the outline keeps clear of its ends, so that rounding cannot make it touch itself.
const CLEARANCE: f32 = 1.0 / 64.0;
/// The share of an edge that each of two clouds covers when they stop at each other.
const TRUCE: f32 = 0.4;
/// The steps that a resting snaxel takes to reach its next recorded place.
const WAKING_STEPS: f32 = 4.0;
const NO_HALT: u32 = u32::MAX;

/// Who passed a point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Visitor {
    pub cloud: u16,
    /// A random number that tells its curve from others.
    pub label: u16,
}

/// The record of one point.
#[derive(Clone, Copy)]
struct Visit {
    /// When it was passed, in steps; infinite if never.
    time: f32,
    /// The latest halt on an edge that leaves it.
    halt: u32,
    by: Visitor,
}

/// A snaxel that stopped, or was discarded, short of an unpassed point.
struct Halt {
    edge: Edge,
    time: f32,
    share: f32,
    /// The halt before this on an edge from the same point.
    earlier: u32,
}

/// A tessellation, and when the clouds covered each part of it. Times are in steps.
pub(super) struct History {
    pub tessellation: Tessellation,
    meeting: Meeting,
    visits: Vec<Visit>,
    halts: Vec<Halt>,
    /// For each cloud, each time that a point became its rightmost, with that point's rightmost edge.
    exits: Vec<Vec<(f32, Edge)>>,
    /// An edge into each hole that stays open.
    holes: Vec<Edge>,
}

impl History {
    pub fn new(tessellation: Tessellation, meeting: Meeting) -> Self {
        Self { tessellation, meeting, visits: Vec::new(), halts: Vec::new(), exits: Vec::new(), holes: Vec::new() }
    }

    /// Records that the source of `edge` was passed, and lays the tessellation around it. Times must not decrease.
    pub fn pass(&mut self, edge: Edge, time: f32, by: Visitor, limits: &Limits) -> Result<(), NodeError> {
        for spoke in self.tessellation.fan(edge) {
            self.tessellation.lay_target(spoke, limits)?;
        }
        let tessellation: &Tessellation = &self.tessellation;
        self.visits.resize(tessellation.point_count(), Visit { time: f32::INFINITY, halt: NO_HALT, by });
        self.visits[tessellation.source(edge)] = Visit { time, halt: NO_HALT, by };
        self.exits.resize(self.exits.len().max(usize::from(by.cloud) + 1), Vec::new());
        let exits: &mut Vec<(f32, Edge)> = &mut self.exits[usize::from(by.cloud)];
        if exits.last().is_none_or(|&(_, exit)| tessellation.along(edge, 0.0).x > tessellation.along(exit, 0.0).x) {
            let rightward = |edge: &Edge| tessellation.spoke(*edge).direction.x;
            let exit: Option<Edge> = tessellation.fan(edge).max_by(|a, b| rightward(a).total_cmp(&rightward(b)));
            exits.push((time, exit.unwrap_or(edge)));
        }
        Ok(())
    }

    /// Who had passed a point by a time.
    #[inline]
    pub fn visitor(&self, point: usize, time: f32) -> Option<Visitor> {
        self.visits.get(point).filter(|visit| visit.time <= time).map(|visit| visit.by)
    }

    /// Who has passed the point that `edge` leads to.
    #[inline]
    pub fn visitor_ahead(&self, edge: Edge) -> Option<Visitor> {
        self.visitor(self.tessellation.target(edge), f32::MAX)
    }

    /// Records that a snaxel came to rest `share` of the way along `edge`.
    pub fn halt(&mut self, edge: Edge, share: f32, time: f32) {
        if self.visitor_ahead(edge).is_none() {
            let latest: &mut u32 = &mut self.visits[self.tessellation.source(edge)].halt;
            let earlier: u32 = std::mem::replace(latest, self.halts.len() as u32);
            self.halts.push(Halt { edge, time, share, earlier });
        }
    }

    /// Keeps the hole open that `edge` leads into. Every other hole is filled as it closes.
    pub fn keep_hole(&mut self, edge: Edge) {
        self.holes.push(edge);
    }

    /// The outlines at a time from 0 on.
    pub fn outlines(&self, time: f32) -> Vec<Vec<Vec2>> {
        self.rings(time).into_iter().map(|(_, outline)| outline).collect()
    }

    /// The outlines, each with the edges that its corners are on.
    pub fn rings(&self, time: f32) -> Vec<(Vec<Edge>, Vec<Vec2>)> {
        let exits = self.exits.iter().map(|exits| (exits[exits.partition_point(|exit| exit.0 <= time) - 1].1, 1));
        let starts: Vec<(Edge, i32)> = exits.chain(self.holes.iter().map(|&hole: &Edge| (hole, -1))).collect();
        let placed = |ring: Vec<Edge>| {
            let outline: Vec<Vec2> =
                kiln_core::base::parallel::map_plain(ring.len(), 1024, |at: usize| self.place(ring[at], time));
            (ring, outline)
        };
        if let [(only, _)] = starts[..] {
            return vec![placed(self.ring(only, time))];
        }

        let mut traced: Vec<bool> = vec![false; self.tessellation.edge_count()];
        let mut found: Vec<(f32, (Vec<Edge>, Vec<Vec2>))> = Vec::new();
        for (start, sense) in starts {
            let is_crossed: bool =
                self.visitor(self.tessellation.source(start), time).is_some() && !self.is_inner(start, time);
            if is_crossed && !traced[self.tessellation.index(start)] {
                let (ring, outline) = placed(self.ring(start, time));
                let area: f32 = signed_area(&outline) * sense as f32;
                if area > 0.0 {
                    ring.iter().for_each(|&edge: &Edge| traced[self.tessellation.index(edge)] = true);
                    found.push((area * sense as f32, (ring, outline)));
                }
            }
        }
        // A hole that is filled takes with it whatever lies inside.
        found.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
        let mut kept: Vec<(Vec<Edge>, Vec<Vec2>)> = Vec::new();
        for (area, ring) in found {
            let around: usize = kept.iter().filter(|(_, larger)| encloses(larger, ring.1[0])).count();
            kept.extend((around.is_multiple_of(2) == (area > 0.0)).then_some(ring));
        }
        kept
    }

    /// The edges that one outline crosses, from `first` on.
    fn ring(&self, first: Edge, time: f32) -> Vec<Edge> {
        let following = |&edge: &Edge| {
            let mut next: Edge = self.tessellation.turn(edge);
            if self.is_inner(next, time) {
                next = self.tessellation.turn(self.tessellation.reverse(next));
            }
            (next != first).then_some(next)
        };
        std::iter::successors(Some(first), following).collect()
    }

    /// Whether an edge that leaves a passed point lies wholly inside its cloud.
    #[inline]
    fn is_inner(&self, edge: Edge, time: f32) -> bool {
        self.visits[self.tessellation.target(edge)].time <= time && !self.is_frontier(edge)
    }

    /// Whether an edge ends up between two clouds that stop at each other.
    #[inline]
    fn is_frontier(&self, edge: Edge) -> bool {
        let own = || self.visits[self.tessellation.source(edge)].by.cloud;
        self.meeting == Meeting::Stop && self.visitor_ahead(edge).is_some_and(|other| other.cloud != own())
    }

    /// Frees the room kept for further growth.
    pub fn shrink_to_fit(&mut self) {
        self.visits.shrink_to_fit();
        self.halts.shrink_to_fit();
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.visits[..]) + size_of_val(&self.halts[..])
    }

    #[inline]
    fn place(&self, edge: Edge, time: f32) -> Vec2 {
        self.tessellation.along(edge, self.share(edge, time).clamp(CLEARANCE, 1.0 - CLEARANCE))
    }

    /// How far along an edge the outline is, between the recorded places before and after `time`.
    fn share(&self, edge: Edge, time: f32) -> f32 {
        let source: Visit = self.visits[self.tessellation.source(edge)];
        if self.is_frontier(edge) {
            return (time - source.time).min(TRUCE);
        }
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

fn sides(polygon: &[Vec2]) -> impl Iterator<Item = (Vec2, Vec2)> + '_ {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

fn signed_area(polygon: &[Vec2]) -> f32 {
    sides(polygon).map(|(from, to)| (from - polygon[0]).as_dvec2().perp_dot((to - from).as_dvec2())).sum::<f64>() as f32
        / 2.0
}

fn encloses(polygon: &[Vec2], point: Vec2) -> bool {
    let crosses = |&(from, to): &(Vec2, Vec2)| {
        (from.y > point.y) != (to.y > point.y) && ((to - from).perp_dot(point - from) > 0.0) == (to.y > from.y)
    };
    sides(polygon).filter(crosses).count() % 2 == 1
}
