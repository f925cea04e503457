//! Which camera the player looks through.

use bevy::camera::RenderTarget;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowRef};

/// On a camera that stands in for the game's, as the editor's does.
#[derive(Component)]
pub(crate) struct Viewer;

/// The active cameras.
#[derive(SystemParam)]
pub(crate) struct Cameras<'w, 's> {
    cameras: Query<'w, 's, (Entity, &'static Camera, &'static RenderTarget, Has<Viewer>, Has<Camera3d>)>,
    primary: Query<'w, 's, (), With<PrimaryWindow>>,
}

impl Cameras<'_, '_> {
    /// The one that shows things of this kind: a viewer if there is one, and else the first on the game's first window.
    ///
    /// Later cameras draw over that one, as a map or a gizmo does, and those with other targets serve it.
    pub fn best_for(&self, in_2d: bool) -> Option<Entity> {
        let remoteness = |target: &RenderTarget| match *target {
            RenderTarget::Window(WindowRef::Primary) => 0,
            RenderTarget::Window(WindowRef::Entity(window)) => u8::from(!self.primary.contains(window)),
            _ => 2,
        };
        let active = self.cameras.iter().filter(|(_, camera, ..)| camera.is_active);
        let first = active.min_by_key(|&(entity, camera, target, is_viewer, is_3d)| {
            (!is_viewer, is_3d == in_2d, remoteness(target), camera.order.unsigned_abs(), entity.index())
        });
        first.map(|(entity, ..)| entity)
    }
}

/// What is moved in `PostUpdate`, in this order, before any graph is evaluated.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arrange {
    /// The editor's entities and its camera.
    Editor,
    Sky,
    /// Whatever is turned towards a camera.
    Facing,
}
