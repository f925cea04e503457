//! Paths from other paths. Each stays a true curve.

use bevy_math::{Affine3A, Vec3};

use super::curve::{Knot, Path};
use crate::base::{Limits, NodeError};
use crate::mesh::{Attribute, Attributes, Domain};

/// A knot at which the direction changes by less than the angle of this cosine, 1 degree, is not rounded.
const SMOOTH: f32 = 0.999_85;

impl Path {
    /// A curve through the same points, whose ends have no curvature.
    ///
    /// Its directions are those of the centripetal Catmull-Rom spline (Yuksel et al. 2011). That turns sharply at its
    /// points, so the handles are instead as long as they would be on a circle.
    #[doc(hidden)]
    pub fn smoothed(&self) -> Self {
        let (count, mut knots): (usize, Vec<Knot>) = (self.knots.len(), self.points().map(Knot::from).collect());
        if count < 3 {
            return self.clone();
        }
        let chord = |span: usize| self.knots[(span + 1) % count].point - self.knots[span % count].point;
        let ends = usize::from(!self.is_closed);
        for (index, knot) in knots.iter_mut().enumerate().take(count - ends).skip(ends) {
            let (arriving, leaving) = (chord(index + count - 1), chord(index));
            let [before, after] = [arriving, leaving].map(|own: Vec3| own.length().sqrt().max(1e-12));
            let velocity: Vec3 = (arriving / before * after + leaving / after * before) / (before + after);
            let direction: Vec3 = velocity.normalize_or_zero();
            // A long span beside a short one must not swing far out.
            let handle = |own: Vec3, ratio: f32| {
                direction * own.length() * (1.5 * ratio).min(1.0)
                    / (1.5 * (1.0 + direction.dot(own.normalize_or_zero()).max(0.0)))
            };
            (knot.before, knot.after) = (-handle(arriving, after / before), handle(leaving, before / after));
        }
        if !self.is_closed {
            knots[0].after = (chord(0) + knots[1].before) / 2.0;
            knots[count - 1].before = (knots[count - 2].after - chord(count - 2)) / 2.0;
        }
        Self::new(knots, self.is_closed, &self.attributes)
    }

    /// With the middle of each span lowered by `depth`. A straight span becomes a parabola.
    #[doc(hidden)]
    pub fn sagging(self, depth: f32) -> Self {
        if depth == 0.0 {
            return self;
        }
        let (mut knots, pull): (Vec<Knot>, Vec3) = (self.knots.to_vec(), Vec3::NEG_Y * depth / 0.75);
        for span in 0..self.span_count() {
            let next: usize = (span + 1) % knots.len();
            let is_straight: bool = knots[span].after == Vec3::ZERO && knots[next].before == Vec3::ZERO;
            let third: Vec3 = if is_straight { (knots[next].point - knots[span].point) / 3.0 } else { Vec3::ZERO };
            knots[span].after += pull + third;
            knots[next].before += pull - third;
        }
        Self::new(knots, self.is_closed, &self.attributes)
    }

    #[doc(hidden)]
    pub fn reversed(&self) -> Self {
        // A closed path keeps its start.
        let count: usize = self.knots.len();
        let source = |index: usize| (2 * count - index - usize::from(!self.is_closed)) % count;
        let turned = |Knot { point, before, after }: Knot| Knot { point, before: after, after: before };
        let attributes: Attributes =
            self.attributes.map(|own| own.picked(Domain::Point, count, |index| Some(source(index))));
        Self::new(
            (0..count).map(|index: usize| turned(self.knots[source(index)])).collect(),
            self.is_closed,
            &attributes,
        )
    }

    /// The same closed curve, from another of its knots. From knot 0, any path stays as it is.
    #[doc(hidden)]
    pub fn starting_at(&self, knot: usize) -> Self {
        let (count, first): (usize, f64) = (self.knots.len(), self.distances[knot]);
        let source = |index: usize| (index + knot) % count;
        let next_lap = self.distances[1..=knot].iter().map(|own: &f64| own + self.exact_length());
        Self {
            knots: (0..count).map(|index: usize| self.knots[source(index)]).collect(),
            distances: self.distances[knot..].iter().copied().chain(next_lap).map(|own: f64| own - first).collect(),
            is_closed: self.is_closed,
            attributes: self.attributes.map(|own| own.picked(Domain::Point, count, |index| Some(source(index)))),
        }
    }

