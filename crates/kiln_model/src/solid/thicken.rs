//! Making a shell of a surface.

use std::collections::HashMap;

use bevy_math::{Vec2, Vec3};
use kiln_core::base::{Job, NodeError, words};
use kiln_core::mesh::{Attribute, DisjointSets, Domain, MeshEdit, PolyMesh, Selection, Topology};
use kiln_core::varying::Varying;

use crate::modify;

/// How far the lifts in a fold differ at least, as a share of their length.
const LEAST_FOLD: f32 = 0.2;

/// Replaces the selected faces by a closed shell. `distance` has a value for each vertex, and the share `behind` of it
/// lies against the normals. Corners are mitred if it `is_even`.
pub fn thicken(
    mesh: &PolyMesh,
    distance: &Varying<f32>,
    behind: f32,
    is_even: bool,
    job: &Job,
) -> Result<PolyMesh, NodeError> {
    let (topology, selection): (&Topology, &Selection) = (mesh.topology(), mesh.selection());
    if mesh.selected_faces().next().is_none() {
        if !mesh.is_empty() {
            job.warn("no face is selected, so it does nothing; put `SelectAll` before this");
        }
        return Ok(mesh.clone());
    }
    let rim: Vec<usize> = (0..topology.corner_count()).filter(|&edge| selection.is_rim(topology, edge)).collect();
    job.limits().check_mesh(
        2 * (topology.vertex_count() + rim.len()) as u64,
        (2 * topology.corner_count() + 4 * rim.len()) as u64,
    )?;
    let is_selected = |corner: usize| selection.has_face(topology.face(corner));
    let fans = topology.fans(|edge: usize, twin: usize| is_selected(edge) && is_selected(twin)).into_firsts();
    let fans: Vec<usize> = fans.into_iter().map(|first: u32| first as usize).collect();
    let lifts: Vec<Vec3> = modify::lifts(mesh, &fans, is_even);

    // Each fan has a vertex at the back, and the next one at the front.
    let (mut edit, mut backs): (MeshEdit, Vec<usize>) = (MeshEdit::in_place(mesh), vec![0; fans.len()]);
    edit.weights_mut().fill(0.0);
    for corner in (0..fans.len()).filter(|&corner| fans[corner] == corner && is_selected(corner)) {
        let own: f32 = distance.at(topology.vertex(corner));
        let [back, front] = [own.min(0.0), own.max(0.0)]
            .map(|side: f32| mesh.corner_position(corner) + lifts[corner] * (side - own * behind));
        backs[corner] = edit.vertex(back, 1.0);
        edit.vertex(front, 1.0);
    }
    let at = |corner: usize, side: usize| (backs[fans[corner]] + side, corner);
    let moved: &[Vec3] = edit.positions_mut();
    if let Some(place) = (0..2).find_map(|side: usize| fold(mesh, moved, |corner: usize| at(corner, side).0)) {
        job.warn(format!(
            "the shell folds at {}, where the surface is too narrow or turns too tightly for that `distance`",
            words::place(place)
        ));
    }
    for face in 0..topology.face_count() {
        match selection.has_face(face) {
            true => edit.face(face, topology.corners(face).map(|corner: usize| at(corner, 1))),
            false => edit.keep_face(face),
        };
    }
    mesh.selected_faces()
        .for_each(|face| _ = edit.face(face, topology.corners_reversed(face).map(|corner| at(corner, 0))));
    let group: u32 = mesh.smooth_groups().iter().copied().max().unwrap_or(0).wrapping_add(1).max(1);
    for &edge in &rim {
        let end: usize = topology.next(edge);
        let wall: usize = edit.face(topology.face(edge), [at(edge, 0), at(end, 0), at(end, 1), at(edge, 1)]);
        edit.set_smooth_group(wall, group);
    }
    let mut shell: PolyMesh = edit.finish_unchecked();
    let first_wall: usize = shell.topology().corner_count() - 4 * rim.len();
    let fronts = (0..topology.face_count()).map(|face: usize| f32::from(selection.has_face(face)));
    let sides = fronts.chain(mesh.selected_faces().map(|_| -1.0)).chain(rim.iter().map(|_| 0.0));
    shell.set_attribute("side", Attribute::new(Domain::Face, Vec::from_iter(sides)));
    shade(&mut shell, mesh, first_wall);
    unfold_rim(&mut shell, mesh, &rim, first_wall);
    Ok(shell)
}

