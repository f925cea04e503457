//! Measures of a surface, in world units so that they hold at any resolution.

mod curvature;
mod diffusion;
mod distance;
mod multigrid;
mod principal;
mod rays;
mod statistics;

pub(crate) use curvature::{curvature, slope};
pub(crate) use diffusion::{smooth_attribute, smooth_positions};
pub(crate) use distance::to_border;
pub(crate) use principal::principal_curvatures;
pub(crate) use rays::{MOST_RAYS, clearance, hemisphere, occlusion, thickness};
pub use statistics::Measures;