    #[doc(hidden)]
    pub fn transformed(&self, map: &Affine3A) -> Self {
        let moved = |&Knot { point, before, after }: &Knot| Knot {
            point: map.transform_point3(point),
            before: map.transform_vector3(before),
            after: map.transform_vector3(after),
        };
        Self::new(self.knots.iter().map(moved).collect(), self.is_closed, &self.attributes)
    }

    /// The open part between two shares of the length.
    #[doc(hidden)]
    pub fn part(&self, from: f32, to: f32) -> Self {
        self.section(f64::from(from) * self.exact_length(), f64::from(to) * self.exact_length())
    }

    /// The open part between two distances. On a closed path, it may run on past the start.
    #[doc(hidden)]
    pub fn section(&self, from: f64, to: f64) -> Self {
        let (first, mut last) = (self.locate(from), self.locate(to));
        if self.is_closed && to > from && (last <= first || to - from >= self.exact_length()) {
            last += self.span_count() as f64;
        }
        let knots = (first as usize + 1..).map(|knot: usize| knot as f64).take_while(|&knot| knot < last);
        self.through(&Vec::from_iter([first].into_iter().chain(knots).chain((last > first).then_some(last))), false)
    }

    /// An open path with a straight line of these lengths added at its start and at its end.
    #[doc(hidden)]
    pub fn extended(self, [before, after]: [f32; 2]) -> Self {
        if self.is_closed || self.span_count() == 0 || before.max(after) == 0.0 {
            return self;
        }
        let (mut knots, last): (Vec<Knot>, usize) = (self.knots.to_vec(), self.knots.len() - 1);
        (knots[0].before, knots[last].after) = (Vec3::ZERO, Vec3::ZERO);
        knots.push((knots[last].point + self.directions_at(last)[0] * after).into());
        knots.insert(0, (knots[0].point - self.directions_at(0)[1] * before).into());
        let source = |knot: usize| Some(knot.saturating_sub(1).min(last));
        Self::new(knots, false, &self.attributes.map(|own: &Attribute| own.picked(Domain::Point, last + 3, source)))
    }

    /// The same curve, with more knots wherever two are further apart than `spacing`.
    #[doc(hidden)]
    pub fn divided(&self, spacing: f32, limits: &Limits) -> Result<Self, NodeError> {
        limits.check_mesh((self.exact_length() / f64::from(spacing)) as u64, 0)?;
        let mut parameters: Vec<f64> = Vec::new();
        for (span, ends) in self.distances.windows(2).enumerate() {
            let pieces: f64 = ((ends[1] - ends[0]) / f64::from(spacing) - 1e-4).ceil();
            let inner = (1..pieces as usize)
                .map(|piece: usize| self.locate(ends[0] + (ends[1] - ends[0]) * piece as f64 / pieces));
            parameters.extend([span as f64].into_iter().chain(inner));
        }
        parameters.push(self.span_count() as f64);
        Ok(self.through(&parameters, self.is_closed))
    }

    /// The curve between rising parameters, which leave out no knot. If it `is_closed`, the last is the first again.
    fn through(&self, parameters: &[f64], is_closed: bool) -> Self {
        let point = |&parameter: &f64| self.span(self.split(parameter).0).position(self.split(parameter).1).as_vec3();
        let mut knots: Vec<Knot> = parameters.iter().map(point).map(Knot::from).collect();
        for (index, pair) in parameters.windows(2).enumerate() {
            let (span, from) = self.split(pair[0]);
            let (span, width) = (self.span(span), pair[1] - pair[0]);
            if !span.is_straight {
                knots[index].after = (span.velocity(from) * width / 3.0).as_vec3();
                knots[index + 1].before = (span.velocity(from + width) * width / -3.0).as_vec3();
            }
        }
        let distances: Vec<f64> = parameters.iter().map(|&own: &f64| self.distance_at(own)).collect();
        Self::new(knots, is_closed, &self.stored_at(&distances))
    }

