//! The signed distance to some triangles, by angle-weighted pseudonormals (Bærentzen and Aanæs, 2005).

use bevy_math::Vec3;
use bevy_platform::collections::HashMap;
use kiln_core::base::NodeError;
use kiln_core::mesh::{Feature, PolyMesh, TriangleTree};

use crate::select::Solid;

/// Past this distance from its box, the squares of distances overflow.
const FARTHEST: f32 = 1e9;

pub(super) struct Facets {
    tree: TriangleTree,
    bounds: (Vec3, Vec3),
    /// `None` if the triangles have no inside.
    normals: Option<Pseudonormals>,
}

/// The directions that lead outside from each vertex, and from each edge of each triangle.
struct Pseudonormals {
    vertices: Vec<Vec3>,
    edges: Vec<[Vec3; 3]>,
}

impl Pseudonormals {
    fn of(tree: &TriangleTree) -> Self {
        let ends = |triangle: &[u32; 3], edge: usize| {
            let (from, to) = (triangle[edge], triangle[(edge + 1) % 3]);
            (from.min(to), from.max(to))
        };
        let mut vertices: Vec<Vec3> = vec![Vec3::ZERO; tree.positions.len()];
        let mut sums: HashMap<(u32, u32), Vec3> = HashMap::default();
        for (index, triangle) in tree.triangles.iter().enumerate() {
            let corners: [Vec3; 3] = tree.corners(index);
            let normal: Vec3 = area_vector(corners).normalize_or_zero();
            for corner in 0..3 {
                let [next, previous] = [1, 2].map(|step: usize| corners[(corner + step) % 3] - corners[corner]);
                let angle: f32 = libm::atan2f(next.cross(previous).length(), next.dot(previous));
                vertices[triangle[corner] as usize] += normal * angle;
                *sums.entry(ends(triangle, corner)).or_default() += normal;
            }
        }
        let edges = tree.triangles.iter().map(|triangle| [0, 1, 2].map(|edge: usize| sums[&ends(triangle, edge)]));
        Self { vertices, edges: edges.collect() }
    }
}

fn area_vector([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a)
}

impl Facets {
    /// Only `closed` triangles have an inside, and they must face outwards.
    pub fn new(positions: &[Vec3], triangles: Vec<[u32; 3]>, closed: bool) -> Result<Self, NodeError> {
        let tree =
            TriangleTree::new(positions, triangles).ok_or_else(|| NodeError::input("a volume has no surface"))?;
        let corners = (0..tree.triangles.len()).flat_map(|triangle: usize| tree.corners(triangle));
        let bounds = corners.fold((Vec3::MAX, Vec3::MIN), |(low, high), point| (low.min(point), high.max(point)));
        Ok(Self { normals: closed.then(|| Pseudonormals::of(&tree)), bounds, tree })
    }

    pub fn of(closed: &PolyMesh) -> Result<Self, NodeError> {
        let order: [usize; 3] = if closed.volume() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
        let vertices = |corners: [u32; 3]| order.map(|at: usize| closed.topology().vertex(corners[at] as usize) as u32);
        Self::new(closed.positions(), closed.triangles().into_iter().map(vertices).collect(), true)
    }

    /// Whether a point is behind the triangle that is nearest to it.
    fn is_behind(&self, triangle: usize, point: Vec3) -> bool {
        let Some(normals) = &self.normals else { return false };
        let closest = self.tree.closest(triangle, point);
        let outwards: Vec3 = match closest.feature {
            Feature::Corner(corner) => normals.vertices[self.tree.triangles[triangle][corner] as usize],
            Feature::Edge(edge) => normals.edges[triangle][edge],
            Feature::Face => area_vector(self.tree.corners(triangle)),
        };
        (point - closest.point).dot(outwards) <= 0.0
    }
}

impl Solid for Facets {
    fn distance(&self, point: Vec3) -> f32 {
        let (low, high) = self.bounds;
        let is_near: bool = (point - low).abs().max((point - high).abs()).cmplt(Vec3::splat(FARTHEST)).all();
        let Some((triangle, distance)) = is_near.then(|| self.tree.nearest(point, f32::MAX)).flatten() else {
            return point.distance(point.clamp(low, high));
        };
        // The two sides of a flattened solid coincide, so the nearest facet can be the one that faces away.
        let is_inside: bool = point.clamp(low, high) == point && self.is_behind(triangle, point);
        if is_inside { -distance } else { distance }
    }
}
