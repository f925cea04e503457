//! Indexed triangles with one value per vertex, as GPUs and files want them.

use std::collections::BTreeMap;

use bevy::math::{Vec2, Vec3, Vec4};
use xxhash_rust::xxh3::Xxh3;

use super::{Attribute, PolyMesh, Topology};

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
    /// The numbers of each further attribute that was asked for, vertex by vertex.
    pub extras: Vec<Vec<f32>>,
    pub indices: Vec<u32>,
}

/// All of a mesh's buffers that stays the same while its vertices move.
pub(crate) struct BufferLayout {
    /// For each corner, the first of those that it shares a normal with. Empty if normals are stored.
    fans: Vec<u32>,
    /// Each slot's buffers without positions and normals, and the corner that each vertex stands for.
    slots: Vec<(VertexBuffers, Vec<u32>)>,
}

/// How many of a vertex's copies are compared with a corner before it gets one more. This bounds
/// the work at a pole, where every corner differs.
const COPIES_SEARCHED: usize = 8;
const NONE: u32 = u32::MAX;

impl PolyMesh {
    /// Buffers for each material slot in use, in the order of the slots.
    pub(crate) fn vertex_buffers(&self) -> Vec<VertexBuffers> {
        self.buffer_layout(&self.triangles(), false, &[]).fill(self)
    }

    /// A hash of all that decides the [`buffer_layout`](Self::buffer_layout).
    pub(crate) fn layout_key(&self, triangles: &[[u32; 3]], for_tangents: bool) -> u128 {
        let mut hasher = Xxh3::with_seed(for_tangents.into());
        hasher.update(&self.fingerprint_at_rest().to_le_bytes());
        hasher.update(bytemuck::cast_slice(triangles));
        hasher.digest128()
    }

    /// The layout for the mesh's own [`triangles`](Self::triangles).
    ///
    /// `for_tangents` also splits corners that have the same UV but a seam between them, since the
    /// texture may lie differently on each. `extras` are further attributes, on the corners.
    pub(crate) fn buffer_layout(
        &self,
        triangles: &[[u32; 3]],
        for_tangents: bool,
        extras: &[Attribute],
    ) -> BufferLayout {
        let topology: &Topology = &self.topology;
        let stored: Option<&[Vec3]> = self.stored_normals();
        let fans: Vec<u32> = if stored.is_some() { Vec::new() } else { self.shading_fans().into_firsts() };
        let uvs: Vec<&[Vec2]> = (0..2).filter_map(|channel| self.uvs(channel)).collect();
        let colors: Option<&[Vec4]> = self.colors(0);
        let islands: Option<Vec<u32>> = uvs.first().filter(|_| for_tangents).map(|uvs| {
            let meets = |here: usize, there: usize| uvs[here] == uvs[topology.next(there)];
            topology.fans(|corner, twin| meets(corner, twin) && meets(twin, corner)).into_firsts()
        });
        let alike = |a: usize, b: usize| {
            // A stored normal with no direction stands for that of its own face.
            let is_same = |normals: &[Vec3]| normals[a] == normals[b] && (a == b || normals[a] != Vec3::ZERO);
            stored.map_or_else(|| fans[a] == fans[b], is_same)
                && islands.as_ref().is_none_or(|islands| islands[a] == islands[b])
                && uvs.iter().all(|uv| uv[a] == uv[b])
                && colors.is_none_or(|colors| colors[a] == colors[b])
                && extras.iter().all(|extra: &Attribute| extra.at(a) == extra.at(b))
        };

        let mut runs: BTreeMap<u32, Vec<&[[u32; 3]]>> = BTreeMap::new();
        let mut face: usize = 0;
        for run in self.material_slots.chunk_by(|a, b| a == b) {
            let last: usize = face + run.len() - 1;
            let span = topology.corners(face).start - 2 * face..topology.corners(last).end - 2 * (last + 1);
            runs.entry(run[0]).or_default().push(&triangles[span]);
            face = last + 1;
        }
        let mut newest_copy: Vec<u32> = vec![NONE; topology.vertex_count()];
        let mut lay_out = |(material_slot, runs): (u32, Vec<&[[u32; 3]]>)| {
            // For each copy: the corner it was made from, and the previous copy of its vertex.
            let (mut corners, mut older): (Vec<u32>, Vec<u32>) = (Vec::new(), Vec::new());
            let mut index_of = |&corner: &u32| {
                let newest: &mut u32 = &mut newest_copy[topology.vertex(corner as usize)];
                let mut copy: u32 = *newest;
                for _ in 0..COPIES_SEARCHED {
                    match corners.get(copy as usize) {
                        Some(&known) if alike(known as usize, corner as usize) => return copy,
                        Some(_) => copy = older[copy as usize],
                        None => break,
                    }
                }
                older.push(std::mem::replace(newest, corners.len() as u32));
                corners.push(corner);
                *newest
            };
            let mut indices: Vec<u32> = Vec::new();
            runs.iter().for_each(|run| indices.extend(run.as_flattened().iter().map(&mut index_of)));
            let each = || corners.iter().map(|&corner: &u32| corner as usize);
            each().for_each(|corner| newest_copy[topology.vertex(corner)] = NONE);
            let uvs: Vec<Vec<Vec2>> = uvs.iter().map(|uv| each().map(|corner| uv[corner]).collect()).collect();
            let colors: Vec<Vec4> =
                colors.map(|colors| each().map(|corner| colors[corner]).collect()).unwrap_or_default();
            let numbers = |extra: &Attribute| {
                each().flat_map(|corner| &extra.numbers()[corner * extra.width()..][..extra.width()]).copied().collect()
            };
            let extras: Vec<Vec<f32>> = extras.iter().map(numbers).collect();
            (VertexBuffers { material_slot, uvs, colors, extras, indices, ..VertexBuffers::default() }, corners)
        };
        let slots: Vec<(VertexBuffers, Vec<u32>)> = runs.into_iter().map(&mut lay_out).collect();
        BufferLayout { fans, slots }
    }
}

impl BufferLayout {
    /// The buffers of a mesh that has this layout.
    pub fn fill(&self, mesh: &PolyMesh) -> Vec<VertexBuffers> {
        let sums: Vec<Vec3> = if self.fans.is_empty() { Vec::new() } else { mesh.fan_normals(&self.fans) };
        let normal = |corner: usize| {
            mesh.stored_normals().map_or_else(|| sums[self.fans[corner] as usize], |stored| stored[corner])
        };
        let fill = |(fixed, corners): &(VertexBuffers, Vec<u32>)| VertexBuffers {
            positions: corners.iter().map(|&corner| mesh.corner_position(corner as usize)).collect(),
            normals: corners.iter().map(|&corner| mesh.unit_normal(corner as usize, normal(corner as usize))).collect(),
            ..fixed.clone()
        };
        self.slots.iter().map(fill).collect()
    }
}
