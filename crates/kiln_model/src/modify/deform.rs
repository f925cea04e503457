//! Moving, turning and scaling vertices, each by as much as its weight says.

use bevy_math::{Mat3, Quat, Vec3};
use kiln_core::base::{math, parallel};
use kiln_core::mesh::{PolyMesh, deform, deform_linearly};
use kiln_core::varying::Varying;

/// A box in space.
#[derive(Clone, Copy)]
pub struct Frame {
    pub center: Vec3,
    pub size: Vec3,
    /// In degrees, about X, then Y, then Z.
    pub rotation: Vec3,
}

impl Frame {
    /// The box around the selection, with its sides turned by `rotation`.
    ///
    /// It holds the selected vertices or, if there are none, the affected ones.
    pub fn around_selection(mesh: &PolyMesh, rotation: Vec3) -> Self {
        let turn: Mat3 = math::euler_rotation(rotation);
        let bounds = |least_weight: f32| {
            let chosen = mesh
                .positions()
                .iter()
                .enumerate()
                .filter(|&(vertex, _)| mesh.selection().weight(vertex) >= least_weight);
            math::bounds(chosen.map(|(_, &position)| turn.transpose() * position))
        };
        let (low, high) = bounds(1.0).or_else(|| bounds(f32::MIN_POSITIVE)).unwrap_or_default();
        Self { center: turn * low.midpoint(high), size: high - low, rotation }
    }

    /// One over the size, or 0 along an axis where the box is flat.
    pub(super) fn inverse_size(&self) -> Vec3 {
        let flat: f32 = self.size.abs().max(self.center.abs()).max_element() * 1e-6;
        Vec3::select(self.size.abs().cmpgt(Vec3::splat(flat)), self.size.recip(), Vec3::ZERO)
    }
}

/// The middle of the box around the selection.
pub fn selection_center(mesh: &PolyMesh) -> Vec3 {
    Frame::around_selection(mesh, Vec3::ZERO).center
}

pub fn translate(mesh: &PolyMesh, offset: Varying<Vec3>) -> PolyMesh {
    if let Some(offset) = offset.uniform() {
        return deform_linearly(mesh, Mat3::IDENTITY, |position: Vec3, weight: f32| position + offset * weight);
    }
    if mesh.selection().is_empty() {
        return mesh.clone();
    }
    // The offsets become the positions, since fresh memory costs more than the sums do.
    let mut moved: Vec<Vec3> = offset.into_values(mesh.positions().len());
    parallel::for_chunks(&mut moved, 32_768, |first: usize, moved: &mut [Vec3]| {
        let pairs = moved.iter_mut().zip(&mesh.positions()[first..]);
        match mesh.selection() {
            all if all.is_all() => pairs.for_each(|(own, old)| *own += *old),
            some => (first..).zip(pairs).for_each(|(vertex, (own, old))| *own = *old + *own * some.weight(vertex)),
        }
    });
    mesh.with_positions(moved)
}

/// Turns each vertex by its weight's share of `degrees`, so a twist keeps its radius.
pub fn rotate(mesh: &PolyMesh, center: &Varying<Vec3>, unit_axis: &Varying<Vec3>, degrees: &Varying<f32>) -> PolyMesh {
    let (Some(center), Some(unit_axis), Some(degrees)) = (center.uniform(), unit_axis.uniform(), degrees.uniform())
    else {
        return deform(mesh, |vertex: usize, position: Vec3, weight: f32| match unit_axis.at(vertex) {
            Vec3::ZERO => position,
            axis => {
                center.at(vertex)
                    + math::rotate(math::axis_rotation(axis, degrees.at(vertex) * weight), position - center.at(vertex))
            }
        });
    };
    let whole: Quat = math::axis_rotation(unit_axis, degrees);
    deform_linearly(mesh, Mat3::from_quat(whole), |position: Vec3, weight: f32| {
        let rotation: Quat = if weight == 1.0 { whole } else { math::axis_rotation(unit_axis, degrees * weight) };
        center + math::rotate(rotation, position - center)
    })
}

/// Scales about `pivot`, rotates about it, and then moves by `offset`.
pub fn transform(mesh: &PolyMesh, [pivot, scale, rotation, offset]: [Varying<Vec3>; 4]) -> PolyMesh {
    let linear = |vertex: usize, weight: f32| {
        math::euler_rotation(rotation.at(vertex) * weight)
            * Mat3::from_diagonal(Vec3::ONE.lerp(scale.at(vertex), weight))
    };
    let place = |vertex: usize, linear: Mat3, position: Vec3, weight: f32| {
        pivot.at(vertex) + linear * (position - pivot.at(vertex)) + offset.at(vertex) * weight
    };
    if [&pivot, &scale, &rotation, &offset].iter().any(|field| field.uniform().is_none()) {
        return deform(mesh, |vertex, position, weight| place(vertex, linear(vertex, weight), position, weight));
    }
    let whole: Mat3 = linear(0, 1.0);
    deform_linearly(mesh, whole, |position: Vec3, weight: f32| {
        place(0, if weight == 1.0 { whole } else { linear(0, weight) }, position, weight)
    })
}

/// Maps the box around the selection onto `target`. Along an axis where it is flat, it only moves.
pub fn stretch(mesh: &PolyMesh, target: Frame) -> PolyMesh {
    let source = Frame::around_selection(mesh, target.rotation);
    let (turn, inverse): (Mat3, Vec3) = (math::euler_rotation(target.rotation), source.inverse_size());
    let scale: Vec3 = Vec3::select(inverse.cmpeq(Vec3::ZERO), Vec3::ONE, target.size * inverse);
    let linear: Mat3 = turn * Mat3::from_diagonal(scale) * turn.transpose();
    deform_linearly(mesh, linear, |position: Vec3, weight: f32| {
        position.lerp(target.center + linear * (position - source.center), weight)
    })
}
