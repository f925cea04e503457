//! What it costs to draw one solid cloud as a mesh, as a surface in a shader, and as vapour.
//!
//! `cargo test --all-features --bench drawing` needs a graphics driver, and no display.

use std::time::Instant;

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::{PollType, TextureFormat};
use bevy::render::renderer::RenderDevice;
use bevy_kiln::prelude::*;

const SIDE: u32 = 256;
const FRAMES: u32 = 8;

/// The mean milliseconds of some frames, each until the GPU has finished it.
fn frames(app: &mut App, count: u32) -> f64 {
    let start = Instant::now();
    for _ in 0..count {
        app.update();
        _ = app.world().resource::<RenderDevice>().poll(PollType::wait_indefinitely());
    }
    1000.0 * start.elapsed().as_secs_f64() / f64::from(count)
}

fn main() {
    let mut app = App::new();
    let plugins = DefaultPlugins
        .set(AssetPlugin { file_path: concat!(env!("CARGO_MANIFEST_DIR"), "/assets").into(), ..default() })
        .set(WindowPlugin { primary_window: None, exit_condition: bevy::window::ExitCondition::DontExit, ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() });
    app.add_plugins(plugins.disable::<bevy::winit::WinitPlugin>().disable::<PipelinedRenderingPlugin>());
    app.insert_resource(KilnSettings::blocking()).add_plugins(KilnPlugin);
    app.finish();
    app.cleanup();

    let world: &mut World = app.world_mut();
    let canvas: Handle<Image> =
        world.add_asset(Image::new_target_texture(SIDE, SIDE, TextureFormat::Rgba8UnormSrgb, None));
    world.spawn((Camera3d::default(), RenderTarget::from(canvas), Msaa::Off, Transform::from_xyz(0.0, 0.6, 4.0)));
    world.spawn(DirectionalLight::default());
    frames(&mut app, 4);
    println!("| drawn as | ms a frame |\n|---|---|\n| nothing | {:.0} |", frames(&mut app, FRAMES));
    for (case, graph, is_shaded, speed) in [
        ("a mesh that stands still", "cumulus_3d", false, 0.0),
        ("a mesh that grows", "cumulus_3d", false, -0.01),
        ("a surface in a shader", "cumulus_3d", true, -0.01),
        ("vapour", "clouds/vapour", true, -0.01),
    ] {
        let mut cloud = Procedural::new(app.world().load_asset(format!("graphs/{graph}.kiln.ron")));
        cloud.set_gpu_animation(is_shaded);
        let entity: Entity = app.world_mut().spawn((cloud, Playback::finished().with_speed(speed))).id();
        while app.world().get(entity) == Some(&ProceduralStatus::Pending) {
            app.update();
        }
        frames(&mut app, 4);
        println!("| {case} | {:.0} |", frames(&mut app, FRAMES));
        app.world_mut().despawn(entity);
    }
}
