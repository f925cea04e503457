//! Volumes whose distance has a closed form.

use std::boxed::Box as Boxed;

use bevy::math::{Mat3, Vec3};

use crate::base::{NodeError, math};
use crate::select::{Solid, Volume, VolumeContext};
use crate::{Bounds, parameters};

parameters! {
    /// A ball.
    pub struct Sphere {
        /// Its centre.
        center: Vec3 = Vec3::ZERO,
        /// Its radius.
        radius: f32 = 0.5 => Bounds::NOT_NEGATIVE,
    }

    /// A box.
    pub struct Box {
        /// Its centre.
        center: Vec3 = Vec3::ZERO,
        /// Its width, height and depth.
        size: Vec3 = Vec3::ONE => Bounds::NOT_NEGATIVE,
        /// Its rotation about its centre.
        rotation: Vec3 = Vec3::ZERO,
    }
}

impl Volume for Sphere {
    const NAME: &'static str = "Sphere";

    fn solid(&self, _: &VolumeContext) -> Result<Boxed<dyn Solid>, NodeError> {
        let Self { center, radius } = *self;
        Ok(Boxed::new(move |point: Vec3| point.distance(center) - radius))
    }
}

impl Volume for Box {
    const NAME: &'static str = "Box";

    fn solid(&self, _: &VolumeContext) -> Result<Boxed<dyn Solid>, NodeError> {
        let half: Vec3 = self.size / 2.0;
        Ok(placed(self.center, self.rotation, move |point: Vec3| {
            let beyond: Vec3 = point.abs() - half;
            beyond.max(Vec3::ZERO).length() + beyond.max_element().min(0.0)
        }))
    }
}

/// A solid that is given around the origin, rotated and then moved to `center`.
fn placed(center: Vec3, rotation: Vec3, local: impl Solid + 'static) -> Boxed<dyn Solid> {
    let unrotate: Mat3 = math::euler_rotation(rotation).transpose();
    Boxed::new(move |point: Vec3| local.distance(unrotate * (point - center)))
}
