//! Which points of a loft's sections belong together.

use bevy_math::Vec3;
use kiln_core::base::{Limits, NodeError};
use kiln_core::mesh::area_vector;
use kiln_core::path::Path;

/// The points by which two sections are compared.
const SAMPLES: usize = 24;

/// Sections that run one way, and a common *share* from 0 to 1 along all of them.
///
/// If they have equally many corners, those lie at the same shares. Between corners, a share goes by length.
pub(super) struct Matching {
    pub sections: Vec<Path>,
    /// The distances at which each section has the shares below.
    stops: Vec<Vec<f64>>,
    shares: Vec<f64>,
}

impl Matching {
    /// Refuses more sections than can be compared.
    pub fn check_count(sections: usize, limits: &Limits) -> Result<(), NodeError> {
        limits.check_mesh(sections as u64 * SAMPLES.pow(2) as u64, 0)
    }

    pub fn new(given: &[Path]) -> Self {
        let given: Vec<Path> = running_one_way(given);
        let count: usize = corners(&given[0]).len();
        let by_corners: bool = count > 0 && given.iter().all(|own: &Path| corners(own).len() == count);
        let mut sections: Vec<Path> = Vec::new();
        for own in given {
            let start: usize = match (sections.last(), by_corners) {
                _ if !own.is_closed => 0,
                (None, true) => corners(&own)[0],
                (None, false) => 0,
                (Some(last), true) => best_corner(&own, last),
                (Some(last), false) => best_knot(&own, last),
            };
            sections.push(own.starting_at(start));
        }

        let stops = |own: &Path| {
            let inner = corners(own).into_iter().filter(|&knot| by_corners && knot > 0).map(|knot| own.distances[knot]);
            [0.0].into_iter().chain(inner).chain([own.exact_length()]).collect()
        };
        let stops: Vec<Vec<f64>> = sections.iter().map(stops).collect();
        let mean =
            |stop: usize| stops.iter().map(|own| own[stop] / own[own.len() - 1]).sum::<f64>() / stops.len() as f64;
        let shares: Vec<f64> = (0..stops[0].len()).map(mean).collect();
        Self { sections, stops, shares }
    }

    pub fn share(&self, section: usize, distance: f64) -> f64 {
        convert(distance, &self.stops[section], &self.shares)
    }

    pub fn distance(&self, section: usize, share: f64) -> f64 {
        convert(share, &self.shares, &self.stops[section])
    }
}

/// The value that lies among `to` as `value` does among the rising `from`.
fn convert(value: f64, from: &[f64], to: &[f64]) -> f64 {
    let at: usize = from.partition_point(|&own: &f64| own <= value).clamp(1, from.len() - 1) - 1;
    to[at] + (to[at + 1] - to[at]) * (value - from[at]) / (from[at + 1] - from[at]).max(f64::MIN_POSITIVE)
}

/// The knots at which a path turns at once, or has a straight span. The ends of an open one do not count.
fn corners(path: &Path) -> Vec<usize> {
    let is_corner = |&knot: &usize| {
        let ([before, after], earlier) = (path.directions_at(knot), knot + path.knots.len() - 1);
        path.span(knot).is_straight || path.span(earlier).is_straight || before.dot(after) < 0.999
    };
    (usize::from(!path.is_closed)..path.span_count()).filter(is_corner).collect()
}

/// Points at equal distances along a path, from the distance `start` on.
fn outline(path: &Path, start: f64) -> [Vec3; SAMPLES] {
    std::array::from_fn(|at: usize| path.station_at(start + path.exact_length() * at as f64 / SAMPLES as f64).position)
}

/// The start that fits best. Of those that only rounding tells apart, it is the first.
fn best(starts: impl Iterator<Item = usize>, misfit: impl Fn(usize) -> f32) -> usize {
    let better = |a: (usize, f32), b: (usize, f32)| if b.1 < 0.9999 * a.1 { b } else { a };
    starts.map(|start: usize| (start, misfit(start))).reduce(better).map_or(0, |own| own.0)
}

/// The knot from which a closed path twists least against the one before.
fn best_knot(path: &Path, last: &Path) -> usize {
    let model: [Vec3; SAMPLES] = outline(last, 0.0);
    best((0..path.span_count()).step_by(path.span_count().div_ceil(64)), |knot: usize| {
        outline(path, path.distances[knot]).iter().zip(model).map(|(a, b)| a.distance_squared(b)).sum()
    })
}

/// The same for two paths that have equally many corners.
fn best_corner(path: &Path, last: &Path) -> usize {
    let (own, model): (Vec<usize>, Vec<usize>) = (corners(path), corners(last));
    let gap = |at: usize, turn: usize| {
        path.knots[own[(at + turn) % own.len()]].point.distance_squared(last.knots[model[at]].point)
    };
    let samples = || (0..model.len()).step_by(model.len().div_ceil(SAMPLES));
    own[best(0..own.len(), |turn: usize| samples().map(|at: usize| gap(at, turn)).sum())]
}

/// Closed sections run anticlockwise about the loft.
fn running_one_way(sections: &[Path]) -> Vec<Path> {
    let center = |path: &Path| outline(path, 0.0).iter().sum::<Vec3>() / SAMPLES as f32;
    let normal = |path: &Path| {
        let points: [Vec3; SAMPLES] = outline(path, 0.0);
        area_vector(0..points.len(), |at: usize| points[at])
    };

    // Open ones face up. The widest decides, and one whose ends meet turns with it.
    let widest: Vec3 =
        sections.iter().map(Path::chord).max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default();
    let lean: f32 = widest.cross(center(&sections[sections.len() - 1]) - center(&sections[0])).y;
    let (sign, mut done): (f32, Vec<Path>) = (if lean < 0.0 { -1.0 } else { 1.0 }, Vec::new());
    for section in sections {
        let agreement: f32 = match (done.last(), section.is_closed) {
            (None, true) => normal(section)
                .dot(center(&sections[sections.len() - 1]).midpoint(center(&sections[1])) - center(section)),
            (Some(last), true) => normal(section).dot(normal(last)),
            (_, false) if section.chord().length() <= 1e-4 * widest.length() => sign,
            (Some(last), false) if last.chord().length() > 1e-4 * widest.length() => section.chord().dot(last.chord()),
            (_, false) => section.chord().dot(widest) * sign,
        };
        done.push(if agreement < 0.0 { section.reversed() } else { section.clone() });
    }
    done
}
