//! The materials that extend `StandardMaterial` with a shader of their own.

use std::marker::PhantomData;

use bevy::asset::embedded_asset;
use bevy::asset::uuid::Uuid;
use bevy::pbr::{ExtendedMaterial, MaterialExtension, PbrPlugin};
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::shader::ShaderRef;
use xxhash_rust::xxh3::xxh3_128;

use super::MotionMaterial;

pub(super) type Extended<E> = ExtendedMaterial<StandardMaterial, E>;

#[derive(Asset, AsBindGroup, Reflect, Clone, Debug)]
pub(crate) struct Toon {
    /// The number of bands, and the brightness of the darkest.
    #[uniform(100)]
    pub settings: Vec4,
}

impl MaterialExtension for Toon {
    fn fragment_shader() -> ShaderRef {
        "embedded://bevy_kiln/runtime/convert/toon.wgsl".into()
    }
}

#[derive(Asset, AsBindGroup, Reflect, Clone, Debug)]
pub(crate) struct CloudSurface {
    #[uniform(100)]
    pub shade: LinearRgba,
    #[uniform(100)]
    pub wrap: f32,
    #[uniform(100)]
    pub rim: f32,
}

impl MaterialExtension for CloudSurface {
    fn fragment_shader() -> ShaderRef {
        "embedded://bevy_kiln/runtime/convert/cloud_surface.wgsl".into()
    }
}

pub(crate) fn plugin(app: &mut App) {
    if app.is_plugin_added::<PbrPlugin>() {
        embedded_asset!(app, "toon.wgsl");
        embedded_asset!(app, "cloud_surface.wgsl");
        app.add_plugins((
            MaterialPlugin::<Extended<Toon>>::default(),
            MaterialPlugin::<Extended<CloudSurface>>::default(),
        ));
        app.add_plugins(MaterialPlugin::<MotionMaterial>::default());
    } else {
        app.init_asset::<Extended<Toon>>().init_asset::<Extended<CloudSurface>>().init_asset::<MotionMaterial>();
    }
}

pub(super) fn handle(hash: u128) -> Handle<Shader> {
    Handle::Uuid(Uuid::from_u128(hash), PhantomData)
}

pub(super) fn handle_of(source: &str) -> Handle<Shader> {
    handle(xxh3_128(source.as_bytes()))
}

/// Adds a shader under the hash of its text, which it returns. Shaders stay for good, as their pipelines do.
pub(super) fn add_shader(world: &mut World, source: &str) -> u128 {
    let hash: u128 = xxh3_128(source.as_bytes());
    if let Some(mut shaders) = world.get_resource_mut::<Assets<Shader>>().filter(|all| !all.contains(&handle(hash))) {
        _ = shaders.insert(&handle(hash), Shader::from_wgsl(source.to_owned(), format!("bevy_kiln/{hash:032x}.wgsl")));
    }
    hash
}
