//! Retiling a surface with equilateral triangles of one size (Glinzner 2016, after Turk 1992).
//!
//! Random points are spread over the surface by area, push each other apart, and snap back to it.
//! Unlike in the thesis, they are never triangulated. They are inserted into the source's own mesh,
//! which from then on changes only by splits, flips and collapses that keep it a manifold. Parts,
//! handles and borders therefore survive by construction.
//!
//! Everything here is measured in units of the wanted edge length.

mod carry;
mod edits;
mod polish;
mod relax;
mod resize;
mod seed;
mod source;
mod tiling;

use self::source::Source;
use self::tiling::Tiling;
use crate::base::{Job, NodeError};
use crate::mesh::PolyMesh;

/// The missing element, in the index arrays of this module.
const NONE: u32 = u32::MAX;

/// What [`retile`] makes.
#[derive(Clone, Debug)]
pub(crate) struct RetileOptions {
    pub vertices: u32,
    pub seed: u32,
    /// The rounds of repulsion.
    pub rounds: u32,
}

/// The surface as nearly equilateral triangles, with the source's normals, colours and materials.
pub(crate) fn retile(mesh: &PolyMesh, options: &RetileOptions, job: &Job) -> Result<PolyMesh, NodeError> {
    if mesh.is_empty() {
        return Ok(mesh.clone());
    }
    let count: usize = options.vertices as usize;
    job.limits().check_mesh(count as u64, 6 * count as u64)?;
    let source = Source::new(mesh, count)?;
    let mut tiling = Tiling::of(&source);

    tiling.scatter(count, options.seed, job)?;
    tiling.resize(count, job)?;
    tiling.compact();
    for round in 0..options.rounds {
        job.checkpoint(round as f32 / options.rounds as f32)?;
        tiling.relax(round, options.rounds);
    }
    tiling.polish(job)?;

    if tiling.vertex_count != count {
        job.warn(format!(
            "{count} vertices are too few for this surface's parts, handles and borders; it has {}",
            tiling.vertex_count
        ));
    }
    Ok(carry::to_mesh(&source, &tiling.snapshot()))
}
