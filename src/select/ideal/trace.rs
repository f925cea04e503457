//! Finding the cut in one triangle.

use std::sync::atomic::{AtomicU64, Ordering};

use bevy::math::{Vec2, Vec3};

use super::contour::{self, Search};
use crate::base::{Job, NodeError};
use crate::select::Brush;

/// A point within this share of the tolerance of a side or a vertex is moved onto it.
pub(super) const SNAP: f32 = 0.2;

/// The squares that a cut may search, for each vertex that a mesh may have.
const CELLS_PER_VERTEX: u64 = 4;

/// A place in a triangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spot {
    Vertex(usize),
    /// A share of the way from the vertex of this number to the next.
    Side(usize, f32),
    /// By the share of each vertex.
    Within(Vec3),
}

impl Spot {
    fn is_on(self, side: usize) -> bool {
        match self {
            Self::Vertex(vertex) => vertex == side || vertex == (side + 1) % 3,
            Self::Side(own, _) => own == side,
            Self::Within(_) => false,
        }
    }
}

/// Where a volume's surface crosses a triangle.
#[derive(Clone, Debug, Default)]
pub(super) struct Cut {
    /// Each has the inside on its left. None lies along a side.
    pub segments: Vec<[Spot; 2]>,
    pub center_inside: bool,
}

/// A triangle laid flat, with its longest side along X.
pub(super) struct Flat {
    pub corners: [Vec2; 3],
    origin: Vec3,
    axes: [Vec3; 2],
    /// Its length and height.
    pub size: Vec2,
}

impl Flat {
    /// `None` if the triangle has no area.
    pub fn of(points: [Vec3; 3]) -> Option<Self> {
        let side = |index: usize| points[(index + 1) % 3] - points[index];
        let longest: usize = (0..3).max_by(|&a, &b| side(a).length_squared().total_cmp(&side(b).length_squared()))?;
        let (origin, right) = (points[longest], side(longest).try_normalize()?);
        let up: Vec3 = side((longest + 1) % 3).reject_from_normalized(right).try_normalize()?;
        let corners: [Vec2; 3] =
            points.map(|point: Vec3| Vec2::new((point - origin).dot(right), (point - origin).dot(up)));
        let size = Vec2::new(side(longest).length(), corners[(longest + 2) % 3].y);
        (size.y > size.x * 1e-5).then_some(Self { corners, origin, axes: [right, up], size })
    }

    fn side(&self, side: usize) -> Vec2 {
        self.corners[(side + 1) % 3] - self.corners[side]
    }

    /// How far a point is inside each side.
    fn depths(&self, point: Vec2) -> Vec3 {
        Vec3::from_array([0, 1, 2].map(|side: usize| self.side(side).normalize().perp_dot(point - self.corners[side])))
    }

    /// The parts of a curve that lie in the triangle.
    fn clip(&self, curve: &[Vec2]) -> Vec<Vec<Vec2>> {
        let mut parts: Vec<Vec<Vec2>> = Vec::new();
        for step in curve.windows(2) {
            let (from, to) = (self.depths(step[0]), self.depths(step[1]));
            let crossing = |side: usize| from[side] / (from[side] - to[side]);
            let enter: f32 = (0..3).filter(|&side| from[side] < 0.0).map(crossing).fold(0.0, f32::max);
            let leave: f32 = (0..3).filter(|&side| to[side] < 0.0).map(crossing).fold(1.0, f32::min);
            if enter >= leave || (0..3).any(|side| from[side] < 0.0 && to[side] < 0.0) {
                continue;
            }
            let at = |share: f32| if share == 1.0 { step[1] } else { step[0] + (step[1] - step[0]) * share };
            match parts.last_mut() {
                Some(part) if part.last() == Some(&at(enter)) => part.push(at(leave)),
                _ => parts.push(vec![at(enter), at(leave)]),
            }
        }
        // A closed curve that leaves the triangle has been split where it happened to start.
        if parts.len() > 1 && parts[0].first() == parts[parts.len() - 1].last() {
            let head: Vec<Vec2> = parts.swap_remove(0);
            parts[0].extend(&head[1..]);
        }
        parts
    }

    /// A point as a place, moved onto a side or vertex within `snap`.
    fn spot(&self, point: Vec2, snap: f32) -> Spot {
        let depths: Vec3 = self.depths(point);
        let side: usize = depths.min_position();
        if depths[side] > snap {
            let areas: Vec3 = Vec3::from_array([1, 2, 0].map(|side: usize| depths[side] * self.side(side).length()));
            return Spot::Within(areas / areas.element_sum());
        }
        let length: f32 = self.side(side).length();
        match (point - self.corners[side]).dot(self.side(side)) / length {
            along if along <= snap => Spot::Vertex(side),
            along if along >= length - snap => Spot::Vertex((side + 1) % 3),
            along => Spot::Side(side, along / length),
        }
    }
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
        let field =
            |at: Vec2| self.brush.distance(flat.origin + flat.axes[0] * at.x + flat.axes[1] * at.y, was_selected);

        // The margin lets curves run out through the sides.
        let cell: f32 = (2.0 * self.tolerance).min(flat.size.x / 4.0);
        let margin: f32 = 0.37 * cell;
        let cells: i32 = (((flat.size.x + 2.0 * margin) / cell).ceil() as u32).next_power_of_two() as i32;
        let mut wanted = |center: Vec2, radius: f32| {
            flat.depths(center).min_element() > -radius
                && self.cells.fetch_add(1, Ordering::Relaxed) < self.budget()
                && !self.job.is_cancelled()
        };
        let curves: Vec<Vec<Vec2>> =
            Search { field: &field, wanted: &mut wanted, origin: Vec2::splat(-margin), cell, cells }.curves();

        // In a thin triangle, both shrink, so that what is dropped never covers its centre.
        let slack: f32 = (self.tolerance * (1.0 - SNAP)).min(flat.size.y * 0.2);
        let snap: f32 = (self.tolerance * SNAP).min(flat.size.y * 0.05);
        for part in curves.iter().flat_map(|curve| flat.clip(curve)) {
            let is_closed: bool = part.first() == part.last();
            let part: Vec<Vec2> = if is_closed { restarted(&part) } else { part };
            let mut kept: Vec<Vec2> = Vec::new();
            let indices: Vec<usize> = contour::simplify(&part, slack);
            for &index in &indices[..indices.len() - usize::from(is_closed)] {
                let corner = contour::corner_near(&part, index, cell, &field)
                    .filter(|&corner| flat.depths(corner).min_element() > -snap);
                kept.push(corner.unwrap_or(part[index]));
            }
            kept.dedup_by(|later, earlier| {
                later.distance(*earlier) <= snap && flat.depths(*later).min_element() > snap
            });
            if is_closed {
                if kept.len() < 3 {
                    continue;
                }
                kept.push(kept[0]);
            }
            let spots: Vec<Spot> = kept.into_iter().map(|point| flat.spot(point, snap)).collect();
            let crosses = |[from, to]: &[Spot; 2]| from != to && !(0..3).any(|side| from.is_on(side) && to.is_on(side));
            cut.segments.extend(spots.windows(2).map(|pair| [pair[0], pair[1]]).filter(crosses));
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
