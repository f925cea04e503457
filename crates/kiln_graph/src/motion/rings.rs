//! The neighbours from which a shader finds a vertex's normal.
//!
//! It moves them too, and sums the normals of the faces between them as the processor would. That needs no derivatives,
//! and holds for flat faces, hard edges and attributes that vary.

use kiln_core::mesh::{PolyMesh, Topology};

/// A fan with more faces than this is stood for by some of them.
const MOST_FACES: usize = 24;

/// What a neighbour is to the face that it is on. `motion.wesl` has the same numbers.
const AFTER: u32 = 0;
const OPPOSITE: u32 = 1;
/// This ends a face, and is the one after in the next.
const BEFORE: u32 = 2;

/// The rings of all fans in a row. Each entry is four times a vertex's row in the table, plus what it is.
pub(super) struct Rings {
    pub entries: Vec<u32>,
    /// For each corner, the start and the length of its fan's ring.
    pub spans: Vec<[u32; 2]>,
}

impl Rings {
    pub fn new(mesh: &PolyMesh, row_of: impl Fn(usize) -> u32) -> Self {
        let (topology, fans): (&Topology, Vec<u32>) = (mesh.topology(), mesh.shading_fans());
        let (mut rings, mut corners) = (Self { entries: Vec::new(), spans: vec![[0; 2]; fans.len()] }, Vec::new());
        for vertex in 0..topology.vertex_count() {
            corners.clear();
            corners.extend(topology.corners_at(vertex));
            corners.sort_unstable_by_key(|&corner: &usize| (fans[corner], corner));
            for fan in corners.chunk_by(|&a, &b| fans[a] == fans[b]) {
                let start: usize = rings.entries.len();
                rings.add(topology, fan.iter().copied().step_by(fan.len().div_ceil(MOST_FACES)).collect(), &row_of);
                let span: [u32; 2] = [start as u32, (rings.entries.len() - start) as u32];
                fan.iter().for_each(|&corner: &usize| rings.spans[corner] = span);
            }
        }
        rings
    }

    /// Adds the faces at some corners, in an order in which most share a neighbour with the one before.
    fn add(&mut self, topology: &Topology, mut corners: Vec<usize>, row_of: &impl Fn(usize) -> u32) {
        let before = |corner: usize| topology.vertex(topology.previous(corner));
        let mut last: Option<usize> = None;
        while !corners.is_empty() {
            let joined: Option<usize> = corners.iter().position(|&own| Some(topology.target(own)) == last);
            let is_start = |&own: &usize| corners.iter().all(|&other| before(other) != topology.target(own));
            let corner: usize = corners.swap_remove(joined.or_else(|| corners.iter().position(is_start)).unwrap_or(0));
            let face = topology.corners(topology.face(corner));
            let opposite: usize = topology.vertex(face.start + (corner - face.start + face.len() / 2) % face.len());
            self.entries.extend(joined.is_none().then(|| 4 * row_of(topology.target(corner)) + AFTER));
            self.entries.extend((face.len() > 3).then(|| 4 * row_of(opposite) + OPPOSITE));
            self.entries.push(4 * row_of(before(corner)) + BEFORE);
            last = Some(before(corner));
        }
    }
}
