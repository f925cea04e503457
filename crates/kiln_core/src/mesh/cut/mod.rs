//! Cutting triangles along segments, without moving the surface or opening it.
//!
//! The points where segments meet an edge are shared by both its faces, which is what rules out
//! cracks. Each triangle is then divided by a constrained Delaunay triangulation.

mod divide;
mod edge_points;
mod flat;

use self::divide::{Pieces, divide};
use self::edge_points::EdgePoints;
pub use self::flat::{Flat, Spot};
use super::{MeshEdit, PolyMesh, Topology};
use crate::base::{Limits, NodeError};

impl PolyMesh {
    /// The mesh cut along `segments(face)`, which must be empty for a face that is no triangle.
    /// Points on an edge that are within `snap` of each other become one.
    ///
    /// Also returns, for each new face, whether it lies to the left of the segments that bound it.
    #[doc(hidden)]
    pub fn cut<'a>(
        &self,
        segments: impl Fn(usize) -> &'a [[Spot; 2]],
        snap: f32,
        limits: &Limits,
    ) -> Result<(Self, Vec<Option<bool>>), NodeError> {
        let topology: &Topology = &self.topology;
        let added: u64 = (0..topology.face_count()).map(|face| segments(face).len() as u64).sum();
        limits.check_mesh(topology.vertex_count() as u64 + added, topology.corner_count() as u64 + 6 * added)?;

        let mut edit = MeshEdit::in_place(self);
        let edges = EdgePoints::new(self, &segments, snap, &mut edit);
        let mut sides: Vec<Option<bool>> = Vec::with_capacity(topology.face_count());
        for face in 0..topology.face_count() {
            if segments(face).is_empty() {
                if edges.touch(topology, face) {
                    let outline = edges.outline(topology, face, &mut edit);
                    edit.face(face, outline.map(|point| point.corner));
                } else {
                    edit.keep_face(face);
                }
                sides.push(None);
                continue;
            }
            let Pieces { corners, triangles } = divide(self, face, segments(face), &edges, &mut edit);
            for (triangle, side) in triangles {
                edit.face(face, triangle.map(|at: usize| corners[at]));
                sides.push(side);
            }
        }
        Ok((edit.finish_unchecked(), sides))
    }
}
