//! Turning a tiling back into a mesh, with what the source had at each place.

use bevy::math::Vec3;

use super::source::{Anchor, Freedom, Source};
use super::tiling::Snapshot;
use crate::mesh::{MeshEdit, PolyMesh, Selection, Topology};

/// The tiling in the source's coordinates, with its normals, colours, weights and material slots.
///
/// Faces that were not retiled stay as they were. If there are none, the UVs are dropped.
pub(super) fn to_mesh(source: &Source, tiling: &Snapshot) -> PolyMesh {
    let mut original: PolyMesh = source.mesh.clone();
    let is_whole: bool = source.fixed_vertices == 0;
    if is_whole {
        original.set_selection(Selection::ALL);
        original.clear_uvs();
    }

    let mut edit = MeshEdit::in_place(&original);
    (0..original.topology().face_count())
        .filter(|&face| !original.selection().has_face(face))
        .for_each(|face| _ = edit.keep_face(face));
    let blend = |edit: &mut MeshEdit, Anchor { position, triangle }: Anchor| {
        let shares: Vec3 = source.shares(triangle, position).max(Vec3::ZERO);
        edit.blend((3 * triangle as usize..).zip((shares / shares.element_sum()).to_array()))
    };
    let mut vertex = |&(anchor, freedom): &(Anchor, Freedom)| match freedom {
        Freedom::Fixed(vertex) => (vertex as usize, 0),
        Freedom::Corner | Freedom::Pinned => {
            (edit.vertex(source.corner_to_world(anchor), 1.0), blend(&mut edit, anchor))
        }
        _ => (edit.vertex(source.to_world(anchor.position), 1.0), blend(&mut edit, anchor)),
    };
    let vertices: Vec<(usize, usize)> = tiling.vertices.iter().map(&mut vertex).collect();

    let has_one_slot: bool = original.material_slots().iter().all(|&slot| slot == original.material_slots()[0]);
    for triangle in &tiling.triangles {
        let corners: [(Anchor, Freedom); 3] = triangle.map(|vertex: u32| tiling.vertices[vertex as usize]);
        let mut own: [(usize, usize); 3] = triangle.map(|vertex: u32| vertices[vertex as usize]);
        let mut under: u32 = corners[0].0.triangle;
        if !has_one_slot || corners.iter().any(|&(_, freedom)| freedom != Freedom::Surface) {
            let center: Vec3 = corners.iter().map(|(anchor, _)| anchor.position).sum::<Vec3>() / 3.0;
            let found = corners.iter().map(|(anchor, _)| source.snap(anchor.triangle, center, true));
            let gap = |anchor: &Anchor| anchor.position.distance_squared(center);
            under = found.min_by(|a, b| gap(a).total_cmp(&gap(b))).map_or(under, |anchor| anchor.triangle);
            // A vertex on a crease has a different normal on each side of it.
            for (corner, &(anchor, _)) in
                own.iter_mut().zip(&corners).filter(|(_, (_, freedom))| *freedom != Freedom::Surface)
            {
                corner.1 = blend(&mut edit, source.snap(under, anchor.position, false));
            }
        }
        let face: usize = edit.face(under as usize, own);
        edit.select_face(face, true);
        edit.set_smooth_group(face, 1);
    }
    let mut mesh: PolyMesh = edit.finish_unchecked();
    light_sharp_rims(&mut mesh, tiling);
    mesh
}

/// Where the source is smoothed over a sharp rim, its normals can point away from its own faces. A
/// triangle there would be black, and takes the normals of those faces instead.
fn light_sharp_rims(mesh: &mut PolyMesh, tiling: &Snapshot) {
    let Some(mut normals) = mesh.stored_normals().map(<[Vec3]>::to_vec) else { return };
    let first: usize = mesh.topology().face_count() - tiling.triangles.len();
    for (face, triangle) in (first..).zip(&tiling.triangles) {
        let own: &mut [Vec3] = &mut normals[mesh.topology().corners(face)];
        let is_dark = |own: &[Vec3]| {
            mesh.face_normal(face).dot(own.iter().map(|normal| normal.normalize_or_zero()).sum()) <= 0.01
        };
        if is_dark(own) {
            own.copy_from_slice(&triangle.map(|vertex: u32| tiling.normals[vertex as usize]));
            if is_dark(own) && is_in_least_part(mesh.topology(), face) {
                own.fill(mesh.face_normal(face).normalize_or(own[0]));
            }
        }
    }
    mesh.set_normals(normals);
}

/// Whether a triangle's part has shrunk to that triangle or to a tetrahedron, which no face of the source agrees with.
fn is_in_least_part(topology: &Topology, face: usize) -> bool {
    let apex = |edge: usize| topology.twin(edge).map(|twin: usize| topology.vertex(topology.previous(twin)));
    topology.corners(face).all(|edge: usize| apex(edge) == apex(topology.next(edge)))
}
