//! Subdivision of the selected faces into quads (Lewis 3.4.6).
//!
//! Every scheme makes the same faces, and differs only in where it puts the vertices. A face that
//! is not selected gains the new vertices on its edges, so no crack opens beside it.

mod butterfly;
mod cage;
mod catmull_clark;
mod channels;

use bevy_math::Vec3;
use bevy_reflect::Reflect;
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::{MeshEdit, PolyMesh, Selection, Topology};

use self::cage::{Cage, EdgeKind, Points};
use super::shading::{set_smooth_group, with_selected_tips_rounded};

/// Where subdivision puts its vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::modify::subdivide"]
pub enum Subdivision {
    /// On the old faces, so the shape stays as it is. Concave faces become triangles first.
    #[default]
    Linear,
    /// On a smooth surface through the old vertices.
    Butterfly,
    /// On a smooth surface inside the old vertices.
    CatmullClark,
}

/// Subdivides `levels` times. A smooth scheme keeps hard edges sharp if `creases`, and otherwise
/// rounds them off and shades them smoothly.
pub fn subdivide(
    mesh: &PolyMesh,
    scheme: Subdivision,
    levels: u32,
    creases: bool,
    job: &Job,
) -> Result<PolyMesh, NodeError> {
    let is_smooth: bool = scheme != Subdivision::Linear;
    // Quads around the middle of a concave face would overlap, or stick out of it.
    let would_fold =
        |face: usize| !is_smooth && levels > 0 && mesh.selection().has_face(face) && is_concave(mesh, face);
    let folds: Vec<bool> = parallel::map_plain(mesh.topology().face_count(), 4096, would_fold);
    let mesh: &PolyMesh = &mesh.triangulated(|face: usize| folds[face]);
    let topology: &Topology = mesh.topology();
    let Some(first) = mesh.selected_faces().next().filter(|_| levels > 0) else { return Ok(mesh.clone()) };
    let corners: u64 = mesh.selected_faces().map(|face| topology.corners(face).len() as u64).sum();
    let quads: u64 = corners.saturating_mul(4_u64.saturating_pow(levels - 1));
    let untouched: u64 = topology.corner_count() as u64 - corners;
    job.limits().check_mesh(quads.saturating_add(untouched / 6), quads.saturating_mul(4).saturating_add(untouched))?;

    let mut mesh: PolyMesh =
        if is_smooth && !creases { set_smooth_group(mesh, mesh.smooth_groups()[first].max(1)) } else { mesh.clone() };
    if is_smooth {
        mesh = with_selected_tips_rounded(&mesh);
    }
    for level in 0..levels {
        job.checkpoint(1.0 / 4.0_f32.powi((levels - level) as i32))?;
        mesh = once(&mesh, scheme, creases);
    }
    Ok(mesh)
}

fn is_concave(mesh: &PolyMesh, face: usize) -> bool {
    let topology: &Topology = mesh.topology();
    let last = |back: usize| mesh.corner_position(topology.corners(face).end - back);
    // Most faces are plainly convex quads: each diagonal has the other two corners well to either side.
    if topology.corners(face).len() == 4 {
        let [a, b, c, d] = [last(4), last(3), last(2), last(1)];
        let normal: Vec3 = (c - a).cross(d - b);
        let (whole, first, second) =
            (normal.length_squared(), (b - a).cross(c - a).dot(normal), (c - b).cross(d - b).dot(normal));
        if first.min(second) > 0.01 * whole && first.max(second) < 0.99 * whole {
            return false;
        }
    }
    let normal: Vec3 = mesh.face_normal(face);
    let (mut at, mut leaving) = (last(1), last(1) - last(2));
    topology.corners(face).any(|corner: usize| {
        let arriving: Vec3 = leaving;
        (at, leaving) = (mesh.corner_position(corner), mesh.corner_position(corner) - at);
        let turn: f32 = arriving.cross(leaving).dot(normal);
        turn < 0.0 && turn * turn > 1e-4 * arriving.length_squared() * leaving.length_squared()
    })
}

fn points(cage: &Cage, scheme: Subdivision) -> Points {
    match scheme {
        Subdivision::Linear => Points {
            vertices: cage.mesh.positions().to_vec(),
            edges: parallel::map_plain(cage.split.len(), 8192, |edge: usize| cage.midpoint(cage.split[edge])),
            faces: cage.centers.clone(),
        },
        Subdivision::Butterfly => butterfly::points(cage),
        Subdivision::CatmullClark => catmull_clark::points(cage),
    }
}

