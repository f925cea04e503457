//! The one path for changing a mesh's faces.

use std::sync::Arc;

use bevy::math::Vec3;

use super::channels::{Blends, CornerChannels};
use super::normals::polygon_normal;
use super::{MeshError, PolyMesh, Selection, Topology};
use crate::base::parallel;

/// Builds a new mesh out of an old one, carrying every channel across.
///
/// An edit starts with the old vertices and no faces. Each new face names the old face whose smooth
/// group and material it takes. Each new corner is a pair of a vertex and a *source*: an old corner,
/// or a [`blend`](Self::blend) of several, whose UVs, colours and weights it takes.
#[derive(Debug)]
pub struct MeshEdit<'a> {
    old: &'a PolyMesh,
    positions: Vec<Vec3>,
    weights: Vec<f32>,
    blends: Blends,
    face_starts: Vec<u32>,
    corner_vertices: Vec<u32>,
    corner_sources: Vec<u32>,
    smooth_groups: Vec<u32>,
    material_slots: Vec<u32>,
    selected_faces: Vec<bool>,
    /// Whether the surface stays where it is.
    is_in_place: bool,
}

impl<'a> MeshEdit<'a> {
    /// Starts an edit of `old`. Stored normals stay on the old faces that keep their shape.
    pub fn new(old: &'a PolyMesh) -> Self {
        let (faces, corners) = (old.topology.face_count(), old.topology.corner_count());
        Self {
            old,
            positions: old.positions.to_vec(),
            weights: (0..old.positions.len()).map(|vertex| old.selection.weight(vertex)).collect(),
            blends: Blends::default(),
            face_starts: vec![0],
            corner_vertices: Vec::with_capacity(corners),
            corner_sources: Vec::with_capacity(corners),
            smooth_groups: Vec::with_capacity(faces),
            material_slots: Vec::with_capacity(faces),
            selected_faces: Vec::with_capacity(faces),
            is_in_place: false,
        }
    }

    /// Starts an edit that leaves the surface where it is, so that stored normals stay right.
    pub fn in_place(old: &'a PolyMesh) -> Self {
        Self { is_in_place: true, ..Self::new(old) }
    }

    /// Adds a vertex with a selection weight, and returns its number.
    #[inline]
    pub fn vertex(&mut self, position: Vec3, weight: f32) -> usize {
        self.positions.push(position);
        self.weights.push(weight);
        self.positions.len() - 1
    }

    /// Adds a vertex with the position and weight of another.
    pub fn copy_vertex(&mut self, vertex: usize) -> usize {
        self.vertex(self.positions[vertex], self.weights[vertex])
    }

    /// The positions of the old and new vertices.
    pub fn positions_mut(&mut self) -> &mut [Vec3] {
        &mut self.positions
    }

    /// The selection weights of the old and new vertices.
    pub fn weights_mut(&mut self) -> &mut [f32] {
        &mut self.weights
    }

    /// A source that mixes old corners, in shares that add up to 1.
    #[inline]
    pub fn blend(&mut self, shares: impl IntoIterator<Item = (usize, f32)>) -> usize {
        self.blends.terms.extend(shares.into_iter().map(|(corner, share)| (corner as u32, share)));
        self.blends.ends.push(self.blends.terms.len() as u32);
        self.old.topology.corner_count() + self.blends.ends.len() - 1
    }

    /// Adds a face of `(vertex, source)` corners, otherwise like the old face `like`.
    ///
    /// Returns its number, which still holds in the finished mesh if no face needs repair.
    #[inline]
    pub fn face(&mut self, like: usize, corners: impl IntoIterator<Item = (usize, usize)>) -> usize {
        for (vertex, source) in corners {
            self.corner_vertices.push(vertex as u32);
            self.corner_sources.push(source as u32);
        }
        self.face_starts.push(self.corner_vertices.len() as u32);
        self.smooth_groups.push(self.old.smooth_groups[like]);
        self.material_slots.push(self.old.material_slots[like]);
        self.selected_faces.push(self.old.selection.has_face(like));
        self.selected_faces.len() - 1
    }

    /// Adds the first faces all at once. Each old face in `likes` comes with the number of new ones that are like it.
    pub(crate) fn start_with<const SIDES: usize>(
        &mut self,
        likes: impl Iterator<Item = (usize, usize)>,
        vertices: Vec<[u32; SIDES]>,
        sources: Vec<[u32; SIDES]>,
    ) {
        let count: usize = vertices.len();
        self.face_starts = (0..count as u32 + 1).map(|face: u32| face * SIDES as u32).collect();
        (self.corner_vertices, self.corner_sources) = (vertices.into_flattened(), sources.into_flattened());
        (self.smooth_groups, self.material_slots, self.selected_faces) =
            (vec![0; count], vec![0; count], vec![false; count]);
        let mut first: usize = 0;
        for (like, pieces) in likes {
            let (group, slot) = (self.old.smooth_groups[like], self.old.material_slots[like]);
            for face in first..first + pieces {
                (self.smooth_groups[face], self.material_slots[face]) = (group, slot);
                self.selected_faces[face] = self.old.selection.has_face(like);
            }
            first += pieces;
        }
    }

    /// Makes room for this many new vertices, faces and corners in all.
    pub(crate) fn reserve(&mut self, vertices: usize, faces: usize, corners: usize) {
        self.positions.reserve(vertices);
        self.weights.reserve(vertices);
        self.selected_faces.reserve(faces);
        [&mut self.face_starts, &mut self.smooth_groups, &mut self.material_slots]
            .into_iter()
            .for_each(|own| own.reserve(faces));
        [&mut self.corner_vertices, &mut self.corner_sources].into_iter().for_each(|own| own.reserve(corners));
    }

