//! Reaching the exact number of vertices, and keeping their spacing even.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::editor::TriangleEditor;

use super::edits::Care;
use super::tiling::Tiling;

/// An edge by the bits of its relative squared length, which sort as the length does, and its ends.
type Ranked = (u32, u32, u32);

/// An edge whose middle is further than this from the source spans a gap.
const SPAN: f32 = 0.7;
const SPAN_PASSES: u32 = 3;

impl Tiling<'_> {
    fn ranked(&self, edge: u32) -> Ranked {
        (self.relative_squared(edge).to_bits(), self.from(edge), self.to(edge))
    }

    /// Whether an edge may be split.
    fn is_loose(&self, edge: u32) -> bool {
        !self.is_feature(edge) || !self.is_locked(edge)
    }

    fn loose_edges(&self) -> impl Iterator<Item = Ranked> + '_ {
        self.all_edges().filter(|&edge| self.is_loose(edge)).map(|edge| self.ranked(edge))
    }

    /// Collapses the shortest edges or splits the longest until there are `count` vertices, or
    /// until the topology allows no fewer.
    pub fn resize(&mut self, count: usize, job: &Job) -> Result<(), NodeError> {
        for (care, longest) in
            [(Care::Shape, 1.0), (Care::Features, 1.5), (Care::Folds, f32::INFINITY), (Care::Topology, f32::INFINITY)]
        {
            // A triangle across a seam would show all that lies between two charts.
            let may_thin: bool = care <= Care::Features || !self.source.keeps_uvs;
            while may_thin && self.vertex_count > count && self.thin(count, care, longest * self.spacing, job)? {}
        }
        while self.vertex_count < count {
            job.checkpoint(0.0)?;
            self.split_longest(
                (count - self.vertex_count).min((self.vertex_count - self.source.fixed_vertices) / 4 + 1),
            );
        }
        Ok(())
    }

    /// Collapses edges up to a length, shortest first, and returns whether any could be.
    fn thin(&mut self, count: usize, care: Care, longest: f32, job: &Job) -> Result<bool, NodeError> {
        let is_short = |Reverse((length, ..)): &Reverse<Ranked>| f32::from_bits(*length) < longest * longest;
        let mut queue: BinaryHeap<Reverse<Ranked>> = self.loose_edges().map(Reverse).filter(is_short).collect();
        let (before, mut pending) = (self.vertex_count, Vec::new());
        while let Some(Reverse((_, a, b))) = queue.pop().filter(|_| self.vertex_count > count) {
            if let Some(kept) = self.merge(a, b, care) {
                self.legalize_around(kept, &mut pending);
                queue.extend(self.spokes(kept).map(|(_, edge)| Reverse(self.ranked(edge))).filter(is_short));
                if self.vertex_count.is_multiple_of(4096) {
                    job.checkpoint(0.0)?;
                }
            }
        }
        Ok(self.vertex_count < before)
    }

    /// Collapses the edge between two vertices if there is one and it may go, and returns the survivor.
    ///
    /// A placed point outlives a vertex of the source.
    pub fn merge(&mut self, a: u32, b: u32, care: Care) -> Option<u32> {
        if [a, b].iter().any(|&end| self.vertex(end).edge == super::NONE) {
            return None;
        }
        let edge: u32 = self.edge_between(a, b)?;
        let rank = |end: u32| (self.vertex(end).freedom, self.vertex(end).is_seed, self.vertex(end).valence);
        let ends: [u32; 2] = if rank(a) <= rank(b) { [a, b] } else { [b, a] };
        let gone: u32 = ends.into_iter().find(|&end| self.can_collapse(edge, end, care))?;
        Some(self.collapse(edge, gone))
    }

    /// Splits each edge that is long enough to span a gap in the source, whatever that does to the count.
    /// Returns whether there was any.
    pub fn split_spans(&mut self, job: &Job) -> Result<bool, NodeError> {
        let before: usize = self.vertex_count;
        let is_span = |tiling: &Self, edge: u32| {
            let [a, b, _] = tiling.corners(edge);
            let middle: Vec3 = a.position.midpoint(b.position);
            let is_off =
                || tiling.nearest_from([a, b], middle, a.normal + b.normal, a).position.distance(middle) > SPAN;
            tiling.length_squared(edge) > 4.0 * SPAN * SPAN && tiling.is_loose(edge) && is_off()
        };
        for _ in 0..SPAN_PASSES {
            job.checkpoint(1.0)?;
            let spans: Vec<[u32; 2]> = self
                .all_edges()
                .filter(|&edge| is_span(self, edge))
                .map(|edge| [self.from(edge), self.to(edge)])
                .collect();
            for [a, b] in spans {
                self.edge_between(a, b).into_iter().for_each(|edge: u32| _ = self.split(edge));
            }
        }
        Ok(self.vertex_count > before)
    }

    /// Splits `count` of the longest edges, no two of them at one vertex unless there are no others.
    pub fn split_longest(&mut self, count: usize) {
        self.split_longest_of(count, |_, _| true);
    }

    /// The same, among the half-edges that are `preferred` if there are any.
    pub fn split_longest_of(&mut self, count: usize, preferred: impl Fn(&Self, u32) -> bool) {
        let goal: usize = self.vertex_count + count;
        let mut pending: Vec<u32> = Vec::new();
        while self.vertex_count < goal {
            let chosen = self.all_edges().filter(|&edge| self.is_loose(edge) && preferred(self, edge));
            let mut queue: BinaryHeap<Ranked> = chosen.map(|edge: u32| self.ranked(edge)).collect();
            if queue.is_empty() {
                queue.extend(self.loose_edges());
            }
            if queue.is_empty() {
                // Only lone triangles between fixed ones are left.
                let Some(edge) = self.edges.iter().position(|edge| edge.from != super::NONE && !edge.tag) else {
                    return;
                };
                self.split_at_center(edge as u32);
            }
            let mut touched: Vec<bool> = vec![false; self.vertices.len()];
            while let Some((_, a, b)) = queue.pop().filter(|_| self.vertex_count < goal) {
                if let Some(edge) = self.edge_between(a, b).filter(|_| !touched[a as usize] && !touched[b as usize]) {
                    (touched[a as usize], touched[b as usize]) = (true, true);
                    let middle: u32 = self.split(edge);
                    self.legalize_around(middle, &mut pending);
                }
            }
        }
    }

    /// Moves vertices from where they are crowded to where they are sparse. Repulsion would take
    /// hundreds of rounds to carry them there.
    pub fn exchange(&mut self, shortest: f32, longest: f32) {
        let mut by_length: Vec<Ranked> = self.loose_edges().collect();
        let count_if =
            |test: &dyn Fn(f32) -> bool| by_length.iter().filter(|&&(length, ..)| test(f32::from_bits(length))).count();
        let wanted: usize =
            count_if(&|length| length < shortest * shortest).max(count_if(&|length| length > longest * longest));
        let wanted: usize = wanted.min(self.vertex_count / 16 + 1).min(by_length.len().saturating_sub(1));
        if wanted == 0 {
            return;
        }
        by_length.select_nth_unstable(wanted);
        by_length[..wanted].sort_unstable();

        let (before, mut pending) = (self.vertex_count, Vec::new());
        let mut touched: Vec<bool> = vec![false; self.vertices.len()];
        for &(_, a, b) in &by_length[..wanted] {
            let middle = self.position(a).midpoint(self.position(b));
            let is_even: bool = self.vertex(a).freedom == self.vertex(b).freedom;
            if let Some(kept) =
                (!touched[a as usize] && !touched[b as usize]).then(|| self.merge(a, b, Care::Shape)).flatten()
            {
                self.spokes(kept).for_each(|(neighbour, _)| touched[neighbour as usize] = true);
                if is_even {
                    self.try_move(kept, middle);
                }
                self.legalize_around(kept, &mut pending);
            }
        }
        self.split_longest(before - self.vertex_count);
    }
}
