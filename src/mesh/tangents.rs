//! Tangents for normal maps.

use bevy::asset::RenderAssetUsages;
use bevy::math::{Vec2, Vec3, Vec4};
use bevy::mesh::{Indices, Mesh, PrimitiveTopology, VertexAttributeValues};

use super::VertexBuffers;

impl VertexBuffers {
    /// MikkTSpace tangents for a map that is read at `uvs`. Where those give no direction, any perpendicular serves.
    pub fn tangents(&self, uvs: Vec<Vec2>) -> Vec<Vec4> {
        let has_area: bool = uvs.iter().any(|&uv: &Vec2| uv != uvs[0]);
        let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::MAIN_WORLD)
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions.clone())
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, self.normals.clone())
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
            .with_inserted_indices(Indices::U32(self.indices.clone()));
        let is_done: bool = has_area && mesh.generate_tangents().is_ok();
        let found: Vec<[f32; 4]> = match mesh.remove_attribute(Mesh::ATTRIBUTE_TANGENT).filter(|_| is_done) {
            Some(VertexAttributeValues::Float32x4(tangents)) => tangents,
            _ => vec![[0.0; 4]; self.normals.len()],
        };
        let mend = |([x, y, z, side], &normal): ([f32; 4], &Vec3)| {
            let along: Vec3 = Vec3::new(x, y, z).reject_from_normalized(normal);
            let direction: Vec3 =
                if along.length_squared() > 0.01 { along.normalize() } else { normal.any_orthonormal_vector() };
            direction.extend(if side < 0.0 { -1.0 } else { 1.0 })
        };
        found.into_iter().zip(&self.normals).map(mend).collect()
    }
}
