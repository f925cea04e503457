//! The plugin's shaders, which are kept under the hashes of their texts.

use std::marker::PhantomData;

use bevy::asset::uuid::Uuid;
use bevy::pbr::{ExtendedMaterial, MaterialExtension, PbrPlugin};
use bevy::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

pub(super) type Extended<E> = ExtendedMaterial<StandardMaterial, E>;

/// Sets up a material for 3D. Without a renderer, it is only an asset.
pub(super) fn add_material<E: MaterialExtension>(app: &mut App)
where
    MaterialPlugin<Extended<E>>: Plugin,
{
    if app.is_plugin_added::<PbrPlugin>() {
        app.add_plugins(MaterialPlugin::<Extended<E>>::default());
    } else {
        app.init_asset::<Extended<E>>();
    }
}

pub(super) fn handle(hash: u128) -> Handle<Shader> {
    Handle::Uuid(Uuid::from_u128(hash), PhantomData)
}

pub(super) fn handle_of(source: &str) -> Handle<Shader> {
    handle(xxh3_128(source.as_bytes()))
}

/// Adds a shader that others can import: `clouds/light` becomes the module `bevy_kiln::clouds::light`.
pub(super) fn add_module(world: &mut World, name: &str, source: &str) {
    let (handle, shaders) = (handle_of(source), world.get_resource_mut::<Assets<Shader>>());
    if let Some(mut shaders) = shaders.filter(|shaders| !shaders.contains(&handle)) {
        _ = shaders.insert(&handle, Shader::from_wesl(source.to_owned(), format!("embedded://bevy_kiln/{name}.wesl")));
    }
}

/// Adds a shader that was written from a graph, and returns its hash. Shaders stay for good, as their pipelines do.
pub(super) fn add_generated(world: &mut World, source: &str) -> u128 {
    let hash: u128 = xxh3_128(source.as_bytes());
    add_module(world, &format!("generated/shader_{hash:032x}"), source);
    hash
}
