//! Matrices as `Transform`s, which can neither shear nor mirror.
//!
//! Bevy draws a mesh with a negative scale inside out, so a mirrored copy needs a mirrored mesh.

use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;

use crate::runtime::components::to_transform;
use crate::{Geometry, Instances, Limits, NodeError};

/// A mesh with no instances, and where each entity that shows it is.
pub(super) struct Placed {
    pub geometry: Geometry,
    pub transforms: Arc<[Transform]>,
}

/// The mesh of `geometry` under each of `matrices`. Those that no `Transform` can stand for are applied to its vertices.
///
/// With `keeps_z`, that goes for any that turns the mesh out of the XY plane.
pub(super) fn place(
    geometry: &Geometry,
    matrices: impl Iterator<Item = Affine3A>,
    keeps_z: bool,
    limits: &Limits,
) -> Result<Vec<Placed>, NodeError> {
    let mirror = Affine3A::from_scale(Vec3::new(-1.0, 1.0, 1.0));
    let (mut plain, mut mirrored, mut sheared) = (Vec::new(), Vec::new(), Vec::new());
    for matrix in matrices {
        let is_mirrored: bool = matrix.matrix3.determinant() < 0.0;
        let proper: Affine3A = if is_mirrored { matrix * mirror } else { matrix };
        let transform: Transform = to_transform(&proper);
        let slack: f32 = 1e-4 * proper.matrix3.to_cols_array().into_iter().map(f32::abs).fold(0.0, f32::max);
        let is_exact: bool = transform.compute_affine().matrix3.abs_diff_eq(proper.matrix3, slack);
        match is_exact && (!keeps_z || transform.local_z().z > 0.999) {
            true if is_mirrored => mirrored.push(transform),
            true => plain.push(transform),
            false => sheared.push(matrix),
        }
    }

    let geometry =
        Geometry { mesh: geometry.mesh.clone(), materials: geometry.materials.clone(), ..Geometry::default() };
    let mut placed: Vec<Placed> = Vec::new();
    if !mirrored.is_empty() {
        placed.push(Placed { geometry: geometry.transformed(&mirror, limits)?, transforms: mirrored.into() });
    }
    if !sheared.is_empty() {
        let copies = Geometry { instances: vec![Instances::new(&geometry, sheared, limits)?], ..Geometry::default() };
        placed.push(Placed { geometry: copies.realized(limits)?, transforms: [Transform::IDENTITY].into() });
    }
    placed.extend((!plain.is_empty()).then(|| Placed { geometry, transforms: plain.into() }));
    Ok(placed)
}
