//! Flipping and collapsing the edges of a mesh of triangles. Retiling, decimation and bevels share this.
//!
//! Half-edge `3 * t + i` leaves corner `i` of triangle `t`. What is removed keeps its place in the arrays.

use std::hint::select_unpredictable;

use smallvec::SmallVec;

use super::{PolyMesh, Topology};

/// Stands for no vertex or half-edge.
pub const NONE: u32 = u32::MAX;

/// The following half-edge of the same triangle.
#[inline]
pub fn next(edge: u32) -> u32 {
    edge.wrapping_add(select_unpredictable(edge % 3 == 2, -2_i32, 1) as u32)
}

/// The preceding half-edge of the same triangle.
#[inline]
pub fn previous(edge: u32) -> u32 {
    edge.wrapping_add(select_unpredictable(edge.is_multiple_of(3), 2_i32, -1) as u32)
}

#[derive(Clone, Copy, Debug)]
pub struct HalfEdge<T> {
    /// The vertex that it leaves; none if its triangle was removed.
    pub from: u32,
    pub twin: u32,
    /// None, unless it follows a line that must be kept. Both halves agree, and of two edges that merge the lesser wins.
    pub feature: u32,
    /// What its corner carries.
    pub tag: T,
}

/// How a vertex hangs in the mesh.
#[derive(Clone, Copy, Debug)]
pub struct Hub {
    /// A half-edge that leaves it, which on a border is the one along the border; or none if removed.
    pub edge: u32,
    /// The number of its neighbours.
    pub valence: u32,
    pub on_border: bool,
}

/// An oriented manifold of triangles.
pub trait TriangleEditor {
    type Tag: Copy;

    fn halves(&self) -> &[HalfEdge<Self::Tag>];
    fn halves_mut(&mut self) -> &mut [HalfEdge<Self::Tag>];
    fn hub(&self, vertex: u32) -> Hub;
    fn set_hub(&mut self, vertex: u32, hub: Hub);

    #[inline]
    fn from(&self, edge: u32) -> u32 {
        self.halves()[edge as usize].from
    }

    #[inline]
    fn to(&self, edge: u32) -> u32 {
        self.from(next(edge))
    }

    /// The third vertex of a half-edge's triangle.
    #[inline]
    fn apex(&self, edge: u32) -> u32 {
        self.from(previous(edge))
    }

    #[inline]
    fn twin(&self, edge: u32) -> u32 {
        self.halves()[edge as usize].twin
    }

    #[inline]
    fn is_feature(&self, edge: u32) -> bool {
        self.halves()[edge as usize].feature != NONE
    }

    /// Whether a half-edge exists and is the one that stands for its edge.
    #[inline]
    fn is_edge(&self, edge: u32) -> bool {
        self.from(edge) != NONE && edge < self.twin(edge)
    }

    /// One half-edge of each edge.
    fn all_edges(&self) -> impl Iterator<Item = u32> {
        (0..self.halves().len() as u32).filter(|&edge| self.is_edge(edge))
    }

    /// A half-edge, and its twin if it has one.
    #[inline]
    fn sides(&self, edge: u32) -> impl Iterator<Item = u32> + use<Self> {
        [edge, self.twin(edge)].into_iter().filter(|&half| half != NONE)
    }

    /// The half-edges that leave a vertex, anticlockwise. There is one for each of its triangles.
    #[inline]
    fn fan(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let first: u32 = self.hub(vertex).edge;
        let mut coming: u32 = first;
        std::iter::from_fn(move || {
            let edge: u32 = Some(coming).filter(|&edge| edge != NONE)?;
            coming = Some(self.twin(previous(edge))).filter(|&turned| turned != first).unwrap_or(NONE);
            Some(edge)
        })
    }

    /// Each neighbour of a vertex, with a half-edge that joins the two in either direction.
    #[inline]
    fn spokes(&self, vertex: u32) -> impl Iterator<Item = (u32, u32)> {
        let (first, mut last): (u32, u32) = (self.hub(vertex).edge, NONE);
        let mut coming: u32 = first;
        std::iter::from_fn(move || {
            if coming == NONE {
                // On a border, the last neighbour is reached by an edge that arrives.
                return (last != NONE).then(|| (self.from(last), std::mem::replace(&mut last, NONE)));
            }
            let (edge, turned) = (coming, self.twin(previous(coming)));
            (coming, last) =
                (if turned == first { NONE } else { turned }, if turned == NONE { previous(edge) } else { NONE });
            Some((self.to(edge), edge))
        })
    }

