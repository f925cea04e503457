//! Modifiers (Lewis 3.4). Each acts on the mesh's selection, and an empty one changes nothing.

mod deform;
mod displace;
mod extrude;

pub(crate) use deform::{rotate, translate};
pub(crate) use displace::displace;
pub(crate) use extrude::{ExtrudeOptions, extrude};
