//! The noise that tears the edge of vapour into wisps.

use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::prelude::*;
use kiln_core::base::random::scramble;
use wgpu_types::TextureFormat;

const SIDE: u32 = 32;

/// A cube that repeats, of the distance to the nearest of some points at three scales (Worley 1996).
pub(super) fn image() -> Image {
    let value = |index: u32| {
        let place: Vec3 = UVec3::new(index % SIDE, index / SIDE % SIDE, index / SIDE / SIDE).as_vec3() / SIDE as f32;
        let sum: f32 =
            [(3, 0.55), (6, 0.3), (11, 0.15)].into_iter().map(|(cells, weight)| weight * nearest(place, cells)).sum();
        (255.0 * (0.5 + 2.0 * (sum - 0.52))) as u8
    };
    let mut image: Image =
        super::image_3d(UVec3::splat(SIDE), (0..SIDE.pow(3)).map(value).collect(), TextureFormat::R8Unorm);
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    image.sampler = ImageSampler::Descriptor(sampler);
    image
}

/// In cells, of which each has one point. Only the eight cells around the nearest corner are searched.
fn nearest(place: Vec3, cells: i32) -> f32 {
    let place: Vec3 = place * cells as f32;
    let distance = |bits: i32| {
        let cell: IVec3 = (place + 0.5).as_ivec3() - IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2);
        let hash: u32 =
            scramble(cell.rem_euclid(IVec3::splat(cells)).dot(IVec3::new(1, 16, 256)) as u32 + 4096 * cells as u32);
        let within: Vec3 = (UVec3::new(hash, hash >> 10, hash >> 20) & 1023).as_vec3() / 1023.0;
        place.distance_squared(cell.as_vec3() + 0.1 + 0.8 * within)
    };
    (0..8).map(distance).fold(1.0, f32::min).sqrt()
}
