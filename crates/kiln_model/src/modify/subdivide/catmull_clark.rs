//! The approximating scheme of Catmull and Clark (1978), with cubic B-splines along sharp edges.

use bevy_math::Vec3;
use kiln_core::base::parallel;

use super::cage::{Cage, EdgeKind, Points, VertexKind};

pub(super) fn points(cage: &Cage) -> Points {
    let (topology, positions) = (cage.topology, cage.mesh.positions());
    let center = |corner: usize| cage.centers[topology.face(corner)];
    let vertex_point = |vertex: usize| match cage.vertex_kind(vertex) {
        VertexKind::Fixed => positions[vertex],
        VertexKind::OnCurve([before, after]) => {
            0.75 * positions[vertex] + 0.125 * (positions[before] + positions[after])
        }
        VertexKind::Smooth => {
            let corners = topology.corners_at(vertex);
            let valence: f32 = corners.len() as f32;
            let pull: Vec3 = corners
                .map(|corner| positions[topology.target(corner)] + center(corner) - 2.0 * positions[vertex])
                .sum();
            positions[vertex] + pull / (valence * valence)
        }
    };
    let edge_point = |edge: usize| match topology.twin(edge).filter(|_| cage.kinds[edge] == EdgeKind::Smooth) {
        Some(twin) => cage.midpoint(edge).midpoint(center(edge).midpoint(center(twin))),
        None => cage.midpoint(edge),
    };
    Points {
        vertices: parallel::map(positions.len(), 2048, vertex_point),
        edges: parallel::map(cage.split.len(), 8192, |number: usize| edge_point(cage.split[number])),
        faces: cage.centers.clone(),
    }
}
