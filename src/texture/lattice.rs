//! Kinds of noise on a shuffled lattice.
//!
//! The shuffle is the `noise` crate's, and Perlin noise has the same values as there. That crate's
//! own Perlin functions hash each corner afresh and branch on it, which took most of a displacement's
//! time, and its Worley noise skips neighbours and so has steps in it.
//!
//! The shuffle repeats after 256 cells. It therefore serves only the *home*, which is one such period
//! of the first octave around the origin. Lattice points beyond that get a hash of their whole numbers.

use bevy::math::{DVec3, I64Vec3, Vec3A};
use noise::core::super_simplex::{super_simplex_2d, super_simplex_3d};
use noise::core::value::{value_2d, value_3d};
use noise::permutationtable::{NoiseHasher, PermutationTable};
use smallvec::SmallVec;

/// The cells after which the shuffle repeats.
const PERIOD: f64 = 256.0;

const GRADIENTS: [Vec3A; 16] = {
    let [x, y] =
        [[1, -1, 1, -1, 1, -1, 1, -1, 0, 0, 0, 0, 1, -1, 0, 0], [1, 1, -1, -1, 0, 0, 0, 0, 1, -1, 1, -1, 1, 1, -1, -1]];
    let z: [i8; 16] = [0, 0, 0, 0, 1, 1, -1, -1, 1, 1, -1, -1, 0, 0, 1, -1];
    let (mut gradients, mut index) = ([Vec3A::ZERO; 16], 0);
    while index < 16 {
        gradients[index] = Vec3A::new(x[index] as f32, y[index] as f32, z[index] as f32);
        index += 1;
    }
    gradients
};

pub(super) struct Lattice {
    seed: u32,
    shuffle: [u8; 256],
    /// Where the point of a cell with each hash is.
    points: [Vec3A; 256],
}

/// How one octave numbers its cells.
pub(super) struct Cells {
    /// The least and greatest lattice point of the home.
    home: [I64Vec3; 2],
    /// The cells after which the noise is to repeat.
    period: Option<i64>,
}

impl Cells {
    /// Cells that never repeat, with the origin at `center`. They are `fineness` times finer than the first octave's.
    pub fn endless(center: DVec3, fineness: f64) -> Self {
        let reach: f64 = PERIOD / 2.0 * fineness + 2.0;
        Self { home: [(center - reach).as_i64vec3(), (center + reach).as_i64vec3()], period: None }
    }

    /// Cells that repeat after `period`, and no sooner.
    pub fn tiled(period: i64, fineness: f64) -> Self {
        Self { home: [I64Vec3::ZERO, I64Vec3::splat((PERIOD * fineness).ceil() as i64)], period: Some(period) }
    }

    #[inline]
    fn locate(&self, point: DVec3) -> Cell {
        let (mut steps, mut within) = ([[0; 3]; 3], [0.0; 3]);
        for (axis, part) in point.to_array().into_iter().enumerate() {
            // Far out no fraction is left, and the clamp keeps the sums below in range.
            let part: f64 = if part.abs() < 1e15 { part } else { 0.0 };
            let whole: i64 = part as i64 - i64::from(part < (part as i64) as f64);
            steps[axis] = [whole - 1, whole, whole + 1];
            within[axis] = (part - whole as f64) as f32;
        }
        if let Some(period) = self.period {
            steps = steps.map(|along: [i64; 3]| along.map(|step: i64| step.rem_euclid(period)));
        }
        let is_home =
            |axis: usize| steps[axis].iter().all(|step| (self.home[0][axis]..=self.home[1][axis]).contains(step));
        Cell { steps, within: Vec3A::from_array(within), is_home: (0..3).all(is_home) }
    }
}

/// A place in the lattice.
struct Cell {
    /// Along each axis, the number of the cell before, this one and the one after.
    steps: [[i64; 3]; 3],
    within: Vec3A,
    /// Whether all those are in the home.
    is_home: bool,
}

