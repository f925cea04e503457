//! The mesh type and its channels.

use std::sync::Arc;

use bevy::math::{Vec2, Vec3, Vec4};
use xxhash_rust::xxh3::Xxh3;

use super::channels::{Channel, CornerChannels, writable};
use super::{Selection, Topology};

/// A manifold mesh of polygons, with attribute channels and a selection.
///
/// Cloning is cheap: every channel is shared until one copy writes to it.
///
/// | stored at each | channels |
/// |---|---|
/// | vertex | position, selection weight |
/// | corner | any number of UVs, colours and weights; optionally a normal |
/// | face | smooth group, material slot, whether it is selected |
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PolyMesh {
    pub(super) topology: Arc<Topology>,
    pub(super) positions: Channel<Vec3>,
    pub(super) corners: CornerChannels,
    /// Whether the stored normals describe the surface as it lies now.
    pub(super) normals_current: bool,
    pub(super) smooth_groups: Channel<u32>,
    pub(super) material_slots: Channel<u32>,
    pub(super) selection: Selection,
}

impl PolyMesh {
    /// The smooth group whose faces are each shaded flat.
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
        (self.corners, self.normals_current) = (self.movable_corners(), false);
        Arc::make_mut(&mut self.positions).as_mut_slice()
    }

    /// The position of the vertex at a corner.
    #[inline]
    pub fn corner_position(&self, corner: usize) -> Vec3 {
        self.positions[self.topology.vertex(corner)]
    }

    /// Each corner's UV in a channel, if that channel exists. V runs down the image.
    pub fn uvs(&self, channel: usize) -> Option<&[Vec2]> {
        self.corners.uvs.get(channel).map(|values| values.as_slice())
    }

    /// Whether a face has been mapped in a channel. One that has not has only zeros there.
    pub(crate) fn has_uvs(&self, face: usize, channel: usize) -> bool {
        self.uvs(channel).is_some_and(|uvs| uvs[self.topology.corners(face)].iter().any(|&uv| uv != Vec2::ZERO))
    }

    /// A UV channel for writing. Missing channels up to it are added, full of zeros.
    pub fn uvs_mut(&mut self, channel: usize) -> &mut [Vec2] {
        writable(&mut self.corners.uvs, channel, self.topology.corner_count(), Vec2::ZERO)
    }

    /// Removes every UV channel.
    pub fn clear_uvs(&mut self) {
        self.corners.uvs.clear();
    }

    /// Each corner's linear RGBA colour in a channel, if that channel exists.
    pub fn colors(&self, channel: usize) -> Option<&[Vec4]> {
        self.corners.colors.get(channel).map(|values| values.as_slice())
    }

    /// A colour channel for writing. Missing channels up to it are added, full of white.
    pub fn colors_mut(&mut self, channel: usize) -> &mut [Vec4] {
        writable(&mut self.corners.colors, channel, self.topology.corner_count(), Vec4::ONE)
    }

    /// Each corner's weight in a channel, if that channel exists. These are not the selection.
    pub fn weights(&self, channel: usize) -> Option<&[f32]> {
        self.corners.weights.get(channel).map(|values| values.as_slice())
    }

    /// A weight channel for writing. Missing channels up to it are added, full of zeros.
    pub fn weights_mut(&mut self, channel: usize) -> &mut [f32] {
        writable(&mut self.corners.weights, channel, self.topology.corner_count(), 0.0)
    }

    /// Each face's smooth group. An edge between two groups is hard; see also [`Self::FLAT`].
    pub fn smooth_groups(&self) -> &[u32] {
        &self.smooth_groups
    }

    /// The smooth groups, for writing.
    pub fn smooth_groups_mut(&mut self) -> &mut [u32] {
        self.normals_current = false;
        self.corners.rest.clear();
        Arc::make_mut(&mut self.smooth_groups).as_mut_slice()
    }

    /// Each face's material slot.
    pub fn material_slots(&self) -> &[u32] {
        &self.material_slots
    }

    /// The material slots, for writing.
    pub fn material_slots_mut(&mut self) -> &mut [u32] {
        Arc::make_mut(&mut self.material_slots).as_mut_slice()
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
    pub(crate) fn heap_bytes(&self) -> usize {
        let channels: usize = self.arrays().map(|(_, bytes)| bytes.len()).sum();
        size_of_val(self.positions()) + channels + self.selection.heap_bytes() + self.topology.link_bytes()
    }

    /// A hash of everything that shows when the mesh is drawn.
    pub(crate) fn fingerprint(&self) -> u128 {
        self.fingerprint_at_rest() ^ xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&self.positions))
    }

    /// The same without the positions.
    pub(super) fn fingerprint_at_rest(&self) -> u128 {
        let mut hasher = Xxh3::with_seed(self.normals_current.into());
        for (kind, bytes) in self.arrays() {
            hasher.update(&[kind]);
            hasher.update(&(bytes.len() as u64).to_le_bytes());
            hasher.update(bytes);
        }
        hasher.digest128()
    }

    /// Every channel but the positions.
    fn arrays(&self) -> impl Iterator<Item = (u8, &[u8])> {
        let [face_starts, corner_vertices] = self.topology.arrays();
        let fixed: [&[u8]; 4] = [
            bytemuck::cast_slice(face_starts),
            bytemuck::cast_slice(corner_vertices),
            bytemuck::cast_slice(&self.smooth_groups),
            bytemuck::cast_slice(&self.material_slots),
        ];
        fixed.into_iter().map(|bytes| (u8::MAX, bytes)).chain(self.corners.bytes())
    }
}
