//! Which way is up at each station of a path.

use bevy_math::{Affine3A, Mat3, Vec3};
use bevy_reflect::Reflect;
use kiln_core::base::{Limits, NodeError, math};
use kiln_core::path::{Path, Station, Tolerance};

/// How something that is carried along a path is turned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::path::frames"]
pub enum Facing {
    /// It stands straight up on any slope, as a post or a wall does. Where the path goes straight up, a sweep is flat.
    Upright,
    /// It climbs with the path but never banks, as a road or a rail does.
    #[default]
    Level,
    /// It follows the path with no twist at all, as a rope or a branch does. It is level where it first leans.
    Free,
}

/// A corner is mitred up to the turn that has this cosine, 154 degrees. A sharper one is taken in several.
const SHARPEST: f32 = -0.9;
/// The sine of the angle within which a direction counts as vertical.
const VERTICAL: f32 = 0.02;

/// Unit directions at right angles.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frame {
    pub forward: Vec3,
    pub up: Vec3,
}

impl Frame {
    pub fn right(&self) -> Vec3 {
        self.forward.cross(self.up)
    }

    /// X goes forward and Z to the right.
    pub fn placed(&self, position: Vec3) -> Affine3A {
        Affine3A::from_mat3_translation(Mat3::from_cols(self.forward, self.up, self.right()), position)
    }

    /// The frame rolled to its right.
    pub fn tilted(self, degrees: f32) -> Self {
        if degrees == 0.0 {
            self
        } else {
            Self { up: math::rotate(math::axis_rotation(self.forward, degrees), self.up), ..self }
        }
    }

    /// The frame turned to a new direction by the least rotation, which is two reflections (Wang et al. 2008).
    fn turned(self, forward: Vec3) -> Self {
        let up: Vec3 =
            (self.forward + forward).try_normalize().map_or(self.up, |halfway: Vec3| self.up.reflect(halfway));
        Self { forward, up: up.reject_from_normalized(forward).normalize_or(forward.any_orthonormal_vector()) }
    }

    /// The frame with no bank, unless it points straight up or down. One that has turned upside down stays so.
    fn levelled(self) -> Self {
        let up: Vec3 = Vec3::Y.reject_from_normalized(self.forward);
        if up.length() < VERTICAL {
            self
        } else {
            Self { up: up.normalize() * 1.0_f32.copysign(up.dot(self.up) + 1e-4), ..self }
        }
    }
}

impl Facing {
    /// Lays the directions of stations flat, if what follows them is upright. A vertical one takes the one before.
    pub(super) fn steer(self, stations: &mut [Station]) {
        let flat =
            |direction: Vec3| Some(direction.with_y(0.0)).filter(|own| own.length() > VERTICAL).map(Vec3::normalize);
        let mut last: Vec3 = stations.iter().find_map(|own: &Station| flat(own.after)).unwrap_or(Vec3::X);
        for Station { before, after, .. } in stations.iter_mut().filter(|_| self == Self::Upright) {
            *before = flat(*before).unwrap_or(last);
            *after = flat(*after).unwrap_or(*before);
            last = *after;
        }
    }

    fn settle(self, frame: Frame) -> Frame {
        if self == Self::Free { frame } else { frame.levelled() }
    }
}

/// The stations with each corner that is too sharp to mitre taken in turns of at most 60 degrees, all at one place.
pub(super) fn blunted(stations: Vec<Station>) -> Vec<Station> {
    if stations.iter().all(|own: &Station| own.before.dot(own.after) > SHARPEST) {
        return stations;
    }
    let turns = |station: Station| {
        let Station { before, after, .. } = station;
        let (count, degrees) =
            (if before.dot(after) > SHARPEST { 1 } else { 3 }, math::angle_between(before, after).to_degrees());
        // A path that doubles back turns in the level plane.
        let level: Vec3 = Vec3::Y.reject_from_normalized(before).normalize_or(Vec3::X);
        let axis: Vec3 = Some(before.cross(after)).filter(|own| own.length() > 1e-4).map_or(level, Vec3::normalize);
        let direction = move |turn: u8| {
            if turn == count {
                after
            } else {
                math::rotate(math::axis_rotation(axis, degrees * f32::from(turn) / 3.0), before)
            }
        };
        (0..count).map(move |turn: u8| Station { before: direction(turn), after: direction(turn + 1), ..station })
    };
    stations.into_iter().flat_map(turns).collect()
}

