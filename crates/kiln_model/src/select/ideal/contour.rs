//! The curves where a signed distance in the plane is zero.

use bevy_math::{IVec2, Vec2};
use bevy_platform::collections::{HashMap, HashSet};

/// How often a cell's side is halved to find where the curve crosses it.
const BISECTIONS: u32 = 10;

/// A square of up to this many cells is given up if the field is level across it. That happens
/// where a volume lies flush with a face, and would otherwise have every cell searched.
const PLATEAU_CELLS: i32 = 16;

/// The side of the square of nodes whose values are remembered.
pub(super) const RECENT: usize = 16;

/// A search over a square of `cells` by `cells`, which is a power of two.
pub(super) struct Search<'a> {
    /// The distance at a point. It need not be exact beyond a limit.
    pub field: &'a dyn Fn(Vec2, f32) -> f32,
    /// Whether a disc, given by its centre and radius, is worth searching.
    pub wanted: &'a mut dyn FnMut(Vec2, f32) -> bool,
    pub origin: Vec2,
    pub cell: f32,
    pub cells: i32,
    /// The field at the nodes that were last visited, each in the slot of its coordinates' low bits.
    pub recent: [(IVec2, f32); RECENT * RECENT],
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

    /// The field at a point near the curve.
    fn near(&self, point: Vec2) -> f32 {
        (self.field)(point, 2.0 * self.cell)
    }

    /// The field at a node, which neighbouring cells share.
    fn at(&mut self, node: IVec2) -> f32 {
        let slot: usize = node.x as usize % RECENT * RECENT + node.y as usize % RECENT;
        if self.recent[slot].0 != node {
            // A node is the middle of one square, whose side is twice its lowest bit.
            let side: i32 = 2 << (node.x | node.y | self.cells).trailing_zeros();
            self.recent[slot] =
                (node, (self.field)(self.point(node), side.max(PLATEAU_CELLS) as f32 * self.cell * 0.75));
        }
        self.recent[slot].1
    }

    fn descend(&mut self, low: IVec2, size: i32, links: &mut Vec<(Crossing, Crossing)>) {
        let (center, radius) = (self.point(low).midpoint(self.point(low + size)), size as f32 * self.cell * 0.71);
        if !(self.wanted)(center, radius) {
            return;
        }
        let offsets: [IVec2; 4] = [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y];
        let corners: [IVec2; 4] = offsets.map(|offset: IVec2| low + offset * size);
        if size == 1 {
            let [a, b, c, d] = corners;
            let inside: [bool; 4] = [self.at(a) <= 0.0, self.at(b) <= 0.0, self.at(c) <= 0.0, self.at(d) <= 0.0];
            let is_saddle: bool = inside[0] == inside[2] && inside[1] == inside[3] && inside[0] != inside[1];
            return march(corners, inside, is_saddle && self.near(center) <= 0.0, links);
        }
        let value: f32 = self.at(low + size / 2);
        if value.abs() > radius || value.is_nan() {
            return;
        }
        let level = |node: &IVec2| {
            let other: f32 = self.at(*node);
            (other <= 0.0) == (value <= 0.0) && (other - value).abs() < radius * 1e-3
        };
        if size > PLATEAU_CELLS || !corners.iter().all(level) {
            offsets.into_iter().for_each(|offset: IVec2| self.descend(low + offset * (size / 2), size / 2, links));
        }
    }

    /// The sharp corner that the step between two points cuts off, if there is one: where their
    /// tangents meet (Kobbelt et al. 2001).
    fn corner_between(&self, from: Vec2, to: Vec2) -> Option<Vec2> {
        let close: f32 = self.cell / 64.0;
        if self.near(from.midpoint(to)).abs() < close
            && self.near(from.midpoint(to) + (to - from).perp() / 4.0).abs() > close
        {
            return None;
        }
        let normal =
            |at: Vec2| Vec2::AXES.map(|axis: Vec2| self.near(at + axis * close) - self.near(at - axis * close));
        let [first, second] = [from, to].map(|at: Vec2| Vec2::from(normal(at)).normalize_or_zero());
        let turn: f32 = first.perp_dot(second);
        let corner: Vec2 = from + first.perp() * ((to - from).dot(second) / turn);
        (turn.abs() > 0.2 && corner.distance(from) < 6.0 * self.cell && self.near(corner).abs() < 2.0 * close)
            .then_some(corner)
    }

    /// A straight guess will mostly do. Where a volume has an edge, the field has a kink and needs bisection.
    fn locate(&mut self, (inner, outer): Crossing) -> Vec2 {
        let (depth, height) = (-self.at(inner), self.at(outer));
        let (mut inner, mut outer) = (self.point(inner), self.point(outer));
        let guess: Vec2 = inner.lerp(outer, depth / (depth + height));
        if self.near(guess).abs() < 4e-3 * (depth + height) && depth.min(height) > 0.01 * self.cell {
            return guess;
        }
        for _ in 0..BISECTIONS {
            let middle: Vec2 = inner.midpoint(outer);
            *(if self.near(middle) <= 0.0 { &mut inner } else { &mut outer }) = middle;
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
