//! Measures of a surface, in world units so that they hold at any resolution.

mod curvature;
mod diffusion;
mod distance;
mod multigrid;
mod principal;
mod rays;
mod statistics;

pub use curvature::{curvature, slope};
pub use diffusion::{smooth_attribute, smooth_positions};
pub use distance::to_border;
pub use principal::principal_curvatures;
pub(crate) use rays::{MOST_RAYS, clearance, hemisphere};
pub use rays::{occlusion, thickness};
pub use statistics::Measures;
