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
mod field;
mod follow;
mod polish;
mod relax;
mod resize;
mod seed;
mod source;
mod tiling;

pub use self::follow::Attachment;
use self::source::Source;
use self::tiling::{Snapshot, Tiling};
use crate::base::{Job, NodeError};
use crate::mesh::PolyMesh;

/// The missing element, in the index arrays of this module.
const NONE: u32 = u32::MAX;

/// How large the triangles are.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Size {
    /// So that the whole surface has this many vertices.
    Vertices(u32),
    EdgeLength(f32),
}

/// What [`Retiling`] makes.
#[derive(Clone, Debug)]
pub(crate) struct RetileOptions {
    pub size: Size,
    pub seed: u32,
    /// The rounds of repulsion.
    pub rounds: u32,
    /// Whether the points are put on a lattice that follows a smooth field, in place of repelling.
    pub field_aligned: bool,
    /// Edges that bend by more than this many degrees are kept, as are those between materials.
    pub crease_angle: Option<f32>,
    /// Whether every round is kept, and not only the result.
    pub record: bool,
}

/// The selected faces of a mesh as nearly equilateral triangles.
pub(crate) struct Retiling {
    source: Source,
    /// The rounds that were recorded, and last the result.
    stages: Vec<Snapshot>,
}

impl Retiling {
    /// Retiles a mesh that has selected faces.
    pub fn new(mesh: &PolyMesh, options: &RetileOptions, job: &Job) -> Result<Self, NodeError> {
        let source = Source::new(mesh, options, job.limits())?;
        let count: usize = source.wanted_vertices;
        if options.record {
            job.limits().check_mesh(count as u64 * u64::from(options.rounds + 2) / 4, 0)?;
        }
        let mut stages: Vec<Snapshot> = Vec::new();
        let mut record = |tiling: &Tiling| stages.extend(options.record.then(|| tiling.snapshot()));

        let mut tiling = Tiling::of(&source);
        if options.field_aligned {
            field::align(&mut tiling, options.seed, job, &mut record)?;
        } else {
            tiling.repel(count, options.seed, options.rounds, job, &mut record)?;
        }
        tiling.polish(job)?;

        let found: usize = tiling.vertex_count;
        if found > count + if options.field_aligned { count / 50 } else { 0 } {
            job.warn(format!(
                "{count} vertices are too few for this surface's parts, handles and borders; it has {found}"
            ));
        }
        stages.push(tiling.snapshot());
        Ok(Self { source, stages })
    }

    /// The mesh at a share of the way through the recorded rounds; 1 is the result.
    ///
    /// It has the source's normals, colours and materials.
    pub fn mesh_at(&self, progress: f64) -> PolyMesh {
        let last: usize = self.stages.len() - 1;
        carry::to_mesh(&self.source, &self.stages[((progress * last as f64) as usize).min(last)])
    }
}
