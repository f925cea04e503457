//! Serving requests, and keeping documents, assets and files in step.

use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use kiln_formats::graph_file::Writer;
use kiln_model::modify::Frame;

use super::open::Open;
use super::opening;
use super::session::{Request, Session};
use crate::runtime::{SharedRegistry, drop_draft, set_draft};
use crate::{Graph, Procedural, ProceduralOutput, ProceduralStatus};

/// How often the open files are compared with the disk.
const POLL: Duration = Duration::from_secs(1);

pub(super) fn serve_requests(world: &mut World) {
    let shared: SharedRegistry = world.resource::<SharedRegistry>().clone();
    world.resource_scope(|world: &mut World, mut session: Mut<Session>| {
        let (registry, limits) = &*shared.read();
        for request in std::mem::take(&mut session.requests) {
            let outcome: Result<(), String> = match request {
                Request::Edit(entity) => opening::edit(world, &mut session, entity, registry, limits)
                    .ok_or_else(|| "its graph has not loaded".to_owned()),
                Request::Open(path) => opening::open(world, &mut session, path, registry, limits),
                Request::Start(text) => opening::start(world, &mut session, text, registry, limits),
                Request::Restore { draft, remote } => {
                    opening::restore(world, &mut session, &draft, remote, (registry, limits))
                }
                Request::Enter(step) => opening::enter(world, &mut session, step, registry, limits),
                Request::Close(asset) => {
                    opening::close(world, &mut session, asset, registry, limits);
                    Ok(())
                }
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

/// Aims the camera at what is shown, once there is something.
fn frame(world: &World, session: &mut Session, selection: bool) -> Option<()> {
    session.current()?;
    let shown: Option<EntityRef> = session.shown.and_then(|own: Entity| world.get_entity(own).ok());
    let Some(shown) = shown.filter(|own: &EntityRef| own.get() != Some(&ProceduralStatus::Pending)) else {
        session.requests.push(Request::Frame { selection });
        return None;
    };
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
                kiln_core::base::math::bounds(geometry.mesh.positions().iter().copied().chain(others))
            })?;
        let place: GlobalTransform = *place * output.transform(name)?;
        Some([low, high].map(|corner: Vec3| place.transform_point(corner)))
    });
    let (low, high) = kiln_core::base::math::bounds(corners.flatten())?;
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
    let Session { open, message, root, .. } = &mut *session;
    for own in open {
        let is_current: bool = own.published == own.document.revision;
        let differs = |graph: &&Graph| {
            let writer = Writer::new(registry);
            is_current && modified.contains(&own.asset.id()) && writer.graph(graph) != writer.graph(&own.graph(root))
        };
        let foreign: Option<Graph> = assets.get(&own.asset).filter(differs).cloned();
        let document = &mut own.document;
        if (is_due || foreign.is_some())
            && let Err(reason) = document.reload(false, registry, limits)
        {
            *message = Err(reason);
        }
        if let Some(graph) = foreign.clone().filter(|_| !document.is_dirty() && document.path().is_none()) {
            document.adopt(graph, registry);
        }
        if own.published != document.revision || foreign.is_some() {
            own.published = document.revision;
            assets.insert(&own.asset, own.graph(root)).ok();
        }
    }
}

/// Has each unsaved graph stand in for its file, wherever that is a subgraph.
pub(super) fn publish_drafts(world: &mut World, mut published: Local<Vec<String>>) {
    let shared: SharedRegistry = world.resource::<SharedRegistry>().clone();
    world.resource_scope(|world: &mut World, session: Mut<Session>| {
        let (registry, limits) = &*shared.read();
        let documents = session.open.iter().map(|open| &open.document).filter(|own| own.is_dirty());
        let drafts = documents.filter_map(|own| Some((session.asset_name(own.path()?), own.text())));
        let now: Vec<String> = drafts
            .filter(|(name, text)| set_draft(world, name, text, (registry, limits)))
            .map(|(name, _)| name)
            .collect();
        published.iter().filter(|name| !now.contains(name)).for_each(|name: &String| drop_draft(world, name));
        *published = now;
    });
}
