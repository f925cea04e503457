//! Joining vertices that lie close together.

use std::iter::successors;

use bevy_math::{DVec3, I64Vec3, U64Vec3, Vec3};
use bevy_platform::collections::HashMap;

use super::{PolyMesh, Topology};
use crate::base::math;

/// Exporters compute the two sides of a seam separately, so they differ in their last bits.
/// This is the gap to close, as a share of the mesh's diagonal.
const SEAM_GAP: f64 = 2e-7;

/// The most cells between the origin and a point.
const MOST_CELLS: f64 = 1e12;

const KEY_FACTORS: U64Vec3 = U64Vec3::new(0x9e37_79b9_7f4a_7c15, 0xc2b2_ae3d_27d4_eb4f, 0x1656_67b1_9e37_79f9);

impl PolyMesh {
    /// The same surface with split vertices joined.
    #[doc(hidden)]
    pub fn welded(&self) -> Self {
        let topology: &Topology = &self.topology;
        let used = (0..topology.corner_count()).map(|corner| self.corner_position(corner));
        let diagonal: f64 = math::bounds(used).map_or(0.0, |(low, high)| low.as_dvec3().distance(high.as_dvec3()));
        self.merged(&cluster(&self.positions, diagonal * SEAM_GAP, |_| true))
    }
}

/// For each point, the earliest cluster leader within `reach` of it, or else itself.
///
/// Leaders are more than `reach` apart, so clusters do not chain and a grid cell holds only a few.
pub fn cluster(points: &[Vec3], reach: f64, takes_part: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut members: Vec<u32> = (0..points.len() as u32).filter(|&index| takes_part(index as usize)).collect();
    let grid = Grid::new(points, reach);
    drop_loners(points, &grid, &mut members);
    // The leaders in each cell, as a list of their places in `members`.
    let mut newest_in_cell: HashMap<u32, u32> = HashMap::with_capacity(members.len());
    let mut older: Vec<Option<u32>> = vec![None; members.len()];
    let mut leaders: Vec<usize> = (0..points.len()).collect();
    for (member, index) in members.iter().map(|&index: &u32| index as usize).enumerate() {
        let nearest: Option<usize> = (grid.cells_near(points[index]))
            .flat_map(|cell| successors(newest_in_cell.get(&cell).copied(), |&leader| older[leader as usize]))
            .map(|leader: u32| members[leader as usize] as usize)
            .filter(|&leader| points[leader].as_dvec3().distance(points[index].as_dvec3()) <= reach)
            .min();
        match nearest {
            Some(leader) => leaders[index] = leader,
            None => older[member] = newest_in_cell.insert(grid.cell(points[index]), member as u32),
        }
    }
    leaders
}

/// Drops most of the members that have no other within the grid's reach.
///
/// This takes a few bits for each cell, which stay in the processor's cache where a table of them would not.
fn drop_loners(points: &[Vec3], fine: &Grid, members: &mut Vec<u32>) {
    let grid = Grid { cells_per_unit: fine.cells_per_unit / 4.0, ..*fine };
    // For 32 cells each: whether one member is near, and whether a second is.
    let mut marks: Vec<[u32; 2]> = vec![[0; 2]; members.len() / 4 + 1];
    let count: u64 = marks.len() as u64;
    let place = |cell: u32| (((u64::from(cell) * count) >> 32) as usize, 1_u32 << (cell % 32));
    for &member in members.iter() {
        grid.cells_near(points[member as usize]).map(place).for_each(|(word, bit)| {
            let [once, twice] = marks[word];
            marks[word] = [once | bit, twice | once & bit];
        });
    }
    members.retain(|&member: &u32| {
        let (word, bit) = place(grid.cell(points[member as usize]));
        marks[word][1] & bit != 0
    });
}

/// Cubic cells, known by a hash. Cells with the same hash count as one, which costs only comparisons.
struct Grid {
    cells_per_unit: f64,
    reach: f64,
}

impl Grid {
    /// Cells that are wider than the reach, so that most points are near only a few of them.
    fn new(points: &[Vec3], reach: f64) -> Self {
        let farthest: f32 = points.iter().map(|point| point.abs().max_element()).fold(1e-30, f32::max);
        Self { cells_per_unit: (4.0 * reach).max(f64::from(farthest) / MOST_CELLS).recip(), reach }
    }

    fn cell(&self, point: Vec3) -> u32 {
        hash(self.place(point.as_dvec3()))
    }

    /// The cells of every place within reach of a point.
    fn cells_near(&self, point: Vec3) -> impl Iterator<Item = u32> + use<> {
        let [low, end] = [self.place(point.as_dvec3() - self.reach), self.place(point.as_dvec3() + self.reach) + 1];
        (low.x..end.x)
            .flat_map(move |x| (low.y..end.y).flat_map(move |y| (low.z..end.z).map(move |z| I64Vec3::new(x, y, z))))
            .map(hash)
    }

    fn place(&self, point: DVec3) -> I64Vec3 {
        // The shift makes truncation round, and puts the origin in the middle of a cell.
        (point * self.cells_per_unit + (2.0 * MOST_CELLS + 0.5)).as_i64vec3()
    }
}

fn hash(cell: I64Vec3) -> u32 {
    (cell.as_u64vec3().wrapping_mul(KEY_FACTORS).to_array().into_iter().fold(0, u64::wrapping_add) >> 32) as u32
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random;

    #[test]
    fn clusters_are_those_of_a_search_through_every_pair() {
        let mut rng = random::seeded(1, "weld");
        for (reach, offset) in [(0.0, 0.0), (1e-4, 0.0), (1e-4, -300.0), (0.003, 0.0), (0.2, 5.0), (1e30, 0.0)] {
            let mut points: Vec<Vec3> = Vec::new();
            for index in 0..1500 {
                let step = Vec3::new(rng.random(), rng.random(), rng.random()) - 0.5;
                let near = |other: Vec3| other + step * 2.0 * (reach as f32).min(1.0);
                points.push(if index % 4 == 3 { near(points[index / 2]) } else { step + offset });
            }
            let takes_part = |index: usize| index % 7 != 2;
            let mut expected: Vec<usize> = Vec::new();
            for (index, point) in points.iter().enumerate() {
                let is_near = |other: usize| points[other].as_dvec3().distance(point.as_dvec3()) <= reach;
                let leader = (0..index).find(|&other| expected[other] == other && takes_part(other) && is_near(other));
                expected.push(leader.filter(|_| takes_part(index)).unwrap_or(index));
            }
            assert!(expected.iter().enumerate().filter(|(index, leader)| index != *leader).count() > 50);
            assert_eq!(cluster(&points, reach, takes_part), expected, "{reach}");
        }
    }
}
