//! Indexed triangles with one value per vertex, as GPUs and files want them.

use std::collections::BTreeMap;
use std::ops::Range;

use bevy_math::{Vec2, Vec3, Vec4};
use bevy_platform::collections::HashMap;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::{Attribute, PolyMesh, Topology};
use crate::base::parallel;

/// The faces of one material slot, with vertices split wherever their corners differ.
#[derive(Clone, Debug, Default)]
pub struct VertexBuffers {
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
pub struct BufferLayout {
    /// For each corner, the first of those that it shares a normal with; or with stored normals, a vertex.
    pub fans: Vec<u32>,
    /// Each slot's buffers without positions and normals, and the corner that each vertex stands for.
    pub slots: Vec<(VertexBuffers, Vec<u32>)>,
}

/// How many of a fan's vertices are compared with a corner before it gets one more. This bounds
/// the work at a pole, where every corner differs.
const COPIES_SEARCHED: usize = 8;
const NONE: u32 = u32::MAX;

/// With more vertices than this, two threads fill them in.
const MANY: usize = 16_384;

impl PolyMesh {
    /// Buffers for each material slot in use, in the order of the slots.
    pub(crate) fn vertex_buffers(&self) -> Vec<VertexBuffers> {
        self.buffer_layout(self.division().as_deref(), false, &[]).fill(self)
    }

    /// The [`triangles`](Self::triangles), unless the faces are all triangles already.
    #[doc(hidden)]
    pub fn division(&self) -> Option<Vec<[u32; 3]>> {
        (!self.topology.is_triangles()).then(|| self.triangles())
    }

    /// A hash of all that decides the [`buffer_layout`](Self::buffer_layout).
    #[doc(hidden)]
    pub fn layout_key(&self, division: Option<&[[u32; 3]]>, for_tangents: bool) -> u128 {
        let triangles: u128 =
            xxh3_128_with_seed(bytemuck::cast_slice(division.unwrap_or_default()), for_tangents.into());
        self.fingerprint_at_rest() ^ triangles
    }

    /// The layout for the mesh's own [`division`](Self::division).
    ///
    /// `for_tangents` also splits corners that have the same UV but a seam between them, since the
    /// texture may lie differently on each. `extras` are further attributes, on the corners.
    #[doc(hidden)]
    pub fn buffer_layout(
        &self,
        division: Option<&[[u32; 3]]>,
        for_tangents: bool,
        extras: &[Attribute],
    ) -> BufferLayout {
        let fans: Vec<u32> = self.buffer_fans();
        BufferLayout { slots: self.lay_out_slots(&fans, division, for_tangents, extras), fans }
    }

    /// The first half of that work: [`BufferLayout::fans`].
    #[doc(hidden)]
    pub fn buffer_fans(&self) -> Vec<u32> {
        if self.stored_normals().is_some() { self.topology.whole_fans() } else { self.shading_fans() }
    }

    /// The second half: [`BufferLayout::slots`].
    #[doc(hidden)]
    pub fn lay_out_slots(
        &self,
        fans: &[u32],
        division: Option<&[[u32; 3]]>,
        for_tangents: bool,
        extras: &[Attribute],
    ) -> Vec<(VertexBuffers, Vec<u32>)> {
        let values = CornerValues::of(self, for_tangents, extras);
        let runs: BTreeMap<u32, Vec<Range<usize>>> = self.faces_by_slot();
        let is_alone: bool = runs.len() == 1;
        let mut splitter = Splitter { fans, numbers: vec![0; fans.len()], copies: HashMap::default(), is_alone };
        let lay_out = |(material_slot, runs): (u32, Vec<Range<usize>>)| {
            let spans = runs.iter().map(|faces| self.topology.start(faces.start)..self.topology.start(faces.end));
            // The common case gets a loop of its own, with no test for what the mesh lacks.
            let corners: Vec<u32> = match values.only_uvs() {
                Some([]) => splitter.split(spans.clone(), |_, _| true),
                Some(uvs) => splitter.split(spans.clone(), |a: usize, b: usize| uvs[a] == uvs[b]),
                None => splitter.split(spans.clone(), |a: usize, b: usize| values.are_alike(a, b)),
            };
            let mut indices: Vec<u32> = Vec::new();
            for (faces, span) in runs.iter().zip(spans) {
                match division {
                    None if is_alone => indices = std::mem::take(&mut splitter.numbers),
                    None => indices.extend(&splitter.numbers[span]),
                    Some(triangles) => {
                        let own: &[[u32; 3]] = &triangles[span.start - 2 * faces.start..span.end - 2 * faces.end];
                        indices.extend(own.as_flattened().iter().map(|&corner| splitter.numbers[corner as usize]));
                    }
                }
            }
            (VertexBuffers { material_slot, indices, ..values.at(&corners) }, corners)
        };
        runs.into_iter().map(lay_out).collect()
    }

