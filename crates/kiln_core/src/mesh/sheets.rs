//! Sheets that have a face for each side, and so no thickness.

use bevy_math::{DVec3, Vec3};

use super::back_to_back::BACK_TO_BACK;
use super::pairing::Pairing;
use super::{DisjointSets, PolyMesh, Topology, area_vector};

/// A part has no thickness if its volume is less than this share of its area to the power of 3/2.
const HOLLOW: f64 = 1e-6;

impl PolyMesh {
    /// The same mesh, but the two sides of a selected sheet are no longer joined along its border.
    #[doc(hidden)]
    pub fn with_sheets_parted(self) -> Self {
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
