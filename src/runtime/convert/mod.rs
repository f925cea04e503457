//! Making Bevy's assets of results, and sharing them.

#[cfg(feature = "animation")]
mod character;
#[cfg(feature = "render")]
mod clouds;
mod device;
mod extras;
#[cfg(feature = "render")]
mod glass;
#[cfg(feature = "render")]
mod material;
mod meshes;
#[cfg(feature = "render")]
mod motion;
mod placement;
#[cfg(feature = "render")]
mod shaded;
#[cfg(feature = "render")]
mod shaders;
mod shared;
mod store;
#[cfg(feature = "render")]
mod stylized;

use bevy::prelude::*;
#[cfg(feature = "animation")]
pub(super) use character::{Animations, Character, targets};
#[cfg(feature = "render")]
pub(super) use clouds::{CloudMaterial, CloudMaterial2d, CloudMaterials, Growing};
pub(super) use extras::Extras;
#[cfg(feature = "render")]
pub(super) use motion::MotionMaterial;
#[cfg(feature = "render")]
pub(super) use shaded::Shaded;
pub(super) use store::{BakedOutput, Part, Stores};

pub(super) fn plugin(app: &mut App) {
    ensure_asset::<Mesh>(app);
    ensure_asset::<Image>(app);
    #[cfg(feature = "render")]
    {
        ensure_asset::<StandardMaterial>(app);
        ensure_asset::<ColorMaterial>(app);
        glass::plugin(app);
        stylized::plugin(app);
        shaders::add_material::<motion::Motion>(app);
        clouds::plugin(app);
        app.add_systems(PreStartup, |world: &World| world.resource::<Stores>().set_device(device::Device::of(world)));
    }
    #[cfg(feature = "animation")]
    {
        ensure_asset::<AnimationClip>(app);
        ensure_asset::<AnimationGraph>(app);
        ensure_asset::<bevy::mesh::skinning::SkinnedMeshInverseBindposes>(app);
    }
    app.init_resource::<Stores>();
}

/// Sets up an asset type that a renderer would otherwise have set up.
fn ensure_asset<A: Asset>(app: &mut App) {
    if !app.world().contains_resource::<Assets<A>>() {
        app.init_asset::<A>();
    }
}
