//! Moving the selected vertices, and keeping the faces and normals right as they move.

use std::cell::LazyCell;

use bevy_math::{Affine3A, Mat3, Vec3};

use super::{DisjointSets, MeshEdit, PolyMesh, Topology};
use crate::base::{math, parallel};

/// Moves each affected vertex to `place(vertex, position, weight)`.
pub fn deform(mesh: &PolyMesh, place: impl Fn(usize, Vec3, f32) -> Vec3 + Sync) -> PolyMesh {
    let mut moved: PolyMesh = mesh.clone();
    if mesh.selection().is_empty() {
        return moved;
    }
    parallel::for_chunks(moved.positions_mut(), 4096, |first: usize, positions: &mut [Vec3]| {
        for (vertex, position) in (first..).zip(positions) {
            let weight: f32 = mesh.selection().weight(vertex);
            if weight > 0.0 {
                *position = place(vertex, *position, weight);
            }
        }
    });
    moved
}

/// Like [`deform`], for a motion that is the map `linear` plus a shift wherever the weight is 1.
///
/// Stored normals follow the map on the parts that move as a whole, and those keep facing out if they are mirrored.
pub fn deform_linearly(mesh: &PolyMesh, linear: Mat3, place: impl Fn(Vec3, f32) -> Vec3 + Sync) -> PolyMesh {
    let mut moved: PolyMesh = deform(mesh, |_, position: Vec3, weight: f32| place(position, weight));
    let (to_normals, facing) = (math::inverse(linear).transpose(), linear.determinant().signum());
    let whole: LazyCell<Vec<bool>, _> = LazyCell::new(|| in_selected_parts(mesh));
    if let Some(normals) = mesh.stored_normals().filter(|_| mesh.selection().is_all() && to_normals.is_finite()) {
        moved.set_normals(normals.iter().map(|&normal| (to_normals * normal).normalize_or_zero() * facing).collect());
    } else if linear != Mat3::IDENTITY {
        moved.transform_normals(linear, |face: usize| whole[face]);
    }
    if linear.determinant() < 0.0 && whole.contains(&true) { reverse(&moved, |face: usize| whole[face]) } else { moved }
}

/// Whether each face belongs to a connected part whose vertices are all selected.
fn in_selected_parts(mesh: &PolyMesh) -> Vec<bool> {
    let topology: &Topology = mesh.topology();
    // One more set than there are vertices, which every part with an unselected vertex joins.
    let mut parts = DisjointSets::new(topology.vertex_count() + 1);
    for corner in 0..topology.corner_count() {
        let (vertex, anchor) = (topology.vertex(corner), topology.vertex_count());
        parts.join(vertex, topology.target(corner));
        parts.join(vertex, if mesh.selection().has_vertex(vertex) { vertex } else { anchor });
    }
    let anchored: usize = parts.find(topology.vertex_count());
    (0..topology.face_count())
        .map(|face| parts.find(topology.vertex(topology.corners(face).start)) != anchored)
        .collect()
}

pub fn apply_affine(mesh: &PolyMesh, map: &Affine3A) -> PolyMesh {
    deform_linearly(mesh, map.matrix3.into(), |position: Vec3, weight: f32| {
        position.lerp(map.transform_point3(position), weight)
    })
}

/// Reverses the corners and stored normals of each face for which `wanted` holds.
pub fn reverse(mesh: &PolyMesh, wanted: impl Fn(usize) -> bool) -> PolyMesh {
    let topology: &Topology = mesh.topology();
    let mut turned: PolyMesh = mesh.clone();
    turned.map_normals(|corner: usize, normal| if wanted(topology.face(corner)) { -normal } else { normal });
    let mut edit = MeshEdit::in_place(&turned);
    for face in 0..topology.face_count() {
        match wanted(face) {
            true => edit.face(face, topology.corners_reversed(face).map(|corner| (topology.vertex(corner), corner))),
            false => edit.keep_face(face),
        };
    }
    edit.finish_repaired()
}
