//! The game's side of editing from another process.

use std::collections::BTreeMap;
use std::net::TcpListener;
use std::path::PathBuf;

use bevy::asset::io::file::FileAssetReader;
use bevy::prelude::*;
use bevy::remote::http::{HostAddress, HostPort, RemoteHttpPlugin};
use bevy::remote::{BrpError, BrpResult, RemoteMethodSystemId, RemoteMethods, RemotePlugin, error_codes};
use kiln_formats::graph_file;
use kiln_formats::graph_file::Writer;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::load::{SharedRegistry, set_draft};
use super::{KilnPlugin, Procedural};
use crate::{Graph, GraphError};

pub(crate) const LIST: &str = "kiln.list_graphs";
pub(crate) const GET: &str = "kiln.get_graph";
pub(crate) const SET: &str = "kiln.set_graph";

/// Lets `kiln edit --attach` list and change the game's graphs, through Bevy's remote protocol.
///
/// It listens on `127.0.0.1:15702`, unless the game has added its own `RemoteHttpPlugin` before. It answers only
/// its own three methods, unless the game has added `RemotePlugin` before. The protocol has no password, so leave
/// this out of a game that you ship.
#[derive(Clone, Copy, Debug, Default)]
pub struct KilnRemotePlugin;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Listing {
    /// Tells one run of the game from the next.
    pub process: u32,
    pub folder: PathBuf,
    pub graphs: Vec<Listed>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Listed {
    /// Its asset path, or for a graph from code its entity's name and a number.
    pub id: String,
    pub entities: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Text {
    pub id: String,
    /// Where its paths start.
    pub file: Option<String>,
    pub text: String,
}

#[derive(Resource)]
struct AssetFolder(PathBuf);

impl Plugin for KilnRemotePlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<KilnPlugin>() {
            app.add_plugins(KilnPlugin);
        }
        if !app.is_plugin_added::<RemotePlugin>() {
            app.add_plugins(RemotePlugin::default());
            // Bevy's own methods read and write the whole world, and that of the renderer.
            for own in app.sub_apps_mut().iter_mut().filter(|own| own.world().contains_resource::<RemoteMethods>()) {
                own.insert_resource(RemoteMethods::new());
            }
        }
        if !app.is_plugin_added::<RemoteHttpPlugin>() {
            app.add_plugins(RemoteHttpPlugin::default());
        }
        let folder: &str = app.get_added_plugins::<AssetPlugin>().first().map_or("assets", |own| &own.file_path);
        app.insert_resource(AssetFolder(FileAssetReader::get_base_path().join(folder)))
            .add_systems(PreStartup, check_address);
        let world: &mut World = app.world_mut();
        let methods =
            [(LIST, world.register_system(list)), (GET, world.register_system(get)), (SET, world.register_system(set))];
        for (name, system) in methods {
            world.resource_mut::<RemoteMethods>().insert(name, RemoteMethodSystemId::Instant(system));
        }
    }
}

/// Bevy's server says nothing when it cannot listen.
fn check_address(address: Res<HostAddress>, port: Res<HostPort>) {
    let (address, port) = (address.0, port.0);
    match TcpListener::bind((address, port)) {
        Err(error) => error!("no editor can attach, because {address}:{port} cannot be listened on: {error}"),
        Ok(_) if !address.is_loopback() => {
            warn!("anyone who reaches {address}:{port} can read and change this game's graphs")
        }
        Ok(_) => {}
    }
}

/// Each graph that entities show by its id, with their number.
fn graphs(world: &mut World) -> BTreeMap<String, (Handle<Graph>, usize)> {
    let mut found: BTreeMap<AssetId<Graph>, (String, (Handle<Graph>, usize))> = BTreeMap::new();
    let mut instances: Vec<(Entity, &Procedural, Option<&Name>)> =
        world.query::<(Entity, &Procedural, Option<&Name>)>().iter(world).collect();
    instances.sort_by_key(|(entity, ..)| entity.index_u32());
    for (handle, name) in instances.into_iter().filter_map(|(_, own, name)| Some((own.graph()?, name))) {
        let id = || match (handle.path(), handle.id()) {
            (Some(path), _) => path.to_string(),
            (None, AssetId::Index { index, .. }) => {
                format!("{} #{}", name.map_or("graph", Name::as_str), index.to_bits())
            }
            (None, AssetId::Uuid { uuid }) => uuid.to_string(),
        };
        found.entry(handle.id()).or_insert_with(|| (id(), (handle.clone(), 0))).1.1 += 1;
    }
    found.into_values().collect()
}

fn refusal(reason: impl ToString) -> BrpError {
    BrpError { code: error_codes::INVALID_PARAMS, message: reason.to_string(), data: None }
}

fn read<T: DeserializeOwned>(params: Option<Value>) -> BrpResult<T> {
    serde_json::from_value(params.unwrap_or_default()).map_err(refusal)
}

fn list(_: In<Option<Value>>, world: &mut World) -> BrpResult {
    let graphs: Vec<Listed> = graphs(world).into_iter().map(|(id, (_, entities))| Listed { id, entities }).collect();
    let listing = Listing { process: std::process::id(), folder: world.resource::<AssetFolder>().0.clone(), graphs };
    serde_json::to_value(listing).map_err(BrpError::internal)
}

fn get(In(params): In<Option<Value>>, world: &mut World) -> BrpResult {
    let id: String = read(params.and_then(|own: Value| own.get("id").cloned()))?;
    let (handle, _) = graphs(world).remove(&id).ok_or_else(|| refusal(format!("no entity shows `{id}`")))?;
    let graph: &Graph =
        world.resource::<Assets<Graph>>().get(&handle).ok_or_else(|| refusal(format!("`{id}` has not loaded")))?;
    let text: String = Writer::new(&world.resource::<SharedRegistry>().read().0).graph(graph);
    Ok(json!(Text { id, file: graph.file.as_deref().map(str::to_owned), text }))
}

/// Replaces a graph in memory, also where it is a subgraph. Answers whether the game uses it.
fn set(In(params): In<Option<Value>>, world: &mut World) -> BrpResult {
    let Text { id, file, text } = read(params)?;
    let shared: SharedRegistry = world.resource::<SharedRegistry>().clone();
    let (registry, limits) = &*shared.read();
    let graph: Graph =
        graph_file::parse(file.as_deref().unwrap_or(&id), text.as_bytes(), registry, limits).map_err(refusal)?;
    graph.wire().map_err(|error: GraphError| refusal(error))?;
    let is_subgraph: bool = set_draft(world, &id, &text, (registry, limits));
    let graph = Graph { file: graph.file.clone().filter(|_| file.is_some()), ..graph };
    let shown =
        graphs(world).remove(&id).map(|(handle, _)| world.resource_mut::<Assets<Graph>>().insert(&handle, graph));
    Ok(json!(is_subgraph || shown.is_some()))
}
