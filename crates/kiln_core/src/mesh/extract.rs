//! Some of a mesh's faces as a mesh of their own, in time that does not grow with the rest.

use std::sync::Arc;

use bevy_platform::collections::HashMap;

use super::lineage::{Blends, Lineage};
use super::{Attribute, Domain, PolyMesh, Selection, Topology};

impl PolyMesh {
    /// The faces of each connected part, in the order of their first vertices.
    #[doc(hidden)]
    pub fn faces_by_part(&self) -> Vec<Vec<u32>> {
        let parts: Vec<u32> = self.topology.parts().into_firsts();
        let part = |&face: &u32| parts[self.topology.vertex(self.topology.corners(face as usize).start)];
        let mut faces: Vec<u32> = (0..self.topology.face_count() as u32).collect();
        faces.sort_by_key(part);
        faces.chunk_by(|a, b| part(a) == part(b)).map(<[u32]>::to_vec).collect()
    }

    /// These faces, with all their attributes and their selection.
    #[doc(hidden)]
    pub fn extract(&self, faces: &[u32]) -> Self {
        let old: &Topology = &self.topology;
        let (mut starts, mut sources): (Vec<u32>, Vec<u32>) = (vec![0], Vec::new());
        for &face in faces {
            sources.extend(old.corners(face as usize).map(|corner: usize| corner as u32));
            starts.push(sources.len() as u32);
        }
        let (mut numbers, mut vertices): (HashMap<usize, u32>, Vec<usize>) = (HashMap::new(), Vec::new());
        let number = |&corner: &u32| {
            *numbers.entry(old.vertex(corner as usize)).or_insert_with_key(|&vertex: &usize| {
                vertices.push(vertex);
                vertices.len() as u32 - 1
            })
        };
        let corner_vertices: Vec<u32> = sources.iter().map(number).collect();
        let topology = Arc::new(Topology::new(vertices.len(), starts, corner_vertices));

        let attributes = self.attributes.map(|own: &Attribute| match own.domain() {
            Domain::Vertex => own.picked(Domain::Vertex, vertices.len(), |vertex| Some(vertices[vertex])),
            Domain::Face => own.picked(Domain::Face, faces.len(), |face| Some(faces[face] as usize)),
            other => own.picked(other, sources.len(), |corner| Some(sources[corner] as usize)),
        });
        let lineage =
            Lineage { old, new: &topology, sources: &sources, blends: &Blends::default(), likes: faces, kept: None };
        let of_faces = |values: &[u32]| faces.iter().map(|&face: &u32| values[face as usize]).collect();
        let weights: Vec<f32> = vertices.iter().map(|&vertex: &usize| self.selection.weight(vertex)).collect();
        let mesh = Self {
            positions: vertices.iter().map(|&vertex: &usize| self.positions[vertex]).collect(),
            attributes,
            shading: self.shading.carried(&lineage),
            normals_current: self.normals_current,
            smooth_groups: of_faces(&self.smooth_groups),
            material_slots: of_faces(&self.material_slots),
            selection: Selection::new(
                weights,
                faces.iter().map(|&face| self.selection.has_face(face as usize)).collect(),
            ),
            topology,
        };
        mesh.into_manifold()
    }
}
