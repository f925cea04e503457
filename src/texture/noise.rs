//! Gradient noise, on the `noise` crate.

use bevy::math::{DVec3, Vec4};
use bevy::reflect::Reflect;
use noise::permutationtable::PermutationTable;

use super::{Pattern, TexturePoint};

/// The lattice of the `noise` crate repeats after this many cells.
const PERIOD: f64 = 256.0;

/// What a pattern is a function of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
pub enum Space {
    /// The position, as if the mesh were carved from a block. It needs no UVs and has no seams.
    #[default]
    Solid,
    /// The UV.
    Flat,
}

/// How a [`Noise`] looks.
pub(crate) struct NoiseOptions {
    pub seed: u32,
    pub space: Space,
    /// The features per unit in the first octave.
    pub frequency: f32,
    pub octaves: u32,
    /// The strength of each octave relative to the one before.
    pub gain: f32,
}

/// Octaves of Perlin noise as a grey from 0 to 1.
pub(crate) struct Noise {
    options: NoiseOptions,
    table: PermutationTable,
}

impl Noise {
    pub fn new(options: NoiseOptions) -> Self {
        Self { table: PermutationTable::new(options.seed), options }
    }
}

impl Pattern for Noise {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        let NoiseOptions { space, frequency, octaves, gain, .. } = self.options;
        let point: DVec3 = if space == Space::Flat { at.uv.extend(0.0) } else { at.position }.as_dvec3();
        let (mut sum, mut power, mut strength, mut scale) = (0.0, 0.0, 1.0, f64::from(frequency));
        for octave in 1..=octaves {
            // Perlin noise is 0 at every lattice point, so each octave has its lattice elsewhere.
            let shifted: DVec3 = point * scale + DVec3::new(17.31, 43.77, 71.19) * f64::from(octave);
            let cell: DVec3 = if shifted.is_finite() { shifted.rem_euclid(DVec3::splat(PERIOD)) } else { DVec3::ZERO };
            sum += strength * noise::core::perlin::perlin_3d(cell.to_array().into(), &self.table);
            power += strength * strength;
            strength *= f64::from(gain);
            scale *= 2.0;
        }
        let grey: f32 = (0.5 + 0.5 * sum / power.sqrt()).clamp(0.0, 1.0) as f32;
        Vec4::new(grey, grey, grey, 1.0)
    }
}
