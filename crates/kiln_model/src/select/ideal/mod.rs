//! Ideal selection, which cuts the mesh along the volume (Lewis 3.3.3).
//!
//! Each triangle near the volume is searched on its own for the curve where the distance is zero,
//! so a volume that lies inside one face is found too.

mod contour;
mod trace;

use std::sync::atomic::AtomicU64;

use bevy_math::Vec3;
use bevy_platform::collections::HashMap;
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::{PolyMesh, Topology};
use smallvec::SmallVec;

use self::trace::{Cut, Tracer};
use super::{Brush, snap};

/// The mesh cut along `brush`, with the inside selected. The cut strays from the volume by at most
/// `tolerance` times the mesh's diagonal.
pub fn cut_and_select(
    mesh: &PolyMesh,
    brush: &Brush,
    tolerance: f32,
    extend: bool,
    job: &Job,
) -> Result<PolyMesh, NodeError> {
    let Some((low, high)) = mesh.bounds() else { return Ok(mesh.clone()) };
    // Below this, the cut would be lost in the rounding of the coordinates.
    let finest: f32 = low.abs().max(high.abs()).max_element() * 1e-5;
    let tracer =
        Tracer { brush, tolerance: (low.distance(high) * tolerance).max(finest), job, cells: AtomicU64::new(0) };

    let mut cuts: HashMap<[usize; 3], Cut> = HashMap::new();
    let crossed: Vec<bool> = trace_faces(mesh, &tracer, extend, &mut cuts)?;
    let mut base: PolyMesh = mesh.clone();
    if crossed.contains(&true) {
        // The new vertices lie on flat faces, so computed normals would show those faces.
        base.set_normals(mesh.corner_normals());
        base = base.triangulated(|face: usize| crossed[face]);
    }
    let segments = |face: usize| {
        triangle_vertices(base.topology(), face)
            .and_then(|vertices| cuts.get(&vertices))
            .map_or(&[][..], |cut| &cut.segments)
    };
    let (mut cut, sides) = base.cut(segments, tracer.tolerance * trace::SNAP, job.limits())?;
    let inside: Vec<bool> = parallel::map(sides.len(), 256, |face: usize| {
        // Within the tolerance, only the cut knows which side of it a face is on.
        let distance: f32 =
            brush.distance_up_to(inner_point(&cut, face), tracer.tolerance, extend && cut.selection().has_face(face));
        sides[face].filter(|_| distance.abs() <= tracer.tolerance).unwrap_or(distance <= 0.0)
    });
    let before = |vertex: usize| if extend { cut.selection().weight(vertex) } else { 0.0 };
    let selection = snap::of_faces(cut.topology(), inside, |vertex: usize| {
        brush.fringe_weight(cut.positions()[vertex], before(vertex))
    });
    cut.set_selection(selection);
    Ok(cut)
}

/// Finds the cut in each triangle of each face, and returns which faces are crossed.
fn trace_faces(
    mesh: &PolyMesh,
    tracer: &Tracer,
    extend: bool,
    cuts: &mut HashMap<[usize; 3], Cut>,
) -> Result<Vec<bool>, NodeError> {
    let topology: &Topology = mesh.topology();
    let trace = |face: usize| {
        let (center, was_selected) = (mesh.face_center(face), extend && mesh.selection().has_face(face));
        let reach: f32 =
            topology.corners(face).map(|corner| mesh.corner_position(corner).distance(center)).fold(0.0, f32::max);
        let mut triangles: Vec<[u32; 3]> = Vec::new();
        if tracer.brush.distance_up_to(center, reach, was_selected).abs() <= reach {
            mesh.push_triangles(face, &mut triangles);
        }
        let vertices = triangles.into_iter().map(|corners| corners.map(|corner| topology.vertex(corner as usize)));
        vertices
            .map(|vertices| (vertices, tracer.cut(vertices.map(|vertex| mesh.positions()[vertex]), was_selected)))
            .collect()
    };
    let traced: Vec<Vec<([usize; 3], Cut)>> =
        parallel::map(topology.face_count(), topology.face_count().div_ceil(64).max(1), trace);
    tracer.finish()?;

    // A curve may also run along a diagonal, and leave whole triangles on either side.
    let is_crossed = |triangles: &[([usize; 3], Cut)]| {
        triangles.iter().any(|(_, cut)| !cut.segments.is_empty() || cut.center_inside != triangles[0].1.center_inside)
    };
    let crossed: Vec<bool> = traced.iter().map(|triangles| is_crossed(triangles)).collect();
    cuts.extend(traced.into_iter().flatten().filter(|(_, cut)| !cut.segments.is_empty()));
    Ok(crossed)
}

fn triangle_vertices(topology: &Topology, face: usize) -> Option<[usize; 3]> {
    let corners = topology.corners(face);
    (corners.len() == 3).then(|| [0, 1, 2].map(|offset: usize| topology.vertex(corners.start + offset)))
}

/// A point well inside a face, which its centre need not be if the face is concave.
fn inner_point(mesh: &PolyMesh, face: usize) -> Vec3 {
    if mesh.topology().corners(face).len() == 3 {
        return mesh.face_center(face);
    }
    let mut triangles: SmallVec<[[u32; 3]; 4]> = SmallVec::new();
    mesh.push_triangles(face, &mut triangles);
    let points = triangles.iter().map(|corners| corners.map(|corner| mesh.corner_position(corner as usize)));
    let area = |[a, b, c]: &[Vec3; 3]| (b - a).cross(c - a).length_squared();
    points.max_by(|a, b| area(a).total_cmp(&area(b))).map_or(Vec3::ZERO, |[a, b, c]| (a + b + c) / 3.0)
}
