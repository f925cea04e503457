//! Copying and mirroring the selected faces.

use bevy_math::Vec3;
use kiln_core::base::{Limits, NodeError};
use kiln_core::mesh::{MeshEdit, PolyMesh, Topology};

/// Computed normals make a ridge on the mirror only if they lean out of it by more than this sine, of 20 degrees.
const RIDGE: f32 = 0.342;

/// Adds `count` copies in the same place. Copy `k` has the weight `k / count`, the last one is
/// selected, and everything else has no weight (Lewis 3.4.9).
pub fn copy(mesh: &PolyMesh, count: u32, limits: &Limits) -> Result<PolyMesh, NodeError> {
    let topology: &Topology = mesh.topology();
    let (faces, vertices) = selected_part(mesh);
    if faces.is_empty() || count == 0 {
        return Ok(mesh.clone());
    }
    check_room(mesh, &faces, &vertices, count, limits)?;

    let mut edit = MeshEdit::in_place(mesh);
    edit.weights_mut().fill(0.0);
    for face in 0..topology.face_count() {
        edit.keep_face(face);
        edit.select_face(face, false);
    }
    let mut copies: Vec<usize> = vec![0; topology.vertex_count()];
    for number in 1..=count {
        vertices
            .iter()
            .for_each(|&vertex| copies[vertex] = edit.vertex(mesh.positions()[vertex], number as f32 / count as f32));
        for &face in &faces {
            let copy: usize =
                edit.face(face, topology.corners(face).map(|corner| (copies[topology.vertex(corner)], corner)));
            edit.select_face(copy, number == count);
        }
    }
    Ok(edit.finish_repaired())
}

/// Adds the mirror image of the selected faces in the plane through `center` with a unit `normal`.
///
/// Border vertices within `weld` of the plane are put on it and shared. Both halves stay selected.
pub fn mirror(mesh: &PolyMesh, center: Vec3, normal: Vec3, weld: f32, limits: &Limits) -> Result<PolyMesh, NodeError> {
    let topology: &Topology = mesh.topology();
    let (faces, vertices) = selected_part(mesh);
    if faces.is_empty() {
        return Ok(mesh.clone());
    }
    check_room(mesh, &faces, &vertices, 1, limits)?;

    let height = |vertex: usize| (mesh.positions()[vertex] - center).dot(normal);
    let mut shared: Vec<bool> = vec![false; topology.vertex_count()];
    for corner in
        faces.iter().flat_map(|&face| topology.corners(face)).filter(|&corner| topology.twin(corner).is_none())
    {
        let ends: [usize; 2] = [topology.vertex(corner), topology.target(corner)];
        if ends.iter().all(|&end| height(end).abs() <= weld) {
            ends.iter().for_each(|&end| shared[end] = true);
        }
    }

    let normals: Option<Vec<Vec3>> = normals_for_mirror(mesh, &shared, normal);
    let mut original: PolyMesh = mesh.clone();
    normals.into_iter().for_each(|normals: Vec<Vec3>| original.set_normals(normals));
    let mut edit = MeshEdit::in_place(&original);
    let mut images: Vec<usize> = (0..topology.vertex_count()).collect();
    for vertex in vertices {
        if !shared[vertex] {
            images[vertex] = edit.copy_vertex(vertex);
        }
        edit.positions_mut()[images[vertex]] -= normal * height(vertex) * if shared[vertex] { 1.0 } else { 2.0 };
    }
    (0..topology.face_count()).for_each(|face| _ = edit.keep_face(face));
    for face in faces {
        edit.face(face, topology.corners_reversed(face).map(|corner| (images[topology.vertex(corner)], corner)));
    }
    let mut mirrored: PolyMesh = edit.finish_unchecked();
    if mirrored.stored_normals().is_some() {
        mirrored.map_normals(
            |corner: usize, own: Vec3| if corner < topology.corner_count() { own } else { own.reflect(normal) },
        );
    }
    Ok(mirrored.into_manifold())
}

/// The normals to store before mirroring, unless the smooth groups give the right ones.
///
/// At a `shared` vertex, a normal that leans out of the mirror by no more than its faces curve is laid
/// into it, so the halves join smoothly. One that leans further stays, and makes a ridge.
fn normals_for_mirror(mesh: &PolyMesh, shared: &[bool], mirror: Vec3) -> Option<Vec<Vec3>> {
    let (topology, has_own) = (mesh.topology(), mesh.has_own_normals());
    if !shared.contains(&true) {
        return has_own.then(|| mesh.corner_normals());
    }
    let (mut normals, firsts) = (mesh.corner_normals(), mesh.shading_fans());
    let is_shared = |&corner: &usize| shared[topology.vertex(corner)];
    // How far the normals of its faces turn from each fan's.
    let mut curves: Vec<f32> = vec![0.0; firsts.len()];
    for corner in (0..firsts.len()).filter(is_shared) {
        let turns =
            [topology.previous(corner), topology.next(corner)].map(|other| normals[other].distance(normals[corner]));
        let curve: &mut f32 = &mut curves[firsts[corner] as usize];
        *curve = curve.max(turns[0]).max(turns[1]);
    }
    let least_lean: f32 = if has_own { 0.0 } else { RIDGE };
    let mut has_ridge: bool = false;
    for corner in (0..firsts.len()).filter(is_shared) {
        let is_flat: bool = mesh.smooth_groups()[topology.face(corner)] == PolyMesh::FLAT;
        if normals[corner].dot(mirror).abs() > least_lean.max(1.5 * curves[firsts[corner] as usize]) {
            has_ridge = true;
        } else if !is_flat {
            normals[corner] = normals[corner].reject_from_normalized(mirror).normalize_or(normals[corner]);
        }
    }
    (has_own || has_ridge).then_some(normals)
}

/// The selected faces and their vertices.
fn selected_part(mesh: &PolyMesh) -> (Vec<usize>, Vec<usize>) {
    let faces: Vec<usize> = mesh.selected_faces().collect();
    let mut used: Vec<bool> = vec![false; mesh.positions().len()];
    faces.iter().flat_map(|&face| mesh.topology().face_vertices(face)).for_each(|vertex| used[vertex] = true);
    (faces, (0..used.len()).filter(|&vertex| used[vertex]).collect())
}

fn check_room(
    mesh: &PolyMesh,
    faces: &[usize],
    vertices: &[usize],
    copies: u32,
    limits: &Limits,
) -> Result<(), NodeError> {
    let topology: &Topology = mesh.topology();
    let total = |old: usize, each: usize| old as u64 + each as u64 * u64::from(copies);
    let corners: usize = faces.iter().map(|&face| topology.corners(face).len()).sum();
    limits.check_mesh(total(topology.vertex_count(), vertices.len()), total(topology.corner_count(), corners))
}
