//! The mesh type and its channels.

use std::hash::Hash;
use std::sync::Arc;

use bevy_math::Vec3;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use super::channel::Channel;
use super::shading::Shading;
use super::{Attributes, Selection, Topology};
use crate::base::{parallel, shared};

/// A manifold mesh of polygons, with attribute channels and a selection.
///
/// Cloning is cheap: every channel is shared until one copy writes to it.
///
/// | stored at each | channels |
/// |---|---|
/// | vertex | position, selection weight |
/// | corner | any number of UVs, colours and weights; optionally a normal |
/// | face | smooth group, material slot, whether it is selected |
/// | any of those, or edge | named [`attributes`](Self::attributes) |
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PolyMesh {
    #[serde(with = "shared")]
    pub(super) topology: Arc<Topology>,
    pub(super) positions: Channel<Vec3>,
    pub(super) attributes: Attributes,
    pub(super) shading: Shading,
    /// Whether the stored normals describe the surface as it lies now.
    pub(super) normals_current: bool,
    pub(super) smooth_groups: Channel<u32>,
    pub(super) material_slots: Channel<u32>,
    pub(super) selection: Selection,
}

impl PolyMesh {
    /// The smooth group whose faces are each shaded flat.
    #[doc(hidden)]
    pub const FLAT: u32 = 0;

    /// The faces, and the links between them.
    #[inline]
    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    /// Whether the mesh has no faces.
    pub fn is_empty(&self) -> bool {
        self.topology.face_count() == 0
    }

    /// The position of each vertex.
    #[inline]
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }

    /// The positions, for moving vertices. Normals follow, and hard edges stay hard.
    pub fn positions_mut(&mut self) -> &mut [Vec3] {
        (self.shading, self.normals_current) = (self.movable_shading(), false);
        self.positions.make_mut()
    }

    /// The mesh with its vertices at other places, which saves copying the old ones.
    #[doc(hidden)]
    pub fn with_positions(&self, positions: Vec<Vec3>) -> Self {
        Self { positions: positions.into(), shading: self.movable_shading(), normals_current: false, ..self.clone() }
    }

    /// The position of the vertex at a corner.
    #[inline]
    pub fn corner_position(&self, corner: usize) -> Vec3 {
        self.positions[self.topology.vertex(corner)]
    }

    /// Each face's smooth group. An edge between two groups is hard; see also [`Self::FLAT`].
    #[doc(hidden)]
    pub fn smooth_groups(&self) -> &[u32] {
        &self.smooth_groups
    }

    /// The smooth groups, for writing.
    #[doc(hidden)]
    pub fn smooth_groups_mut(&mut self) -> &mut [u32] {
        self.normals_current = false;
        self.shading.rest = None;
        self.smooth_groups.make_mut()
    }

    /// Each face's material slot.
    pub fn material_slots(&self) -> &[u32] {
        &self.material_slots
    }

    /// The material slots, for writing.
    #[doc(hidden)]
    pub fn material_slots_mut(&mut self) -> &mut [u32] {
        self.material_slots.make_mut()
    }

    /// What the next modifier will act on. A new mesh is wholly selected.
    #[inline]
    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    /// The faces that are selected.
    pub fn selected_faces(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.topology.face_count()).filter(|&face| self.selection.has_face(face))
    }

    /// Replaces the selection with one made for this mesh's topology.
    pub fn set_selection(&mut self, selection: Selection) {
        self.selection = selection;
    }

    /// The memory that the channels take, counting shared ones in full, and the links as if they had been found.
    #[doc(hidden)]
    pub fn heap_bytes(&self) -> usize {
        let faces: usize = size_of_val(self.smooth_groups()) + size_of_val(self.material_slots());
        let channels: usize = self.attributes.heap_bytes() + self.shading.heap_bytes() + self.selection.heap_bytes();
        size_of_val(self.positions()) + faces + channels + self.topology.heap_bytes()
    }

    /// A hash of everything that shows when the mesh is drawn.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> u128 {
        // Each array remembers its hash, so a second thread can find some of them first.
        let hash_ahead = || self.attributes.iter().for_each(|(_, own)| _ = own.fingerprint());
        let others = || (self.topology.fingerprint(), self.positions.fingerprint());
        let ((_, positions), ()) = parallel::join(self.topology.corner_count() > 200_000, others, hash_ahead);
        self.fingerprint_at_rest() ^ positions
    }

    /// The same without the positions.
    pub(super) fn fingerprint_at_rest(&self) -> u128 {
        let mut hasher = Xxh3Default::new();
        (self.topology.fingerprint(), self.smooth_groups.fingerprint(), self.material_slots.fingerprint())
            .hash(&mut hasher);
        (self.normals_current, self.shading.fingerprints()).hash(&mut hasher);
        self.attributes.iter().for_each(|(name, attribute)| (name, attribute.fingerprint()).hash(&mut hasher));
        hasher.digest128()
    }
}
