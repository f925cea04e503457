//! The built-in selection volumes. Rotations are in degrees, about X, then Y, then Z.

mod primitives;

pub use primitives::{Box, Sphere};

use super::Volume;

/// Something that wants to hear of every built-in volume.
pub(crate) trait VolumeVisitor {
    fn volume<T: Volume>(&mut self);
}

pub(crate) fn visit_built_in(visitor: &mut impl VolumeVisitor) {
    visitor.volume::<Sphere>();
    visitor.volume::<Box>();
}