    /// The runs of faces that have each slot.
    fn faces_by_slot(&self) -> BTreeMap<u32, Vec<Range<usize>>> {
        let (mut runs, mut face): (BTreeMap<u32, Vec<Range<usize>>>, usize) = (BTreeMap::new(), 0);
        for run in self.material_slots.chunk_by(|a, b| a == b) {
            runs.entry(run[0]).or_default().push(face..face + run.len());
            face += run.len();
        }
        runs
    }
}

/// All that can tell two corners of one fan apart.
struct CornerValues<'a> {
    normals: Option<&'a [Vec3]>,
    /// For each corner, the first that no UV seam parts it from.
    islands: Option<Vec<u32>>,
    uvs: Vec<&'a [Vec2]>,
    colors: Option<&'a [Vec4]>,
    extras: &'a [Attribute],
}

impl<'a> CornerValues<'a> {
    fn of(mesh: &'a PolyMesh, for_tangents: bool, extras: &'a [Attribute]) -> Self {
        let topology: &Topology = mesh.topology();
        let uvs: Vec<&[Vec2]> = (0..2).filter_map(|channel| mesh.uvs(channel)).collect();
        let islands: Option<Vec<u32>> = uvs.first().filter(|_| for_tangents).map(|uvs| {
            let meets = |here: usize, there: usize| uvs[here] == uvs[topology.next(there)];
            topology.fans(|corner, twin| meets(corner, twin) && meets(twin, corner)).into_firsts()
        });
        Self { normals: mesh.stored_normals(), islands, uvs, colors: mesh.colors(0), extras }
    }

    /// The one channel of UVs, or an empty one, if there is nothing else.
    fn only_uvs(&self) -> Option<&'a [Vec2]> {
        let has_more: bool = self.normals.is_some() || self.islands.is_some() || self.colors.is_some();
        (!has_more && self.extras.is_empty() && self.uvs.len() < 2)
            .then(|| self.uvs.first().copied().unwrap_or_default())
    }

    #[inline]
    fn are_alike(&self, a: usize, b: usize) -> bool {
        // A stored normal with no direction stands for that of its own face.
        self.normals.is_none_or(|normals| normals[a] == normals[b] && normals[a] != Vec3::ZERO)
            && self.islands.as_ref().is_none_or(|islands| islands[a] == islands[b])
            && self.uvs.iter().all(|uv| uv[a] == uv[b])
            && self.colors.is_none_or(|colors| colors[a] == colors[b])
            && self.extras.iter().all(|extra: &Attribute| extra.at(a) == extra.at(b))
    }

    /// Buffers with the values at some corners.
    fn at(&self, corners: &[u32]) -> VertexBuffers {
        let each = || corners.iter().map(|&corner: &u32| corner as usize);
        let numbers = |extra: &Attribute| {
            each().flat_map(|corner| &extra.numbers()[corner * extra.width()..][..extra.width()]).copied().collect()
        };
        VertexBuffers {
            uvs: self.uvs.iter().map(|uv| each().map(|corner| uv[corner]).collect()).collect(),
            colors: self.colors.map(|colors| each().map(|corner| colors[corner]).collect()).unwrap_or_default(),
            extras: self.extras.iter().map(numbers).collect(),
            ..VertexBuffers::default()
        }
    }
}

