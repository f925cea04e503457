//! Selecting by volume (Lewis 3.3).
//!
//! A selection never names a vertex or a face. It is a region of space, so it means the same at
//! any resolution of the mesh.

mod falloff;
mod region;
mod snap;
mod volume;
pub mod volumes;

pub use falloff::Falloff;
pub use region::{Operation, Region};
pub(crate) use snap::{SelectOptions, select};
pub use volume::{Shape, Solid, Volume, VolumeContext};