    /// A half-edge between two vertices, in either direction.
    fn edge_between(&self, a: u32, b: u32) -> Option<u32> {
        let (a, b) = if self.hub(a).valence <= self.hub(b).valence { (a, b) } else { (b, a) };
        self.spokes(a).find(|&(neighbour, _)| neighbour == b).map(|(_, edge)| edge)
    }

    /// Makes two half-edges each other's twins. Either may be missing.
    fn link(&mut self, edge: u32, twin: u32, feature: u32) {
        for (edge, twin) in [(edge, twin), (twin, edge)] {
            if let Some(own) = self.halves_mut().get_mut(edge as usize) {
                (own.twin, own.feature) = (twin, feature);
            }
        }
    }

    /// Puts `edge` in the place that `old` had, from the same vertex.
    fn take_place(&mut self, edge: u32, old: HalfEdge<Self::Tag>) {
        self.halves_mut()[edge as usize] = old;
        self.link(edge, old.twin, old.feature);
    }

    /// Points a vertex at one of its half-edges, turning to the border if it is on one.
    fn point_at(&mut self, mut edge: u32) {
        let vertex: u32 = self.from(edge);
        let hub: Hub = self.hub(vertex);
        while hub.on_border && self.twin(edge) != NONE {
            edge = next(self.twin(edge));
        }
        self.set_hub(vertex, Hub { edge, ..hub });
    }

    fn add_to_valence(&mut self, vertex: u32, change: i32) {
        let hub: Hub = self.hub(vertex);
        self.set_hub(vertex, Hub { valence: hub.valence.saturating_add_signed(change), ..hub });
    }

    /// Replaces an inner edge by the other diagonal of its two triangles.
    fn flip(&mut self, edge: u32) {
        let twin: u32 = self.twin(edge);
        let sides: [u32; 4] = [next(edge), previous(edge), next(twin), previous(twin)];
        let old: [HalfEdge<Self::Tag>; 4] = sides.map(|side: u32| self.halves()[side as usize]);
        (0..4).for_each(|side: usize| self.take_place(sides[side], old[(side + 1) % 4]));
        for (half, corner) in [(edge, old[3]), (twin, old[1])] {
            let own: &mut HalfEdge<Self::Tag> = &mut self.halves_mut()[half as usize];
            (own.from, own.tag) = (corner.from, corner.tag);
        }
        old.into_iter().zip([-1, 1, -1, 1]).for_each(|(side, change)| self.add_to_valence(side.from, change));
        sides.into_iter().for_each(|side: u32| self.point_at(side));
    }

    /// Whether the mesh stays the same manifold when `gone`, an end of `edge`, is merged into the other end.
    ///
    /// That is the link condition (Dey et al. 1999), and no part may get smaller than a tetrahedron or a triangle.
    #[inline]
    fn can_contract(&self, edge: u32, gone: u32) -> bool {
        let too_few = |apex: Hub| apex.valence <= if apex.on_border { 2 } else { 3 };
        if (self.hub(gone).on_border && self.twin(edge) != NONE)
            || self.sides(edge).any(|half: u32| too_few(self.hub(self.apex(half))))
        {
            return false;
        }
        let around: SmallVec<[u32; 16]> = self.spokes(gone).map(|(neighbour, _)| neighbour).collect();
        let kept: u32 = self.from(edge) ^ self.to(edge) ^ gone;
        // Two polygons can have the same diagonal, which then joins its ends twice.
        let is_doubled: bool = around.iter().filter(|&&own| own == kept).count() > 1
            || (self.twin(edge) != NONE && self.apex(edge) == self.apex(self.twin(edge)));
        !is_doubled && self.spokes(kept).filter(|(other, _)| around.contains(other)).count() == self.sides(edge).count()
    }

