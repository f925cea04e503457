//! Clouds that a shader grows: a flat one on its last mesh, and a solid one inside a box.

mod material;
mod noise;

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::math::Affine3A;
use bevy::prelude::*;
use kiln_core::growth::{Arrivals, Growth, GrowthShape};
use kiln_core::texture::{Shading, Surface};
use kiln_graph::motion::GrowingCloud;
use wgpu_types::{Extent3d, TextureDimension, TextureFormat};

pub(in crate::runtime) use self::material::{CloudMaterial, CloudMaterial2d, CloudMaterials};
pub(super) use self::material::{CloudShader, plugin};
use super::Extras;
use super::device::{check_maps, check_side};
use super::meshes::SlotMesh;
use super::shared::Deferred;
use super::store::{Conversion, Part};
use crate::runtime::components::to_transform;
use crate::{Geometry, NodeError};

/// What the parts of one cloud share.
pub(in crate::runtime) struct Growing {
    growth: Arc<Growth>,
    /// Its grids, one behind the other.
    pub image: Deferred<Image>,
}

impl Growing {
    pub fn is_solid(&self) -> bool {
        matches!(self.growth.shape, GrowthShape::Solid { .. })
    }
}

impl Conversion<'_> {
    /// Adds the part of a cloud, or says why a shader cannot draw it.
    pub fn add_cloud(
        &mut self,
        GrowingCloud { growth, model, place }: &GrowingCloud,
        pose: &Affine3A,
    ) -> Result<(), NodeError> {
        let grids: Image = image(growth);
        let side: u32 = grids.size().max_element().max(grids.texture_descriptor.size.depth_or_array_layers);
        check_side("the grid of this cloud", side, self.device.side_3d)?;
        let (growing, place) = (Growing { growth: growth.clone(), image: Deferred::new(grids) }, *pose * *place);
        let slot: u32 = model.mesh.material_slots().first().copied().unwrap_or(0);
        self.check_cloud(&growing, &model.material(slot).cloned().unwrap_or_default(), &place)?;

        let first: usize = self.converted.parts.len();
        if growing.is_solid() {
            let Arrivals { low, cell, size, .. } = growth.fine;
            let high: Vec3 = low + cell * (size - 1).as_vec3();
            let mut mesh: Mesh = Mesh::from(Cuboid::from_corners(low, high)).translated_by(low.midpoint(high));
            // In the main world, picking would find the whole box.
            mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
            let own = SlotMesh { slot, is_outline: false, mesh: Arc::new(Deferred::new(mesh)), bounds: (low, high) };
            let part: Part = self.part(model, &own, [to_transform(&place)].into(), false)?;
            self.converted.parts.push(part);
        } else {
            self.add_entities(&without_fringe_colors(model), [place].into_iter(), Extras::default(), false)?;
        }
        let growing: Arc<Growing> = Arc::new(growing);
        self.converted.parts[first..].iter_mut().for_each(|part: &mut Part| part.growing = Some(growing.clone()));
        Ok(())
    }

    /// Notes it if vapour has ended up on a mesh, or if the light on a flat cloud has been shrunk to fit the device.
    pub fn check_looks(&mut self) {
        let maps = self.converted.parts.iter().filter_map(|own: &Part| CloudShader::sides_map(&own.surface));
        if let Err(reason) = check_maps("the image of `SunlitCloud`", maps, self.device.side_3d) {
            self.converted.fallback.get_or_insert(reason);
        }
        let is_solid = |own: &Part| matches!(own.surface.shading, Shading::Vapour { .. }) && own.growing.is_none();
        if self.converted.parts.iter().any(is_solid) {
            let reason: &str =
                "`Vapour` is on a mesh and not on a `Cloud3d`, or is in a subgraph and needs `with_gpu_animation`";
            self.converted.fallback.get_or_insert(NodeError::input(reason));
        }
    }

    fn check_cloud(&self, growing: &Growing, surface: &Surface, place: &Affine3A) -> Result<(), NodeError> {
        let fits: bool = match surface.shading {
            Shading::Physical => true,
            Shading::Cloud { .. } | Shading::Vapour { .. } => growing.is_solid(),
            Shading::Sunlit { .. } => !growing.is_solid(),
            Shading::Toon { .. } => false,
        };
        let is_plain: bool = place.matrix3.determinant() > 0.0
            && to_transform(place).compute_affine().abs_diff_eq(*place, 1e-3 * place.matrix3.x_axis.length());
        let reason: &str = match () {
            () if self.procedural.material(&surface.label).is_some() => "it has a material of the game's own",
            () if !self.procedural.attributes.is_empty() => "vertex attributes are asked for",
            () if self.procedural.in_2d && growing.is_solid() => "it is solid, and is shown in 2D",
            () if surface.outline.is_some() => "it has an `Outline`",
            () if !fits && !self.procedural.in_2d => "its material is `Toon`, or is for the other kind of cloud",
            () if !is_plain => "it is mirrored or sheared",
            () => return Ok(()),
        };
        Err(NodeError::input(format!("a shader cannot grow this cloud, nor draw it as `Vapour`: {reason}")))
    }
}

/// The shader fades the fringe of each moment by itself.
fn without_fringe_colors(model: &Geometry) -> Geometry {
    let mut plain: Geometry = model.clone();
    plain.mesh.remove_attribute("color");
    plain
}

fn image(growth: &Growth) -> Image {
    let [width, height] =
        [0, 1].map(|axis: usize| growth.grids().map(|own| own.size[axis]).max().unwrap_or(1) as usize);
    let mut cells: Vec<[u32; 2]> = Vec::new();
    for Arrivals { size, cells: own, .. } in growth.grids() {
        for layer in own.chunks((size.x * size.y) as usize) {
            let start: usize = cells.len();
            cells.resize(start + width * height, [0; 2]);
            let rows = cells[start..].chunks_mut(width).zip(layer.chunks(size.x as usize));
            rows.for_each(|(to, from)| to[..from.len()].copy_from_slice(from));
        }
    }
    let size = UVec3::new(width as u32, height as u32, (cells.len() / width / height) as u32);
    image_3d(size, bytemuck::cast_slice(&cells).to_vec(), TextureFormat::Rg32Uint)
}

fn image_3d(size: UVec3, bytes: Vec<u8>, format: TextureFormat) -> Image {
    let size = Extent3d { width: size.x, height: size.y, depth_or_array_layers: size.z };
    Image::new(size, TextureDimension::D3, bytes, format, RenderAssetUsages::RENDER_WORLD)
}
