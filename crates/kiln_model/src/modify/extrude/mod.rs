//! Extrusion of the selected faces (Lewis 3.4.3 and 3.4.4).
//!
//! The selected faces become a *cap*, joined to where they were by *walls* of quads along their
//! rim. The weights rise from 0 at the foot of the walls to 1 on the cap.

mod inset;
mod lift;

use bevy_math::{Vec2, Vec3};
use kiln_core::base::{Limits, NodeError};
use kiln_core::mesh::{DisjointSets, MeshEdit, PolyMesh, Topology};
use kiln_core::varying::Varying;
use smallvec::SmallVec;

pub(crate) use self::lift::lifts;

/// Walls meet in a hard edge where the rim turns by more than the angle of this cosine, 40 degrees.
const SHARP_TURN: f32 = 0.766;

/// How [`extrude`] builds its walls.
pub struct ExtrudeOptions {
    /// The number of quads from the foot of a wall to the cap.
    pub steps: u32,
    /// How far the cap's faces move along their normals: for each vertex, or with an `inset` for each face.
    pub distance: Varying<f32>,
    /// Whether the walls share the cap's smooth group.
    pub smooth: bool,
    /// With `Some`, each face is a cap of its own, and shrinks towards its centre by this share.
    pub inset: Option<Varying<f32>>,
}

pub fn extrude(mesh: &PolyMesh, options: &ExtrudeOptions, limits: &Limits) -> Result<PolyMesh, NodeError> {
    let topology: &Topology = mesh.topology();
    if mesh.selected_faces().next().is_none() {
        return Ok(mesh.clone());
    }
    let rim = Rim::of(mesh, options.inset.is_some());
    let quads: u64 = rim.loops.iter().map(|edges| edges.len() as u64).sum::<u64>() * u64::from(options.steps);
    limits.check_mesh(topology.vertex_count() as u64 + quads, topology.corner_count() as u64 + 4 * quads)?;

    let mut edit = MeshEdit::new(mesh);
    edit.reserve(quads as usize, topology.face_count() + quads as usize, topology.corner_count() + 4 * quads as usize);
    edit.weights_mut().fill(0.0);
    let tops: Vec<usize> = raise_cap(mesh, &rim, options, &mut edit);
    for face in 0..topology.face_count() {
        edit.face(face, topology.corners(face).map(|corner| (tops[corner], corner)));
    }

    let mut wall_uvs: Vec<Vec2> = Vec::with_capacity(4 * quads as usize);
    let mut group: u32 = mesh.smooth_groups().iter().copied().max().unwrap_or(0);
    for edges in &rim.loops {
        build_walls(mesh, edges, &tops, options, &mut group, &mut edit, &mut wall_uvs);
    }
    let mut extruded: PolyMesh = edit.finish_unchecked();
    if mesh.uvs(0).is_some() {
        extruded.uvs_mut(0)[topology.corner_count()..].copy_from_slice(&wall_uvs);
    }
    Ok(extruded)
}

/// Where the cap parts from the rest of the mesh.
struct Rim {
    /// Closed loops of half-edges, each of a cap face.
    loops: Vec<SmallVec<[usize; 4]>>,
    /// For each corner, the first of the cap corners that stay joined with it at their vertex.
    fans: Vec<usize>,
}

impl Rim {
    fn of(mesh: &PolyMesh, each_face: bool) -> Self {
        let (topology, selection) = (mesh.topology(), mesh.selection());
        let in_cap = |corner: usize| selection.has_face(topology.face(corner));
        let across = |corner: usize| if each_face { None } else { topology.twin(corner).filter(|&twin| in_cap(twin)) };

        let mut fans = DisjointSets::new(topology.corner_count());
        let mut traced: Vec<bool> = vec![false; topology.corner_count()];
        let mut loops: Vec<SmallVec<[usize; 4]>> = Vec::new();
        for corner in (0..topology.corner_count()).filter(|&corner| in_cap(corner)) {
            if let Some(twin) = across(corner) {
                fans.join(corner, topology.next(twin));
                continue;
            }
            let mut edges: SmallVec<[usize; 4]> = SmallVec::new();
            let mut edge: usize = corner;
            while !std::mem::replace(&mut traced[edge], true) {
                edges.push(edge);
                edge = topology.next(edge);
                while let Some(twin) = across(edge) {
                    edge = topology.next(twin);
                }
            }
            loops.extend((!edges.is_empty()).then_some(edges));
        }
        Self { loops, fans: (0..topology.corner_count()).map(|corner| fans.find(corner)).collect() }
    }
}

