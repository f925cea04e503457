//! Octaves of noise.

use std::sync::Arc;

use bevy_math::{DVec3, Vec2, Vec3, Vec4};
use bevy_reflect::Reflect;

use super::lattice::{Cells, Lattice};
use super::pattern::{latitude, on_globe};
use super::{Pattern, Space, Texture, TexturePoint};
use crate::expression::{Program, Script, ShaderFunction};

/// The character of a noise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::texture::noise"]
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
pub struct NoiseOptions {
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
#[derive(Clone)]
pub struct Noise {
    kind: NoiseKind,
    space: Space,
    offset: Vec3,
    lattice: Lattice,
    octaves: Vec<Octave>,
    /// What the sum of the octaves is divided by.
    total: f32,
}

/// One layer of noise.
#[derive(Clone)]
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

    /// Writes where each point is read.
    #[inline(always)]
    fn locate(&self, points: &[TexturePoint], places: &mut [DVec3]) {
        // On a globe, the points of a row share their latitude.
        let mut row: (f32, Vec2) = (f32::NAN, Vec2::ZERO);
        for (place, at) in places.iter_mut().zip(points) {
            *place = DVec3::from(match self.space {
                // Adding to V would push the rows of the image over the poles.
                Space::Globe => {
                    row = if at.uv.y == row.0 { row } else { (at.uv.y, latitude(at.uv.y)) };
                    on_globe(at.uv.x + self.offset.x, row.1) + Vec3::Y * self.offset.y
                }
                space => space.locate(TexturePoint::new(at.uv + self.offset.truncate(), at.position + self.offset)),
            });
        }
    }

    /// One octave before it is shaped and weighted, at points that are measured in its cells.
    fn layer<const IS_FLAT: bool>(&self, cells: &Cells, points: &[DVec3], values: &mut [f32]) {
        let lattice: &Lattice = &self.lattice;
        let mut each = |value: fn(&Lattice, &Cells, DVec3, bool) -> f32| {
            values.iter_mut().zip(points).for_each(|(own, &point)| *own = value(lattice, cells, point, IS_FLAT));
        };
        match self.kind {
            NoiseKind::Simplex => each(Lattice::simplex),
            NoiseKind::Value => each(Lattice::value),
            NoiseKind::Worley => lattice.worley::<IS_FLAT>(cells, points, values),
            NoiseKind::Cells => lattice.voronoi::<IS_FLAT>(cells, false, points, values),
            NoiseKind::Cracks => lattice.voronoi::<IS_FLAT>(cells, true, points, values),
            _ => lattice.perlin::<IS_FLAT>(cells, points, values),
        }
    }

    fn any_layer(&self, cells: &Cells, points: &[DVec3], values: &mut [f32]) {
        match self.space {
            Space::Flat => self.layer::<true>(cells, points, values),
            _ => self.layer::<false>(cells, points, values),
        }
    }

    /// The same noise as a program of `@uv` and `@position`, which a shader can run.
    pub fn program(&self) -> Result<Program, String> {
        let (name, shape, least): (&str, &str, f32) = match self.kind {
            _ if self.space == Space::Globe => return Err("noise on a `Globe` cannot be read by a shader".to_owned()),
            NoiseKind::Perlin | NoiseKind::Fbm => ("lattice_perlin", "@layer", -1.0),
            NoiseKind::Ridged => ("lattice_perlin", "pow(1 - abs(@layer), 2)", -1.0),
            NoiseKind::Billow => ("lattice_perlin", "min(1.6 * abs(@layer), 1)", -1.0),
            NoiseKind::Worley => ("lattice_worley", "@layer", 0.0),
            other => {
                return Err(format!(
                    "`{other:?}` noise cannot be read by a shader; use `Fbm`, `Ridged`, `Billow` or `Worley`"
                ));
            }
        };
        let (mut script, is_flat, shared) = (Script::of_texture(), self.space == Space::Flat, Arc::new(self.clone()));
        script.constant("offset", &self.offset.to_array());
        script.define("point", if is_flat { "vec3(@uv + @offset.xy, 0)" } else { "@position + @offset" })?;
        script.constant("sum", &[0.0]);
        let (seed, rows) = self.lattice.for_shader();
        for Octave { frequency, strength, cells, shift } in self.octaves.iter().cloned() {
            let [a, b, c, d, e, f, period] = cells.for_shader();
            let table =
                [[a, b, c, period], [d, e, f, is_flat.into()], [seed; 4]].into_iter().chain(rows.iter().copied());
            let noise: Arc<Self> = shared.clone();
            let at = Box::new(move |point: Vec3| {
                let mut value: [f32; 1] = [0.0];
                noise.any_layer(&cells, &[point.as_dvec3()], &mut value);
                value[0]
            });
            script.constant("octave", &[frequency as f32, strength / self.total]);
            script.constant("shift", &shift.as_vec3().to_array());
            script.define("cell", "@point * @octave.x + @shift")?;
            script.call("layer", ShaderFunction { name, table: table.collect(), range: (least, 1.0), at }, "cell");
            script.define("sum", &format!("@sum + @octave.y * {shape}"))?;
        }
        script.define("grey", if self.kind.is_signed() { "0.5 + 0.5 * @sum" } else { "@sum" })?;
        script.define("color", "rgb(clamp(@grey, 0, 1))")?;
        Ok(script.finish("color"))
    }
}

impl Pattern for Noise {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        let mut value: [Vec4; 1] = [Vec4::ZERO];
        self.sample_run::<1>(&[at], &mut value);
        value[0]
    }

    fn sample_all(&self, points: &[TexturePoint], values: &mut [Vec4]) {
        points.chunks(64).zip(values.chunks_mut(64)).for_each(|(points, values)| self.sample_run::<64>(points, values));
    }
}

impl Noise {
    /// Samples up to `N` points, one octave at a time.
    fn sample_run<const N: usize>(&self, points: &[TexturePoint], values: &mut [Vec4]) {
        let (mut places, mut scaled) = ([DVec3::ZERO; N], [DVec3::ZERO; N]);
        let (mut layer, mut sums): ([f32; N], [f32; N]) = ([0.0; N], [0.0; N]);
        self.locate(points, &mut places);
        for Octave { frequency, strength, cells, shift } in &self.octaves {
            scaled.iter_mut().zip(&places).for_each(|(own, place)| *own = *place * *frequency + *shift);
            self.any_layer(cells, &scaled[..points.len().min(N)], &mut layer);
            match self.kind {
                NoiseKind::Ridged => layer.iter_mut().for_each(|own| *own = (1.0 - own.abs()) * (1.0 - own.abs())),
                NoiseKind::Billow => layer.iter_mut().for_each(|own| *own = (1.6 * own.abs()).min(1.0)),
                NoiseKind::Cracks => layer.iter_mut().for_each(|own| *own *= 2.0),
                _ => {}
            }
            sums.iter_mut().zip(&layer).for_each(|(sum, own)| *sum += strength * own);
        }
        for (value, sum) in values.iter_mut().zip(sums) {
            let grey: f32 = if self.kind.is_signed() { 0.5 + 0.5 * (sum / self.total) } else { sum / self.total };
            *value = Vec4::splat(grey.clamp(0.0, 1.0)).with_w(1.0);
        }
    }
}

impl From<Noise> for Texture {
    fn from(noise: Noise) -> Self {
        let same: Noise = noise.clone();
        Self::in_space(noise.space, noise).with_program(Arc::new(move || same.program()))
    }
}
