//! Searching a mesh's surface by position, through `parry3d`.

use bevy::math::{Vec3, Vec3A};
use parry3d::bounding_volume::{Aabb, BoundingVolume};
use parry3d::partitioning::{Bvh, BvhBuildStrategy, BvhNode, TraversalAction};
use parry3d::query::{PointQuery, PointQueryWithLocation};
use parry3d::shape::{TriMesh, Triangle};

use super::PolyMesh;
use crate::base::math;

/// A point of a surface.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Nearest {
    /// Its triangle, counted as [`PolyMesh::triangles`] lists them.
    pub triangle: usize,
    /// The corners of that triangle, and the share of each in the point.
    pub corners: [u32; 3],
    pub shares: Vec3,
}

/// A tree of a mesh's triangles.
pub(crate) struct SurfaceSearch {
    tree: TriMesh,
    triangles: Vec<[u32; 3]>,
}

impl SurfaceSearch {
    /// `None` if the mesh is empty.
    pub fn new(mesh: &PolyMesh) -> Option<Self> {
        let triangles: Vec<[u32; 3]> = mesh.triangles();
        let vertices =
            triangles.iter().map(|corners| corners.map(|corner: u32| mesh.topology.vertex(corner as usize) as u32));
        Some(Self { tree: TriMesh::new(math::without_underflow(&mesh.positions), vertices.collect()).ok()?, triangles })
    }

    pub fn nearest(&self, point: Vec3) -> Nearest {
        let found = self.tree.project_local_point_and_get_location_with_max_dist(point, false, f32::MAX);
        let (triangle, shares) = found
            .map_or((0, None), |(_, (triangle, location))| (triangle as usize, location.barycentric_coordinates()));
        Nearest {
            triangle,
            corners: self.triangles[triangle],
            shares: shares.map(Vec3::from).filter(|shares| shares.is_finite()).unwrap_or(Vec3::X),
        }
    }

    pub fn distance(&self, point: Vec3) -> f32 {
        let found = self.tree.project_local_point_and_get_location_with_max_dist(point, false, f32::MAX);
        found.map_or(f32::INFINITY, |(nearest, _)| nearest.point.distance(point))
    }

    /// The distance, or `reach` if that is less.
    pub fn distance_up_to(&self, point: Vec3, reach: f32) -> f32 {
        let found = self.tree.project_local_point_and_get_location_with_max_dist(point, false, reach);
        found.map_or(reach, |(nearest, _)| nearest.point.distance(point).min(reach))
    }

    /// Whether a ray along a unit `direction` meets any face within `reach`, which is quicker to find than the first.
    pub fn is_blocked(&self, origin: Vec3, direction: Vec3, reach: f32) -> bool {
        let (beam, mut is_met) = (Beam::new(origin, direction), false);
        self.tree.bvh().traverse(|node: &BvhNode| {
            if beam.enters(node) >= reach {
                return TraversalAction::Prune;
            }
            is_met = node
                .leaf_data()
                .and_then(|own: u32| beam.meets(self.tree.triangle(own)))
                .is_some_and(|own| own < reach);
            if is_met { TraversalAction::EarlyExit } else { TraversalAction::Continue }
        });
        is_met
    }

    /// The corners of the first triangle that such a ray meets on either side, and how far it goes.
    pub fn hit(&self, origin: Vec3, direction: Vec3, reach: f32) -> Option<([u32; 3], f32)> {
        let beam = Beam::new(origin, direction);
        let found = self.tree.bvh().find_best(
            reach,
            |node, _| beam.enters(node),
            |own: u32, _| beam.meets(self.tree.triangle(own)),
        );
        found.map(|(triangle, length): (u32, f32)| (self.triangles[triangle as usize], length))
    }

    /// The triangles whose boxes touch the box from `low` to `high`.
    pub fn within(&self, low: Vec3, high: Vec3) -> Vec<usize> {
        self.tree.bvh().intersect_aabb(&Aabb::new(low, high)).map(|triangle: u32| triangle as usize).collect()
    }
}

