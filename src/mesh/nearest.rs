//! Searching a mesh's surface by position, through `parry3d`.

use bevy::math::Vec3;
use parry3d::bounding_volume::{Aabb, BoundingVolume};
use parry3d::partitioning::{Bvh, BvhBuildStrategy};
use parry3d::query::{PointQuery, PointQueryWithLocation, Ray};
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

    /// How far a ray goes along a unit `direction` before it meets either side of a face, if that is within `reach`.
    pub fn cast(&self, origin: Vec3, direction: Vec3, reach: f32) -> Option<f32> {
        self.hit(origin, direction, reach).map(|(_, length)| length)
    }

    /// The same, with the corners of the triangle that it meets.
    pub fn hit(&self, origin: Vec3, direction: Vec3, reach: f32) -> Option<([u32; 3], f32)> {
        // Möller and Trumbore (1997), with each triangle a little wider, so that no ray slips between two.
        const OVERLAP: f32 = 1e-4;
        let to_triangle = |triangle: u32, _| {
            let Triangle { a, b, c } = self.tree.triangle(triangle);
            let (across, back) = (direction.cross(c - a), (origin - a).cross(b - a));
            let [u, v, length] =
                [(origin - a).dot(across), direction.dot(back), (c - a).dot(back)].map(|own| own / (b - a).dot(across));
            (u >= -OVERLAP && v >= -OVERLAP && u + v <= 1.0 + OVERLAP && length >= 0.0).then_some(length)
        };
        self.tree
            .bvh()
            .cast_ray(&Ray::new(origin, direction), reach, to_triangle)
            .map(|(triangle, length)| (self.triangles[triangle as usize], length))
    }

    /// The triangles whose boxes touch the box from `low` to `high`.
    pub fn within(&self, low: Vec3, high: Vec3) -> Vec<usize> {
        self.tree.bvh().intersect_aabb(&Aabb::new(low, high)).map(|triangle: u32| triangle as usize).collect()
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
