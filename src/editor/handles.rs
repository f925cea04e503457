//! Gizmos: the handles that a node has, and what dragging each does to its fields.
//!
//! They are found by the names of fields, so a game's own nodes and volumes get them too.

use bevy::math::{EulerRot, Mat3, Quat, Vec2, Vec3};
use kiln_core::base::math;
use kiln_graph::{AnyNode, fields};

use super::edits::KindExt;
use super::picking::{Lens, Ray, tidy};
use crate::{Step, nodes};

/// The length of an arrow and the radius of a ring, in points of the screen.
const ARROW: f32 = 90.0;
const RING: f32 = 62.0;
/// How near the pointer must be to take a handle.
const REACH: f32 = 9.0;

/// What a handle does to the field at its path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Effect {
    /// Moves a point along the handle's axis, or with no axis across the screen.
    Move,
    /// Turns three angles about the axis.
    Turn,
    /// Sets the `axis` and `angle` of a `Rotate`.
    Spin,
    /// Adds this many times the distance moved to a length.
    Widen(f32),
    /// Moves one side of a box and leaves the other. The path is that of its size along the axis.
    Stretch,
    /// Multiplies a factor, by 2 for an arrow's length.
    Scale,
}

#[derive(Clone, Debug)]
pub(super) struct Handle {
    pub path: String,
    pub effect: Effect,
    pub origin: Vec3,
    pub axis: Vec3,
    /// Which of X, Y and Z it has the colour of.
    pub tint: Option<usize>,
    /// The line that is drawn and can be taken.
    pub line: Vec<Vec3>,
}

/// All that is drawn for a node.
#[derive(Default)]
pub(super) struct Gizmo {
    pub handles: Vec<Handle>,
    pub outlines: Vec<Vec<Vec3>>,
}

fn read<T: Copy + 'static>(node: &mut AnyNode, path: &str) -> Option<T> {
    fields::at_path(node.fields_mut(), path).ok()?.try_downcast_ref().copied()
}

fn change<T: Copy + 'static>(node: &mut AnyNode, path: &str, change: impl FnOnce(T) -> T) -> Option<()> {
    let value: &mut T = fields::at_path(node.fields_mut(), path).ok()?.try_downcast_mut()?;
    *value = change(*value);
    Some(())
}

fn circle(center: Vec3, axis: Vec3, radius: f32) -> Vec<Vec3> {
    let (right, up) = axis.any_orthonormal_pair();
    (0..=48)
        .map(|step: u32| math::circle_point(f64::from(step) / 48.0))
        .map(|at| center + (right * at.x + up * at.y) * radius)
        .collect()
}

impl Gizmo {
    /// The gizmo of a step whose selection has its middle at `middle`. Driven fields have no handles.
    pub fn of(step: &Step, middle: Vec3, lens: &Lens) -> Self {
        let (mut gizmo, node) = (Self::default(), &mut step.node.clone());
        let center: Option<Vec3> = read(node, "center");
        let pivot: Vec3 =
            center.unwrap_or_default() + if read(node, "relative") == Some(true) { middle } else { Vec3::ZERO };
        if let Some(select) = step.node.get::<nodes::Select>() {
            (0..select.volumes.len()).for_each(|index| gizmo.frame(node, &format!("volumes[{index}].shape."), lens));
        } else if step.node.get::<nodes::Rotate>().is_some() {
            gizmo.arrows("center", Effect::Move, pivot, 0.45, lens);
            gizmo.rings("angle", Effect::Spin, pivot, lens);
        } else if read::<Vec3>(node, "factor").is_some() {
            gizmo.arrows("center", Effect::Move, pivot, 0.45, lens);
            gizmo.arrows("factor", Effect::Scale, pivot, 1.0, lens);
        } else if center.is_some() {
            gizmo.frame(node, "", lens);
        } else if step.node.kind().gives::<crate::Geometry>() && read::<Vec3>(node, "offset").is_some() {
            gizmo.arrows("offset", Effect::Move, middle, 1.0, lens);
        } else if let Some(prefix) =
            ["", "transform."].into_iter().find(|prefix| read::<Vec3>(node, &format!("{prefix}translation")).is_some())
        {
            let at: Vec3 = read(node, "transform.translation").unwrap_or(middle);
            gizmo.arrows(&format!("{prefix}translation"), Effect::Move, at, 1.2, lens);
            gizmo.arrows(&format!("{prefix}scale"), Effect::Scale, at, 0.45, lens);
            gizmo.rings(&format!("{prefix}rotation"), Effect::Turn, at, lens);
        }
        let overlap =
            |a: &str, b: &str| a.strip_prefix(b).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']));
        gizmo.handles.retain(|handle| !step.bindings.iter().any(|(field, _)| overlap(&handle.path, field)));
        gizmo
    }

