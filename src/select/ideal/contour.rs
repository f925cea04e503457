//! The curves where a signed distance in the plane is zero.

use bevy::math::{IVec2, Vec2};
use bevy::platform::collections::{HashMap, HashSet};

/// How often a cell's side is halved to find where the curve crosses it.
const BISECTIONS: u32 = 10;

/// A square of up to this many cells is given up if the field is level across it. That happens
/// where a volume lies flush with a face, and would otherwise have every cell searched.
const PLATEAU_CELLS: i32 = 16;

/// A search over a square of `cells` by `cells`, which is a power of two.
pub(super) struct Search<'a> {
    pub field: &'a dyn Fn(Vec2) -> f32,
    /// Whether a disc, given by its centre and radius, is worth searching.
    pub wanted: &'a mut dyn FnMut(Vec2, f32) -> bool,
    pub origin: Vec2,
    pub cell: f32,
    pub cells: i32,
}

/// A side of a cell, as its inner and its outer end.
type Crossing = (IVec2, IVec2);

impl Search<'_> {
    /// The curves, by marching squares in a quadtree, each with the inside on its left.
    /// A closed curve ends with its first point.
    pub fn curves(&mut self) -> Vec<Vec<Vec2>> {
        let mut links: Vec<(Crossing, Crossing)> = Vec::new();
        self.descend(IVec2::ZERO, self.cells, &mut links);

        let mut next: HashMap<Crossing, Crossing> = links.iter().copied().collect();
        let continued: HashSet<Crossing> = links.iter().map(|&(_, end)| end).collect();
        let starts = links.iter().map(|&(start, _)| start);
        let mut curves: Vec<Vec<Vec2>> = Vec::new();
        for start in starts.clone().filter(|start| !continued.contains(start)).chain(starts) {
            let crossings: Vec<Crossing> =
                std::iter::successors(Some(start), |crossing| next.remove(crossing)).collect();
            if crossings.len() > 1 {
                let points: Vec<Vec2> = crossings.into_iter().map(|crossing| self.locate(crossing)).collect();
                let rest = points
                    .windows(2)
                    .flat_map(|step| self.corner_between(step[0], step[1]).into_iter().chain([step[1]]));
                curves.push([points[0]].into_iter().chain(rest).collect());
            }
        }
        curves
    }

    fn point(&self, node: IVec2) -> Vec2 {
        self.origin + node.as_vec2() * self.cell
    }

    fn descend(&mut self, low: IVec2, size: i32, links: &mut Vec<(Crossing, Crossing)>) {
        let (center, radius) = (self.point(low).midpoint(self.point(low + size)), size as f32 * self.cell * 0.71);
        if !(self.wanted)(center, radius) {
            return;
        }
        let value: f32 = (self.field)(center);
        if value.abs() > radius || value.is_nan() {
            return;
        }
        let offsets: [IVec2; 4] = [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y];
        let corners: [IVec2; 4] = offsets.map(|offset: IVec2| low + offset * size);
        if size == 1 {
            return march(corners, corners.map(|node| (self.field)(self.point(node)) <= 0.0), value <= 0.0, links);
        }
        let level = |node: &IVec2| {
            let other: f32 = (self.field)(self.point(*node));
            (other <= 0.0) == (value <= 0.0) && (other - value).abs() < radius * 1e-3
        };
        if size > PLATEAU_CELLS || !corners.iter().all(level) {
            offsets.into_iter().for_each(|offset: IVec2| self.descend(low + offset * (size / 2), size / 2, links));
        }
    }

    /// The sharp corner that the step between two points cuts off, if there is one: where their
    /// tangents meet (Kobbelt et al. 2001).
    fn corner_between(&self, from: Vec2, to: Vec2) -> Option<Vec2> {
        let near: f32 = self.cell / 64.0;
        if (self.field)(from.midpoint(to)).abs() < near
            && (self.field)(from.midpoint(to) + (to - from).perp() / 4.0).abs() > near
        {
            return None;
        }
        let normal =
            |at: Vec2| Vec2::AXES.map(|axis: Vec2| (self.field)(at + axis * near) - (self.field)(at - axis * near));
        let [first, second] = [from, to].map(|at: Vec2| Vec2::from(normal(at)).normalize_or_zero());
        let turn: f32 = first.perp_dot(second);
        let corner: Vec2 = from + first.perp() * ((to - from).dot(second) / turn);
        (turn.abs() > 0.2 && corner.distance(from) < 6.0 * self.cell && (self.field)(corner).abs() < 2.0 * near)
            .then_some(corner)
    }

    /// A straight guess will mostly do. Where a volume has an edge, the field has a kink and needs bisection.
    fn locate(&self, (inner, outer): Crossing) -> Vec2 {
        let (mut inner, mut outer) = (self.point(inner), self.point(outer));
        let (depth, height) = (-(self.field)(inner), (self.field)(outer));
        let guess: Vec2 = inner.lerp(outer, depth / (depth + height));
        if (self.field)(guess).abs() < 1e-3 * depth.min(height) + 1e-4 * (depth + height)
            && depth.min(height) > 0.01 * self.cell
        {
            return guess;
        }
        for _ in 0..BISECTIONS {
            let middle: Vec2 = inner.midpoint(outer);
            *(if (self.field)(middle) <= 0.0 { &mut inner } else { &mut outer }) = middle;
        }
        inner.midpoint(outer)
    }
}

/// Links each side where an anticlockwise walk round a cell leaves the inside to one where it enters.
fn march(corners: [IVec2; 4], inside: [bool; 4], center_inside: bool, links: &mut Vec<(Crossing, Crossing)>) {
    let enters = |side: &usize| !inside[*side] && inside[(side + 1) % 4];
    for leaves in (0..4).filter(|&side| inside[side] && !inside[(side + 1) % 4]) {
        let order: [usize; 3] = if center_inside { [1, 2, 3] } else { [3, 2, 1] };
        if let Some(side) = order.into_iter().map(|step: usize| (leaves + step) % 4).find(enters) {
            links.push(((corners[leaves], corners[(leaves + 1) % 4]), (corners[(side + 1) % 4], corners[side])));
        }
    }
}

/// The indices of the points that keep a curve within `tolerance` (Douglas and Peucker 1973).
pub(super) fn simplify(points: &[Vec2], tolerance: f32) -> Vec<usize> {
    let mut kept: Vec<usize> = vec![0];
    let mut ends: Vec<usize> = vec![points.len() - 1];
    while let (Some(&start), Some(&end)) = (kept.last(), ends.last()) {
        let (from, chord) = (points[start], points[end] - points[start]);
        let gap = |index: usize| {
            let along: f32 = (points[index] - from).dot(chord) / chord.length_squared().max(f32::MIN_POSITIVE);
            points[index].distance(from + chord * along.clamp(0.0, 1.0))
        };
        match (start + 1..end).map(|index| (index, gap(index))).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((farthest, gap)) if gap > tolerance => ends.push(farthest),
            _ => kept.extend(ends.pop()),
        }
    }
    kept
}