/// A ray that is ready to be tested against many boxes. The tree's own test divides and branches for each.
struct Beam {
    origin: Vec3,
    direction: Vec3,
    inverse: Vec3A,
}

impl Beam {
    fn new(origin: Vec3, direction: Vec3) -> Self {
        Self { origin, direction, inverse: Vec3A::from(direction).recip() }
    }

    /// How far it goes to reach a node's box; without end if it passes by.
    #[inline(always)]
    fn enters(&self, node: &BvhNode) -> f32 {
        let along = |corner: Vec3| (Vec3A::from(corner) - Vec3A::from(self.origin)) * self.inverse;
        let (low, high) = (along(node.mins()), along(node.maxs()));
        // A ray that runs in one of the box's sides gives no number there, and counts as inside.
        let is_free = low.is_nan_mask() | high.is_nan_mask();
        let near: f32 = Vec3A::select(is_free, Vec3A::ZERO, low.min(high)).max(Vec3A::ZERO).max_element();
        let far: f32 = Vec3A::select(is_free, Vec3A::INFINITY, low.max(high)).min_element();
        if near <= far * 1.000_001 { near } else { f32::INFINITY }
    }

    /// By Möller and Trumbore (1997), with each triangle a little wider, so that no ray slips between two.
    #[inline(always)]
    fn meets(&self, Triangle { a, b, c }: Triangle) -> Option<f32> {
        const OVERLAP: f32 = 1e-4;
        let (from, direction) = (self.origin - a, self.direction);
        let (across, back) = (direction.cross(c - a), from.cross(b - a));
        let found: Vec3A = Vec3A::new(from.dot(across), direction.dot(back), (c - a).dot(back)) / (b - a).dot(across);
        (found.x >= -OVERLAP && found.y >= -OVERLAP && found.x + found.y <= 1.0 + OVERLAP && found.z >= 0.0)
            .then_some(found.z)
    }
}

/// A tree of boxes, each given by its least and greatest corner.
pub(crate) struct BoxTree(Bvh);

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = (Vec3, Vec3)>) -> Self {
        let corners: Vec<Vec3> = math::without_underflow(&boxes.flat_map(<[Vec3; 2]>::from).collect::<Vec<Vec3>>());
        let leaves: Vec<Aabb> = corners.chunks_exact(2).map(|pair: &[Vec3]| Self::aabb(pair[0], pair[1])).collect();
        Self(Bvh::from_leaves(BvhBuildStrategy::Binned, &leaves))
    }

    /// The boxes that touch the box from `low` to `high`, by their places in the list.
    pub fn within(&self, low: Vec3, high: Vec3) -> impl Iterator<Item = usize> + '_ {
        let wanted: Aabb = Self::aabb(low, high);
        self.0.leaves(move |node| node.aabb().intersects(&wanted)).map(|leaf: u32| leaf as usize)
    }

    /// The tree squares the sides of its boxes, which must not overflow.
    fn aabb(low: Vec3, high: Vec3) -> Aabb {
        let [low, high] = [low, high].map(|corner: Vec3| corner.max(Vec3::splat(-1e12)).min(Vec3::splat(1e12)));
        Aabb::new(low, high)
    }
}

/// A tree of line segments.
pub(crate) struct SegmentSearch {
    tree: BoxTree,
    segments: Vec<[Vec3; 2]>,
}

impl SegmentSearch {
    pub fn new(segments: Vec<[Vec3; 2]>) -> Self {
        Self { tree: BoxTree::new(segments.iter().map(|&[from, to]| (from.min(to), from.max(to)))), segments }
    }

    /// The nearest segment within `reach` of a point, and its distance.
    pub fn nearest(&self, point: Vec3, reach: f32) -> Option<(usize, f32)> {
        let to_segment = |leaf: u32, _| {
            let [from, to] = self.segments[leaf as usize];
            Some(math::distance_to_segment(point, from, to))
        };
        let found =
            self.tree.0.find_best(reach, |node, _| node.aabb().distance_to_local_point(point, true), to_segment);
        found.map(|(leaf, distance): (u32, f32)| (leaf as usize, distance))
    }
}
