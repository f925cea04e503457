//! Evening out the angles once the points have settled, and mending the few triangles that are bad.

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError, math};
use kiln_core::mesh::editor::{TriangleEditor, next, previous};

use super::NONE;
use super::edits::Care;
use super::tiling::{Tiling, Vertex};

/// A triangle is mended if its [`quality`](Tiling::quality) is under this, the sine of 36 degrees.
const GOOD: f32 = 0.588;

/// If that fails and it is under this, the sine of 31 degrees, one of its vertices is moved elsewhere.
const POOR: f32 = 0.515;

/// Under this it is folded or has no area, and one of its vertices is moved in every pass.
const FOLDED: f32 = 0.02;
const SMOOTHING_ROUNDS: u32 = 3;

const MENDING_PASSES: u32 = 12;

impl Tiling<'_> {
    pub fn polish(&mut self, job: &Job) -> Result<(), NodeError> {
        // The mean of a vertex's neighbours is where its angles are most even.
        for _ in 0..SMOOTHING_ROUNDS {
            self.even_valences();
            self.move_all(|gap: f32| -gap / 6.0);
        }
        let mut suspects: Vec<u32> = (0..self.edges.len() as u32 / 3).collect();
        for pass in 0..MENDING_PASSES {
            job.checkpoint(1.0)?;
            suspects.retain(|&triangle| {
                self.from(3 * triangle) != NONE
                    && !self.is_fixed(3 * triangle)
                    && self.quality(self.corners(3 * triangle)) < GOOD
            });
            let count: usize = self.vertex_count;
            for &triangle in &suspects {
                self.mend(triangle, pass % 3 == 2 && pass + 3 < MENDING_PASSES);
            }
            if self.vertex_count != count {
                // In a sliver between borders, a split would bring back what was just mended.
                let is_inland = |own: &Self, edge: u32| {
                    ![own.from(edge), own.to(edge)].iter().any(|&end| own.vertex(end).on_border)
                };
                self.split_longest_of(count - self.vertex_count, is_inland);
                suspects = (0..self.edges.len() as u32 / 3).collect();
            }
        }
        Ok(())
    }

    /// The sine of a triangle's smallest angle, or less if it turns far from the source.
    /// A folded triangle is below 0.
    fn quality(&self, corners: [&Vertex; 3]) -> f32 {
        let [a, b, c] = corners.map(|corner| corner.position);
        let [ab, bc, ca] = [a.distance_squared(b), b.distance_squared(c), c.distance_squared(a)];
        let sine_squared: f32 = (b - a).cross(c - a).length_squared() / (ab * bc).max(bc * ca).max(ca * ab).max(1e-30);
        sine_squared.sqrt().min(2.5 * self.agreement(corners))
    }

    /// The worst triangle around a vertex, if it were `instead`.
    fn worst_around(&self, vertex: u32, instead: &Vertex) -> f32 {
        let quality = |spoke: u32| self.quality([instead, self.vertex(self.to(spoke)), self.vertex(self.apex(spoke))]);
        self.fan(vertex).map(quality).fold(1.0, f32::min)
    }

    /// Moves a vertex towards `target` if that improves its worst triangle.
    pub fn try_move(&mut self, vertex: u32, target: Vec3) -> bool {
        let moved: Vertex = self.moved(vertex, target);
        let is_better: bool = self.worst_around(vertex, &moved) > self.worst_around(vertex, self.vertex(vertex));
        if is_better {
            self.vertices[vertex as usize] = moved;
        }
        is_better
    }

    fn mend(&mut self, triangle: u32, may_collapse: bool) {
        let sides: [u32; 3] = [0, 1, 2].map(|side: u32| 3 * triangle + side);
        if self.from(sides[0]) == NONE {
            return;
        }
        if let Some(edge) = sides.into_iter().find(|&edge| self.flip_helps(edge)) {
            self.flip(edge);
        }
        for vertex in sides.map(|edge: u32| self.from(edge)) {
            self.search(vertex);
        }
        let quality: f32 = self.quality(self.corners(sides[0]));
        let is_folded: bool = quality < FOLDED;
        if is_folded || (may_collapse && quality < POOR) {
            let mut ends: [[u32; 2]; 3] = sides.map(|edge: u32| [self.from(edge), self.to(edge)]);
            let length = |&[a, b]: &[u32; 2]| self.position(a).distance_squared(self.position(b));
            ends.sort_by(|a, b| length(a).total_cmp(&length(b)));
            // A fold is worse than a blunted feature, so any of its sides may go.
            let (tried, care) = if is_folded { (3, Care::Folds) } else { (1, Care::Features) };
            if let Some(kept) = ends[..tried].iter().find_map(|&[a, b]| self.merge(a, b, care)) {
                self.legalize_around(kept, &mut Vec::new());
                self.search(kept);
            }
        }
    }

    fn flip_helps(&self, edge: u32) -> bool {
        if self.is_feature(edge) {
            return false;
        }
        let ([a, b, c], d) = (self.corners(edge), self.vertex(self.from(previous(self.twin(edge)))));
        let before: f32 = self.quality([a, b, c]).min(self.quality([b, a, d]));
        self.quality([c, a, d]).min(self.quality([d, b, c])) > before && self.can_flip(edge)
    }

    /// Looks around a vertex, in ever smaller steps, for a place where its worst triangle is better.
    fn search(&mut self, vertex: u32) {
        let mut step: f32 = 0.15 * self.length_squared(next(self.vertex(vertex).edge)).sqrt();
        for attempt in 0..4 {
            let (right, up) = self.vertex(vertex).normal.normalize_or(Vec3::Y).any_orthonormal_pair();
            let directions = (0..6).map(|turn: u32| math::circle_point(f64::from(2 * turn + attempt) / 12.0));
            let mut targets = directions.map(|at| (right * at.x + up * at.y) * step);
            if !targets.any(|offset: Vec3| self.try_move(vertex, self.position(vertex) + offset)) {
                step /= 2.5;
            }
        }
    }
}
