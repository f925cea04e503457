//! The selection channel (Lewis 4.3.7).

use std::sync::Arc;

use super::Topology;
use super::channels::Channel;

/// The part of a mesh that the next modifier acts on.
///
/// Each vertex has a weight from 0 to 1: it is *selected* at 1 and *affected* above 0. An edge is
/// selected when both its ends are. Faces have a flag of their own, because the faces between two
/// selected faces may have no other vertices and still not be meant.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    /// `None` when everything is selected.
    partial: Option<(Channel<f32>, Channel<bool>)>,
}

impl Selection {
    /// Everything, on any mesh.
    pub const ALL: Self = Self { partial: None };

    /// A weight for each vertex and a flag for each face.
    pub fn new(weights: Vec<f32>, faces: Vec<bool>) -> Self {
        if weights.iter().all(|&weight| weight == 1.0) && faces.iter().all(|&selected| selected) {
            return Self::ALL;
        }
        Self { partial: Some((Arc::new(weights), Arc::new(faces))) }
    }

    /// A weight for each vertex. A face is selected when all its vertices are.
    pub fn from_weights(topology: &Topology, weights: Vec<f32>) -> Self {
        let whole = |face: usize| topology.face_vertices(face).all(|v| weights.get(v) == Some(&1.0));
        let faces: Vec<bool> = (0..topology.face_count()).map(whole).collect();
        Self::new(weights, faces)
    }

    /// A flag for each face. A vertex is selected when any of its faces is.
    pub fn from_faces(topology: &Topology, faces: Vec<bool>) -> Self {
        let mut weights: Vec<f32> = vec![0.0; topology.vertex_count()];
        for (face, _) in (0..topology.face_count()).zip(&faces).filter(|&(_, &selected)| selected) {
            topology.face_vertices(face).for_each(|vertex| weights[vertex] = 1.0);
        }
        Self::new(weights, faces)
    }

    /// Whether everything is selected.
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
    pub fn has_edge(&self, topology: &Topology, corner: usize) -> bool {
        self.has_vertex(topology.vertex(corner)) && self.has_vertex(topology.target(corner))
    }

    /// Whether a face is selected.
    #[inline]
    pub fn has_face(&self, face: usize) -> bool {
        self.partial.as_ref().is_none_or(|(_, faces)| faces[face])
    }

    /// Whether a modifier that moves vertices would change a face.
    pub fn affects_face(&self, topology: &Topology, face: usize) -> bool {
        topology.face_vertices(face).any(|vertex| self.weight(vertex) > 0.0)
    }

    /// Whether a half-edge has a selected face on its own side and none on the other.
    pub fn is_rim(&self, topology: &Topology, corner: usize) -> bool {
        let selected = |corner: usize| self.has_face(topology.face(corner));
        selected(corner) && !topology.twin(corner).is_some_and(selected)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.partial.as_ref().map_or(0, |(weights, faces)| size_of_val(weights.as_slice()) + faces.len())
    }

    /// Whether the selection has the size of `topology`, and weights from 0 to 1.
    pub(super) fn fits(&self, topology: &Topology) -> bool {
        self.partial.as_ref().is_none_or(|(weights, faces)| {
            (weights.len(), faces.len()) == (topology.vertex_count(), topology.face_count())
                && weights.iter().all(|weight| (0.0..=1.0).contains(weight))
        })
    }
}
