//! Selecting by volume (Lewis 3.3).
//!
//! A selection never names a vertex or a face. It is a region of space, so it means the same at
//! any resolution of the mesh.

mod criteria;
mod falloff;
mod ideal;
mod reach;
mod region;
mod snap;
mod volume;
pub mod volumes;

pub(crate) use criteria::{by_normal, by_texture, by_values, combine, invert};
pub use falloff::Falloff;
pub(crate) use ideal::cut_and_select;
pub(crate) use reach::{grow, shrink};
pub(crate) use region::Brush;
pub use region::{Operation, Region};
pub use snap::Element;
pub(crate) use snap::select;
pub use volume::{Shape, Solid, Volume, VolumeContext};
