//! Repulsion, round by round.

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::editor::TriangleEditor;

use super::NONE;
use super::source::Freedom;
use super::tiling::{Tiling, Vertex};

/// Neighbours push each other away up to this distance.
///
/// Turk's radius is 1.86 edge lengths. Between mesh neighbours, that much pressure buckles the rows.
const REACH: f32 = 1.2;

/// The share of an overlap by which each of the two neighbours gives way in a round.
const GIVE: f32 = 0.4;

/// Edges outside these lengths are exchanged, once in so many rounds.
const EVEN_LENGTHS: (f32, f32) = (0.7, 1.35);
const EXCHANGE_EVERY: u32 = 6;

/// Where the mesh and the source agree to this cosine, no small step can fold a triangle.
const FLAT: f32 = 0.95;

/// Elsewhere a step must leave each triangle at this cosine to the source, or no worse off.
const AGREEMENT: f32 = 0.7;

impl Tiling<'_> {
    /// Replaces the vertices by `count` random points, and lets them repel for some rounds.
    pub fn repel(
        &mut self,
        count: usize,
        seed: u32,
        rounds: u32,
        job: &Job,
        record: &mut dyn FnMut(&Self),
    ) -> Result<(), NodeError> {
        self.scatter(count.saturating_sub(self.source.fixed_vertices), seed, job)?;
        self.resize(count, job)?;
        self.compact();
        for round in 0..rounds {
            job.checkpoint(round as f32 / rounds as f32)?;
            record(self);
            self.relax(round, rounds);
        }
        Ok(())
    }

    /// Round `round` of `rounds`: neighbours repel, snap back to the source, and are reconnected.
    fn relax(&mut self, round: u32, rounds: u32) {
        // The last third is left for settling.
        if round % EXCHANGE_EVERY == 1 && 3 * round < 2 * rounds {
            self.exchange(EVEN_LENGTHS.0 * self.spacing, EVEN_LENGTHS.1 * self.spacing);
        }
        let reach: f32 = REACH * self.spacing;
        self.move_all(|gap: f32| (reach - gap).max(0.0) * GIVE);
        self.legalize_all();
    }

    /// Moves every vertex at once, by the sum of `push(distance)` from its neighbours. Both are relative to the size.
    ///
    /// Only neighbours in the mesh push, so the two sides of a thin part ignore each other.
    pub fn move_all(&mut self, push: impl Fn(f32) -> f32 + Sync) {
        let mut moved: Vec<Vertex> = self.vertices.clone();
        parallel::for_chunks(&mut moved, 512, |first: usize, chunk: &mut [Vertex]| {
            for (number, vertex) in
                (first as u32..).zip(chunk).filter(|(_, vertex)| vertex.edge != NONE && vertex.freedom <= Freedom::Line)
            {
                let (mut force, mut normal, mut nearest) = (Vec3::ZERO, Vec3::ZERO, f32::INFINITY);
                let (mut last, own_size): (Vec3, f32) = (Vec3::ZERO, self.size(vertex));
                for (neighbour, edge) in self.spokes(number) {
                    let away: Vec3 = vertex.position - self.position(neighbour);
                    let gap: f32 = away.length().max(1e-6);
                    if vertex.freedom == Freedom::Surface || self.is_feature(edge) {
                        let relative: f32 = gap / own_size.midpoint(self.size(self.vertex(neighbour)));
                        force += away * (push(relative) / relative);
                    }
                    (normal, last, nearest) = (normal + last.cross(away), away, nearest.min(gap));
                }
                if vertex.freedom == Freedom::Surface {
                    normal += last.cross(vertex.position - self.position(self.to(vertex.edge)));
                    force = force.reject_from_normalized(normal.normalize_or_zero());
                }
                let moved: Vertex = self.moved(
                    number,
                    vertex.position + force.clamp_length_max(0.4 * nearest.max(own_size * self.spacing / 2.0)),
                );
                // Where the source bends within one edge, a step may fold a triangle or leave a ridge.
                let is_safe: bool = moved.normal.dot(normal) > FLAT * normal.length();
                if is_safe
                    || self.least_agreement(number, &moved) >= self.least_agreement(number, vertex).min(AGREEMENT)
                {
                    *vertex = moved;
                }
            }
        });
        self.vertices = moved;
    }

    /// The least agreement with the source among a vertex's triangles, if it were `instead`.
    pub fn least_agreement(&self, vertex: u32, instead: &Vertex) -> f32 {
        let agreement =
            |spoke: u32| self.agreement([instead, self.vertex(self.to(spoke)), self.vertex(self.apex(spoke))]);
        self.fan(vertex).map(agreement).fold(1.0, f32::min)
    }

    /// Flips each edge that brings its four vertices nearer to six neighbours each.
    pub fn even_valences(&mut self) {
        for edge in 0..self.edges.len() as u32 {
            if self.is_edge(edge) && !self.is_feature(edge) {
                let excess = |vertex: u32| {
                    self.vertex(vertex).valence as i32 - if self.vertex(vertex).on_border { 4 } else { 6 }
                };
                let gain: i32 = excess(self.from(edge)) + excess(self.to(edge))
                    - excess(self.apex(edge))
                    - excess(self.apex(self.twin(edge)));
                if gain > 2 && self.can_flip(edge) {
                    self.flip(edge);
                }
            }
        }
    }
}