    /// Straight lines between the places at some distances.
    #[doc(hidden)]
    pub fn resampled(&self, distances: &[f64]) -> Self {
        let knots = distances.iter().map(|&distance: &f64| self.station_at(distance).position.into());
        Self::new(knots.collect(), self.is_closed, &self.stored_at(distances))
    }

    /// The directions in which the path comes to a knot and leaves it.
    #[doc(hidden)]
    pub fn directions_at(&self, knot: usize) -> [Vec3; 2] {
        let (count, leaving) = (self.span_count(), self.span(knot).tangent(0.0));
        let arriving: Vec3 =
            if knot == 0 && !self.is_closed { leaving } else { self.span(knot + self.knots.len() - 1).tangent(1.0) };
        [arriving, if knot < count { leaving } else { arriving }]
    }

    /// Each corner replaced by an arc. Where there is no room for the radius, it is less.
    #[doc(hidden)]
    pub fn rounded(&self, radius: f32) -> Self {
        let cosine = |knot: usize| self.directions_at(knot)[0].dot(self.directions_at(knot)[1]);
        let corners: Vec<usize> = (0..self.span_count()).filter(|&knot| cosine(knot) < SMOOTH).collect();
        if corners.is_empty() || radius == 0.0 {
            return self.clone();
        }
        // Each stop is a distance, and how much is to be cut from each side of it.
        let wanted = |knot: usize| f64::from(radius * ((1.0 - cosine(knot)) / (1.0 + cosine(knot)).max(1e-9)).sqrt());
        let mut stops: Vec<(f64, f64)> =
            corners.iter().map(|&knot: &usize| (self.distances[knot], wanted(knot))).collect();
        if self.is_closed {
            stops.push((stops[0].0 + self.exact_length(), stops[0].1));
        } else {
            stops = [&[(0.0, 0.0)], &stops[..], &[(self.exact_length(), 0.0)]].concat();
        }
        let room: Vec<f64> =
            stops.windows(2).map(|leg| ((leg[1].0 - leg[0].0) / (leg[0].1 + leg[1].1)).min(1.0)).collect();
        let cut = |stop: usize| stops[stop].1 * room[stop % room.len()].min(room[(stop + room.len() - 1) % room.len()]);

        let (mut knots, mut runs): (Vec<Knot>, Vec<Self>) = (Vec::new(), Vec::new());
        for leg in 0..room.len() {
            let (from, to) = (stops[leg].0 + cut(leg), stops[leg + 1].0 - cut(leg + 1));
            runs.push(self.section(from, if to - from > 1e-9 * to { to } else { from }));
            knots.extend(runs[leg].knots.iter());
        }
        let mut end: usize = 0;
        for leg in 0..room.len() - usize::from(!self.is_closed) {
            end += runs[leg].knots.len();
            let (last, next) = (end - 1, end % knots.len());
            let [arriving, leaving] =
                [-0.999, 0.999].map(|side: f64| self.station_at(stops[leg + 1].0 + side * cut(leg + 1)).after);
            // This length of handle makes a cubic pass through the middle of the arc.
            let half: f32 = ((1.0 + arriving.dot(leaving)) / 2.0).max(0.0).sqrt();
            let handle: f32 = knots[last].point.distance(knots[next].point) / (1.5 * (1.0 + half));
            (knots[last].after, knots[next].before) = (arriving * handle, -leaving * handle);
        }
        let attributes: Vec<(&Attributes, usize)> =
            runs.iter().map(|run: &Self| (&run.attributes, run.knots.len())).collect();
        Self::new(knots, self.is_closed, &Attributes::of_joined_points(&attributes))
    }

    /// Gives every point the value of one element of some attributes, unless the path has its own of that name.
    /// `copy` is always given.
    pub(crate) fn inherit(&mut self, attributes: &Attributes, element: usize) {
        for (name, values) in attributes.iter() {
            if name == "copy" || self.attributes.get(name).is_none() {
                let own: Attribute = values.picked(Domain::Point, self.knots.len(), |_| Some(element));
                self.attributes.set(name, own);
            }
        }
    }
}
