//! Triangles that can be searched for the point that is nearest to another.

use bevy_math::Vec3;

use super::bvh::{Aabb, Bvh};
use crate::base::math;

/// The part of a triangle that a point lies on. Edge 0 runs from its first corner to its second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Corner(usize),
    Edge(usize),
    Face,
}

/// The point of a triangle that is nearest to another.
#[derive(Clone, Copy, Debug)]
pub struct Closest {
    pub point: Vec3,
    pub barycentric: Vec3,
    pub feature: Feature,
}

pub struct TriangleTree {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    pub(super) bvh: Bvh,
}

impl TriangleTree {
    /// `None` if there are no triangles.
    pub fn new(positions: &[Vec3], triangles: Vec<[u32; 3]>) -> Option<Self> {
        let positions: Vec<Vec3> = math::without_underflow(positions);
        let bounds = |triangle: &[u32; 3]| Aabb::around(triangle.map(|vertex: u32| positions[vertex as usize]));
        let bvh = Bvh::new(triangles.iter().map(bounds));
        (!triangles.is_empty()).then_some(Self { positions, triangles, bvh })
    }

    #[inline]
    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        let [a, b, c] = self.triangles[triangle];
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    /// The nearest triangle that is less than `reach` away, and its distance.
    pub fn nearest(&self, point: Vec3, reach: f32) -> Option<(usize, f32)> {
        let distance = |triangle: usize| Some(self.closest(triangle, point).point.distance(point));
        self.bvh.cheapest(reach, |bounds: &Aabb| bounds.distance(point), distance)
    }

    /// By the Voronoi regions of the triangle, as in Ericson's *Real-Time Collision Detection*, 5.1.5.
    #[inline]
    pub fn closest(&self, triangle: usize, point: Vec3) -> Closest {
        let corners @ [a, b, c] = self.corners(triangle);
        let at_corner = |corner: usize| Closest {
            point: corners[corner],
            barycentric: Vec3::AXES[corner],
            feature: Feature::Corner(corner),
        };
        let on_edge = |edge: usize, [from, to]: [usize; 2], t: f32| Closest {
            point: corners[from] + (corners[to] - corners[from]) * t,
            barycentric: Vec3::AXES[from] * (1.0 - t) + Vec3::AXES[to] * t,
            feature: Feature::Edge(edge),
        };

        // How far the point is past each corner, along the two edges that leave `a`.
        let (ab, ac, bc, offsets) = (b - a, c - a, c - b, [point - a, point - b, point - c]);
        let along_ab: [f32; 3] = [ab.dot(offsets[0]), ab.dot(offsets[1]), ab.dot(offsets[2])];
        let along_ac: [f32; 3] = [ac.dot(offsets[0]), ac.dot(offsets[1]), ac.dot(offsets[2])];
        if along_ab[0] <= 0.0 && along_ac[0] <= 0.0 {
            return at_corner(0);
        } else if along_ab[1] >= 0.0 && along_ac[1] <= along_ab[1] {
            return at_corner(1);
        } else if along_ac[2] >= 0.0 && along_ab[2] <= along_ac[2] {
            return at_corner(2);
        }

        // The barycentric coordinates, times their sum. Triple products lose less in a sliver than Ericson's differences.
        let normal: Vec3 = ab.cross(ac);
        let weights: Vec3 = Vec3::new(
            normal.dot(bc.cross(offsets[1])),
            -normal.dot(ac.cross(offsets[2])),
            normal.dot(ab.cross(offsets[0])),
        );
        let sum: f32 = weights.x + weights.y + weights.z;
        if weights.z < 0.0 && along_ab[0] >= 0.0 && along_ab[1] <= 0.0 {
            on_edge(0, [0, 1], along_ab[0] / ab.length_squared())
        } else if weights.y < 0.0 && along_ac[0] >= 0.0 && along_ac[2] <= 0.0 {
            on_edge(2, [0, 2], along_ac[0] / ac.length_squared())
        } else if weights.x < 0.0 && along_ac[1] >= along_ab[1] && along_ab[2] >= along_ac[2] {
            on_edge(1, [1, 2], bc.dot(offsets[1]) / bc.length_squared())
        } else if sum != 0.0 {
            let Vec3 { y: v, z: w, .. } = weights * (1.0 / sum);
            Closest { point: a + ab * v + ac * w, barycentric: Vec3::new(1.0 - v - w, v, w), feature: Feature::Face }
        } else {
            // A triangle with no area is all edges.
            let [first, others @ ..] = [(0, [0, 1]), (1, [1, 2]), (2, [0, 2])].map(|(edge, [from, to])| {
                let side: Vec3 = corners[to] - corners[from];
                let t: f32 = side.dot(offsets[from]) / side.length_squared().max(f32::MIN_POSITIVE);
                on_edge(edge, [from, to], t.clamp(0.0, 1.0))
            });
            let distance = |closest: &Closest| closest.point.distance_squared(point);
            others.into_iter().fold(first, |best, next| if distance(&next) <= distance(&best) { next } else { best })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn closest(corners: [Vec3; 3], point: Vec3) -> Closest {
        TriangleTree::new(&corners, vec![[0, 1, 2]]).unwrap().closest(0, point)
    }

    #[test]
    fn each_region_has_its_feature() {
        let corners = [Vec3::ZERO, Vec3::X * 4.0, Vec3::Y * 4.0];
        for ((x, y), expected, feature) in [
            ((-1.0, -1.0), (0.0, 0.0), Feature::Corner(0)),
            ((6.0, 1.0), (4.0, 0.0), Feature::Corner(1)),
            ((-1.0, 5.0), (0.0, 4.0), Feature::Corner(2)),
            ((1.0, -2.0), (1.0, 0.0), Feature::Edge(0)),
            ((4.0, 2.0), (3.0, 1.0), Feature::Edge(1)),
            ((-2.0, 3.0), (0.0, 3.0), Feature::Edge(2)),
            ((1.0, 2.0), (1.0, 2.0), Feature::Face),
        ] {
            let found = closest(corners, Vec3::new(x, y, 7.0));
            assert_eq!((found.point, found.feature), (Vec3::new(expected.0, expected.1, 0.0), feature));
            assert_eq!(found.barycentric, Vec3::new(4.0 - expected.0 - expected.1, expected.0, expected.1) / 4.0);
        }
    }

    #[test]
    fn a_triangle_with_no_area_is_a_segment() {
        for corners in [[0.0, 4.0, 2.0], [0.0, 0.0, 4.0], [2.0, 0.0, 4.0], [0.0, 4.0, 4.0]] {
            assert_eq!(closest(corners.map(|x| Vec3::X * x), Vec3::new(3.0, 1.0, 0.0)).point, Vec3::X * 3.0);
        }
    }
}
