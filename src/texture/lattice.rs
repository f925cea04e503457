//! Perlin and Worley noise on a shuffled lattice.
//!
//! The shuffle is the `noise` crate's, and Perlin noise has the same values as there. That crate's
//! own functions hash each corner afresh and branch on it, which took most of a displacement's
//! time, and its Worley noise skips neighbours and so has steps in it.

use bevy::math::{DVec3, Vec3A};
use noise::permutationtable::{NoiseHasher, PermutationTable};

/// The lattice repeats after this many cells, unless it is to do so sooner.
pub(super) const PERIOD: i64 = 256;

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
    shuffle: [u8; 256],
    /// Where the point of a cell with each hash is.
    points: [Vec3A; 256],
}

/// A place in the lattice.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    /// Along each axis, the hash input of the cell before, this one and the one after.
    steps: [[u8; 3]; 3],
    within: Vec3A,
}

impl Cell {
    /// The cell of a point, in a lattice that repeats after `period` cells.
    #[inline]
    pub fn of(point: DVec3, period: i64) -> Self {
        // Far out no fraction is left, and the clamp keeps the sums below in range.
        let wrapped = |index: i64| if period == PERIOD { index as u8 } else { index.rem_euclid(period) as u8 };
        let (mut steps, mut within) = ([[0; 3]; 3], [0.0; 3]);
        for (axis, part) in point.to_array().into_iter().enumerate() {
            let part: f64 = if part.abs() < 1e15 { part } else { 0.0 };
            let whole: i64 = part as i64 - i64::from(part < (part as i64) as f64);
            steps[axis] = [wrapped(whole - 1), wrapped(whole), wrapped(whole + 1)];
            within[axis] = (part - whole as f64) as f32;
        }
        Self { steps, within: Vec3A::from_array(within) }
    }
}

impl Lattice {
    pub fn new(seed: u32) -> Self {
        let table = PermutationTable::new(seed);
        let point = |hash: usize| {
            Vec3A::from_array([0, 85, 170].map(|salt: isize| table.hash(&[hash as isize, salt]) as f32 / 256.0))
        };
        Self {
            shuffle: std::array::from_fn(|index: usize| table.hash(&[index as isize]) as u8),
            points: std::array::from_fn(point),
        }
    }

    #[inline]
    fn mix(&self, hash: u8, step: u8) -> u8 {
        self.shuffle[usize::from(hash ^ step)]
    }

    /// From -1 to 1 (Perlin 2002).
    #[inline]
    pub fn perlin(&self, Cell { steps: [xs, ys, zs], within }: Cell, is_flat: bool) -> f32 {
        let ease: Vec3A = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
        let blend = |from: Vec3A, to: Vec3A, share: f32| from + (to - from) * share;
        let column = |x: usize, y: usize| {
            let (hash, offset) =
                (self.mix(self.mix(0, xs[1 + x]), ys[1 + y]), within - Vec3A::new(x as f32, y as f32, 0.0));
            if is_flat {
                return GRADIENTS[usize::from(hash & 3)] * offset;
            }
            let gradient = |z: usize| GRADIENTS[usize::from(self.mix(hash, zs[1 + z]) & 15)];
            blend(gradient(0) * offset, gradient(1) * (offset - Vec3A::Z), ease.z)
        };
        let terms: Vec3A =
            blend(blend(column(0, 0), column(0, 1), ease.y), blend(column(1, 0), column(1, 1), ease.y), ease.x);
        ((terms.x + terms.y + terms.z) * if is_flat { std::f32::consts::SQRT_2 } else { 1.154_700_5 }).clamp(-1.0, 1.0)
    }

    /// The distance to the nearest of one random point in each cell, up to 1 (Worley 1996).
    pub fn worley(&self, Cell { steps: [xs, ys, zs], within }: Cell, is_flat: bool) -> f32 {
        let (scale, layers) = if is_flat { (Vec3A::new(1.0, 1.0, 0.0), 1..2) } else { (Vec3A::ONE, 0..3) };
        let mut nearest: f32 = 1.0;
        for (x, y) in (0..9).map(|index: usize| (index % 3, index / 3)) {
            let hash: u8 = self.mix(self.mix(0, xs[x]), ys[y]);
            for z in layers.clone() {
                let corner: Vec3A = Vec3A::new(x as f32, y as f32, z as f32) - 1.0;
                let squares: Vec3A = (corner + self.points[usize::from(self.mix(hash, zs[z]))] - within) * scale;
                let squares: Vec3A = squares * squares;
                nearest = nearest.min(squares.x + squares.y + squares.z);
            }
        }
        nearest.sqrt()
    }
}

#[cfg(test)]
mod tests {
    use noise::core::perlin::{perlin_2d, perlin_3d};

    use super::*;

    #[test]
    fn perlin_noise_has_the_values_of_the_crate() {
        let (lattice, table) = (Lattice::new(7), PermutationTable::new(7));
        for point in (0..2000).map(|step| DVec3::new(0.317, -0.731, 1.093) * f64::from(step - 700)) {
            let [flat, solid] =
                [true, false].map(|is_flat| f64::from(lattice.perlin(Cell::of(point, PERIOD), is_flat)));
            assert!((flat - perlin_2d([point.x, point.y].into(), &table)).abs() < 1e-5);
            assert!((solid - perlin_3d(point.to_array().into(), &table)).abs() < 1e-5);
        }
    }
}
