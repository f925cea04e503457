//! Dividing one triangle along some segments.

use bevy_math::{DVec2, Vec2, Vec3};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::edge_points::{EdgePoints, OutlinePoint};
use super::flat::{Flat, Spot};
use crate::mesh::{DisjointSets, MeshEdit, PolyMesh};

/// Corners and shares are rounded to multiples of one over this. Their products are then exact, so
/// the points on a side are exactly in line and the triangulation's hull is the triangle itself.
const GRID: f64 = (1 << 24) as f64;

/// What a triangle is divided into.
pub(super) struct Pieces {
    /// Vertices and sources, as [`MeshEdit::face`] wants them.
    pub corners: Vec<(usize, usize)>,
    /// Indices into `corners`, and whether the piece is to the left of the segments around it.
    pub triangles: Vec<([usize; 3], Option<bool>)>,
}

pub(super) fn divide(
    mesh: &PolyMesh,
    face: usize,
    segments: &[[Spot; 2]],
    edges: &EdgePoints,
    edit: &mut MeshEdit,
) -> Pieces {
    let first: usize = mesh.topology().corners(face).start;
    let own: [usize; 3] = [first, first + 1, first + 2];
    let points: [Vec3; 3] = own.map(|corner| mesh.corner_position(corner));
    let weights = Vec3::from_array(own.map(|corner| mesh.selection().weight(mesh.topology().vertex(corner))));
    let flat: [Vec2; 3] =
        Flat::of(points).map_or([Vec2::ZERO, Vec2::X, Vec2::Y], |flat| flat.corners.map(|corner| corner / flat.size.x));
    let flat: [DVec2; 3] = flat.map(|corner: Vec2| (corner.as_dvec2() * GRID).round());

    let mut plane: ConstrainedDelaunayTriangulation<Point2<f64>> = ConstrainedDelaunayTriangulation::new();
    let mut corners: Vec<(usize, usize)> = Vec::new();
    let outline: Vec<OutlinePoint> = edges.outline(mesh.topology(), face, edit).collect();
    let mut steps_before: f64 = 0.0;
    for &OutlinePoint { side, share, corner } in &outline {
        // However close the points of a side are, each keeps a place of its own.
        steps_before = if share == 0.0 && own.contains(&corner.1) {
            0.0
        } else {
            (f64::from(share) * GRID * 0.999_99).round().max(steps_before + 1.0)
        };
        let at: DVec2 = flat[side] + (flat[(side + 1) % 3] - flat[side]) * (steps_before / GRID);
        corners.extend(plane.insert(Point2::new(at.x, at.y)).ok().map(|_| corner));
    }

    let mut handle_of = |spot: Spot| {
        let (side, share) = match spot {
            Spot::Vertex(vertex) => (vertex, None),
            Spot::Side(side, share) => (side, Some(share)),
            Spot::Within(shares) => {
                let at: DVec2 = (0..3).map(|index| flat[index] * f64::from(shares[index])).sum::<DVec2>()
                    / shares.as_dvec3().element_sum();
                let handle: FixedVertexHandle = plane.insert(Point2::new(at.x, at.y)).ok()?;
                if handle.index() == corners.len() {
                    let position: Vec3 =
                        points[0] + (points[1] - points[0]) * shares.y + (points[2] - points[0]) * shares.z;
                    let vertex: usize = edit.vertex(position, shares.dot(weights).clamp(0.0, 1.0));
                    corners.push((vertex, edit.blend(own.into_iter().zip(shares.to_array()))));
                }
                return Some(handle);
            }
        };
        let on_side = (0..outline.len()).filter(|&index| outline[index].side == side);
        let gap = |index: &usize| (outline[*index].share - share.unwrap_or(0.0)).abs();
        on_side.skip(share.is_some().into()).min_by(|a, b| gap(a).total_cmp(&gap(b))).map(FixedVertexHandle::from_index)
    };
    let segments: Vec<[FixedVertexHandle; 2]> =
        segments.iter().filter_map(|&[from, to]| Some([handle_of(from)?, handle_of(to)?])).collect();

    // Each segment votes, by its length, on the side of the pieces next to it.
    let mut constraints = Vec::new();
    for [from, to] in segments.into_iter().filter(|[from, to]| from != to) {
        constraints.extend(
            plane
                .try_add_constraint(from, to)
                .into_iter()
                .map(|edge| plane.directed_edge(edge).vertices().map(|end| end.fix())),
        );
    }
    let mut regions = DisjointSets::new(plane.num_all_faces());
    for edge in plane.undirected_edges().filter(|edge| !edge.is_constraint_edge() && !edge.is_part_of_convex_hull()) {
        regions.join(edge.as_directed().face().index(), edge.as_directed().rev().face().index());
    }
    let mut votes: Vec<f64> = vec![0.0; plane.num_all_faces()];
    for edge in constraints.into_iter().filter_map(|[from, to]| plane.get_edge_from_neighbors(from, to)) {
        votes[regions.find(edge.face().index())] += edge.length_2().sqrt();
        votes[regions.find(edge.rev().face().index())] -= edge.length_2().sqrt();
    }
    let triangles = plane.inner_faces().map(|piece| {
        let vote: f64 = votes[regions.find(piece.index())];
        (piece.vertices().map(|vertex| vertex.index()), (vote != 0.0).then_some(vote > 0.0))
    });
    Pieces { triangles: triangles.collect(), corners }
}