/// Gives corners their vertices, slot by slot.
struct Splitter<'a> {
    fans: &'a [u32],
    /// The vertex of each corner, within its slot.
    numbers: Vec<u32>,
    /// The newest vertex of a fan that is not that of its first corner, and so has to be searched for.
    copies: HashMap<u32, u32>,
    /// Whether the mesh has only one slot.
    is_alone: bool,
}

impl Splitter<'_> {
    /// Numbers the corners of one slot, and returns the corner that each of its vertices stands for.
    fn split(&mut self, spans: impl Iterator<Item = Range<usize>>, alike: impl Fn(usize, usize) -> bool) -> Vec<u32> {
        // `older` leads from a vertex in `copies` to the one that was there before.
        let (mut corners, mut older): (Vec<u32>, Vec<u32>) = (Vec::new(), Vec::new());
        self.copies.clear();
        for corner in spans.flatten() {
            let (first, next) = (self.fans[corner] as usize, corners.len() as u32);
            let mut number: u32 = if first == corner { next } else { self.numbers[first] };
            let is_here = || self.is_alone || corners.get(number as usize) == Some(&(first as u32));
            if first != corner && !(is_here() && alike(first, corner)) {
                let newest: &mut u32 = self.copies.entry(first as u32).or_insert(NONE);
                let known = std::iter::successors(Some(*newest), |&copy: &u32| older.get(copy as usize).copied());
                let mut known = known.take_while(|&copy: &u32| copy != NONE).take(COPIES_SEARCHED);
                number = known.find(|&copy: &u32| alike(corners[copy as usize] as usize, corner)).unwrap_or(next);
                if number == next {
                    older.resize(next as usize, NONE);
                    older.push(std::mem::replace(newest, next));
                }
            }
            if number == next {
                corners.push(corner as u32);
            }
            self.numbers[corner] = number;
        }
        corners
    }
}

impl BufferLayout {
    /// The buffers of a mesh that has this layout.
    pub fn fill(&self, mesh: &PolyMesh) -> Vec<VertexBuffers> {
        self.fill_with(mesh, &mesh.buffer_normals(&self.fans))
    }

    /// The same, given its [`buffer_normals`](PolyMesh::buffer_normals).
    pub fn fill_with(&self, mesh: &PolyMesh, normals: &[Vec3]) -> Vec<VertexBuffers> {
        let (points, vertices): (&[Vec3], &[u32]) = (mesh.positions(), mesh.topology.arrays()[1]);
        let stored: Option<&[Vec3]> = mesh.stored_normals();
        let normal = |corner: usize| {
            mesh.unit_normal(corner, stored.map_or_else(|| normals[self.fans[corner] as usize], |own| own[corner]))
        };
        let fill = |(fixed, corners): &(VertexBuffers, Vec<u32>)| {
            let position = |vertex: usize| points[vertices[corners[vertex] as usize] as usize];
            // Collecting writes the memory once, where a loop on several threads would have it cleared first.
            let (normals, rest) = parallel::join(
                corners.len() > MANY,
                || corners.iter().map(|&corner: &u32| normal(corner as usize)).collect(),
                || VertexBuffers { positions: (0..corners.len()).map(position).collect(), ..fixed.clone() },
            );
            VertexBuffers { normals, ..rest }
        };
        self.slots.iter().map(fill).collect()
    }
}

impl PolyMesh {
    /// The unnormalised normal of each of the [fans](BufferLayout::fans), at its first corner; none if normals are stored.
    #[doc(hidden)]
    pub fn buffer_normals(&self, fans: &[u32]) -> Vec<Vec3> {
        if self.stored_normals().is_some() { Vec::new() } else { self.fan_normals(fans) }
    }
}
