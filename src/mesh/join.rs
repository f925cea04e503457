//! Several meshes as one.

use std::sync::Arc;

use bevy::math::{Vec2, Vec4};

use super::{MeshBuilder, PolyMesh, Selection};

impl PolyMesh {
    /// The meshes side by side, with their channels, groups, slots and selections.
    ///
    /// A mesh that lacks a channel gets that channel's default.
    pub fn join(meshes: &[Self]) -> Self {
        let mut builder = MeshBuilder::default();
        builder.uvs = concatenate(meshes, Self::uvs, Vec2::ZERO);
        builder.colors = concatenate(meshes, Self::colors, Vec4::ONE);
        builder.weights = concatenate(meshes, Self::weights, 0.0);
        if meshes.iter().any(|mesh| !mesh.corners.normals.is_empty()) {
            builder.normals = meshes.iter().flat_map(Self::corner_normals).collect();
        }
        let (mut weights, mut faces): (Vec<f32>, Vec<bool>) = (Vec::new(), Vec::new());
        for mesh in meshes {
            let first: usize = builder.positions.len();
            builder.positions.extend(mesh.positions());
            weights.extend((0..mesh.positions.len()).map(|vertex| mesh.selection.weight(vertex)));
            for face in 0..mesh.topology.face_count() {
                (builder.smooth_group, builder.material_slot) = (mesh.smooth_groups[face], mesh.material_slots[face]);
                builder.face(mesh.topology.face_vertices(face).map(|vertex| first + vertex));
                faces.push(mesh.selection.has_face(face));
            }
        }
        let mut joined = Self { selection: Selection::new(weights, faces), ..builder.build_unchecked() };
        let tips = concatenate(meshes, |mesh: &Self, index: usize| Some(mesh.corners.tips.get(index)?.as_slice()), 0.0);
        joined.corners.tips = tips.into_iter().map(Arc::new).collect();
        joined
    }
}

/// Each channel of one kind, over all the meshes.
fn concatenate<T: Copy>(
    meshes: &[PolyMesh],
    channel: impl Fn(&PolyMesh, usize) -> Option<&[T]>,
    default: T,
) -> Vec<Vec<T>> {
    let whole = |index: usize| {
        let mut values: Vec<T> = Vec::new();
        for mesh in meshes {
            let end: usize = values.len() + mesh.topology.corner_count();
            values.extend(channel(mesh, index).unwrap_or_default());
            values.resize(end, default);
        }
        values
    };
    (0..).take_while(|&index| meshes.iter().any(|mesh| channel(mesh, index).is_some())).map(whole).collect()
}
