//! Selection volumes as meshes, for booleans.

use bevy_math::{Affine3A, UVec2, UVec3, Vec2, Vec3};
use kiln_core::base::{Limits, NodeError, math};
use kiln_core::mesh::{MeshBuilder, PolyMesh};

use super::fuse::surface_of;
use super::hull_of;
use crate::select::{Shape, Solid, VolumeContext, volumes};
use crate::shapes::Barrel;
use crate::{modify, shapes};

/// A closed mesh that equals a volume within `bounds`, with `segments` in each turn of a curve.
///
/// A volume that has no exact mesh, such as a game's own, is sampled on a grid.
pub fn mesh_of(shape: &Shape, bounds: (Vec3, Vec3), segments: u32, cx: &VolumeContext) -> Result<PolyMesh, NodeError> {
    let (solid, limits): (Box<dyn Solid>, &Limits) = (shape.solid(cx)?, cx.job.limits());
    limits.check_mesh(segments.into(), 0)?;
    let (round, barrel) = (UVec2::new(segments, (segments / 2).max(2)), |top: f32, bottom: f32, height: f32| {
        shapes::barrel(
            &Barrel { top, bottom, hole: 0.0, height, counts: UVec2::new(segments, 1), cap_rings: 1 },
            limits,
        )
    });
    let (mesh, center, rotation): (PolyMesh, Vec3, Vec3) = if let Some(own) = shape.get::<volumes::Box>() {
        (shapes::cuboid(own.size, UVec3::ONE, limits)?, own.center, own.rotation)
    } else if let Some(own) = shape.get::<volumes::Sphere>() {
        (shapes::superellipsoid(Vec3::splat(own.radius), Vec2::ONE, round, limits)?, own.center, Vec3::ZERO)
    } else if let Some(own) = shape.get::<volumes::Superellipsoid>() {
        (shapes::superellipsoid(own.size / 2.0, own.exponents, round, limits)?, own.center, own.rotation)
    } else if let Some(own) = shape.get::<volumes::Cylinder>() {
        (barrel(own.radius.max(f32::MIN_POSITIVE), own.radius, own.height)?, own.center, own.rotation)
    } else if let Some(own) = shape.get::<volumes::Cone>() {
        (barrel(0.0, own.radius, own.height)?, own.center, own.rotation)
    } else if let Some(own) = shape.get::<volumes::Torus>() {
        (shapes::torus(own.radius, own.tube, Vec2::ONE, round.max(UVec2::splat(3)), limits)?, own.center, own.rotation)
    } else if let Some(own) = shape.get::<volumes::Pyramid>() {
        (hull_of(&own.corners())?, own.center, own.rotation)
    } else if let Some(own) = shape.get::<volumes::Hull>().filter(|own| own.margin == 0.0) {
        return hull_of(&own.points);
    } else if let Some(own) = shape.get::<volumes::Mesh>() {
        return Ok(cx.meshes[own.solid as usize].clone());
    } else if let Some((corners, view)) = volumes::picture_of(shape, segments) {
        limits.check_mesh(2 * corners.len() as u64, 0)?;
        return prism(&corners, view, bounds);
    } else {
        return surface_of(&*solid, Some(bounds), segments.saturating_mul(3), cx.job);
    };
    let moved: PolyMesh =
        kiln_core::mesh::apply_affine(&mesh, &Affine3A::from_mat3_translation(math::euler_rotation(rotation), center));
    Ok(if mesh.volume() > 0.0 { moved } else { PolyMesh::default() })
}

/// The part of what a view sees through an outline that reaches past both ends of `bounds`.
fn prism(corners: &[Vec2], view: &volumes::View, (low, high): (Vec3, Vec3)) -> Result<PolyMesh, NodeError> {
    let [right, up, away] = view.axes()?;
    let (middle, reach, focus) =
        ((low.midpoint(high) - view.eye).dot(away), low.distance(high), view.eye.distance(view.target));
    let least: f32 = if view.perspective { 1e-3 * focus } else { f32::MIN };
    let mut builder = MeshBuilder::default();
    for depth in [(middle - reach).max(least), (middle + reach).max(2.0 * least)] {
        let scale: f32 = if view.perspective { depth / focus } else { 1.0 };
        builder
            .positions
            .extend(corners.iter().map(|own| view.eye + away * depth + (right * own.x + up * own.y) * scale));
    }
    let count: usize = corners.len();
    builder.smooth_group = PolyMesh::FLAT;
    builder.face(0..count);
    builder.face((count..2 * count).rev());
    (0..count).zip((1..count).chain([0])).for_each(|(from, to)| builder.face([to, from, count + from, count + to]));
    let mesh: PolyMesh = builder.build()?;
    let mesh: PolyMesh = if mesh.volume() < 0.0 { modify::flip(&mesh) } else { mesh };
    Ok(modify::smooth_by_angle(&mesh, 30.0))
}