    /// Merges `gone`, an end of `edge`, into the other end, and returns that.
    #[inline]
    fn contract(&mut self, edge: u32, gone: u32) -> u32 {
        let (twin, kept, old) = (self.twin(edge), self.from(edge) ^ self.to(edge) ^ gone, self.hub(gone));
        for spoke in self.fan(gone).collect::<SmallVec<[u32; 16]>>() {
            self.halves_mut()[spoke as usize].from = kept;
        }
        let mut survivors: SmallVec<[u32; 8]> = SmallVec::new();
        for half in self.sides(edge) {
            let (a, b) = (self.halves()[next(half) as usize], self.halves()[previous(half) as usize]);
            self.link(a.twin, b.twin, a.feature.min(b.feature));
            self.add_to_valence(b.from, -1);
            survivors.extend(
                [a.twin, b.twin].into_iter().filter(|&outer| outer != NONE).flat_map(|outer: u32| [outer, next(outer)]),
            );
            self.halves_mut()[(half - half % 3) as usize..][..3].iter_mut().for_each(|removed| removed.from = NONE);
        }
        self.add_to_valence(kept, old.valence as i32 - if twin == NONE { 3 } else { 4 });
        self.set_hub(gone, Hub { edge: NONE, ..old });
        survivors.into_iter().for_each(|survivor: u32| self.point_at(survivor));
        kept
    }
}

/// The triangles of a [`PolyMesh`], each corner tagged with the corner that it was there.
#[derive(Clone)]
pub struct Triangles {
    pub edges: Vec<HalfEdge<u32>>,
    hubs: Vec<Hub>,
}

impl Triangles {
    /// Borders are features, and so is each edge for which `is_feature` holds on both halves.
    pub fn of(mesh: &PolyMesh, is_feature: impl Fn(usize) -> bool) -> Self {
        let topology: &Topology = mesh.topology();
        let corners: Vec<u32> = mesh.triangles().into_flattened();
        let half = |&tag: &u32| HalfEdge { from: topology.vertex(tag as usize) as u32, twin: NONE, feature: NONE, tag };
        let hubs: Vec<Hub> = vec![Hub { edge: NONE, valence: 0, on_border: false }; topology.vertex_count()];
        let mut own = Self { edges: corners.iter().map(half).collect(), hubs };

        let (mut outer, mut diagonals): (Vec<u32>, Vec<[u32; 3]>) = (vec![NONE; topology.corner_count()], Vec::new());
        for (edge, &from) in (0..).zip(&corners) {
            match corners[next(edge) as usize] {
                to if topology.next(from as usize) == to as usize => outer[from as usize] = edge,
                to => diagonals.push([from.min(to), from.max(to), edge]),
            }
        }
        diagonals.sort_unstable();
        diagonals.chunks_exact(2).for_each(|pair: &[[u32; 3]]| own.link(pair[0][2], pair[1][2], NONE));
        for corner in topology.edges() {
            let twin: u32 = topology.twin(corner).map_or(NONE, |twin: usize| outer[twin]);
            own.link(outer[corner], twin, if twin == NONE || is_feature(corner) { 0 } else { NONE });
        }
        for (edge, half) in (0..).zip(&own.edges) {
            let (hub, is_border): (&mut Hub, bool) = (&mut own.hubs[half.from as usize], half.twin == NONE);
            let edge: u32 = if hub.on_border { hub.edge } else { edge };
            *hub = Hub { edge, valence: hub.valence + 1 + u32::from(is_border), on_border: hub.on_border || is_border };
        }
        own
    }

    /// The features that meet at a vertex, as the neighbours that they lead to.
    pub fn features_at(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.spokes(vertex).filter(|&(_, edge)| self.is_feature(edge)).map(|(neighbour, _)| neighbour)
    }
}

impl TriangleEditor for Triangles {
    type Tag = u32;

    #[inline]
    fn halves(&self) -> &[HalfEdge<u32>] {
        &self.edges
    }

    #[inline]
    fn halves_mut(&mut self) -> &mut [HalfEdge<u32>] {
        &mut self.edges
    }

    #[inline]
    fn hub(&self, vertex: u32) -> Hub {
        self.hubs[vertex as usize]
    }

    #[inline]
    fn set_hub(&mut self, vertex: u32, hub: Hub) {
        self.hubs[vertex as usize] = hub;
    }
}
