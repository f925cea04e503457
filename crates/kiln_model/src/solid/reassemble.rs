//! Making polygons again of the triangles that a boolean gives, with the attributes of the faces that they come from.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::editor::{next, previous};
use kiln_core::mesh::{Foot, MeshEdit, PolyMesh, Selection, Topology};
use manifold_rust::impl_mesh::ManifoldImpl;
use smallvec::SmallVec;

/// Triangles whose normals have at least this cosine lie in one plane.
const FLAT: f64 = 0.999_999;

/// The result as a mesh. What does not come from the first operand is selected, and so are the edges where two meet.
pub(super) fn reassemble(
    all: &PolyMesh,
    triangles: &[[u32; 3]],
    operands: &[Range<usize>],
    solid: &ManifoldImpl,
    job: &Job,
) -> Result<PolyMesh, NodeError> {
    let mut shaded: PolyMesh = all.clone();
    shaded.set_normals(all.corner_normals());
    let (topology, mut edit): (&Topology, MeshEdit) = (all.topology(), MeshEdit::in_place(&shaded));
    let first: usize = topology.vertex_count();
    let positions: Vec<Vec3> =
        solid.vert_pos.iter().map(|own| Vec3::new(own.x as f32, own.y as f32, own.z as f32)).collect();
    positions.iter().for_each(|&position: &Vec3| _ = edit.vertex(position, 1.0));

    let refs = &solid.mesh_relation.tri_ref;
    let is_turned = |triangle: usize| {
        solid.mesh_relation.mesh_id_transform.get(&refs[triangle].mesh_id).is_some_and(|own| own.back_side)
    };
    let origin = |&triangle: &usize| (refs[triangle].face_id as usize, is_turned(triangle));
    let mut order: Vec<((usize, bool), usize)> =
        (0..refs.len()).map(|triangle: usize| (origin(&triangle), triangle)).collect();
    order.sort_unstable();

    let mut origins: Vec<(usize, bool)> = Vec::new();
    for pieces in order.chunk_by(|a, b| a.0 == b.0) {
        let (face, corners): (usize, Range<usize>) = (pieces[0].0.0, topology.corners(pieces[0].0.0));
        job.checkpoint(face as f32 / topology.face_count() as f32)?;
        let own: &[[u32; 3]] = &triangles[corners.start - 2 * face..][..corners.len() - 2];
        let pieces: SmallVec<[usize; 4]> = pieces.iter().map(|own| own.1).collect();
        let mut sources = Sources::new(all, corners, own);
        polygons(solid, &pieces, |polygon: &[usize]| {
            let sourced = |&vertex: &usize| (first + vertex, sources.at(positions[vertex], &mut edit));
            let polygon: SmallVec<[(usize, usize); 4]> = polygon.iter().map(sourced).collect();
            edit.face(face, polygon);
            origins.push(origin(&pieces[0]));
        });
    }
    let mut result: PolyMesh = edit.finish_unchecked();
    let unturned: PolyMesh = result.clone();
    let made: &Topology = unturned.topology();
    result.map_normals(|corner: usize, normal: Vec3| if origins[made.face(corner)].1 { -normal } else { normal });
    let operand = |face: usize| operands.partition_point(|own: &Range<usize>| own.end <= origins[face].0);
    let is_cut = |edge: usize| made.twin(edge).is_some_and(|twin| operand(made.face(edge)) != operand(made.face(twin)));
    let selection = Selection::from_faces(made, (0..origins.len()).map(|face: usize| operand(face) > 0).collect());
    result.set_selection(selection.with_edges((0..made.corner_count()).map(is_cut).collect()));
    Ok(result.into_manifold())
}

/// The places on one old face from which new corners take their attributes.
struct Sources<'a> {
    all: &'a PolyMesh,
    corners: Range<usize>,
    triangles: &'a [[u32; 3]],
    /// By the bits of the position. A small face's own corners are quicker to search.
    known: HashMap<[u32; 3], usize>,
}

impl<'a> Sources<'a> {
    const SMALL: usize = 8;

    fn new(all: &'a PolyMesh, corners: Range<usize>, triangles: &'a [[u32; 3]]) -> Self {
        let known =
            corners.clone().skip(Self::SMALL).map(|own| (all.corner_position(own).to_array().map(f32::to_bits), own));
        Self { all, known: known.collect(), corners, triangles }
    }

    fn at(&mut self, position: Vec3, edit: &mut MeshEdit) -> usize {
        let own: Option<usize> =
            self.corners.clone().take(Self::SMALL).find(|&own| self.all.corner_position(own) == position);
        own.unwrap_or_else(|| {
            *self.known.entry(position.to_array().map(f32::to_bits)).or_insert_with(|| {
                let feet = self.triangles.iter().map(|&corners: &[u32; 3]| Foot::on(self.all, corners, position).0);
                let gap = |foot: &Foot| foot.position.distance_squared(position);
                edit.blend(feet.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or_default().terms())
            })
        })
    }
}

/// Calls `take` with the vertices of as few flat polygons as the sorted triangles of one face make. None has a hole or touches itself.
fn polygons(solid: &ManifoldImpl, triangles: &[usize], mut take: impl FnMut(&[usize])) {
    let from = |edge: usize| solid.halfedge[edge].start_vert as usize;
    if let &[only] = triangles {
        return take(&[0, 1, 2].map(|at: usize| from(3 * only + at)));
    }
    let mut is_used: Vec<bool> = vec![false; triangles.len()];
    for seed in 0..triangles.len() {
        if std::mem::replace(&mut is_used[seed], true) {
            continue;
        }
        // The outline grows across each of its sides in turn, wherever that adds a vertex that it does not have.
        let normal = solid.face_normal[triangles[seed]];
        let mut sides: Vec<usize> = (3 * triangles[seed]..3 * triangles[seed] + 3).rev().collect();
        let (mut within, mut outline): (HashSet<usize>, Vec<usize>) =
            (sides.iter().map(|&side| from(side)).collect(), Vec::new());
        while let Some(side) = sides.pop() {
            let twin = solid.halfedge[side].paired_halfedge as u32;
            let (other, apex) = (solid.face_normal[twin as usize / 3], from(previous(twin) as usize));
            let is_flat: bool = normal.x * other.x + normal.y * other.y + normal.z * other.z >= FLAT;
            match triangles.binary_search(&(twin as usize / 3)) {
                Ok(index) if !is_used[index] && is_flat && within.insert(apex) => {
                    is_used[index] = true;
                    sides.extend([previous(twin) as usize, next(twin) as usize]);
                }
                _ => outline.push(from(side)),
            }
        }
        take(&outline);
    }
}
