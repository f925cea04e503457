//! Tangents for normal maps, as MikkTSpace defines them (Mikkelsen 2008).
//!
//! Most of that method's time goes into finding which corners share a vertex, which the buffers already say.

use bevy_math::{Vec2, Vec3, Vec3A, Vec4};

use super::VertexBuffers;

impl VertexBuffers {
    /// The tangents for a map that is read at `uvs`. Where those give no direction, any perpendicular serves.
    pub fn tangents(&self, uvs: &[Vec2]) -> Vec<Vec4> {
        // The sum of the directions around each vertex, and whether the map is mirrored there.
        let mut sums: Vec<(Vec3A, bool)> = vec![(Vec3A::ZERO, false); self.normals.len()];
        for triangle in self.indices.as_chunks::<3>().0 {
            let vertex = |corner: usize| triangle[corner % 3] as usize;
            let side = |from: usize, to: usize| Vec3A::from(self.positions[vertex(to)] - self.positions[vertex(from)]);
            let (s, t): (Vec2, Vec2) = (uvs[vertex(1)] - uvs[vertex(0)], uvs[vertex(2)] - uvs[vertex(0)]);
            let (along, area): (Vec3A, f32) = (side(0, 1) * t.y - side(0, 2) * s.y, s.perp_dot(t));
            for corner in (0..3).filter(|_| area.abs() > f32::MIN_POSITIVE && along != Vec3A::ZERO) {
                let normal = Vec3A::from(self.normals[vertex(corner)]);
                let flat = |vector: Vec3A| vector.reject_from_normalized(normal).normalize_or_zero();
                let cosine: f32 = flat(side(corner, corner + 1)).dot(flat(side(corner, corner + 2)));
                let (sum, is_mirrored) = &mut sums[vertex(corner)];
                // Where a map meets its mirror image, the later triangles decide.
                if std::mem::replace(is_mirrored, area > 0.0) != (area > 0.0) {
                    *sum = Vec3A::ZERO;
                }
                *sum += flat(along * area.signum()) * libm::acosf(cosine.clamp(-1.0, 1.0));
            }
        }
        let tangent = |((sum, is_mirrored), &normal): ((Vec3A, bool), &Vec3)| {
            let along: Vec3 = Vec3::from(sum.normalize_or_zero()).reject_from_normalized(normal);
            let direction: Vec3 =
                if along.length_squared() > 0.01 { along.normalize() } else { normal.any_orthonormal_vector() };
            direction.extend(if is_mirrored { -1.0 } else { 1.0 })
        };
        sums.into_iter().zip(&self.normals).map(tangent).collect()
    }
}

#[cfg(test)]
mod tests {
    use bevy_asset::RenderAssetUsages;
    use bevy_mesh::{Indices, Mesh, PrimitiveTopology, VertexAttributeValues};

    use super::*;

    #[test]
    fn tangents_are_those_of_mikktspace() {
        for mirror in [1.0, -1.0] {
            let points = (0..100).map(|index| Vec2::new((index % 10) as f32, (index / 10) as f32) / 9.0);
            let uvs = Vec::from_iter(
                points.clone().map(|at| Vec2::new(mirror * (at.x + 0.4 * at.y * at.y), at.y + 0.3 * at.x * at.y)),
            );
            let buffers = VertexBuffers {
                positions: points.clone().map(|at| at.extend(at.x * at.x - at.y * at.x)).collect(),
                normals: points.map(|at| Vec3::new(at.y - 2.0 * at.x, at.x, 1.0).normalize()).collect(),
                indices: (0..89)
                    .filter(|at| at % 10 < 9)
                    .flat_map(|at| [at, at + 1, at + 11, at, at + 11, at + 10])
                    .collect(),
                ..VertexBuffers::default()
            };
            let mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::MAIN_WORLD)
                .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, buffers.positions.clone())
                .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, buffers.normals.clone())
                .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs.clone())
                .with_inserted_indices(Indices::U32(buffers.indices.clone()))
                .with_generated_tangents()
                .unwrap();
            let Some(VertexAttributeValues::Float32x4(wanted)) = mesh.attribute(Mesh::ATTRIBUTE_TANGENT) else {
                panic!()
            };
            for (found, wanted) in buffers.tangents(&uvs).into_iter().zip(wanted) {
                assert!(found.abs_diff_eq(Vec4::from(*wanted), 1e-4), "{found} for {wanted:?}");
            }
        }
    }
}
