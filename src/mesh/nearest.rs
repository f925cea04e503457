//! Searching a mesh's surface by position, through `parry3d`.

use bevy::math::Vec3;
use parry3d::bounding_volume::Aabb;
use parry3d::query::PointQueryWithLocation;
use parry3d::shape::TriMesh;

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

    /// The triangles whose boxes touch the box from `low` to `high`.
    pub fn within(&self, low: Vec3, high: Vec3) -> Vec<usize> {
        self.tree.bvh().intersect_aabb(&Aabb::new(low, high)).map(|triangle: u32| triangle as usize).collect()
    }
}
