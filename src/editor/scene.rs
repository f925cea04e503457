//! Opening the scene's graphs, and keeping documents, assets and files in step.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bevy::asset::io::AssetSourceId;
use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::document::Document;
use super::edits::StepId;
use super::session::{Open, Request, Session};
use crate::format::graph_file::Writer;
use crate::graph::Registry;
use crate::modify::Frame;
use crate::runtime::SharedRegistry;
use crate::{Chain, Graph, Limits, Playback, Procedural, ProceduralOutput, ProceduralStatus, nodes};

/// How often the open files are compared with the disk.
const POLL: Duration = Duration::from_secs(1);

/// On an entity that the editor has made for a file. It is shown only while it is the current one.
#[derive(Component)]
pub(super) struct Opened;

pub(super) fn serve_requests(world: &mut World) {
    let shared: SharedRegistry = world.resource::<SharedRegistry>().clone();
    world.resource_scope(|world: &mut World, mut session: Mut<Session>| {
        let (registry, limits) = &*shared.read();
        for request in std::mem::take(&mut session.requests) {
            let outcome: Result<(), String> = match request {
                Request::Edit(entity) => edit(world, &mut session, entity, registry, limits)
                    .ok_or_else(|| "its graph has not loaded".to_owned()),
                Request::Open(path) => open(world, &mut session, path, registry, limits),
                Request::Frame { selection } => {
                    frame(world, &mut session, selection);
                    Ok(())
                }
            };
            if let Err(reason) = outcome {
                session.message = Err(reason);
            }
        }
    });
}

fn edit(world: &World, session: &mut Session, entity: Entity, registry: &Registry, limits: &Limits) -> Option<()> {
    let asset: Handle<Graph> = world.get::<Procedural>(entity)?.graph()?.clone();
    if session.open.iter().all(|open| open.asset != asset) {
        let file = asset.path().filter(|path| *path.source() == AssetSourceId::Default);
        let read =
            file.and_then(|file| Document::open(&session.root.join(file.path()), &session.root, registry, limits).ok());
        let document: Document = read.or_else(|| {
            Some(Document::new(world.resource::<Assets<Graph>>().get(&asset)?.clone(), &session.root, registry))
        })?;
        session.open.push(Open { document, asset: asset.clone(), entity, published: 0 });
    }
    session.current = session.open.iter().position(|open| open.asset == asset)?;
    session.open[session.current].entity = entity;
    session.reports.clear();
    Some(())
}

fn open(
    world: &mut World,
    session: &mut Session,
    path: Option<PathBuf>,
    registry: &Registry,
    limits: &Limits,
) -> Result<(), String> {
    let name: Option<String> = path.as_deref().map(|path: &Path| session.asset_name(path));
    session.reports.clear();
    session.requests.push(Request::Frame { selection: false });
    if let Some(known) = session.open.iter().position(|open| path.is_some() && open.document.path() == path.as_deref())
    {
        session.current = known;
        return Ok(());
    }
    let document: Document = match path.as_deref().filter(|path: &&Path| path.exists()) {
        Some(path) => Document::open(path, &session.root, registry, limits)?,
        None => {
            let start: Graph = Chain::new("model").then(nodes::Sphere::default()).then(nodes::Output::default()).into();
            let mut document =
                Document::new(Graph { file: name.as_deref().map(Into::into), ..start }, &session.root, registry);
            path.iter().for_each(|path| document.destine(path));
            document.select(Some(StepId { chain: 0, index: 0 }));
            document
        }
    };
    let asset: Handle<Graph> = world.resource_mut::<Assets<Graph>>().add(document.graph().clone());
    let entity: Entity = world.spawn((Opened, Procedural::new(asset.clone()), Playback::finished())).id();
    session.current = session.open.len();
    session.open.push(Open { document, asset, entity, published: 0 });
    Ok(())
}

/// Aims the camera at what is shown, once there is something.
fn frame(world: &World, session: &mut Session, selection: bool) -> Option<()> {
    let shown: EntityRef = world.get_entity(session.shown?).ok()?;
    if *shown.get::<ProceduralStatus>()? == ProceduralStatus::Pending {
        session.requests.push(Request::Frame { selection });
        return None;
    }
    let (output, place) = (shown.get::<ProceduralOutput>()?, shown.get::<GlobalTransform>()?);
    let corners = output.geometries().filter_map(|(name, geometry)| {
        let part = (selection && !geometry.mesh.is_empty() && !geometry.mesh.selection().is_empty())
            .then(|| Frame::around_selection(&geometry.mesh, Vec3::ZERO));
        let (low, high) =
            part.map(|part| (part.center - part.size / 2.0, part.center + part.size / 2.0)).or_else(|| {
                let copies =
                    geometry.instances.iter().flat_map(|each| &*each.transforms).chain(&*geometry.points.transforms);
                let others = geometry
                    .paths
                    .iter()
                    .flat_map(|path| path.points())
                    .chain(copies.map(|own| own.translation.into()));
                crate::base::math::bounds(geometry.mesh.positions().iter().copied().chain(others))
            })?;
        let place: GlobalTransform = *place * output.transform(name)?;
        Some([low, high].map(|corner: Vec3| place.transform_point(corner)))
    });
    let (low, high) = crate::base::math::bounds(corners.flatten())?;
    session.framing = Some((low.midpoint(high), (low.distance(high) / 2.0).max(0.05)));
    Some(())
}

/// Moves each open graph to another of its instances once the game has despawned its own, as a change of level does.
pub(super) fn follow_instances(mut session: ResMut<Session>, instances: Query<(Entity, &Procedural)>) {
    for Open { asset, entity, .. } in &mut session.open {
        let shows_it = |(_, procedural): &(Entity, &Procedural)| procedural.graph() == Some(asset);
        let found = instances.get(*entity).ok().filter(shows_it).or_else(|| instances.iter().find(shows_it));
        *entity = found.map_or(*entity, |(other, _)| other);
    }
}

/// Writes edits to the assets, and takes up outside changes unless they would overwrite unsaved work.
pub(super) fn follow_files(
    mut session: ResMut<Session>,
    shared: Res<SharedRegistry>,
    mut assets: ResMut<Assets<Graph>>,
    mut events: MessageReader<AssetEvent<Graph>>,
    mut polled: Local<Option<Instant>>,
) {
    let (registry, limits) = &*shared.read();
    let modified: Vec<AssetId<Graph>> = events
        .read()
        .filter_map(|event| if let AssetEvent::Modified { id } = event { Some(*id) } else { None })
        .collect();
    let is_due: bool = polled.is_none_or(|last: Instant| last.elapsed() > POLL);
    *polled = if is_due { Some(Instant::now()) } else { *polled };
    let Session { open, message, .. } = &mut *session;
    for Open { document, asset, published, .. } in open {
        let is_current: bool = *published == document.revision;
        let differs = |graph: &&Graph| {
            is_current && modified.contains(&asset.id()) && Writer::new(registry).graph(graph) != document.text()
        };
        let foreign: Option<Graph> = assets.get(&*asset).filter(differs).cloned();
        if (is_due || foreign.is_some())
            && let Err(reason) = document.reload(false, registry, limits)
        {
            *message = Err(reason);
        }
        if let Some(graph) = foreign.clone().filter(|_| !document.is_dirty() && document.path().is_none()) {
            document.adopt(graph, registry);
        }
        if *published != document.revision || foreign.is_some() {
            *published = document.revision;
            assets.insert(&*asset, document.graph().clone()).ok();
        }
    }
}
