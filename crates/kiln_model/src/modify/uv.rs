//! Texture coordinates by projection (Lewis 3.4.17).
//!
//! UVs belong to corners, so each face is mapped on its own and a seam needs no new vertices.

use std::f32::consts::{PI, TAU};

use bevy_math::{Mat3, Vec2, Vec3, Vec3Swizzles};
use bevy_reflect::Reflect;
use kiln_core::base::math;
use kiln_core::mesh::PolyMesh;

use super::Frame;

/// The shape from which a texture is projected. It fills the node's box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::modify::uv"]
pub enum Projection {
    /// Straight down, as on a `Grid`.
    #[default]
    Planar,
    /// By longitude and latitude, as on a `Sphere`. The seam is at the back.
    Spherical,
    /// Around the Y axis, with the faces that point mostly up or down mapped flat as caps.
    Cylindrical,
    /// From the side of the box that each face most nearly faces, as on a `Cube`.
    Cube,
}

/// Maps each selected face from its `frame`.
pub fn project_uvs(
    mesh: &PolyMesh,
    channel: usize,
    projection: Projection,
    frame: impl Fn(usize) -> Frame,
) -> PolyMesh {
    let mut mapped: PolyMesh = mesh.clone();
    if mesh.selected_faces().next().is_none() {
        return mapped;
    }
    let all: &mut [Vec2] = mapped.uvs_mut(channel);
    let mut points: Vec<Vec3> = Vec::new();
    let (mut rotation, mut unturn): (Vec3, Mat3) = (Vec3::NAN, Mat3::IDENTITY);
    for face in mesh.selected_faces() {
        let (frame, inverse): (Frame, Vec3) = (frame(face), frame(face).inverse_size());
        if frame.rotation != rotation {
            (rotation, unturn) = (frame.rotation, math::euler_rotation(frame.rotation).transpose());
        }
        let corners = mesh.topology().corners(face);
        points.clear();
        points.extend(corners.clone().map(|corner| unturn * (mesh.corner_position(corner) - frame.center) * inverse));
        let (uvs, normal) = (&mut all[corners], unturn * mesh.face_normal(face));
        let axis: usize = normal.abs().max_position();
        match projection {
            Projection::Planar => flat(&points, uvs, 1, 1.0),
            Projection::Cube => flat(&points, uvs, axis, normal[axis].signum()),
            Projection::Cylindrical if axis == 1 => flat(&points, uvs, 1, normal.y.signum()),
            Projection::Cylindrical => wrapped(&points, uvs, |point: Vec3| 0.5 - point.y),
            Projection::Spherical => {
                wrapped(&points, uvs, |point: Vec3| libm::atan2f(point.xz().length(), point.y) / PI)
            }
        }
    }
    mapped
}

/// The picture on the side of the unit box that faces `sign` along `axis`, upright and unmirrored.
fn flat(points: &[Vec3], uvs: &mut [Vec2], axis: usize, sign: f32) {
    for (uv, point) in uvs.iter_mut().zip(points) {
        *uv = 0.5
            + Vec2::from([(-sign * point.z, -point.y), (point.x, sign * point.z), (sign * point.x, -point.y)][axis]);
    }
}

/// U is the longitude, taken on the side of the seam where the face's middle is. A corner on the
/// axis has none, and takes the mean of the others.
fn wrapped(points: &[Vec3], uvs: &mut [Vec2], v: impl Fn(Vec3) -> f32) {
    let longitude = |point: Vec3| 0.5 + libm::atan2f(point.x, point.z) / TAU;
    let middle: f32 = longitude(points.iter().sum());
    let u =
        |&point: &Vec3| (point.xz().length() > 1e-6).then(|| longitude(point)).map(|u: f32| u + (middle - u).round());
    let (sum, count) = points.iter().filter_map(u).fold((0.0, 0.0), |(sum, count), u: f32| (sum + u, count + 1.0));
    for (uv, point) in uvs.iter_mut().zip(points) {
        *uv = Vec2::new(u(point).unwrap_or(sum / f32::max(count, 1.0)), v(*point));
    }
}
