//! A solid cloud's growth, for a shader.

use bevy_math::{UVec3, Vec3};
use kiln_core::base::{Job, NodeError, math, parallel};
use kiln_core::growth::{Arrivals, Growth, GrowthShape};

use super::patch::{Ball, Patch};
use super::{SolidCloud, patch};
use crate::arrival::Recorder;

/// The side of a cell, in spacings, unless the grid would have more cells than these in all or along a side.
const CELL: f32 = 1.0;
const MOST_CELLS: f32 = 1.5e6;
const LONGEST_SIDE: f32 = 180.0;

/// How many times as large a cell of the coarse grid is.
const COARSE: f32 = 4.0;

/// The puffs in the distance that a cluster grows.
const PUFFS: f32 = 19.0;

impl SolidCloud {
    pub fn growth(&self, occlusion: f32, job: &Job) -> Result<Growth, NodeError> {
        let positions = self.passages.iter().map(|own| self.lattice.points[own.point as usize].position);
        let (low, high) =
            math::bounds(positions).map_or((Vec3::NEG_ONE, Vec3::ONE), |(low, high)| (low - 1.0, high + 1.0));
        let puff: f32 = (self.reach / PUFFS).max(0.5);
        let least: f32 =
            libm::cbrtf((high - low).element_product() / MOST_CELLS).max((high - low).max_element() / LONGEST_SIDE);
        let cell: f32 = CELL.max(0.8 * puff).max(least);
        let (fine, coarse) = parallel::join(
            true,
            || self.record(Recorder::new((low, high), cell, (2.5, 6.0)), job),
            || self.record(Recorder::new((low, high), COARSE * cell, (3.0, 4.0)), job),
        );
        let shape = GrowthShape::Solid { coarse: coarse?, puff: puff * self.spacing, occlusion };
        Ok(Growth { fine: fine?, duration: self.duration(), shape })
    }

    fn record(&self, mut recorder: Recorder, job: &Job) -> Result<Arrivals, NodeError> {
        let (low, cell, size): (Vec3, f32, UVec3) = (recorder.low, recorder.cell, recorder.size);
        let index = |at: UVec3| ((at.z * size.y + at.y) * size.x + at.x) as usize;
        let clearances: Vec<f32> = parallel::map_plain(size.element_product() as usize, 4096, |own: usize| {
            let at = UVec3::new(own as u32 % size.x, own as u32 / size.x % size.y, own as u32 / size.x / size.y);
            self.barriers.clearance(low + at.as_vec3() * cell)
        });
        for stretch @ [from, to] in Recorder::moments(self.clock, 2, 400) {
            job.checkpoint(to / self.clock.steps as f32)?;
            for patch in self.patches.iter().filter(|own: &&Patch| own.born <= to && own.ended >= from) {
                let Ball { center, radius } = patch.at(to);
                let (center, reach) = ((center - low) / cell, radius / cell + recorder.band.0);
                let (first, last) = ((center - reach).ceil().as_uvec3(), (center + reach).as_uvec3().min(size - 1));
                for (y, z) in (first.z..=last.z).flat_map(|z: u32| (first.y..=last.y).map(move |y: u32| (y, z))) {
                    let aside: f32 = (y as f32 - center.y).powi(2) + (z as f32 - center.z).powi(2);
                    let half: f32 = (reach * reach - aside).max(0.0).sqrt();
                    for x in (center.x - half).ceil() as u32..=((center.x + half) as u32).min(last.x) {
                        let (own, distance) =
                            (index(UVec3::new(x, y, z)), ((x as f32 - center.x).powi(2) + aside).sqrt());
                        recorder.lower(own, patch::cut(distance * cell - radius, clearances[own]).0 / cell, stretch);
                    }
                }
            }
        }
        // A ball may reach through a cloud at which its own has stopped.
        let is_cut_off =
            |own: &&super::lattice::Point| own.time.is_infinite() && patch::cut(own.gap, own.clearance).0 < -0.5 * cell;
        for point in self.lattice.points.iter().filter(is_cut_off) {
            let at: UVec3 = ((point.position - low) / cell).round().as_uvec3();
            recorder.shut(index(at.min(size - 1)));
        }
        Ok(recorder.finish(self.clock, self.spacing))
    }
}
