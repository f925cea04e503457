//! Ear clipping (Meisters 1975), for polygons that touch themselves.
//!
//! Unlike a Delaunay triangulation, it keeps apart the corners that lie at one place. The triangles
//! therefore have every side of the polygon, and a closed mesh stays closed.

use bevy_math::DVec2;

/// Points closer than this share of the polygon's size count as touching.
const TOUCH: f64 = 1e-6;

/// The work allowed for each corner, which bounds the time that a hostile polygon takes.
const TESTS_PER_CORNER: usize = 8192;

/// The `n - 2` triangles of an anticlockwise polygon, some of which may have no area; `None` if it crosses itself.
pub(super) fn clip_ears(outline: &[DVec2]) -> Option<Vec<[usize; 3]>> {
    let mut ring = Ring::new(outline);
    (0..outline.len()).for_each(|corner: usize| ring.clip_degenerate(corner));
    let mut corner: usize = ring.links.iter().position(Option::is_some)?;
    let mut misses: usize = 0;
    while ring.remaining() > 2 {
        if misses > ring.remaining() || ring.tests > TESTS_PER_CORNER * outline.len() {
            return None;
        }
        let [before, after] = ring.links[corner]?;
        if ring.is_ear([before, corner, after]) {
            ring.clip(corner);
            ring.clip_degenerate(before);
            ring.clip_degenerate(after);
            // Skipping a corner keeps the triangles from all sharing one.
            (corner, misses) = (ring.links[ring.survivor]?[1], 0);
        } else {
            (corner, misses) = (after, misses + 1);
        }
    }
    Some(ring.triangles)
}

/// What is left of the polygon.
struct Ring<'a> {
    points: &'a [DVec2],
    /// The corner before and after each that is not yet clipped.
    links: Vec<Option<[usize; 2]>>,
    /// All corners from left to right.
    by_x: Vec<usize>,
    /// The corner after the one that was clipped last.
    survivor: usize,
    touch: f64,
    tests: usize,
    triangles: Vec<[usize; 3]>,
}

impl<'a> Ring<'a> {
    fn new(points: &'a [DVec2]) -> Self {
        let count: usize = points.len();
        let mut by_x: Vec<usize> = (0..count).collect();
        by_x.sort_by(|&a, &b| points[a].x.total_cmp(&points[b].x));
        Self {
            points,
            links: (0..count).map(|corner| Some([(corner + count - 1) % count, (corner + 1) % count])).collect(),
            by_x,
            survivor: 0,
            touch: TOUCH * points.iter().map(|point| point.distance(points[0])).fold(0.0, f64::max),
            tests: 0,
            triangles: Vec::with_capacity(count - 2),
        }
    }

    fn remaining(&self) -> usize {
        self.points.len() - self.triangles.len()
    }

    fn clip(&mut self, corner: usize) {
        let Some([before, after]) = self.links[corner].take() else { return };
        self.links[before].iter_mut().for_each(|links| links[1] = after);
        self.links[after].iter_mut().for_each(|links| links[0] = before);
        self.triangles.push([before, corner, after]);
        self.survivor = after;
    }

    /// Clips a corner if it repeats a neighbour or is the tip of a spike with no width, and so on from its neighbours.
    fn clip_degenerate(&mut self, first: usize) {
        let mut pending: Vec<usize> = vec![first];
        while let Some(corner) = pending.pop().filter(|_| self.remaining() > 2) {
            let Some(neighbours) = self.links[corner] else { continue };
            let [back, ahead] = neighbours.map(|other: usize| self.points[other] - self.points[corner]);
            let is_repeat: bool = back.length().min(ahead.length()) <= self.touch;
            let is_thin: bool = back.perp_dot(ahead).abs() <= self.touch * back.length().max(ahead.length());
            if is_repeat || (is_thin && back.dot(ahead) > 0.0) {
                self.clip(corner);
                pending.extend(neighbours);
            }
        }
    }

    /// Whether three consecutive corners turn left, and no other part of the polygon enters their triangle.
    fn is_ear(&mut self, ear: [usize; 3]) -> bool {
        let [a, b, c] = ear.map(|corner: usize| self.points[corner]);
        let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| (from, (to - from).normalize_or_zero()));
        let depths = |corner: usize| sides.map(|(from, along)| along.perp_dot(self.points[corner] - from));
        self.tests += 1;
        if depths(ear[1])[2] <= self.touch {
            return false;
        }
        let enters = |corner: usize, neighbours: [usize; 2]| {
            let own: [f64; 3] = depths(corner);
            let on: [bool; 3] = own.map(|depth: f64| depth <= self.touch);
            let heads_in = |other: usize| (0..3).all(|side: usize| !on[side] || depths(other)[side] > self.touch);
            // Where both sides are doubled, the triangle may as well lie outside the polygon.
            let doubles = || depths(neighbours[0])[1].abs().max(depths(neighbours[1])[0].abs()) <= self.touch;
            own.iter().all(|&depth| depth >= -self.touch)
                && (!(on[0] || on[1]) || neighbours.into_iter().any(heads_in) || (on[0] && on[1] && doubles()))
        };
        let left_of = |x: f64| self.by_x.partition_point(|&corner| self.points[corner].x < x);
        let near: &[usize] =
            &self.by_x[left_of(a.min(b).min(c).x - self.touch)..left_of(a.max(b).max(c).x + self.touch)];
        let blocks =
            |&corner: &usize| !ear.contains(&corner) && self.links[corner].is_some_and(|own| enters(corner, own));
        let blocker: Option<usize> = near.iter().position(blocks);
        self.tests += blocker.unwrap_or(near.len());
        blocker.is_none()
    }
}