fn once(mesh: &PolyMesh, scheme: Subdivision, creases: bool) -> PolyMesh {
    let (topology, selection) = (mesh.topology(), mesh.selection());
    let is_selected = |corner: usize| selection.has_face(topology.face(corner));
    let kind = |edge: usize| match topology.twin(edge) {
        twin if !is_selected(edge) || !twin.is_none_or(is_selected) => EdgeKind::Pinned,
        twin if twin.is_none() || (creases && mesh.is_hard_edge(edge)) => EdgeKind::Sharp,
        _ => EdgeKind::Smooth,
    };
    let kinds: Vec<EdgeKind> =
        if scheme == Subdivision::Linear { Vec::new() } else { (0..topology.corner_count()).map(kind).collect() };
    let cage = Cage::new(mesh, |face: usize| selection.has_face(face), kinds, Vec::new());
    // Each corner of a selected face becomes a quad.
    let inner: Vec<u32> = mesh.selected_faces().flat_map(|face| topology.corners(face)).map(|own| own as u32).collect();
    if scheme == Subdivision::Linear {
        return connect(&cage, &points(&cage, scheme), &inner, MeshEdit::in_place(mesh));
    }
    let mut smooth: PolyMesh = connect(&cage, &points(&cage, scheme), &inner, MeshEdit::new(mesh));
    channels::smooth(&cage, scheme, &inner, &mut smooth);
    smooth
}

/// Makes a quad at each of the `inner` corners, and then the faces that are not selected.
fn connect(cage: &Cage, points: &Points, inner: &[u32], mut edit: MeshEdit) -> PolyMesh {
    let Cage { mesh, topology, split, edge_numbers, .. } = cage;
    let selection: &Selection = mesh.selection();
    edit.reserve(split.len() + topology.face_count(), 0, 0);
    edit.positions_mut().copy_from_slice(&points.vertices);
    let weight = |corner: usize| selection.weight(topology.vertex(corner));
    for (&edge, &position) in split.iter().zip(&points.edges) {
        edit.vertex(position, weight(edge).midpoint(weight(topology.next(edge))));
    }
    // The source in the middle of each half-edge that is split, and the vertex and source in the middle of each face.
    let mut halves: Vec<u32> = vec![0; topology.corner_count()];
    let mut centers: Vec<[u32; 2]> = vec![[0; 2]; topology.face_count()];
    for (face, center) in centers.iter_mut().enumerate() {
        let corners = topology.corners(face);
        for edge in corners.clone().filter(|&edge| edge_numbers[edge] != u32::MAX) {
            let end: usize = if edge + 1 == corners.end { corners.start } else { edge + 1 };
            halves[edge] = edit.blend([(edge, 0.5), (end, 0.5)]) as u32;
        }
        if selection.has_face(face) {
            let share: f32 = 1.0 / corners.len() as f32;
            *center = [edit.vertex(points.faces[face], 1.0) as u32, edit.blend(corners.map(|own| (own, share))) as u32];
        }
    }

    let middle = |edge: usize| topology.vertex_count() as u32 + edge_numbers[edge];
    let vertices: Vec<[u32; 4]> = parallel::map_plain(inner.len(), 8192, |quad: usize| {
        let own: usize = inner[quad] as usize;
        [topology.vertex(own) as u32, middle(own), centers[topology.face(own)][0], middle(topology.previous(own))]
    });
    let sources: Vec<[u32; 4]> = parallel::map_plain(inner.len(), 8192, |quad: usize| {
        let own: usize = inner[quad] as usize;
        [own as u32, halves[own], centers[topology.face(own)][1], halves[topology.previous(own)]]
    });
    edit.start_with(mesh.selected_faces().map(|face: usize| (face, topology.corners(face).len())), vertices, sources);
    for face in (0..topology.face_count()).filter(|&face| !selection.has_face(face)) {
        let added =
            |edge: usize| (edge_numbers[edge] != u32::MAX).then(|| (middle(edge) as usize, halves[edge] as usize));
        edit.face(
            face,
            topology.corners(face).flat_map(|own| [(topology.vertex(own), own)].into_iter().chain(added(own))),
        );
    }
    let fine: PolyMesh = edit.finish_whole();
    // A diagonal joins the middles of two edges, which only the two faces at a vertex with no other edge both have.
    let is_between_two = |vertex: usize| {
        topology.corners_at(vertex).len() == 2 && topology.corners_at(vertex).all(|edge| topology.twin(edge).is_some())
    };
    if inner.len() == topology.corner_count() && !(0..topology.vertex_count()).any(is_between_two) {
        fine.topology().note_free_diagonals();
    }
    fine
}