    /// Adds an old face unchanged.
    pub fn keep_face(&mut self, face: usize) -> usize {
        let topology: &Topology = &self.old.topology;
        self.face(face, topology.corners(face).map(|corner| (topology.vertex(corner), corner)))
    }

    /// Selects or deselects a new face.
    pub fn select_face(&mut self, face: usize, selected: bool) {
        self.selected_faces[face] = selected;
    }

    /// Puts a new face in a smooth group.
    pub fn set_smooth_group(&mut self, face: usize, group: u32) {
        self.smooth_groups[face] = group;
    }

    /// Makes the mesh, repairing it as [`MeshBuilder::build`](super::MeshBuilder::build) does.
    pub fn finish(self) -> Result<PolyMesh, MeshError> {
        let old_corners: usize = self.old.topology.corner_count();
        let beyond = |index: u32, count: usize| (index as usize >= count).then_some((index as usize, count));
        let stray_term = self.blends.terms.iter().find_map(|&(corner, _)| beyond(corner, old_corners));
        let sources: usize = old_corners + self.blends.ends.len();
        let stray_source = self.corner_sources.iter().find_map(|&source| beyond(source, sources));
        if let Some((index, count)) = stray_term.or(stray_source) {
            return Err(MeshError::NoSuchElement { element: "corner", index, count });
        }
        let mesh: PolyMesh = self.finish_whole();
        mesh.validate_arrays()?;
        Ok(mesh.into_manifold())
    }

    /// Makes the mesh without its unused vertices, for edits that are manifold by construction.
    pub(crate) fn finish_unchecked(mut self) -> PolyMesh {
        let mut used: Vec<bool> = vec![false; self.positions.len()];
        self.corner_vertices.iter().for_each(|&vertex| used[vertex as usize] = true);
        if used.contains(&false) {
            let mut renumbered: Vec<u32> = vec![0; used.len()];
            let mut kept: usize = 0;
            for vertex in (0..used.len()).filter(|&vertex| used[vertex]) {
                renumbered[vertex] = kept as u32;
                self.positions[kept] = self.positions[vertex];
                self.weights[kept] = self.weights[vertex];
                kept += 1;
            }
            self.positions.truncate(kept);
            self.weights.truncate(kept);
            self.corner_vertices.iter_mut().for_each(|vertex| *vertex = renumbered[*vertex as usize]);
        }
        self.finish_whole()
    }

    /// Makes the mesh, for edits whose indices are right but whose faces may need repair.
    pub(crate) fn finish_repaired(self) -> PolyMesh {
        self.finish_unchecked().into_manifold()
    }

    /// Makes a mesh that uses all its vertices, if its faces pass a check. That runs while the channels are carried over.
    pub(super) fn finish_if(self, check: impl FnOnce(&Topology) -> bool + Send) -> Option<PolyMesh> {
        let (mesh, passes) = self.assemble_and(check);
        passes.then_some(mesh)
    }

    /// Makes a mesh that uses all its vertices.
    pub(crate) fn finish_whole(self) -> PolyMesh {
        self.assemble_and(|_| true).0
    }

    fn assemble_and(self, check: impl FnOnce(&Topology) -> bool + Send) -> (PolyMesh, bool) {
        let topology = Arc::new(Topology::new(self.positions.len(), self.face_starts, self.corner_vertices));
        let old: CornerChannels = if self.is_in_place { self.old.corners.clone() } else { self.old.movable_corners() };
        let carry = || old.gather(&self.corner_sources, &self.blends);
        let (mut corners, passes) = parallel::join(topology.corner_count() > 100_000, carry, || check(&topology));
        if let (Some(before), Some(after), false) = (old.rest.first(), corners.rest.first_mut(), self.is_in_place) {
            // A face that is no part of one old face has no rest, and so no stored normals.
            let after: &mut [Vec3] = Arc::make_mut(after).as_mut_slice();
            let at_rest = |face: usize| polygon_normal(self.old.topology.corners(face), |corner: usize| before[corner]);
            let normals: Vec<Vec3> = (0..self.old.topology.face_count()).map(at_rest).collect();
            for own in (0..topology.face_count()).map(|face: usize| topology.corners(face)) {
                let normal: Vec3 = polygon_normal(own.clone(), |corner: usize| after[corner]);
                let agrees = |face: usize| normals[face].dot(normal) > 0.0;
                if !sole_face(&self.old.topology, &self.corner_sources[own.clone()], &self.blends).is_some_and(agrees) {
                    after[own].fill(Vec3::ZERO);
                }
            }
        }
        let mesh = PolyMesh {
            topology,
            positions: Arc::new(self.positions),
            corners,
            normals_current: self.is_in_place && self.old.normals_current,
            smooth_groups: Arc::new(self.smooth_groups),
            material_slots: Arc::new(self.material_slots),
            selection: Selection::new(self.weights, self.selected_faces),
        };
        (mesh, passes)
    }
}

/// The old face that all of `sources` come from, if there is just one.
fn sole_face(old: &Topology, sources: &[u32], blends: &Blends) -> Option<usize> {
    let mut faces = sources.iter().flat_map(|&source: &u32| {
        let blend: Option<usize> = (source as usize).checked_sub(old.corner_count());
        let terms = blend.into_iter().flat_map(|blend: usize| blends.terms_of(blend)).map(|&(corner, _)| corner);
        terms.chain(blend.is_none().then_some(source)).map(|corner: u32| old.face(corner as usize))
    });
    let first: usize = faces.next()?;
    faces.all(|face: usize| face == first).then_some(first)
}
