//! Choosing which edges are hard (Lewis 3.4.5).

use bevy_math::Vec3;
use kiln_core::base::math;
use kiln_core::mesh::{DisjointSets, PolyMesh, Topology};

/// Puts the selected faces in one smooth group.
pub fn set_smooth_group(mesh: &PolyMesh, group: u32) -> PolyMesh {
    let mut groups: Vec<u32> = mesh.smooth_groups().to_vec();
    mesh.selected_faces().for_each(|face| groups[face] = group);
    reshade(&with_selected_tips_rounded(mesh), &groups, |_, _| false)
}

/// The mesh with one normal at each tip of the selected faces.
pub(super) fn with_selected_tips_rounded(mesh: &PolyMesh) -> PolyMesh {
    let mut rounded: PolyMesh = mesh.clone();
    rounded.mark_tips(|corner: usize| mesh.is_tip(corner) && !mesh.selection().has_face(mesh.topology().face(corner)));
    rounded
}

/// Makes the edges between selected faces hard where those differ by more than `degrees`.
pub fn smooth_by_angle(mesh: &PolyMesh, degrees: f32) -> PolyMesh {
    let (topology, selection) = (mesh.topology(), mesh.selection());
    let normals: Vec<Vec3> = (0..topology.face_count()).map(|face| mesh.face_normal(face)).collect();
    let least: f32 = math::circle_point(f64::from(degrees) / 360.0).x - 1e-6;
    let is_sharp = |a: usize, b: usize| normals[a].dot(normals[b]) < least;

    let mut patches = DisjointSets::new(topology.face_count());
    for (corner, twin) in (0..topology.corner_count()).filter_map(|corner| Some((corner, topology.twin(corner)?))) {
        let (here, there) = (topology.face(corner), topology.face(twin));
        if selection.has_face(here) && selection.has_face(there) && !is_sharp(here, there) {
            patches.join(here, there);
        }
    }
    let mut groups: Vec<u32> = mesh.smooth_groups().to_vec();
    let mut last: u32 =
        (0..groups.len()).filter(|&face| !selection.has_face(face)).map(|face| groups[face]).max().unwrap_or(0);
    for face in mesh.selected_faces() {
        let first: usize = patches.find(face);
        last = last.wrapping_add((first == face).into());
        groups[face] = if first == face { last } else { groups[first] };
    }
    reshade(mesh, &groups, is_sharp)
}

/// The mesh with new groups. Between selected faces of one group, `is_sharp` decides what is hard.
///
/// Groups cannot describe a crease that ends inside a group, so normals are stored if there is one.
/// They are also stored if faces that are not selected have normals of their own.
fn reshade(mesh: &PolyMesh, groups: &[u32], is_sharp: impl Fn(usize, usize) -> bool) -> PolyMesh {
    if mesh.selected_faces().next().is_none() {
        return mesh.clone();
    }
    let (topology, selection): (&Topology, _) = (mesh.topology(), mesh.selection());
    let faces = |corner: usize, twin: usize| (topology.face(corner), topology.face(twin));
    let in_one_group = |(here, there): (usize, usize)| groups[here] == groups[there] && groups[here] != PolyMesh::FLAT;
    let is_crease =
        |corner: usize, (here, there): (usize, usize)| match selection.has_face(here) || selection.has_face(there) {
            true => is_sharp(here, there),
            false => mesh.is_hard_edge(corner),
        };
    let has_creases: bool = (0..topology.corner_count()).any(|corner| {
        topology
            .twin(corner)
            .map(|twin| faces(corner, twin))
            .is_some_and(|pair| in_one_group(pair) && is_crease(corner, pair))
    });

    let mut shaded: PolyMesh = mesh.clone();
    shaded.smooth_groups_mut().copy_from_slice(groups);
    shaded.clear_normals();
    let keeps_normals: bool = mesh.has_own_normals() && mesh.selected_faces().count() < topology.face_count();
    if has_creases || keeps_normals {
        let smooth =
            |corner: usize, twin: usize| in_one_group(faces(corner, twin)) && !is_crease(corner, faces(corner, twin));
        let mut normals: Vec<Vec3> = mesh.smoothed_normals(smooth).into_iter().map(Vec3::normalize_or_zero).collect();
        if keeps_normals {
            restore_unselected(mesh, &topology.fans(smooth).into_firsts(), &mut normals);
        }
        shaded.set_normals(normals);
    }
    shaded
}

/// Gives the mesh's own normals back to the fans that have no selected face.
fn restore_unselected(mesh: &PolyMesh, firsts: &[u32], normals: &mut [Vec3]) {
    let mut is_reshaded: Vec<bool> = vec![false; firsts.len()];
    let selected = mesh.selected_faces().flat_map(|face: usize| mesh.topology().corners(face));
    selected.for_each(|corner: usize| is_reshaded[firsts[corner] as usize] = true);
    for ((normal, own), &first) in normals.iter_mut().zip(mesh.corner_normals()).zip(firsts) {
        if !is_reshaded[first as usize] {
            *normal = own;
        }
    }
}
