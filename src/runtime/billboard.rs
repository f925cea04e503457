//! Turning flat models towards the camera.

use bevy::prelude::*;

use super::components::{Arrange, Cameras};

pub(super) fn plugin(app: &mut App) {
    app.register_type::<FaceCamera>().add_systems(PostUpdate, face_cameras.in_set(Arrange::Facing));
}

/// Turns an entity so that its +Z points at the 3D camera of the window, as a flat cloud in a 3D scene wants.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default)]
#[require(Transform)]
#[non_exhaustive]
#[type_path = "bevy_kiln::runtime::billboard"]
pub enum FaceCamera {
    /// About the vertical only, so that a flat base stays level.
    #[default]
    Upright,
    /// In every direction.
    Freely,
}

fn face_cameras(
    (cameras, solid): (Cameras, Query<(), With<Camera3d>>),
    facing: Query<(Entity, &FaceCamera, Option<&ChildOf>)>,
    mut transforms: ParamSet<(TransformHelper, Query<&mut Transform>)>,
) {
    let camera: Option<Entity> = cameras.best_for(false).filter(|&camera| solid.contains(camera));
    let Some(eye) = camera.and_then(|camera: Entity| transforms.p0().compute_global_transform(camera).ok()) else {
        return;
    };
    for (entity, mode, parent) in &facing {
        let frame = parent
            .and_then(|parent| transforms.p0().compute_global_transform(parent.parent()).ok())
            .unwrap_or_default();
        if let Ok(mut transform) = transforms.p1().get_mut(entity) {
            let away: Vec3 = frame.transform_point(transform.translation) - eye.translation();
            let away: Vec3 = if *mode == FaceCamera::Upright { away.with_y(0.0) } else { away };
            let rotation: Quat = frame.rotation().inverse() * Transform::IDENTITY.looking_to(away, Vec3::Y).rotation;
            transform.set_if_neq(Transform { rotation, ..*transform });
        }
    }
}
