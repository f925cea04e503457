//! How far each vertex is from the border, in a straight line and no further than a `reach`.

use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::{PolyMesh, SegmentSearch, Topology};

pub fn to_border(mesh: &PolyMesh, reach: f32, job: &Job) -> Result<Vec<f32>, NodeError> {
    let topology: &Topology = mesh.topology();
    let border = (0..topology.corner_count()).filter(|&edge| topology.twin(edge).is_none());
    let search = SegmentSearch::new(
        border.map(|edge| [edge, topology.next(edge)].map(|own| mesh.corner_position(own))).collect(),
    );
    let distance = |vertex: usize| search.nearest(mesh.positions()[vertex], reach).map_or(reach, |(_, own)| own);
    parallel::map_for(job, mesh.positions().len(), 512, distance)
}