impl Lattice {
    pub fn new(seed: u32) -> Self {
        let table = PermutationTable::new(seed);
        let point = |hash: usize| {
            Vec3A::from_array([0, 85, 170].map(|salt: isize| table.hash(&[hash as isize, salt]) as f32 / 256.0))
        };
        Self {
            seed,
            shuffle: std::array::from_fn(|index: usize| table.hash(&[index as isize]) as u8),
            points: std::array::from_fn(point),
        }
    }

    /// The hash of a lattice point in the home. Flat Perlin noise has no `z`.
    #[inline]
    fn shuffled(&self, x: i64, y: i64, z: Option<i64>) -> u8 {
        let mix = |hash: u8, step: i64| self.shuffle[usize::from(hash ^ step as u8)];
        z.into_iter().fold(mix(mix(0, x), y), mix)
    }

    /// The hash of any lattice point.
    fn hash(&self, cells: &Cells, x: i64, y: i64, z: Option<i64>) -> u8 {
        let point = I64Vec3::new(x, y, z.unwrap_or(cells.home[0].z));
        if point.clamp(cells.home[0], cells.home[1]) == point {
            return self.shuffled(x, y, z);
        }
        xxhash_rust::xxh3::xxh3_64_with_seed(point.to_array().map(i64::to_le_bytes).as_flattened(), self.seed.into())
            as u8
    }

    /// From -1 to 1 (Perlin 2002).
    #[inline]
    pub fn perlin(&self, cells: &Cells, point: DVec3, is_flat: bool) -> f32 {
        match cells.locate(point) {
            cell if cell.is_home => perlin(&cell, is_flat, |x, y, z| self.shuffled(x, y, z)),
            cell => perlin(&cell, is_flat, |x, y, z| self.hash(cells, x, y, z)),
        }
    }

    /// The distance to the nearest of one random point in each cell, up to 1 (Worley 1996).
    pub fn worley(&self, cells: &Cells, point: DVec3, is_flat: bool) -> f32 {
        let Cell { steps: [xs, ys, zs], within, is_home } = cells.locate(point);
        let (scale, layers) = if is_flat { (Vec3A::new(1.0, 1.0, 0.0), 1..2) } else { (Vec3A::ONE, 0..3) };
        let hash = |x: i64, y: i64, z: i64| {
            if is_home { self.shuffled(x, y, Some(z)) } else { self.hash(cells, x, y, Some(z)) }
        };
        let mut nearest: f32 = 1.0;
        for (x, y) in (0..9).map(|index: usize| (index % 3, index / 3)) {
            for z in layers.clone() {
                let corner: Vec3A = Vec3A::new(x as f32, y as f32, z as f32) - 1.0;
                let squares: Vec3A = (corner + self.points[usize::from(hash(xs[x], ys[y], zs[z]))] - within) * scale;
                let squares: Vec3A = squares * squares;
                nearest = nearest.min(squares.x + squares.y + squares.z);
            }
        }
        nearest.sqrt()
    }

    /// A grey for the cell of the nearest of those points, and the distance to that cell's border.
    pub fn voronoi(&self, cells: &Cells, point: DVec3, is_flat: bool) -> (f32, f32) {
        let Cell { steps: [xs, ys, zs], within, .. } = cells.locate(point);
        let (scale, layers) = if is_flat { (Vec3A::new(1.0, 1.0, 0.0), 9..18) } else { (Vec3A::ONE, 0..27) };
        let site = |index: usize| {
            let (x, y, z) = (index % 3, index / 3 % 3, index / 9);
            let hash: u8 = self.hash(cells, xs[x], ys[y], Some(zs[z]));
            (hash, (Vec3A::new(x as f32, y as f32, z as f32) - 1.0 + self.points[usize::from(hash)] - within) * scale)
        };
        let sites: SmallVec<[(u8, Vec3A); 27]> = layers.map(site).collect();
        let nearest = sites.iter().min_by(|a, b| a.1.length_squared().total_cmp(&b.1.length_squared()));
        let (hash, own) = nearest.copied().unwrap_or_default();
        let to_border = |&(_, other): &(u8, Vec3A)| Some((own + other).dot((other - own).try_normalize()?) / 2.0);
        (f32::from(hash) / 255.0, sites.iter().filter_map(to_border).fold(1.0, f32::min))
    }

