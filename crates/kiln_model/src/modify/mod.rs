//! Modifiers (Lewis 3.4). Each acts on the mesh's selection, and an empty one changes nothing.

mod deform;
mod displace;
mod duplicate;
mod extrude;
mod faces;
mod merge;
mod outline;
mod paint;
mod plug;
mod scatter;
mod shading;
mod subdivide;
mod uv;
mod warp;

pub use deform::{Frame, rotate, selection_center, stretch, transform, translate};
pub use displace::{Relief, displace, expand};
pub use duplicate::{copy, mirror};
pub(crate) use extrude::lifts;
pub use extrude::{ExtrudeOptions, extrude};
pub use faces::{delete, detach, flip, triangulate};
pub use merge::merge_vertices;
pub use outline::{outline_band, outline_shell};
pub use paint::paint;
pub use plug::plug_holes;
pub use scatter::{ScatterOptions, scatter};
pub use shading::{set_smooth_group, smooth_by_angle};
pub use subdivide::{Subdivision, subdivide};
pub use uv::{Projection, project_uvs};
pub use warp::{LatticeMove, bend, lattice};
