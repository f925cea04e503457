//! The signed distance to a mesh that may have holes, overlaps, and faces that point the wrong way.
//!
//! From each point, a ray goes along each axis both ways, and counts the faces that it passes. The majority says whether
//! the point is inside.

use bevy_math::{DVec2, UVec2, UVec3, Vec3};
use kiln_core::base::{Job, Limits, NodeError};
use kiln_core::mesh::{PolyMesh, SurfaceSearch};

use super::grid::{Grid, Window};
use crate::select::Operation;

/// Of the six rays, this many must say that a point is inside.
const MAJORITY: u8 = 4;

pub(super) fn add_mesh(grid: &mut Grid, mesh: &PolyMesh, job: &Job) -> Result<(), NodeError> {
    let (Some(search), Some(bounds)) = (SurfaceSearch::new(mesh), mesh.bounds()) else { return Ok(()) };
    let window: Window = grid.window(bounds);
    let in_cells = |corner: u32| (mesh.corner_position(corner as usize) - grid.position(window.first)) / grid.cell;
    let triangles: Vec<[Vec3; 3]> = mesh.triangles().into_iter().map(|corners| corners.map(in_cells)).collect();
    let mut votes: Vec<u8> = vec![0; window.len()];
    (0..3).try_for_each(|axis: usize| vote(&triangles, axis, window, &mut votes, job))?;
    let distance = |point: UVec3, position: Vec3, limit: f32| {
        let gap: f32 = if limit > 0.0 { search.distance_up_to(position, limit) } else { 0.0 };
        if votes[window.index(point)] >= MAJORITY { -gap } else { gap }
    };
    grid.add(window, Operation::Or, distance, job)
}

/// Adds the votes of the two rays along one axis.
fn vote(triangles: &[[Vec3; 3]], axis: usize, window: Window, votes: &mut [u8], job: &Job) -> Result<(), NodeError> {
    let [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
    // Each is a line of the grid, how far along it a face lies, and 1 if that is entered or -1 if it is left.
    let mut crossings: Vec<([u32; 2], f32, i32)> = Vec::new();
    for corners in triangles {
        let flat: [DVec2; 3] = corners.map(|own: Vec3| DVec2::new(own[u].into(), own[v].into()));
        let (low, high) =
            (flat[0].min(flat[1]).min(flat[2]).ceil().as_uvec2(), flat[0].max(flat[1]).max(flat[2]).as_uvec2());
        let end: UVec2 = high.saturating_add(UVec2::ONE).min(UVec2::new(window.counts[u], window.counts[v]));
        let lines = (low.y..end.y).flat_map(|y| (low.x..end.x).map(move |x| [x, y]));
        for line in lines {
            let [a, b, c] = flat.map(|own: DVec2| own - DVec2::new(line[0].into(), line[1].into()));
            // A line right through an edge belongs to one side, by the edge's direction.
            let is_left = |p: DVec2, q: DVec2| p.perp_dot(q) > 0.0 || (p.perp_dot(q) == 0.0 && (p.x, p.y) < (q.x, q.y));
            let shares: [f64; 3] = [b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)];
            let (area, side): (f64, bool) = (shares.iter().sum(), is_left(a, b));
            if area != 0.0 && is_left(b, c) == side && is_left(c, a) == side {
                let along: f64 = (0..3).map(|at: usize| shares[at] * f64::from(corners[at][axis])).sum::<f64>() / area;
                crossings.push((line, along as f32, if side { -1 } else { 1 }));
            }
        }
        job.checkpoint(0.0)?;
        Limits::check(
            "faces along the lines of the grid",
            crossings.len() as u64,
            job.limits().vertices.saturating_mul(4),
        )?;
    }
    crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    for line in crossings.chunk_by(|a, b| a.0 == b.0) {
        let (total, mut passed, mut winding): (i32, usize, i32) = (line.iter().map(|own| own.2).sum(), 0, 0);
        // An even number of faces that do not cancel out has some that point the wrong way.
        let goes_by_count: bool = total != 0 && line.len() % 2 == 0;
        let mut point: UVec3 = window.first + UVec3::AXES[u] * line[0].0[0] + UVec3::AXES[v] * line[0].0[1];
        for step in 0..window.counts[axis] {
            while let Some(crossing) = line.get(passed).filter(|own| own.1 < step as f32) {
                (passed, winding) = (passed + 1, winding + crossing.2);
            }
            votes[window.index(point)] += if goes_by_count {
                2 * (passed % 2) as u8
            } else {
                u8::from(winding != 0) + u8::from(winding != total)
            };
            point[axis] += 1;
        }
    }
    Ok(())
}