    /// From -1 to 1, by the crate's smooth variant of simplex noise.
    pub fn simplex(&self, cells: &Cells, point: DVec3, is_flat: bool) -> f32 {
        let (hasher, point) = (Hasher(self, cells), within_range(point));
        (0.8 * if is_flat {
            super_simplex_2d(point.truncate().to_array().into(), &hasher)
        } else {
            super_simplex_3d(point.to_array().into(), &hasher)
        }) as f32
    }

    /// From -1 to 1, by the crate's value noise.
    pub fn value(&self, cells: &Cells, point: DVec3, is_flat: bool) -> f32 {
        let (hasher, point) = (Hasher(self, cells), within_range(point));
        (0.8 * if is_flat {
            value_2d(point.truncate().to_array().into(), &hasher)
        } else {
            value_3d(point.to_array().into(), &hasher)
        }) as f32
    }
}

/// The crate's functions count cells in an `isize`, which has 32 bits on the web.
fn within_range(point: DVec3) -> DVec3 {
    DVec3::select(point.abs().cmplt(DVec3::splat(5e8)), point, DVec3::ZERO)
}

/// Gives the crate's functions a lattice that tiles or never repeats, as ours do.
struct Hasher<'a>(&'a Lattice, &'a Cells);

impl NoiseHasher for Hasher<'_> {
    fn hash(&self, steps: &[isize]) -> usize {
        let step = |axis: usize| {
            steps.get(axis).map(|&own| self.1.period.map_or(own as i64, |period| (own as i64).rem_euclid(period)))
        };
        self.0.hash(self.1, step(0).unwrap_or(0), step(1).unwrap_or(0), step(2)).into()
    }
}

#[inline]
fn perlin(
    &Cell { steps: [xs, ys, zs], within, .. }: &Cell,
    is_flat: bool,
    hash: impl Fn(i64, i64, Option<i64>) -> u8,
) -> f32 {
    let ease: Vec3A = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
    let blend = |from: Vec3A, to: Vec3A, share: f32| from + (to - from) * share;
    let column = |x: usize, y: usize| {
        let offset: Vec3A = within - Vec3A::new(x as f32, y as f32, 0.0);
        if is_flat {
            return GRADIENTS[usize::from(hash(xs[1 + x], ys[1 + y], None) & 3)] * offset;
        }
        let gradient = |z: usize| GRADIENTS[usize::from(hash(xs[1 + x], ys[1 + y], Some(zs[1 + z])) & 15)];
        blend(gradient(0) * offset, gradient(1) * (offset - Vec3A::Z), ease.z)
    };
    let terms: Vec3A =
        blend(blend(column(0, 0), column(0, 1), ease.y), blend(column(1, 0), column(1, 1), ease.y), ease.x);
    ((terms.x + terms.y + terms.z) * if is_flat { std::f32::consts::SQRT_2 } else { 1.154_700_5 }).clamp(-1.0, 1.0)
}

#[cfg(test)]
mod tests {
    use noise::core::perlin::{perlin_2d, perlin_3d};

    use super::*;

    #[test]
    fn perlin_noise_has_the_values_of_the_crate() {
        let (lattice, table) = (Lattice::new(7), PermutationTable::new(7));
        for point in (0..2000).map(|step| DVec3::new(0.317, -0.731, 1.093) * f64::from(step - 700)) {
            let [flat, solid] = [true, false]
                .map(|is_flat| f64::from(lattice.perlin(&Cells::endless(DVec3::ZERO, 16.0), point, is_flat)));
            assert!((flat - perlin_2d([point.x, point.y].into(), &table)).abs() < 1e-5);
            assert!((solid - perlin_3d(point.to_array().into(), &table)).abs() < 1e-5);
        }
    }
}
