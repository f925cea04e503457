//! Solids, and what makes a mesh ready for a game: booleans, bevels, shells, fusing and decimation.

mod bevel;
#[cfg(feature = "solids")]
mod boolean;
#[cfg(feature = "solids")]
mod crossing;
mod decimate;
mod fuse;
#[cfg(feature = "solids")]
mod hull;
mod inset;
mod margin;
#[cfg(feature = "solids")]
mod reassemble;
mod thicken;
#[cfg(feature = "solids")]
mod volumes;

use bevy_reflect::Reflect;

pub use self::bevel::{BevelOptions, bevel};
#[cfg(feature = "solids")]
pub use self::boolean::{boolean, check_closed};
pub use self::decimate::{Goal, decimate};
pub use self::fuse::{FuseOptions, fuse};
#[cfg(feature = "solids")]
pub use self::hull::{convex_hull, hull_of};
pub use self::inset::inset;
pub use self::thicken::thicken;
#[cfg(feature = "solids")]
pub use self::volumes::mesh_of;

/// How solids are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::solid"]
pub enum BooleanOp {
    /// What is inside any of them.
    Union,
    /// What is inside the first and in none of the others.
    #[default]
    Difference,
    /// What is inside all of them.
    Intersection,
}
