//! Conversions to and from Bevy's `Mesh` and `Image`.

mod image;
mod layout;
mod mesh;

pub use layout::Layout;
pub use mesh::from_buffers;
