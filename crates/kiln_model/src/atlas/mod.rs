//! Laying a mesh flat in the unit square, and baking images for it.

mod bake;
mod baker;
mod charts;
mod flatten;
mod pack;
mod texels;
mod unwrap;

pub use bake::{BakeOptions, bake_material, bake_texture};
pub use texels::Texels;
pub use unwrap::unwrap;
