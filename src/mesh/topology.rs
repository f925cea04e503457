//! Which vertices make up which faces, and the half-edge links between them.

use std::ops::Range;
use std::sync::OnceLock;

use super::DisjointSets;
use crate::base::parallel;

const NONE: u32 = u32::MAX;

/// The connectivity of a mesh.
///
/// Vertices, faces and corners are numbered from 0. A *corner* is one vertex of one face, and also
/// names the half-edge that leaves that vertex, anticlockwise along the face. A face's corners are
/// consecutive. The links between faces are found when they are first asked for.
#[derive(Debug)]
pub struct Topology {
    vertex_count: usize,
    face_starts: Vec<u32>,
    corner_vertices: Vec<u32>,
    incidence: OnceLock<Incidence>,
    twins: OnceLock<Vec<u32>>,
    fingerprint: OnceLock<u128>,
}

/// The face of each corner, and the corners at each vertex.
#[derive(Debug)]
struct Incidence {
    corner_faces: Vec<u32>,
    vertex_starts: Vec<u32>,
    vertex_corners: Vec<u32>,
}

impl Default for Topology {
    fn default() -> Self {
        Self::new(0, vec![0], Vec::new())
    }
}

impl PartialEq for Topology {
    fn eq(&self, other: &Self) -> bool {
        self.vertex_count == other.vertex_count && self.arrays() == other.arrays()
    }
}

impl Topology {
    /// `face_starts` holds the first corner of each face, then the number of corners.
    pub(super) fn new(vertex_count: usize, face_starts: Vec<u32>, corner_vertices: Vec<u32>) -> Self {
        Self {
            vertex_count,
            face_starts,
            corner_vertices,
            incidence: OnceLock::new(),
            twins: OnceLock::new(),
            fingerprint: OnceLock::new(),
        }
    }

    pub(super) fn arrays(&self) -> [&[u32]; 2] {
        [&self.face_starts, &self.corner_vertices]
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    /// The number of faces.
    pub fn face_count(&self) -> usize {
        self.face_starts.len() - 1
    }

    /// The number of corners, which is also the number of half-edges.
    pub fn corner_count(&self) -> usize {
        self.corner_vertices.len()
    }

    /// The number of triangles that the faces divide into.
    pub fn triangle_count(&self) -> usize {
        self.corner_count() - 2 * self.face_count()
    }

    /// The corners of a face, in order.
    #[inline]
    pub fn corners(&self, face: usize) -> Range<usize> {
        self.face_starts[face] as usize..self.face_starts[face + 1] as usize
    }

    /// The corners of a face the other way round, from the same first one.
    ///
    /// A quad reversed like this is divided along the same diagonal.
    pub(crate) fn corners_reversed(&self, face: usize) -> impl Iterator<Item = usize> + use<> {
        let corners: Range<usize> = self.corners(face);
        corners.clone().take(1).chain(corners.skip(1).rev())
    }

    /// The vertices of a face, in order.
    #[inline]
    pub fn face_vertices(&self, face: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.corner_vertices[self.corners(face)].iter().map(|&vertex| vertex as usize)
    }

    /// The vertex at a corner, where its half-edge starts.
    #[inline]
    pub fn vertex(&self, corner: usize) -> usize {
        self.corner_vertices[corner] as usize
    }

    /// The vertex where a corner's half-edge ends.
    #[inline]
    pub fn target(&self, corner: usize) -> usize {
        self.vertex(self.next(corner))
    }

    /// The face that a corner belongs to.
    #[inline]
    pub fn face(&self, corner: usize) -> usize {
        self.incidence().corner_faces[corner] as usize
    }

    /// The following corner of the same face.
    #[inline]
    pub fn next(&self, corner: usize) -> usize {
        let corners: Range<usize> = self.corners(self.face(corner));
        if corner + 1 == corners.end { corners.start } else { corner + 1 }
    }

    /// The preceding corner of the same face.
    #[inline]
    pub fn previous(&self, corner: usize) -> usize {
        let corners: Range<usize> = self.corners(self.face(corner));
        if corner == corners.start { corners.end - 1 } else { corner - 1 }
    }

    /// The half-edge that runs the other way along the same edge; `None` on a border.
    #[inline]
    pub fn twin(&self, corner: usize) -> Option<usize> {
        let twin: u32 = self.twins.get().unwrap_or_else(|| self.find_twins())[corner];
        (twin != NONE).then_some(twin as usize)
    }

    /// The corners at a vertex, in no particular order.
    #[inline]
    pub fn corners_at(&self, vertex: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.bucket(vertex).iter().map(|&corner| corner as usize)
    }

    /// The first corner at each vertex. This is quicker than finding all of them.
    pub(crate) fn first_corners(&self) -> Vec<u32> {
        let mut firsts: Vec<u32> = vec![0; self.vertex_count];
        self.corner_vertices
            .iter()
            .enumerate()
            .rev()
            .for_each(|(corner, &vertex)| firsts[vertex as usize] = corner as u32);
        firsts
    }

    /// The half-edge from one vertex to another, if there is one.
    pub fn half_edge(&self, from: usize, to: usize) -> Option<usize> {
        self.half_edges(from, to).next()
    }

    /// One half-edge of each edge.
    pub fn edges(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.corner_count()).filter(|&corner| self.twin(corner).is_none_or(|twin| corner < twin))
    }

