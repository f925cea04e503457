//! The path itself: cubic Bézier spans, and their lengths.

use std::sync::Arc;

use bevy_curve::{Curve, Interval};
use bevy_math::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use crate::base::shared;
use crate::mesh::{Attribute, AttributeValue, Attributes, Domain};

/// The nodes and weights of five-point Gauss-Legendre quadrature, from 0 to 1.
const GAUSS: [(f64, f64); 5] = [
    (0.046_910_077_030_668, 0.118_463_442_528_094_5),
    (0.230_765_344_947_158_5, 0.239_314_335_249_683_2),
    (0.5, 0.284_444_444_444_444_4),
    (0.769_234_655_052_841_5, 0.239_314_335_249_683_2),
    (0.953_089_922_969_332, 0.118_463_442_528_094_5),
];

/// A point that a path runs through. A span whose two handles are zero is straight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Knot {
    pub point: Vec3,
    /// From the point to the handles of the spans before and after it.
    pub before: Vec3,
    pub after: Vec3,
}

impl From<Vec3> for Knot {
    fn from(point: Vec3) -> Self {
        Self { point, ..Self::default() }
    }
}

/// A curve in space, open or closed, with attributes at its points. Cloning is cheap.
///
/// It is a Bevy [`Curve`] of the distance from its start.
///
/// ```
/// # use bevy::math::Vec3;
/// # use bevy_kiln::path::Path;
/// let path = Path::polyline(&[Vec3::ZERO, Vec3::new(4.0, 0.0, 0.0), Vec3::new(4.0, 0.0, 3.0)], false);
/// assert_eq!((path.length(), path.at(5.0).position), (7.0, Vec3::new(4.0, 0.0, 1.0)));
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Path {
    /// There is one at least.
    #[serde(with = "shared")]
    #[doc(hidden)]
    pub knots: Arc<[Knot]>,
    /// The distance at which each span starts, and then the length.
    #[serde(with = "shared")]
    #[doc(hidden)]
    pub distances: Arc<[f64]>,
    pub is_closed: bool,
    pub attributes: Attributes,
}

/// A place on a [`Path`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathPoint {
    /// Where it is.
    pub position: Vec3,
    /// The unit direction in which the path goes on. It is X on a path of no length.
    pub tangent: Vec3,
}

/// The part of a path between two knots, as a function of `t` from 0 to 1.
#[derive(Clone, Copy)]
pub struct Span {
    start: DVec3,
    /// The steps from each control point to the next.
    steps: [DVec3; 3],
    pub is_straight: bool,
}

impl Span {
    fn new(from: &Knot, to: &Knot) -> Self {
        let (start, after, before) = (from.point.as_dvec3(), from.after.as_dvec3(), to.before.as_dvec3());
        let (chord, is_straight) = (to.point.as_dvec3() - start, after == DVec3::ZERO && before == DVec3::ZERO);
        Self {
            start,
            steps: if is_straight { [chord / 3.0; 3] } else { [after, chord + before - after, -before] },
            is_straight,
        }
    }

    pub fn position(&self, t: f64) -> DVec3 {
        let ([a, b, c], s) = (self.steps, 1.0 - t);
        self.start + a * (1.0 - s * s * s) + b * (t * t * (3.0 - 2.0 * t)) + c * (t * t * t)
    }

    pub fn velocity(&self, t: f64) -> DVec3 {
        let ([a, b, c], s) = (self.steps, 1.0 - t);
        3.0 * (a * (s * s) + b * (2.0 * s * t) + c * (t * t))
    }

    /// The unit direction. Where the speed is zero, it is that of right beside.
    pub fn tangent(&self, t: f64) -> Vec3 {
        let beside = || self.velocity(t + if t < 0.5 { 1e-4 } else { -1e-4 }).normalize_or(DVec3::X);
        self.velocity(t).try_normalize().unwrap_or_else(beside).as_vec3()
    }

    /// The length of a piece that is too short to turn much.
    pub fn short_length(&self, from: f64, to: f64) -> f64 {
        GAUSS.iter().map(|&(at, weight)| weight * self.velocity(from + (to - from) * at).length()).sum::<f64>()
            * (to - from)
    }

