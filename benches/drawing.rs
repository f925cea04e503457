//! What it costs to draw one solid cloud as a mesh, as a surface in a shader, and as vapour.
//!
//! `cargo test --all-features --bench drawing` needs a graphics driver, and no display.

use std::time::Instant;

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::{PollType, TextureFormat};
use bevy::render::renderer::{RenderAdapterInfo, RenderDevice};
use bevy_kiln::prelude::*;

const SIDE: u32 = 256;
const WARM_UP_FRAMES: u32 = 6;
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

/// Prints the time of a frame without MSAA and with it, each after some frames in which its shaders compile.
fn report(app: &mut App, case: &str) {
    let [plain, smooth] = [Msaa::Off, Msaa::Sample4].map(|samples: Msaa| {
        let world: &mut World = app.world_mut();
        world.query::<&mut Msaa>().iter_mut(world).for_each(|mut msaa: Mut<Msaa>| *msaa = samples);
        frames(app, WARM_UP_FRAMES);
        frames(app, FRAMES)
    });
    println!("| {case} | {plain:.1} | {smooth:.1} |");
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
    world.spawn((Camera3d::default(), RenderTarget::from(canvas), Transform::from_xyz(0.0, 0.6, 4.0)));
    world.spawn(DirectionalLight::default());
    println!("On {}:\n", world.resource::<RenderAdapterInfo>().name);
    println!("| drawn as | ms a frame | with 4x MSAA |\n|---|---|---|");
    report(&mut app, "nothing");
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
        report(&mut app, case);
        app.world_mut().despawn(entity);
    }
}
