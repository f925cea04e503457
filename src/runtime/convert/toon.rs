//! The toon material, which extends `StandardMaterial` with the plugin's only shader.

use bevy::asset::embedded_asset;
use bevy::pbr::{ExtendedMaterial, MaterialExtension, PbrPlugin};
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::shader::ShaderRef;

pub(super) type ToonMaterial = ExtendedMaterial<StandardMaterial, Toon>;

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

pub(crate) fn plugin(app: &mut App) {
    if app.is_plugin_added::<PbrPlugin>() {
        embedded_asset!(app, "toon.wgsl");
        app.add_plugins(MaterialPlugin::<ToonMaterial>::default());
    } else {
        app.init_asset::<ToonMaterial>();
    }
}