/// A frame for each station. `closed` is the length of a closed path, whose last frame then leads into its first.
pub(super) fn frames(stations: &[Station], closed: Option<f64>, facing: Facing) -> Vec<Frame> {
    let (mut all, twist) = carried(stations, facing);
    if let Some(length) = closed.filter(|_| twist.abs() > 1e-3) {
        for (frame, station) in all.iter_mut().zip(stations) {
            *frame = frame.tilted(twist * (station.distance / length) as f32);
        }
    }
    all
}

/// The first frame carried to each station, and the degrees by which it is twisted if it goes on round to the first.
pub(super) fn carried(stations: &[Station], facing: Facing) -> (Vec<Frame>, f32) {
    let (Some(first), Some(last)) = (stations.first(), stations.last()) else { return (Vec::new(), 0.0) };
    // A vertical start is turned so that it is level once it bends. If it never does, the XZ plane stays as it lies.
    let heading = |direction: Vec3| Some(direction.with_y(0.0)).filter(|own: &Vec3| own.length() >= VERTICAL);
    let up: Vec3 = match (heading(first.forward()), stations.iter().find_map(|own: &Station| heading(own.after))) {
        (Some(_), _) => Vec3::Y,
        (None, Some(bend)) => bend * -first.forward().y.signum(),
        (None, None) => Vec3::NEG_Z,
    };
    let start =
        Frame { forward: first.forward(), up: up.reject_from_normalized(first.forward()).normalize_or(Vec3::Z) };
    let step = |frame: Frame, from: &Station, to: &Station| {
        facing.settle(frame.turned(from.after).turned(to.before).turned(to.forward()))
    };
    let mut all: Vec<Frame> = Vec::with_capacity(stations.len());
    all.push(start);
    stations.windows(2).for_each(|pair: &[Station]| all.push(step(all[all.len() - 1], &pair[0], &pair[1])));
    let back: Vec3 = step(all[all.len() - 1], last, first).up;
    (all, libm::atan2f(back.cross(start.up).dot(start.forward), back.dot(start.up)).to_degrees())
}

/// The frame at any distance along a path, whatever the detail.
pub(super) struct Rail<'a> {
    path: &'a Path,
    facing: Facing,
    stations: Vec<Station>,
    frames: Vec<Frame>,
}

impl<'a> Rail<'a> {
    pub fn new(path: &'a Path, facing: Facing, limits: &Limits) -> Result<Self, NodeError> {
        let mut stations: Vec<Station> = path.stations(Tolerance::turning(48), limits)?;
        facing.steer(&mut stations);
        let frames: Vec<Frame> = frames(&stations, path.is_closed.then(|| path.exact_length()), facing);
        Ok(Self { path, facing, stations, frames })
    }

    /// The true station at a distance, and the frame there with the path's `tilt`.
    pub fn at(&self, distance: f64) -> (Station, Frame) {
        let station: Station = self.path.station_at(distance);
        let earlier: usize =
            self.stations.partition_point(|own: &Station| own.distance <= distance + 1e-9).saturating_sub(1);
        let (Some(from), Some(&frame)) = (self.stations.get(earlier), self.frames.get(earlier)) else {
            return (station, Frame { forward: Vec3::X, up: Vec3::Y });
        };
        let mut steered: [Station; 2] = [*from, station];
        self.facing.steer(&mut steered);
        let frame: Frame = self.facing.settle(frame.turned(from.after).turned(steered[1].forward()));
        (station, frame.tilted(self.path.attribute_at("tilt", distance as f32).unwrap_or(0.0)))
    }
}

/// What takes a cross-section at a corner to the mitre: it is stretched in the direction of the turn.
pub(super) fn mitre(station: &Station) -> Mat3 {
    let Some(turn) = Some(station.after - station.before).filter(|own| own.length() > 1e-4).map(Vec3::normalize) else {
        return Mat3::IDENTITY;
    };
    let more: Vec3 = turn * (station.forward().dot(station.after).max(0.2).recip() - 1.0);
    Mat3::IDENTITY + Mat3::from_cols(more * turn.x, more * turn.y, more * turn.z)
}
