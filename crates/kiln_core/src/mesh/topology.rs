//! Which vertices make up which faces, and the half-edge links between them.

use std::ops::Range;
use std::sync::OnceLock;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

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
    is_triangles: bool,
    incidence: OnceLock<Incidence>,
    twins: OnceLock<Vec<u32>>,
    fingerprint: OnceLock<u128>,
    has_free_diagonals: OnceLock<bool>,
}

/// The face of each corner, and the corners at each vertex.
#[derive(Debug)]
struct Incidence {
    /// Empty if all faces are triangles.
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
            is_triangles: (face_starts.iter().zip(0..))
                .fold(true, |all: bool, (&start, face)| all & (start == 3 * face)),
            face_starts,
            corner_vertices,
            incidence: OnceLock::new(),
            twins: OnceLock::new(),
            fingerprint: OnceLock::new(),
            has_free_diagonals: OnceLock::new(),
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
    #[doc(hidden)]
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
    #[doc(hidden)]
    pub fn corners_reversed(&self, face: usize) -> impl Iterator<Item = usize> + use<> {
        let corners: Range<usize> = self.corners(face);
        corners.clone().take(1).chain(corners.skip(1).rev())
    }

    /// Whether every face is a triangle.
    #[inline]
    pub(crate) fn is_triangles(&self) -> bool {
        self.is_triangles
    }

    /// The faces in runs for one thread each: where each run ends, and the faces of one by its number.
    pub(super) fn face_runs(&self) -> (impl Iterator<Item = usize> + use<>, impl Fn(usize) -> Range<usize> + use<>) {
        const RUN: usize = 8192;
        let count: usize = self.face_count();
        let faces = move |run: usize| run * RUN..count.min((run + 1) * RUN);
        ((0..count.div_ceil(RUN)).map(move |run: usize| faces(run).end), faces)
    }

    /// The first corner of a face. For the face after the last, it is the number of corners.
    #[inline]
    pub(super) fn start(&self, face: usize) -> usize {
        self.face_starts[face] as usize
    }

    /// The links that a long loop reads, with no further check that they have been found.
    pub(super) fn links(&self) -> Links<'_> {
        let Incidence { corner_faces, vertex_starts, vertex_corners } = self.incidence();
        Links {
            face_starts: &self.face_starts,
            vertices: &self.corner_vertices,
            corner_faces,
            is_triangles: self.is_triangles(),
            vertex_starts,
            vertex_corners,
        }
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
        if self.is_triangles() { corner / 3 } else { self.incidence().corner_faces[corner] as usize }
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
    #[doc(hidden)]
    pub fn first_corners(&self) -> Vec<u32> {
        let mut firsts: Vec<u32> = vec![0; self.vertex_count];
        self.corner_vertices
            .iter()
            .enumerate()
            .rev()
            .for_each(|(corner, &vertex)| firsts[vertex as usize] = corner as u32);
        firsts
    }

    /// The half-edge from one vertex to another, if there is one.
    pub(crate) fn half_edge(&self, from: usize, to: usize) -> Option<usize> {
        self.half_edges(from, to).next()
    }

    /// One half-edge of each edge.
    pub fn edges(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.corner_count()).filter(|&corner| self.twin(corner).is_none_or(|twin| corner < twin))
    }

    /// Each border, as its half-edges in order.
    #[doc(hidden)]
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
    #[doc(hidden)]
    pub fn fans(&self, joined: impl Fn(usize, usize) -> bool) -> DisjointSets {
        self.fans_by_ends(|corner: usize, twin: usize| [joined(corner, twin); 2])
    }

    /// The same, where `joined` answers for the start of `corner` and for the start of `twin`.
    #[doc(hidden)]
    pub fn fans_by_ends(&self, joined: impl Fn(usize, usize) -> [bool; 2]) -> DisjointSets {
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
        self.repeated_pair(false)
    }

    /// Whether all faces are triangles or quads, and no diagonal joins vertices that an edge or another diagonal does.
    pub(super) fn has_free_diagonals(&self) -> bool {
        *self.has_free_diagonals.get_or_init(|| {
            self.face_starts.windows(2).all(|span| span[1] - span[0] <= 4) && self.repeated_pair(true).is_none()
        })
    }

    /// Spares the search, for one who has made the faces so.
    #[doc(hidden)]
    pub fn note_free_diagonals(&self) {
        _ = self.has_free_diagonals.set(true);
    }

    /// Two vertices that are joined twice in one direction, by half-edges or also by the diagonals of quads.
    fn repeated_pair(&self, with_diagonals: bool) -> Option<[usize; 2]> {
        // A small Bloom filter of each vertex's targets clears nearly all of them. The rest are sorted.
        let mut filters: Vec<u128> = parallel::zeros(self.vertex_count);
        let mut is_suspect: Vec<bool> = vec![false; self.vertex_count];
        self.for_pairs(with_diagonals, |from: u32, to: u32| {
            let (bits, filter) = (PATTERNS[(to.wrapping_mul(0x9e37_79b1) >> 22) as usize], &mut filters[from as usize]);
            if *filter & bits == bits {
                is_suspect[from as usize] = true;
            }
            *filter |= bits;
        });
        let mut suspects: Vec<(u32, u32)> = Vec::new();
        self.for_pairs(with_diagonals, |from: u32, to: u32| {
            if is_suspect[from as usize] {
                suspects.push((from, to));
            }
        });
        suspects.sort_unstable();
        suspects.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| [pair[0].0 as usize, pair[0].1 as usize])
    }

    #[inline]
    fn for_pairs(&self, with_diagonals: bool, mut visit: impl FnMut(u32, u32)) {
        for face in 0..self.face_count() {
            let vertices: &[u32] = &self.corner_vertices[self.corners(face)];
            let mut from: u32 = vertices.last().copied().unwrap_or(NONE);
            vertices.iter().for_each(|&to: &u32| visit(std::mem::replace(&mut from, to), to));
            if with_diagonals && vertices.len() == 4 {
                (0..4).for_each(|corner: usize| visit(vertices[corner], vertices[corner ^ 2]));
            }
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
        let links: Links = self.links();
        // Not inside `get_or_init`: a thread that waits for the pool may run work that comes here too.
        let twins: Vec<u32> = parallel::map_plain(self.corner_count(), 8192, |corner: usize| {
            let (from, to) = (links.target(corner), links.vertices[corner]);
            match links.around(from as usize) {
                few if few.len() <= SORTED_ABOVE => few.iter().copied().find(|&own| links.target(own as usize) == to),
                _ => self.half_edge(from as usize, to as usize).map(|twin: usize| twin as u32),
            }
            .unwrap_or(NONE)
        });
        self.twins.get_or_init(|| twins)
    }
}

