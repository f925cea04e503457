//! What the examples share: a window, a lit stage, sliders and screenshots.
#![allow(dead_code, reason = "each example uses some of this")]

pub mod controls;
mod screenshot;

use bevy::asset::AssetMetaCheck;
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
    let title: String = format!("bevy_kiln: {title}");
    let window = Window { title, resolution: (1280, 720).into(), fit_canvas_to_parent: true, ..default() };
    let plugins = DefaultPlugins
        .set(AssetPlugin { meta_check: AssetMetaCheck::Never, ..default() })
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: shot.is_some(), ..default() });
    let mut app = App::new();
    app.add_plugins((plugins, KilnPlugin, EguiPlugin::default(), PanOrbitCameraPlugin, KilnEditorPlugin))
        .insert_resource(ClearColor(SKY))
        .insert_resource(GlobalAmbientLight::NONE)
        .add_systems(Last, log_exit.run_if(|| cfg!(target_family = "wasm")));
    if let Some(path) = shot {
        app.add_plugins(screenshot::ScreenshotPlugin { path });
    }
    app
}

#[cfg(not(target_family = "wasm"))]
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).collect()
}

/// A page takes its arguments from its address, as in `?--blades&1000`.
#[cfg(target_family = "wasm")]
pub fn arguments() -> Vec<String> {
    let query: String = js_sys::eval("location.search").ok().and_then(|own| own.as_string()).unwrap_or_default();
    query.split(['?', '&']).filter(|word: &&str| !word.is_empty()).map(str::to_owned).collect()
}

/// The word after `flag` among the arguments.
pub fn argument(flag: &str) -> Option<String> {
    arguments().into_iter().skip_while(|argument| argument != flag).nth(1)
}

/// A page has no exit status.
fn log_exit(mut exits: MessageReader<AppExit>) {
    exits.read().for_each(|exit: &AppExit| info!("Exits with {exit:?}"));
}

/// The share of the pixels in `area` that differ visibly between two pictures.
pub fn differing_share(a: &Image, b: &Image, area: Rect) -> f32 {
    let (min, max) = (area.min.as_uvec2(), area.max.as_uvec2().min(a.size()));
    let color =
        |image: &Image, x: u32, y: u32| image.get_color_at(x, y).map_or(Vec3::ZERO, |color| color.to_srgba().to_vec3());
    let pixels = (min.y..max.y).flat_map(|y| (min.x..max.x).map(move |x| (x, y)));
    let differing: usize = pixels.clone().filter(|&(x, y)| color(a, x, y).distance(color(b, x, y)) > 0.05).count();
    differing as f32 / pixels.count().max(1) as f32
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
        Tonemapping::Linear,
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
