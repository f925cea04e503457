//! Assets made from results, shared by content.
//!
//! An asset is never modified. A changed mesh is a new asset, and the old one is freed when no
//! instance shows it, so one instance's edit cannot reach another that had the same mesh.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use bevy::math::Affine3A;
use bevy::prelude::*;
use xxhash_rust::xxh3::Xxh3Default;

use super::Extras;
use super::layout::Layout;
#[cfg(feature = "render")]
use super::material::SharedMaterial;
use super::placement::{Placed, place};
use super::shared::{Deferred, SharedImage};
use crate::base::math;
use crate::graph::{Cache, Output, WeakMap};
use crate::mesh::{BufferLayout, VertexBuffers};
use crate::texture::{Bitmap, Surface};
use crate::{Geometry, Limits, NodeError, Product, modify};

/// Everything that instances share. Cloning is cheap.
#[derive(Resource, Clone, Default)]
pub(in crate::runtime) struct Stores(Arc<Maps>);

#[derive(Default)]
struct Maps {
    cache: Cache,
    outputs: WeakMap<OnceLock<Result<Converted, NodeError>>>,
    meshes: WeakMap<OnceLock<Meshes>>,
    layouts: WeakMap<OnceLock<BufferLayout>>,
    images: WeakMap<OnceLock<Deferred<Image>>>,
    #[cfg(feature = "render")]
    materials: WeakMap<SharedMaterial>,
}

/// The meshes of one geometry.
struct Meshes {
    slots: Vec<SlotMesh>,
    /// Kept in the store for the next geometry that differs only in its positions.
    _layout: Arc<OnceLock<BufferLayout>>,
}

/// The faces of one material slot, or the outline around them.
struct SlotMesh {
    slot: u32,
    is_outline: bool,
    mesh: Arc<Deferred<Mesh>>,
    bounds: (Vec3, Vec3),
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
}

/// The assets of one output.
#[derive(Default)]
struct Converted {
    parts: Vec<Part>,
    image: Option<SharedImage>,
    /// Keeps the meshes in the store, for the next output that has the same.
    meshes: Vec<Arc<OnceLock<Meshes>>>,
}

/// An output, ready to be shown.
pub(in crate::runtime) struct BakedOutput {
    pub output: Output,
    pub level: usize,
    /// The key of the attributes that were asked for.
    extras: u128,
    converted: Arc<OnceLock<Result<Converted, NodeError>>>,
}

impl BakedOutput {
    pub fn parts(&self) -> &[Part] {
        self.converted.get().and_then(|own| own.as_ref().ok()).map_or(&[], |converted| &converted.parts)
    }

    pub fn image(&self, world: &mut World) -> Option<Handle<Image>> {
        Some(self.converted.get()?.as_ref().ok()?.image.as_ref()?.get()?.handle(world))
    }
}

impl PartialEq for BakedOutput {
    fn eq(&self, other: &Self) -> bool {
        (self.output.key, &self.output.name, self.level, self.extras)
            == (other.output.key, &other.output.name, other.level, other.extras)
    }
}

impl Stores {
    pub fn cache(&self) -> &Cache {
        &self.0.cache
    }

    /// Converts an output, as far as no instance has done so.
    pub fn bake(
        &self,
        output: &Output,
        level: usize,
        in_2d: bool,
        extras: Extras,
        limits: &Limits,
    ) -> Result<BakedOutput, NodeError> {
        let converted = self.0.outputs.claim(output.key ^ u128::from(in_2d) ^ extras.key());
        let made: &Result<Converted, NodeError> = converted.get_or_init(|| match &output.product {
            Product::Geometry(geometry, place) => self.convert_all(geometry, place, in_2d, extras, limits),
            Product::Lines(_) | Product::Collider(_) => Ok(Converted::default()),
            Product::Image(bitmap) => Ok(Converted { image: Some(self.image(bitmap)), ..Converted::default() }),
        });
        made.as_ref().map_err(NodeError::clone)?;
        Ok(BakedOutput { output: output.clone(), level, extras: extras.key(), converted })
    }

    fn convert_all(
        &self,
        geometry: &Geometry,
        pose: &Affine3A,
        in_2d: bool,
        extras: Extras,
        limits: &Limits,
    ) -> Result<Converted, NodeError> {
        let mut converted = Converted::default();
        let copies = geometry.instances.iter().map(|each| (&*each.geometry, &*each.transforms, true));
        for (own, matrices, is_copy) in [(geometry, &[Affine3A::IDENTITY][..], false)].into_iter().chain(copies) {
            // An outline for 2D is drawn around the mesh as it is seen along Z.
            let is_traced: bool = in_2d && own.materials.iter().flatten().any(|material| material.outline.is_some());
            for placed in place(own, matrices.iter().map(|matrix: &Affine3A| *pose * *matrix), is_traced, limits)? {
                self.convert(&placed, is_copy, is_traced, extras, &mut converted);
            }
        }
        Ok(converted)
    }

