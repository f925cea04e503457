//! `kiln edit`: the editor in a lit, empty scene.

use std::path::{Path, PathBuf};

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use kiln_formats::graph_file;
use kiln_nodes::registration::built_in_registry;

use super::{Failure, sources};
#[cfg(feature = "remote")]
use crate::editor::folder_of;
use crate::runtime::Viewer;
use crate::{KilnEditorPlugin, Limits, disk, editor};

pub(super) fn run(file: Option<PathBuf>, game: Option<&str>) -> Result<(), Failure> {
    let failed = |error: std::io::Error| {
        Failure::Work(format!("{}: {error}", file.as_deref().unwrap_or(Path::new(".")).display()))
    };
    let place: PathBuf = std::path::absolute(file.as_deref().unwrap_or(Path::new("new"))).map_err(failed)?;
    let folder: PathBuf = place.with_file_name("").canonicalize().map_err(failed)?;
    let place: PathBuf = folder.join(place.file_name().unwrap_or_default());
    if let Some(file) = file.as_deref().filter(|file| file.exists()) {
        let limits = Limits::default();
        graph_file::parse(
            &file.to_string_lossy(),
            &disk::read(file, limits.graph_bytes)?,
            &built_in_registry(),
            &limits,
        )?
        .wire()?;
    }
    let theirs: Option<PathBuf> = game.map(folder_of).transpose().map_err(Failure::Work)?.flatten();
    if cfg!(target_os = "linux") && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty()) {
        return Err(Failure::Work("the editor needs a display, and `DISPLAY` is not set".to_owned()));
    }

    // With no file named, a project's folder stands for its assets.
    let below: Option<PathBuf> = Some(folder.join("assets")).filter(|own| file.is_none() && own.is_dir());
    let root: &Path = theirs.as_deref().or(sources::asset_root(&place)).or(below.as_deref()).unwrap_or(&folder);
    let assets = AssetPlugin { file_path: root.to_string_lossy().into(), ..default() };
    let window = Window { title: "kiln".to_owned(), resolution: (1280, 800).into(), ..default() };
    let log = bevy::log::LogPlugin { level: bevy::log::Level::WARN, ..default() };
    let mut app = App::new();
    app.add_plugins((
        DefaultPlugins.set(assets).set(log).set(WindowPlugin { primary_window: Some(window), ..default() }),
        KilnEditorPlugin,
    ))
    .insert_resource(ClearColor(Color::srgb(0.2, 0.22, 0.26)))
    .insert_resource(GlobalAmbientLight { brightness: 260.0, ..default() })
    .add_observer(light);
    editor::stand_alone(&mut app, file.map(|_| place), game);
    if app.run().is_success() { Ok(()) } else { Err(Failure::Work("the editor stopped with an error".to_owned())) }
}

#[cfg(not(feature = "remote"))]
fn folder_of(_: &str) -> Result<Option<PathBuf>, String> {
    Err("this kiln cannot attach to a game; install it with `--all-features`".to_owned())
}

/// Puts lights on the editor's camera, so that every side that it looks at is lit.
fn light(camera: On<Add<Viewer>>, mut commands: Commands) {
    let light = |illuminance: f32, from: Vec3| {
        (DirectionalLight { illuminance, ..default() }, Transform::default().looking_to(-from, Vec3::Y))
    };
    commands.entity(camera.entity).insert((
        Tonemapping::Linear,
        children![light(2100.0, Vec3::new(-0.5, 0.7, 0.8)), light(450.0, Vec3::new(0.9, -0.2, 0.2))],
    ));
}
