//! Borrowing the game's camera while the editor is open.

use std::f32::consts::FRAC_PI_2;

use bevy::camera::{ScalingMode, SubCameraView};
use bevy::prelude::*;
use bevy_panorbit_camera::PanOrbitCamera;

use super::KilnEditor;
use super::session::{Session, Viewpoint};

/// The editor's vertical field of view, in radians.
const FIELD: f32 = 0.6;

/// On the borrowed camera: what it gets back when the editor closes.
#[derive(Component)]
pub(super) struct Borrowed {
    transform: Transform,
    projection: Projection,
    orbit: Option<PanOrbitCamera>,
    sub_view: Option<SubCameraView>,
    viewpoint: Viewpoint,
}

pub(super) fn steer(
    mut commands: Commands,
    (editor, mut session): (Res<KilnEditor>, ResMut<Session>),
    mut cameras: Query<
        (Entity, &mut Camera, &mut Transform, &mut Projection, Option<&mut PanOrbitCamera>, Option<&mut Borrowed>),
        With<Camera3d>,
    >,
) {
    let active = cameras.iter_mut().filter(|(_, camera, .., borrowed)| camera.is_active || borrowed.is_some());
    let chosen = active.min_by_key(|(_, camera, .., borrowed)| (borrowed.is_none(), camera.order.unsigned_abs()));
    let Some((entity, mut camera, mut transform, mut projection, orbit, borrowed)) = chosen else { return };
    match (editor.open, borrowed, orbit) {
        (true, None, orbit) => {
            let focus: Vec3 =
                orbit.as_ref().map_or(transform.translation + transform.forward() * 8.0, |orbit| orbit.focus);
            let borrowed = Borrowed {
                transform: *transform,
                projection: projection.clone(),
                orbit: orbit.as_deref().copied(),
                sub_view: camera.sub_camera_view,
                viewpoint: Viewpoint::Perspective,
            };
            let orbit = PanOrbitCamera {
                focus,
                button_orbit: MouseButton::Right,
                button_pan: MouseButton::Middle,
                orbit_smoothness: 0.0,
                pan_smoothness: 0.0,
                zoom_smoothness: 0.0,
                use_real_time: true,
                ..default()
            };
            commands.entity(entity).insert((borrowed, orbit));
        }
        (true, Some(mut borrowed), Some(mut orbit)) if orbit.initialized => {
            // A game that moves its camera every frame must not win.
            (orbit.enabled, orbit.force_update) = (session.camera_has_mouse, true);
            let room: f32 = center_on(session.free_area, &mut camera).unwrap_or(1.0);
            if let Some((middle, radius)) = session.framing.take() {
                (orbit.target_focus, orbit.target_radius) = (middle, radius / (FIELD / 2.0).sin() / room);
            }
            if std::mem::replace(&mut borrowed.viewpoint, session.viewpoint) != session.viewpoint {
                look_from(session.viewpoint, &mut orbit, &mut projection);
            }
        }
        (false, Some(borrowed), _) => {
            (*transform, *projection) = (borrowed.transform, borrowed.projection.clone());
            session.viewpoint = Viewpoint::Perspective;
            camera.sub_camera_view = borrowed.sub_view;
            let mut camera = commands.entity(entity);
            camera.remove::<(Borrowed, PanOrbitCamera)>();
            borrowed.orbit.into_iter().for_each(|orbit| _ = camera.insert(orbit));
        }
        _ => {}
    }
}

/// Shifts the picture to the middle of what the panels leave free, and returns the share of its height that fits there.
fn center_on(free: Option<Rect>, camera: &mut Camera) -> Option<f32> {
    let whole: Rect = camera.logical_viewport_rect()?;
    let free: Rect = Some(free?.intersect(whole)).filter(|free: &Rect| free.size().min_element() > 1.0)?;
    let size: UVec2 = whole.size().as_uvec2();
    camera.sub_camera_view = Some(SubCameraView { full_size: size, offset: whole.center() - free.center(), size });
    Some(free.size().min_element() / whole.height())
}

fn look_from(viewpoint: Viewpoint, orbit: &mut PanOrbitCamera, projection: &mut Projection) {
    (orbit.target_yaw, orbit.target_pitch) = match viewpoint {
        Viewpoint::Perspective => (0.5, 0.35),
        Viewpoint::Front => (0.0, 0.0),
        Viewpoint::Side => (FRAC_PI_2, 0.0),
        Viewpoint::Top => (0.0, FRAC_PI_2),
    };
    let scaling_mode = ScalingMode::FixedVertical { viewport_height: 2.0 * (FIELD / 2.0).tan() };
    *projection = match viewpoint {
        Viewpoint::Perspective => PerspectiveProjection { fov: FIELD, ..default() }.into(),
        _ => OrthographicProjection { scaling_mode, far: 400.0, ..OrthographicProjection::default_3d() }.into(),
    };
}
