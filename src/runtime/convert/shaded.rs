//! Parts whose vertices a shader places: those that move on the GPU, and batches of copies.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::math::Affine3A;
use bevy::mesh::{Indices, VertexAttributeValues};
use bevy::prelude::*;
use kiln_core::assets::Layout;
use kiln_core::mesh::VertexBuffers;
use kiln_graph::motion::{Drawing, Layer, Moving, TABLE_WIDTH};
use wgpu_types::{Extent3d, TextureDimension, TextureFormat};

use super::device::check_side;
use super::meshes::SlotMesh;
use super::motion::PLACE;
use super::shared::Deferred;
use super::store::{Conversion, Part};
use super::{meshes, motion};
use crate::runtime::components::to_transform;
use crate::{Instances, NodeError};

/// What the parts of one [`Drawing`] share.
pub(in crate::runtime) struct Shaded {
    pub table: Deferred<Image>,
    pub(super) source: String,
    pub(super) copies: UVec4,
    /// Whether it follows the clock.
    pub moves: bool,
    /// Those of each entity.
    pub bounds: Vec<(Vec3, Vec3)>,
}

impl Shaded {
    pub fn is_batched(&self) -> bool {
        self.copies.w > 0
    }
}

impl Conversion<'_> {
    /// Adds the parts of a geometry that a shader moves, or says why there can be none.
    pub fn add_moving(&mut self, moving: &Moving, pose: &Affine3A) -> Result<(), NodeError> {
        for layer in &moving.layers {
            if layer.model.materials.iter().flatten().any(|own| own.outline.is_some()) {
                return Err(NodeError::input("what moves has an `Outline`, which a shader cannot keep around it"));
            }
            let parts: Vec<Part> = self.shaded_parts(layer, pose, false)?;
            self.converted.parts.extend(parts);
        }
        moving.clouds.iter().try_for_each(|cloud| self.add_cloud(cloud, pose))?;
        self.add(&moving.still, pose)
    }

    /// Adds some copies as batches, or says why they cannot be.
    pub fn add_batches(&mut self, copies: &Instances, pose: &Affine3A) -> Result<(), NodeError> {
        let mut parts: Vec<Part> = self.shaded_parts(&Layer::of_copies(copies, self.job.limits())?, pose, false)?;
        if let Some(shell) = meshes::outline(&copies.geometry, false) {
            let geometry = Arc::new(copies.geometry.with_mesh(shell));
            let shells = Instances { geometry, attributes: default(), ..copies.clone() };
            parts.extend(self.shaded_parts(&Layer::of_copies(&shells, self.job.limits())?, pose, true)?);
        }
        self.converted.parts.extend(parts);
        Ok(())
    }

    fn shaded_parts(&self, layer: &Layer, pose: &Affine3A, is_outline: bool) -> Result<Vec<Part>, NodeError> {
        self.check(layer, pose)?;
        let mut parts: Vec<Part> = Vec::new();
        if layer.model.mesh.is_empty() {
            return Ok(parts);
        }
        for Drawing { slots, table, functions, copies, bounds } in
            layer.drawings(Layout::has_tangents(&layer.model), self.job)?
        {
            check_side("a shader's table", table.len().div_ceil(TABLE_WIDTH) as u32, self.device.side)?;
            let transforms: Arc<[Transform]> = vec![to_transform(pose); bounds.len()].into();
            let source: String = motion::source(&functions, layer);
            let shaded = Shaded {
                table: Deferred::new(image(table)),
                source,
                copies: copies.into(),
                moves: layer.moves(),
                bounds,
            };
            let shaded: Arc<Shaded> = Arc::new(shaded);
            for (mut buffers, places) in slots {
                let slot: u32 = buffers.material_slot;
                if layer.has_colors() {
                    buffers.colors = vec![Vec4::ONE; places.len()];
                }
                let layout: Layout = if is_outline { default() } else { Layout::of_slot(&layer.model, slot) };
                let mesh: Arc<Deferred<Mesh>> = Arc::new(Deferred::new(batch(buffers, &layout, &places, &shaded)));
                let own = SlotMesh { slot, is_outline, mesh, bounds: shaded.bounds[0] };
                let part: Part = self.part(&layer.model, &own, transforms.clone(), shaded.is_batched())?;
                parts.push(Part { shaded: Some(shaded.clone()), ..part });
            }
        }
        Ok(parts)
    }

    /// Refuses what the plugin's own shader cannot draw.
    fn check(&self, layer: &Layer, pose: &Affine3A) -> Result<(), NodeError> {
        let mut labels = layer.model.materials.iter().flatten().map(|own| &own.label);
        let reason: String = match labels.find(|label: &&String| self.procedural.material(label).is_some()) {
            _ if self.procedural.in_2d => "it is shown in 2D".to_owned(),
            Some(label) => format!("the game's own material for `{label}` has its own vertex shader"),
            _ if !self.procedural.attributes.is_empty() => "vertex attributes are asked for".to_owned(),
            _ if pose.matrix3.determinant() < 0.0 => "the output's `transform` mirrors it".to_owned(),
            None => return Ok(()),
        };
        Err(NodeError::input(reason))
    }
}

/// A mesh that holds the model once for each copy of a batch. Each vertex says which copy it is of.
fn batch(buffers: VertexBuffers, layout: &Layout, places: &[[u32; 3]], shaded: &Shaded) -> Mesh {
    let (count, indices): (usize, Vec<u32>) = (shaded.copies.z as usize, buffers.indices.clone());
    let mut mesh: Mesh = kiln_core::assets::from_buffers(buffers, layout);
    for (_, values) in mesh.attributes_mut() {
        match values {
            VertexAttributeValues::Float32x2(own) => *own = own.repeat(count),
            VertexAttributeValues::Float32x3(own) => *own = own.repeat(count),
            VertexAttributeValues::Float32x4(own) => *own = own.repeat(count),
            _ => {}
        }
    }
    let shifted = |copy: u32| indices.iter().map(move |index: &u32| index + copy * places.len() as u32);
    mesh.insert_indices(Indices::U32((0..count as u32).flat_map(shifted).collect()));
    let of_copy = |copy: u32| places.iter().map(move |&[row, ring, length]| [row, ring, length, copy]);
    mesh.insert_attribute(PLACE, VertexAttributeValues::Uint32x4((0..count as u32).flat_map(of_copy).collect()));
    // In the main world, picking would find all the copies at the origin.
    if shaded.is_batched() {
        mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
    }
    mesh
}

fn image(mut table: Vec<[u32; 4]>) -> Image {
    table.resize(table.len().next_multiple_of(TABLE_WIDTH), [0; 4]);
    let size =
        Extent3d { width: TABLE_WIDTH as u32, height: (table.len() / TABLE_WIDTH) as u32, depth_or_array_layers: 1 };
    let bytes: Vec<u8> = bytemuck::cast_slice(&table).to_vec();
    Image::new(size, TextureDimension::D2, bytes, TextureFormat::Rgba32Uint, RenderAssetUsages::RENDER_WORLD)
}
