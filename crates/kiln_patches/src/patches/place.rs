//! Geometry as the patch: where to put copies of a mesh on each triangle.

use bevy_math::{Affine3A, Mat3, Vec2, Vec3};
use bevy_reflect::Reflect;
use kiln_core::base::random::Rng;
use kiln_core::base::{Limits, NodeError, math, random};
use kiln_core::mesh::PolyMesh;
use rand::RngExt;

use super::set::{HEIGHT, map_onto};

/// A side of a surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::patches::place"]
pub enum Side {
    /// The one that its normals point to.
    #[default]
    Front,
    /// The other.
    Back,
    /// Both.
    Both,
}

/// How [`place`] arranges its copies.
pub struct PlaceOptions<'a> {
    /// Places on a patch of side 1, from its bottom left corner, with Y up. With none, there is one
    /// copy in the middle that lines up with the triangle.
    pub points: &'a [Vec2],
    pub side: Side,
    /// A factor on the size, and the height above the surface, both in sides of a patch.
    pub scale: f32,
    pub lift: f32,
    /// The greatest random lean, in degrees.
    pub tilt: f32,
    pub seed: u32,
}

/// The transform of each copy on the selected faces. A copy's Y points away from the surface, and
/// its unit is the side of a patch.
pub fn place(mesh: &PolyMesh, options: &PlaceOptions, limits: &Limits) -> Result<Vec<Affine3A>, NodeError> {
    let signs: &[f32] = match options.side {
        Side::Front => &[1.0],
        Side::Back => &[-1.0],
        Side::Both => &[1.0, -1.0],
    };
    let mut triangles: Vec<[u32; 3]> = Vec::new();
    mesh.selected_faces().for_each(|face| mesh.push_triangles(face, &mut triangles));
    Limits::check(
        "instances",
        (triangles.len() * signs.len()) as u64 * options.points.len().max(1) as u64,
        limits.instances,
    )?;

    let area = |corners: [Vec3; 3]| (corners[1] - corners[0]).cross(corners[2] - corners[0]);
    let side_of = |corners: [Vec3; 3]| (area(corners).length() / HEIGHT).sqrt();
    let positions = |corners: &[u32; 3]| corners.map(|corner| mesh.corner_position(corner as usize));
    let mean_side: f32 = triangles.iter().map(positions).map(side_of).sum::<f32>() / triangles.len() as f32;
    let normals: Vec<Vec3> = mesh.corner_normals();
    let mut rng: Rng = random::seeded(options.seed.into(), "placed patches");
    let mut transforms: Vec<Affine3A> = Vec::new();
    for (mut corners, &sign) in triangles.iter().flat_map(|&corners| signs.iter().map(move |sign| (corners, sign))) {
        corners.rotate_left(rng.random_range(0..3_u32) as usize);
        let points: [Vec3; 3] = positions(&corners);
        let mut add = |position: Vec3, normal: Vec3, size: f32, spin: f32, rng: &mut Rng| {
            let up: Vec3 = normal.normalize_or(Vec3::Y) * sign;
            let right: Vec3 = (points[1] - points[0])
                .reject_from_normalized(up)
                .try_normalize()
                .unwrap_or_else(|| up.any_orthonormal_vector());
            let lean = Vec3::new(rng.random::<f32>() * 2.0 - 1.0, 0.0, rng.random::<f32>() * 2.0 - 1.0) * options.tilt;
            let axes: Mat3 = Mat3::from_cols(right, up, right.cross(up)) * math::euler_rotation(lean.with_y(spin));
            transforms.push(Affine3A::from_mat3_translation(
                axes * size * options.scale,
                position + up * size * options.lift,
            ));
        };
        if options.points.is_empty() {
            add(points.iter().sum::<Vec3>() / 3.0, area(points), side_of(points), 0.0, &mut rng);
        }
        for point in options.points.iter().map(|point| Vec2::new(point.x, HEIGHT - point.y)) {
            let normal: Vec3 = map_onto(point, corners.map(|corner| normals[corner as usize]));
            add(map_onto(point, points), normal, mean_side, rng.random::<f32>() * 360.0, &mut rng);
        }
    }
    Ok(transforms)
}
