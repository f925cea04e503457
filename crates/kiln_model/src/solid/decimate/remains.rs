//! Making a mesh of the triangles that decimation leaves.

use bevy_math::Vec3;
use kiln_core::mesh::editor::{NONE, Triangles};
use kiln_core::mesh::{Foot, MeshEdit, PolyMesh, Topology, Walker, blend};

/// The mesh that is left. Each corner takes its attributes from the nearest place on its own side of any seam.
pub(super) fn assemble(
    mesh: &PolyMesh,
    left: &Triangles,
    place: impl Fn(usize) -> Option<Vec3>,
    walker: &Walker,
) -> PolyMesh {
    let (topology, mut edit): (&Topology, MeshEdit) = (mesh.topology(), MeshEdit::in_place(mesh));
    // For each wedge, its place among the sources and feet.
    let mut feet: Vec<(usize, Foot)> = Vec::new();
    let mut known: Vec<u32> = vec![NONE; topology.corner_count()];
    let (stored, mut normals): (Option<Vec<Vec3>>, Vec<Vec3>) =
        (mesh.has_own_normals().then(|| mesh.corner_normals()), Vec::new());
    let mut all = left.edges.chunks_exact(3);
    for face in 0..topology.face_count() {
        let own = all.by_ref().take(topology.corners(face).len() - 2).filter(|halves| halves[0].from != NONE);
        if !mesh.selection().has_face(face) {
            own.for_each(drop);
            edit.keep_face(face);
            normals.extend(stored.iter().flat_map(|stored| &stored[topology.corners(face)]));
            continue;
        }
        for halves in own {
            let corners: [(usize, usize); 3] = [0, 1, 2].map(|at: usize| {
                let (vertex, tag) = (halves[at].from as usize, halves[at].tag as usize);
                let position: Vec3 = place(vertex).unwrap_or(mesh.positions()[vertex]);
                edit.positions_mut()[vertex] = position;
                if known[tag] == NONE {
                    let foot: Foot = walker.walk(tag, position);
                    known[tag] = feet.len() as u32;
                    feet.push((
                        if position == mesh.corner_position(tag) { tag } else { edit.blend(foot.terms()) },
                        foot,
                    ));
                }
                (vertex, feet[known[tag] as usize].0)
            });
            edit.face(face, corners);
            if let Some(stored) = &stored {
                let points: [Vec3; 3] = corners.map(|(vertex, _)| edit.positions_mut()[vertex]);
                let foot = |at: usize| feet[known[halves[at].tag as usize] as usize].1;
                normals.extend((0..3).map(|at: usize| corner_normal(stored, walker, foot(at), points, at)));
            }
        }
    }
    let mut result: PolyMesh = edit.finish_unchecked();
    match stored {
        Some(_) => result.set_normals(normals),
        None => result.clear_normals(),
    }
    result.into_manifold()
}

/// The old normal at a corner of a new triangle. At a hard edge it is that of the triangle's side, and a facet stays flat.
fn corner_normal(stored: &[Vec3], walker: &Walker, foot: Foot, points: [Vec3; 3], at: usize) -> Vec3 {
    let within: Foot = walker.walk(foot.corners[0] as usize, points[at].lerp(points.iter().sum::<Vec3>() / 3.0, 0.1));
    let [own, beside] = [foot, within].map(|own: Foot| blend(stored, own.terms()).normalize_or_zero());
    if within.corners.iter().all(|&corner| stored[corner as usize] == stored[within.corners[0] as usize]) {
        return (points[1] - points[0]).cross(points[2] - points[0]).normalize_or(beside);
    }
    if own.dot(beside) < 0.9 { beside } else { own }
}
