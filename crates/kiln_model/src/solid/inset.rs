//! Drawing the selected faces in from their rim.

use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::{PolyMesh, Selection, Topology};
use kiln_core::varying::Varying;

use super::margin::Margin;

/// Puts a ring of faces around the selected ones, or around each of them. `distance` has a value for each face.
pub fn inset(mesh: &PolyMesh, distance: &Varying<f32>, each_face: bool, job: &Job) -> Result<PolyMesh, NodeError> {
    let (topology, selection): (&Topology, &Selection) = (mesh.topology(), mesh.selection());
    let is_rim =
        |edge: usize| selection.is_rim(topology, edge) || (each_face && selection.has_face(topology.face(edge)));
    let width = |edge: usize| if is_rim(edge) { distance.at(topology.face(edge)) } else { 0.0 };
    let widths: Vec<f32> = (0..topology.corner_count()).map(width).collect();
    let rim: Vec<usize> = (0..widths.len()).filter(|&edge| widths[edge] > 0.0).collect();
    if rim.is_empty() {
        if !each_face && selection.is_all() && !mesh.is_empty() && topology.is_closed() {
            job.warn("the whole of a closed mesh has no rim; select some faces, or set `each_face`");
        }
        return Ok(mesh.clone());
    }
    job.limits().check_mesh(
        (topology.vertex_count() + 2 * rim.len()) as u64,
        (topology.corner_count() + 8 * rim.len()) as u64,
    )?;

    let (mut margin, mut selected): (Margin, Vec<bool>) = (Margin::new(mesh, &widths, false, job)?, Vec::new());
    for (like, corners) in std::mem::take(&mut margin.faces) {
        selected.extend(
            margin
                .face(like, &Vec::from_iter(corners.into_iter().map(|own| (own, ()))), drop)
                .map(|_| selection.has_face(like)),
        );
    }
    for edge in rim {
        let end: usize = topology.next(edge);
        let quad = [
            (topology.vertex(edge), edge),
            (topology.vertex(end), end),
            (margin.arriving(end), end),
            (margin.leaving(edge), edge),
        ];
        selected.extend(margin.face(topology.face(edge), &quad.map(|own| (own, ())), drop).map(|_| false));
    }
    // A corner that has two points leaves a gap.
    for corner in 0..topology.corner_count() {
        let gap = [topology.vertex(corner), margin.leaving(corner), margin.arriving(corner)];
        if gap[1] != gap[2] {
            selected
                .extend(margin.face(topology.face(corner), &gap.map(|own| ((own, corner), ())), drop).map(|_| false));
        }
    }
    let mut result: PolyMesh = margin.finish();
    result.set_selection(Selection::from_faces(result.topology(), selected));
    Ok(result.into_manifold())
}