    /// The length from the start up to `t`.
    pub fn length(&self, t: f64) -> f64 {
        if self.is_straight {
            return 3.0 * self.steps[0].length() * t;
        }
        (0..6).map(|sixth: u8| self.short_length(t * f64::from(sixth) / 6.0, t * f64::from(sixth + 1) / 6.0)).sum()
    }

    /// The `t` at which the length is `wanted`, of `whole`: by Newton's method, held within a bracket.
    fn reach(&self, wanted: f64, whole: f64) -> f64 {
        let (mut t, mut low, mut high) = ((wanted / whole).clamp(0.0, 1.0), 0.0, 1.0);
        for _ in 0..if self.is_straight { 0 } else { 40 } {
            let excess: f64 = self.length(t) - wanted;
            if excess.abs() <= 1e-9 * whole {
                break;
            }
            (low, high) = if excess > 0.0 { (low, t) } else { (t, high) };
            t = Some(t - excess / self.velocity(t).length())
                .filter(|next| (low..high).contains(next))
                .unwrap_or(low.midpoint(high));
        }
        t
    }
}

impl Path {
    /// Straight lines through some points. A point that repeats the one before counts once.
    pub fn polyline(points: &[Vec3], closed: bool) -> Self {
        Self::new(points.iter().copied().map(Knot::from).collect(), closed, &Attributes::default())
    }

    /// A smooth curve through some points, with no cusp or loop between two of them.
    pub fn smooth(points: &[Vec3], closed: bool) -> Self {
        Self::polyline(points, closed).smoothed()
    }

    /// `attributes` has a value for each knot. Spans of no length are dropped.
    #[doc(hidden)]
    pub fn new(given: Vec<Knot>, is_closed: bool, attributes: &Attributes) -> Self {
        // Points that only rounding tells apart have no direction between them.
        let is_empty = |from: &Knot, to: &Knot| {
            let slack: f32 = 2.0 * f32::EPSILON * from.point.abs().max_element() + 1e-18;
            [to.point - from.point, from.after, to.before].iter().all(|step| step.abs().max_element() <= slack)
        };
        let (mut knots, mut kept): (Vec<Knot>, Vec<usize>) = (Vec::with_capacity(given.len()), Vec::new());
        for (index, knot) in given.into_iter().enumerate() {
            match knots.last_mut().filter(|last| is_empty(last, &knot)) {
                Some(last) => last.after = knot.after,
                None => {
                    knots.push(knot);
                    kept.push(index);
                }
            }
        }
        if let ([first, .., last], true) = (&mut knots[..], is_closed)
            && is_empty(last, first)
        {
            first.before = last.before;
            knots.pop();
            kept.pop();
        }
        let attributes: Attributes = attributes.map(|own: &Attribute| match kept.last() {
            Some(&last) if last + 1 == kept.len() && own.len() == kept.len() && own.domain() == Domain::Point => {
                own.clone()
            }
            _ => own.picked(Domain::Point, kept.len().max(1), |knot| kept.get(knot).copied()),
        });
        knots.resize(knots.len().max(1), Knot::default());
        let is_closed: bool = is_closed && (knots.len() > 1 || !is_empty(&knots[0], &knots[0]));
        let spans =
            (0..knots.len() - usize::from(!is_closed)).map(|at| Span::new(&knots[at], &knots[(at + 1) % knots.len()]));
        let ends = spans.scan(0.0, |sum: &mut f64, span: Span| {
            *sum += span.length(1.0);
            Some(*sum)
        });
        Self { distances: std::iter::once(0.0).chain(ends).collect(), knots: knots.into(), is_closed, attributes }
    }

    /// The length from start to end.
    pub fn length(&self) -> f32 {
        self.exact_length() as f32
    }

