//! Selecting by volume (Lewis 3.3).
//!
//! A selection never names a vertex or a face. It is a region of space, so it means the same at
//! any resolution of the mesh.

mod criteria;
mod falloff;
mod ideal;
mod reach;
mod region;
mod registration;
mod saving;
mod snap;
mod volume;
pub mod volumes;

pub use criteria::{by_normal, by_texture, by_values, combine, invert};
pub use falloff::Falloff;
pub use ideal::cut_and_select;
pub use reach::{grow, shrink};
pub use region::{Brush, Operation, Region};
pub use registration::VolumeType;
pub use snap::{Element, select};
pub use volume::{Shape, Solid, Volume, VolumeContext};
