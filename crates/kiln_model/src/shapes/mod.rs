//! Base shapes (Lewis 3.2), centred on the origin with Y up, and with UVs and smooth groups.

mod flat;
mod gridded;
mod lathe;
mod platonic;
mod round;
mod terrain;

pub use flat::polygon;
pub use gridded::{cuboid, grid};
pub use platonic::{PlatonicSolid, platonic};
pub use round::{Barrel, barrel, disc, superellipsoid, torus};
pub use terrain::{Chunk, terrain};
