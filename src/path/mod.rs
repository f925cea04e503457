//! Paths and points, and the meshes that are made along them.

mod bend;
mod crossings;
mod curve;
mod deform;
mod edit;
mod figures;
mod fill;
mod frames;
mod level;
mod loft;
mod offset;
mod points;
mod project;
mod revolve;
mod skin;
mod stations;
mod sweep;

pub(crate) use bend::bend_along;
pub(crate) use crossings::split_at_crossings;
pub(crate) use curve::Knot;
pub use curve::{Path, PathPoint};
pub(crate) use deform::deform;
pub(crate) use figures::{bezier, borders, helix, polygon};
pub(crate) use fill::fill;
pub use frames::Facing;
pub(crate) use level::{Leveller, Nearby};
pub(crate) use loft::loft;
pub(crate) use offset::offset;
pub use points::Points;
pub(crate) use points::{Spacing, points_along};
pub(crate) use project::Projector;
pub(crate) use revolve::revolve;
pub(crate) use stations::Tolerance;
pub(crate) use sweep::{Profile, SweepOptions, sweep};