    /// Each border, as its half-edges in order.
    pub fn borders(&self) -> Vec<Vec<usize>> {
        let mut seen: Vec<bool> = vec![false; self.corner_count()];
        let mut borders: Vec<Vec<usize>> = Vec::new();
        for start in (0..self.corner_count()).filter(|&corner| self.twin(corner).is_none()) {
            let mut border: Vec<usize> = Vec::new();
            let mut edge: Option<usize> = Some(start);
            while let Some(corner) = edge.filter(|&corner| !seen[corner]) {
                seen[corner] = true;
                border.push(corner);
                edge = self.corners_at(self.target(corner)).find(|&out| self.twin(out).is_none());
            }
            if !border.is_empty() {
                borders.push(border);
            }
        }
        borders
    }

    /// Groups the corners at each vertex that are linked by edges for which `joined(corner, twin)` holds.
    pub(crate) fn fans(&self, joined: impl Fn(usize, usize) -> bool) -> DisjointSets {
        self.fans_by_ends(|corner: usize, twin: usize| [joined(corner, twin); 2])
    }

    /// The same, where `joined` answers for the start of `corner` and for the start of `twin`.
    pub(crate) fn fans_by_ends(&self, joined: impl Fn(usize, usize) -> [bool; 2]) -> DisjointSets {
        let mut fans = DisjointSets::new(self.corner_count());
        for corner in 0..self.corner_count() {
            if let Some(twin) = self.twin(corner).filter(|&twin| corner < twin) {
                let [at_start, at_end] = joined(corner, twin);
                if at_start {
                    fans.join(corner, self.next(twin));
                }
                if at_end {
                    fans.join(twin, self.next(corner));
                }
            }
        }
        fans
    }

    /// The memory that it takes once the links are found. Any reader of a cached mesh may cause that.
    pub(super) fn heap_bytes(&self) -> usize {
        (4 * self.corner_count() + self.face_starts.len() + self.vertex_count) * size_of::<u32>()
    }

