//! Turning any set of polygons into a manifold, by splitting vertices.

use super::{DisjointSets, MeshEdit, PolyMesh, Topology};

impl PolyMesh {
    /// The same surface with every non-manifold edge and vertex split apart.
    pub(super) fn into_manifold(self) -> Self {
        if self.validate_topology().is_ok() {
            return self;
        }
        let mut mesh: Self = self.with_simple_faces().with_one_fan_per_vertex();
        // Two sheets can share an edge and still be one fan at both of its ends.
        if mesh.topology.repeated_half_edge().is_some() {
            mesh = mesh.with_repeats_detached().with_one_fan_per_vertex();
        }
        mesh
    }

    /// Cuts each face into loops that visit no vertex twice, and drops those with no area.
    fn with_simple_faces(&self) -> Self {
        let topology: &Topology = &self.topology;
        let mut edit = MeshEdit::in_place(self);
        let mut depth_of: Vec<Option<usize>> = vec![None; topology.vertex_count()];
        let mut path: Vec<(usize, usize)> = Vec::new();
        for face in 0..topology.face_count() {
            let corners = topology.corners(face);
            // Returning to the first corner closes the last loop.
            for corner in corners.clone().chain(corners.take(1)) {
                let vertex: usize = topology.vertex(corner);
                if let Some(depth) = depth_of[vertex] {
                    if path.len() - depth >= 3 {
                        edit.face(face, path[depth..].iter().copied());
                    }
                    path.drain(depth..).for_each(|(vertex, _)| depth_of[vertex] = None);
                }
                depth_of[vertex] = Some(path.len());
                path.push((vertex, corner));
            }
            path.drain(..).for_each(|(vertex, _)| depth_of[vertex] = None);
        }
        edit.finish_unchecked()
    }

    /// Gives each fan of faces around a vertex a vertex of its own.
    fn with_one_fan_per_vertex(&self) -> Self {
        let topology: &Topology = &self.topology;
        let mut fans: DisjointSets = fans(topology);
        let mut edit = MeshEdit::in_place(self);
        let mut taken: Vec<bool> = vec![false; topology.vertex_count()];
        let mut vertices: Vec<usize> = Vec::with_capacity(topology.corner_count());
        for corner in 0..topology.corner_count() {
            let (vertex, first) = (topology.vertex(corner), fans.find(corner));
            vertices.push(if first < corner {
                vertices[first]
            } else if std::mem::replace(&mut taken[vertex], true) {
                edit.copy_vertex(vertex)
            } else {
                vertex
            });
        }
        for face in 0..topology.face_count() {
            edit.face(face, topology.corners(face).map(|corner| (vertices[corner], corner)));
        }
        edit.finish_unchecked()
    }

    /// Cuts loose each face that repeats a half-edge of an earlier one.
    fn with_repeats_detached(&self) -> Self {
        let topology: &Topology = &self.topology;
        let mut edit = MeshEdit::in_place(self);
        for face in 0..topology.face_count() {
            if topology.corners(face).any(|corner| is_repeat(topology, corner)) {
                let copy = |corner: usize| (edit.copy_vertex(topology.vertex(corner)), corner);
                let corners: Vec<(usize, usize)> = topology.corners(face).map(copy).collect();
                edit.face(face, corners);
            } else {
                edit.keep_face(face);
            }
        }
        edit.finish_unchecked()
    }
}

/// Whether an earlier half-edge joins the same vertices in the same direction.
fn is_repeat(topology: &Topology, corner: usize) -> bool {
    topology.half_edge(topology.vertex(corner), topology.target(corner)) != Some(corner)
}

/// Groups the corners at each vertex that are joined by edges with exactly two faces.
fn fans(topology: &Topology) -> DisjointSets {
    let mut fans = DisjointSets::new(topology.corner_count());
    let only = |from: usize, to: usize| {
        let mut all = topology.half_edges(from, to);
        all.next().filter(|_| all.next().is_none())
    };
    for corner in 0..topology.corner_count() {
        let (from, to) = (topology.vertex(corner), topology.target(corner));
        if let (Some(_), Some(twin)) = (only(from, to), only(to, from)) {
            fans.join(corner, topology.next(twin));
        }
    }
    fans
}