/// Sets of three bits for a Bloom filter.
static PATTERNS: [u128; 1024] = {
    let (mut all, mut index) = ([0; 1024], 0);
    while index < 1024 {
        all[index] = 1 << (index % 64) | 1 << (64 + index / 32) | 1 << (96 + (index * 11 + index / 64 * 5) % 32);
        index += 1;
    }
    all
};

/// See [`Topology::links`].
#[derive(Clone, Copy)]
pub(super) struct Links<'a> {
    face_starts: &'a [u32],
    vertices: &'a [u32],
    corner_faces: &'a [u32],
    is_triangles: bool,
    vertex_starts: &'a [u32],
    vertex_corners: &'a [u32],
}

impl<'a> Links<'a> {
    /// The corners at a vertex.
    #[inline(always)]
    pub fn around(&self, vertex: usize) -> &'a [u32] {
        &self.vertex_corners[self.vertex_starts[vertex] as usize..self.vertex_starts[vertex + 1] as usize]
    }

    #[inline(always)]
    pub fn face(&self, corner: usize) -> usize {
        if self.is_triangles { corner / 3 } else { self.corner_faces[corner] as usize }
    }

    /// The vertex after a corner.
    #[inline(always)]
    pub fn target(&self, corner: usize) -> u32 {
        self.neighbours(corner)[1]
    }

    /// The vertices before and after a corner.
    #[inline(always)]
    pub fn neighbours(&self, corner: usize) -> [u32; 2] {
        let face: usize = self.face(corner);
        let (start, end) = match self.is_triangles {
            true => (3 * face, 3 * face + 3),
            false => (self.face_starts[face] as usize, self.face_starts[face + 1] as usize),
        };
        let before: usize = std::hint::select_unpredictable(corner == start, end, corner) - 1;
        [self.vertices[before], self.vertices[std::hint::select_unpredictable(corner + 1 == end, start, corner + 1)]]
    }
}

/// A vertex with more corners than this has them sorted by target, so that a pole is searched in
/// logarithmic time.
const SORTED_ABOVE: usize = 16;

impl Incidence {
    fn of(topology: &Topology) -> Self {
        let mut corner_faces: Vec<u32> = vec![0; if topology.is_triangles { 0 } else { topology.corner_count() }];
        // Each face writes four at least, which needs no loop. The next one writes over what was too much.
        for face in 0..if topology.is_triangles { 0 } else { topology.face_count() } {
            let corners: Range<usize> = topology.corners(face);
            match corner_faces[corners.start..].first_chunk_mut::<4>().filter(|_| corners.len() <= 4) {
                Some(four) => *four = [face as u32; 4],
                None => corner_faces[corners].fill(face as u32),
            }
        }

        let mut vertex_starts: Vec<u32> = parallel::zeros(topology.vertex_count + 1);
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
                let face: u32 = corner_faces.get(corner as usize).copied().unwrap_or(corner / 3);
                let corners: Range<usize> = topology.corners(face as usize);
                let next: usize = corner as usize + 1;
                topology.vertex(if next == corners.end { corners.start } else { next })
            });
        }
        Self { corner_faces, vertex_starts, vertex_corners }
    }
}

impl Serialize for Topology {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.vertex_count as u32, &self.face_starts, &self.corner_vertices).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Topology {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (count, starts, vertices): (u32, Vec<u32>, Vec<u32>) = Deserialize::deserialize(deserializer)?;
        let has_faces: bool = starts.first() == Some(&0) && starts.is_sorted_by(|a, b| a.saturating_add(3) <= *b);
        let is_whole: bool =
            has_faces && starts.last() == Some(&(vertices.len() as u32)) && count as usize <= vertices.len();
        if is_whole && vertices.iter().all(|&vertex: &u32| vertex < count) {
            Ok(Self::new(count as usize, starts, vertices))
        } else {
            Err(serde::de::Error::custom("the faces do not fit the vertices"))
        }
    }
}