/// A place at which one side of the shell runs backwards. `vertex` tells which of `moved` each corner has become.
///
/// The least bend reverses a sliver, and nothing shows. So reversed edges count only if, with those that they touch, they
/// span a real turn.
fn fold(mesh: &PolyMesh, moved: &[Vec3], vertex: impl Fn(usize) -> usize) -> Option<Vec3> {
    let (topology, selection): (&Topology, &Selection) = (mesh.topology(), mesh.selection());
    let is_reversed = |&[start, end]: &[usize; 2]| {
        (moved[vertex(end)] - moved[vertex(start)]).dot(mesh.corner_position(end) - mesh.corner_position(start)) < 0.0
    };
    let edges = (0..topology.corner_count()).filter(|&edge| selection.has_face(topology.face(edge)));
    let reversed: Vec<[usize; 2]> = edges.map(|edge: usize| [edge, topology.next(edge)]).filter(is_reversed).collect();
    let mut runs = DisjointSets::new(if reversed.is_empty() { 0 } else { moved.len() });
    reversed.iter().for_each(|&[start, end]| runs.join(vertex(start), vertex(end)));

    let mut first_lifts: HashMap<usize, Vec3> = HashMap::new();
    let strays = |&corner: &usize| {
        let lift: Vec3 = moved[vertex(corner)] - mesh.corner_position(corner);
        lift.distance(*first_lifts.entry(runs.find(vertex(corner))).or_insert(lift)) > LEAST_FOLD * lift.length()
    };
    reversed.iter().flatten().copied().find(strays).map(|corner: usize| mesh.corner_position(corner))
}

/// Both sides are shaded as the surface was. The rim is smooth, except where it turns by more than 40 degrees.
fn shade(shell: &mut PolyMesh, mesh: &PolyMesh, first_wall: usize) {
    let (mut normals, topology): (Vec<Vec3>, &Topology) = (mesh.corner_normals(), mesh.topology());
    let backs = mesh.selected_faces().flat_map(|face: usize| topology.corners_reversed(face));
    normals.extend(backs.map(|corner: usize| -normals[corner]).collect::<Vec<Vec3>>());
    let is_smooth = |edge: usize, twin: usize| edge.min(twin) >= first_wall && shell.bend(edge).abs() < 0.7;
    normals.extend(shell.smoothed_normals(is_smooth)[first_wall..].iter().map(|own: &Vec3| own.normalize_or_zero()));
    shell.set_normals(normals);
}

/// Gives the rim the UVs that it would have if it were folded out flat beside the front.
fn unfold_rim(shell: &mut PolyMesh, mesh: &PolyMesh, rim: &[usize], first_wall: usize) {
    let Some(uvs) = mesh.uvs(0) else { return };
    for (&edge, wall) in rim.iter().zip((first_wall..).step_by(4)) {
        let end: usize = mesh.topology().next(edge);
        let length: f32 = mesh.corner_position(edge).distance(mesh.corner_position(end)).max(f32::MIN_POSITIVE);
        for (back, front) in [(wall, wall + 3), (wall + 1, wall + 2)] {
            let depth: f32 = shell.corner_position(back).distance(shell.corner_position(front));
            let step: Vec2 = (uvs[end] - uvs[edge]).perp() * (depth / length);
            shell.uvs_mut(0)[back] += if step.is_finite() { step } else { Vec2::ZERO };
        }
    }
}
