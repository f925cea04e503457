//! Images in memory.

use std::sync::{Arc, LazyLock};

use bevy_math::{BVec2, UVec2, Vec2, Vec4};
use serde::{Deserialize, Serialize};

use super::{Filter, Sampling, Wrap};
use crate::base::color::{linear_to_srgb, srgb_to_linear};
use crate::base::{math, parallel, shared};

/// How a [`Bitmap`]'s bytes stand for values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Encoding {
    /// Colours: red, green and blue follow the sRGB curve, and alpha is linear.
    Srgb,
    /// Data such as normals, heights or roughness: every byte is linear.
    Linear,
}

/// An image of 8-bit RGBA pixels, top row first. Cloning is cheap.
///
/// One that was read from deeper pixels is sampled at 16 bits. One from a model or an `Image` node has the filter and
/// the wrap that it was given there. Any other blends its pixels, and repeats.
#[derive(Clone, Serialize, Deserialize)]
pub struct Bitmap {
    size: UVec2,
    encoding: Encoding,
    #[serde(with = "shared")]
    pixels: Arc<Vec<[u8; 4]>>,
    /// The same pixels at 16 bits, if they came with more than 8. Sampling reads these.
    #[serde(with = "shared")]
    precise: Option<Arc<Vec<[u16; 4]>>>,
    /// The PNG or JPEG file that has just these pixels.
    #[serde(with = "shared")]
    file: Option<Arc<[u8]>>,
    sampling: Sampling,
    /// A hash of the size and the pixels.
    fingerprint: u128,
}

impl std::fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Bitmap({}, {:?}, {:032x})", self.size, self.encoding, self.fingerprint ^ self.sampling.fingerprint())
    }
}

impl PartialEq for Bitmap {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint() == other.fingerprint()
    }
}

impl Bitmap {
    /// An image of these pixels; `None` unless there is at least one and they fill `size`.
    pub fn new(size: UVec2, encoding: Encoding, pixels: Vec<[u8; 4]>) -> Option<Self> {
        let fits: bool = !pixels.is_empty() && pixels.len() as u64 == u64::from(size.x) * u64::from(size.y);
        fits.then(|| Self::of(size, encoding, pixels))
    }

    /// An image with the linear value `pixel(x, y)` at each pixel, at least 1 by 1.
    pub fn from_fn(size: UVec2, encoding: Encoding, pixel: impl Fn(u32, u32) -> Vec4 + Sync) -> Self {
        Self::from_rows(size, encoding, |start: UVec2, values: &mut [Vec4]| {
            (start.x..).zip(values).for_each(|(x, value)| *value = pixel(x, start.y));
        })
    }

    /// The same, where `paint(first pixel, values)` writes a piece of a row at a time.
    pub(crate) fn from_rows(size: UVec2, encoding: Encoding, paint: impl Fn(UVec2, &mut [Vec4]) + Sync) -> Self {
        const PIECE: usize = 256;
        let size: UVec2 = size.max(UVec2::ONE);
        let (width, curve): (usize, &[u8]) = (size.x as usize, encoding.curve());
        let mut pixels: Vec<[u8; 4]> = bytemuck::zeroed_vec(width * size.y as usize);
        parallel::for_chunks(&mut pixels, width * 2048_usize.div_ceil(width), |first: usize, rows: &mut [[u8; 4]]| {
            let mut values: [Vec4; PIECE] = [Vec4::ZERO; PIECE];
            for (y, row) in (first / width..).zip(rows.chunks_mut(width)) {
                for (x, piece) in (0..).step_by(PIECE).zip(row.chunks_mut(PIECE)) {
                    paint(UVec2::new(x, y as u32), &mut values[..piece.len()]);
                    piece.iter_mut().zip(&values).for_each(|(pixel, &value)| *pixel = encode(curve, value));
                }
            }
        });
        Self::of(size, encoding, pixels)
    }

    /// Like [`from_fn`](Self::from_fn), given the UV of each pixel's middle.
    #[doc(hidden)]
    pub fn from_uv(size: UVec2, encoding: Encoding, pixel: impl Fn(Vec2) -> Vec4 + Sync) -> Self {
        Self::from_fn(size, encoding, |x: u32, y: u32| pixel((UVec2::new(x, y).as_vec2() + 0.5) / size.as_vec2()))
    }

    #[doc(hidden)]
    pub fn of(size: UVec2, encoding: Encoding, pixels: Vec<[u8; 4]>) -> Self {
        let fingerprint: u128 = xxhash_rust::xxh3::xxh3_128_with_seed(pixels.as_flattened(), size.x.into());
        Self {
            size,
            encoding,
            pixels: Arc::new(pixels),
            precise: None,
            file: None,
            sampling: Sampling::default(),
            fingerprint,
        }
    }