    fn image(&self, bitmap: &Bitmap) -> SharedImage {
        let image: SharedImage = self.0.images.claim(bitmap.fingerprint());
        image.get_or_init(|| Deferred::new(bitmap.into()));
        image
    }

    fn convert(
        &self,
        Placed { geometry, transforms }: &Placed,
        is_copy: bool,
        is_traced: bool,
        extras: Extras,
        converted: &mut Converted,
    ) {
        let surface_of = |slot: u32| geometry.material(slot).cloned().unwrap_or_default();
        let meshes: Arc<OnceLock<Meshes>> = self.meshes(geometry, is_traced, extras);
        let part = |&SlotMesh { slot, is_outline, ref mesh, bounds }: &SlotMesh| {
            let surface: Arc<Surface> = match surface_of(slot).outline.filter(|_| is_outline) {
                Some(outline) => Arc::new(Surface { color: outline.color, unlit: true, ..Surface::default() }),
                None => surface_of(slot),
            };
            #[cfg(feature = "render")]
            let material: Arc<SharedMaterial> = self.0.materials.claim(surface.fingerprint());
            #[cfg(feature = "render")]
            material.prepare(&surface, |bitmap: &Bitmap| self.image(bitmap));
            Part {
                mesh: mesh.clone(),
                bounds,
                surface,
                is_outline,
                is_copy,
                transforms: transforms.clone(),
                #[cfg(feature = "render")]
                material,
            }
        };
        converted.parts.extend(meshes.get().into_iter().flat_map(|meshes| &meshes.slots).map(part));
        converted.meshes.push(meshes);
    }

    /// The meshes of a geometry. They depend on its materials only for tangents, moved UVs and outlines.
    fn meshes(&self, geometry: &Geometry, is_traced: bool, extras: Extras) -> Arc<OnceLock<Meshes>> {
        let layout_of = |slot: u32| geometry.material(slot).map(|own| Layout::of(own)).unwrap_or_default();
        let needs_tangents = |slot: u32| layout_of(slot).tangents.is_some();
        let outline_width = |slot: u32| Some(geometry.material(slot)?.outline?.width);
        let mut key = Xxh3Default::new();
        (geometry.mesh.fingerprint(), is_traced, extras.key()).hash(&mut key);
        for slot in 0..geometry.materials.len() as u32 {
            let needs: (Layout, Option<f32>) = (layout_of(slot), outline_width(slot));
            if needs != default() {
                format!("{slot} {needs:?}").hash(&mut key);
            }
        }

        let convert = |mut buffers: VertexBuffers, is_outline: bool| {
            let (slot, bounds) =
                (buffers.material_slot, math::bounds(buffers.positions.iter().copied()).unwrap_or_default());
            let more = extras.filled(std::mem::take(&mut buffers.extras));
            let mut mesh: Mesh =
                super::mesh::from_buffers(buffers, &if is_outline { default() } else { layout_of(slot) });
            more.for_each(|(attribute, values)| mesh.insert_attribute(attribute, values));
            SlotMesh { slot, is_outline, bounds, mesh: Arc::new(Deferred::new(mesh)) }
        };
        let meshes: Arc<OnceLock<Meshes>> = self.0.meshes.claim(key.digest128());
        meshes.get_or_init(|| {
            let (mesh, slots) = (&geometry.mesh, 0..geometry.materials.len() as u32);
            let (triangles, for_tangents) = (mesh.triangles(), slots.clone().any(needs_tangents));
            let layout: Arc<OnceLock<BufferLayout>> =
                self.0.layouts.claim(mesh.layout_key(&triangles, for_tangents) ^ extras.key());
            let faces: Vec<VertexBuffers> = layout
                .get_or_init(|| mesh.buffer_layout(&triangles, for_tangents, &extras.on_corners(mesh)))
                .fill(mesh);
            let has_outline: bool = slots.filter_map(&outline_width).next().is_some();
            let outline = if is_traced { modify::outline_band } else { modify::outline_shell };
            let outlines = has_outline.then(|| outline(mesh, &outline_width).vertex_buffers()).into_iter().flatten();
            let faces = faces.into_iter().map(|buffers| convert(buffers, false));
            Meshes { slots: faces.chain(outlines.map(|buffers| convert(buffers, true))).collect(), _layout: layout }
        });
        meshes
    }
}
