//! `PolyMesh` to and from `Mesh`.

use bevy_asset::RenderAssetUsages;
use bevy_math::{Vec3, Vec4};
use bevy_mesh::{Indices, Mesh, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues};

use super::layout::Layout;
use crate::base::NodeError;
use crate::mesh::{MeshBuilder, PolyMesh, VertexBuffers};
use crate::texture::Placement;

const UV_ATTRIBUTES: [MeshVertexAttribute; 2] = [Mesh::ATTRIBUTE_UV_0, Mesh::ATTRIBUTE_UV_1];

/// A mesh that keeps its data in the main world, where picking and physics read it.
pub fn from_buffers(mut buffers: VertexBuffers, layout: &Layout) -> Mesh {
    let tangents: Option<Vec<Vec4>> =
        layout.tangents.map(|placement: Placement| buffers.tangents(&placement.uvs(&buffers)));
    if let Some(placements) = layout.moved {
        buffers.uvs = placements.map(|placement: Placement| placement.uvs(&buffers)).into();
    }
    let VertexBuffers { positions, normals, uvs, colors, indices, .. } = buffers;
    let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
        .with_inserted_indices(Indices::U32(indices));
    for (attribute, channel) in UV_ATTRIBUTES.into_iter().zip(uvs) {
        mesh.insert_attribute(attribute, channel);
    }
    if !colors.is_empty() {
        mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, colors);
    }
    if let Some(tangents) = tangents {
        mesh.insert_attribute(Mesh::ATTRIBUTE_TANGENT, tangents);
    }
    mesh
}

/// All the faces as one list of triangles, whatever their material slots.
impl From<&PolyMesh> for Mesh {
    fn from(mesh: &PolyMesh) -> Self {
        let mut whole: PolyMesh = mesh.clone();
        whole.material_slots_mut().fill(0);
        from_buffers(whole.vertex_buffers().pop().unwrap_or_default(), &Layout::default())
    }
}

/// Welds a list or strip of triangles, and keeps its normals, UVs and colours.
impl TryFrom<&Mesh> for PolyMesh {
    type Error = NodeError;

    fn try_from(mesh: &Mesh) -> Result<Self, NodeError> {
        let render_only = || {
            NodeError::input("the mesh is only on the GPU; add `RenderAssetUsages::MAIN_WORLD` to its `asset_usage`")
        };
        if !mesh.asset_usage.contains(RenderAssetUsages::MAIN_WORLD) {
            return Err(render_only());
        }
        let positions: &[[f32; 3]] =
            (mesh.try_attribute_option(Mesh::ATTRIBUTE_POSITION).map_err(|_| render_only())?)
                .and_then(VertexAttributeValues::as_float3)
                .ok_or_else(|| NodeError::input("the mesh has no `Float32x3` positions"))?;
        let indices: Vec<usize> = match mesh.try_indices_option().map_err(|_| render_only())? {
            Some(indices) => indices.iter().collect(),
            None => (0..positions.len()).collect(),
        };
        let corners: Vec<usize> = match mesh.primitive_topology() {
            PrimitiveTopology::TriangleList => indices[..indices.len() / 3 * 3].to_vec(),
            PrimitiveTopology::TriangleStrip => unroll_strip(&indices, positions.len()),
            other => {
                return Err(NodeError::input(format!("the mesh is a {other:?}, and only triangles have a surface")));
            }
        };

        let mut builder = MeshBuilder::default();
        builder.positions.extend(positions.iter().copied().map(Vec3::from));
        corners.chunks_exact(3).for_each(|triangle| builder.face(triangle.iter().copied()));
        let attribute = |attribute: MeshVertexAttribute| mesh.try_attribute_option(attribute).ok().flatten();
        if let Some(VertexAttributeValues::Float32x3(normals)) = attribute(Mesh::ATTRIBUTE_NORMAL) {
            builder.normals = at_corners(normals, &corners);
        }
        for values in UV_ATTRIBUTES.map(attribute) {
            if let Some(VertexAttributeValues::Float32x2(uvs)) = values {
                builder.uvs.push(at_corners(uvs, &corners));
            }
        }
        if let Some(VertexAttributeValues::Float32x4(colors)) = attribute(Mesh::ATTRIBUTE_COLOR) {
            builder.colors.push(at_corners(colors, &corners));
        }
        Ok(builder.build_welded()?)
    }
}

/// The value at each corner. A missing one leaves the channel short, which the builder reports.
fn at_corners<Raw: Copy, T: From<Raw>>(values: &[Raw], corners: &[usize]) -> Vec<T> {
    corners.iter().filter_map(|&vertex| Some(T::from(*values.get(vertex)?))).collect()
}

/// The corners of a strip's triangles. The greatest index of its type starts a new strip.
fn unroll_strip(indices: &[usize], vertex_count: usize) -> Vec<usize> {
    let restarts =
        |&index: &usize| index >= vertex_count && (index == usize::from(u16::MAX) || index == u32::MAX as usize);
    let triangles = indices.split(restarts).flat_map(|strip| strip.windows(3).enumerate());
    triangles
        .flat_map(|(turn, run)| if turn % 2 == 0 { [run[0], run[1], run[2]] } else { [run[1], run[0], run[2]] })
        .collect()
}
