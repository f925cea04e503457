//! Volumes whose distance has a closed form.

use bevy_math::{Vec2, Vec3, Vec3Swizzles};
use kiln_core::base::{NodeError, math};
use kiln_core::declare::Bounds;
use kiln_core::parameters;

use super::{AnySolid, placed};
use crate::select::{Volume, VolumeContext};

parameters! {
    /// A ball.
    #[type_path = "bevy_kiln::select::volumes::primitives"]
    pub struct Sphere {
        /// Its centre.
        center: Vec3 = Vec3::ZERO,
        /// Its radius.
        radius: f32 = 0.5 => Bounds::NOT_NEGATIVE,
    }

    /// A box.
    #[type_path = "bevy_kiln::select::volumes::primitives"]
    pub struct Box {
        /// Its centre.
        center: Vec3 = Vec3::ZERO,
        /// Its width, height and depth.
        size: Vec3 = Vec3::ONE => Bounds::NOT_NEGATIVE,
        /// Its rotation about its centre.
        rotation: Vec3 = Vec3::ZERO,
    }

    /// A cylinder.
    #[type_path = "bevy_kiln::select::volumes::primitives"]
    pub struct Cylinder {
        /// The middle of its axis.
        center: Vec3 = Vec3::ZERO,
        /// Its radius.
        radius: f32 = 0.5 => Bounds::NOT_NEGATIVE,
        /// Its length.
        height: f32 = 1.0 => Bounds::NOT_NEGATIVE,
        /// Its rotation about its centre.
        rotation: Vec3 = Vec3::ZERO,
    }

    /// A cone with its apex up.
    #[type_path = "bevy_kiln::select::volumes::primitives"]
    pub struct Cone {
        /// The middle of its axis.
        center: Vec3 = Vec3::ZERO,
        /// The radius of its base.
        radius: f32 = 0.5 => Bounds::POSITIVE,
        /// The distance from its base to its apex.
        height: f32 = 1.0 => Bounds::POSITIVE,
        /// Its rotation about its centre.
        rotation: Vec3 = Vec3::ZERO,
    }

    /// A ring.
    #[type_path = "bevy_kiln::select::volumes::primitives"]
    pub struct Torus {
        /// Its centre.
        center: Vec3 = Vec3::ZERO,
        /// The distance from the axis to the middle of the tube.
        radius: f32 = 0.5 => Bounds::NOT_NEGATIVE,
        /// The radius of the tube.
        tube: f32 = 0.2 => Bounds::NOT_NEGATIVE,
        /// Its rotation about its centre.
        rotation: Vec3 = Vec3::ZERO,
    }
}

impl Volume for Sphere {
    const NAME: &'static str = "Sphere";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        let Self { center, radius } = *self;
        Ok(std::boxed::Box::new(move |point: Vec3| point.distance(center) - radius))
    }
}

impl Volume for Box {
    const NAME: &'static str = "Box";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        let half: Vec3 = self.size / 2.0;
        Ok(placed(self.center, self.rotation, move |point: Vec3| from_slabs(point.abs() - half)))
    }
}

impl Volume for Cylinder {
    const NAME: &'static str = "Cylinder";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        let half = Vec2::new(self.radius, self.height / 2.0);
        Ok(placed(self.center, self.rotation, move |point: Vec3| {
            from_slabs((profile(point).abs() - half).extend(f32::MIN))
        }))
    }
}

impl Volume for Cone {
    const NAME: &'static str = "Cone";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        let (apex, rim) = (Vec3::Y * self.height / 2.0, Vec3::new(self.radius, -self.height / 2.0, 0.0));
        Ok(placed(self.center, self.rotation, move |point: Vec3| {
            let at: Vec3 = profile(point).extend(0.0);
            let gap: f32 = math::distance_to_segment(at, apex, rim).min(math::distance_to_segment(at, rim, -apex));
            if at.y > rim.y && (rim - apex).cross(at - apex).z < 0.0 { -gap } else { gap }
        }))
    }
}

impl Volume for Torus {
    const NAME: &'static str = "Torus";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        let Self { radius, tube, .. } = *self;
        Ok(placed(self.center, self.rotation, move |point: Vec3| profile(point).distance(Vec2::X * radius) - tube))
    }
}

/// A point's distance from the Y axis, and its height.
fn profile(point: Vec3) -> Vec2 {
    Vec2::new(point.xz().length(), point.y)
}

/// The distance to where three perpendicular slabs overlap, from the distance to each.
fn from_slabs(beyond: Vec3) -> f32 {
    beyond.max(Vec3::ZERO).length() + beyond.max_element().min(0.0)
}
