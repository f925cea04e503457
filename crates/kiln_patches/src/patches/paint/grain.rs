//! The direction in which a texture lies at each vertex.

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::{PolyMesh, Topology};
use kiln_core::path::Path;
use kiln_core::varying::Varying;
use kiln_model::measure;
use kiln_model::path::Nearby;

/// The rounds in which curvature is averaged with the neighbours', so that the grain ignores small bumps.
const SMOOTHING: u32 = 12;

/// What the grain follows. At each vertex, the first that gives a direction counts.
pub struct Grain<'a> {
    pub direction: Varying<Vec3>,
    pub paths: &'a [Path],
    pub follows_curvature: bool,
}

impl Grain<'_> {
    /// A unit vector for each vertex, or zero where the texture may be turned at random.
    pub(super) fn directions(&self, mesh: &PolyMesh, job: &Job) -> Result<Vec<Vec3>, NodeError> {
        let paths = Nearby::new(self.paths, std::iter::empty(), false, job.limits())?;
        let mut straightest: Vec<Vec3> = Vec::new();
        if self.follows_curvature {
            straightest.extend(measure::principal_curvatures(mesh, SMOOTHING, job)?.iter().map(|own| own.straightest));
            comb(mesh.topology(), &mut straightest);
        }
        parallel::map_for(job, mesh.positions().len(), 512, |vertex: usize| {
            let given: Option<Vec3> = self.direction.at(vertex).try_normalize();
            let along = || paths.tangent(mesh.positions()[vertex]);
            given.or_else(along).or(straightest.get(vertex).copied()).unwrap_or(Vec3::ZERO)
        })
    }
}

/// Turns lines that could point either way so that neighbours agree, and most point up.
fn comb(topology: &Topology, lines: &mut [Vec3]) {
    let mut is_combed: Vec<bool> = vec![false; lines.len()];
    for start in 0..lines.len() {
        let (mut part, mut visited): (Vec<usize>, usize) = (Vec::new(), 0);
        part.extend((!std::mem::replace(&mut is_combed[start], true)).then_some(start));
        while let Some(&vertex) = part.get(visited) {
            visited += 1;
            for other in topology.corners_at(vertex).map(|corner: usize| topology.target(corner)) {
                if !std::mem::replace(&mut is_combed[other], true) {
                    lines[other] *= lines[other].dot(lines[vertex]).signum();
                    part.push(other);
                }
            }
        }
        let up: f32 = part.iter().map(|&vertex: &usize| lines[vertex].y).sum::<f32>().signum();
        part.into_iter().for_each(|vertex: usize| lines[vertex] *= up);
    }
}
