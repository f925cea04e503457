//! How far each vertex is from something, in a straight line and no further than a `reach`.

use bevy::math::Vec3;

use crate::base::{Job, NodeError, parallel};
use crate::mesh::{PolyMesh, SegmentSearch, SurfaceSearch, Topology};

pub(crate) fn to_surface(mesh: &PolyMesh, other: &PolyMesh, reach: f32, job: &Job) -> Result<Vec<f32>, NodeError> {
    let search: Option<SurfaceSearch> = SurfaceSearch::new(other);
    at_vertices(mesh, job, |point: Vec3| search.as_ref().map_or(reach, |own| own.distance_up_to(point, reach)))
}

pub(crate) fn to_border(mesh: &PolyMesh, reach: f32, job: &Job) -> Result<Vec<f32>, NodeError> {
    let topology: &Topology = mesh.topology();
    let border = (0..topology.corner_count()).filter(|&edge| topology.twin(edge).is_none());
    let search = SegmentSearch::new(
        border.map(|edge| [edge, topology.next(edge)].map(|own| mesh.corner_position(own))).collect(),
    );
    at_vertices(mesh, job, |point: Vec3| search.nearest(point, reach).map_or(reach, |(_, distance)| distance))
}

fn at_vertices(mesh: &PolyMesh, job: &Job, distance: impl Fn(Vec3) -> f32 + Sync) -> Result<Vec<f32>, NodeError> {
    parallel::map_for(job, mesh.positions().len(), 512, |vertex: usize| distance(mesh.positions()[vertex]))
}
