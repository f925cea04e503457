//! Kinds of noise on a shuffled lattice.
//!
//! The shuffle is the `noise` crate's, and Perlin noise has the same values as there. That crate's
//! own Perlin functions hash each corner afresh and branch on it, which took most of a displacement's
//! time, and its Worley noise skips neighbours and so has steps in it.
//!
//! The shuffle repeats after 256 cells. It therefore serves only the *home*, which is one such period
//! of the first octave around the origin. Lattice points beyond that get a hash of their whole numbers.

use bevy_math::{DVec3, I64Vec3, Vec3A};
use noise::core::super_simplex::{super_simplex_2d, super_simplex_3d};
use noise::core::value::{value_2d, value_3d};
use noise::permutationtable::{NoiseHasher, PermutationTable};

use crate::base::random::scramble;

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

#[derive(Clone)]
pub(super) struct Lattice {
    seed: u32,
    shuffle: [u8; 256],
    /// Where the point of a cell with each hash is.
    points: [Vec3A; 256],
    /// The gradient for each number, once that is shuffled.
    gradients: [Vec3A; 256],
}

/// How one octave numbers its cells.
#[derive(Clone)]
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

    /// Whether they never repeat, and some points all lie well within their home.
    #[inline(always)]
    fn hold(&self, points: &[DVec3]) -> bool {
        let (low, high) = (
            (self.home[0].as_dvec3() + 1.0).max(DVec3::splat(-1e15)),
            (self.home[1].as_dvec3() - 1.0).min(DVec3::splat(1e15)),
        );
        self.period.is_none()
            && points.iter().fold(true, |all: bool, own: &DVec3| all & (own.cmpgt(low) & own.cmplt(high)).all())
    }

    /// The cell whose least corner is at `origin`.
    #[inline(always)]
    fn at(&self, origin: DVec3) -> Cell {
        let around = |whole: i64| match self.period {
            None => [whole - 1, whole, whole + 1],
            Some(period) => {
                let own: i64 = whole.rem_euclid(period);
                [if own == 0 { period } else { own } - 1, own, if own + 1 == period { 0 } else { own + 1 }]
            }
        };
        let whole: I64Vec3 = origin.as_i64vec3();
        let is_home: bool = match self.period {
            None => (whole.cmpgt(self.home[0]) & whole.cmplt(self.home[1])).all(),
            Some(period) => period <= self.home[1].x,
        };
        Cell { steps: [around(whole.x), around(whole.y), around(whole.z)], is_home }
    }

    /// Writes `value(prepare(cell), place within it)` for each point. Neighbours mostly share a cell, and so that work.
    #[inline(always)]
    fn visit<T>(
        &self,
        points: &[DVec3],
        values: &mut [f32],
        prepare: impl Fn(&Cell) -> T,
        value: impl Fn(&T, Vec3A) -> f32,
    ) {
        // Far out no fraction is left, and the sums in `at` must stay in range.
        let floor = |part: f64| {
            let near: f64 = (part as i64) as f64;
            if part.abs() < 1e15 { (near - f64::from(part < near), part) } else { (0.0, 0.0) }
        };
        let (mut index, count) = (0, points.len().min(values.len()));
        while index < count {
            let (x, y, z) = (floor(points[index].x), floor(points[index].y), floor(points[index].z));
            let origin = DVec3::new(x.0, y.0, z.0);
            let (cell, mut within): (T, DVec3) = (prepare(&self.at(origin)), DVec3::new(x.1, y.1, z.1) - origin);
            loop {
                values[index] = value(&cell, within.as_vec3a());
                index += 1;
                within = if index < count { points[index] - origin } else { break };
                if !(within.cmpge(DVec3::ZERO) & within.cmplt(DVec3::ONE)).all() {
                    break;
                }
            }
        }
    }

    /// What a shader needs to know of them: the two corners of the home, and the period or 0.
    pub fn for_shader(&self) -> [u32; 7] {
        let word = |whole: i64| whole.clamp(i32::MIN.into(), i32::MAX.into()) as u32;
        let [low, high] = self.home;
        [low.x, low.y, low.z, high.x, high.y, high.z, self.period.unwrap_or(0)].map(word)
    }
}

/// A cell of the lattice.
struct Cell {
    /// Along each axis, the number of the cell before, this one and the one after.
    steps: [[i64; 3]; 3],
    /// Whether all those are known to be in the home.
    is_home: bool,
}

impl Lattice {
    pub fn new(seed: u32) -> Self {
        let table = PermutationTable::new(seed);
        let point = |hash: usize| {
            Vec3A::from_array([0, 85, 170].map(|salt: isize| table.hash(&[hash as isize, salt]) as f32 / 256.0))
        };
        let shuffle: [u8; 256] = std::array::from_fn(|index: usize| table.hash(&[index as isize]) as u8);
        let gradients: [Vec3A; 256] = shuffle.map(|hash: u8| GRADIENTS[usize::from(hash & 15)]);
        Self { seed, shuffle, points: std::array::from_fn(point), gradients }
    }

