//! Assets made from results, shared by content.
//!
//! An asset is never modified. A changed mesh is a new asset, and the old one is freed when no
//! instance shows it, so one instance's edit cannot reach another that had the same mesh.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use bevy::math::Affine3A;
use bevy::prelude::*;
use kiln_core::texture::{Bitmap, Surface};
use kiln_graph::{Cache, Output, Product, WeakMap};
use xxhash_rust::xxh3::Xxh3Default;

use super::Extras;
use super::device::{Device, check_maps, shrunk};
#[cfg(feature = "render")]
use super::material::SharedMaterial;
use super::meshes::{MeshStore, Meshes, SlotMesh};
use super::placement::{Placed, place};
#[cfg(feature = "render")]
use super::shaded::Shaded;
use super::shared::{Deferred, Made, SharedImage};
use crate::runtime::components::{Drawing, Procedural};
use crate::{Geometry, Job, NodeError};

/// Everything that instances share. Cloning is cheap.
#[derive(Resource, Clone, Default)]
pub(in crate::runtime) struct Stores(Arc<Maps>);

#[derive(Default)]
struct Maps {
    cache: Cache,
    device: OnceLock<Device>,
    outputs: WeakMap<Made<Converted>>,
    meshes: MeshStore,
    images: WeakMap<OnceLock<Deferred<Image>>>,
    #[cfg(feature = "render")]
    materials: WeakMap<SharedMaterial>,
}

/// What one child entity shows, or one for each instance.
pub(in crate::runtime) struct Part {
    pub mesh: Arc<Deferred<Mesh>>,
    #[cfg_attr(not(feature = "render"), expect(dead_code))]
    pub bounds: (Vec3, Vec3),
    pub surface: Arc<Surface>,
    pub is_outline: bool,
    /// Whether it is a set of instances.
    pub is_copy: bool,
    /// Where each entity that shows it is.
    pub transforms: Arc<[Transform]>,
    #[cfg(feature = "render")]
    pub material: Arc<SharedMaterial>,
    /// How a shader places its vertices, if one does. Each entity is then one batch of any copies.
    #[cfg(feature = "render")]
    pub shaded: Option<Arc<Shaded>>,
    #[cfg(feature = "render")]
    pub growing: Option<Arc<super::Growing>>,
    #[cfg(feature = "animation")]
    pub character: Option<Arc<super::Character>>,
}

impl Part {
    pub fn drawing(&self) -> Drawing {
        #[cfg(feature = "animation")]
        if self.character.is_some() {
            return Drawing::Joints;
        }
        #[cfg(feature = "render")]
        match &self.growing {
            Some(own) if own.is_solid() => return Drawing::Volume,
            own if own.is_some() || self.shaded.is_some() => return Drawing::Shader,
            _ => {}
        }
        Drawing::Plain
    }
}

/// The assets of one output.
#[derive(Default)]
pub(super) struct Converted {
    pub parts: Vec<Part>,
    image: Option<SharedImage>,
    /// Keeps the meshes in the store, for the next output that has the same.
    meshes: Vec<Arc<Made<Meshes>>>,
    /// Why something that was asked for is not done.
    pub fallback: Option<NodeError>,
}

/// An output, ready to be shown.
pub(in crate::runtime) struct BakedOutput {
    pub output: Output,
    pub level: usize,
    /// Tells the output, with all that its conversion depends on.
    key: u128,
    converted: Arc<Made<Converted>>,
}

impl BakedOutput {
    pub fn parts(&self) -> &[Part] {
        self.converted.get().map_or(&[], |converted| &converted.parts)
    }

    pub fn fallback(&self) -> Option<&NodeError> {
        self.converted.get()?.fallback.as_ref()
    }

    pub fn image(&self, world: &mut World) -> Option<Handle<Image>> {
        Some(self.converted.get()?.image.as_ref()?.get()?.handle(world))
    }
}

impl PartialEq for BakedOutput {
    fn eq(&self, other: &Self) -> bool {
        (self.key, &self.output.name, self.level) == (other.key, &other.output.name, other.level)
    }
}

/// The conversion of one output for one instance.
pub(super) struct Conversion<'a> {
    stores: &'a Stores,
    pub device: Device,
    pub procedural: &'a Procedural,
    pub job: &'a Job,
    pub converted: Converted,
}

impl Stores {
    pub fn cache(&self) -> &Cache {
        &self.0.cache
    }

    #[cfg(feature = "render")]
    pub(super) fn set_device(&self, device: Device) {
        _ = self.0.device.set(device);
    }

    fn device(&self) -> Device {
        self.0.device.get().copied().unwrap_or(Device::BOUNDLESS)
    }

