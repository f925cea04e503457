//! The `Mesh` of each material slot of a geometry.

use std::hash::Hash;
use std::sync::Arc;

use bevy::prelude::*;
use kiln_core::assets::Layout;
use kiln_core::base::{math, parallel};
use kiln_core::mesh::{BufferLayout, PolyMesh, VertexBuffers};
use kiln_graph::WeakMap;
use kiln_model::modify;
use xxhash_rust::xxh3::Xxh3Default;

use super::Extras;
use super::shared::{Deferred, Made};
use crate::{Geometry, Job, NodeError};

#[derive(Default)]
pub(super) struct MeshStore {
    meshes: WeakMap<Made<Meshes>>,
    layouts: WeakMap<Made<BufferLayout>>,
}

/// The meshes of one geometry.
pub(super) struct Meshes {
    pub slots: Vec<SlotMesh>,
    /// Kept in the store for the next geometry that differs only in its positions.
    _layout: Arc<Made<BufferLayout>>,
}

/// The faces of one material slot, or the outline around them.
pub(super) struct SlotMesh {
    pub slot: u32,
    pub is_outline: bool,
    pub mesh: Arc<Deferred<Mesh>>,
    pub bounds: (Vec3, Vec3),
}

impl MeshStore {
    /// The meshes of a geometry. They depend on its materials only for tangents, moved UVs and outlines.
    ///
    /// An outline that `is_traced` is drawn around the mesh as it is seen along Z.
    pub fn get(
        &self,
        geometry: &Geometry,
        is_traced: bool,
        extras: Extras,
        job: &Job,
    ) -> Result<Arc<Made<Meshes>>, NodeError> {
        let mut key = Xxh3Default::new();
        (geometry.mesh.fingerprint(), is_traced, extras.key()).hash(&mut key);
        for slot in 0..geometry.materials.len() as u32 {
            let needs: (Layout, Option<f32>) = (Layout::of_slot(geometry, slot), outline_width(geometry, slot));
            if needs != default() {
                format!("{slot} {needs:?}").hash(&mut key);
            }
        }
        let meshes: Arc<Made<Meshes>> = self.meshes.claim(key.digest128());
        meshes.get_or_make(|| {
            let (faces, layout) = self.buffers(geometry, extras, job)?;
            let outlines: Vec<VertexBuffers> = outline(geometry, is_traced)
                .map(|own| own.buffer_layout(own.division().as_deref(), false, &extras.on_corners(&own)).fill(&own))
                .unwrap_or_default();
            let all = faces.into_iter().map(|own| (own, false)).chain(outlines.into_iter().map(|own| (own, true)));
            let convert = |(mut buffers, is_outline): (VertexBuffers, bool)| {
                job.checkpoint(1.0)?;
                let (slot, more) = (buffers.material_slot, extras.filled(std::mem::take(&mut buffers.extras)));
                let bounds: (Vec3, Vec3) = math::bounds(buffers.positions.iter().copied()).unwrap_or_default();
                let layout: Layout = if is_outline { default() } else { Layout::of_slot(geometry, slot) };
                let mut mesh: Mesh = kiln_core::assets::from_buffers(buffers, &layout);
                more.for_each(|(attribute, values)| mesh.insert_attribute(attribute, values));
                if mesh.contains_attribute(Mesh::ATTRIBUTE_JOINT_INDEX) {
                    _ = mesh.generate_skinned_mesh_bounds();
                }
                Ok(SlotMesh { slot, is_outline, bounds, mesh: Arc::new(Deferred::new(mesh)) })
            };
            Ok(Meshes { slots: all.map(convert).collect::<Result<_, NodeError>>()?, _layout: layout })
        })?;
        Ok(meshes)
    }

    fn buffers(
        &self,
        geometry: &Geometry,
        extras: Extras,
        job: &Job,
    ) -> Result<(Vec<VertexBuffers>, Arc<Made<BufferLayout>>), NodeError> {
        let (mesh, for_tangents): (&PolyMesh, bool) = (&geometry.mesh, Layout::has_tangents(geometry));
        let division: Option<Vec<[u32; 3]>> = job.checkpoint(1.0).map(|()| mesh.division())?;
        let shared: Arc<Made<BufferLayout>> =
            self.layouts.claim(mesh.layout_key(division.as_deref(), for_tangents) ^ extras.key());
        let mut normals: Option<Vec<Vec3>> = None;
        let layout: &BufferLayout = shared.get_or_make(|| {
            let fans: Vec<u32> = job.checkpoint(1.0).map(|()| mesh.buffer_fans())?;
            job.checkpoint(1.0)?;
            let lay_out = || mesh.lay_out_slots(&fans, division.as_deref(), for_tangents, &extras.on_corners(mesh));
            let (summed, slots) = parallel::join(fans.len() > 50_000, || mesh.buffer_normals(&fans), lay_out);
            normals = Some(summed);
            Ok(BufferLayout { fans, slots })
        })?;
        job.checkpoint(1.0)?;
        Ok((normals.map_or_else(|| layout.fill(mesh), |own: Vec<Vec3>| layout.fill_with(mesh, &own)), shared))
    }
}

fn outline_width(geometry: &Geometry, slot: u32) -> Option<f32> {
    Some(geometry.material(slot)?.outline?.width)
}

/// The outlines of a geometry as one mesh, if any material has one.
pub(super) fn outline(geometry: &Geometry, is_traced: bool) -> Option<PolyMesh> {
    let width = |slot: u32| outline_width(geometry, slot);
    let has_outline: bool = (0..geometry.materials.len() as u32).any(|slot: u32| width(slot).is_some());
    let draw = if is_traced { modify::outline_band } else { modify::outline_shell };
    has_outline.then(|| draw(&geometry.mesh, &width))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cancelled_conversion_stops_and_leaves_the_work_to_the_next() {
        let (store, cancelled) = (MeshStore::default(), Job::default());
        let geometry = Geometry::from(PolyMesh::try_from(&Mesh::from(Cuboid::default())).unwrap());
        cancelled.cancel();
        assert_eq!(store.get(&geometry, false, Extras::default(), &cancelled).err(), Some(NodeError::Cancelled));
        let meshes = store.get(&geometry, false, Extras::default(), &Job::default()).unwrap();
        assert_eq!(meshes.get().unwrap().slots[0].bounds, (Vec3::splat(-0.5), Vec3::splat(0.5)));
    }
}
