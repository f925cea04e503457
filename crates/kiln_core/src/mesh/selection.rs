//! The selection channel (Lewis 4.3.7).

use serde::{Deserialize, Serialize};

use super::Topology;
use super::channel::Channel;
use super::lineage::Lineage;

/// The part of a mesh that the next modifier acts on.
///
/// Each vertex has a weight from 0 to 1: it is *selected* at 1 and *affected* above 0. Faces have a flag
/// of their own, because the faces between two selected faces may have no other vertices and still not be
/// meant. Edges may have one too. Without it, an edge is selected when both its ends are.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Selection {
    /// `None` when everything is selected.
    partial: Option<(Channel<f32>, Channel<bool>)>,
    /// A flag for each half-edge, if edges were chosen in their own right.
    edges: Option<Channel<bool>>,
}

impl Selection {
    /// Everything, on any mesh.
    pub const ALL: Self = Self { partial: None, edges: None };

    /// A weight for each vertex and a flag for each face.
    pub fn new(weights: Vec<f32>, faces: Vec<bool>) -> Self {
        if weights.iter().all(|&weight| weight == 1.0) && faces.iter().all(|&selected| selected) {
            return Self::ALL;
        }
        Self { partial: Some((weights.into(), faces.into())), edges: None }
    }

    /// A weight for each vertex. A face is selected when all its vertices are.
    pub fn from_weights(topology: &Topology, weights: Vec<f32>) -> Self {
        let whole = |face: usize| topology.face_vertices(face).all(|v| weights.get(v) == Some(&1.0));
        let faces: Vec<bool> = (0..topology.face_count()).map(whole).collect();
        Self::new(weights, faces)
    }

    /// A flag for each face. A vertex is selected when any of its faces is.
    #[doc(hidden)]
    pub fn from_faces(topology: &Topology, faces: Vec<bool>) -> Self {
        let mut weights: Vec<f32> = vec![0.0; topology.vertex_count()];
        for (face, _) in (0..topology.face_count()).zip(&faces).filter(|&(_, &selected)| selected) {
            topology.face_vertices(face).for_each(|vertex| weights[vertex] = 1.0);
        }
        Self::new(weights, faces)
    }

    /// A flag for each half-edge. An edge is selected when either half is, and its ends with it. A face is
    /// selected when all its edges are.
    #[doc(hidden)]
    pub fn from_edges(topology: &Topology, edges: &[bool]) -> Self {
        let is_set = |half: usize| edges.get(half) == Some(&true);
        let edges: Vec<bool> =
            (0..topology.corner_count()).map(|half| is_set(half) || topology.twin(half).is_some_and(is_set)).collect();
        let mut weights: Vec<f32> = vec![0.0; topology.vertex_count()];
        for edge in (0..edges.len()).filter(|&edge| edges[edge]) {
            (weights[topology.vertex(edge)], weights[topology.target(edge)]) = (1.0, 1.0);
        }
        let faces = (0..topology.face_count()).map(|face| topology.corners(face).all(|edge| edges[edge]));
        Self::new(weights, faces.collect()).with_edges(edges)
    }

    /// The same vertices and faces, with a flag for each half-edge.
    #[doc(hidden)]
    pub fn with_edges(self, edges: Vec<bool>) -> Self {
        Self { edges: (!self.is_all() || edges.contains(&false)).then(|| edges.into()), ..self }
    }

    /// The flags of the half-edges, if edges were chosen in their own right.
    pub(crate) fn own_edges(&self) -> Option<&[bool]> {
        self.edges.as_deref()
    }

    /// The selections of some meshes, for those meshes in a row.
    pub(super) fn joined<'a>(parts: impl Iterator<Item = (&'a Self, &'a Topology)> + Clone) -> Self {
        let weights = (parts.clone())
            .flat_map(|(selection, topology)| (0..topology.vertex_count()).map(|vertex| selection.weight(vertex)));
        let faces = (parts.clone())
            .flat_map(|(selection, topology)| (0..topology.face_count()).map(|face| selection.has_face(face)));
        let joined = Self::new(weights.collect(), faces.collect());
        if parts.clone().all(|(selection, _)| selection.edges.is_none()) {
            return joined;
        }
        let edges = parts.flat_map(|(selection, topology)| {
            (0..topology.corner_count()).map(|edge: usize| selection.has_edge(topology, edge))
        });
        joined.with_edges(edges.collect())
    }

    /// The selection after an edit that only divides faces.
    pub(super) fn divided(&self, lineage: &Lineage) -> Self {
        let faces = |old: &[bool]| lineage.likes.iter().map(|&like: &u32| old[like as usize]).collect();
        let divided =
            Self { partial: self.partial.as_ref().map(|(weights, old)| (weights.clone(), faces(old))), edges: None };
        match self.own_edges() {
            Some(edges) => divided.with_edges(lineage.carry_edge_flags(edges)),
            None => divided,
        }
    }

    /// Whether every vertex and face is selected.
    pub fn is_all(&self) -> bool {
        self.partial.is_none()
    }

    /// Whether nothing is selected or affected.
    pub fn is_empty(&self) -> bool {
        self.partial.as_ref().is_some_and(|(weights, _)| weights.iter().all(|&weight| weight == 0.0))
    }

    /// How strongly a modifier acts on a vertex, from 0 to 1.
    #[inline]
    pub fn weight(&self, vertex: usize) -> f32 {
        self.partial.as_ref().map_or(1.0, |(weights, _)| weights[vertex])
    }

    /// Whether a vertex is selected.
    #[inline]
    pub fn has_vertex(&self, vertex: usize) -> bool {
        self.weight(vertex) == 1.0
    }

    /// Whether the edge that leaves a corner is selected.
    #[doc(hidden)]
    pub fn has_edge(&self, topology: &Topology, corner: usize) -> bool {
        let has_ends = || self.has_vertex(topology.vertex(corner)) && self.has_vertex(topology.target(corner));
        self.edges.as_ref().map_or_else(has_ends, |edges| edges[corner])
    }

    /// Whether a face is selected.
    #[inline]
    pub fn has_face(&self, face: usize) -> bool {
        self.partial.as_ref().is_none_or(|(_, faces)| faces[face])
    }

    /// Whether a modifier that moves vertices would change a face.
    #[doc(hidden)]
    pub fn affects_face(&self, topology: &Topology, face: usize) -> bool {
        topology.face_vertices(face).any(|vertex| self.weight(vertex) > 0.0)
    }

    /// Whether a half-edge has a selected face on its own side and none on the other.
    #[doc(hidden)]
    pub fn is_rim(&self, topology: &Topology, corner: usize) -> bool {
        let selected = |corner: usize| self.has_face(topology.face(corner));
        selected(corner) && !topology.twin(corner).is_some_and(selected)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.partial.as_ref().map_or(0, |(weights, faces)| size_of_val(&**weights) + faces.len())
            + self.own_edges().map_or(0, <[bool]>::len)
    }

    /// Whether the selection has the size of `topology`, and weights from 0 to 1.
    pub(super) fn fits(&self, topology: &Topology) -> bool {
        self.own_edges().is_none_or(|edges| edges.len() == topology.corner_count())
            && self.partial.as_ref().is_none_or(|(weights, faces)| {
                (weights.len(), faces.len()) == (topology.vertex_count(), topology.face_count())
                    && weights.iter().all(|weight| (0.0..=1.0).contains(weight))
            })
    }
}