    /// The seed, then for each hash its shuffle and the bits of its point. `lattice.wesl` reads this.
    pub fn for_shader(&self) -> (u32, Vec<[u32; 4]>) {
        let row = |(&shuffled, point): (&u8, &Vec3A)| {
            [shuffled.into(), point.x.to_bits(), point.y.to_bits(), point.z.to_bits()]
        };
        (self.seed, self.shuffle.iter().zip(&self.points).map(row).collect())
    }

    #[inline(always)]
    fn mix(&self, hash: u8, step: i64) -> u8 {
        self.shuffle[usize::from(hash ^ step as u8)]
    }

    /// The hash of a lattice point in the home. Flat Perlin noise has no `z`.
    #[inline(always)]
    fn shuffled(&self, x: i64, y: i64, z: Option<i64>) -> u8 {
        let flat: u8 = self.mix(self.mix(0, x), y);
        z.map_or(flat, |z: i64| self.mix(flat, z))
    }

    /// The hash of any lattice point. It takes 32 bits, so that a shader can have the same.
    fn hash(&self, cells: &Cells, x: i64, y: i64, z: Option<i64>) -> u8 {
        let point = I64Vec3::new(x, y, z.unwrap_or(cells.home[0].z));
        if point.clamp(cells.home[0], cells.home[1]) == point {
            return self.shuffled(x, y, z);
        }
        point.to_array().into_iter().fold(scramble(self.seed), |hash, own| scramble(hash.wrapping_add(own as u32)))
            as u8
    }

    #[inline(always)]
    fn hash_in(&self, cells: &Cells, cell: &Cell, [x, y]: [usize; 2], z: Option<usize>) -> u8 {
        let (x, y, z) = (cell.steps[0][x], cell.steps[1][y], z.map(|z: usize| cell.steps[2][z]));
        if cell.is_home { self.shuffled(x, y, z) } else { self.hash(cells, x, y, z) }
    }

    /// From -1 to 1 (Perlin 2002).
    pub fn perlin<const IS_FLAT: bool>(&self, cells: &Cells, points: &[DVec3], values: &mut [f32]) {
        let is_sparse = |pair: &[DVec3]| pair[0].distance_squared(pair[1]) > 0.01;
        if !IS_FLAT && points.windows(2).step_by(16).any(is_sparse) && cells.hold(points) {
            return values.iter_mut().zip(points).for_each(|(value, point)| *value = self.perlin_at_home(point));
        }
        let gradients = |cell: &Cell| {
            let mut gradients: [Vec3A; 8] = [Vec3A::ZERO; 8];
            for (corner, gradient) in gradients.iter_mut().enumerate().take(if IS_FLAT { 4 } else { 8 }) {
                let (flat, z) = ([1 + (corner & 1), 1 + (corner >> 1 & 1)], (!IS_FLAT).then_some(1 + (corner >> 2)));
                *gradient = GRADIENTS[usize::from(self.hash_in(cells, cell, flat, z) & if IS_FLAT { 3 } else { 15 })];
            }
            gradients
        };
        cells.visit(points, values, gradients, perlin::<IS_FLAT>);
    }

    /// Solid noise in the home, where only the last byte of a cell's number counts. With no branch, this is quicker where
    /// only a few points lie in each cell.
    #[inline(always)]
    fn perlin_at_home(&self, point: &DVec3) -> f32 {
        // Adding this rounds to a whole number, which is then in the last bits. Right on a side, either cell serves.
        const WHOLE: f64 = 6_755_399_441_055_744.0;
        let rounded: DVec3 = (*point - 0.5) + WHOLE;
        let (x, y, z) = (rounded.x.to_bits() as i64, rounded.y.to_bits() as i64, rounded.z.to_bits() as i64);
        let sides: [u8; 2] = [self.mix(0, x), self.mix(0, x + 1)];
        let columns: [u8; 4] =
            [self.mix(sides[0], y), self.mix(sides[1], y), self.mix(sides[0], y + 1), self.mix(sides[1], y + 1)];
        let at = |column: usize, up: i64| self.gradients[usize::from(columns[column] ^ (z + up) as u8)];
        let gradients: [Vec3A; 8] = [at(0, 0), at(1, 0), at(2, 0), at(3, 0), at(0, 1), at(1, 1), at(2, 1), at(3, 1)];
        perlin::<false>(&gradients, (*point - (rounded - WHOLE)).as_vec3a())
    }

