//! The closed chains of snaxels, and their growth, birth, merge, death and stop (Modarresiyazdi 3.2).

use std::ops::{Index, IndexMut};

use bevy_math::{DVec2, Vec2};
use kiln_core::base::{Limits, NodeError};

use super::history::{History, Visitor};
use super::tessellation::{Edge, Tessellation};
use super::tile::Spoke;

/// A snaxel's place in the snake's storage. It is reused after the snaxel dies.
pub(super) type SnaxelId = u32;

const NOBODY: SnaxelId = SnaxelId::MAX;

/// A snaxel on an edge that runs along the front moves at most this many times as fast as the front.
const MOST_GLANCING: f32 = 5.0;

/// The share of its edge that a snaxel may cover in the step of its birth.
const MOST_AT_BIRTH: f32 = 0.95;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Growing,
    Stopped,
    Dead,
}

/// A corner of the outline, which slides along one edge of the tessellation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Snaxel {
    pub edge: Edge,
    /// How far along the edge it is, from 0 to 1.
    pub share: f32,
    /// The share at which a barrier holds it; above 1 if none does.
    pub limit: f32,
    pub state: State,
    pub owner: Visitor,
    /// The curve that it belongs to. Children inherit this.
    pub curve: u32,
    /// The distance that it and its ancestors have grown.
    pub travel: f32,
    /// The share of its speed that is base speed. This fades with travel.
    pub base_weight: f32,
    pub previous: SnaxelId,
    /// Its neighbour, anticlockwise around the cloud.
    pub next: SnaxelId,
    /// The snaxel that comes the other way on the same edge.
    opposite: SnaxelId,
}

impl Snaxel {
    /// Whether a barrier or another cloud keeps it from the end of its edge.
    pub fn is_blocked(&self) -> bool {
        self.limit < 1.0
    }
}

/// How far a point is from where the cloud may not go; negative there.
pub(super) type Clearance<'a> = &'a dyn Fn(Vec2) -> f32;

/// How the front moves at one snaxel during one step.
#[derive(Clone, Copy)]
pub(super) struct Motion {
    pub normal: Vec2,
    pub distance: f32,
}

impl Motion {
    /// The share of an edge that keeps a snaxel level with the front, whatever the angle between them.
    #[inline]
    fn share_of(self, spoke: &Spoke) -> f32 {
        self.distance / (spoke.length * self.normal.dot(spoke.direction).max(1.0 / MOST_GLANCING))
    }
}

/// A snaxel that reached the end of its edge, `moment` of the way through the step.
struct Arrival {
    snaxel: SnaxelId,
    edge: Edge,
    moment: f32,
    motion: Motion,
}

/// The outlines of a field of growing clouds, which record their own history.
pub(super) struct Snake {
    pub history: History,
    /// The steps finished so far.
    pub steps: u32,
    snaxels: Vec<Snaxel>,
    vacant: Vec<SnaxelId>,
    /// The snaxel on each directed edge.
    riders: Vec<SnaxelId>,
    arrivals: Vec<Arrival>,
    /// Snaxels that may have met their opposites in this step.
    meetings: Vec<SnaxelId>,
    /// A living snaxel of each cloud.
    anchors: Vec<SnaxelId>,
    /// Whether a hole stays open when there is a barrier in it.
    pub keeps_holes: bool,
}

impl Snake {
    /// A field with no clouds yet.
    pub fn new(history: History) -> Self {
        Self {
            history,
            steps: 0,
            snaxels: Vec::new(),
            vacant: Vec::new(),
            riders: Vec::new(),
            arrivals: Vec::new(),
            meetings: Vec::new(),
            anchors: Vec::new(),
            keeps_holes: false,
        }
    }

