//! Finding the cut in one triangle.

use std::sync::atomic::{AtomicU64, Ordering};

use bevy_math::{IVec2, Vec2, Vec3};
use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::{Flat, Spot};

use super::contour;
use super::contour::Search;
use crate::select::Brush;

/// A point within this share of the tolerance of a side or a vertex is moved onto it.
pub(super) const SNAP: f32 = 0.2;

/// The squares that a cut may search, for each vertex that a mesh may have.
const CELLS_PER_VERTEX: u64 = 4;

/// Where a volume's surface crosses a triangle.
#[derive(Clone, Debug, Default)]
pub(super) struct Cut {
    /// Each has the inside on its left. None lies along a side.
    pub segments: Vec<[Spot; 2]>,
    pub center_inside: bool,
}

/// Traces one volume through many triangles, on any thread.
pub(super) struct Tracer<'a> {
    pub brush: &'a Brush<'a>,
    pub tolerance: f32,
    pub job: &'a Job,
    /// The squares searched so far.
    pub cells: AtomicU64,
}

impl Tracer<'_> {
    pub fn cut(&self, points: [Vec3; 3], was_selected: bool) -> Cut {
        let center: Vec3 = points.iter().sum::<Vec3>() / 3.0;
        let mut cut = Cut { segments: Vec::new(), center_inside: self.brush.contains(center, was_selected) };
        let Some(flat) = Flat::of(points) else { return cut };

        // The margin lets curves run out through the sides, and turn corners that lie on them.
        let cell: f32 = (2.0 * self.tolerance).min(flat.size.x / 4.0);
        let margin: f32 = 1.37 * cell;
        let field = |at: Vec2, limit: f32| self.brush.distance_up_to(flat.lift(at), limit, was_selected);
        let cells: i32 = (((flat.size.x + 2.0 * margin) / cell).ceil() as u32).next_power_of_two() as i32;
        let (mut searched, allowed) = (0, self.budget().saturating_sub(self.cells.load(Ordering::Relaxed)));
        let mut wanted = |center: Vec2, radius: f32| {
            let is_near: bool = flat.depths(center).min_element() > -radius - cell;
            searched += u64::from(is_near);
            is_near && searched <= allowed && !self.job.is_cancelled()
        };
        let recent = [(IVec2::NEG_ONE, 0.0); contour::RECENT * contour::RECENT];
        let curves: Vec<Vec<Vec2>> =
            Search { field: &field, wanted: &mut wanted, origin: Vec2::splat(-margin), cell, cells, recent }.curves();
        self.cells.fetch_add(searched, Ordering::Relaxed);

        // In a thin triangle, both shrink, so that what is dropped never covers its centre.
        let slack: f32 = (self.tolerance * (1.0 - SNAP)).min(flat.size.y * 0.2);
        let snap: f32 = (self.tolerance * SNAP).min(flat.size.y * 0.05);
        for part in curves.iter().flat_map(|curve| flat.clip(curve)) {
            let is_closed: bool = part.first() == part.last();
            let part: Vec<Vec2> = if is_closed { restarted(&part) } else { part };
            let spots: Vec<Spot> =
                contour::simplify(&part, slack).into_iter().map(|index| flat.spot(part[index], snap)).collect();
            // A loop that has shrunk to a line encloses nothing.
            if is_closed && spots.len() < 4 {
                continue;
            }
            cut.segments.extend(spots.windows(2).map(|pair| [pair[0], pair[1]]).filter(Spot::crosses));
        }
        cut
    }

    /// Fails if any triangle was left unfinished.
    pub fn finish(&self) -> Result<(), NodeError> {
        self.job.checkpoint(0.8)?;
        if self.cells.load(Ordering::Relaxed) >= self.budget() {
            return Err(NodeError::parameter("tolerance", "is too small for a cut of this length"));
        }
        Ok(())
    }

    fn budget(&self) -> u64 {
        self.job.limits().vertices.saturating_mul(CELLS_PER_VERTEX)
    }
}

/// A closed curve started afresh at an extreme point, which is a corner if it has any.
fn restarted(curve: &[Vec2]) -> Vec<Vec2> {
    let reach = |index: &usize| curve[*index].dot(Vec2::new(0.83, 0.56));
    let start: usize = (0..curve.len()).min_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
    [&curve[start..], &curve[1..start + 1]].concat()
}
