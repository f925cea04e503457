//! Textures, the images rendered from them, and the materials that use those.

mod bitmap;
mod blend;
mod courses;
mod lattice;
mod maps;
mod noise;
mod palette;
mod pattern;
mod sampler;
mod sampling;
mod surface;

pub use bitmap::{Bitmap, Encoding};
pub use blend::BlendMode;
pub(crate) use blend::{encode_slope, normal_map};
pub(crate) use courses::Courses;
pub(crate) use maps::{Maps, as_data};
pub use noise::NoiseKind;
pub(crate) use noise::{Noise, NoiseOptions};
pub(crate) use palette::{Ramp, linear_rgba};
pub(crate) use pattern::{InRuns, Reads, Run, brightness};
pub use pattern::{Pattern, Space, Texture, TexturePoint};
pub(crate) use sampler::SurfaceSampler;
pub use sampling::{Filter, Wrap};
pub(crate) use sampling::{Placement, Sampling};
pub(crate) use surface::Optics;
pub use surface::{Outline, Shading, Surface, Transparency};

pub(crate) use crate::base::color::{linear, linear_to_srgb, srgb_to_linear};

/// The functions that the programs of textures call.
#[cfg(feature = "render")]
pub(crate) const WESL: &str = include_str!("lattice.wesl");
