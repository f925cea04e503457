//! Sampling a path, which is where it stops being a true curve.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use bevy_math::Vec3;

use super::curve::{Path, Span};
use crate::base::{Limits, NodeError, math};
use crate::mesh::{Attribute, Attributes, Domain};

/// The pieces in which a curved span is surveyed.
const SURVEY: usize = 12;

/// A span that stands alone is sampled as if it turned this many times as far, up to a right angle.
const LONE_FACTOR: f32 = 2.4;

/// A knot ends a curve if the path turns there by more than this share of the curve's own turn.
const ENDING_SHARE: f32 = 0.4;

/// How finely a path is sampled.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// The segments in one whole turn.
    pub segments: u32,
    /// The longest that a segment may be.
    pub longest: f32,
}

impl Tolerance {
    pub fn turning(segments: u32) -> Self {
        Self { segments, longest: f32::INFINITY }
    }
}

/// One sample of a path.
#[derive(Clone, Copy, Debug, Default)]
pub struct Station {
    pub position: Vec3,
    /// The unit directions in which the path comes and goes, which differ at a corner.
    pub before: Vec3,
    pub after: Vec3,
    pub distance: f64,
}

impl Station {
    /// The direction half way between the two.
    pub fn forward(&self) -> Vec3 {
        (self.before + self.after).normalize_or(self.after)
    }
}

impl Path {
    /// Samples that include every knot. A closed path's first is not repeated, and a path of no length has none.
    #[doc(hidden)]
    pub fn stations(&self, tolerance: Tolerance, limits: &Limits) -> Result<Vec<Station>, NodeError> {
        let mut stations: Vec<Station> = Vec::new();
        limits.check_mesh((self.length() / tolerance.longest) as u64, 0)?;
        for (index, ends) in self.distances.windows(2).enumerate() {
            let (span, length, first) = (self.span(index), ends[1] - ends[0], stations.len() + 1);
            stations.push(self.knot_station(index));
            let (effort, turn) = survey(&span, length);
            // A gentle curve needs more than its turn alone says, or a long one would stray far from its chord.
            let gentle: f32 = (turn * FRAC_PI_4).sqrt();
            let alone: f32 = if self.stands_alone(index, turn) { (LONE_FACTOR * turn).min(FRAC_PI_2) } else { 0.0 };
            let by_turn: f32 = tolerance.segments as f32 / TAU * turn.max(gentle).max(alone);
            let pieces: usize = (by_turn.max(length as f32 / tolerance.longest) * 0.9995).ceil().max(1.0) as usize;
            limits.check_mesh((stations.len() as u64).saturating_add(pieces as u64), 0)?;

            let (mut before, mut covered): (f64, f64) = (0.0, 0.0);
            for t in (1..pieces).map(|piece: usize| invert(&effort, piece as f64 / pieces as f64)) {
                (covered, before) = (covered + span.short_length(before, t), t);
                let tangent: Vec3 = span.tangent(t);
                stations.push(Station {
                    position: span.position(t).as_vec3(),
                    before: tangent,
                    after: tangent,
                    distance: covered,
                });
            }
            let scale: f64 = length / (covered + span.short_length(before, 1.0));
            stations[first..].iter_mut().for_each(|own: &mut Station| own.distance = ends[0] + own.distance * scale);
        }
        stations.extend((!self.is_closed && !stations.is_empty()).then(|| self.knot_station(self.span_count())));
        Ok(stations)
    }

    /// Whether a span that turns by so many radians is a whole curve between two corners or ends, as a hanging wire is.
    /// No neighbour then helps to show its shape, so it needs more samples.
    fn stands_alone(&self, span: usize, turn: f32) -> bool {
        let stops_at = |knot: usize| {
            let ([before, after], is_end) = (self.directions_at(knot), knot == 0 || knot == self.span_count());
            (is_end && !self.is_closed) || math::angle_between(before, after) > ENDING_SHARE * turn
        };
        turn > 0.0 && stops_at(span) && stops_at((span + 1) % self.knots.len())
    }

    /// The positions of the [`stations`](Self::stations).
    #[doc(hidden)]
    pub fn flattened(&self, tolerance: Tolerance, limits: &Limits) -> Result<Vec<Vec3>, NodeError> {
        Ok(self.stations(tolerance, limits)?.into_iter().map(|own: Station| own.position).collect())
    }

    pub(super) fn knot_station(&self, knot: usize) -> Station {
        let [before, after] = self.directions_at(knot);
        Station { position: self.knots[knot].point, before, after, distance: self.distances[knot] }
    }

    /// The station at a distance. One that is at a knot but for rounding is that knot's.
    #[doc(hidden)]
    pub fn station_at(&self, distance: f64) -> Station {
        let parameter: f64 = self.locate(distance);
        if (parameter - parameter.round()).abs() < 1e-7 {
            return Station { distance, ..self.knot_station(parameter.round() as usize % self.knots.len()) };
        }
        let (span, t) = (self.span(parameter as usize), parameter.fract());
        Station { position: span.position(t).as_vec3(), before: span.tangent(t), after: span.tangent(t), distance }
    }

    /// The stored attributes at some stations, and `along`, `length` and `tangent`.
    #[doc(hidden)]
    pub fn attributes_at(&self, stations: &[Station]) -> Attributes {
        let mut attributes: Attributes = self.stored_at(&Vec::from_iter(stations.iter().map(|own| own.distance)));
        let along = |own: &Station| (own.distance / self.exact_length().max(f64::MIN_POSITIVE)) as f32;
        attributes.set("along", Attribute::new(Domain::Point, Vec::from_iter(stations.iter().map(along))));
        attributes.set("length", Attribute::new(Domain::Point, vec![self.length(); stations.len()]));
        attributes.set("tangent", Attribute::new(Domain::Point, Vec::from_iter(stations.iter().map(Station::forward))));
        attributes
    }
}

/// How much of a span's need for samples has come by each surveyed `t`, and the radians that it turns in all.
///
/// That need is half by length and half by turn.
fn survey(span: &Span, length: f64) -> ([f64; SURVEY + 1], f32) {
    let t = |step: usize| step as f64 / SURVEY as f64;
    if span.is_straight {
        return (std::array::from_fn(t), 0.0);
    }
    let tangents: [Vec3; SURVEY + 1] = std::array::from_fn(|step: usize| span.tangent(t(step)));
    let turns: [f32; SURVEY] =
        std::array::from_fn(|step: usize| math::angle_between(tangents[step], tangents[step + 1]));
    let (turn, mut effort): (f32, [f64; SURVEY + 1]) = (turns.iter().sum(), [0.0; SURVEY + 1]);
    for step in 0..SURVEY {
        effort[step + 1] =
            effort[step] + span.short_length(t(step), t(step + 1)) / length + f64::from(turns[step] / turn.max(0.01));
    }
    (effort.map(|own: f64| own / effort[SURVEY]), turn)
}

/// The `t` at which a rising table reaches a value.
fn invert(table: &[f64; SURVEY + 1], value: f64) -> f64 {
    let step: usize = table.partition_point(|&own: &f64| own <= value).clamp(1, SURVEY) - 1;
    (step as f64 + (value - table[step]) / (table[step + 1] - table[step]).max(1e-12)) / SURVEY as f64
}
