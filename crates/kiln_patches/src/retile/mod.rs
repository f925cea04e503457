//! Retiling a surface with equilateral triangles of one size (Glinzner 2016, after Turk 1992).
//!
//! Random points are spread over the surface by area, push each other apart, and snap back to it.
//! Unlike in the thesis, they are never triangulated. They are inserted into the source's own mesh,
//! which from then on changes only by splits, flips and collapses that keep it a manifold. Parts,
//! handles and borders therefore survive by construction.
//!
//! Each result is measured against the source. One that has left it, or has lost a thin part, is made
//! again with more care, and with the lost places pinned.
//!
//! Everything here is measured in units of the wanted edge length. Where that varies, the greatest is the unit.

mod carry;
mod edits;
mod features;
mod fidelity;
mod field;
mod follow;
mod polish;
mod relax;
mod resize;
mod seed;
mod sizing;
mod source;
mod tiling;

use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::PolyMesh;
use kiln_core::mesh::editor::NONE;

use self::fidelity::Fidelity;
pub use self::follow::Attachment;
use self::source::Source;
use self::tiling::{Snapshot, Tiling};

/// A tiling is made again if it is further than this from the source, or the source from it, or its area larger.
const MOST_STRAY: f32 = 1.0;
const MOST_MISS: f32 = 1.25;
const MOST_AREA: f64 = 1.02;

/// After this many attempts, a tiling that is still further than this either way is an error.
const ATTEMPTS: u32 = 6;
const TOO_FAR: f32 = 1.5;

/// How large the triangles are.
#[derive(Clone, Copy, Debug)]
pub enum Size {
    /// So that the whole surface has this many vertices.
    Vertices(u32),
    EdgeLength(f32),
}

/// What [`Retiling`] makes.
#[derive(Clone, Debug)]
pub struct RetileOptions {
    pub size: Size,
    /// A factor on that size at each vertex, unless all triangles are alike.
    pub factors: Option<Vec<f32>>,
    /// How much smaller they are where the surface is curved, from 0 to 1. It needs the `factors`.
    pub adaptivity: f32,
    /// Whether UVs are carried over, and their seams kept.
    pub keeps_uvs: bool,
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
pub struct Retiling {
    source: Source,
    /// The rounds that were recorded, and last the result.
    stages: Vec<Snapshot>,
}

impl Retiling {
    /// Retiles a mesh that has selected faces.
    pub fn new(mesh: &PolyMesh, options: &RetileOptions, job: &Job) -> Result<Self, NodeError> {
        let mut source = Source::new(mesh, options, job)?;
        if options.field_aligned && !source.sizes.is_even() {
            return Err(NodeError::parameter(
                "field_aligned",
                "needs triangles of one size; remove `size` and `adaptivity`",
            ));
        }
        let count: usize = source.wanted_vertices;
        if options.record {
            job.limits().check_mesh(count as u64 * u64::from(options.rounds + 2) / 4, 0)?;
        }
        let mut best: (f32, usize, Vec<Snapshot>) = (f32::INFINITY, 0, Vec::new());
        for _ in 0..ATTEMPTS {
            let (found, stages) = attempt(&source, options, job)?;
            let Fidelity { strays, misses, missed, area } = Fidelity::of(&source, &stages[stages.len() - 1]);
            let is_good: bool =
                strays <= MOST_STRAY && misses <= MOST_MISS && (area <= MOST_AREA || source.is_careful());
            if is_good || strays.max(misses) < best.0 {
                best = (strays.max(misses), found, stages);
            }
            if is_good || (source.is_careful() && missed.is_empty()) {
                break;
            }
            source.take_care();
            source.pin(&missed);
        }

        let (distance, found, stages) = best;
        if distance > TOO_FAR {
            return Err(NodeError::input(format!(
                "triangles of this size would be {distance:.1} of their lengths from the surface, which has thinner parts; ask for more vertices"
            )));
        }
        if found > count + if options.field_aligned { count / 50 } else { 0 } {
            let lines: &str = if options.keeps_uvs { "borders, UV seams" } else { "borders" };
            job.warn(format!(
                "{count} vertices are too few for this surface's parts, handles, {lines} and corners; it has {found}"
            ));
        }
        Ok(Self { source, stages })
    }

    pub fn heap_bytes(&self) -> usize {
        self.source.heap_bytes() + self.stages.iter().map(Snapshot::heap_bytes).sum::<usize>()
    }

    /// The mesh at a share of the way through the recorded rounds; 1 is the result.
    ///
    /// It has the source's normals, colours and materials.
    pub fn mesh_at(&self, progress: f64) -> PolyMesh {
        let last: usize = self.stages.len() - 1;
        carry::to_mesh(&self.source, &self.stages[((progress * last as f64) as usize).min(last)])
    }
}

/// The number of vertices in one tiling of the source, and its stages.
fn attempt(source: &Source, options: &RetileOptions, job: &Job) -> Result<(usize, Vec<Snapshot>), NodeError> {
    let mut stages: Vec<Snapshot> = Vec::new();
    let mut record = |tiling: &Tiling| stages.extend(options.record.then(|| tiling.snapshot()));
    let mut tiling = Tiling::of(source);
    if options.field_aligned {
        field::align(&mut tiling, options.seed, job, &mut record)?;
    } else {
        tiling.repel(source.wanted_vertices, options.seed, options.rounds, job, &mut record)?;
    }
    tiling.polish(job)?;
    if source.is_careful() && tiling.split_spans(job)? {
        tiling.polish(job)?;
        tiling.split_spans(job)?;
    }
    stages.push(tiling.snapshot());
    Ok((tiling.vertex_count, stages))
}
