//! Triangles that cover outlines in the plane.

use bevy_math::{DVec2, DVec3, Vec3};
use bevy_platform::collections::HashMap;
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

type Plane = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// Coordinates in a plane, in which a face with the plane's normal runs anticlockwise.
pub struct PlaneFrame {
    origin: DVec3,
    right: DVec3,
    up: DVec3,
}

impl PlaneFrame {
    /// `None` if the normal has no direction.
    pub fn new(origin: Vec3, normal: Vec3) -> Option<Self> {
        let (right, up) = normal.as_dvec3().try_normalize()?.any_orthonormal_pair();
        Some(Self { origin: origin.as_dvec3(), right, up })
    }

    pub fn flatten(&self, point: Vec3) -> DVec2 {
        let offset: DVec3 = point.as_dvec3() - self.origin;
        DVec2::new(offset.dot(self.right), offset.dot(self.up))
    }

    /// A step within the plane, as a vector in space.
    pub fn lift(&self, step: DVec2) -> Vec3 {
        (self.right * step.x + self.up * step.y).as_vec3()
    }
}

/// The area inside an outline, negative if it runs clockwise.
pub fn signed_area(outline: &[DVec2]) -> f64 {
    outline.windows(2).map(|side| (side[0] - outline[0]).perp_dot(side[1] - outline[0])).sum::<f64>() / 2.0
}

/// Whether a point is inside an outline, by the number of sides that lie to its right.
pub fn contains(outline: &[DVec2], point: DVec2) -> bool {
    let is_right = |(a, b): &(&DVec2, &DVec2)| {
        (a.y > point.y) != (b.y > point.y) && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)
    };
    outline.iter().zip(outline.iter().cycle().skip(1)).filter(is_right).count() % 2 == 1
}

fn spade_point(point: &DVec2) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(point.x, point.y))
}

/// Whether any two of some sides meet, other than at an end that they share.
pub fn crosses(points: &[DVec2], sides: &[[usize; 2]]) -> bool {
    let mut sorted: Vec<[usize; 2]> =
        sides.iter().map(|&[a, b]| if points[a].x <= points[b].x { [a, b] } else { [b, a] }).collect();
    sorted.sort_by(|a, b| points[a[0]].x.total_cmp(&points[b[0]].x));
    let parts = |[a, b]: [usize; 2], ends: [usize; 2]| {
        ends.map(|end: usize| (points[b] - points[a]).perp_dot(points[end] - points[a])).into_iter().product::<f64>()
            < 0.0
    };
    sorted.iter().enumerate().any(|(index, &own)| {
        let mut near = sorted[index + 1..].iter().take_while(|other| points[other[0]].x <= points[own[1]].x);
        near.any(|&other| parts(own, other) && parts(other, own))
    })
}

/// The constrained Delaunay triangles of an anticlockwise polygon; `None` if it touches or crosses itself.
pub fn divide_simple(outline: &[DVec2]) -> Option<Vec<[usize; 3]>> {
    let count: usize = outline.len();
    let sides: Vec<[usize; 2]> = (0..count).map(|index| [index, (index + 1) % count]).collect();
    let mut crosses: bool = false;
    let plane = Plane::try_bulk_load_cdt(outline.iter().map(spade_point).collect(), sides, |_| crosses = true);
    let plane =
        plane.ok().filter(|plane| !crosses && plane.num_vertices() == count && plane.num_constraints() == count)?;
    // A triangle inside the polygon meets its vertices in the polygon's own order.
    let inside = |&[a, b, c]: &[usize; 3]| u8::from(a < b) + u8::from(b < c) + u8::from(c < a) == 2;
    let all = plane.inner_faces().map(|triangle| triangle.vertices().map(|vertex| vertex.fix().index()));
    Some(all.filter(inside).collect::<Vec<[usize; 3]>>()).filter(|found| found.len() == count - 2)
}

/// The constrained Delaunay triangles of what lies inside an odd number of `outlines`; `None` if two sides cross.
///
/// Outlines may run either way, and may touch. Their points are numbered in one sequence, and the
/// first of those at one place stands for all.
pub fn fill(outlines: &[Vec<DVec2>]) -> Option<Vec<[usize; 3]>> {
    let (mut points, mut firsts): (Vec<Point2<f64>>, Vec<usize>) = (Vec::new(), Vec::new());
    let mut known: HashMap<[u64; 2], usize> = HashMap::new();
    let mut sides: Vec<[usize; 2]> = Vec::new();
    let mut numbers = 0_usize..;
    for outline in outlines {
        let distinct = |(point, number): (Point2<f64>, usize)| {
            *known.entry([point.x, point.y].map(|part: f64| (part + 0.0).to_bits())).or_insert_with(|| {
                points.push(point);
                firsts.push(number);
                points.len() - 1
            })
        };
        let ring: Vec<usize> = outline.iter().map(spade_point).zip(&mut numbers).map(distinct).collect();
        sides.extend(ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| [a.min(b), a.max(b)]));
    }
    let mut plane: Plane = Plane::bulk_load_cdt(points, Vec::new()).ok()?;

    // A side that is drawn twice, as the bridge to a hole is, bounds nothing and may cross anything.
    sides.sort_unstable();
    let mut is_boundary: Vec<bool> = vec![false; plane.num_undirected_edges()];
    for same in sides.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1 && same[0][0] != same[0][1]) {
        let [from, to] = same[0].map(FixedVertexHandle::from_index);
        let edges = Some(plane.try_add_constraint(from, to)).filter(|edges| !edges.is_empty())?;
        edges.iter().for_each(|edge| is_boundary[edge.as_undirected().index()] ^= true);
    }

    let inside: Vec<Option<bool>> = flood(&plane, &is_boundary);
    let triangles = plane.inner_faces().filter(|triangle| inside[triangle.index()] == Some(true));
    Some(triangles.map(|triangle| triangle.vertices().map(|vertex| firsts[vertex.index()])).collect())
}

/// For each triangle, whether an odd number of boundary edges lies between it and the outside.
fn flood(plane: &Plane, is_boundary: &[bool]) -> Vec<Option<bool>> {
    let mut inside: Vec<Option<bool>> = vec![None; plane.num_all_faces()];
    let mut pending: Vec<(FixedFaceHandle<InnerTag>, bool)> = (plane.convex_hull())
        .filter_map(|edge| Some((edge.rev().face().as_inner()?.fix(), is_boundary[edge.as_undirected().index()])))
        .collect();
    while let Some((triangle, is_inside)) = pending.pop() {
        if inside[triangle.index()].is_none() {
            inside[triangle.index()] = Some(is_inside);
            pending.extend(plane.face(triangle).adjacent_edges().into_iter().filter_map(|edge| {
                Some((edge.rev().face().as_inner()?.fix(), is_inside != is_boundary[edge.as_undirected().index()]))
            }));
        }
    }
    inside
}
