//! The places that are taken, searched by distance.

use bevy_math::{DVec3, Vec3};

use super::lines::floor;

const NONE: u32 = u32::MAX;

/// Points in a hashed grid. Cells with the same hash count as one, which costs only comparisons.
pub(super) struct Taken {
    spacing: f32,
    cells_per_unit: f64,
    /// The newest point in each cell.
    newest: Vec<u32>,
    /// Each point, and the one before it in its cell.
    points: Vec<(Vec3, u32)>,
}

impl Taken {
    /// Room for `count` points that keep `spacing` apart, and are no further than `reach` from the origin.
    pub fn new(spacing: f32, count: usize, reach: f32) -> Self {
        // In cells three spacings wide, a point is near two or three of them on average.
        let cell: f64 = (3.0 * f64::from(spacing)).max(f64::from(reach) * 1e-9);
        let slots: usize = if spacing > 0.0 { (2 * count).next_power_of_two() } else { 0 };
        Self {
            spacing,
            cells_per_unit: cell.recip(),
            newest: vec![NONE; slots],
            points: Vec::with_capacity(slots.min(count)),
        }
    }

    /// Whether a point keeps its distance from all that are taken.
    pub fn has_room(&self, point: Vec3) -> bool {
        if self.points.is_empty() {
            return true;
        }
        let reach: f64 = f64::from(self.spacing) * 1.0001;
        let (low, high) = (self.cell(point.as_dvec3() - reach), self.cell(point.as_dvec3() + reach));
        for z in low[2]..high[2] + 1 {
            for y in low[1]..high[1] + 1 {
                for x in low[0]..high[0] + 1 {
                    let mut index: u32 = self.newest[self.slot([x, y, z])];
                    while let Some(&(other, older)) = self.points.get(index as usize) {
                        if other.distance(point) < self.spacing {
                            return false;
                        }
                        index = older;
                    }
                }
            }
        }
        true
    }

    /// Takes a point if there is room for it.
    pub fn take(&mut self, point: Vec3) -> bool {
        let has_room: bool = self.has_room(point);
        if has_room && self.spacing > 0.0 {
            let slot: usize = self.slot(self.cell(point.as_dvec3()));
            self.points.push((point, std::mem::replace(&mut self.newest[slot], self.points.len() as u32)));
        }
        has_room
    }

    /// The origin is in the middle of a cell, so that level ground lies in one layer of them.
    #[inline(always)]
    fn cell(&self, point: DVec3) -> [i64; 3] {
        let at: DVec3 = point * self.cells_per_unit + 0.5;
        [floor(at.x), floor(at.y), floor(at.z)]
    }

    #[inline(always)]
    fn slot(&self, [x, y, z]: [i64; 3]) -> usize {
        let row: i64 = y.wrapping_mul(0x2545_f491_4f6c_dd1d).wrapping_add(z.wrapping_mul(0x1656_67b1_9e37_79f9));
        // Neighbours along X stay neighbours in memory.
        (row >> 32).wrapping_add(x) as usize & (self.newest.len() - 1)
    }
}
