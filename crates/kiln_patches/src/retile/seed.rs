//! Spreading random points over the surface by area.

use bevy_math::Vec3;
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, NodeError, random};
use kiln_core::mesh::editor::{TriangleEditor, next, previous};
use rand::RngExt;

use super::NONE;
use super::source::Freedom;
use super::tiling::{Tiling, Vertex};

/// Edges are first split to below this length, so that a triangle gets a point or two at most.
const LONGEST: f32 = 2.0;

/// The same for feature edges, which get no random points.
const LONGEST_FEATURE: f32 = 0.8;

/// With a careful source, a flip among long edges moves the surface by no more than this.
const FLAT: f32 = 0.01;

/// Splitting has run away if it makes this many vertices for each that the source's area and edges call for.
const RUNAWAY: f64 = 16.0;

/// The rounds of splitting after which an edge that is still long may be one that can never become short.
const FREE_ROUNDS: u32 = 24;

impl Tiling<'_> {
    /// Inserts `count` random points. Each triangle gets its share of them to within one, so that
    /// no part of the surface is left bare by chance.
    pub fn scatter(&mut self, count: usize, seed: u32, job: &Job) -> Result<(), NodeError> {
        self.split_long_edges(job)?;
        let mut rng: Rng = random::seeded(seed.into(), "retile");
        let area = |triangle: u32| {
            let [a, b, c] = self.corners(3 * triangle).map(|vertex| vertex.position);
            let size: f32 = self.corners(3 * triangle).map(|vertex| self.size(vertex)).iter().sum::<f32>() / 3.0;
            if self.is_fixed(3 * triangle) { 0.0 } else { f64::from((b - a).cross(c - a).length() / (size * size)) }
        };
        let areas: Vec<f64> = (0..self.edges.len() as u32 / 3).map(area).collect();
        let density: f64 = count as f64 / areas.iter().sum::<f64>().max(1e-9);

        let mut owed: f64 = rng.random();
        for (triangle, area) in (0..).zip(areas) {
            owed += area * density;
            while owed >= 1.0 {
                owed -= 1.0;
                let [a, b, c] = self.corners(3 * triangle).map(|vertex| *vertex);
                // Uniform over the triangle, but clear of its sides.
                let (u, v): (f32, f32) = (rng.random(), rng.random());
                let shares: Vec3 = Vec3::new(u.min(v), (u - v).abs(), 1.0 - u.max(v)) * 0.7 + 0.1;
                let target: Vec3 = a.position * shares.x + b.position * shares.y + c.position * shares.z;
                let like = Vertex { is_seed: true, freedom: Freedom::Surface, ..a };
                self.split_triangle(
                    3 * triangle,
                    self.nearest_from([&a, &b], target, self.normal(3 * triangle), &like),
                );
            }
        }
        self.legalize_all();
        job.checkpoint(0.0)
    }

    /// Splits the longest edges first, so that every new vertex lies on the source's own faces.
    fn split_long_edges(&mut self, job: &Job) -> Result<(), NodeError> {
        let is_long = |tiling: &Self, edge: u32| {
            let limit: f32 = tiling.spacing * if tiling.is_feature(edge) { LONGEST_FEATURE } else { LONGEST };
            // The sides of a triangle cannot all be much shorter than one that must stay.
            let locked = [edge, tiling.twin(edge)]
                .into_iter()
                .filter(|&half| half != NONE)
                .flat_map(|half| [half, next(half), previous(half)]);
            let longest_locked = || {
                locked
                    .filter(|&side| tiling.is_locked(side))
                    .map(|side| tiling.length_squared(side))
                    .fold(0.0, f32::max)
            };
            tiling.relative_squared(edge) > limit * limit && tiling.length_squared(edge) > longest_locked()
        };
        let length: f64 = self.all_edges().map(|edge: u32| f64::from(self.relative_squared(edge).sqrt())).sum();
        let most: f64 = RUNAWAY * (length + (self.vertex_count + self.source.wanted_vertices) as f64);
        let mut pending: Vec<u32> = Vec::new();
        for round in 0.. {
            // Beside an edge that must stay long, each split would only make another edge as long.
            let is_wary: bool = round >= FREE_ROUNDS && self.source.fixed_vertices > 0;
            let is_due = |&edge: &u32| is_long(self, edge) && (!is_wary || self.split_shortens(edge));
            let mut long: Vec<(f32, u32, u32)> = (self.all_edges().filter(is_due))
                .map(|edge| (self.length_squared(edge), self.from(edge), self.to(edge)))
                .collect();
            if long.is_empty() || (self.vertex_count as f64 > most && !self.source.is_careful()) {
                break;
            }
            job.checkpoint(0.0)?;
            job.limits().check_mesh((self.vertex_count + long.len()) as u64 / 4, 0)?;
            long.sort_by(|a, b| b.0.total_cmp(&a.0));
            let shortest: f32 = long[0].0 / 4.0;
            for (_, from, to) in long.into_iter().take_while(|&(length, ..)| length >= shortest) {
                if let Some(edge) = self.edge_between(from, to) {
                    let middle: u32 = self.split(edge);
                    self.legalize_flat(middle, &mut pending);
                }
            }
        }
        Ok(())
    }

    /// Whether the edges that a split would add are clearly shorter than the one that it halves.
    fn split_shortens(&self, edge: u32) -> bool {
        let middle: Vec3 = self.position(self.from(edge)).midpoint(self.position(self.to(edge)));
        let mut halves = [edge, self.twin(edge)].into_iter().filter(|&half: &u32| half != NONE);
        halves
            .all(|half: u32| self.position(self.apex(half)).distance_squared(middle) < 0.8 * self.length_squared(edge))
    }

    /// Like [`legalize_around`](Self::legalize_around), but only where that leaves the shape alone.
    fn legalize_flat(&mut self, vertex: u32, pending: &mut Vec<u32>) {
        pending.extend(self.fan(vertex).map(next));
        for edge in pending.drain(..) {
            if !self.is_feature(edge) && self.breaks_delaunay(edge) && self.is_flat(edge) && self.can_flip(edge) {
                self.flip(edge);
            }
        }
    }

    /// Whether an edge's two triangles lie in one plane. Between long ones, even a slight bend is a large distance.
    fn is_flat(&self, edge: u32) -> bool {
        let twin: u32 = self.twin(edge);
        let height = |own: u32, other: u32| {
            self.normal(own).dot(self.position(self.apex(other)) - self.position(self.from(own)))
        };
        self.normal(edge).dot(self.normal(twin)) > 0.99
            && (!self.source.is_careful() || height(edge, twin).abs().min(height(twin, edge).abs()) < FLAT)
    }
}
