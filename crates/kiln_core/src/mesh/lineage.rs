//! Where each element of an edited mesh comes from, which is how its attributes are carried.
//!
//! An edit names only the source of each corner and the model of each face. The rest follows from those,
//! so a game's own edits carry vertex and edge attributes without knowing of them.

use smallvec::SmallVec;

use super::{Attribute, Attributes, Domain, Topology};
use crate::base::{math, parallel};

/// Weighted sums of corners, numbered on from the last real corner.
#[derive(Debug, Default)]
pub(super) struct Blends {
    pub ends: Vec<u32>,
    pub terms: Vec<(u32, f32)>,
}

impl Blends {
    /// The corners of one blend, with their weights.
    #[inline]
    pub fn terms_of(&self, blend: usize) -> impl Iterator<Item = (usize, f32)> + Clone + '_ {
        let start: u32 = blend.checked_sub(1).map_or(0, |before: usize| self.ends[before]);
        self.terms[start as usize..self.ends[blend] as usize].iter().map(|&(corner, weight)| (corner as usize, weight))
    }
}

/// A blend's weights below this do not take it off an edge.
const NEGLIGIBLE: f32 = 1e-4;

pub(super) struct Lineage<'a> {
    pub old: &'a Topology,
    pub new: &'a Topology,
    /// For each new corner, an old corner or a blend.
    pub sources: &'a [u32],
    pub blends: &'a Blends,
    /// For each new face, the old face that it is like.
    pub likes: &'a [u32],
    /// The number that each new vertex had during the edit, if unused ones have been dropped since.
    pub kept: Option<&'a [u32]>,
}

impl Lineage<'_> {
    pub fn carry(&self, attributes: &Attributes) -> Attributes {
        let vertices: Vec<u32> = if attributes.has_any_on(Domain::Vertex) { self.vertex_sources() } else { Vec::new() };
        let edges: Vec<Option<u32>> = if attributes.has_any_on(Domain::Edge) { self.edges() } else { Vec::new() };
        attributes.map(|own: &Attribute| match own.domain() {
            Domain::Vertex => own.blended(Domain::Vertex, vertices.len(), |vertex: usize| {
                self.terms(vertices[vertex]).map(|(corner, weight)| (self.old.vertex(corner), weight))
            }),
            Domain::Edge => self.carry_on_edges(own, &edges),
            Domain::Face => own.picked(Domain::Face, self.likes.len(), |face: usize| Some(self.likes[face] as usize)),
            Domain::Corner | Domain::Point => self.carry_on_corners(own),
        })
    }

    fn carry_on_corners(&self, attribute: &Attribute) -> Attribute {
        let blended = attribute.blended(Domain::Corner, self.blends.ends.len(), |own: usize| self.blends.terms_of(own));
        attribute.gathered(&blended, self.sources)
    }

    /// An edge that is new gets zero. One whose halves come from two old edges gets the greater value.
    fn carry_on_edges(&self, attribute: &Attribute, edges: &[Option<u32>]) -> Attribute {
        attribute.picked(Domain::Edge, edges.len(), |edge: usize| {
            let halves = [Some(edge), self.new.twin(edge)].into_iter().flatten();
            let size = |old: &usize| math::distance_squared4(attribute.at(*old), Default::default());
            let olds = halves.filter_map(|half: usize| edges[half]).map(|old: u32| old as usize);
            olds.max_by(|a, b| size(a).total_cmp(&size(b)).then(a.cmp(b)))
        })
    }

    /// The flags of the new edges, given those of the old ones.
    pub fn carry_edge_flags(&self, flags: &[bool]) -> Vec<bool> {
        let edges: Vec<Option<u32>> = self.edges();
        let is_set = |half: usize| edges[half].is_some_and(|old: u32| flags[old as usize]);
        (0..edges.len()).map(|edge: usize| is_set(edge) || self.new.twin(edge).is_some_and(is_set)).collect()
    }

    /// The old corners of a source, with their weights.
    fn terms(&self, source: u32) -> impl Iterator<Item = (usize, f32)> + Clone + '_ {
        let blend: Option<usize> = (source as usize).checked_sub(self.old.corner_count());
        let own: Option<(usize, f32)> = blend.is_none().then_some((source as usize, 1.0));
        own.into_iter().chain(blend.into_iter().flat_map(|blend: usize| self.blends.terms_of(blend)))
    }

    /// The old face that all the corners of a new one come from, if there is just one.
    pub fn sole_face(&self, face: usize) -> Option<usize> {
        let corners = self.sources[self.new.corners(face)].iter().flat_map(|&source: &u32| self.terms(source));
        let mut faces = corners.map(|(corner, _)| self.old.face(corner));
        let first: usize = faces.next()?;
        faces.all(|other: usize| other == first).then_some(first)
    }

    /// For each vertex, a corner that it had before the edit, or else the source of its first corner.
    fn vertex_sources(&self) -> Vec<u32> {
        let (before, mut sources) = (self.old.first_corners(), self.new.first_corners());
        for (vertex, source) in sources.iter_mut().enumerate() {
            let in_edit: usize = self.kept.map_or(vertex, |kept: &[u32]| kept[vertex] as usize);
            *source = before.get(in_edit).or(self.sources.get(*source as usize)).copied().unwrap_or(0);
        }
        sources
    }

    /// For each half-edge, an old one that it runs along: its ends come from the two ends of that, and from no others.
    fn edges(&self) -> Vec<Option<u32>> {
        parallel::map(self.new.corner_count(), 4096, |edge: usize| {
            let [from, to] = [edge, self.new.next(edge)].map(|corner: usize| self.sources[corner]);
            let corners = self.terms(from).chain(self.terms(to)).filter(|&(_, weight)| weight > NEGLIGIBLE);
            let mut ends: SmallVec<[usize; 8]> = corners.map(|(corner, _)| self.old.vertex(corner)).take(8).collect();
            ends.sort_unstable();
            ends.dedup();
            let (&[a, b], true) = (&ends[..], from != to) else { return None };
            self.old.half_edge(a, b).or_else(|| self.old.half_edge(b, a)).map(|old: usize| old as u32)
        })
    }
}
