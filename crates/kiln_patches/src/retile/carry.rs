//! Turning a tiling back into a mesh, with what the source had at each place.

use bevy_math::{Vec3, Vec4};
use kiln_core::base::{math, parallel};
use kiln_core::mesh::{Attribute, BoxTree, Domain, MeshEdit, PolyMesh, Selection, Topology};

use super::source::{Anchor, Freedom, Source};
use super::tiling::Snapshot;

/// The tiling in the source's coordinates, with its normals, attributes and material slots.
///
/// Faces that were not retiled stay as they were. If there are none, the UVs are dropped unless they are kept.
pub(super) fn to_mesh(source: &Source, tiling: &Snapshot) -> PolyMesh {
    let mut original: PolyMesh = source.mesh.clone();
    let is_whole: bool = source.fixed_vertices == 0;
    if is_whole {
        original.set_selection(Selection::ALL);
    }
    if is_whole && !source.keeps_uvs {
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
            // A seam may bend past the middle of a triangle, but not past a free corner.
            let free = corners.iter().find(|&&(_, freedom)| source.keeps_uvs && freedom == Freedom::Surface);
            under = free.map_or(under, |(anchor, _)| source.snap(anchor.triangle, center, false).triangle);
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
    resample_edges(&original, &mut mesh, tiling.triangles.len());
    mesh
}

/// A new edge runs along an old one if its middle is within this share of its length from it.
const ALONG: f32 = 0.2;

/// Gives the edges of the last `tiles` faces the attributes of the old edges that they run along.
fn resample_edges(old: &PolyMesh, mesh: &mut PolyMesh, tiles: usize) {
    if !old.attributes().has_any_on(Domain::Edge) {
        return;
    }
    let ends = |mesh: &PolyMesh, edge: usize| [edge, mesh.topology().next(edge)].map(|own| mesh.corner_position(own));
    let edges: Vec<usize> = old.topology().edges().collect();
    let tree = BoxTree::new(edges.iter().map(|&edge| ends(old, edge)).map(|[from, to]| (from.min(to), from.max(to))));
    let topology: &Topology = mesh.topology();
    let nearest: Vec<Option<usize>> = parallel::map(topology.corner_count(), 1024, |edge: usize| {
        let [from, to] = ends(mesh, edge);
        let (middle, reach) = (from.midpoint(to), ALONG * from.distance(to));
        let gap = |own: usize| math::distance_to_segment(middle, ends(old, own)[0], ends(old, own)[1]);
        let near =
            tree.within(middle - reach, middle + reach).map(|own: usize| edges[own]).filter(|&own| gap(own) <= reach);
        near.min_by(|&a, &b| gap(a).total_cmp(&gap(b)).then(a.cmp(&b)))
    });
    let first_tile: usize = topology.corner_count() - 3 * tiles;
    let is_kept: Vec<bool> =
        (0..nearest.len()).map(|edge| topology.twin(edge).unwrap_or(edge).min(edge) < first_tile).collect();
    for (name, before) in old.attributes().iter().filter(|(_, own)| own.domain() == Domain::Edge) {
        let Some(carried) = mesh.attributes().get(name) else { continue };
        let value = |edge: usize| match is_kept[edge] {
            true => carried.at(edge),
            false => nearest[edge].map_or(Vec4::ZERO, |own: usize| before.at(own)),
        };
        mesh.set_attribute(name, Attribute::from_fn(Domain::Edge, before.width(), nearest.len(), &value));
    }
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
