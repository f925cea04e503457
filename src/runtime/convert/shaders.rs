//! The materials that extend `StandardMaterial` with a shader of their own.

use bevy::asset::embedded_asset;
use bevy::pbr::{ExtendedMaterial, MaterialExtension, PbrPlugin};
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::shader::ShaderRef;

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
pub(crate) struct Vapour {
    #[uniform(100)]
    pub shade: LinearRgba,
    #[uniform(100)]
    pub wrap: f32,
    #[uniform(100)]
    pub rim: f32,
}

impl MaterialExtension for Vapour {
    fn fragment_shader() -> ShaderRef {
        "embedded://bevy_kiln/runtime/convert/vapour.wgsl".into()
    }
}

pub(crate) fn plugin(app: &mut App) {
    if app.is_plugin_added::<PbrPlugin>() {
        embedded_asset!(app, "toon.wgsl");
        embedded_asset!(app, "vapour.wgsl");
        app.add_plugins((MaterialPlugin::<Extended<Toon>>::default(), MaterialPlugin::<Extended<Vapour>>::default()));
        app.add_plugins(MaterialPlugin::<MotionMaterial>::default());
    } else {
        app.init_asset::<Extended<Toon>>().init_asset::<Extended<Vapour>>().init_asset::<MotionMaterial>();
    }
}