    /// Whether it runs on from its last point to its first.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// The points that it runs through.
    pub fn points(&self) -> impl ExactSizeIterator<Item = Vec3> + Clone + '_ {
        self.knots.iter().map(|knot: &Knot| knot.point)
    }

    /// The place at a distance from the start. A closed path goes round again, and an open one stops at its ends.
    pub fn at(&self, distance: f32) -> PathPoint {
        let (span, t) = self.split(self.locate(distance.into()));
        PathPoint { position: self.span(span).position(t).as_vec3(), tangent: self.span(span).tangent(t) }
    }

    /// The attributes, which have a value at each of the [`points`](Self::points).
    pub fn attributes(&self) -> &Attributes {
        &self.attributes
    }

    /// Stores an attribute on [`Domain::Point`], with a value for each of the [`points`](Self::points).
    pub fn set_attribute(&mut self, name: &str, attribute: Attribute) {
        self.attributes.set(name, attribute);
    }

    /// An attribute at a distance from the start, if it is of type `T`.
    #[doc(hidden)]
    pub fn attribute_at<T: AttributeValue>(&self, name: &str, distance: f32) -> Option<T> {
        let values: &[T] = self.attributes.values(name).filter(|own: &&[T]| own.len() == self.knots.len())?;
        Some(crate::mesh::blend(values, self.knots_around(self.wrapped(distance.into())).into_iter()))
    }

    #[doc(hidden)]
    pub fn is_finite(&self) -> bool {
        self.length().is_finite()
            && self.knots.iter().all(|own| own.point.is_finite() && own.before.is_finite() && own.after.is_finite())
    }

    #[doc(hidden)]
    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.knots) + size_of_val(&*self.distances) + self.attributes.heap_bytes()
    }

    #[doc(hidden)]
    pub fn exact_length(&self) -> f64 {
        self.distances[self.span_count()]
    }

    /// From its first point to its last.
    #[doc(hidden)]
    pub fn chord(&self) -> Vec3 {
        self.knots[self.knots.len() - 1].point - self.knots[0].point
    }

    #[doc(hidden)]
    pub fn span_count(&self) -> usize {
        self.distances.len() - 1
    }

    /// The spans of a closed path count on past the last.
    #[doc(hidden)]
    pub fn span(&self, index: usize) -> Span {
        let knot = |index: usize| &self.knots[index % self.knots.len()];
        Span::new(knot(index), knot(index + 1))
    }

    fn wrapped(&self, distance: f64) -> f64 {
        let length: f64 = self.exact_length();
        (if self.is_closed { distance.rem_euclid(length) } else { distance }).max(0.0).min(length)
    }

    fn span_at(&self, distance: f64) -> usize {
        self.distances.partition_point(|&start: &f64| start <= distance).clamp(1, self.span_count().max(1)) - 1
    }

    /// The *parameter* at a distance: the number of its span, plus its `t` there.
    pub(super) fn locate(&self, distance: f64) -> f64 {
        let distance: f64 = self.wrapped(distance);
        let span: usize = self.span_at(distance);
        let Some(end) = self.distances.get(span + 1) else { return 0.0 };
        span as f64 + self.span(span).reach(distance - self.distances[span], end - self.distances[span])
    }

    /// The span and the `t` of a parameter. The end of an open path belongs to its last span.
    pub(super) fn split(&self, parameter: f64) -> (usize, f64) {
        let span: usize =
            if self.is_closed { parameter as usize } else { (parameter as usize).min(self.span_count().max(1) - 1) };
        (span, parameter - span as f64)
    }

    pub(super) fn distance_at(&self, parameter: f64) -> f64 {
        let (span, t) = self.split(parameter);
        self.distances[span % self.span_count().max(1)] + self.span(span).length(t)
    }

    /// The knots on each side of a distance, with their weights in the attributes there.
    pub(super) fn knots_around(&self, distance: f64) -> [(usize, f32); 2] {
        let span: usize = self.span_at(distance);
        let end: Option<&f64> = self.distances.get(span + 1);
        let weight = end
            .map_or(0.0, |end| ((distance - self.distances[span]) / (end - self.distances[span])).clamp(0.0, 1.0))
            as f32;
        [(span, 1.0 - weight), ((span + 1) % self.knots.len(), weight)]
    }

    /// The stored attributes at some distances.
    #[doc(hidden)]
    pub fn stored_at(&self, distances: &[f64]) -> Attributes {
        let terms = |index: usize| self.knots_around(distances[index]).into_iter();
        self.attributes.map(|own: &Attribute| own.blended(Domain::Point, distances.len(), terms))
    }
}

impl Curve<Vec3> for Path {
    fn domain(&self) -> Interval {
        Interval::new(0.0, self.length()).unwrap_or(Interval::UNIT)
    }

    fn sample_unchecked(&self, distance: f32) -> Vec3 {
        self.at(distance).position
    }
}
