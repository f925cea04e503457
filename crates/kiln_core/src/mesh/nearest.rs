//! Searching a mesh's surface, boxes and segments by position.

use bevy_math::{Vec3, Vec3A};

use super::PolyMesh;
use super::bvh::{Aabb, Bvh};
use super::triangle_tree::TriangleTree;
use crate::base::math;

/// A point of a surface.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nearest {
    /// Its triangle, counted as [`PolyMesh::triangles`] lists them.
    pub triangle: usize,
    /// The corners of that triangle, and the share of each in the point.
    pub corners: [u32; 3],
    pub shares: Vec3,
}

/// A tree of a mesh's triangles.
pub struct SurfaceSearch {
    tree: TriangleTree,
    triangles: Vec<[u32; 3]>,
}

impl SurfaceSearch {
    /// `None` if the mesh is empty.
    pub fn new(mesh: &PolyMesh) -> Option<Self> {
        let triangles: Vec<[u32; 3]> = mesh.triangles();
        let vertices =
            triangles.iter().map(|corners| corners.map(|corner: u32| mesh.topology.vertex(corner as usize) as u32));
        Some(Self { tree: TriangleTree::new(&mesh.positions, vertices.collect())?, triangles })
    }

    pub fn nearest(&self, point: Vec3) -> Nearest {
        let triangle: Option<usize> = self.tree.nearest(point, f32::MAX).map(|(triangle, _)| triangle);
        let shares: Option<Vec3> = triangle.map(|triangle: usize| self.tree.closest(triangle, point).barycentric);
        let triangle: usize = triangle.unwrap_or(0);
        Nearest {
            triangle,
            corners: self.triangles[triangle],
            shares: shares.filter(|shares: &Vec3| shares.is_finite()).unwrap_or(Vec3::X),
        }
    }

    pub fn distance(&self, point: Vec3) -> f32 {
        self.distance_up_to(point, f32::INFINITY)
    }

    /// The distance, or `reach` if that is less.
    pub fn distance_up_to(&self, point: Vec3, reach: f32) -> f32 {
        self.tree.nearest(point, reach).map_or(reach, |(_, distance)| distance)
    }

    /// Whether a ray along a unit `direction` meets any face within `reach`, which is quicker to find than the first.
    pub fn is_blocked(&self, origin: Vec3, direction: Vec3, reach: f32) -> bool {
        let beam = Beam::new(origin, direction);
        let mut passed = self.tree.bvh.items_where(|bounds: &Aabb| beam.enters(bounds) < reach);
        passed.any(|triangle: usize| beam.meets(self.tree.corners(triangle)).is_some_and(|length| length < reach))
    }

    /// The corners of the first triangle that such a ray meets on either side, and how far it goes.
    pub fn hit(&self, origin: Vec3, direction: Vec3, reach: f32) -> Option<([u32; 3], f32)> {
        let beam = Beam::new(origin, direction);
        let length_to = |triangle: usize| beam.meets(self.tree.corners(triangle));
        let (triangle, length) = self.tree.bvh.cheapest(reach, |bounds: &Aabb| beam.enters(bounds), length_to)?;
        Some((self.triangles[triangle], length))
    }

    /// The triangles whose boxes touch the box from `low` to `high`.
    pub fn within(&self, low: Vec3, high: Vec3) -> Vec<usize> {
        self.tree.bvh.items_where(|bounds: &Aabb| bounds.touches(&Aabb { low, high })).collect()
    }
}

/// A ray that is ready to be tested against many boxes.
struct Beam {
    origin: Vec3,
    direction: Vec3,
    inverse: Vec3A,
}

impl Beam {
    fn new(origin: Vec3, direction: Vec3) -> Self {
        Self { origin, direction, inverse: Vec3A::from(direction).recip() }
    }

    /// How far it goes to reach a box; without end if it passes by.
    #[inline(always)]
    fn enters(&self, bounds: &Aabb) -> f32 {
        let along = |corner: Vec3| (Vec3A::from(corner) - Vec3A::from(self.origin)) * self.inverse;
        let (low, high) = (along(bounds.low), along(bounds.high));
        // A ray that runs in one of the box's sides gives no number there, and counts as inside.
        let is_free = low.is_nan_mask() | high.is_nan_mask();
        let near: f32 = Vec3A::select(is_free, Vec3A::ZERO, low.min(high)).max(Vec3A::ZERO).max_element();
        let far: f32 = Vec3A::select(is_free, Vec3A::INFINITY, low.max(high)).min_element();
        if near <= far * 1.000_001 { near } else { f32::INFINITY }
    }

    /// By Möller and Trumbore (1997), with each triangle a little wider, so that no ray slips between two.
    #[inline(always)]
    fn meets(&self, [a, b, c]: [Vec3; 3]) -> Option<f32> {
        const OVERLAP: f32 = 1e-4;
        let (from, direction) = (self.origin - a, self.direction);
        let (across, back) = (direction.cross(c - a), from.cross(b - a));
        let found: Vec3A = Vec3A::new(from.dot(across), direction.dot(back), (c - a).dot(back)) / (b - a).dot(across);
        (found.x >= -OVERLAP && found.y >= -OVERLAP && found.x + found.y <= 1.0 + OVERLAP && found.z >= 0.0)
            .then_some(found.z)
    }
}

/// A tree of boxes, each given by its least and greatest corner.
pub struct BoxTree(Bvh);

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = (Vec3, Vec3)>) -> Self {
        let corners: Vec<Vec3> = math::without_underflow(&boxes.flat_map(<[Vec3; 2]>::from).collect::<Vec<Vec3>>());
        Self(Bvh::new(corners.chunks_exact(2).map(|pair: &[Vec3]| Self::aabb(pair[0], pair[1]))))
    }

    /// The boxes that touch the box from `low` to `high`, by their places in the list.
    pub fn within(&self, low: Vec3, high: Vec3) -> impl Iterator<Item = usize> + '_ {
        let wanted: Aabb = Self::aabb(low, high);
        self.0.items_where(move |bounds: &Aabb| bounds.touches(&wanted))
    }

    /// The tree multiplies the sides of its boxes, which must not overflow.
    fn aabb(low: Vec3, high: Vec3) -> Aabb {
        let [low, high] = [low, high].map(|corner: Vec3| corner.max(Vec3::splat(-1e12)).min(Vec3::splat(1e12)));
        Aabb { low, high }
    }
}

/// A tree of line segments.
pub struct SegmentSearch {
    tree: BoxTree,
    segments: Vec<[Vec3; 2]>,
}

impl SegmentSearch {
    pub fn new(segments: Vec<[Vec3; 2]>) -> Self {
        Self { tree: BoxTree::new(segments.iter().map(|&[from, to]| (from.min(to), from.max(to)))), segments }
    }

    /// The nearest segment within `reach` of a point, and its distance.
    pub fn nearest(&self, point: Vec3, reach: f32) -> Option<(usize, f32)> {
        let distance = |segment: usize| {
            let [from, to] = self.segments[segment];
            Some(math::distance_to_segment(point, from, to))
        };
        self.tree.0.cheapest(reach, |bounds: &Aabb| bounds.distance(point), distance)
    }
}
