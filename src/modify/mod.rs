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

pub(crate) use deform::{Frame, apply_affine, deform, rotate, selection_center, stretch, transform, translate};
pub(crate) use displace::{Relief, displace, expand};
pub(crate) use duplicate::{copy, mirror};
pub(crate) use extrude::{ExtrudeOptions, extrude, lifts};
pub(crate) use faces::{delete, detach, flip, triangulate};
pub(crate) use merge::merge_vertices;
pub(crate) use outline::{outline_band, outline_shell};
pub(crate) use paint::paint;
pub(crate) use plug::plug_holes;
pub(crate) use scatter::{ScatterOptions, scatter};
pub(crate) use shading::{set_smooth_group, smooth_by_angle};
pub use subdivide::Subdivision;
pub(crate) use subdivide::subdivide;
pub use uv::Projection;
pub(crate) use uv::project_uvs;
pub use warp::LatticeMove;
pub(crate) use warp::{bend, lattice};
