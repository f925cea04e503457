//! A transform as people write it.

use bevy_math::{Affine3A, Mat3, Vec3};
use kiln_core::base::math;
use kiln_core::parameters;

parameters! {
    /// A scale, then a rotation, then a translation.
    #[type_path = "bevy_kiln::graph::pose"]
    pub struct Pose {
        /// The move.
        translation: Vec3 = Vec3::ZERO,
        /// Degrees about X, then Y, then Z.
        rotation: Vec3 = Vec3::ZERO,
        /// The factor along each axis.
        scale: Vec3 = Vec3::ONE,
    }
}

impl Pose {
    /// The pose as a matrix.
    #[doc(hidden)]
    pub fn affine(&self) -> Affine3A {
        Affine3A::from_mat3_translation(
            math::euler_rotation(self.rotation) * Mat3::from_diagonal(self.scale),
            self.translation,
        )
    }
}
