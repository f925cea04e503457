//! Cumulus clouds, grown with snaxels (Modarresiyazdi 2017).
//!
//! A *snaxel* is a point of the cloud's boundary that slides along one edge of a tessellation, and
//! multiplies where it reaches a point. Groups of snaxels swell into bulges, and split when they get
//! too large. They grow in *clusters*, one cluster after another.
//!
//! The growth is simulated once, on fixed steps. Its history then gives the cloud at any time.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]
#![allow(missing_docs, reason = "most of what is public here is only for the other crates")]

mod arrival;
mod flat;
mod options;
mod sketch;
mod solid;
mod steering;

pub use self::flat::{BulgeProfile, CloudView, FillOptions, FlatCloud, FlatOptions, Mask, ShadeOptions};
pub use self::options::{GrowthOptions, Interval, LengthLimit, Meeting};
pub use self::sketch::Stroke;
pub use self::solid::SolidCloud;
pub use self::steering::{ClusterLayout, ClusterSizes, Steering};
