//! Textures as functions that have no resolution until they are rendered.

use std::sync::{Arc, Mutex, PoisonError};

use bevy_math::{BVec2, UVec2, Vec2, Vec3, Vec4};
use bevy_reflect::Reflect;
use smallvec::{SmallVec, smallvec};

use super::{Bitmap, Encoding};
use crate::base::{Job, NodeError, math};
use crate::expression::{Recipe, Sampler};

/// Where a texture is sampled. Flat patterns read the UV, and solid ones the position.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TexturePoint {
    /// The texture coordinates, with V running down the image.
    pub uv: Vec2,
    /// The position in the mesh's own space.
    pub position: Vec3,
    /// Whether an image ends at its edges along U and along V, in place of repeating.
    pub(super) clamped: BVec2,
}

impl TexturePoint {
    /// A point of a surface.
    pub fn new(uv: Vec2, position: Vec3) -> Self {
        Self { uv, position, clamped: BVec2::FALSE }
    }

    /// The point that lies at these coordinates of a texture which has been moved.
    #[doc(hidden)]
    pub fn moved(self, map: impl Fn(Vec3) -> Vec3) -> Self {
        Self::new(map(self.uv.extend(0.0)).truncate(), map(self.position))
    }

    /// The same point of a surface on which images do not repeat along these axes.
    #[doc(hidden)]
    pub fn clamped(self, clamped: BVec2) -> Self {
        Self { clamped, ..self }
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
#[type_path = "bevy_kiln::texture::pattern"]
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
    #[inline]
    #[doc(hidden)]
    pub fn locate(self, at: TexturePoint) -> Vec3 {
        match self {
            Self::Solid => at.position,
            Self::Flat => at.uv.extend(0.0),
            Self::Globe => on_globe(at.uv.x, latitude(at.uv.y)),
        }
    }
}

/// The height and the radius of a globe's circle at a V.
#[inline]
pub(super) fn latitude(v: f32) -> Vec2 {
    math::circle_point(f64::from(v) / 2.0)
}

#[inline(always)]
pub(super) fn on_globe(u: f32, latitude: Vec2) -> Vec3 {
    let around: Vec2 = math::circle_point(u.into());
    Vec3::new(-around.y * latitude.y, latitude.x, -around.x * latitude.y)
}

/// The function behind a [`Texture`]. Closures from a [`TexturePoint`] to a `Vec4` are patterns.
pub trait Pattern: Send + Sync + 'static {
    /// The linear RGBA value at a point.
    fn sample(&self, at: TexturePoint) -> Vec4;

    /// Writes the [`sample`](Self::sample) at each point. Implement it if a pattern is quicker for many at once.
    fn sample_all(&self, points: &[TexturePoint], values: &mut [Vec4]) {
        values.iter_mut().zip(points).for_each(|(value, &at)| *value = self.sample(at));
    }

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

/// A pattern that is written for runs of points, so that the textures that it reads get whole runs too.
pub struct InRuns<F>(pub F);

/// Something for each point of a run. One for a single point takes no memory from the heap.
pub type Run<T> = SmallVec<[T; 1]>;

impl<F: Fn(&[TexturePoint], &mut [Vec4]) + Send + Sync + 'static> Pattern for InRuns<F> {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        let mut value: [Vec4; 1] = [Vec4::ZERO];
        self.0(&[at], &mut value);
        value[0]
    }

    fn sample_all(&self, points: &[TexturePoint], values: &mut [Vec4]) {
        self.0(points, values);
    }
}

impl Pattern for Bitmap {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        // An image that is moved no longer ends where the surface does.
        match self.sampling().placement {
            placement if placement.moves() => self.sample(placement.apply(at.uv)),
            _ => self.sample_clamped(at.uv, at.clamped),
        }
    }

    fn sample_all(&self, points: &[TexturePoint], values: &mut [Vec4]) {
        let interior = self.interior().filter(|_| !self.sampling().placement.moves());
        for (value, &at) in values.iter_mut().zip(points) {
            *value = interior.as_ref().and_then(|read| read(at.uv)).unwrap_or_else(|| Pattern::sample(self, at));
        }
    }

    fn bitmap(&self) -> Option<&Bitmap> {
        Some(self)
    }
}

/// What a texture is known to be a function of. Nothing is known of a game's own patterns.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reads {
    pub position: bool,
    pub uv: bool,
    pub image: bool,
}

/// A pattern that can be sampled at a point or rendered at any size. Cloning is cheap.
#[derive(Clone)]
pub struct Texture {
    pattern: Arc<dyn Pattern>,
    reads: Reads,
    /// The memory of the largest image that the pattern keeps alive.
    image_bytes: usize,
    /// The last rendering in each encoding, so that editing a material renders nothing again.
    rendered: Arc<Mutex<Vec<Bitmap>>>,
    /// Writes the pattern for a shader, if it is of a kind that can be.
    program: Option<Recipe>,
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Texture").field("bitmap", &self.bitmap()).finish_non_exhaustive()
    }
}

impl Texture {
    /// A texture of this pattern.
    pub fn new(pattern: impl Pattern) -> Self {
        let image_bytes: usize = pattern.bitmap().map_or(0, Bitmap::heap_bytes);
        let reads = Reads { position: false, uv: image_bytes > 0, image: image_bytes > 0 };
        Self { pattern: Arc::new(pattern), reads, image_bytes, rendered: Arc::default(), program: None }
    }

