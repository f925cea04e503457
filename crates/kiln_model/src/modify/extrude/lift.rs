//! The directions in which the vertices of a cap move, so that its faces move by one unit.
//!
//! Where the surface is smooth, that is its normal, at any resolution. Where smooth *sectors* meet in a
//! corner, the vertex goes to the mitre: the point that is one unit above each of them.

use bevy_math::{Mat3, Vec3};
use kiln_core::base::{math, parallel};
use kiln_core::mesh::{PolyMesh, Topology};

/// An edge that bends by more than the angle of this cosine, 16 degrees, is a corner even if it is shaded smoothly.
const CORNER: f32 = 0.961;

/// The longest mitre, which a knife edge of 11 degrees reaches.
const LONGEST: f32 = 10.0;

/// Holds back the directions about which the sectors say nearly nothing.
const DAMPING: f32 = 0.01;
const ITERATIONS: u32 = 12;

/// The lift of each fan of cap corners, at its first corner. `fans` has that corner for every corner.
pub(crate) fn lifts(mesh: &PolyMesh, fans: &[usize], has_corners: bool) -> Vec<Vec3> {
    let mut lifts: Vec<Vec3> = summed_normals(mesh, |corner: usize| fans[corner]);
    if !has_corners {
        return lifts;
    }
    let (topology, selection): (&Topology, _) = (mesh.topology(), mesh.selection());
    let normal = |face: usize| if selection.has_face(face) { mesh.face_normal(face) } else { Vec3::ZERO };
    let normals: Vec<Vec3> = (0..topology.face_count()).map(normal).collect();
    let sectors: Vec<u32> = (topology.fans_by_ends(|corner: usize, twin: usize| {
        let (here, there) = (topology.face(corner), topology.face(twin));
        let is_smooth: bool = normals[here].dot(normals[there]) >= CORNER && !mesh.is_hard_edge(corner);
        [is_smooth && !mesh.is_tip(corner), is_smooth && !mesh.is_tip(twin)]
    }))
    .into_firsts();

    let planes: Vec<Vec3> = summed_normals(mesh, |corner: usize| sectors[corner] as usize);
    let mut by_fan: Vec<usize> = (0..planes.len()).filter(|&sector| planes[sector] != Vec3::ZERO).collect();
    by_fan.sort_by_key(|&sector| fans[sector]);
    for corner in by_fan.chunk_by(|&a, &b| fans[a] == fans[b]).filter(|sectors| sectors.len() > 1) {
        let lift: &mut Vec3 = &mut lifts[fans[corner[0]]];
        *lift = mitre(*lift, corner.iter().map(|&sector| planes[sector]));
    }
    lifts
}

/// The unit normal of each group of cap corners, at the corner that `group` names.
fn summed_normals(mesh: &PolyMesh, group: impl Fn(usize) -> usize) -> Vec<Vec3> {
    let mut normals: Vec<Vec3> = parallel::zeros(mesh.topology().corner_count());
    let faces: Vec<usize> = mesh.selected_faces().collect();
    for run in faces.chunk_by(|a, b| a + 1 == *b) {
        mesh.shares_of(run[0]..run[0] + run.len(), |corner: usize, share: Vec3| normals[group(corner)] += share);
    }
    normals
        .iter_mut()
        .filter(|normal| **normal != Vec3::ZERO)
        .for_each(|normal: &mut Vec3| *normal = normal.normalize_or_zero());
    normals
}

/// The point nearest to being one unit above each plane, by damped least squares from along their `mean` normal.
fn mitre(mean: Vec3, planes: impl Iterator<Item = Vec3> + Clone) -> Vec3 {
    let outer = |normal: Vec3| Mat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z);
    let (moments, sum): (Mat3, Vec3) = (planes.clone().map(outer).sum(), planes.sum());
    let step: Mat3 = math::inverse(moments + Mat3::from_diagonal(Vec3::splat(DAMPING)));
    let start: Vec3 = mean * (sum.dot(mean) / mean.dot(moments * mean).max(f32::MIN_POSITIVE)).clamp(1.0, LONGEST);
    let found: Vec3 = (0..ITERATIONS).fold(start, |point: Vec3, _| point + step * (sum - moments * point));
    if found.is_finite() { found.clamp_length_max(LONGEST) } else { mean }
}
