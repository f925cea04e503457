//! The value that flows along a modelling chain.

use std::collections::HashMap;
use std::sync::Arc;

use crate::mesh::PolyMesh;
use crate::texture::Surface;

/// A mesh and the materials that its slots refer to. Cloning is cheap.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Geometry {
    /// The faces.
    pub mesh: PolyMesh,
    /// The material of each slot. A slot with none gets the default [`Surface`].
    pub materials: Vec<Option<Arc<Surface>>>,
}

impl Geometry {
    /// Another mesh with the same materials, which is what a modifier returns.
    pub fn with_mesh(&self, mesh: PolyMesh) -> Self {
        Self { mesh, ..self.clone() }
    }

    /// Gives the selected faces a material, in a slot of its own unless one has it already.
    pub fn apply_material(&mut self, material: &Arc<Surface>) {
        let selection = self.mesh.selection().clone();
        if self.mesh.selected_faces().next().is_none() {
            return;
        }
        if selection.is_all() {
            self.materials = vec![Some(material.clone())];
            return self.mesh.material_slots_mut().fill(0);
        }
        let known =
            self.materials.iter().position(|known| known.as_ref().is_some_and(|known| Arc::ptr_eq(known, material)));
        let slot: usize = known.unwrap_or_else(|| {
            self.materials.resize(self.slot_count(), None);
            self.materials.push(Some(material.clone()));
            self.materials.len() - 1
        });
        let slots = self.mesh.material_slots_mut().iter_mut().enumerate();
        slots.filter(|&(face, _)| selection.has_face(face)).for_each(|(_, own)| *own = slot as u32);
    }

    /// Several geometries as one. Each face keeps its material, and a shared one gets one slot.
    pub fn join<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut materials: Vec<Option<Arc<Surface>>> = Vec::new();
        let mut slots: HashMap<Option<*const Surface>, u32> = HashMap::new();
        let renumbered = |part: &Self| {
            let mut mesh: PolyMesh = part.mesh.clone();
            for run in mesh.material_slots_mut().chunk_by_mut(|a, b| a == b) {
                let material: Option<&Arc<Surface>> = part.material(run[0]);
                run.fill(*slots.entry(material.map(Arc::as_ptr)).or_insert_with(|| {
                    materials.push(material.cloned());
                    materials.len() as u32 - 1
                }));
            }
            mesh
        };
        Self { mesh: PolyMesh::join(&parts.into_iter().map(renumbered).collect::<Vec<PolyMesh>>()), materials }
    }

    /// The number of slots that have a material or a face.
    pub(crate) fn slot_count(&self) -> usize {
        let used: usize = self.mesh.material_slots().iter().max().map_or(0, |&slot| slot as usize + 1);
        used.max(self.materials.len())
    }

    /// The material of a slot, if one was applied.
    pub fn material(&self, slot: u32) -> Option<&Arc<Surface>> {
        self.materials.get(slot as usize)?.as_ref()
    }
}

impl From<PolyMesh> for Geometry {
    fn from(mesh: PolyMesh) -> Self {
        Self { mesh, materials: Vec::new() }
    }
}
