//! Base shapes (Lewis 3.2), centred on the origin with Y up, and with UVs and smooth groups.

mod cuboid;
mod lathe;
mod round;

pub(crate) use cuboid::cuboid;
pub(crate) use round::{sphere, torus};
