//! The one path for changing a mesh's faces.

use std::sync::Arc;

use bevy_math::Vec3;

use super::lineage::{Blends, Lineage};
use super::normals::polygon_normal;
use super::shading::Shading;
use super::{Attributes, MeshError, PolyMesh, Selection, Topology};

/// Builds a new mesh out of an old one, carrying every attribute across.
///
/// An edit starts with the old vertices and no faces. Each new face names the old face whose smooth
/// group, material and attributes it takes. Each new corner is a pair of a vertex and a *source*: an old
/// corner, or a [`blend`](Self::blend) of several, whose UVs, colours and other attributes it takes.
///
/// A new vertex takes its attributes from the source of its first corner. An edge takes those of the old
/// edge that its sources lie on, and zeros if there is none.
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
    likes: Vec<u32>,
    selected_faces: Vec<bool>,
    /// The vertices that are left, once unused ones have been dropped.
    kept: Option<Vec<u32>>,
    /// Whether the edit has made a selection of its own, which replaces any of edges.
    is_reselected: bool,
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
            likes: Vec::with_capacity(faces),
            kept: None,
            is_reselected: false,
            selected_faces: Vec::with_capacity(faces),
            is_in_place: false,
        }
    }

    /// Starts an edit that leaves the surface where it is, so that stored normals stay right.
    #[doc(hidden)]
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
    #[doc(hidden)]
    pub fn weights_mut(&mut self) -> &mut [f32] {
        self.is_reselected = true;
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
        self.likes.push(like as u32);
        self.selected_faces.push(self.old.selection.has_face(like));
        self.selected_faces.len() - 1
    }

    /// Adds the first faces all at once. Each old face in `likes` comes with the number of new ones that are like it.
    #[doc(hidden)]
    pub fn start_with<const SIDES: usize>(
        &mut self,
        likes: impl Iterator<Item = (usize, usize)>,
        vertices: Vec<[u32; SIDES]>,
        sources: Vec<[u32; SIDES]>,
    ) {
        let count: usize = vertices.len();
        self.face_starts = (0..count as u32 + 1).map(|face: u32| face * SIDES as u32).collect();
        (self.corner_vertices, self.corner_sources) = (vertices.into_flattened(), sources.into_flattened());
        (self.smooth_groups, self.likes, self.selected_faces) = (vec![0; count], vec![0; count], vec![false; count]);
        let mut first: usize = 0;
        for (like, pieces) in likes {
            for face in first..first + pieces {
                (self.smooth_groups[face], self.likes[face]) = (self.old.smooth_groups[like], like as u32);
                self.selected_faces[face] = self.old.selection.has_face(like);
            }
            first += pieces;
        }
    }

    /// Makes room for this many new vertices, faces and corners in all.
    #[doc(hidden)]
    pub fn reserve(&mut self, vertices: usize, faces: usize, corners: usize) {
        self.positions.reserve(vertices);
        self.weights.reserve(vertices);
        self.selected_faces.reserve(faces);
        [&mut self.face_starts, &mut self.smooth_groups, &mut self.likes]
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
    #[doc(hidden)]
    pub fn select_face(&mut self, face: usize, selected: bool) {
        (self.selected_faces[face], self.is_reselected) = (selected, true);
    }

    /// Puts a new face in a smooth group.
    #[doc(hidden)]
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
        if let Some((index, count)) = self.corner_vertices.iter().find_map(|&own| beyond(own, self.positions.len())) {
            return Err(MeshError::NoSuchElement { element: "vertex", index, count });
        }
        self.old.validate_sizes()?;
        let mesh: PolyMesh = self.finish_whole();
        mesh.validate_values()?;
        Ok(mesh.into_manifold())
    }

    /// Makes the mesh without its unused vertices, for edits that are manifold by construction.
    #[doc(hidden)]
    pub fn finish_unchecked(mut self) -> PolyMesh {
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
            self.kept = Some((0..used.len() as u32).filter(|&vertex| used[vertex as usize]).collect());
            self.positions.truncate(kept);
            self.weights.truncate(kept);
            self.corner_vertices.iter_mut().for_each(|vertex| *vertex = renumbered[*vertex as usize]);
        }
        self.finish_whole()
    }

    /// Makes the mesh, for edits whose indices are right but whose faces may need repair.
    #[doc(hidden)]
    pub fn finish_repaired(self) -> PolyMesh {
        self.finish_unchecked().into_manifold()
    }

    /// Makes a mesh that uses all its vertices.
    #[doc(hidden)]
    pub fn finish_whole(self) -> PolyMesh {
        let topology = Arc::new(Topology::new(self.positions.len(), self.face_starts, self.corner_vertices));
        let (old, kept): (&PolyMesh, Option<&[u32]>) = (self.old, self.kept.as_deref());
        let (sources, blends, likes) = (&self.corner_sources, &self.blends, &self.likes);
        let lineage = Lineage { old: &old.topology, new: &topology, sources, blends, likes, kept };
        let shading: Shading =
            if self.is_in_place { old.shading.carried(&lineage) } else { moved_shading(old, &lineage) };
        let attributes: Attributes = lineage.carry(&old.attributes);
        let mut selection = Selection::new(self.weights, self.selected_faces);
        if let Some(edges) = old.selection.own_edges().filter(|_| !self.is_reselected) {
            selection = selection.with_edges(lineage.carry_edge_flags(edges));
        }
        PolyMesh {
            positions: self.positions.into(),
            attributes,
            shading,
            normals_current: self.is_in_place && old.normals_current,
            smooth_groups: self.smooth_groups.into(),
            material_slots: likes.iter().map(|&like: &u32| old.material_slots[like as usize]).collect(),
            selection,
            topology,
        }
    }
}

/// The shading after an edit that may move vertices. A face that is no part of one old face has no rest, and so no
/// stored normals.
fn moved_shading(old: &PolyMesh, lineage: &Lineage) -> Shading {
    let movable: Shading = old.movable_shading();
    let mut carried: Shading = movable.carried(lineage);
    let (Some(before), Some(after)) = (&movable.rest, &mut carried.rest) else { return carried };
    let after: &mut [Vec3] = after.make_mut();
    let at_rest = |face: usize| polygon_normal(old.topology.corners(face), |corner: usize| before[corner]);
    let normals: Vec<Vec3> = (0..old.topology.face_count()).map(at_rest).collect();
    for face in 0..lineage.new.face_count() {
        let normal: Vec3 = polygon_normal(lineage.new.corners(face), |corner: usize| after[corner]);
        if !lineage.sole_face(face).is_some_and(|own: usize| normals[own].dot(normal) > 0.0) {
            after[lineage.new.corners(face)].fill(Vec3::ZERO);
        }
    }
    carried
}
