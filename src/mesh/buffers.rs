//! Indexed triangles with one value per vertex, as GPUs and files want them.

use std::collections::BTreeMap;

use bevy::math::{Vec2, Vec3, Vec4};

use super::{PolyMesh, Topology};

/// The faces of one material slot, with vertices split wherever their corners differ.
#[derive(Clone, Debug, Default)]
pub(crate) struct VertexBuffers {
    pub material_slot: u32,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// The first two UV channels, as far as the mesh has them.
    pub uvs: Vec<Vec<Vec2>>,
    /// The first colour channel, or nothing.
    pub colors: Vec<Vec4>,
    pub indices: Vec<u32>,
}

/// How many of a vertex's copies are compared with a corner before it gets one more. This bounds
/// the work at a pole, where every corner differs.
const COPIES_SEARCHED: usize = 8;

impl PolyMesh {
    /// Buffers for each material slot in use, in the order of the slots.
    ///
    /// `for_tangents` also splits corners that have the same UV but a seam between them, since the
    /// texture may lie differently on each.
    pub(crate) fn vertex_buffers(&self, for_tangents: bool) -> Vec<VertexBuffers> {
        let topology: &Topology = &self.topology;
        let normals: Vec<Vec3> = self.corner_normals();
        let uvs: Vec<&[Vec2]> = (0..2).filter_map(|channel| self.uvs(channel)).collect();
        let colors: Option<&[Vec4]> = self.colors(0);
        let islands: Option<Vec<usize>> = uvs.first().filter(|_| for_tangents).map(|uvs| {
            let next = |corner: usize| topology.next(corner);
            let mut fans =
                topology.fans(|corner, twin| uvs[corner] == uvs[next(twin)] && uvs[twin] == uvs[next(corner)]);
            (0..uvs.len()).map(|corner| fans.find(corner)).collect()
        });
        let alike = |a: usize, b: usize| {
            islands.as_ref().is_none_or(|islands| islands[a] == islands[b])
                && normals[a] == normals[b]
                && uvs.iter().all(|uv| uv[a] == uv[b])
                && colors.is_none_or(|c| c[a] == c[b])
        };

        let mut slots: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (face, &slot) in self.material_slots.iter().enumerate() {
            slots.entry(slot).or_default().push(face);
        }
        let mut newest_copy: Vec<Option<u32>> = vec![None; topology.vertex_count()];
        let mut buffers_of = |(material_slot, faces): (u32, Vec<usize>)| {
            let mut triangles: Vec<[u32; 3]> = Vec::new();
            faces.iter().for_each(|&face| self.push_triangles(face, &mut triangles));
            // For each copy: the corner it was made from, and the previous copy of its vertex.
            let mut copies: Vec<(usize, Option<u32>)> = Vec::new();
            let mut index_of = |&corner: &u32| {
                let newest: &mut Option<u32> = &mut newest_copy[topology.vertex(corner as usize)];
                let found: Option<u32> = std::iter::successors(*newest, |&copy| copies[copy as usize].1)
                    .take(COPIES_SEARCHED)
                    .find(|&copy| alike(copies[copy as usize].0, corner as usize));
                found.unwrap_or_else(|| {
                    copies.push((corner as usize, *newest));
                    *newest.insert(copies.len() as u32 - 1)
                })
            };
            let indices: Vec<u32> = triangles.as_flattened().iter().map(&mut index_of).collect();
            let corners = || copies.iter().map(|&(corner, _)| corner);
            corners().for_each(|corner| newest_copy[topology.vertex(corner)] = None);
            VertexBuffers {
                material_slot,
                positions: corners().map(|corner| self.corner_position(corner)).collect(),
                normals: corners().map(|corner| normals[corner]).collect(),
                uvs: uvs.iter().map(|uv| corners().map(|corner| uv[corner]).collect()).collect(),
                colors: colors.map(|colors| corners().map(|corner| colors[corner]).collect()).unwrap_or_default(),
                indices,
            }
        };
        slots.into_iter().map(&mut buffers_of).collect()
    }
}
