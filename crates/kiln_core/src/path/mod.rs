//! Paths, and the points at which copies are placed.

mod curve;
mod edit;
mod points;
mod stations;

pub use curve::{Knot, Path, PathPoint};
pub use points::{Points, new_id};
pub use stations::{Station, Tolerance};
