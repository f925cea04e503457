//! The built-in selection volumes (Lewis, table 3).
//!
//! Rotations are in degrees, about X, then Y, then Z. Before it is rotated, a volume's axis is Y.

mod faceted;
mod facets;
mod outline;
mod overlap;
mod primitives;
mod projected;
mod quickhull;
mod tube;

use bevy_math::{Mat3, Vec3};
pub use faceted::{Hull, Mesh, Pyramid, Superellipsoid};
use kiln_core::base::math;
pub use primitives::{Box, Cone, Cylinder, Sphere, Torus};
#[cfg(feature = "solids")]
pub(crate) use projected::picture_of;
pub use projected::{Ellipse, Lasso, Polyline, Rectangle, View};
pub use tube::Tube;

use super::Solid;

/// A solid of any type. The name `Box` is taken by a volume here.
type AnySolid = std::boxed::Box<dyn Solid>;

/// A solid that is given around the origin, rotated and then moved to `center`.
fn placed(center: Vec3, rotation: Vec3, local: impl Solid + 'static) -> AnySolid {
    let unrotate: Mat3 = math::euler_rotation(rotation).transpose();
    std::boxed::Box::new(move |point: Vec3| local.distance(unrotate * (point - center)))
}
