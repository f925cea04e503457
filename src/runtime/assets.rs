//! Assets made from results, shared by content.
//!
//! An asset is never modified. A changed mesh is a new asset, and the old one is freed when no
//! instance shows it, so one instance's edit cannot reach another that had the same mesh.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bevy::prelude::*;

use super::convert;
use crate::base::math;
use crate::graph::{Cache, Output, WeakMap};
use crate::mesh::VertexBuffers;
use crate::texture::Surface;
use crate::{Geometry, Product};

/// Everything that instances share. Cloning is cheap.
#[derive(Resource, Clone, Default)]
pub(super) struct Stores(Arc<Maps>);

#[derive(Default)]
struct Maps {
    cache: Cache,
    outputs: WeakMap<OnceLock<Parts>>,
    meshes: WeakMap<OnceLock<Vec<SlotMesh>>>,
    #[cfg(feature = "render")]
    materials: convert::material::Materials,
}

/// An asset that a task has made, and that is added to the world when it is first shown.
pub(super) struct Deferred<A: Asset> {
    asset: Mutex<Option<A>>,
    handle: OnceLock<Handle<A>>,
}

impl<A: Asset> Deferred<A> {
    pub fn new(asset: A) -> Self {
        Self { asset: Mutex::new(Some(asset)), handle: OnceLock::new() }
    }

    pub fn handle(&self, world: &mut World) -> Handle<A> {
        let add = || {
            let asset: Option<A> = self.asset.lock().unwrap_or_else(PoisonError::into_inner).take();
            asset.map(|asset| world.resource_mut::<Assets<A>>().add(asset)).unwrap_or_default()
        };
        self.handle.get_or_init(add).clone()
    }
}

/// The faces of one material slot.
struct SlotMesh {
    slot: u32,
    mesh: Arc<Deferred<Mesh>>,
    bounds: (Vec3, Vec3),
}

/// What one child entity shows.
pub(super) struct Part {
    pub mesh: Arc<Deferred<Mesh>>,
    #[cfg_attr(not(feature = "render"), expect(dead_code))]
    pub bounds: (Vec3, Vec3),
    pub surface: Arc<Surface>,
    #[cfg(feature = "render")]
    pub material: Arc<convert::material::SharedMaterial>,
}

struct Parts {
    parts: Vec<Part>,
    /// Keeps the meshes in the store, for the next output that has the same.
    _meshes: Arc<OnceLock<Vec<SlotMesh>>>,
}

/// An output, ready to be shown.
pub(super) struct BakedOutput {
    pub output: Output,
    parts: Arc<OnceLock<Parts>>,
}

impl BakedOutput {
    pub fn parts(&self) -> &[Part] {
        self.parts.get().map_or(&[], |parts| &parts.parts)
    }
}

impl PartialEq for BakedOutput {
    fn eq(&self, other: &Self) -> bool {
        (self.output.key, &self.output.name) == (other.output.key, &other.output.name)
    }
}

impl Stores {
    pub fn cache(&self) -> &Cache {
        &self.0.cache
    }

    /// Converts an output, as far as no instance has done so.
    pub fn bake(&self, output: &Output) -> BakedOutput {
        let parts: Arc<OnceLock<Parts>> = self.0.outputs.claim(output.key);
        let Product::Geometry(geometry) = &output.product;
        parts.get_or_init(|| self.parts_of(geometry));
        BakedOutput { output: output.clone(), parts }
    }

    fn parts_of(&self, geometry: &Geometry) -> Parts {
        let tangents: bool = geometry.materials.iter().flatten().any(|surface| surface.normal_map.is_some());
        let meshes: Arc<OnceLock<Vec<SlotMesh>>> =
            self.0.meshes.claim(geometry.mesh.fingerprint() ^ u128::from(tangents));
        let convert = |buffers: VertexBuffers| SlotMesh {
            slot: buffers.material_slot,
            bounds: math::bounds(buffers.positions.iter().copied()).unwrap_or_default(),
            mesh: Arc::new(Deferred::new(convert::mesh::from_buffers(buffers, tangents))),
        };
        let part = |SlotMesh { slot, mesh, bounds }: &SlotMesh| {
            let surface: Arc<Surface> = geometry.material(*slot).cloned().unwrap_or_default();
            Part {
                mesh: mesh.clone(),
                bounds: *bounds,
                #[cfg(feature = "render")]
                material: self.0.materials.share(&surface),
                surface,
            }
        };
        let slots: &Vec<SlotMesh> =
            meshes.get_or_init(|| geometry.mesh.vertex_buffers().into_iter().map(convert).collect());
        Parts { parts: slots.iter().map(part).collect(), _meshes: meshes }
    }
}