    /// Starts a cloud, as a ring of stopped snaxels around the point near `place`, unless that point is taken.
    pub fn add_cloud(&mut self, place: Vec2, limits: &Limits) -> Result<Option<u16>, NodeError> {
        let first: Edge = self.history.tessellation.edge_near(place, limits)?;
        if self.history.visitor(self.history.tessellation.source(first), 0.0).is_some() {
            return Ok(None);
        }
        let owner = Visitor { cloud: self.anchors.len() as u16, label: 0 };
        self.history.pass(first, 0.0, owner, limits)?;
        self.riders.resize(self.history.tessellation.edge_count(), NOBODY);
        let edges: Vec<Edge> = self.history.tessellation.fan(first).collect();
        let (anchor, count) = (self.snaxels.len() as SnaxelId, edges.len() as SnaxelId);
        for (turn, edge) in (0..count).zip(edges) {
            self.insert(Snaxel {
                edge,
                share: 0.1,
                limit: f32::INFINITY,
                state: State::Stopped,
                owner,
                curve: 0,
                travel: 0.0,
                base_weight: 0.0,
                previous: anchor + (turn + count - 1) % count,
                next: anchor + (turn + 1) % count,
                opposite: NOBODY,
            });
        }
        self.anchors.push(anchor);
        Ok(Some(owner.cloud))
    }

    #[inline]
    pub fn position(&self, id: SnaxelId) -> Vec2 {
        self.history.tessellation.along(self[id].edge, self[id].share)
    }

