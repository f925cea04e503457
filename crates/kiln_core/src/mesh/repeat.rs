//! Many copies of a mesh as one.

use std::sync::Arc;

use bevy_math::{Affine3A, Vec3};

use super::shading::Shading;
use super::{Attribute, PolyMesh, Selection, Topology};

impl PolyMesh {
    /// A copy under each transform, all selected. `None` if one mirrors or flattens it, or if its normals are stored.
    pub(crate) fn repeated(&self, transforms: &[Affine3A]) -> Option<Self> {
        let is_plain: bool = self.shading.normals.is_none() && !self.is_empty();
        if !is_plain || !transforms.iter().all(|own: &Affine3A| own.matrix3.determinant() > 0.0) {
            return None;
        }
        let (old, count): (&Topology, usize) = (&self.topology, transforms.len());
        let shifted = |values: &[u32], step: usize| {
            let mut all: Vec<u32> = Vec::with_capacity(count * values.len() + 1);
            (0..count).for_each(|copy: usize| all.extend(values.iter().map(|own: &u32| own + (copy * step) as u32)));
            all
        };
        let mut starts: Vec<u32> = shifted(&old.arrays()[0][..old.face_count()], old.corner_count());
        starts.push((count * old.corner_count()) as u32);
        let mut positions: Vec<Vec3> = Vec::with_capacity(count * self.positions.len());
        transforms.iter().for_each(|own| positions.extend(self.positions.iter().map(|&at| own.transform_point3(at))));
        let tiled = |own: &Attribute| own.picked(own.domain(), count * own.len(), |at: usize| Some(at % own.len()));
        Some(Self {
            topology: Arc::new(Topology::new(positions.len(), starts, shifted(old.arrays()[1], old.vertex_count()))),
            positions: positions.into(),
            attributes: self.attributes.map(tiled),
            shading: Shading {
                tips: self.shading.tips.as_ref().map(|own| own.repeat(count).into()),
                ..Shading::default()
            },
            normals_current: false,
            smooth_groups: self.smooth_groups.repeat(count).into(),
            material_slots: self.material_slots.repeat(count).into(),
            selection: Selection::ALL,
        })
    }
}
