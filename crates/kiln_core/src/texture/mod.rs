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
pub use blend::{BlendMode, encode_slope, normal_map};
pub use courses::Courses;
pub use maps::{Maps, as_data};
pub use noise::{Noise, NoiseKind, NoiseOptions};
pub use palette::{Ramp, linear_rgba};
pub(crate) use pattern::Reads;
pub use pattern::{InRuns, Pattern, Run, Space, Texture, TexturePoint, brightness};
pub use sampler::SurfaceSampler;
pub use sampling::{Filter, Placement, Sampling, Wrap};
pub use surface::{Optics, Outline, Shading, Surface, Transparency};

pub use crate::base::color::{linear, linear_to_srgb, srgb_to_linear};

/// The functions that the programs of textures call.
pub const WESL: &str = include_str!("lattice.wesl");