    pub(super) fn fingerprint(&self) -> u128 {
        *self.fingerprint.get_or_init(|| {
            let [starts, vertices] = self.arrays().map(|own| xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(own)));
            starts ^ vertices.rotate_left(1)
        })
    }

    /// The ends of a half-edge that two faces have, if there is one. This needs no links.
    pub(super) fn repeated_half_edge(&self) -> Option<[usize; 2]> {
        // A small Bloom filter of each vertex's targets clears nearly all of them. The rest are sorted.
        let mut filters: Vec<u64> = vec![0; self.vertex_count];
        let mut is_suspect: Vec<bool> = vec![false; self.vertex_count];
        self.for_half_edges(|from: u32, to: u32| {
            let hash: u32 = to.wrapping_mul(0x9e37_79b1);
            let (bits, filter) = (1 << (hash >> 26) | 1 << (hash >> 20 & 63), &mut filters[from as usize]);
            is_suspect[from as usize] |= *filter & bits == bits;
            *filter |= bits;
        });
        let mut suspects: Vec<(u32, u32)> = Vec::new();
        self.for_half_edges(|from: u32, to: u32| {
            if is_suspect[from as usize] {
                suspects.push((from, to));
            }
        });
        suspects.sort_unstable();
        suspects.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| [pair[0].0 as usize, pair[0].1 as usize])
    }

    fn for_half_edges(&self, mut visit: impl FnMut(u32, u32)) {
        for face in 0..self.face_count() {
            let vertices: &[u32] = &self.corner_vertices[self.corners(face)];
            let mut from: u32 = vertices.last().copied().unwrap_or(NONE);
            vertices.iter().for_each(|&to: &u32| visit(std::mem::replace(&mut from, to), to));
        }
    }

    /// Every half-edge from one vertex to another. Only a mesh under repair has more than one.
    pub(super) fn half_edges(&self, from: usize, to: usize) -> impl Iterator<Item = usize> + '_ {
        let mut bucket: &[u32] = self.bucket(from);
        if bucket.len() > SORTED_ABOVE {
            let first: usize = bucket.partition_point(|&corner| self.target(corner as usize) < to);
            let end: usize = bucket.partition_point(|&corner| self.target(corner as usize) <= to);
            bucket = &bucket[first..end];
        }
        bucket.iter().map(|&corner| corner as usize).filter(move |&corner| self.target(corner) == to)
    }

    #[inline]
    fn bucket(&self, vertex: usize) -> &[u32] {
        let Incidence { vertex_starts, vertex_corners, .. } = self.incidence();
        &vertex_corners[vertex_starts[vertex] as usize..vertex_starts[vertex + 1] as usize]
    }

    #[inline]
    fn incidence(&self) -> &Incidence {
        self.incidence.get_or_init(|| Incidence::of(self))
    }

    #[cold]
    fn find_twins(&self) -> &Vec<u32> {
        self.incidence();
        // Not inside `get_or_init`: a thread that waits for the pool may run work that comes here too.
        let twins: Vec<u32> = parallel::map(self.corner_count(), 4096, |corner: usize| {
            self.half_edge(self.target(corner), self.vertex(corner)).map_or(NONE, |twin| twin as u32)
        });
        self.twins.get_or_init(|| twins)
    }
}

/// A vertex with more corners than this has them sorted by target, so that a pole is searched in
/// logarithmic time.
const SORTED_ABOVE: usize = 16;

impl Incidence {
    fn of(topology: &Topology) -> Self {
        let mut corner_faces: Vec<u32> = vec![0; topology.corner_count()];
        for face in 0..topology.face_count() {
            corner_faces[topology.corners(face)].fill(face as u32);
        }

        let mut vertex_starts: Vec<u32> = vec![0; topology.vertex_count + 1];
        for &vertex in &topology.corner_vertices {
            vertex_starts[vertex as usize] += 1;
        }
        let mut total: u32 = 0;
        for start in &mut vertex_starts {
            total += *start;
            *start = total;
        }
        let mut vertex_corners: Vec<u32> = vec![0; topology.corner_count()];
        for (corner, &vertex) in topology.corner_vertices.iter().enumerate().rev() {
            vertex_starts[vertex as usize] -= 1;
            vertex_corners[vertex_starts[vertex as usize] as usize] = corner as u32;
        }

        for span in vertex_starts.windows(2).filter(|span| (span[1] - span[0]) as usize > SORTED_ABOVE) {
            vertex_corners[span[0] as usize..span[1] as usize].sort_by_key(|&corner| {
                let corners: Range<usize> = topology.corners(corner_faces[corner as usize] as usize);
                let next: usize = corner as usize + 1;
                topology.vertex(if next == corners.end { corners.start } else { next })
            });
        }
        Self { corner_faces, vertex_starts, vertex_corners }
    }
}