/// Moves the cap's vertices, copying those on the rim, and returns the new vertex of each corner.
fn raise_cap(mesh: &PolyMesh, rim: &Rim, options: &ExtrudeOptions, edit: &mut MeshEdit) -> Vec<usize> {
    let topology: &Topology = mesh.topology();
    let mut tops: Vec<usize> = (0..topology.corner_count()).map(|corner| topology.vertex(corner)).collect();
    for &edge in rim.loops.iter().flatten() {
        tops[rim.fans[edge]] = edit.copy_vertex(topology.vertex(edge));
    }

    let lifts: Vec<Vec3> = lifts(mesh, &rim.fans, options.inset.is_none() && options.distance.uniform() != Some(0.0));
    for face in mesh.selected_faces() {
        let share: f32 = options.inset.as_ref().map_or(0.0, |inset| inset.at(face));
        let (center, steps) = (mesh.face_center(face), inset::concave_inset(mesh, face, share));
        for (index, corner) in topology.corners(face).enumerate() {
            let fan: usize = rim.fans[corner];
            tops[corner] = tops[fan];
            let start: Vec3 = mesh.corner_position(corner);
            let inward: Vec3 = steps.as_ref().map_or((center - start) * share, |steps: &Vec<Vec3>| steps[index]);
            let distance: f32 =
                options.distance.at(if options.inset.is_some() { face } else { topology.vertex(corner) });
            edit.positions_mut()[tops[fan]] = start + inward + lifts[fan] * distance;
            edit.weights_mut()[tops[fan]] = 1.0;
        }
    }
    tops
}

/// Adds the walls along one loop of the rim, with UVs that run around it and down from the cap.
fn build_walls(
    mesh: &PolyMesh,
    edges: &[usize],
    tops: &[usize],
    options: &ExtrudeOptions,
    last_group: &mut u32,
    edit: &mut MeshEdit,
    uvs: &mut Vec<Vec2>,
) {
    let topology: &Topology = mesh.topology();
    let (count, steps) = (edges.len(), options.steps as usize);
    let height = |step: usize| step as f32 / steps as f32;
    let mut columns: SmallVec<[usize; 16]> = SmallVec::with_capacity(count * (steps + 1));
    for &edge in edges {
        let (foot, top) = (mesh.corner_position(edge), edit.positions_mut()[tops[edge]]);
        columns.push(topology.vertex(edge));
        (1..steps).for_each(|step| columns.push(edit.vertex(foot + (top - foot) * height(step), height(step))));
        columns.push(tops[edge]);
    }

    // Dividing is slow, and no index gets as far as three times round.
    let wrap = |index: usize| index - count * (usize::from(index >= count) + usize::from(index >= 2 * count));
    let side = |index: usize| mesh.corner_position(edges[wrap(index + 1)]) - mesh.corner_position(edges[index]);
    let sides: SmallVec<[(Vec3, f32); 8]> =
        (0..count).map(side).map(|side| (side.normalize_or_zero(), side.length())).collect();
    let is_sharp = |index: usize| sides[wrap(index + count - 1)].0.dot(sides[wrap(index)].0) < SHARP_TURN;
    let perimeter: f32 = sides.iter().map(|&(_, length)| length).sum::<f32>().max(f32::MIN_POSITIVE);
    let start: usize = (0..count).find(|&index| is_sharp(index)).unwrap_or(0);
    let mut left: f32 = 0.0;
    for index in start..start + count {
        if index == start || is_sharp(index) {
            *last_group = last_group.wrapping_add(1);
        }
        let (edge, right) = (edges[wrap(index)], left + sides[wrap(index)].1 / perimeter);
        let (near, far) = (&columns[wrap(index) * (steps + 1)..], &columns[wrap(index + 1) * (steps + 1)..]);
        let end: usize = topology.next(edge);
        for step in 0..steps {
            let quad = [(near[step], edge), (far[step], end), (far[step + 1], end), (near[step + 1], edge)];
            let wall: usize = edit.face(topology.face(edge), quad);
            edit.select_face(wall, false);
            if !options.smooth {
                edit.set_smooth_group(wall, *last_group);
            }
            let (low, high) = (1.0 - height(step), 1.0 - height(step + 1));
            uvs.extend([Vec2::new(left, low), Vec2::new(right, low), Vec2::new(right, high), Vec2::new(left, high)]);
        }
        left = right;
    }
}
