//! Cumulus clouds, grown with snaxels (Modarresiyazdi 2017).
//!
//! A *snaxel* is a point of the cloud's boundary that slides along one edge of a tessellation, and
//! multiplies where it reaches a point. Groups of snaxels swell into bulges, and split when they get
//! too large. They grow in *clusters*, one cluster after another.
//!
//! The growth is simulated once, on fixed steps. Its history then gives the cloud at any time.

mod arrival;
mod flat;
mod options;
mod sketch;
mod solid;
mod steering;

pub(crate) use self::arrival::Growth;
#[cfg(feature = "render")]
pub(crate) use self::arrival::{Arrivals, GrowthShape};
pub use self::flat::{BulgeProfile, CloudView, FlatCloud};
pub(crate) use self::flat::{FillOptions, FlatOptions, Mask, ShadeOptions};
pub(crate) use self::options::GrowthOptions;
pub use self::options::{Interval, LengthLimit, Meeting};
pub use self::sketch::Stroke;
pub(crate) use self::solid::SolidCloud;
pub use self::steering::{ClusterLayout, ClusterSizes, Steering};