    /// Like [`new`](Self::new), for pixels of 16 bits.
    #[doc(hidden)]
    pub fn precise(size: UVec2, encoding: Encoding, pixels: Vec<[u16; 4]>) -> Option<Self> {
        let byte = |part: u16| ((u32::from(part) + 128) / 257) as u8;
        let coarse: Self = Self::new(size, encoding, pixels.iter().map(|pixel| pixel.map(byte)).collect())?;
        let fingerprint: u128 =
            xxhash_rust::xxh3::xxh3_128_with_seed(bytemuck::cast_slice(&pixels), !u64::from(size.x));
        Some(Self { precise: Some(Arc::new(pixels)), fingerprint, ..coarse })
    }

    pub(super) fn is_precise(&self) -> bool {
        self.precise.is_some()
    }

    #[doc(hidden)]
    pub fn heap_bytes(&self) -> usize {
        let precise: usize = self.precise.as_ref().map_or(0, |pixels| size_of_val(pixels.as_slice()));
        size_of_val(self.pixels()) + precise + self.file().map_or(0, <[u8]>::len)
    }

    #[doc(hidden)]
    pub fn with_file(self, bytes: &[u8]) -> Self {
        Self { file: Some(bytes.into()), ..self }
    }

    #[doc(hidden)]
    pub fn file(&self) -> Option<&[u8]> {
        self.file.as_deref()
    }

    #[doc(hidden)]
    pub fn with_sampling(&self, sampling: Sampling) -> Self {
        Self { sampling, ..self.clone() }
    }

    #[doc(hidden)]
    pub fn sampling(&self) -> &Sampling {
        &self.sampling
    }

    /// Whether both have the same bytes, however those are read.
    #[doc(hidden)]
    pub fn has_pixels_of(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }

    /// The width and height in pixels.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// How the bytes stand for values.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The pixels, row by row.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// The same bytes, read in another way.
    #[doc(hidden)]
    pub fn reinterpreted(&self, encoding: Encoding) -> Self {
        Self { encoding, ..self.clone() }
    }

    /// The linear value of a pixel. The image repeats in both directions.
    #[inline]
    #[doc(hidden)]
    pub fn texel(&self, x: i64, y: i64) -> Vec4 {
        // Dividing is slow, and seldom needed.
        let wrap = |at: i64, side: u32| if (0..side.into()).contains(&at) { at } else { at.rem_euclid(side.into()) };
        let index: usize = (wrap(y, self.size.y) * i64::from(self.size.x) + wrap(x, self.size.x)) as usize;
        match &self.precise {
            Some(pixels) => self.encoding.decode_precise(pixels[index]),
            None => decode(self.encoding.levels(), self.pixels[index]),
        }
    }

    /// The linear value at a UV, under the image's filter and wrap.
    pub fn sample(&self, uv: Vec2) -> Vec4 {
        self.sample_clamped(uv, BVec2::FALSE)
    }

    /// The same, but along the `clamped` axes the image ends at its outermost pixels.
    pub(super) fn sample_clamped(&self, uv: Vec2, clamped: BVec2) -> Vec4 {
        if let Some(value) = self.interior().and_then(|read| read(uv)) {
            return value;
        }
        let along = |at: f32, size: f32, wrap: Wrap| {
            let at: f32 = wrap.fold(at) * size;
            match self.sampling.filter {
                Filter::Nearest => math::floor(at).min(size - 1.0),
                Filter::Linear if wrap == Wrap::Repeat => at - 0.5,
                Filter::Linear => (at - 0.5).min(size - 1.0).max(0.0),
            }
        };
        let wrap = |axis: usize| if clamped.test(axis) { Wrap::Clamp } else { self.sampling.wrap[axis] };
        let at = Vec2::new(along(uv.x, self.size.x as f32, wrap(0)), along(uv.y, self.size.y as f32, wrap(1)));
        let whole = Vec2::new(math::floor(at.x), math::floor(at.y));
        let (x, y, t) = (i64::from(whole.x as i32), i64::from(whole.y as i32), at - whole);
        let row = |y: i64| mix(self.texel(x, y), self.texel(x + 1, y), t.x);
        mix(row(y), row(y + 1), t.y)
    }

