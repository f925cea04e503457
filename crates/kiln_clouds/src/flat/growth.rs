//! A flat cloud's growth, for a shader.

use bevy_math::{IVec2, Vec2};
use kiln_core::base::{Job, NodeError, math};
use kiln_core::growth::{Growth, GrowthShape};

use super::FlatCloud;
use super::raster::Raster;
use crate::arrival::Recorder;

/// A cell is one spacing wide, unless more than these would lie along a side of the grid, or across the rim.
const LONGEST_SIDE: f32 = 480.0;
const WIDEST_RIM: f32 = 4.0;

impl FlatCloud {
    pub fn growth(&self, rim: f32, job: &Job) -> Result<Growth, NodeError> {
        let ((low, high), fringe) = (self.bounds, rim / self.spacing);
        let cell: f32 = ((high - low).max_element() / LONGEST_SIDE).max(fringe / WIDEST_RIM).max(1.0);
        let reach: f32 = 2.0 + fringe / cell;
        let mut recorder = Recorder::new((low.extend(0.0), high.extend(0.0)), cell, (reach, 2.0));
        let (low, last): (Vec2, Vec2) = (recorder.low.truncate(), (recorder.size.truncate() - 1).as_vec2());

        for stretch @ [_, now] in Recorder::moments(self.clock, 3, 200) {
            job.checkpoint(now / self.clock.steps as f32)?;
            let mut outlines: Vec<Vec<Vec2>> = self.history.outlines(now);
            outlines.iter_mut().flatten().for_each(|corner: &mut Vec2| *corner = (*corner - low) / cell);
            let (mut inside, mut distances) =
                (Raster::new(Vec2::ZERO, last, 0.0), Raster::new(Vec2::ZERO, last, reach));
            inside.cover(&outlines);
            for (&from, &to) in outlines.iter().flat_map(|own| own.iter().zip(own.iter().cycle().skip(1))) {
                distances.points_within(from.min(to) - reach, from.max(to) + reach).for_each(|point: IVec2| {
                    let distance: f32 =
                        math::distance_to_segment(point.as_vec2().extend(0.0), from.extend(0.0), to.extend(0.0));
                    let index: usize = distances.index(point);
                    distances.values[index] = distances.values[index].min(distance);
                });
            }
            for (index, (distance, share)) in distances.values.into_iter().zip(inside.values).enumerate() {
                recorder.lower(index, distance.copysign(0.5 - share), stretch);
            }
        }
        Ok(Growth {
            fine: recorder.finish(self.clock, self.spacing),
            duration: self.duration(),
            shape: GrowthShape::Flat { rim },
        })
    }
}
