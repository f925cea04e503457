//! The points at which a cut meets the edges of a mesh.

use std::collections::BTreeMap;

use super::flat::Spot;
use crate::mesh::{MeshEdit, PolyMesh, Topology};

pub(super) struct EdgePoints {
    /// The new vertices on each edge, with their shares of the way from its lower vertex to its higher.
    edges: BTreeMap<(usize, usize), Vec<(f32, usize)>>,
    /// Whether each old vertex is the lower one of such an edge.
    starts: Vec<bool>,
}

/// A point of a face's outline.
pub(super) struct OutlinePoint {
    /// The side that it is on or starts, and how far along that side it is.
    pub side: usize,
    pub share: f32,
    /// The vertex and source, as [`MeshEdit::face`] wants them.
    pub corner: (usize, usize),
}

impl EdgePoints {
    pub fn new<'a>(
        mesh: &PolyMesh,
        segments: impl Fn(usize) -> &'a [[Spot; 2]],
        snap: f32,
        edit: &mut MeshEdit,
    ) -> Self {
        let topology: &Topology = mesh.topology();
        let mut edges: BTreeMap<(usize, usize), Vec<(f32, usize)>> = BTreeMap::new();
        for face in 0..topology.face_count() {
            for spot in segments(face).as_flattened() {
                if let Spot::Side(side, share) = *spot {
                    let edge: usize = topology.corners(face).start + side;
                    let (from, to) = (topology.vertex(edge), topology.target(edge));
                    edges
                        .entry((from.min(to), from.max(to)))
                        .or_default()
                        .push((if from < to { share } else { 1.0 - share }, 0));
                }
            }
        }
        for (&(from, to), points) in &mut edges {
            let (start, end) = (mesh.positions()[from], mesh.positions()[to]);
            let (low, high) = (mesh.selection().weight(from), mesh.selection().weight(to));
            // The two faces each found the crossing, and their answers differ a little.
            let same: f32 = (snap / start.distance(end)).min(0.05);
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points.dedup_by(|later, earlier| later.0 - earlier.0 <= same);
            for (share, vertex) in points {
                *vertex = edit.vertex(start + (end - start) * *share, low + (high - low) * *share);
            }
        }
        let mut starts: Vec<bool> = vec![false; topology.vertex_count()];
        edges.keys().for_each(|&(from, _)| starts[from] = true);
        Self { edges, starts }
    }

    /// Whether a face may have new points on its sides.
    pub fn touch(&self, topology: &Topology, face: usize) -> bool {
        topology.face_vertices(face).any(|vertex: usize| self.starts[vertex])
    }

    /// A face's own corners, with the new points on its sides in between.
    pub fn outline(
        &self,
        topology: &Topology,
        face: usize,
        edit: &mut MeshEdit,
    ) -> impl Iterator<Item = OutlinePoint> + use<> {
        let mut outline: Vec<OutlinePoint> = Vec::new();
        for (side, corner) in topology.corners(face).enumerate() {
            let (from, to) = (topology.vertex(corner), topology.target(corner));
            outline.push(OutlinePoint { side, share: 0.0, corner: (from, corner) });
            let first: usize = outline.len();
            for &(share, vertex) in self.edges.get(&(from.min(to), from.max(to))).into_iter().flatten() {
                let ends: [usize; 2] =
                    if from < to { [corner, topology.next(corner)] } else { [topology.next(corner), corner] };
                let source: usize = edit.blend([(ends[0], 1.0 - share), (ends[1], share)]);
                outline.push(OutlinePoint {
                    side,
                    share: if from < to { share } else { 1.0 - share },
                    corner: (vertex, source),
                });
            }
            if from > to {
                outline[first..].reverse();
            }
        }
        outline.into_iter()
    }
}
