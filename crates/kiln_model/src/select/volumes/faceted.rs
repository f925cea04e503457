//! Volumes that are measured as meshes of triangles.

use bevy_math::{UVec2, Vec2, Vec3};
use kiln_core::base::{NodeError, math};
use kiln_core::declare::Bounds;
use kiln_core::mesh::PolyMesh;
use kiln_core::parameters;

use super::facets::Facets;
use super::quickhull::quickhull;
use super::{AnySolid, overlap, placed};
use crate::select::{Solid, Volume, VolumeContext};
use crate::shapes;

/// The facets of a superellipsoid. They put it within 0.15% of its radius of the true surface.
const FACETS: UVec2 = UVec2::new(96, 48);

parameters! {
    /// A pyramid on a rectangle, with its apex up.
    #[type_path = "bevy_kiln::select::volumes::faceted"]
    pub struct Pyramid {
        /// The middle of its axis.
        center: Vec3 = Vec3::ZERO,
        /// Its width, height and depth.
        size: Vec3 = Vec3::ONE => Bounds::POSITIVE,
        /// Its rotation about its centre.
        rotation: Vec3 = Vec3::ZERO,
    }

    /// An ellipsoid, a rounded box or a star, as the node of this name makes them.
    #[type_path = "bevy_kiln::select::volumes::faceted"]
    pub struct Superellipsoid {
        /// Its centre.
        center: Vec3 = Vec3::ZERO,
        /// Its width, height and depth.
        size: Vec3 = Vec3::ONE => Bounds::POSITIVE,
        /// Its outline from above and from the side: 0 is square, 1 round and 2 a diamond.
        exponents: Vec2 = Vec2::ONE => Bounds::between(0.0, 8.0),
        /// Its rotation about its centre.
        rotation: Vec3 = Vec3::ZERO,
    }

    /// The convex hull of some points. With a margin, one or two points will do.
    #[type_path = "bevy_kiln::select::volumes::faceted"]
    pub struct Hull {
        /// The points.
        points: Vec<Vec3> = vec![Vec3::ZERO],
        /// How far the volume extends beyond the hull.
        margin: f32 = 0.0 => Bounds::NOT_NEGATIVE,
    }

    /// The inside of a closed mesh. Parts that overlap make one volume.
    #[type_path = "bevy_kiln::select::volumes::faceted"]
    pub struct Mesh {
        /// Which of the meshes linked to the `solids` input, counted from 0.
        solid: u32 = 0,
    }
}

impl Pyramid {
    /// The apex and then the base, before it is moved and turned.
    pub(crate) fn corners(&self) -> [Vec3; 5] {
        let corners = [(0.0, 1.0, 0.0), (-1.0, -1.0, -1.0), (-1.0, -1.0, 1.0), (1.0, -1.0, 1.0), (1.0, -1.0, -1.0)];
        corners.map(|corner| Vec3::from(corner) * self.size / 2.0)
    }
}

impl Volume for Pyramid {
    const NAME: &'static str = "Pyramid";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        let faces: Vec<[u32; 3]> = vec![[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1], [1, 3, 2], [1, 4, 3]];
        Ok(placed(self.center, self.rotation, Facets::new(&self.corners(), faces, true)?))
    }
}

impl Volume for Superellipsoid {
    const NAME: &'static str = "Superellipsoid";

    fn solid(&self, cx: &VolumeContext) -> Result<AnySolid, NodeError> {
        let surface: PolyMesh = shapes::superellipsoid(self.size / 2.0, self.exponents, FACETS, cx.job.limits())?;
        Ok(placed(self.center, self.rotation, Facets::of(&surface)?))
    }
}

impl Volume for Hull {
    const NAME: &'static str = "Hull";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        let (points, margin) = (&self.points, self.margin);
        let first: Vec3 = *points.first().ok_or_else(|| NodeError::parameter("points", "is empty"))?;
        let farthest = |gap: &dyn Fn(Vec3) -> f32| {
            points.iter().copied().max_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(first)
        };
        let start: Vec3 = farthest(&|point| point.distance(first));
        let end: Vec3 = farthest(&|point| point.distance(start));
        let aside: Vec3 = farthest(&|point| math::distance_to_segment(point, start, end));
        let thin: f32 = start.distance(end) * 1e-4;
        if math::distance_to_segment(aside, start, end) <= thin {
            return Ok(Box::new(move |point: Vec3| math::distance_to_segment(point, start, end) - margin));
        }

        let normal: Vec3 = (end - start).cross(aside - start).normalize_or_zero();
        let hull: Facets = if points.iter().all(|&point| (point - start).dot(normal).abs() <= thin) {
            let (right, up) = normal.any_orthonormal_pair();
            let flat = |&point: &Vec3| delaunator::Point {
                x: (point - start).dot(right).into(),
                y: (point - start).dot(up).into(),
            };
            let corners: Vec<usize> = delaunator::triangulate(&points.iter().map(flat).collect::<Vec<_>>()).triangles;
            Facets::new(
                points,
                corners.chunks_exact(3).map(|triangle| [0, 1, 2].map(|at| triangle[at] as u32)).collect(),
                false,
            )?
        } else {
            let faces: Vec<[u32; 3]> =
                quickhull(points, [start, end, aside]).ok_or_else(|| NodeError::parameter("points", "have no hull"))?;
            Facets::new(points, faces, true)?
        };
        Ok(Box::new(move |point: Vec3| hull.distance(point) - margin))
    }
}

impl Volume for Mesh {
    const NAME: &'static str = "Mesh";

    fn solid(&self, cx: &VolumeContext) -> Result<AnySolid, NodeError> {
        let refuse = |reason: String| NodeError::parameter("solid", format!("is {}, but {reason}", self.solid));
        let mesh: &PolyMesh = cx
            .meshes
            .get(self.solid as usize)
            .ok_or_else(|| refuse(format!("input `solids` has {} links", cx.meshes.len())))?;
        if !mesh.topology().is_closed() {
            return Err(refuse("that mesh is not closed; `PlugHoles` can close it".to_owned()));
        }
        let nothing = || -> AnySolid { Box::new(|_: Vec3| f32::INFINITY) };
        if mesh.is_empty() {
            return Ok(nothing());
        }
        let Some((inside, skin)) = overlap::resolve(mesh, cx.job)? else { return Ok(Box::new(Facets::of(mesh)?)) };
        if skin.is_empty() {
            return Ok(nothing());
        }
        let triangles = (0..skin.len() as u32).map(|index: u32| [0, 1, 2].map(|corner: u32| 3 * index + corner));
        let skin = Facets::new(skin.as_flattened(), triangles.collect(), false)?;
        Ok(Box::new(move |point: Vec3| {
            skin.distance(point) * if inside.contains(point.as_dvec3()) { -1.0 } else { 1.0 }
        }))
    }
}
