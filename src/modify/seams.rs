//! Closing a mesh up: merging vertices and plugging holes.

use bevy::math::{DVec3, Vec2, Vec3};

use crate::mesh::{MeshEdit, PolyMesh, Topology, cluster};

/// Merges the selected vertices within `distance` of each other into their mean (Lewis 3.4.12).
///
/// Faces that collapse are dropped. A merge that would not be manifold is left undone.
pub(crate) fn merge_vertices(mesh: &PolyMesh, distance: f32) -> PolyMesh {
    let leaders: Vec<usize> =
        cluster(mesh.positions(), distance.into(), |vertex: usize| mesh.selection().has_vertex(vertex));
    if leaders.iter().enumerate().all(|(vertex, &leader)| vertex == leader) {
        return mesh.clone();
    }
    let mut sums: Vec<(DVec3, f64)> = vec![(DVec3::ZERO, 0.0); leaders.len()];
    for (&leader, position) in leaders.iter().zip(mesh.positions()) {
        sums[leader] = (sums[leader].0 + position.as_dvec3(), sums[leader].1 + 1.0);
    }
    let topology: &Topology = mesh.topology();
    let mut edit = MeshEdit::new(mesh);
    for (position, (sum, count)) in edit.positions_mut().iter_mut().zip(sums) {
        *position = (sum / count.max(1.0)).as_vec3();
    }
    for face in 0..topology.face_count() {
        edit.face(face, topology.corners(face).map(|corner| (leaders[topology.vertex(corner)], corner)));
    }
    edit.finish_repaired()
}

/// Closes each wholly selected border with one face, and selects those faces (Lewis 3.4.14).
///
/// The outline of a lone face is no hole. Each plug has its own smooth group and unit UVs.
pub(crate) fn plug_holes(mesh: &PolyMesh) -> PolyMesh {
    let topology: &Topology = mesh.topology();
    let mut holes: Vec<Vec<usize>> = topology.borders();
    holes.retain(|edges| {
        edges.iter().all(|&edge| mesh.selection().has_edge(topology, edge))
            && edges.iter().any(|&edge| topology.face(edge) != topology.face(edges[0]))
    });
    if holes.is_empty() {
        return mesh.clone();
    }

    let mut edit = MeshEdit::new(mesh);
    edit.weights_mut().fill(0.0);
    for face in 0..topology.face_count() {
        edit.keep_face(face);
        edit.select_face(face, false);
    }
    let group: u32 = mesh.smooth_groups().iter().max().map_or(1, |last| last.wrapping_add(1));
    for edges in &holes {
        let plug: usize =
            edit.face(topology.face(edges[0]), edges.iter().rev().map(|&edge| (topology.vertex(edge), edge)));
        edit.select_face(plug, true);
        edit.set_smooth_group(plug, group);
        edges.iter().for_each(|&edge| edit.weights_mut()[topology.vertex(edge)] = 1.0);
    }
    let mut plugged: PolyMesh = edit.finish_unchecked();
    if mesh.uvs(0).is_some() {
        (topology.face_count()..topology.face_count() + holes.len()).for_each(|plug| map_flat(&mut plugged, plug));
    }
    plugged
}

/// Lays the middle of the texture over a face, without stretching it.
fn map_flat(mesh: &mut PolyMesh, face: usize) {
    let (right, up) = mesh.face_normal(face).normalize_or(Vec3::Y).any_orthonormal_pair();
    let (center, corners) = (mesh.face_center(face), mesh.topology().corners(face));
    let offsets = corners.clone().map(|corner| mesh.corner_position(corner) - center);
    let flat: Vec<Vec2> = offsets.map(|offset: Vec3| Vec2::new(offset.dot(right), -offset.dot(up))).collect();
    let reach: f32 = flat.iter().map(|at| at.abs().max_element()).fold(1e-30, f32::max);
    mesh.uvs_mut(0)[corners].iter_mut().zip(flat).for_each(|(uv, at)| *uv = 0.5 + at / (2.0 * reach));
}
