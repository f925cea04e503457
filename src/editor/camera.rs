//! The editor's own camera, which draws over the game's while the editor is open.

use std::f32::consts::FRAC_PI_2;

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{CameraOutputMode, Exposure, Hdr, MsaaWriteback, ScalingMode, SubCameraView};
use bevy::core_pipeline::oit::OrderIndependentTransparencySettings;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseScrollUnit};
use bevy::light::{AtmosphereEnvironmentMapLight, Skybox};
use bevy::pbr::AtmosphereSettings;
use bevy::prelude::*;
use bevy::render::render_resource::BlendState;
use bevy::render::view::ColorGrading;
use bevy_panorbit_camera::PanOrbitCamera;

use super::KilnEditor;
use super::navigation::{Held, Motion, Scheme};
use super::session::{Session, Viewpoint};
use crate::Procedural;
use crate::runtime::{Cameras, Viewer};

/// The editor's vertical field of view, in radians.
const FIELD: f32 = 0.6;
/// It draws after any camera of the game.
const ORDER: isize = isize::MAX / 2;

/// What the editor's camera takes from the game's, so that the scene looks the same.
type Look = (
    (Tonemapping, Exposure, ColorGrading, Hdr, Msaa, OrderIndependentTransparencySettings),
    (AmbientLight, EnvironmentMapLight, Skybox, AtmosphereSettings, AtmosphereEnvironmentMapLight),
    RenderLayers,
);

/// On the editor's 3D camera: where it was last told to look from.
#[derive(Component)]
pub(super) struct Turned(Viewpoint);

/// Keeps a camera while the editor is open: a 2D one for what is shown in 2D, and else a 3D one.
pub(super) fn provide(
    mut commands: Commands,
    (editor, mut session): (Res<KilnEditor>, ResMut<Session>),
    own: Query<(Entity, Has<Camera2d>), With<Viewer>>,
    (cameras, graphs): (Cameras, Query<&Procedural>),
    theirs: Query<(&Camera, &GlobalTransform, &Projection, Option<&PanOrbitCamera>, Has<Camera2d>)>,
    mut has_run: Local<bool>,
) {
    let edited: Option<&Procedural> = session.current().and_then(|open| graphs.get(open.entity).ok());
    let is_2d: Option<bool> = edited.map(Procedural::is_2d);
    if let Ok((camera, was_2d)) = own.single() {
        if !editor.open || is_2d.is_some_and(|is_2d: bool| is_2d != was_2d) {
            commands.entity(camera).despawn();
            session.viewpoint = Viewpoint::Perspective;
        }
        return;
    }
    // In the first frame, the game's cameras have not been placed yet.
    if !std::mem::replace(&mut *has_run, true) || !editor.open {
        return;
    }
    let model: Option<Entity> = cameras.best_for(is_2d == Some(true));
    let found = model.and_then(|model: Entity| Some((model, theirs.get(model).ok()?)));
    let is_2d: bool = is_2d.or(found.map(|(_, (.., is_2d))| is_2d)).unwrap_or(false);
    let (mut clear_color, mut projection, mut focus) = (ClearColorConfig::Default, None, None);
    let mut place: Transform =
        if is_2d { Transform::IDENTITY } else { Transform::from_xyz(3.6, 2.7, 6.6).looking_at(Vec3::ZERO, Vec3::Y) };
    let mut camera: EntityCommands = commands.spawn(Name::new("kiln editor"));
    let id: Entity = camera.id();
    if let Some((model, (original, pose, lens, orbit, _))) = found.filter(|(_, (.., own))| *own == is_2d) {
        camera.commands().entity(model).clone_with_opt_in(id, |cloner| {
            cloner.without_required_components(|cloner| _ = cloner.allow::<Look>());
        });
        if let ClearColorConfig::Custom(color) = original.clear_color {
            clear_color = color.into();
        }
        place = pose.compute_transform().with_scale(Vec3::ONE);
        // The orbit camera cannot drive a projection of the game's own making.
        projection = Some(lens.clone()).filter(|lens: &Projection| !matches!(lens, Projection::Custom(_)));
        focus = orbit.map(|orbit: &PanOrbitCamera| place.translation.distance(orbit.focus));
    }
    let output_mode = CameraOutputMode::Write { blend_state: Some(BlendState::REPLACE), clear_color };
    let settings = Camera { order: ORDER, clear_color, output_mode, msaa_writeback: MsaaWriteback::Off, ..default() };
    if is_2d {
        camera.insert((Camera2d, settings, projection.unwrap_or(OrthographicProjection::default_2d().into())));
    } else {
        let orbit = PanOrbitCamera {
            focus: place.translation + place.forward() * focus.unwrap_or(8.0),
            trackpad_pinch_to_zoom_enabled: true,
            orbit_smoothness: 0.0,
            pan_smoothness: 0.0,
            zoom_smoothness: 0.0,
            use_real_time: true,
            ..default()
        };
        let projection: Projection = projection.unwrap_or(PerspectiveProjection { fov: FIELD, ..default() }.into());
        camera.insert((Camera3d::default(), settings, projection, orbit, Turned(Viewpoint::Perspective)));
    }
    camera.insert_if_new(RenderLayers::default()).insert((place, Viewer));
}