    /// Converts an output, as far as no instance has done so.
    pub fn bake(
        &self,
        output: &Output,
        level: usize,
        procedural: &Procedural,
        job: &Job,
    ) -> Result<BakedOutput, NodeError> {
        let mut hasher = Xxh3Default::new();
        (output.key, procedural.in_2d, procedural.has_skeleton(), Extras(&procedural.attributes).key())
            .hash(&mut hasher);
        #[cfg(feature = "render")]
        if output.moving.is_some() || procedural.batches.is_some() {
            (procedural.batches.is_some(), Vec::from_iter(procedural.materials.iter().map(|own| &own.0)))
                .hash(&mut hasher);
        }
        let converted: Arc<Made<Converted>> = self.0.outputs.claim(hasher.digest128());
        converted.get_or_make(|| {
            let (device, converted): (Device, Converted) = (self.device(), Converted::default());
            let mut conversion = Conversion { stores: self, device, procedural, job, converted };
            match (&output.product, &output.moving) {
                #[cfg(feature = "render")]
                (Product::Geometry(_, pose), Some(moving)) => conversion.add_moving(moving, pose)?,
                #[cfg(feature = "animation")]
                (Product::Geometry(geometry, pose), _) if procedural.has_skeleton() && geometry.rig.is_some() => {
                    if !conversion.attempt(|own: &mut Conversion| own.add_character(geometry, pose))? {
                        conversion.add(geometry, pose)?;
                    }
                }
                (Product::Geometry(geometry, pose), _) => conversion.add(geometry, pose)?,
                (Product::Lines(_) | Product::Collider(_), _) => {}
                (Product::Image(bitmap), _) => conversion.converted.image = Some(self.image(bitmap)),
            }
            #[cfg(feature = "render")]
            conversion.check_looks();
            conversion.check_images(&output.product);
            Ok(conversion.converted)
        })?;
        Ok(BakedOutput { output: output.clone(), level, key: hasher.digest128(), converted })
    }

    fn image(&self, bitmap: &Bitmap) -> SharedImage {
        let image: SharedImage = self.0.images.claim(bitmap.fingerprint());
        image.get_or_init(|| Deferred::new(Image::from(&shrunk(bitmap, self.device().side))));
        image
    }
}

impl Conversion<'_> {
    /// Adds the parts of a geometry and of its copies.
    pub fn add(&mut self, geometry: &Geometry, pose: &Affine3A) -> Result<(), NodeError> {
        let extras = Extras(&self.procedural.attributes);
        self.add_entities(geometry, [*pose].into_iter(), extras, false)?;
        for copies in &geometry.instances {
            #[cfg(feature = "render")]
            if self.procedural.batches.is_some() && self.attempt(|own: &mut Self| own.add_batches(copies, pose))? {
                continue;
            }
            self.add_entities(
                &copies.geometry,
                copies.transforms.iter().map(|own: &Affine3A| *pose * *own),
                extras,
                true,
            )?;
        }
        Ok(())
    }

    /// Notes it if an image has been shrunk to fit the device.
    fn check_images(&mut self, product: &Product) {
        let maps = self.converted.parts.iter().flat_map(|part: &Part| part.surface.maps());
        let own: Option<&Bitmap> = if let Product::Image(bitmap) = product { Some(bitmap) } else { None };
        if let Err(reason) = check_maps("an image", maps.chain(own), self.device.side) {
            self.converted.fallback.get_or_insert(reason);
        }
    }

    /// Returns whether something that the game has asked for could be done. If not, the reason is kept.
    #[cfg(feature = "render")]
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<(), NodeError>) -> Result<bool, NodeError> {
        let Err(reason) = work(self) else { return Ok(true) };
        self.converted.fallback = Some(reason);
        self.job.checkpoint(1.0).map(|()| false)
    }

    pub fn add_entities(
        &mut self,
        model: &Geometry,
        matrices: impl Iterator<Item = Affine3A>,
        extras: Extras,
        is_copy: bool,
    ) -> Result<(), NodeError> {
        // An outline for 2D is drawn around the mesh as it is seen along Z.
        let is_traced: bool =
            self.procedural.in_2d && model.materials.iter().flatten().any(|own| own.outline.is_some());
        for Placed { geometry, transforms } in place(model, matrices, is_traced, self.job.limits())? {
            let meshes: Arc<Made<Meshes>> = self.stores.0.meshes.get(&geometry, is_traced, extras, self.job)?;
            for slot in meshes.get().into_iter().flat_map(|meshes: &Meshes| &meshes.slots) {
                let part: Part = self.part(&geometry, slot, transforms.clone(), is_copy)?;
                self.converted.parts.push(part);
            }
            self.converted.meshes.push(meshes);
        }
        Ok(())
    }

    /// A mesh with the material of its slot.
    pub fn part(
        &self,
        geometry: &Geometry,
        mesh: &SlotMesh,
        transforms: Arc<[Transform]>,
        is_copy: bool,
    ) -> Result<Part, NodeError> {
        self.job.checkpoint(1.0)?;
        let own: Arc<Surface> = geometry.material(mesh.slot).cloned().unwrap_or_default();
        let surface: Arc<Surface> = match own.outline.filter(|_| mesh.is_outline) {
            Some(outline) => Arc::new(Surface { color: outline.color, unlit: true, ..Surface::default() }),
            None => own,
        };
        #[cfg(feature = "render")]
        let material: Arc<SharedMaterial> = self.stores.0.materials.claim(surface.fingerprint());
        #[cfg(feature = "render")]
        material.prepare(&surface, |bitmap: &Bitmap| self.stores.image(bitmap));
        Ok(Part {
            mesh: mesh.mesh.clone(),
            bounds: mesh.bounds,
            surface,
            is_outline: mesh.is_outline,
            is_copy,
            transforms,
            #[cfg(feature = "render")]
            material,
            #[cfg(feature = "render")]
            shaded: None,
            #[cfg(feature = "render")]
            growing: None,
            #[cfg(feature = "animation")]
            character: None,
        })
    }
}
