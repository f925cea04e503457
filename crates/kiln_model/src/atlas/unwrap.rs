//! UVs that give each face a place of its own in the unit square.

use bevy_math::Vec2;
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::PolyMesh;

use super::charts::Charts;
use super::flatten::{Chart, flatten};
use super::pack::{pack, straighten};

/// A chart is divided if the box around it has more room than a disc's, and more than this share of all the area.
const MOST_WASTE: f64 = 0.02;

/// Writes a UV channel for the selected faces. `gutter` is the least gap between two charts, in UV units.
pub fn unwrap(mesh: &PolyMesh, channel: usize, gutter: f64, job: &Job) -> Result<PolyMesh, NodeError> {
    let (all, mut charts): (Charts, Vec<Chart>) = (Charts::of(mesh, job)?, Vec::new());
    let mut pending: Vec<usize> = all.roots.clone();
    let most_waste: f64 = MOST_WASTE * mesh.selected_faces().map(|face| f64::from(mesh.face_area(face))).sum::<f64>();
    let lay_flat = |chart: usize| {
        let mut flat: Chart = flatten(mesh, &all.faces(chart), job)?;
        (straighten(&mut flat) <= most_waste.max(0.3 * flat.area) || all.halves(chart).is_none()).then_some(flat)
    };
    while !pending.is_empty() {
        let flat: Vec<Option<Chart>> =
            parallel::map_for(job, pending.len(), 1 + pending.len() / 64, |at| lay_flat(pending[at]))?;
        let unfit = pending.iter().zip(&flat).filter(|(_, own)| own.is_none());
        pending = unfit.filter_map(|(&chart, _)| all.halves(chart)).flatten().collect();
        charts.extend(flat.into_iter().flatten());
    }
    let mut unwrapped: PolyMesh = mesh.clone();
    if charts.is_empty() {
        return Ok(unwrapped);
    }
    if !pack(&mut charts, gutter, job)? {
        job.warn(format!(
            "{} charts leave no room for such gutters, so those are narrower; raise `resolution`",
            charts.len()
        ));
    }
    let uvs: &mut [Vec2] = unwrapped.uvs_mut(channel);
    for Chart { points, corners, .. } in &charts {
        // V runs down the image.
        corners
            .iter()
            .for_each(|&(corner, point)| uvs[corner] = Vec2::new(points[point].x as f32, 1.0 - points[point].y as f32));
    }
    Ok(unwrapped)
}
