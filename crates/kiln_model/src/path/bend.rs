//! Bending a mesh along a path.

use bevy_math::Vec3;
use kiln_core::base::{Limits, NodeError};
use kiln_core::mesh::PolyMesh;
use kiln_core::path::Path;

use super::frames::{Facing, Rail};
use crate::modify;

/// Lays the X axis along a path, with Y up and Z to its right. Past the ends of an open path, it runs straight on.
///
/// X is the distance along the path, unless the selection is to `fit` its length.
pub fn bend_along(
    mesh: &PolyMesh,
    path: &Path,
    facing: Facing,
    fits: bool,
    limits: &Limits,
) -> Result<PolyMesh, NodeError> {
    let (rail, length) = (Rail::new(path, facing, limits)?, path.exact_length());
    let modify::Frame { center, size, .. } = modify::Frame::around_selection(mesh, Vec3::ZERO);
    Ok(kiln_core::mesh::deform(mesh, |_, position: Vec3, weight: f32| {
        let share: f64 = 0.5 + f64::from(position.x - center.x) / f64::from(size.x).max(1e-30);
        let wanted: f64 = if fits { share * length } else { position.x.into() };
        let distance: f64 = if path.is_closed { wanted.rem_euclid(length) } else { wanted.clamp(0.0, length) };
        let ((station, frame), beyond) =
            (rail.at(distance), if path.is_closed { 0.0 } else { (wanted - distance) as f32 });
        let aside: Vec3 = frame.up * position.y + frame.right() * position.z;
        position.lerp(station.position + station.forward() * beyond + aside, weight)
    }))
}
