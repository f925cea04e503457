//! The textures that patches are cut from. They are measured in sides of a patch, and all are cut alike.

use bevy_math::{Vec2, Vec3, Vec4, Vec4Swizzles};
use kiln_core::base::random::Rng;
use kiln_core::base::{NodeError, math};
use kiln_core::texture::{Bitmap, Run, Texture, TexturePoint, brightness};
use rand::RngExt;

/// No point of a patch or its gutter is further than this from the middle of its piece.
const REACH: f32 = 0.7;

/// The sides across the part of an endless texture that is used.
const ENDLESS: f32 = 16.0;

/// The samples from which a texture's [`Statistics`] are taken.
const SAMPLES: usize = 2048;

/// The maps of one material. All but the colour are data.
#[derive(Clone, Debug)]
pub struct Sources {
    pub color: Texture,
    pub normal: Option<Texture>,
    pub height: Option<Texture>,
    pub roughness: Option<Texture>,
    pub occlusion: Option<Texture>,
}

/// Four numbers that are read together, and can be blended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layer {
    /// The colour as a [`tone`].
    Color,
    /// The slope along X and Y, and the height.
    Relief,
    /// Occlusion and roughness, where glTF has them.
    Finish,
}

/// A place in a swatch, and how it is turned there.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Piece {
    pub center: Vec2,
    /// The cosine and sine of the angle.
    pub turn: Vec2,
}

impl Piece {
    /// Reads a swatch by its own coordinates.
    pub const WHOLE: Self = Self { center: Vec2::ZERO, turn: Vec2::X };

    #[inline]
    pub fn at(&self, offset: Vec2) -> Vec2 {
        self.center + self.turn.rotate(offset)
    }
}

/// What the [`looks`](Swatch::looks) of a swatch are like.
#[derive(Clone, Copy)]
pub(super) struct Statistics {
    pub mean: Vec4,
    /// The root mean square distance from that.
    pub spread: f32,
    /// The distance over which they typically change by the spread. It is short if features have sharp edges.
    pub grain: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Swatch {
    pub sources: Sources,
    /// Its size. Beyond that, a photograph is mirrored.
    pub extent: Vec2,
    /// The size of a pixel of what is made from it.
    pub pixel: f32,
    /// The size in UV of one side.
    unit: Vec2,
    /// How high the white of the heights is.
    relief: f32,
}

impl Swatch {
    /// `scale` is how much of the texture one side spans.
    pub fn new(sources: Sources, scale: f32, relief: f32) -> Result<Self, NodeError> {
        let (unit, extent): (Vec2, Vec2) = match sources.color.bitmap() {
            None => (Vec2::splat(scale), Vec2::splat(ENDLESS)),
            // A photograph does not repeat, so every piece must lie within it.
            Some(_) if scale > 0.7 => {
                return Err(NodeError::parameter(
                    "scale",
                    "must be at most 0.7 for an image, so that a patch fits in it",
                ));
            }
            Some(image) => {
                let unit: Vec2 = scale.max(1e-5) * image.size().min_element() as f32 / image.size().as_vec2();
                (unit, unit.recip())
            }
        };
        Ok(Self { sources, extent, pixel: 0.0, unit, relief })
    }

    /// The same for pixels of this size. Images that are much finer are shrunk, so that they do not alias.
    pub fn for_pixels(&self, pixel: f32) -> Self {
        let shrunk = |texture: &Texture| {
            let is_fine = |level: &Bitmap| (level.size().as_vec2() * self.unit).min_element() * pixel > 1.6;
            let level =
                |image: &Bitmap| Some(image.mipmaps().find(|own| !is_fine(own))?.with_sampling(*image.sampling()));
            texture
                .bitmap()
                .filter(|&image| is_fine(image))
                .and_then(level)
                .map_or_else(|| texture.clone(), Texture::new)
        };
        let Sources { color, normal, height, roughness, occlusion } = &self.sources;
        let [normal, height, roughness, occlusion] =
            [normal, height, roughness, occlusion].map(|own: &Option<Texture>| own.as_ref().map(shrunk));
        Self { sources: Sources { color: shrunk(color), normal, height, roughness, occlusion }, pixel, ..*self }
    }

    pub fn has(&self, layer: Layer) -> bool {
        let Sources { normal, height, roughness, occlusion, .. } = &self.sources;
        match layer {
            Layer::Color => true,
            Layer::Relief => normal.is_some() || height.is_some(),
            Layer::Finish => roughness.is_some() || occlusion.is_some(),
        }
    }

    /// The least and the greatest middle of a piece.
    pub fn room(&self) -> (Vec2, Vec2) {
        (Vec2::splat(REACH), (self.extent - REACH).max(Vec2::splat(REACH)))
    }

    pub fn any_piece(&self, rng: &mut Rng) -> Piece {
        let (low, high) = self.room();
        Piece {
            center: low + (high - low) * Vec2::new(rng.random(), rng.random()),
            turn: math::circle_point(rng.random()),
        }
    }

