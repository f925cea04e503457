//! Moving vertices along their normals (Lewis 3.4.15 and 3.4.16).

use bevy::math::{Vec2, Vec3};

use super::deform::deform;
use crate::base::parallel;
use crate::mesh::PolyMesh;
use crate::texture::SurfaceSampler;
use crate::varying::Varying;

/// Moves each vertex outwards by `strength` times the height of `texture` above `midlevel`.
///
/// A vertex on a UV seam takes the UV of one of its corners, so the seam does not open.
pub(crate) fn displace(
    mesh: &PolyMesh,
    texture: &SurfaceSampler,
    midlevel: &Varying<f32>,
    strength: &Varying<f32>,
) -> PolyMesh {
    let heights = || {
        let corners: Vec<u32> = mesh.topology().first_corners();
        parallel::map_plain(corners.len(), 1024, |vertex: usize| {
            let uv: Vec2 = texture.uv(corners[vertex] as usize);
            let is_moved: bool = mesh.selection().weight(vertex) > 0.0;
            if is_moved { texture.value(uv, mesh.positions()[vertex]) } else { 0.0 }
        })
    };
    let (normals, heights) = parallel::join(mesh.positions().len() > 4096, || mesh.vertex_normals(), heights);
    deform(mesh, |vertex: usize, position: Vec3, weight: f32| {
        position + normals[vertex] * ((heights[vertex] - midlevel.at(vertex)) * strength.at(vertex) * weight)
    })
}

/// Moves each vertex outwards by `distance`.
pub(crate) fn expand(mesh: &PolyMesh, distance: &Varying<f32>) -> PolyMesh {
    let normals: Vec<Vec3> = mesh.vertex_normals();
    deform(mesh, |vertex: usize, position: Vec3, weight: f32| {
        position + normals[vertex] * (distance.at(vertex) * weight)
    })
}