    /// A quick way to sample between four pixels of a plain image, where no wrap matters.
    #[inline(always)]
    pub(super) fn interior(&self) -> Option<impl Fn(Vec2) -> Option<Vec4>> {
        let (size, levels, pixels) = (self.size.as_vec2(), self.encoding.levels(), self.pixels());
        let width: usize = self.size.x as usize;
        let read = move |uv: Vec2| {
            let at: Vec2 = uv * size - 0.5;
            if !(at.cmpge(Vec2::ZERO) & at.cmplt(size - 1.0)).all() {
                return None;
            }
            let (x, y) = (at.x as i32, at.y as i32);
            let (four, t) =
                (&pixels[y as usize * width + x as usize..][..width + 2], at - Vec2::new(x as f32, y as f32));
            let top: Vec4 = mix(decode(levels, four[0]), decode(levels, four[1]), t.x);
            Some(mix(top, mix(decode(levels, four[width]), decode(levels, four[width + 1]), t.x), t.y))
        };
        (self.precise.is_none() && self.sampling.filter == Filter::Linear).then_some(read)
    }

    /// This image, then each half the size of the one before, down to one pixel.
    #[doc(hidden)]
    pub fn mipmaps(&self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self.clone()), |level| (level.size != UVec2::ONE).then(|| level.halved()))
    }

    fn halved(&self) -> Self {
        let size: UVec2 = (self.size / 2).max(UVec2::ONE);
        let blended: Self = self.with_sampling(Sampling::default());
        Self::from_uv(size, self.encoding, |uv: Vec2| blended.sample(uv))
    }

    /// A hash of the size, encoding, pixels and sampling.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> u128 {
        self.fingerprint ^ self.encoding as u128 ^ self.sampling.fingerprint()
    }
}

/// The linear value of each byte in red, green and blue, and in alpha.
type Levels = [[f32; 256]; 2];

/// Those of linear data, and of sRGB colours.
static LEVELS: LazyLock<[Levels; 2]> = LazyLock::new(|| {
    let linear: [f32; 256] = std::array::from_fn(|byte: usize| byte as f32 / 255.0);
    [[linear, linear], [linear.map(srgb_to_linear), linear]]
});

/// The sRGB byte of each linear value, in steps fine enough to reach every byte near black.
static BYTE_OF_LINEAR: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let byte = |step: u16| (linear_to_srgb(f32::from(step) / f32::from(u16::MAX)) * 255.0 + 0.5) as u8;
    (0..=u16::MAX).map(byte).collect()
});

impl Encoding {
    #[doc(hidden)]
    pub fn encode(self, value: Vec4) -> [u8; 4] {
        encode(self.curve(), value)
    }

    #[doc(hidden)]
    pub fn encode_all(self, values: &[Vec4]) -> Vec<[u8; 4]> {
        let curve: &[u8] = self.curve();
        values.iter().map(|&value: &Vec4| encode(curve, value)).collect()
    }

    /// The table for [`encode`], which is empty for linear data.
    fn curve(self) -> &'static [u8] {
        if self == Self::Srgb { &BYTE_OF_LINEAR } else { &[] }
    }

    #[inline]
    fn levels(self) -> &'static Levels {
        &LEVELS[usize::from(self == Self::Srgb)]
    }

    fn decode_precise(self, pixel: [u16; 4]) -> Vec4 {
        let value: Vec4 = Vec4::from_array(pixel.map(f32::from)) / f32::from(u16::MAX);
        match self {
            Self::Srgb => value.truncate().map(srgb_to_linear).extend(value.w),
            Self::Linear => value,
        }
    }
}

/// Rounding must not roughen what is level.
#[inline(always)]
fn mix(from: Vec4, to: Vec4, t: f32) -> Vec4 {
    Vec4::select(from.cmpeq(to), from, from.lerp(to, t))
}

#[inline(always)]
fn encode(curve: &[u8], value: Vec4) -> [u8; 4] {
    // Clamping all four at once leaves the casts nothing to do. What is not a number becomes 0.
    let value: Vec4 = Vec4::select(value.cmpgt(Vec4::ZERO), value, Vec4::ZERO).min(Vec4::ONE);
    let (bytes, steps): (Vec4, Vec4) = (value * 255.0 + 0.5, value * f32::from(u16::MAX) + 0.5);
    let curved = |step: f32| curve[usize::from(step as i32 as u16)];
    match curve {
        [] => [bytes.x as i32 as u8, bytes.y as i32 as u8, bytes.z as i32 as u8, bytes.w as i32 as u8],
        _ => [curved(steps.x), curved(steps.y), curved(steps.z), bytes.w as i32 as u8],
    }
}

#[inline(always)]
fn decode([color, alpha]: &Levels, [r, g, b, a]: [u8; 4]) -> Vec4 {
    Vec4::new(color[usize::from(r)], color[usize::from(g)], color[usize::from(b)], alpha[usize::from(a)])
}
