//! Spacing points along a path.

use bevy_math::{Affine3A, Vec3};
use kiln_core::base::random::{Rng, seeded};
use kiln_core::base::{Limits, NodeError};
use kiln_core::mesh::{Attribute, Domain};
use kiln_core::path::{Path, Points, Station, new_id};
use rand::RngExt;

use super::frames::{Facing, Rail};

/// A path has a corner where it turns by more than the angle of this cosine, 15 degrees.
const CORNER: f32 = 0.966;

/// How far apart points on a path are.
#[derive(Clone, Copy)]
pub struct Spacing<'a> {
    pub distance: f32,
    /// Their places as shares of the length. Any overrule the rest.
    pub shares: &'a [f32],
    /// Their number, which overrules the distance.
    pub count: Option<u32>,
    /// Whether the distance is changed a little, so that a point lies at the end.
    pub fits: bool,
    /// Whether each corner gets one, with the spacing begun afresh.
    pub has_corners: bool,
    /// The share of the way to the middle of a gap by which a point may be moved at random.
    pub jitter: f32,
    pub seed: u32,
}

impl Spacing<'_> {
    /// The distance of each point, and whether it is at a corner. With `is_flat`, only turns as seen from above count.
    pub fn on(self, path: &Path, is_flat: bool, limits: &Limits) -> Result<Vec<(f64, bool)>, NodeError> {
        let (length, step) = (path.exact_length(), f64::from(self.distance));
        if !self.shares.is_empty() {
            let mut points: Vec<(f64, bool)> =
                self.shares.iter().map(|&own| (length * f64::from(own), false)).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points.truncate(if path.span_count() == 0 { 1 } else { usize::MAX });
            return Ok(points);
        }
        Limits::check("points", self.count.map_or((length / step) as u64, u64::from), limits.instances)?;
        if path.span_count() == 0 {
            return Ok(vec![(0.0, false); usize::from(self.count != Some(0))]);
        } else if let Some(count) = self.count {
            let gaps: f64 = (f64::from(count) - f64::from(!path.is_closed)).max(1.0);
            return Ok((0..count).map(|index: u32| (length * f64::from(index) / gaps, false)).collect());
        }
        let is_corner = |&knot: &usize| {
            let [before, after] =
                path.directions_at(knot).map(|own| if is_flat { own.with_y(0.0).normalize_or(own) } else { own });
            self.has_corners && before.dot(after) < CORNER
        };
        let mut stops: Vec<(f64, bool)> =
            (0..path.span_count()).filter(is_corner).map(|knot| (path.distances[knot], true)).collect();
        if !path.is_closed || stops.is_empty() {
            stops.insert(0, (0.0, false));
        }
        stops.push((if path.is_closed { stops[0].0 + length } else { length }, false));

        let mut points: Vec<(f64, bool)> = Vec::new();
        for leg in stops.windows(2) {
            let ((from, is_corner), room) = (leg[0], leg[1].0 - leg[0].0);
            let count: f64 = if self.fits { (room / step).round() } else { (room / step - 1e-4).ceil() }.max(1.0);
            let step: f64 = if self.fits { room / count } else { step };
            points.extend(
                (0..count as u64).map(|index: u64| ((from + step * index as f64) % length, is_corner && index == 0)),
            );
        }
        let reaches_end: bool = self.fits || points.last().is_some_and(|last| last.0 + step <= length + 1e-4 * step);
        points.extend((!path.is_closed && reaches_end).then_some((length, false)));
        Ok(points)
    }

    /// Moves each point that is at no end or corner. `parent` tells its path from others.
    fn shake(self, stops: &mut [(f64, bool)], parent: u64) {
        let (mut rng, even): (Rng, Vec<(f64, bool)>) =
            (seeded(parent ^ u64::from(self.seed) << 32, "jitter"), stops.to_vec());
        for (own, around) in stops.iter_mut().skip(1).zip(even.windows(3)) {
            let room: f64 = (around[1].0 - around[0].0).min(around[2].0 - around[1].0).max(0.0);
            let shift: f64 = room * f64::from(self.jitter) * (rng.random::<f64>() - 0.5);
            own.0 += if own.1 { 0.0 } else { shift };
        }
    }
}

/// Points on a path, or if they go `between`, one from each of those to the next that is stretched along X to fit.
///
/// `number` tells the path from others, unless it has an `id`.
pub fn points_along(
    path: &Path,
    number: usize,
    spacing: Spacing,
    facing: Facing,
    between: bool,
    limits: &Limits,
) -> Result<Points, NodeError> {
    // The spans of an open path have one more end than their number.
    let spare: bool = between && !path.is_closed;
    let spacing = Spacing { count: spacing.count.map(|own: u32| own.saturating_add(spare.into())), ..spacing };
    let (mut stops, rail) = (spacing.on(path, facing != Facing::Free, limits)?, Rail::new(path, facing, limits)?);
    let parent: u64 = path.attributes.values::<f32>("id").map_or(number as u64, |own| own[0].to_bits().into());
    if spacing.jitter > 0.0 {
        spacing.shake(&mut stops, parent);
    }
    let count: usize = stops.len().saturating_sub(spare.into());
    let place = |index: usize| {
        let (station, frame) = rail.at(stops[index].0);
        if !between {
            return (station, frame.placed(station.position));
        }
        let next: f64 = stops[(index + 1) % stops.len()].0;
        let gap: f64 = if next > station.distance { next } else { next + path.exact_length() } - station.distance;
        let ((middle, frame), end) =
            (rail.at((station.distance + gap / 2.0) % path.exact_length()), path.station_at(next).position);
        let chord: Vec3 =
            Some(end - station.position).filter(|own| own.length() > 1e-9).unwrap_or(frame.forward * 1e-9);
        let right: Vec3 = chord.cross(frame.up).normalize_or(frame.right());
        let up: Vec3 = if facing == Facing::Upright { frame.up } else { right.cross(chord).normalize_or(frame.up) };
        (middle, Affine3A::from_cols(chord.into(), up.into(), right.into(), station.position.midpoint(end).into()))
    };
    let (stations, transforms): (Vec<Station>, Vec<Affine3A>) = (0..count).map(place).unzip();

    let mut points = Points { transforms: transforms.into(), attributes: path.attributes_at(&stations) };
    let numbers = |value: &dyn Fn(usize) -> f32| Attribute::new(Domain::Point, Vec::from_iter((0..count).map(value)));
    points.set_attribute("id", numbers(&|index: usize| new_id(index as u64, parent)));
    points.set_attribute("corner", numbers(&|index: usize| (!between && stops[index].1).into()));
    let (reaches_start, reaches_end): (bool, bool) = match spacing.shares {
        [] => (true, true),
        given => (given.contains(&0.0), given.contains(&1.0)),
    };
    let is_end = |index: usize| (index == 0 && reaches_start) || (index + 1 == count && reaches_end);
    points.set_attribute("end", numbers(&|index: usize| (!path.is_closed && is_end(index)).into()));
    Ok(points)
}
