//! The distance to a polygon that is projected from a view.

use std::ops::Range;

use bevy_math::{Mat3, Vec2, Vec3, Vec3A};
use kiln_core::base::{NodeError, math};

use super::View;
use crate::select::Solid;

/// A prism or a cone over a polygon.
///
/// Both are measured on a *screen*: the picture's plane for a prism, and for a cone the unit sphere
/// around the eye, where the nearest side is the one at the smallest angle.
pub(super) struct Outline {
    /// The eye of a cone, or the target of a prism.
    origin: Vec3,
    /// Turns an offset from the origin into right, up and away.
    to_view: Mat3,
    /// The distance from a cone's eye to the picture; `None` for a prism.
    depth: Option<f32>,
    /// The corners in the picture, with the first repeated at the end.
    picture: Vec<Vec2>,
    /// The same corners on the screen.
    screen: Vec<Vec3>,
    sides: Run,
}

/// Consecutive sides, with bounds that let a search skip them.
struct Run {
    sides: Range<usize>,
    /// Their first corner on the screen, the step to their last, and that over its squared length.
    chord: [Vec3A; 3],
    /// How far they stray from that chord.
    width: f32,
    /// Their least and greatest coordinates in the picture.
    frame: (Vec2, Vec2),
    halves: Option<Box<[Self; 2]>>,
}

impl Run {
    fn new(sides: Range<usize>, picture: &[Vec2], screen: &[Vec3]) -> Self {
        let (corners, middle) = (sides.start..sides.end + 1, sides.start.midpoint(sides.end));
        let (from, to) = (screen[sides.start], screen[sides.end]);
        // On a sphere, a side bulges out between its corners.
        let bulge = |side: &[Vec3]| if side[0].z == 0.0 { 0.0 } else { side[0].distance_squared(side[1]) / 4.0 };
        let width: f32 =
            screen[corners.clone()].iter().map(|&at| math::distance_to_segment(at, from, to)).fold(0.0, f32::max)
                + screen[corners.clone()].windows(2).map(bulge).fold(0.0, f32::max);
        let chord = [from, to - from, (to - from) / from.distance_squared(to).max(1e-30)].map(Vec3A::from);
        let frame =
            picture[corners].iter().fold((Vec2::MAX, Vec2::MIN), |(low, high), &at| (low.min(at), high.max(at)));
        let halves = || Box::new([sides.start..middle, middle..sides.end].map(|half| Self::new(half, picture, screen)));
        Self { chord, width, frame, halves: (sides.len() > 1).then(halves), sides }
    }

    /// No point of the run is nearer than this. For one side of a prism, it is the distance itself.
    #[inline]
    fn least_gap(&self, at: Vec3A) -> f32 {
        let [from, step, scaled] = self.chord;
        (at - from - step * (at - from).dot(scaled).clamp(0.0, 1.0)).length() - self.width
    }
}

impl Outline {
    pub fn new(corners: &[Vec2], view: &View) -> Result<Self, NodeError> {
        let [right, up, away] = view.axes()?;
        let depth: Option<f32> = view.perspective.then(|| view.eye.distance(view.target));
        let picture: Vec<Vec2> = corners.iter().chain(&corners[..1]).copied().collect();
        let screen: Vec<Vec3> = picture
            .iter()
            .map(|at| depth.map_or(at.extend(0.0), |depth| at.extend(depth).normalize_or_zero()))
            .collect();
        Ok(Self {
            origin: if view.perspective { view.eye } else { view.target },
            to_view: Mat3::from_cols(right, up, away).transpose(),
            sides: Run::new(0..corners.len(), &picture, &screen),
            depth,
            picture,
            screen,
        })
    }

    /// Whether a ray to the right of `at` crosses an odd number of the run's sides.
    fn crosses_oddly(&self, run: &Run, at: Vec2) -> bool {
        let (low, high) = run.frame;
        let crosses = |side: &usize| {
            let (from, to) = (self.picture[*side], self.picture[side + 1]);
            (from.y > at.y) != (to.y > at.y) && ((to - from).perp_dot(at - from) > 0.0) == (to.y > from.y)
        };
        match &run.halves {
            _ if at.y < low.y || at.y >= high.y || at.x > high.x => false,
            Some(halves) => self.crosses_oddly(&halves[0], at) != self.crosses_oddly(&halves[1], at),
            None => run.sides.clone().filter(crosses).count() % 2 == 1,
        }
    }

    /// The distance on the screen from `at` to the run, which is at least `least`, or `best` if that is less.
    fn gap(&self, run: &Run, at: Vec3A, least: f32, best: f32) -> f32 {
        match run.halves.as_deref() {
            Some([a, b]) => {
                let (a, b) = ((a, a.least_gap(at)), (b, b.least_gap(at)));
                let visit = |(half, least): (&Run, f32), best: f32| {
                    if least < best { self.gap(half, at, least, best) } else { best }
                };
                if a.1 < b.1 { visit(b, visit(a, best)) } else { visit(a, visit(b, best)) }
            }
            None if self.depth.is_none() => least,
            None => best.min(Self::gap_to_arc(at.into(), self.screen[run.sides.start], self.screen[run.sides.end])),
        }
    }

    fn gap_to_arc(at: Vec3, from: Vec3, to: Vec3) -> f32 {
        let normal: Vec3 = from.cross(to - from).normalize_or_zero();
        if normal.cross(from).dot(at - from) > 0.0 && normal.cross(to).dot(at - to) < 0.0 {
            return at.distance((at - normal * normal.dot(at - from)).normalize_or_zero());
        }
        at.distance(from).min(at.distance(to))
    }
}

impl Solid for Outline {
    fn distance(&self, point: Vec3) -> f32 {
        self.distance_up_to(point, f32::INFINITY)
    }

    fn distance_up_to(&self, point: Vec3, limit: f32) -> f32 {
        let seen: Vec3 = self.to_view * (point - self.origin);
        let (gap, in_picture): (f32, Option<Vec2>) = match self.depth {
            // Most points are far from most outlines.
            None if (self.sides.frame.0 - seen.truncate()).max(seen.truncate() - self.sides.frame.1).max_element()
                > limit =>
            {
                return limit;
            }
            None => (self.gap(&self.sides, seen.with_z(0.0).into(), 0.0, limit), Some(seen.truncate())),
            Some(depth) => {
                // Past a right angle, whose chord is the root of 2, the eye is the nearest point.
                let chord: f32 = self.gap(&self.sides, seen.normalize_or_zero().into(), 0.0, std::f32::consts::SQRT_2);
                let sine: f32 = chord * (1.0 - chord * chord / 4.0).sqrt();
                ((seen.length() * sine).min(limit), (seen.z > 0.0).then(|| seen.truncate() * (depth / seen.z)))
            }
        };
        if in_picture.is_some_and(|at: Vec2| self.crosses_oddly(&self.sides, at)) { -gap } else { gap }
    }
}
