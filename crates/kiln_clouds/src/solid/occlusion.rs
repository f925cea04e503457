//! How much of the sky a point of the surface cannot see, from blurred grids of the cloud's density.

use bevy_math::{IVec3, Vec3};
use kiln_core::base::math;

use super::lattice::POINT_VOLUME;

/// The cells along the longest side of each grid: one for creases, and one for hollows.
const CELLS: [f32; 2] = [56.0, 16.0];
/// A smaller cell would hold too few points for an even density.
const SMALLEST_CELL: f32 = 1.4;
/// The empty cells around the cloud.
const MARGIN: f32 = 4.0;

pub(super) struct Occlusion([Density; 2]);

/// The share of each cell that is cloud.
struct Density {
    low: Vec3,
    cell: f32,
    size: IVec3,
    values: Vec<f32>,
}

impl Occlusion {
    /// The grids are laid over `all` the points, so that they stay still while the `passed` ones grow.
    pub fn new(all: impl Iterator<Item = Vec3>, passed: impl Iterator<Item = Vec3> + Clone) -> Self {
        let (low, high) = math::bounds(all).unwrap_or_default();
        Self(CELLS.map(|cells: f32| Density::new(low, high, cells, passed.clone())))
    }

    /// From 0 in the open to 1 in a deep crease.
    pub fn at(&self, position: Vec3, normal: Vec3) -> f32 {
        let [crease, hollow] =
            self.0.each_ref().map(|grid| grid.at(position + (normal + 0.35 * Vec3::Y) * 1.1 * grid.cell));
        1.0 - (1.0 - 0.75 * math::smoothstep((crease - 0.03) / 0.6))
            * (1.0 - 0.75 * math::smoothstep((hollow - 0.05) / 0.75))
    }
}

impl Density {
    fn new(low: Vec3, high: Vec3, cells: f32, points: impl Iterator<Item = Vec3>) -> Self {
        let cell: f32 = ((high - low).max_element() / cells).max(SMALLEST_CELL);
        let size: IVec3 = ((high - low) / cell + 2.0 * MARGIN).ceil().as_ivec3();
        let mut grid =
            Self { low: low - MARGIN * cell, cell, size, values: vec![0.0; size.element_product() as usize] };
        for point in points {
            let index: usize = grid.index(((point - grid.low) / cell + 0.5).as_ivec3());
            grid.values[index] += POINT_VOLUME / (cell * cell * cell);
        }
        // The margin keeps each row from running into the next.
        for stride in [1, size.x, size.x * size.y].repeat(2).into_iter().map(|stride: i32| stride as usize) {
            let old: Vec<f32> = grid.values.clone();
            let sums =
                old.iter().zip(&old[stride..]).zip(&old[2 * stride..]).map(|((a, b), c)| (a + 2.0 * b + c) / 4.0);
            grid.values[stride..].iter_mut().zip(sums).for_each(|(value, sum)| *value = sum);
        }
        grid
    }

    fn index(&self, cell: IVec3) -> usize {
        cell.clamp(IVec3::ZERO, self.size - 1).dot(IVec3::new(1, self.size.x, self.size.x * self.size.y)) as usize
    }

    fn at(&self, point: Vec3) -> f32 {
        let place: Vec3 = (point - self.low) / self.cell;
        let corner = |bits: i32| {
            let offset = IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2);
            self.values[self.index(place.as_ivec3() + offset)]
                * (1.0 - offset.as_vec3() - place.fract()).abs().element_product()
        };
        (0..8).map(corner).sum()
    }
}
