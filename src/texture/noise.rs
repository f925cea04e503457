//! Gradient and cell noise, on the lattice of the `noise` crate.

use bevy::math::{DVec3, I64Vec3, Vec4};
use bevy::reflect::Reflect;
use noise::core::perlin::{perlin_2d, perlin_3d};
use noise::permutationtable::{NoiseHasher, PermutationTable};

use super::{Pattern, Space, TexturePoint};

/// The lattice of the `noise` crate repeats after this many cells.
const PERIOD: f64 = 256.0;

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
}

/// Noise as a grey from 0 to 1.
pub(crate) struct Noise {
    kind: NoiseKind,
    space: Space,
    octaves: Vec<Octave>,
}

/// One layer of noise, and the lattice that it is on.
struct Octave {
    table: PermutationTable,
    frequency: f64,
    strength: f64,
    /// The cells after which the lattice repeats, if that is to be sooner than its own period.
    period: Option<isize>,
    /// Perlin noise is 0 at every lattice point, so each octave has its lattice elsewhere.
    shift: DVec3,
}

impl NoiseHasher for Octave {
    fn hash(&self, cell: &[isize]) -> usize {
        let Some(period) = self.period else { return self.table.hash(cell) };
        let wrapped: [isize; 3] =
            std::array::from_fn(|axis: usize| cell.get(axis).map_or(0, |index| index.rem_euclid(period)));
        self.table.hash(&wrapped[..cell.len()])
    }
}

impl Noise {
    pub fn new(options: NoiseOptions) -> Self {
        let NoiseOptions { kind, seed, space, tileable, .. } = options;
        let (table, count) = (PermutationTable::new(seed), if kind == NoiseKind::Perlin { 1 } else { options.octaves });
        let next = |&(frequency, strength): &(f64, f64)| {
            Some((frequency * f64::from(options.lacunarity), strength * f64::from(options.gain)))
        };
        let layers = std::iter::successors(Some((f64::from(options.frequency), 1.0)), next).zip(1..=count);
        let octave = |((frequency, strength), number): ((f64, f64), u32)| {
            let frequency: f64 = if tileable { frequency.round().clamp(1.0, 1e9) } else { frequency };
            let shift: DVec3 = DVec3::new(17.31, 43.77, 71.19) * f64::from(number);
            Octave { table, frequency, strength, period: tileable.then_some(frequency as isize), shift }
        };
        Self { kind, space, octaves: layers.map(octave).collect() }
    }
}

impl Pattern for Noise {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        let (point, is_flat): (DVec3, bool) = (self.space.locate(at).as_dvec3(), self.space == Space::Flat);
        let (mut sum, mut total, mut power) = (0.0, 0.0, 0.0);
        for octave in &self.octaves {
            let (shifted, period) =
                (point * octave.frequency + octave.shift, octave.period.map_or(PERIOD, |period| period as f64));
            let cell: DVec3 =
                if shifted.is_finite() { shifted - (shifted / period).floor() * period } else { DVec3::ZERO };
            let cell: DVec3 = cell.clamp(DVec3::ZERO, DVec3::splat(period));
            let perlin = || {
                if is_flat {
                    perlin_2d([cell.x, cell.y].into(), octave)
                } else {
                    perlin_3d(cell.to_array().into(), octave)
                }
            };
            let value: f64 = match self.kind {
                NoiseKind::Perlin | NoiseKind::Fbm => perlin(),
                NoiseKind::Ridged => {
                    let crest: f64 = 1.0 - perlin().abs();
                    crest * crest
                }
                NoiseKind::Worley => worley(cell, is_flat, octave),
            };
            (sum, total, power) =
                (sum + octave.strength * value, total + octave.strength, power + octave.strength * octave.strength);
        }
        let grey: f64 = match self.kind {
            // Independent octaves add up in their squares, so this keeps the contrast of one.
            NoiseKind::Perlin | NoiseKind::Fbm => 0.5 + 0.5 * sum / power.sqrt(),
            NoiseKind::Ridged | NoiseKind::Worley => sum / total,
        };
        Vec4::splat(grey.clamp(0.0, 1.0) as f32).with_w(1.0)
    }
}

/// The distance to the nearest of one random point in each cell (Worley 1996).
///
/// The crate's own version searches only the nearer half of the neighbours, and so has steps in it.
fn worley(point: DVec3, is_flat: bool, octave: &Octave) -> f64 {
    let (home, depth) = (point.floor().as_i64vec3(), i64::from(!is_flat));
    let scale = DVec3::new(1.0, 1.0, depth as f64);
    let mut nearest: f64 = 1.0;
    for offset in
        (-depth..=depth).flat_map(|z| (-1..=1).flat_map(move |y| (-1..=1).map(move |x| I64Vec3::new(x, y, z))))
    {
        let cell: I64Vec3 = home + offset;
        let hash: isize = octave.hash(&cell.to_array().map(|index| index as isize)) as isize;
        let jitter = DVec3::from_array([0, 85, 170].map(|salt: isize| octave.table.hash(&[hash, salt]) as f64 / 256.0));
        nearest = nearest.min(((cell.as_dvec3() + jitter - point) * scale).length_squared());
    }
    nearest.sqrt()
}
