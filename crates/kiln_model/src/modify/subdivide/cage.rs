//! The coarse mesh, as the subdivision schemes see it.

use bevy_math::Vec3;
use kiln_core::base::parallel;
use kiln_core::mesh::{PolyMesh, Topology};

/// How the smooth schemes treat an edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EdgeKind {
    Smooth,
    /// A border or crease, which is smoothed as a curve on its own.
    Sharp,
    /// An edge of a face that is not selected, which stays straight and in place.
    Pinned,
}

/// A mesh that is about to be subdivided.
pub(super) struct Cage<'a> {
    pub mesh: &'a PolyMesh,
    pub topology: &'a Topology,
    /// The kind of each half-edge.
    pub kinds: Vec<EdgeKind>,
    /// The middle of each face.
    pub centers: Vec<Vec3>,
    /// One half-edge of each edge that is split.
    pub split: Vec<usize>,
    /// The place of each half-edge's edge in that list, or `u32::MAX`.
    pub edge_numbers: Vec<u32>,
    /// The vertices that stay put whatever their edges are; it may be empty.
    fixed: Vec<bool>,
}

/// What the edges at a vertex make of it.
pub(super) enum VertexKind {
    Smooth,
    /// On a curve of sharp edges, between these two vertices.
    OnCurve([usize; 2]),
    Fixed,
}

impl<'a> Cage<'a> {
    /// The cage for subdividing the faces that are `wanted`.
    pub fn new(mesh: &'a PolyMesh, wanted: impl Fn(usize) -> bool, kinds: Vec<EdgeKind>, fixed: Vec<bool>) -> Self {
        let topology: &Topology = mesh.topology();
        let is_wanted = |edge: usize| wanted(topology.face(edge));
        let (mut split, mut edge_numbers): (Vec<usize>, Vec<u32>) =
            (Vec::new(), vec![u32::MAX; topology.corner_count()]);
        for edge in 0..topology.corner_count() {
            let twin: usize = topology.twin(edge).unwrap_or(edge);
            if edge <= twin && (is_wanted(edge) || is_wanted(twin)) {
                (edge_numbers[edge], edge_numbers[twin]) = (split.len() as u32, split.len() as u32);
                split.push(edge);
            }
        }
        let centers: Vec<Vec3> = parallel::map_plain(topology.face_count(), 4096, |face: usize| mesh.face_center(face));
        Self { mesh, topology, kinds, centers, split, edge_numbers, fixed }
    }

    pub fn vertex_kind(&self, vertex: usize) -> VertexKind {
        if self.fixed.get(vertex) == Some(&true) {
            return VertexKind::Fixed;
        }
        let topology: &Topology = self.topology;
        let (mut neighbours, mut count) = ([0; 2], 0);
        for corner in topology.corners_at(vertex) {
            // The edge that arrives is also one that leaves, unless it is a border.
            let arriving = Some(topology.previous(corner)).filter(|&edge| topology.twin(edge).is_none());
            for (edge, other) in [(corner, topology.target(corner))]
                .into_iter()
                .chain(arriving.map(|edge| (edge, topology.vertex(edge))))
            {
                match self.kinds[edge] {
                    EdgeKind::Smooth => {}
                    EdgeKind::Sharp if count < 2 => (neighbours[count], count) = (other, count + 1),
                    EdgeKind::Sharp | EdgeKind::Pinned => return VertexKind::Fixed,
                }
            }
        }
        match count {
            _ if topology.corners_at(vertex).len() == 1 => VertexKind::Fixed,
            2 => VertexKind::OnCurve(neighbours),
            _ => VertexKind::Smooth,
        }
    }

    #[inline]
    pub fn midpoint(&self, edge: usize) -> Vec3 {
        self.mesh.corner_position(edge).midpoint(self.mesh.corner_position(self.topology.next(edge)))
    }
}

/// The positions that a scheme gives.
pub(super) struct Points {
    /// For each old vertex.
    pub vertices: Vec<Vec3>,
    /// For each of the edges that are split.
    pub edges: Vec<Vec3>,
    /// For each old face.
    pub faces: Vec<Vec3>,
}