    /// The hash and the random point of each cell around one, from that one's corner. Flat noise has the first nine.
    #[inline(always)]
    fn sites<const IS_FLAT: bool>(&self, cells: &Cells, cell: &Cell) -> ([u8; 27], [Vec3A; 27]) {
        let (mut hashes, mut sites) = ([0; 27], [Vec3A::ZERO; 27]);
        for index in 0..if IS_FLAT { 9 } else { 27 } {
            let (x, y, z) = (index % 3, index / 3 % 3, if IS_FLAT { 1 } else { index / 9 });
            hashes[index] = self.hash_in(cells, cell, [x, y], Some(z));
            sites[index] = Vec3A::new(x as f32, y as f32, z as f32) - 1.0 + self.points[usize::from(hashes[index])];
        }
        (hashes, sites)
    }

    /// The distance to the nearest of one random point in each cell, up to 1 (Worley 1996).
    pub fn worley<const IS_FLAT: bool>(&self, cells: &Cells, points: &[DVec3], values: &mut [f32]) {
        let nearest = |sites: &[Vec3A; 27], within: Vec3A| {
            let square =
                |site: &Vec3A| (*site - within).with_z(if IS_FLAT { 0.0 } else { site.z - within.z }).length_squared();
            let squares = sites[..if IS_FLAT { 9 } else { 27 }].iter().map(square);
            squares.fold(1.0, |least: f32, own: f32| if own < least { own } else { least }).sqrt()
        };
        cells.visit(points, values, |cell: &Cell| self.sites::<IS_FLAT>(cells, cell).1, nearest);
    }

    /// A grey for the cell of the nearest of those points, or with `is_border` the distance to that cell's border.
    pub fn voronoi<const IS_FLAT: bool>(&self, cells: &Cells, is_border: bool, points: &[DVec3], values: &mut [f32]) {
        let value = |(hashes, sites): &([u8; 27], [Vec3A; 27]), within: Vec3A| {
            let scale: Vec3A = if IS_FLAT { Vec3A::new(1.0, 1.0, 0.0) } else { Vec3A::ONE };
            let steps = sites[..if IS_FLAT { 9 } else { 27 }].iter().map(|&site: &Vec3A| (site - within) * scale);
            let nearest =
                steps.clone().zip(hashes).min_by(|a, b| a.0.length_squared().total_cmp(&b.0.length_squared()));
            let (own, &hash) = nearest.unwrap_or((Vec3A::ZERO, &0));
            let to_border = |other: Vec3A| Some((own + other).dot((other - own).try_normalize()?) / 2.0);
            if is_border { steps.filter_map(to_border).fold(1.0, f32::min) } else { f32::from(hash) / 255.0 }
        };
        cells.visit(points, values, |cell: &Cell| self.sites::<IS_FLAT>(cells, cell), value);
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

/// The value within a cell whose corners have these gradients, with X counting fastest.
#[inline(always)]
fn perlin<const IS_FLAT: bool>(gradients: &[Vec3A; 8], within: Vec3A) -> f32 {
    let ease: Vec3A = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
    let blend = |from: Vec3A, to: Vec3A, t: f32| from + (to - from) * t;
    let column = |x: usize, y: usize| {
        let offset: Vec3A = within - Vec3A::new(x as f32, y as f32, 0.0);
        let near: Vec3A = gradients[x + 2 * y] * offset;
        if IS_FLAT { near } else { blend(near, gradients[4 + x + 2 * y] * (offset - Vec3A::Z), ease.z) }
    };
    let terms: Vec3A =
        blend(blend(column(0, 0), column(0, 1), ease.y), blend(column(1, 0), column(1, 1), ease.y), ease.x);
    ((terms.x + terms.y + terms.z) * if IS_FLAT { std::f32::consts::SQRT_2 } else { 1.154_700_5 }).clamp(-1.0, 1.0)
}

#[cfg(test)]
mod tests {
    use noise::core::perlin::{perlin_2d, perlin_3d};

    use super::*;

    #[test]
    fn perlin_noise_has_the_values_of_the_crate() {
        let (lattice, table) = (Lattice::new(7), PermutationTable::new(7));
        let points =
            Vec::from_iter((0..8000).map(|step| DVec3::new(0.317, -0.731, 1.093) * f64::from(step - 2800) / 4.0));
        let (cells, mut flat, mut solid) = (Cells::endless(DVec3::ZERO, 16.0), [0.0; 8000], [0.0; 8000]);
        lattice.perlin::<true>(&cells, &points, &mut flat);
        lattice.perlin::<false>(&cells, &points, &mut solid);
        for (index, point) in points.iter().enumerate() {
            assert!((f64::from(flat[index]) - perlin_2d([point.x, point.y].into(), &table)).abs() < 1e-5);
            assert!((f64::from(solid[index]) - perlin_3d(point.to_array().into(), &table)).abs() < 1e-5);
        }
    }
}
