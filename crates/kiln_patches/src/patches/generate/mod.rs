//! Cutting a matching set of patches from a texture.
//!
//! Each type of edge is a *strip* of the texture that lies across the edge, half on either side. The inside of each
//! patch is a piece of its own, which meets its three strips along the lines of least difference. Strips narrow to
//! nothing at their ends, so patches share only a point at a corner, and any number of them can meet there.

mod choose;
mod recipe;

use bevy_math::{Vec2, Vec4, Vec4Swizzles};
use kiln_core::base::{Job, Limits, NodeError};
use kiln_core::texture::{Encoding, encode_slope};

use super::edges::{Patch, complete_set};
use super::set::{Atlas, CELL, PatchMaps, PatchSet};
use super::swatch::{Layer, Sources, Swatch, color_of};

const MOST_PATCHES: u64 = 8192;

/// What [`generate`] makes. The `Patches` node describes each field.
pub struct GenerateOptions {
    pub edge_types: u32,
    pub corner_types: u32,
    pub variants: u32,
    pub resolution: u32,
    pub scale: f32,
    pub blend: f32,
    pub relief: f32,
    pub seed: u32,
}

/// A complete set of patches, with a map for each of the sources.
pub fn generate(sources: Sources, options: &GenerateOptions, job: &Job) -> Result<PatchSet, NodeError> {
    let patches: Vec<Patch> = complete_set(options.edge_types, options.corner_types, options.variants);
    Limits::check("patches", patches.len() as u64, MOST_PATCHES)?;
    let atlas = Atlas::new(patches.len(), options.resolution, job)?;
    let whole = Swatch::new(sources, options.scale, options.relief)?;
    let swatch: Swatch = whole.for_pixels(CELL / options.resolution as f32);
    let recipe = choose::recipe(&swatch, &patches, options, job)?;

    let render = |layer: Layer, encoding: Encoding, pixel: fn(Vec4) -> Vec4| {
        atlas.render_rows(patches.len(), encoding, job, |points: &[Vec2]| {
            recipe.paint(layer, points).into_iter().map(pixel).collect()
        })
    };
    let data = |is_wanted: bool, layer: Layer, pixel: fn(Vec4) -> Vec4| {
        is_wanted.then(|| render(layer, Encoding::Linear, pixel)).transpose()
    };
    let (Sources { height, roughness, occlusion, .. }, finish) =
        (&swatch.sources, data(swatch.has(Layer::Finish), Layer::Finish, |own: Vec4| own)?);
    let maps = PatchMaps {
        color: render(Layer::Color, Encoding::Srgb, color_of)?,
        normal: data(swatch.has(Layer::Relief), Layer::Relief, |own: Vec4| encode_slope(own.xy()))?,
        height: data(height.is_some(), Layer::Relief, |own: Vec4| own.zzzw())?,
        roughness: finish.clone().filter(|_| roughness.is_some()),
        occlusion: finish.filter(|_| occlusion.is_some()),
    };
    Ok(PatchSet { patches, atlas, maps, swatch: Some(whole) })
}
