//! Textures, the images rendered from them, and the materials that use those.

mod bitmap;
mod noise;
mod palette;
mod pattern;
mod surface;

pub use bitmap::{Bitmap, Encoding};
pub(crate) use bitmap::{linear_to_srgb, srgb_to_linear};
pub use noise::Space;
pub(crate) use noise::{Noise, NoiseOptions};
pub(crate) use palette::{Ramp, linear};
pub use pattern::{Pattern, Texture, TexturePoint};
pub use surface::{Surface, Transparency};
