//! `kiln bench`: the time from an edit to its `Mesh`, in a running headless app.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bevy::asset::io::AssetSourceBuilder;
use bevy::prelude::*;
use kiln_core::mesh::Topology;
use serde_json::json;

use super::session::Session;
use super::settings::Setting;
use super::{Failure, print, settings, sources};
use crate::{KilnPlugin, KilnSettings, NodeStatus, ParamValue, Procedural, ProceduralOutput, ProceduralStatus};

const EDITS: usize = 9;
const FACTOR: f64 = 1.0001;
/// The asset source of the files that `--set` names.
const DISK: &str = "disk";

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The graph file
    file: PathBuf,
    /// Sets a parameter; a path starts at the working directory
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = settings::parse)]
    settings: Vec<Setting>,
    /// The parameter that each of nine edits multiplies by 1.0001
    #[arg(long, value_name = "NAME")]
    vary: String,
}

pub(super) fn run(Arguments { file, settings, vary }: &Arguments) -> Result<(), Failure> {
    let session = Session::open(file)?;
    let overrides = settings::read(&session.plan, settings).map_err(Failure::Work)?;
    let declared: &ParamValue = &settings::param(&session.plan, vary).map_err(Failure::Work)?.default;
    let mut value: ParamValue = overrides.get(vary).unwrap_or(declared).clone();
    let useless =
        || Failure::Usage(format!("`{vary}` must be a number or a vector that is not 0, for an edit to change it"));
    scaled(&value).filter(|next| next.as_f64() != Some(0.0) && *next != value).ok_or_else(useless)?;

    let path: PathBuf = file.canonicalize().map_err(|error| Failure::Work(format!("{}: {error}", file.display())))?;
    let top: &Path = path.ancestors().last().unwrap_or(&path);
    let root: &Path = sources::asset_root(&path).unwrap_or(top);
    let mut app = App::new();
    app.register_asset_source(DISK, AssetSourceBuilder::platform_default(&top.to_string_lossy(), None));
    let assets =
        AssetPlugin { file_path: root.to_string_lossy().into(), watch_for_changes_override: Some(false), ..default() };
    app.insert_resource(KilnSettings::blocking()).add_plugins((MinimalPlugins, assets, KilnPlugin));

    let name: PathBuf = path.strip_prefix(root).unwrap_or(&path).to_owned();
    let mut procedural = Procedural::new(app.world().resource::<AssetServer>().load(name));
    overrides.0.iter().for_each(|own| procedural.set(&own.name, on_disk(&own.value, top)));
    let entity: Entity = app.world_mut().spawn(procedural).id();
    settle(&mut app, entity)?;

    let mut times: [Vec<Duration>; 2] = default();
    for _ in 0..EDITS {
        value = scaled(&value).ok_or_else(useless)?;
        let start = Instant::now();
        app.world_mut().get_mut::<Procedural>(entity).into_iter().for_each(|mut own| own.set(vary, value.clone()));
        settle(&mut app, entity)?;
        times[1].push(start.elapsed());
        let ended = app.world_mut().query::<&NodeStatus>().iter(app.world()).filter_map(NodeStatus::ended).max();
        times[0].push(ended.map_or(Duration::ZERO, |end| end.saturating_duration_since(start)));
        // The frames in between free the last result, as those of a game would.
        (0..3).for_each(|_| app.update());
    }
    let [nodes, mesh] =
        times.map(|mut all: Vec<Duration>| all.select_nth_unstable(EDITS / 2).1.as_micros() as f64 / 1000.0);
    let geometries = app.world().get::<ProceduralOutput>(entity).into_iter().flat_map(ProceduralOutput::geometries);
    let triangles: u64 = geometries.map(|(_, geometry)| geometry.total(Topology::triangle_count)).sum();
    print(&format!("{}\n", json!({ "triangles": triangles, "nodes_ms": nodes, "mesh_ms": mesh })))
}

fn scaled(value: &ParamValue) -> Option<ParamValue> {
    Some(match *value {
        ParamValue::Vec2(vector) => (vector * FACTOR as f32).into(),
        ParamValue::Vec3(vector) => (vector * FACTOR as f32).into(),
        ParamValue::List(ref items) => ParamValue::List(items.iter().map(scaled).collect::<Option<_>>()?),
        _ => (value.as_f64()? * FACTOR).into(),
    })
}

/// A text that names a file, as a path that the app can follow from anywhere.
fn on_disk(value: &ParamValue, top: &Path) -> ParamValue {
    let ParamValue::Text(text) = value else { return value.clone() };
    let file: Option<PathBuf> = Path::new(text).canonicalize().ok().filter(|own| own.is_file());
    let path: Option<&Path> = file.as_deref().and_then(|own: &Path| own.strip_prefix(top).ok());
    path.map_or_else(|| value.clone(), |own: &Path| format!("{DISK}://{}", own.display()).into())
}

/// Runs frames until the entity shows its latest edit.
fn settle(app: &mut App, entity: Entity) -> Result<(), Failure> {
    loop {
        app.update();
        match app.world().get::<ProceduralStatus>(entity) {
            Some(ProceduralStatus::Pending) => std::thread::yield_now(),
            Some(ProceduralStatus::Failed(error)) => return Err(error.clone().into()),
            _ => return Ok(()),
        }
    }
}
