//! Faces that lie back to back, as the two sides of a sheet do.

use bevy_math::Vec3;

use super::{PolyMesh, Topology};

/// Two faces at an edge lie back to back if their normals have a cosine below this.
pub(super) const BACK_TO_BACK: f32 = -0.9999;

/// The halves of a twisted quad are within this cosine of its mean normal.
const TWISTED: f32 = 0.8;

/// Makes the two sides of a twisted quad face exactly opposite ways, where each is cut along another diagonal.
///
/// Their four triangles would otherwise pass for a thin solid. A quad with no normal yet on any of them is left alone.
pub(super) fn flatten_twisted_quads(mesh: &PolyMesh, normals: &mut [Option<Vec3>]) {
    let topology: &Topology = mesh.topology();
    // The face of a half-edge and the vertex opposite, if that face is a triangle.
    let triangle = |from: usize, to: usize| {
        let corner: usize = topology.half_edge(from, to)?;
        let face: usize = topology.face(corner);
        (topology.corners(face).len() == 3).then(|| (face, topology.vertex(topology.previous(corner))))
    };
    let quad = |a: usize, c: usize| {
        let [(first, d), (second, b)] = [triangle(a, c)?, triangle(c, a)?];
        let [(third, also_c), (fourth, also_a)] = [triangle(b, d)?, triangle(d, b)?];
        let [pa, pb, pc, pd] = [a, b, c, d].map(|vertex: usize| mesh.positions[vertex]);
        let normal: Vec3 = (pc - pa).cross(pd - pb).try_normalize().filter(|_| [also_a, also_c] == [a, c])?;
        Some([(first, normal), (second, normal), (third, -normal), (fourth, -normal)])
    };
    for corner in 0..topology.corner_count() {
        let found = normals[topology.face(corner)].and_then(|_| quad(topology.vertex(corner), topology.target(corner)));
        let is_flat = |faces: &[(usize, Vec3); 4]| {
            faces.iter().all(|&(face, normal)| mesh.face_normal(face).dot(normal) > TWISTED)
        };
        found.filter(is_flat).into_iter().flatten().for_each(|(face, normal)| normals[face] = Some(normal));
    }
}