    /// Handles for the `center`, `rotation`, `size`, `radius` and `height` under `prefix`, as far as those exist.
    fn frame(&mut self, node: &mut AnyNode, prefix: &str, lens: &Lens) {
        let path = |field: &str| format!("{prefix}{field}");
        let Some(center) = read::<Vec3>(node, &path("center")) else { return };
        let rotation: Option<Vec3> = read(node, &path("rotation"));
        let turn: Mat3 = math::euler_rotation(rotation.unwrap_or_default());
        let mut knob = |path: String, effect: Effect, axis: Vec3, reach: f32, tint: Option<usize>| {
            self.handles.push(Handle { path, effect, origin: center, axis, tint, line: vec![center + axis * reach] });
        };
        if let Some(size) = read::<Vec3>(node, &path("size")) {
            for (index, sign) in (0..3).flat_map(|index: usize| [(index, 1.0), (index, -1.0)]) {
                knob(
                    path(["size.x", "size.y", "size.z"][index]),
                    Effect::Stretch,
                    turn.col(index) * sign,
                    size[index] / 2.0,
                    Some(index),
                );
                let side = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5)].map(|(u, v)| {
                    let mut corner: [f32; 3] = [sign / 2.0, u, v];
                    corner.rotate_right(index);
                    center + turn * (Vec3::from(corner) * size)
                });
                self.outlines.push(side.to_vec());
            }
        }
        let height: Option<f32> = read(node, &path("height"));
        height.into_iter().for_each(|height| knob(path("height"), Effect::Widen(2.0), turn.y_axis, height / 2.0, None));
        if let Some(radius) = read::<f32>(node, &path("radius")) {
            knob(path("radius"), Effect::Widen(1.0), -turn.x_axis, radius, None);
            self.outlines.extend(match (rotation, height) {
                (None, _) => Vec3::AXES.map(|axis: Vec3| circle(center, axis, radius)).to_vec(),
                (_, height) => [-0.5, 0.5]
                    .map(|end: f32| circle(center + turn.y_axis * end * height.unwrap_or(0.0), turn.y_axis, radius))
                    .to_vec(),
            });
        }
        self.arrows(&path("center"), Effect::Move, center, 1.0, lens);
        rotation.into_iter().for_each(|_| self.rings(&path("rotation"), Effect::Turn, center, lens));
    }

    fn arrows(&mut self, path: &str, effect: Effect, origin: Vec3, length: f32, lens: &Lens) {
        let reach: f32 = ARROW * length * lens.unit_at(origin);
        if effect == Effect::Move {
            self.handles.push(Handle {
                path: path.to_owned(),
                effect,
                origin,
                axis: Vec3::ZERO,
                tint: None,
                line: vec![origin],
            });
        }
        // An arrow that points at the camera cannot be dragged.
        for (index, axis) in
            Vec3::AXES.into_iter().enumerate().filter(|(_, axis)| axis.dot(lens.forward()).abs() < 0.98)
        {
            let line: Vec<Vec3> = vec![origin + axis * reach * 0.4, origin + axis * reach];
            self.handles.push(Handle {
                path: format!("{path}.{}", ["x", "y", "z"][index]),
                effect,
                origin,
                axis,
                tint: Some(index),
                line,
            });
        }
    }

    fn rings(&mut self, path: &str, effect: Effect, origin: Vec3, lens: &Lens) {
        for (index, axis) in Vec3::AXES.into_iter().enumerate().filter(|(_, axis)| axis.dot(lens.forward()).abs() > 0.1)
        {
            let line: Vec<Vec3> = circle(origin, axis, RING * lens.unit_at(origin));
            self.handles.push(Handle { path: path.to_owned(), effect, origin, axis, tint: Some(index), line });
        }
    }

    /// The handle under the pointer. Knobs come before the lines that pass them.
    pub fn under(&self, pointer: Vec2, lens: &Lens) -> Option<&Handle> {
        let gap = |handle: &Handle| {
            let line: Vec<Vec3> =
                handle.line.iter().filter_map(|&point| lens.project(point)).map(|at| at.extend(0.0)).collect();
            let pieces = line.iter().zip(line.iter().skip(1).chain(line.last()));
            let gap: f32 = pieces
                .map(|(&from, &to)| math::distance_to_segment(pointer.extend(0.0), from, to))
                .fold(f32::MAX, f32::min);
            Some(gap).filter(|&gap| gap < REACH).map(|gap: f32| if line.len() == 1 { gap - REACH } else { gap })
        };
        self.handles
            .iter()
            .filter_map(|handle| Some((gap(handle)?, handle)))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, handle)| handle)
    }
}

