//! Texturing a mesh of equilateral triangles with a few patches (Glinzner 2016).
//!
//! Every triangle shows one patch of a set, in one of three rotations. The patches agree along
//! their edges, so no seam shows, and they are chosen at random, so nothing repeats.

mod generate;
mod set;
mod tile;

pub(crate) use generate::{GenerateOptions, generate};
pub use set::PatchSet;
pub(crate) use tile::tile;
