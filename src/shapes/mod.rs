//! Base shapes (Lewis 3.2), centred on the origin with Y up, and with UVs and smooth groups.

mod flat;
mod gridded;
mod lathe;
mod platonic;
mod round;
mod terrain;

pub(crate) use flat::polygon;
pub(crate) use gridded::{cuboid, grid};
pub use platonic::PlatonicSolid;
pub(crate) use platonic::platonic;
pub(crate) use round::{Barrel, barrel, disc, superellipsoid, torus};
pub(crate) use terrain::{Chunk, terrain};
