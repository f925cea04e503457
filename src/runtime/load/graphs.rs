//! The entity of each graph in use, and the arrival of its asset.

use std::collections::{HashMap, HashSet};

use bevy::asset::{AssetLoadError, AssetLoadFailedEvent, LoadState};
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};
use kiln_formats::graph_file;

use super::{SharedRegistry, reading};
use crate::runtime::components::{Generated, GraphInstances, LiveGraph};
use crate::{FileError, Graph, GraphError, NodeError};

/// The frames after which an asset that has neither come nor failed is looked into.
pub(super) const PATIENCE: u32 = 30;

/// The entity of each graph in use.
#[derive(Resource, Default)]
pub(super) struct LiveGraphs(HashMap<AssetId<Graph>, Entity>);

impl LiveGraphs {
    /// The entity of a graph, which is spawned if need be. With an `error`, no asset is expected.
    pub fn entity_for(world: &mut World, handle: &Handle<Graph>, error: Option<GraphError>) -> Entity {
        let known: Option<Entity> = world.resource::<Self>().0.get(&handle.id()).copied();
        known.filter(|&known| world.get::<LiveGraph>(known).is_some()).unwrap_or_else(|| {
            let name = Name::new(handle.path().map_or("graph".to_owned(), ToString::to_string));
            let mut entity: EntityWorldMut =
                world.spawn((name, Generated, LiveGraph { asset: handle.clone(), ..default() }));
            match error {
                Some(error) => entity.insert(Arrived { graph: None, error: Some(error) }),
                None => entity.insert(Awaited::Frames(0)),
            };
            let id: Entity = entity.id();
            world.resource_mut::<Self>().0.insert(handle.id(), id);
            id
        })
    }
}

/// On a graph's entity: news of its asset. After a failed reload, `graph` is the last good one.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(in crate::runtime) struct Arrived {
    pub graph: Option<Graph>,
    pub error: Option<GraphError>,
}

/// On a graph's entity whose asset has neither loaded nor failed.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) enum Awaited {
    /// From the asset server, for this many frames so far.
    Frames(u32),
    /// From the file itself, since a `.meta` beside it can keep the server from loading it.
    Direct(Task<Result<Graph, GraphError>>),
}

/// Hands on loads, reloads and failures, and despawns the graphs that no instance uses.
pub(super) fn follow_assets(
    mut commands: Commands,
    (mut events, mut failures): (MessageReader<AssetEvent<Graph>>, MessageReader<AssetLoadFailedEvent<Graph>>),
    (mut assets, server, shared): (ResMut<Assets<Graph>>, Res<AssetServer>, Res<SharedRegistry>),
    (mut live, mut despawned): (ResMut<LiveGraphs>, RemovedComponents<LiveGraph>),
    mut graphs: Query<(Entity, &LiveGraph, Option<&mut Awaited>)>,
    unused: Query<Entity, (With<LiveGraph>, Without<GraphInstances>)>,
) {
    if despawned.read().count() > 0 {
        live.0.retain(|_, entity| graphs.contains(*entity));
    }
    let loaded = events.read().filter_map(|event| match *event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(id),
        _ => None,
    });
    let loaded: HashSet<AssetId<Graph>> = loaded.collect();
    let failed: HashSet<AssetId<Graph>> = failures.read().map(|failure| failure.id).collect();
    for (entity, LiveGraph { asset, .. }, mut awaited) in &mut graphs {
        let id: AssetId<Graph> = asset.id();
        if awaited.is_none() && !loaded.contains(&id) && !failed.contains(&id) {
            continue;
        }
        let read_directly = |path: String| {
            let (server, shared): (AssetServer, SharedRegistry) = (server.clone(), shared.clone());
            Awaited::Direct(IoTaskPool::get().spawn(async move { read(&server, &path, &shared).await }))
        };
        let path: Option<String> = server.get_path(id).map(|path| path.to_string());
        let error: Option<GraphError> = match (awaited.as_deref_mut(), server.load_state(id), path) {
            (_, LoadState::Loaded, _) if assets.contains(id) => None,
            (Some(Awaited::Direct(task)), ..) => match check_ready(task) {
                Some(read) => read.map(|graph: Graph| assets.insert(id, graph)).err(),
                None => continue,
            },
            (_, LoadState::Failed(error), _) if own_error(&error).is_some() => own_error(&error).cloned(),
            (.., path) if assets.contains(id) && (path.is_none() || !failed.contains(&id)) => None,
            (_, LoadState::Failed(_), Some(path)) | (Some(Awaited::Frames(PATIENCE)), _, Some(path)) => {
                commands.entity(entity).insert(read_directly(path));
                continue;
            }
            (_, LoadState::Failed(error), None) => Some(FileError::new("the graph", error).into()),
            (Some(Awaited::Frames(frames @ ..PATIENCE)), ..) if id != AssetId::default() => {
                *frames += 1;
                continue;
            }
            (_, LoadState::Loading, _) => continue,
            _ => Some(NodeError::input("the handle of the `Procedural` refers to no graph").into()),
        };
        commands.entity(entity).remove::<Awaited>().insert(Arrived { graph: assets.get(id).cloned(), error });
    }
    unused.iter().for_each(|entity: Entity| commands.entity(entity).despawn());
}

/// The fault that the graph's own loader found.
fn own_error(error: &AssetLoadError) -> Option<&GraphError> {
    match error {
        AssetLoadError::AssetLoaderError(error) => error.error().downcast_ref(),
        _ => None,
    }
}

async fn read(server: &AssetServer, path: &str, shared: &SharedRegistry) -> Result<Graph, GraphError> {
    let bytes: Vec<u8> = reading::bytes(server, path, shared.limits().graph_bytes).await?;
    let (registry, limits) = &*shared.read();
    graph_file::read(path, &bytes, registry, limits)
}