    /// A texture whose pattern is read in `space`.
    #[doc(hidden)]
    pub fn in_space(space: Space, pattern: impl Pattern) -> Self {
        let reads = Reads { position: space == Space::Solid, uv: space != Space::Solid, image: false };
        Self { reads, ..Self::new(pattern) }
    }

    /// The texture, known to sample `sources` and to keep them alive.
    #[doc(hidden)]
    pub fn made_of<'a>(self, sources: impl IntoIterator<Item = &'a Self>) -> Self {
        sources.into_iter().fold(self, |own: Self, source: &Self| Self {
            image_bytes: own.image_bytes.max(source.image_bytes),
            ..own.reading(source.reads)
        })
    }

    /// The texture, known to read this much besides.
    #[doc(hidden)]
    pub fn reading(self, more: Reads) -> Self {
        let Reads { position, uv, image } = self.reads;
        Self {
            reads: Reads { position: position || more.position, uv: uv || more.uv, image: image || more.image },
            ..self
        }
    }

    pub(super) fn with_program(self, program: Recipe) -> Self {
        Self { program: Some(program), ..self }
    }

    /// The texture as expressions `sample` it.
    #[doc(hidden)]
    pub fn sampler(&self) -> Sampler {
        let (texture, Reads { position, uv, .. }) = (self.clone(), self.reads);
        let sample = move |arguments: &[[f32; 5]], values: &mut [Vec4]| {
            let point = |&[u, v, x, y, z]: &[f32; 5]| TexturePoint::new(Vec2::new(u, v), Vec3::new(x, y, z));
            texture.sample_all(&arguments.iter().map(point).collect::<Run<TexturePoint>>(), values);
        };
        Sampler::Texture(Arc::new(sample), [position && !uv, uv && !position], self.program.clone())
    }

    /// Whether it is known to be a function of the position alone. One that is made of others may hold a game's own.
    pub(super) fn is_solid(&self) -> bool {
        self.program.is_some() && !self.reads.uv
    }

    #[doc(hidden)]
    pub fn reads(&self) -> Reads {
        self.reads
    }

    /// Warns of a 16-bit image that is read as colours. Only data is saved so.
    #[doc(hidden)]
    pub fn check_as_heights(&self, job: &Job) {
        if self.bitmap().is_some_and(|bitmap: &Bitmap| bitmap.is_precise() && bitmap.encoding() == Encoding::Srgb) {
            job.warn("the 16-bit image is read as sRGB colours, which bends its heights; give it `linear: true`");
        }
    }

    #[doc(hidden)]
    pub fn heap_bytes(&self) -> usize {
        let rendered = self.rendered.lock().unwrap_or_else(PoisonError::into_inner);
        self.image_bytes + rendered.iter().map(Bitmap::heap_bytes).sum::<usize>()
    }

    /// The linear RGBA value at a point.
    pub fn sample(&self, at: impl Into<TexturePoint>) -> Vec4 {
        self.pattern.sample(at.into())
    }

    /// Writes the value at each of a run of points.
    #[inline]
    #[doc(hidden)]
    pub fn sample_all(&self, points: &[TexturePoint], values: &mut [Vec4]) {
        match (points, &mut *values) {
            (&[at], [value]) => *value = self.pattern.sample(at),
            _ => self.pattern.sample_all(points, values),
        }
    }

    /// The values at a run of points.
    #[doc(hidden)]
    pub fn samples(&self, points: &[TexturePoint]) -> Run<Vec4> {
        let mut values: Run<Vec4> = smallvec![Vec4::ZERO; points.len()];
        self.sample_all(points, &mut values);
        values
    }

    /// The luminance at a point, which is how a texture is read as a height or a mask.
    #[doc(hidden)]
    pub fn value(&self, at: impl Into<TexturePoint>) -> f32 {
        brightness(self.sample(at))
    }

    /// The image that this texture consists of, if it has a resolution of its own.
    #[doc(hidden)]
    pub fn bitmap(&self) -> Option<&Bitmap> {
        self.pattern.bitmap()
    }

    /// The unit square of UVs as an image.
    #[doc(hidden)]
    pub fn render(&self, size: UVec2, encoding: Encoding, job: &Job) -> Result<Bitmap, NodeError> {
        job.limits().check_texture(size.x, size.y)?;
        let rendered = || self.rendered.lock().unwrap_or_else(PoisonError::into_inner);
        let wanted = |bitmap: &&Bitmap| {
            (bitmap.size(), bitmap.encoding()) == (size, encoding) && !bitmap.sampling().placement.moves()
        };
        if let Some(bitmap) = self.bitmap().into_iter().chain(rendered().iter()).find(wanted) {
            return Ok(bitmap.clone());
        }
        let bitmap = Bitmap::from_rows(size, encoding, |start: UVec2, values: &mut [Vec4]| {
            let point = |x: u32| ((UVec2::new(x, start.y).as_vec2() + 0.5) / size.as_vec2()).into();
            if !job.is_cancelled() {
                self.sample_all(&Vec::from_iter((start.x..start.x + values.len() as u32).map(point)), values);
            }
        });
        job.checkpoint(1.0)?;
        let mut rendered = rendered();
        rendered.retain(|old| old.encoding() != encoding);
        rendered.push(bitmap.clone());
        Ok(bitmap)
    }
}

/// Written around green, so that a grey gives exactly its own level.
#[inline]
pub fn brightness(color: Vec4) -> f32 {
    color.y + 0.2126 * (color.x - color.y) + 0.0722 * (color.z - color.y)
}
