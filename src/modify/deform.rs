//! Modifiers that only move vertices, each by as much as its weight says.

use bevy::math::Vec3;

use crate::base::{math, parallel};
use crate::mesh::PolyMesh;

/// Moves each affected vertex to `place(vertex, position, weight)`.
pub(super) fn deform(mesh: &PolyMesh, place: impl Fn(usize, Vec3, f32) -> Vec3 + Sync) -> PolyMesh {
    let mut moved: PolyMesh = mesh.clone();
    if mesh.selection().is_empty() {
        return moved;
    }
    parallel::for_chunks(moved.positions_mut(), 8192, |first: usize, positions: &mut [Vec3]| {
        for (vertex, position) in (first..).zip(positions) {
            let weight: f32 = mesh.selection().weight(vertex);
            if weight > 0.0 {
                *position = place(vertex, *position, weight);
            }
        }
    });
    moved
}

/// Like [`deform`] for a rigid motion, which keeps stored normals when it moves the whole mesh.
fn move_rigidly(mesh: &PolyMesh, turn: impl Fn(Vec3) -> Vec3, place: impl Fn(Vec3, f32) -> Vec3 + Sync) -> PolyMesh {
    let mut moved: PolyMesh = deform(mesh, |_, position: Vec3, weight: f32| place(position, weight));
    if let Some(normals) = mesh.stored_normals().filter(|_| mesh.selection().is_all()) {
        moved.set_normals(normals.iter().map(|&normal| turn(normal)).collect());
    }
    moved
}

pub(crate) fn translate(mesh: &PolyMesh, offset: Vec3) -> PolyMesh {
    move_rigidly(mesh, |normal: Vec3| normal, |position: Vec3, weight: f32| position + offset * weight)
}

/// Turns each vertex by its weight's share of `degrees`, so a twist keeps its radius.
pub(crate) fn rotate(mesh: &PolyMesh, center: Vec3, unit_axis: Vec3, degrees: f32) -> PolyMesh {
    let whole = math::axis_rotation(unit_axis, degrees);
    move_rigidly(
        mesh,
        |normal: Vec3| whole * normal,
        |position: Vec3, weight: f32| {
            let rotation = if weight == 1.0 { whole } else { math::axis_rotation(unit_axis, degrees * weight) };
            center + rotation * (position - center)
        },
    )
}
