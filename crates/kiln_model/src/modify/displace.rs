//! Moving vertices along their normals (Lewis 3.4.15 and 3.4.16).

use bevy_math::{Vec2, Vec3};
use kiln_core::base::parallel;
use kiln_core::mesh::{PolyMesh, deform};
use kiln_core::texture::{SurfaceSampler, brightness};
use kiln_core::varying::Varying;

/// The normal of each vertex, and the height of a texture there. This is the slow part, and no field changes it.
pub struct Relief {
    normals: Vec<Vec3>,
    pub heights: Vec<f32>,
}

impl Relief {
    /// A vertex on a UV seam takes the UV of one of its corners, so the seam does not open.
    pub fn new(mesh: &PolyMesh, texture: &SurfaceSampler) -> Self {
        let heights = || {
            let corners: Vec<u32> = if texture.reads_uvs() { mesh.topology().first_corners() } else { Vec::new() };
            let uv = |vertex: usize| corners.get(vertex).map_or(Vec2::ZERO, |&own: &u32| texture.uv(own as usize));
            let mut heights: Vec<f32> = vec![0.0; mesh.positions().len()];
            parallel::for_chunks(&mut heights, 1024, |first: usize, heights: &mut [f32]| {
                let moved =
                    Vec::from_iter((first..first + heights.len()).filter(|&own| mesh.selection().weight(own) > 0.0));
                let colors =
                    texture.samples(moved.iter().map(|&vertex: &usize| (uv(vertex), mesh.positions()[vertex])));
                moved.iter().zip(colors).for_each(|(vertex, color)| heights[vertex - first] = brightness(color));
            });
            heights
        };
        let (heights, normals) = parallel::join(mesh.positions().len() > 4096, heights, || mesh.vertex_normals());
        Self { normals, heights }
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.normals) + size_of_val(&*self.heights)
    }
}

/// Moves each vertex outwards by `strength` times its height above `midlevel`.
pub fn displace(mesh: &PolyMesh, relief: &Relief, midlevel: &Varying<f32>, strength: &Varying<f32>) -> PolyMesh {
    deform(mesh, |vertex: usize, position: Vec3, weight: f32| {
        position
            + relief.normals[vertex] * ((relief.heights[vertex] - midlevel.at(vertex)) * strength.at(vertex) * weight)
    })
}

/// Moves each vertex outwards by `distance`.
pub fn expand(mesh: &PolyMesh, distance: &Varying<f32>) -> PolyMesh {
    let normals: Vec<Vec3> = mesh.vertex_normals();
    deform(mesh, |vertex: usize, position: Vec3, weight: f32| {
        position + normals[vertex] * (distance.at(vertex) * weight)
    })
}
