//! Textures, the images rendered from them, and the materials that use those.

mod bitmap;
mod pattern;
mod surface;

pub use bitmap::{Bitmap, Encoding};
pub(crate) use bitmap::{linear_to_srgb, srgb_to_linear};
pub use pattern::{Pattern, Texture, TexturePoint};
pub use surface::{Surface, Transparency};
