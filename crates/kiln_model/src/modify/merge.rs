//! Merging vertices that lie close together (Lewis 3.4.12).

use bevy_math::DVec3;
use kiln_core::mesh::{PolyMesh, cluster};

/// Merges the selected vertices within `distance` of each other into their mean.
///
/// Faces that collapse are dropped. Where a merge would not be manifold, the vertices move but stay apart.
pub fn merge_vertices(mesh: &PolyMesh, distance: f32) -> PolyMesh {
    let leaders: Vec<usize> =
        cluster(mesh.positions(), distance.into(), |vertex: usize| mesh.selection().has_vertex(vertex));
    if leaders.iter().enumerate().all(|(vertex, &leader)| vertex == leader) {
        return mesh.clone();
    }
    let mut sums: Vec<(DVec3, f64)> = vec![(DVec3::ZERO, 0.0); leaders.len()];
    for (&leader, position) in leaders.iter().zip(mesh.positions()) {
        sums[leader] = (sums[leader].0 + position.as_dvec3(), sums[leader].1 + 1.0);
    }
    let mut moved: PolyMesh = mesh.clone();
    for (position, &leader) in moved.positions_mut().iter_mut().zip(&leaders) {
        *position = (sums[leader].0 / sums[leader].1).as_vec3();
    }
    moved.merged(&leaders)
}
