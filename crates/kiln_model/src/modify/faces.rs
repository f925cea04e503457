//! Deleting, detaching, flipping and triangulating the selected faces.

use kiln_core::mesh::{MeshEdit, PolyMesh, Topology, reverse};

/// Removes the selected faces. The border that this opens is selected (Lewis 3.4.10).
pub fn delete(mesh: &PolyMesh) -> PolyMesh {
    if mesh.selected_faces().next().is_none() {
        return mesh.clone();
    }
    let topology: &Topology = mesh.topology();
    let mut edit = MeshEdit::in_place(mesh);
    edit.weights_mut().fill(0.0);
    for face in 0..topology.face_count() {
        if mesh.selection().has_face(face) {
            topology.face_vertices(face).for_each(|vertex| edit.weights_mut()[vertex] = 1.0);
        } else {
            edit.keep_face(face);
        }
    }
    edit.finish_repaired()
}

/// Gives the selected faces vertices of their own. Only those are selected after it.
pub fn detach(mesh: &PolyMesh) -> PolyMesh {
    if mesh.selected_faces().next().is_none() {
        return mesh.clone();
    }
    let topology: &Topology = mesh.topology();
    let mut edit = MeshEdit::in_place(mesh);
    edit.weights_mut().fill(0.0);
    mesh.positions().iter().for_each(|&position| _ = edit.vertex(position, 1.0));
    for face in 0..topology.face_count() {
        let shift: usize = if mesh.selection().has_face(face) { topology.vertex_count() } else { 0 };
        edit.face(face, topology.corners(face).map(|corner| (topology.vertex(corner) + shift, corner)));
    }
    edit.finish_repaired()
}

/// Turns the selected faces over. They come apart from any neighbours that are not turned.
pub fn flip(mesh: &PolyMesh) -> PolyMesh {
    if mesh.selected_faces().next().is_none() {
        return mesh.clone();
    }
    reverse(mesh, |face: usize| mesh.selection().has_face(face))
}

pub fn triangulate(mesh: &PolyMesh) -> PolyMesh {
    mesh.triangulated(|face: usize| mesh.selection().has_face(face))
}
