//! Texturing a mesh of equilateral triangles with a few patches (Glinzner 2016).
//!
//! Every triangle shows one patch of a set, in one of three rotations. The patches agree along
//! their edges, so no seam shows, and they are chosen at random, so nothing repeats.

mod cut;
mod debug;
mod edges;
mod generate;
mod paint;
mod place;
mod project;
mod set;
mod strip;
mod swatch;
mod tile;

pub use debug::{numbered, random_vertex_colors};
pub use generate::{GenerateOptions, generate};
pub use paint::{Grain, PaintOptions, paint};
pub use place::{PlaceOptions, Side, place};
pub use project::project;
pub use set::PatchSet;
pub use strip::{from_strip, to_strip};
pub use swatch::Sources;
pub use tile::tile;
