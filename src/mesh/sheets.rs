//! Sheets that have a face for each side, and so no thickness.

use bevy::math::{DVec3, Vec3};

use super::pairing::Pairing;
use super::{DisjointSets, PolyMesh, Topology, area_vector};

/// Two faces at an edge lie back to back if their normals have a cosine below this.
pub(super) const BACK_TO_BACK: f32 = -0.9999;

/// The halves of a twisted quad are within this cosine of its mean normal.
const TWISTED: f32 = 0.8;

/// A part has no thickness if its volume is less than this share of its area to the power of 3/2.
const HOLLOW: f64 = 1e-6;

impl PolyMesh {
    /// The same mesh, but the two sides of a selected sheet are no longer joined along its border.
    pub(crate) fn with_sheets_parted(self) -> Self {
        let topology: &Topology = &self.topology;
        let normals: Vec<Vec3> = (0..topology.face_count()).map(|face: usize| self.face_normal(face)).collect();
        let is_fold = |corner: usize| {
            let Some(faces) = topology.twin(corner).map(|twin| [corner, twin].map(|side| topology.face(side))) else {
                return false;
            };
            normals[faces[0]].dot(normals[faces[1]]) <= BACK_TO_BACK
                && faces.iter().all(|&face| self.selection.has_face(face))
        };
        let corners = 0..topology.corner_count();
        if !corners.clone().any(is_fold) {
            return self;
        }
        let mut parts: DisjointSets = topology.parts();
        // The area and the volume of each part.
        let mut sizes: Vec<(f64, f64)> = vec![(0.0, 0.0); topology.vertex_count()];
        for own in (0..topology.face_count()).map(|face: usize| topology.corners(face)) {
            let part: usize = parts.find(topology.vertex(own.start));
            let offset: DVec3 = (self.corner_position(own.start) - self.positions[part]).as_dvec3();
            let area: DVec3 = area_vector(own, |corner: usize| self.corner_position(corner)).as_dvec3() / 2.0;
            sizes[part] = (sizes[part].0 + area.length(), sizes[part].1 + area.dot(offset) / 3.0);
        }
        let mut pairing = Pairing::new(topology.corner_count());
        for (corner, twin) in corners.filter_map(|corner: usize| Some((corner, topology.twin(corner)?))) {
            let (area, volume) = sizes[parts.find(topology.vertex(corner))];
            if !is_fold(corner) || volume.abs() > HOLLOW * area * area.sqrt() {
                pairing.link(corner, twin);
            }
        }
        self.with_one_fan_per_vertex(&pairing)
    }
}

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
        let is_flat =
            |faces: &[(usize, Vec3); 4]| faces.iter().all(|&(face, own)| mesh.face_normal(face).dot(own) > TWISTED);
        found.filter(is_flat).into_iter().flatten().for_each(|(face, normal)| normals[face] = Some(normal));
    }
}
