//! Ideal selection, which cuts the mesh along the volume (Lewis 3.3.3).
//!
//! Each triangle near the volume is searched on its own for the curve where the distance is zero,
//! so a volume that lies inside one face is found too. The points where curves meet an edge are
//! then shared by both its faces, which is what rules out cracks, and each triangle is divided
//! along its curves by a constrained Delaunay triangulation.

mod contour;
mod divide;
mod trace;

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::AtomicU64;

use bevy::math::Vec3;

use self::divide::{Pieces, divide};
use self::trace::{Cut, Spot, Tracer};
use super::{Brush, snap};
use crate::base::{Job, NodeError, parallel};
use crate::mesh::{MeshEdit, PolyMesh, Topology};

/// The mesh cut along `brush`, with the inside selected. The cut strays from the volume by at most
/// `tolerance` times the mesh's diagonal.
pub(crate) fn cut_and_select(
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
    let topology: &Topology = base.topology();
    let cut_of = |face: usize| {
        let corners: [usize; 3] = triangle_vertices(topology, face)?;
        cuts.get(&corners).map(|cut| (corners, cut))
    };

    let mut edit = MeshEdit::in_place(&base);
    let all_cuts = || (0..topology.face_count()).filter_map(cut_of);
    let edges = EdgePoints::new(&base, all_cuts(), tracer.tolerance, &mut edit);
    let added: u64 = all_cuts().map(|(_, cut)| cut.segments.len() as u64).sum();
    job.limits().check_mesh(topology.vertex_count() as u64 + added, topology.corner_count() as u64 + 6 * added)?;

    let mut inside: Vec<bool> = Vec::with_capacity(topology.face_count());
    for face in 0..topology.face_count() {
        let was_selected: bool = extend && base.selection().has_face(face);
        match cut_of(face).filter(|(_, cut)| !cut.segments.is_empty()) {
            Some((_, cut)) => {
                let Pieces { corners, triangles } = divide(&base, face, cut, &edges, &mut edit);
                for (triangle, is_inside) in triangles {
                    let center: Vec3 =
                        triangle.iter().map(|&at| edit.positions_mut()[corners[at].0]).sum::<Vec3>() / 3.0;
                    edit.face(face, triangle.map(|at: usize| corners[at]));
                    inside.push(is_inside.unwrap_or_else(|| brush.contains(center, was_selected)));
                }
            }
            None => {
                let outline: Vec<(usize, usize)> =
                    edges.outline(topology, face, &mut edit).map(|point| point.corner).collect();
                edit.face(face, outline);
                inside.push(brush.contains(inner_point(&base, face), was_selected));
            }
        }
    }

    let mut cut: PolyMesh = edit.finish_unchecked();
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
        if tracer.brush.distance(center, was_selected).abs() <= reach {
            mesh.push_triangles(face, &mut triangles);
        }
        let vertices = triangles.into_iter().map(|corners| corners.map(|corner| topology.vertex(corner as usize)));
        vertices
            .map(|vertices| (vertices, tracer.cut(vertices.map(|vertex| mesh.positions()[vertex]), was_selected)))
            .collect()
    };
    let traced: Vec<Vec<([usize; 3], Cut)>> = parallel::map(topology.face_count(), 64, trace);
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
    let mut triangles: Vec<[u32; 3]> = Vec::new();
    mesh.push_triangles(face, &mut triangles);
    let points = triangles.iter().map(|corners| corners.map(|corner| mesh.corner_position(corner as usize)));
    let area = |[a, b, c]: &[Vec3; 3]| (b - a).cross(c - a).length_squared();
    points.max_by(|a, b| area(a).total_cmp(&area(b))).map_or(Vec3::ZERO, |[a, b, c]| (a + b + c) / 3.0)
}

/// The new vertices on each edge, with their shares of the way from its lower vertex to its higher.
struct EdgePoints(BTreeMap<(usize, usize), Vec<(f32, usize)>>);

/// A point of a face's outline.
struct OutlinePoint {
    /// The side that it is on or starts, and how far along that side it is.
    side: usize,
    share: f32,
    /// The vertex and source, as [`MeshEdit::face`] wants them.
    corner: (usize, usize),
}

impl EdgePoints {
    fn new<'a>(
        mesh: &PolyMesh,
        cuts: impl Iterator<Item = ([usize; 3], &'a Cut)>,
        tolerance: f32,
        edit: &mut MeshEdit,
    ) -> Self {
        let mut edges: BTreeMap<(usize, usize), Vec<(f32, usize)>> = BTreeMap::new();
        for (vertices, cut) in cuts {
            for spot in cut.segments.as_flattened() {
                if let Spot::Side(side, share) = *spot {
                    let (from, to) = (vertices[side], vertices[(side + 1) % 3]);
                    edges
                        .entry((from.min(to), from.max(to)))
                        .or_default()
                        .push((if from < to { share } else { 1.0 - share }, 0));
                }
            }
        }
        for (&(from, to), points) in &mut edges {
            let (start, end) = (mesh.positions()[from], mesh.positions()[to]);
            let (low, high) = (mesh.selection().weight(from), mesh.selection().weight(to));
            // The two faces each found the crossing, and their answers differ a little.
            let same: f32 = (tolerance * trace::SNAP / start.distance(end)).min(0.05);
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points.dedup_by(|later, earlier| later.0 - earlier.0 <= same);
            for (share, vertex) in points {
                *vertex = edit.vertex(start + (end - start) * *share, low + (high - low) * *share);
            }
        }
        Self(edges)
    }

    /// A face's own corners, with the new points on its sides in between.
    fn outline(
        &self,
        topology: &Topology,
        face: usize,
        edit: &mut MeshEdit,
    ) -> impl Iterator<Item = OutlinePoint> + use<> {
        let mut outline: Vec<OutlinePoint> = Vec::new();
        for (side, corner) in topology.corners(face).enumerate() {
            let (from, to) = (topology.vertex(corner), topology.target(corner));
            outline.push(OutlinePoint { side, share: 0.0, corner: (from, corner) });
            let first: usize = outline.len();
            for &(share, vertex) in self.0.get(&(from.min(to), from.max(to))).into_iter().flatten() {
                let ends: [usize; 2] =
                    if from < to { [corner, topology.next(corner)] } else { [topology.next(corner), corner] };
                let source: usize = edit.blend([(ends[0], 1.0 - share), (ends[1], share)]);
                outline.push(OutlinePoint {
                    side,
                    share: if from < to { share } else { 1.0 - share },
                    corner: (vertex, source),
                });
            }
            if from > to {
                outline[first..].reverse();
            }
        }
        outline.into_iter()
    }
}
