//! Octaves of noise.

use bevy::math::{DVec3, Vec2, Vec3, Vec4};
use bevy::reflect::Reflect;

use super::lattice::{Cells, Lattice};
use super::{Pattern, Space, TexturePoint};

/// The character of a noise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
pub enum NoiseKind {
    /// Smooth blobs of one size. It has no octaves.
    Perlin,
    /// Octaves of Perlin noise, like clouds or hills.
    #[default]
    Fbm,
    /// Sharp bright crests, like mountains or veins.
    Ridged,
    /// The distance to the nearest of some random points, like cells or craters.
    Worley,
    /// Like `Fbm`, with no trace of a square grid. It cannot be `tileable`.
    Simplex,
    /// Random greys on a grid, blended. It is blockier than `Fbm`.
    Value,
    /// Round lumps with dark creases between them, like cumulus or pebbles.
    Billow,
    /// One flat grey for each of the cells of `Worley`, like flagstones. It has no octaves.
    Cells,
    /// The distance to the borders of those cells, which are black. It has no octaves.
    Cracks,
}

impl NoiseKind {
    /// Whether an octave goes from -1 to 1, and not from 0.
    fn is_signed(self) -> bool {
        matches!(self, Self::Perlin | Self::Fbm | Self::Simplex | Self::Value)
    }
}

/// How a [`Noise`] looks.
pub(crate) struct NoiseOptions {
    pub kind: NoiseKind,
    pub seed: u32,
    pub space: Space,
    /// The features per unit in the first octave.
    pub frequency: f32,
    pub octaves: u32,
    /// The frequency of each octave relative to the one before.
    pub lacunarity: f32,
    /// The strength of each octave relative to the one before.
    pub gain: f32,
    /// Whether it repeats after one unit. Each frequency is then rounded to a whole number.
    pub tileable: bool,
    pub offset: Vec3,
}

/// Noise as a grey from 0 to 1.
pub(crate) struct Noise {
    kind: NoiseKind,
    space: Space,
    offset: Vec3,
    lattice: Lattice,
    octaves: Vec<Octave>,
    /// What the sum of the octaves is divided by.
    total: f32,
}

/// One layer of noise.
struct Octave {
    frequency: f64,
    strength: f32,
    cells: Cells,
    /// Perlin noise is 0 at every lattice point, so each octave has its lattice elsewhere.
    shift: DVec3,
}

impl Noise {
    pub fn new(options: NoiseOptions) -> Self {
        let NoiseOptions { kind, seed, space, tileable, offset, .. } = options;
        let next = |&(frequency, strength): &(f64, f32)| {
            Some((frequency * f64::from(options.lacunarity), strength * options.gain))
        };
        let count: u32 =
            if matches!(kind, NoiseKind::Perlin | NoiseKind::Cells | NoiseKind::Cracks) { 1 } else { options.octaves };
        let rounded = |frequency: f64| if tileable { frequency.round().clamp(1.0, 1e9) } else { frequency };
        let octave = |((frequency, strength), number): ((f64, f32), u32)| {
            let frequency: f64 = rounded(frequency);
            let shift: DVec3 = DVec3::new(17.31, 43.77, 71.19) * f64::from(number);
            let fineness: f64 = frequency / rounded(options.frequency.into());
            let cells =
                if tileable { Cells::tiled(frequency as i64, fineness) } else { Cells::endless(shift, fineness) };
            Octave { frequency, strength, cells, shift }
        };
        let octaves: Vec<Octave> =
            std::iter::successors(Some((f64::from(options.frequency), 1.0)), next).zip(1..=count).map(octave).collect();
        let strengths = octaves.iter().map(|octave| octave.strength);
        // Independent octaves add up in their squares, so this keeps the contrast of one.
        let total: f32 =
            if kind.is_signed() { strengths.map(|own| own * own).sum::<f32>().sqrt() } else { strengths.sum() };
        Self { kind, space, offset, lattice: Lattice::new(seed), octaves, total }
    }

    fn locate(&self, at: TexturePoint) -> Vec3 {
        match self.space {
            // Adding to V would push the rows of the image over the poles.
            Space::Globe => Space::Globe.locate((at.uv + Vec2::X * self.offset.x).into()) + Vec3::Y * self.offset.y,
            space => space.locate(TexturePoint::new(at.uv + self.offset.truncate(), at.position + self.offset)),
        }
    }
}

impl Pattern for Noise {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        let (point, is_flat): (DVec3, bool) = (self.locate(at).as_dvec3(), self.space == Space::Flat);
        let layer = |octave: &Octave| {
            let point: DVec3 = point * octave.frequency + octave.shift;
            let (lattice, cells) = (&self.lattice, &octave.cells);
            let perlin = || lattice.perlin(cells, point, is_flat);
            let value: f32 = match self.kind {
                NoiseKind::Perlin | NoiseKind::Fbm => perlin(),
                NoiseKind::Ridged => (1.0 - perlin().abs()).powi(2),
                NoiseKind::Billow => (1.6 * perlin().abs()).min(1.0),
                NoiseKind::Worley => lattice.worley(cells, point, is_flat),
                NoiseKind::Simplex => lattice.simplex(cells, point, is_flat),
                NoiseKind::Value => lattice.value(cells, point, is_flat),
                NoiseKind::Cells => lattice.voronoi(cells, point, is_flat).0,
                NoiseKind::Cracks => 2.0 * lattice.voronoi(cells, point, is_flat).1,
            };
            octave.strength * value
        };
        let mean: f32 = self.octaves.iter().map(layer).sum::<f32>() / self.total;
        let grey: f32 = if self.kind.is_signed() { 0.5 + 0.5 * mean } else { mean };
        Vec4::splat(grey.clamp(0.0, 1.0)).with_w(1.0)
    }
}
