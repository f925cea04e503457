//! What `scripts/web check` runs, natively and in a browser. Its arguments are the paths of graphs.
//!
//! It logs a hash of what each graph exports. A browser then also draws one model for each of the plugin's shaders.

#[path = "../../examples/common/mod.rs"]
mod common;

use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk};
use bevy_kiln::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

/// A graph, whether the GPU animates it, and a parameter with a value that changes its look.
const MODELS: [(&str, bool, &str, f32); 10] = [
    ("kit/house", false, "floors", 3.0),
    ("graphs/aeroplane", false, "span", 3.5),
    ("graphs/patch_rock", false, "vertices", 400.0),
    ("graphs/world/flag", true, "wind", 2.0),
    ("graphs/world/meadow", true, "size", 4.0),
    ("graphs/cumulus", true, "clusters", 2.0),
    ("graphs/clouds/sunlit", true, "clusters", 2.0),
    ("graphs/cumulus_3d", false, "clusters", 2.0),
    ("graphs/cumulus_3d", true, "clusters", 2.0),
    ("graphs/clouds/vapour", true, "clusters", 2.0),
];

/// The share of the picture that a model must cover, and that its parameter must change.
const LEAST_SHARE: f32 = 0.005;

/// The graphs that are still to be hashed, last first.
#[derive(Resource)]
struct Unhashed(Vec<String>);

/// The model that is being drawn.
#[derive(Component)]
struct Sitter {
    index: usize,
    /// The frames until its next picture.
    wait: Option<u32>,
    first_picture: Option<Image>,
}

fn main() -> AppExit {
    let mut app: App = if cfg!(target_family = "wasm") { common::app("check") } else { headless() };
    app.insert_resource(KilnSettings::blocking())
        .insert_resource(Unhashed(common::arguments().into_iter().rev().collect()))
        .add_observer(|_: On<ProceduralFailed>, mut exit: MessageWriter<AppExit>| _ = exit.write(AppExit::error()))
        .add_systems(Startup, hash_next)
        .add_systems(Update, shoot)
        .run()
}

fn headless() -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, LogPlugin::default(), KilnPlugin));
    app
}

fn hash_next(mut commands: Commands, assets: Res<AssetServer>, mut unhashed: ResMut<Unhashed>) {
    match unhashed.0.pop() {
        Some(path) => {
            let graph = Procedural::new(assets.load(&path));
            commands.spawn((graph, Name::new(path), Playback::paused_at(3.0), Visibility::Hidden)).observe(hash);
        }
        None if cfg!(target_family = "wasm") => commands.run_system_cached(set_stage),
        None => _ = commands.write_message(AppExit::Success),
    }
}

fn hash(ready: On<ProceduralReady>, models: Query<(&Name, &ProceduralOutput)>, mut commands: Commands) -> Result {
    let (name, output) = models.get(ready.entity)?;
    let files = output.export("model.glb").or_else(|_| output.export("image.png"))?;
    info!("bytes {name} {:016x}", xxh3_64(&files[0].1));
    commands.entity(ready.entity).despawn();
    commands.run_system_cached(hash_next);
    Ok(())
}

fn set_stage(mut commands: Commands, mut images: ResMut<Assets<Image>>) {
    common::stage(&mut commands, &mut images, Vec3::Z * 8.0, Vec3::ZERO);
    commands.run_system_cached_with(seat, 0);
}

fn seat(In(index): In<usize>, mut commands: Commands, assets: Res<AssetServer>) {
    let Some(&(name, is_on_gpu, ..)) = MODELS.get(index) else {
        commands.write_message(AppExit::Success);
        return;
    };
    let mut graph = Procedural::new(assets.load(format!("{name}.kiln.ron")));
    graph.set_gpu_animation(is_on_gpu);
    let sitter = Sitter { index, wait: None, first_picture: None };
    commands.spawn((graph, Playback::paused_at(30.0), sitter)).observe(pose);
}

fn pose(_: On<ProceduralReady>, model: Single<(&mut Sitter, &ProceduralOutput, &mut Transform)>) -> Result {
    let (mut sitter, output, mut transform) = model.into_inner();
    if sitter.first_picture.is_none() {
        *transform = common::fitted(output, Quat::from_euler(EulerRot::XYZ, 0.4, 0.4, 0.0), Vec3::ZERO, 3.0);
    }
    sitter.wait = Some(6);
    output.fallback().map_or(Ok(()), |reason| Err(reason.to_string().into()))
}

fn shoot(mut commands: Commands, mut sitter: Single<&mut Sitter>) {
    if sitter.wait == Some(0) {
        let file: String = format!("model_{}_{}.png", sitter.index, u8::from(sitter.first_picture.is_some()));
        commands.spawn(Screenshot::primary_window()).observe(save_to_disk(file)).observe(examine);
    }
    sitter.wait = sitter.wait.and_then(|frames: u32| frames.checked_sub(1));
}

fn examine(
    captured: On<ScreenshotCaptured>,
    model: Single<(Entity, &mut Sitter, &mut Procedural)>,
    mut commands: Commands,
) {
    let ((entity, mut sitter, mut graph), picture) = (model.into_inner(), &captured.image);
    let (name, _, param, value) = MODELS[sitter.index];
    let Some(first) = &sitter.first_picture else {
        sitter.first_picture = Some(picture.clone());
        return graph.set(param, value);
    };
    let mut blank: Image = picture.clone();
    blank.data = picture.data.as_ref().map(|bytes: &Vec<u8>| bytes[..4].repeat(bytes.len() / 4));
    let whole = Rect::from_corners(Vec2::ZERO, picture.size_f32());
    let shares: [f32; 3] =
        [(first, &blank), (picture, &blank), (first, picture)].map(|(a, b)| common::differing_share(a, b, whole));
    info!(
        "{name} covers {:.3} of the picture, then {:.3}, and `{param}` changes {:.3}",
        shares[0], shares[1], shares[2]
    );
    if shares.iter().any(|share: &f32| *share < LEAST_SHARE) {
        error!("{name} does not show, or does not follow `{param}`");
    }
    commands.entity(entity).despawn();
    commands.run_system_cached_with(seat, sitter.index + 1);
}
