//! Moving vertices along their normals (Lewis 3.4.15 and 3.4.16).

use bevy::math::{Vec2, Vec3};

use super::deform::deform;
use crate::mesh::PolyMesh;
use crate::texture::{Texture, TexturePoint};

/// Moves each vertex outwards by `strength` times the height of `texture` above `midlevel`.
///
/// A vertex on a UV seam takes the UV of one of its corners, so the seam does not open.
pub(crate) fn displace(mesh: &PolyMesh, texture: &Texture, channel: usize, midlevel: f32, strength: f32) -> PolyMesh {
    let normals: Vec<Vec3> = mesh.vertex_normals();
    let uv = |vertex: usize| Some(mesh.uvs(channel)?[mesh.topology().corners_at(vertex).next()?]);
    deform(mesh, |vertex: usize, position: Vec3, weight: f32| {
        let height: f32 = texture.value(TexturePoint::new(uv(vertex).unwrap_or(Vec2::ZERO), position));
        position + normals[vertex] * ((height - midlevel) * strength * weight)
    })
}