/// A handle that is being dragged.
pub(super) struct Drag {
    pub handle: Handle,
    /// The node and the line of sight when it was taken.
    node: AnyNode,
    start: Ray,
    /// How far it has moved, or turned in degrees, which may pass a whole turn.
    pub shift: Vec3,
    degrees: f32,
    /// Whether it goes in round steps.
    pub snaps: bool,
    /// The distance, angle or factor that has been typed, which overrules the pointer.
    pub typed: String,
}

/// The round length that covers at least eight points of the screen, where one covers `grain`.
pub(super) fn snap_step(grain: f32) -> f32 {
    10_f32.powi((8.0 * grain).log10().ceil().clamp(-9.0, 9.0) as i32)
}

pub(super) fn snapped(number: f32, step: f32) -> f32 {
    tidy((number / step).round() * step, step / 10.0)
}

impl Drag {
    pub fn new(handle: Handle, node: AnyNode, start: Ray) -> Self {
        Self { handle, node, start, shift: Vec3::ZERO, degrees: 0.0, snaps: false, typed: String::new() }
    }

    /// The node with the handle dragged to `pointer`.
    pub fn to(&mut self, pointer: Vec2, lens: &Lens) -> Option<AnyNode> {
        let Handle { ref path, effect, origin, axis, .. } = self.handle;
        let (mut node, ray, grain) = (self.node.clone(), lens.ray(pointer), lens.unit_at(origin));
        let typed: Option<f32> = self.typed.parse().ok().filter(|own: &f32| own.is_finite() && axis != Vec3::ZERO);
        let (snaps, step) = (self.snaps && typed.is_none(), snap_step(grain));
        let round = |number: f32, step: f32| if snaps { snapped(number, step) } else { number };
        let pulled = || Some(round(tidy(ray.along(origin, axis)? - self.start.along(origin, axis)?, grain), step));
        let distance = || typed.or_else(pulled);
        // A typed number keeps all its decimals.
        let fine: f32 = if typed.is_some() { 1e-5 } else { grain / 10.0 };
        let short = |vector: Vec3| vector.map(|part: f32| tidy(part, fine));
        if matches!(effect, Effect::Turn | Effect::Spin) && typed.is_none() {
            let (from, to) = (self.start.on_plane(origin, axis)? - origin, ray.on_plane(origin, axis)? - origin);
            let degrees: f32 = from.cross(to).dot(axis).atan2(from.dot(to)).to_degrees().round();
            self.degrees = degrees + 360.0 * ((self.degrees - degrees) / 360.0).round();
        }
        let degrees: f32 = typed.unwrap_or(round(self.degrees, 15.0));
        match effect {
            Effect::Move if axis == Vec3::ZERO => {
                let shift: Vec3 =
                    ray.on_plane(origin, lens.forward())? - self.start.on_plane(origin, lens.forward())?;
                self.shift = shift.map(|part: f32| round(part, step));
                change(&mut node, path, |point: Vec3| short(point + self.shift))
            }
            Effect::Move => {
                let distance: f32 = distance()?;
                self.shift = axis * distance;
                change(&mut node, path, |part: f32| tidy(part + distance, fine))
            }
            Effect::Widen(factor) => change(&mut node, path, |length: f32| {
                tidy(length + typed.unwrap_or(factor * pulled().unwrap_or(0.0)), 10.0 * fine).max(grain)
            }),
            Effect::Scale => {
                let moved: f32 = ray.along(origin, axis)? - self.start.along(origin, axis)?;
                let scaled = |own: f32| round(tidy(own * (moved / grain / ARROW).exp2(), 0.01), 0.1);
                change(&mut node, path, |own: f32| typed.map_or_else(|| scaled(own), |by: f32| tidy(own * by, fine)))
            }
            Effect::Stretch => {
                let (size, prefix) = (read::<f32>(&mut node, path)?, path.rsplit_once("size")?.0);
                let grown: f32 = distance()?.max(grain - size);
                // A box that was fitted to the selection is placed by hand from now on.
                change(&mut node, &format!("{prefix}fit"), |_: bool| false);
                change(&mut node, &format!("{prefix}center"), |center: Vec3| short(center + axis * grown / 2.0));
                change(&mut node, path, |_: f32| tidy(size + grown, fine))
            }
            Effect::Turn => change(&mut node, path, |angles: Vec3| {
                let turned: Quat = math::axis_rotation(axis, degrees) * Quat::from_mat3(&math::euler_rotation(angles));
                let (z, y, x) = turned.to_euler(EulerRot::ZYX);
                Vec3::new(x, y, z).map(|angle: f32| tidy(angle.to_degrees(), 0.1))
            }),
            Effect::Spin => {
                let kept: f32 = read::<Vec3>(&mut node, "axis")?.normalize_or_zero().dot(axis).round();
                change(&mut node, "axis", |_: Vec3| axis);
                change(&mut node, path, |angle: f32| kept * angle + degrees)
            }
        }?;
        Some(node)
    }
}