    /// Every snaxel of a cloud, anticlockwise.
    pub fn ring(&self, cloud: u16) -> impl Iterator<Item = SnaxelId> + '_ {
        self.ring_from(self.anchors[usize::from(cloud)])
    }

    /// Every snaxel, anticlockwise from `first`.
    pub fn ring_from(&self, first: SnaxelId) -> impl Iterator<Item = SnaxelId> + '_ {
        std::iter::successors(Some(first), move |&id: &SnaxelId| Some(self[id].next).filter(|&next| next != first))
    }

    /// A growing snaxel, if any is left. The whole ring is searched only if none of the `likely` ones is growing.
    pub fn find_growing(&self, cloud: u16, likely: &[SnaxelId]) -> Option<SnaxelId> {
        let is_growing = |&id: &SnaxelId| self[id].state == State::Growing && self[id].owner.cloud == cloud;
        likely.iter().copied().chain(self.ring(cloud)).find(is_growing)
    }

    /// Growth: moves a snaxel. What it runs into is dealt with by [`finish_step`](Self::finish_step).
    #[inline]
    pub fn grow(&mut self, id: SnaxelId, motion: Motion) {
        let Snaxel { edge, share, limit, opposite, .. } = self[id];
        let mut gain: f32 = motion.share_of(self.history.tessellation.spoke(edge));
        if opposite != NOBODY {
            // Both ends of the edge are inside the cloud. Left to a joint's speed, the gap would stay as a crack.
            gain = gain.max(0.5);
            self.meetings.push(id);
        } else if limit < 1.0 {
            if share < limit && share + gain >= limit {
                self.history.halt(edge, limit, self.steps as f32 + (limit - share) / gain);
            }
        } else if share + gain >= 1.0 {
            self.arrivals.push(Arrival { snaxel: id, edge, moment: ((1.0 - share) / gain).min(1.0), motion });
        }
        self[id].share = (share + gain).min(limit).min(1.0);
    }

    /// Sets a stopped snaxel growing again, in curve 0.
    pub fn wake(&mut self, id: SnaxelId, travel: f32, base_weight: f32, clearance: Clearance) {
        let limit: f32 = self.limit_on(self[id].edge, self[id].owner, clearance).max(self[id].share);
        self[id] = Snaxel { state: State::Growing, curve: 0, travel, base_weight, limit, ..self[id] };
    }

    /// The share of an edge at which a barrier or another cloud holds a snaxel.
    #[inline]
    fn limit_on(&self, edge: Edge, owner: Visitor, clearance: Clearance) -> f32 {
        let at = |share: f32| clearance(self.history.tessellation.along(edge, share));
        match (self.history.visitor_ahead(edge), at(1.0)) {
            (Some(other), _) if other.cloud != owner.cloud => 0.5,
            (None, beyond) if beyond < 0.0 => (at(0.0).max(0.0) / (at(0.0).max(0.0) - beyond)).min(MOST_AT_BIRTH),
            _ => f32::INFINITY,
        }
    }

    /// Stop: leaves a snaxel where it is.
    pub fn stop(&mut self, id: SnaxelId) {
        self[id].state = State::Stopped;
        self.history.halt(self[id].edge, self[id].share, self.steps as f32);
    }

    /// Handles the step's births in the order of their times, and then its merges.
    pub fn finish_step(&mut self, clearance: Clearance, limits: &Limits) -> Result<(), NodeError> {
        let mut arrivals: Vec<Arrival> = std::mem::take(&mut self.arrivals);
        arrivals.sort_unstable_by_key(|arrival: &Arrival| {
            u64::from(arrival.moment.to_bits()) << 32 | u64::from(arrival.snaxel)
        });
        for arrival in arrivals.drain(..) {
            // A point is passed only once: a later arrival meets a child of the first.
            let snaxel: Snaxel = self[arrival.snaxel];
            match self.history.visitor_ahead(arrival.edge) {
                None => self.give_birth(&arrival, clearance, limits)?,
                Some(other) if other.cloud != snaxel.owner.cloud && snaxel.edge == arrival.edge => {
                    self[arrival.snaxel] = Snaxel { share: 0.5, limit: 0.5, ..snaxel };
                }
                Some(_) => {}
            }
        }
        self.arrivals = arrivals;
        self.steps += 1;

        while let Some(id) = self.meetings.pop() {
            let Snaxel { state, share, opposite, .. } = self[id];
            if state != State::Dead && opposite != NOBODY && share + self[opposite].share >= 1.0 {
                self.merge(id, opposite);
            }
        }
        Ok(())
    }

    /// Birth: replaces a snaxel with one on each other edge of the point that it reached.
    fn give_birth(&mut self, arrival: &Arrival, clearance: Clearance, limits: &Limits) -> Result<(), NodeError> {
        let parent: Snaxel = self[arrival.snaxel];
        let back: Edge = self.history.tessellation.reverse(parent.edge);
        self.history.pass(back, self.steps as f32 + arrival.moment, parent.owner, limits)?;
        self.riders.resize(self.history.tessellation.edge_count(), NOBODY);
        self.kill(arrival.snaxel);

        // Neighbours bound for the same point would merge with its children along a crack of no width.
        // Removing them now saves making about two children in five.
        let (mut last, mut next): (SnaxelId, SnaxelId) = (parent.previous, parent.next);
        let (mut after, mut before): (Edge, Edge) = (back, back);
        let point: usize = self.history.tessellation.source(back);
        while self.history.tessellation.target(self[last].edge) == point {
            after = self.history.tessellation.reverse(self[last].edge);
            self.kill(last);
            last = self[last].previous;
        }
        while self.history.tessellation.target(self[next].edge) == point {
            before = self.history.tessellation.reverse(self[next].edge);
            self.kill(next);
            next = self[next].next;
        }

        let rest = Motion { distance: arrival.motion.distance * (1.0 - arrival.moment), ..arrival.motion };
        for edge in self.history.tessellation.fan(after).skip(1).take_while(|&edge: &Edge| edge != before) {
            let tessellation: &Tessellation = &self.history.tessellation;
            let opposite: SnaxelId = self.riders[tessellation.index(tessellation.reverse(edge))];
            let is_kin: bool = opposite != NOBODY && self[opposite].owner.cloud == parent.owner.cloud;
            let opposite: SnaxelId = if is_kin { opposite } else { NOBODY };
            let limit: f32 = self.limit_on(edge, parent.owner, clearance);
            let share: f32 = rest.share_of(tessellation.spoke(edge)).min(MOST_AT_BIRTH * limit.min(1.0));
            let child: SnaxelId = self.insert(Snaxel { edge, share, limit, opposite, ..parent });
            if opposite != NOBODY {
                self[opposite].opposite = child;
                self.meetings.push(child);
            }
            self.link(last, child);
            last = child;
        }
        self.link(last, next);
        Ok(())
    }

    /// Merge: removes two snaxels that met. Unless they were neighbours, that closes off a hole, which is discarded.
    fn merge(&mut self, one: SnaxelId, other: SnaxelId) {
        let (a, b): (Snaxel, Snaxel) = (self[one], self[other]);
        self.kill(one);
        self.kill(other);
        if a.next == other {
            self.link(a.previous, b.next);
        } else if b.next == one {
            self.link(b.previous, a.next);
        } else {
            self.link(a.previous, b.next);
            self.link(b.previous, a.next);
            let (hole, outline): (SnaxelId, SnaxelId) = self.tell_hole(a.next, b.next);
            let blocked: Option<SnaxelId> = self.ring_from(hole).find(|&id| self.keeps_holes && self[id].is_blocked());
            if let Some(blocked) = blocked {
                self.history.keep_hole(self[blocked].edge);
            }
            let mut id: SnaxelId = hole;
            while self[id].state != State::Dead {
                if self[id].state == State::Growing {
                    self.stop(id);
                }
                self.kill(id);
                id = self[id].next;
            }
            self.anchors[usize::from(a.owner.cloud)] = outline;
        }
    }

    /// Orders two loops as the hole and the outline, by the signed area of the shorter.
    fn tell_hole(&self, one: SnaxelId, other: SnaxelId) -> (SnaxelId, SnaxelId) {
        let one_is_shorter: bool =
            self.ring_from(one).zip(self.ring_from(other)).last().is_some_and(|(last, _)| self[last].next == one);
        let (shorter, longer): (SnaxelId, SnaxelId) = if one_is_shorter { (one, other) } else { (other, one) };
        // In the middle of a step snaxels may overlap. A third of the way along their edges, they never do.
        let place = |id: SnaxelId| self.history.tessellation.along(self[id].edge, 1.0 / 3.0).as_dvec2();
        let pivot: DVec2 = place(shorter);
        let area: f64 = self
            .ring_from(shorter)
            .map(|id: SnaxelId| (place(id) - pivot).perp_dot(place(self[id].next) - pivot))
            .sum();
        if area > 0.0 { (longer, shorter) } else { (shorter, longer) }
    }

    /// Death: frees a snaxel. The caller mends the chain.
    fn kill(&mut self, id: SnaxelId) {
        self[id].state = State::Dead;
        let index: usize = self.history.tessellation.index(self[id].edge);
        self.riders[index] = NOBODY;
        self.vacant.push(id);
    }

    fn insert(&mut self, snaxel: Snaxel) -> SnaxelId {
        let id: SnaxelId = self.vacant.pop().unwrap_or(self.snaxels.len() as SnaxelId);
        match self.snaxels.get_mut(id as usize) {
            Some(slot) => *slot = snaxel,
            None => self.snaxels.push(snaxel),
        }
        self.riders[self.history.tessellation.index(snaxel.edge)] = id;
        id
    }

    fn link(&mut self, previous: SnaxelId, next: SnaxelId) {
        self[previous].next = next;
        self[next].previous = previous;
        let cloud: u16 = self[previous].owner.cloud;
        self.anchors[usize::from(cloud)] = previous;
    }
}

impl Index<SnaxelId> for Snake {
    type Output = Snaxel;

    #[inline]
    fn index(&self, id: SnaxelId) -> &Snaxel {
        &self.snaxels[id as usize]
    }
}

impl IndexMut<SnaxelId> for Snake {
    #[inline]
    fn index_mut(&mut self, id: SnaxelId) -> &mut Snaxel {
        &mut self.snaxels[id as usize]
    }
}
