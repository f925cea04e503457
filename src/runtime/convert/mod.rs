//! Conversions to and from Bevy's asset types.

mod image;
#[cfg(feature = "render")]
pub(super) mod material;
pub(super) mod mesh;
#[cfg(feature = "render")]
pub(super) mod shaders;
