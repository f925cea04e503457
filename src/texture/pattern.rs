//! Textures as functions that have no resolution until they are rendered.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::math::{UVec2, Vec2, Vec3, Vec4};
use bevy::reflect::Reflect;

use super::{Bitmap, Encoding};
use crate::base::{Job, NodeError, math};

/// Where a texture is sampled. Flat patterns read the UV, and solid ones the position.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TexturePoint {
    /// The texture coordinates, with V running down the image.
    pub uv: Vec2,
    /// The position in the mesh's own space.
    pub position: Vec3,
}

impl TexturePoint {
    /// A point of a surface.
    pub fn new(uv: Vec2, position: Vec3) -> Self {
        Self { uv, position }
    }
}

/// A point of an image, which lies on the unit square of the XY plane.
impl From<Vec2> for TexturePoint {
    fn from(uv: Vec2) -> Self {
        Self::new(uv, uv.extend(0.0))
    }
}

/// What a pattern is a function of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
pub enum Space {
    /// The position, as if the mesh were carved from a block. It needs no UVs and has no seams.
    /// An image of it shows the unit square of the XY plane.
    #[default]
    Solid,
    /// The UV.
    Flat,
    /// The point of a unit `Sphere` that has this UV. An image of it wraps round a sphere with no
    /// seam or pinch, and matches what `Solid` gives there.
    Globe,
}

impl Space {
    /// The point at which a pattern in this space is read.
    pub fn locate(self, at: TexturePoint) -> Vec3 {
        match self {
            Self::Solid => at.position,
            Self::Flat => at.uv.extend(0.0),
            Self::Globe => {
                let (around, down) = (math::circle_point(at.uv.x.into()), math::circle_point(f64::from(at.uv.y) / 2.0));
                Vec3::new(-around.y * down.y, down.x, -around.x * down.y)
            }
        }
    }
}

/// The function behind a [`Texture`]. Closures from a [`TexturePoint`] to a `Vec4` are patterns.
pub trait Pattern: Send + Sync + 'static {
    /// The linear RGBA value at a point.
    fn sample(&self, at: TexturePoint) -> Vec4;

    /// The image that this pattern consists of, if it has a resolution of its own.
    fn bitmap(&self) -> Option<&Bitmap> {
        None
    }
}

impl<F: Fn(TexturePoint) -> Vec4 + Send + Sync + 'static> Pattern for F {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        self(at)
    }
}

impl Pattern for Bitmap {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        Bitmap::sample(self, at.uv)
    }

    fn bitmap(&self) -> Option<&Bitmap> {
        Some(self)
    }
}

/// A pattern that can be sampled at a point or rendered at any size. Cloning is cheap.
#[derive(Clone)]
pub struct Texture {
    pattern: Arc<dyn Pattern>,
    /// The last rendering in each encoding, so that editing a material renders nothing again.
    rendered: Arc<Mutex<Vec<Bitmap>>>,
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Texture").field("bitmap", &self.bitmap()).finish_non_exhaustive()
    }
}

impl Texture {
    /// A texture of this pattern.
    pub fn new(pattern: impl Pattern) -> Self {
        Self { pattern: Arc::new(pattern), rendered: Arc::default() }
    }

    /// The linear RGBA value at a point.
    pub fn sample(&self, at: impl Into<TexturePoint>) -> Vec4 {
        self.pattern.sample(at.into())
    }

    /// The luminance at a point, which is how a texture is read as a height or a mask.
    pub fn value(&self, at: impl Into<TexturePoint>) -> f32 {
        let color: Vec4 = self.sample(at);
        // Written around green, so that a grey gives exactly its own level.
        color.y + 0.2126 * (color.x - color.y) + 0.0722 * (color.z - color.y)
    }

    /// The image that this texture consists of, if it has a resolution of its own.
    pub fn bitmap(&self) -> Option<&Bitmap> {
        self.pattern.bitmap()
    }

    /// The unit square of UVs as an image.
    pub fn render(&self, size: UVec2, encoding: Encoding, job: &Job) -> Result<Bitmap, NodeError> {
        job.limits().check_texture(size.x, size.y)?;
        let rendered = || self.rendered.lock().unwrap_or_else(PoisonError::into_inner);
        let wanted = |bitmap: &&Bitmap| (bitmap.size(), bitmap.encoding()) == (size, encoding);
        if let Some(bitmap) = self.bitmap().into_iter().chain(rendered().iter()).find(wanted) {
            return Ok(bitmap.clone());
        }
        let bitmap = Bitmap::from_fn(size, encoding, |x: u32, y: u32| match job.is_cancelled() {
            true => Vec4::ZERO,
            false => self.sample((UVec2::new(x, y).as_vec2() + 0.5) / size.as_vec2()),
        });
        job.checkpoint(1.0)?;
        let mut rendered = rendered();
        rendered.retain(|old| old.encoding() != encoding);
        rendered.push(bitmap.clone());
        Ok(bitmap)
    }
}
