//! Selecting among the elements that a mesh already has.

use bevy_math::Vec3;
use bevy_reflect::Reflect;
use kiln_core::base::parallel;
use kiln_core::mesh::{Domain, PolyMesh, Selection, Topology};

use super::Brush;

/// Which parts of a mesh are tested.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[type_path = "bevy_kiln::select::snap"]
pub enum Element {
    /// Each vertex. A face is selected when all its vertices are.
    #[default]
    Vertex,
    /// The middle of each edge. A face is selected when all its edges are.
    Edge,
    /// The centre of each face.
    Face,
}

impl Element {
    #[doc(hidden)]
    pub fn domain(self) -> Domain {
        match self {
            Self::Vertex => Domain::Vertex,
            Self::Edge => Domain::Edge,
            Self::Face => Domain::Face,
        }
    }
}

/// What `brush` selects of a mesh, starting from its selection if `extend`, and else from nothing.
pub fn select(mesh: &PolyMesh, brush: &Brush, element: Element, extend: bool) -> Selection {
    let (topology, old) = (mesh.topology(), mesh.selection());
    let before = |vertex: usize| if extend { old.weight(vertex) } else { 0.0 };
    let fringe = |vertex: usize| brush.fringe_weight(mesh.positions()[vertex], before(vertex));
    match element {
        Element::Vertex => {
            let weight = |vertex: usize| brush.weight(mesh.positions()[vertex], before(vertex));
            Selection::from_weights(topology, parallel::map(topology.vertex_count(), 2048, weight))
        }
        Element::Edge => of_edges(topology, fringe, |corner: usize| {
            let middle: Vec3 = mesh.corner_position(corner).midpoint(mesh.corner_position(topology.next(corner)));
            brush.contains(middle, extend && old.has_edge(topology, corner))
        }),
        Element::Face => {
            let inside = |face: usize| brush.contains(mesh.face_center(face), extend && old.has_face(face));
            of_faces(topology, parallel::map(topology.face_count(), 2048, inside), fringe)
        }
    }
}

/// The given faces and their vertices. Every other vertex gets the weight `fringe`.
pub(super) fn of_faces(topology: &Topology, faces: Vec<bool>, fringe: impl Fn(usize) -> f32 + Sync) -> Selection {
    let mut weights: Vec<f32> = parallel::map(topology.vertex_count(), 2048, fringe);
    for face in (0..faces.len()).filter(|&face| faces[face]) {
        topology.face_vertices(face).for_each(|vertex| weights[vertex] = 1.0);
    }
    Selection::new(weights, faces)
}

/// The edges for which `wanted` holds and their ends. Every other vertex gets the weight `fringe`.
pub(super) fn of_edges(
    topology: &Topology,
    fringe: impl Fn(usize) -> f32 + Sync,
    wanted: impl Fn(usize) -> bool + Sync,
) -> Selection {
    let edges: Vec<bool> = parallel::map(topology.corner_count(), 2048, wanted);
    let mut weights: Vec<f32> = parallel::map(topology.vertex_count(), 2048, fringe);
    for corner in (0..edges.len()).filter(|&corner| edges[corner]) {
        (weights[topology.vertex(corner)], weights[topology.target(corner)]) = (1.0, 1.0);
    }
    let faces = (0..topology.face_count()).map(|face| topology.corners(face).all(|corner| edges[corner]));
    let either = |edge: usize| edges[edge] || topology.twin(edge).is_some_and(|twin: usize| edges[twin]);
    Selection::new(weights, faces.collect()).with_edges((0..edges.len()).map(either).collect())
}
