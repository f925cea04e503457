//! What the examples share: a window, a lit stage, sliders and screenshots.
#![allow(dead_code, reason = "each example uses some of this")]

pub mod controls;
mod screenshot;

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy_egui::EguiPlugin;
use bevy_kiln::prelude::*;
use bevy_panorbit_camera::{PanOrbitCamera, PanOrbitCameraPlugin};

pub const SKY: Color = Color::srgb(0.42, 0.62, 0.86);
pub const SLATE: Color = Color::srgb(0.15, 0.17, 0.21);

/// An app with the plugin, egui and an orbit camera. F12 opens the editor.
///
/// With `--screenshot FILE`, it saves a picture once every graph has finished, and exits.
pub fn app(title: &str) -> App {
    let shot: Option<String> = argument("--screenshot");
    let window = Window { title: format!("bevy_kiln: {title}"), resolution: (1280, 720).into(), ..default() };
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: shot.is_some(), ..default() });
    let mut app = App::new();
    app.add_plugins((plugins, KilnPlugin, EguiPlugin::default(), PanOrbitCameraPlugin, KilnEditorPlugin))
        .insert_resource(ClearColor(SKY))
        .insert_resource(GlobalAmbientLight::NONE);
    if let Some(path) = shot {
        app.add_plugins(screenshot::ScreenshotPlugin { path });
    }
    app
}

/// The word after `flag` on the command line.
pub fn argument(flag: &str) -> Option<String> {
    std::env::args().skip_while(|argument| argument != flag).nth(1)
}

/// Spawns a sun, and an orbit camera at `eye` that sees everything under a sky.
pub fn stage(commands: &mut Commands, images: &mut Assets<Image>, eye: Vec3, focus: Vec3) -> Entity {
    let reach: f32 = eye.distance(focus) * 2.5;
    commands.spawn((
        DirectionalLight {
            illuminance: 3200.0,
            color: Color::srgb(1.0, 0.96, 0.9),
            shadow_maps_enabled: true,
            ..default()
        },
        CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: reach, ..default() }.build(),
        Transform::from_xyz(-4.0, 7.0, 5.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    let (top, horizon, ground) =
        (Color::srgb(0.62, 0.76, 1.0), Color::srgb(0.9, 0.9, 0.92), Color::srgb(0.36, 0.33, 0.3));
    let sky = EnvironmentMapLight {
        intensity: 520.0,
        ..EnvironmentMapLight::hemispherical_gradient(images, top, horizon, ground)
    };
    let camera = (
        Camera3d::default(),
        Projection::from(PerspectiveProjection { fov: 0.55, ..default() }),
        Transform::from_translation(eye).looking_at(focus, Vec3::Y),
        PanOrbitCamera { focus, ..default() },
        Tonemapping::None,
        sky,
    );
    commands.spawn(camera).id()
}

/// The transform that turns a model by `rotation` and fits it into a square at `place`.
pub fn fitted(output: &ProceduralOutput, rotation: Quat, place: Vec3, size: f32) -> Transform {
    let points = output.geometries().flat_map(|(_, geometry)| {
        let instances =
            geometry.instances.iter().flat_map(|each| &*each.transforms).map(|transform| transform.translation.into());
        geometry.mesh.positions().iter().copied().chain(instances).map(|point: Vec3| rotation * point)
    });
    let (low, high) = points.fold((Vec3::MAX, Vec3::MIN), |(low, high), point| (low.min(point), high.max(point)));
    let scale: f32 = size / (high - low).truncate().max_element();
    Transform { translation: place - low.midpoint(high) * scale, rotation, scale: Vec3::splat(scale) }
}