    /// A layer at some offsets from the middle of a piece. Slopes are along the axes of those offsets.
    pub fn read(&self, layer: Layer, piece: &Piece, offsets: impl Iterator<Item = Vec2>) -> Run<Vec4> {
        let places: Run<Vec2> = offsets.map(|offset: Vec2| piece.at(offset)).collect();
        let sample = |texture: &Texture, shift: Vec2| {
            let point = |&place: &Vec2| TexturePoint::from(self.mirrored(place + shift) * self.unit);
            texture.samples(&places.iter().map(point).collect::<Run<TexturePoint>>())
        };
        let level = |texture: &Option<Texture>, shift: Vec2| match texture {
            Some(texture) => sample(texture, shift).into_iter().map(brightness).collect(),
            None => vec![1.0; places.len()],
        };
        let Sources { color, normal, height, roughness, occlusion } = &self.sources;
        match layer {
            Layer::Color => {
                let mut colors: Run<Vec4> = sample(color, Vec2::ZERO);
                colors.iter_mut().for_each(|own: &mut Vec4| *own = tone(*own));
                colors
            }
            Layer::Finish => {
                let pairs = level(occlusion, Vec2::ZERO).into_iter().zip(level(roughness, Vec2::ZERO));
                pairs.map(|(open, rough)| Vec4::new(open, rough, 1.0, 1.0)).collect()
            }
            Layer::Relief => {
                let heights: Vec<f32> = level(height, Vec2::ZERO);
                let slopes: Vec<Vec2> = match normal {
                    Some(normal) => {
                        let slope = |(own, &place): (Vec4, &Vec2)| slope_of(own) * self.mirroring(place);
                        sample(normal, Vec2::ZERO).into_iter().zip(&places).map(slope).collect()
                    }
                    None => {
                        let [right, down] = Vec2::AXES.map(|axis: Vec2| level(height, axis * self.pixel));
                        let rise = |at: usize| Vec2::new(right[at], down[at]) - heights[at];
                        (0..places.len()).map(|at: usize| rise(at) * self.relief / self.pixel).collect()
                    }
                };
                let back: Vec2 = piece.turn * Vec2::new(1.0, -1.0);
                slopes.into_iter().zip(heights).map(|(slope, own)| back.rotate(slope).extend(own).extend(1.0)).collect()
            }
        }
    }

    /// What decides whether two places look alike: the tone, with the relief in place of alpha.
    pub fn looks(&self, piece: &Piece, offsets: impl Iterator<Item = Vec2> + Clone) -> Run<Vec4> {
        let mut looks: Run<Vec4> = self.read(Layer::Color, piece, offsets.clone());
        if let Some(relief) = self.sources.height.as_ref().or(self.sources.normal.as_ref()) {
            let points = offsets.map(|offset: Vec2| TexturePoint::from(self.mirrored(piece.at(offset)) * self.unit));
            let values: Run<Vec4> = relief.samples(&points.collect::<Run<TexturePoint>>());
            // Of a normal, only blue stays the same when it is turned.
            looks.iter_mut().zip(values).for_each(|(look, own)| look.w = own.z);
        }
        looks
    }

    pub fn statistics(&self, rng: &mut Rng) -> Statistics {
        let pieces: Vec<Piece> = (0..SAMPLES).map(|_| self.any_piece(rng)).collect();
        let within = |distance: f32| {
            // The middles of pieces alone would be a small part of a photograph.
            let place = move |own: &Piece| own.at(Vec2::new(distance, 0.35));
            self.looks(&Piece::WHOLE, pieces.iter().map(place))
        };
        let (here, beside) = (within(0.0), within(self.pixel));
        let (mean, spread) = mean_and_spread(&here);
        let change: f32 =
            here.iter().zip(beside).map(|(a, b)| math::distance_squared4(*a, b)).sum::<f32>() / SAMPLES as f32;
        Statistics { mean, spread: spread.max(1e-4), grain: self.pixel * spread / change.sqrt().max(1e-6) }
    }

    #[inline]
    fn mirrored(&self, place: Vec2) -> Vec2 {
        if self.sources.color.bitmap().is_none() || (place.cmpge(Vec2::ZERO) & place.cmple(self.extent)).all() {
            return place;
        }
        self.extent - (place.rem_euclid(2.0 * self.extent) - self.extent).abs()
    }

    /// -1 along each axis on which a place is mirrored.
    fn mirroring(&self, place: Vec2) -> Vec2 {
        (self.mirrored(place + 1e-3) - self.mirrored(place)).signum()
    }
}

/// A colour halfway between its linear value and its root, so that an average is fair to both the light and the eye.
#[inline]
pub(super) fn tone(color: Vec4) -> Vec4 {
    (color + color.max(Vec4::ZERO).sqrt()) / 2.0
}

#[inline]
pub(super) fn color_of(tone: Vec4) -> Vec4 {
    let root: Vec4 = ((1.0 + 8.0 * tone.max(Vec4::ZERO)).sqrt() - 1.0) / 2.0;
    root * root
}

/// The rise along U and V that a pixel of a normal map stands for.
pub(super) fn slope_of(pixel: Vec4) -> Vec2 {
    let normal: Vec3 = 2.0 * pixel.xyz() - 1.0;
    Vec2::new(-normal.x, normal.y) / normal.z.max(0.1)
}

/// The mean of some values, and their root mean square distance from it.
pub(super) fn mean_and_spread(values: &[Vec4]) -> (Vec4, f32) {
    let mean: Vec4 = values.iter().sum::<Vec4>() / values.len() as f32;
    (mean, (values.iter().map(|own| math::distance_squared4(*own, mean)).sum::<f32>() / values.len() as f32).sqrt())
}
