//! Lets cameras see the scene through materials with `transmission`.

use bevy::pbr::ScreenSpaceTransmission;
use bevy::prelude::*;

use crate::runtime::components::KilnSystems;

/// Is there once any such material has been shown. Until then, no camera pays for the pass.
#[derive(Resource, Default)]
pub(super) struct GlassShown;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PostUpdate, add_transmission.after(KilnSystems::Evaluate));
}

/// To a camera without this component, glass shows the environment map and nothing that is behind it.
fn add_transmission(
    _: If<Res<GlassShown>>,
    cameras: Query<Entity, (With<Camera3d>, Without<ScreenSpaceTransmission>)>,
    mut commands: Commands,
) {
    for camera in &cameras {
        commands.entity(camera).try_insert(ScreenSpaceTransmission::default());
    }
}
