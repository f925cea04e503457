//! Paths and points, and the meshes that are made along them.

mod bend;
mod crossings;
mod deform;
mod dome;
mod figures;
mod fill;
mod frames;
mod level;
mod loft;
mod matching;
mod offset;
mod profile;
mod project;
mod revolve;
mod skin;
mod spacing;
mod sweep;
mod tips;

pub use bend::bend_along;
pub use crossings::split_at_crossings;
pub use deform::{Distortion, deform};
pub use figures::{bezier, borders, helix, polygon};
pub use fill::fill;
pub use frames::Facing;
pub use level::{Leveller, Nearby};
pub use loft::loft;
pub use offset::offset;
pub use profile::Profile;
pub use project::Projector;
pub use revolve::revolve;
pub use spacing::{Spacing, points_along};
pub use sweep::{SweepOptions, sweep};