/// Adds the layers of what is edited, and the one that previews are on, to those that the camera sees.
pub(super) fn see_edited(
    session: Res<Session>,
    mut own: Single<&mut RenderLayers, With<Viewer>>,
    others: Query<&RenderLayers, Without<Viewer>>,
) {
    let edited: Option<&RenderLayers> = session.current().and_then(|open| others.get(open.entity).ok());
    let all: RenderLayers = edited.map_or_else(|| own.clone(), |edited: &RenderLayers| own.union(edited)).with(0);
    own.set_if_neq(all);
}

/// The button that now makes a motion. If several would, it is one that is down.
fn button_for(
    motion: Motion,
    scheme: Scheme,
    buttons: &ButtonInput<MouseButton>,
    keys: &ButtonInput<KeyCode>,
) -> MouseButton {
    let held = Held {
        shift: keys.any_pressed([KeyCode::ShiftLeft, KeyCode::ShiftRight]),
        ctrl: keys.any_pressed([KeyCode::ControlLeft, KeyCode::ControlRight]),
        alt: keys.any_pressed([KeyCode::AltLeft, KeyCode::AltRight]),
    };
    let all = [MouseButton::Left, MouseButton::Middle, MouseButton::Right].into_iter();
    let fitting = all.filter(|&own: &MouseButton| scheme.motion(own, held) == Some(motion));
    fitting.max_by_key(|&own: &MouseButton| buttons.pressed(own)).unwrap_or(MouseButton::Other(u16::MAX))
}

pub(super) fn steer_3d(
    mut session: ResMut<Session>,
    (buttons, keys): (Res<ButtonInput<MouseButton>>, Res<ButtonInput<KeyCode>>),
    mut last_area: Local<Option<Rect>>,
    camera: Single<(&mut Camera, &mut Projection, &mut PanOrbitCamera, &mut Turned)>,
) {
    let (mut camera, mut projection, mut orbit, mut turned) = camera.into_inner();
    if !orbit.initialized {
        return;
    }
    orbit.enabled = session.camera_has_mouse;
    let button = |motion: Motion| button_for(motion, session.preferences.navigation, &buttons, &keys);
    (orbit.button_orbit, orbit.button_pan, orbit.button_zoom) =
        (button(Motion::Orbit), button(Motion::Pan), Some(button(Motion::Zoom)));
    let room: f32 = center_on(session.free_area, &mut camera).unwrap_or(1.0);
    // The panels take some frames to find their sizes.
    let is_settled: bool =
        std::mem::replace(&mut *last_area, session.free_area).is_some_and(|own| Some(own) == session.free_area);
    if let Some((middle, radius)) = session.framing.take_if(|_| is_settled) {
        let field: f32 = if let Projection::Perspective(lens) = &*projection { lens.fov } else { FIELD };
        (orbit.target_focus, orbit.target_radius) = (middle, radius / (field / 2.0).sin() / room);
        orbit.force_update = true;
    }
    if std::mem::replace(&mut turned.0, session.viewpoint) != session.viewpoint {
        look_from(session.viewpoint, &mut orbit, &mut projection);
    }
}

/// Pans with any button that moves a 3D view, and zooms with the wheel.
pub(super) fn steer_2d(
    mut session: ResMut<Session>,
    camera: Single<(&mut Camera, &mut Projection, &mut Transform), (With<Viewer>, With<Camera2d>)>,
    (buttons, keys): (Res<ButtonInput<MouseButton>>, Res<ButtonInput<KeyCode>>),
    (motion, scroll): (Res<AccumulatedMouseMotion>, Res<AccumulatedMouseScroll>),
) {
    let (mut camera, mut projection, mut place) = camera.into_inner();
    session.viewpoint = Viewpoint::Front;
    let (Projection::Orthographic(lens), Some(size)) = (&mut *projection, camera.logical_viewport_size()) else {
        return;
    };
    let room: f32 = center_on(session.free_area, &mut camera).unwrap_or(1.0);
    if let Some((middle, radius)) = session.framing.take() {
        place.translation = middle.with_z(place.translation.z);
        lens.scale *= 2.0 * radius / room / lens.area.height();
    }
    if session.camera_has_mouse {
        if buttons.any_pressed(
            [Motion::Orbit, Motion::Pan].map(|own| button_for(own, session.preferences.navigation, &buttons, &keys)),
        ) {
            let shift: Vec2 = motion.delta * Vec2::new(-1.0, 1.0) * lens.area.height() / size.y;
            place.translation = place.translation + place.rotation * shift.extend(0.0);
        }
        let per_line: f32 = if scroll.unit == MouseScrollUnit::Pixel { 50.0 } else { 1.0 };
        lens.scale *= 0.85_f32.powf(scroll.delta.y / per_line);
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
    orbit.force_update = true;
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
