//! Checking a mesh's invariants.

use super::attributes::Kind;
use super::{PolyMesh, Topology};
use crate::base::NodeError;

/// An invariant that a mesh breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// A face refers to a vertex or corner that does not exist.
    #[error("a face uses {element} {index}, but there are only {count}")]
    #[non_exhaustive]
    NoSuchElement {
        /// The kind of element.
        element: &'static str,
        /// The number that was used.
        index: usize,
        /// How many there are.
        count: usize,
    },
    /// The named channel does not have one value for each element.
    #[error("the {0} channel does not fit the mesh")]
    Misfit(&'static str),
    /// The named channel holds NaN or an infinity.
    #[error("a {0} is not a finite number")]
    NotFinite(&'static str),
    /// This face has fewer than three vertices, or one of them twice.
    #[error("face {0} has fewer than three vertices or repeats one")]
    DegenerateFace(usize),
    /// Two faces run the same way from the first of these vertices to the second.
    #[error("two faces run from vertex {0} to vertex {1}")]
    NonManifoldEdge(usize, usize),
    /// The faces at this vertex are not exactly one fan.
    #[error("the faces at vertex {0} do not form one fan")]
    NonManifoldVertex(usize),
}

impl From<MeshError> for NodeError {
    fn from(error: MeshError) -> Self {
        Self::input(format!("the mesh is not valid: {error}"))
    }
}

impl PolyMesh {
    /// Checks that the mesh is an oriented manifold and that every channel is whole and finite.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), MeshError> {
        self.validate_arrays()?;
        self.validate_topology()
    }

    /// The checks that writing to a channel can break.
    #[doc(hidden)]
    pub fn validate_values(&self) -> Result<(), MeshError> {
        if !self.positions.is_finite() {
            return Err(MeshError::NotFinite("position"));
        }
        if !self.selection.fits(&self.topology) {
            return Err(MeshError::Misfit("selection"));
        }
        let attributes = self.attributes.iter().map(|(name, own)| {
            (Kind::of(name).map_or("named attribute", |(kind, _)| kind.word), self.fits(own), own.is_finite())
        });
        let normals = self.shading.normals.iter();
        let normals = normals.map(|own| ("normal", own.len() == self.topology.corner_count(), own.is_finite()));
        for (word, fits, is_finite) in attributes.chain(normals) {
            if !fits {
                return Err(MeshError::Misfit(word));
            }
            if !is_finite {
                return Err(MeshError::NotFinite(word));
            }
        }
        Ok(())
    }

    /// Checks only that each attribute can be carried through an edit.
    pub(super) fn validate_sizes(&self) -> Result<(), MeshError> {
        let all_fit: bool = self.attributes.iter().all(|(_, attribute)| self.fits(attribute));
        if all_fit { Ok(()) } else { Err(MeshError::Misfit("named attribute")) }
    }

    pub(super) fn validate_arrays(&self) -> Result<(), MeshError> {
        let count: usize = self.positions.len();
        let mut vertices = (0..self.topology.corner_count()).map(|corner| self.topology.vertex(corner));
        match vertices.find(|&vertex| vertex >= count) {
            Some(index) => Err(MeshError::NoSuchElement { element: "vertex", index, count }),
            None => self.validate_values(),
        }
    }

    pub(super) fn validate_topology(&self) -> Result<(), MeshError> {
        let topology: &Topology = &self.topology;
        let mut last_face: Vec<usize> = vec![usize::MAX; topology.vertex_count()];
        for face in 0..topology.face_count() {
            let repeats = |vertex: usize| std::mem::replace(&mut last_face[vertex], face) == face;
            if topology.corners(face).len() < 3 || topology.face_vertices(face).any(repeats) {
                return Err(MeshError::DegenerateFace(face));
            }
        }
        if let Some([from, to]) = topology.repeated_half_edge() {
            return Err(MeshError::NonManifoldEdge(from, to));
        }
        let stray: Option<usize> = (0..topology.vertex_count()).find(|&vertex| !is_one_fan(topology, vertex));
        stray.map_or(Ok(()), |vertex: usize| Err(MeshError::NonManifoldVertex(vertex)))
    }
}

/// Whether turning about a vertex from face to face reaches all its corners. No half-edge may be repeated.
fn is_one_fan(topology: &Topology, vertex: usize) -> bool {
    let Some(any) = topology.corners_at(vertex).next() else { return false };
    let start: usize = topology.corners_at(vertex).find(|&corner| topology.twin(corner).is_none()).unwrap_or(any);
    let turn = |&corner: &usize| topology.twin(topology.previous(corner)).filter(|&next| next != start);
    std::iter::successors(Some(start), turn).count() == topology.corners_at(vertex).len()
}
