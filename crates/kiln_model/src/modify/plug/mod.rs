//! Closing borders with new faces (Lewis 3.4.14).

mod nesting;

use std::ops::Range;

use bevy_math::{DVec2, Vec2, Vec3};
use kiln_core::base::{Job, NodeError, words};
use kiln_core::mesh::planar::PlaneFrame;
use kiln_core::mesh::{MeshEdit, PolyMesh, Topology, planar};

use self::nesting::Border;

/// Closes each wholly selected border with one face, and selects those faces.
///
/// Borders that lie inside one another, as at the end of a pipe, get one ring of triangles between
/// them. The outline of a lone face is no hole. Plugs have their own smooth group and unit UVs.
pub fn plug_holes(mesh: &PolyMesh, job: &Job) -> Result<PolyMesh, NodeError> {
    let topology: &Topology = mesh.topology();
    let is_hole = |edges: &Vec<usize>| {
        edges.iter().all(|&edge| mesh.selection().has_vertex(topology.vertex(edge)))
            && edges.iter().any(|&edge| topology.face(edge) != topology.face(edges[0]))
    };
    let borders: Vec<Border> =
        topology.borders().into_iter().filter(is_hole).map(|own| Border::new(mesh, own)).collect();
    if borders.is_empty() {
        return Ok(mesh.clone());
    }

    let mut edit = MeshEdit::new(mesh);
    edit.weights_mut().fill(0.0);
    for face in 0..topology.face_count() {
        edit.keep_face(face);
        edit.select_face(face, false);
    }
    let group: u32 = mesh.smooth_groups().iter().max().map_or(1, |last| last.wrapping_add(1));
    let (mut plugs, mut corners): (Vec<(Range<usize>, Vec3)>, usize) = (Vec::new(), topology.corner_count());
    let mut add = |faces: &[Vec<usize>], normal: Vec3| {
        let first: usize = corners;
        for edges in faces {
            let face: usize = edit.face(
                topology.face(faces[0][faces[0].len() - 1]),
                edges.iter().map(|&edge| (topology.vertex(edge), edge)),
            );
            edit.select_face(face, true);
            edit.set_smooth_group(face, group);
            edges.iter().for_each(|&edge| edit.weights_mut()[topology.vertex(edge)] = 1.0);
            corners += edges.len();
        }
        plugs.push((first..corners, normal));
    };
    let mut has_rings: bool = false;
    for nested in nesting::nest(mesh, &borders, job)? {
        if nested.len() > 1 {
            if let Some(triangles) = ring(mesh, &nested) {
                add(&triangles, nested[0].normal);
                has_rings = true;
                continue;
            }
            job.warn(format!("the borders around {} cross, so their plugs overlap", words::place(nested[0].center)));
        }
        nested.iter().for_each(|border: &&Border| add(std::slice::from_ref(&border.edges), border.normal));
    }
    let mut plugged: PolyMesh = edit.finish_unchecked();
    if mesh.uvs(0).is_some() {
        plugs.into_iter().for_each(|(corners, normal)| map_flat(&mut plugged, corners, normal));
    }
    // A triangle of a ring may join two vertices that an old edge joins already.
    Ok(if has_rings { plugged.into_manifold() } else { plugged })
}

/// The triangles between the first border and those inside it, as the half-edges that start at their corners.
fn ring(mesh: &PolyMesh, borders: &[&Border]) -> Option<Vec<Vec<usize>>> {
    let frame = PlaneFrame::new(borders[0].center, borders[0].normal)?;
    let outlines: Vec<Vec<DVec2>> = borders.iter().map(|border| border.outline(mesh, &frame)).collect();
    let edges: Vec<usize> = borders.iter().flat_map(|border| border.edges.iter().copied()).collect();
    // With any other count, two borders touch, and some of their edges would stay open.
    let whole =
        |outlines: &[Vec<DVec2>]| planar::fill(outlines).filter(|all| all.len() == edges.len() + 2 * borders.len() - 4);
    // Borders touch with the ring between them or around them, so one of these steps parts them.
    let step: f64 = 1e-5 * planar::signed_area(&outlines[0]).abs().sqrt();
    let parted = |step: f64| whole(&outlines.iter().map(|outline| nudged(outline, step)).collect::<Vec<Vec<DVec2>>>());
    let triangles: Vec<[usize; 3]> = whole(&outlines).or_else(|| parted(-step)).or_else(|| parted(step))?;
    Some(triangles.iter().map(|triangle| triangle.iter().map(|&index| edges[index]).collect()).collect())
}

/// An outline with each point moved a `step` to the left of it.
fn nudged(outline: &[DVec2], step: f64) -> Vec<DVec2> {
    let count: usize = outline.len();
    let left = |side: usize| (outline[(side + 1) % count] - outline[side]).normalize_or_zero().perp();
    (0..count).map(|at| outline[at] + (left(at) + left((at + count - 1) % count)).normalize_or_zero() * step).collect()
}

/// Lays the middle of the texture over the corners of a plug, without stretching it.
fn map_flat(mesh: &mut PolyMesh, corners: Range<usize>, normal: Vec3) {
    let (right, up) = normal.normalize_or(Vec3::Y).any_orthonormal_pair();
    let center: Vec3 = corners.clone().map(|corner| mesh.corner_position(corner)).sum::<Vec3>() / corners.len() as f32;
    let offsets = corners.clone().map(|corner| mesh.corner_position(corner) - center);
    let flat: Vec<Vec2> = offsets.map(|offset: Vec3| Vec2::new(offset.dot(right), -offset.dot(up))).collect();
    let reach: f32 = flat.iter().map(|at| at.abs().max_element()).fold(1e-30, f32::max);
    mesh.uvs_mut(0)[corners].iter_mut().zip(flat).for_each(|(uv, at)| *uv = 0.5 + at / (2.0 * reach));
}
