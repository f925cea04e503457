//! Opening and closing graphs: those of the scene, files, subgraphs, and work from elsewhere.

use std::path::{Path, PathBuf};

use bevy::asset::io::AssetSourceId;
use bevy::prelude::*;
use kiln_formats::graph_file;
use kiln_graph::{Origin, Registry};

use super::document::Document;
use super::edits::{Editing, Nesting, StepId};
use super::open::{Caller, Open, Opened};
use super::recovery::Draft;
use super::relocate::Relocation;
use super::session::{Request, Session};
use crate::{Chain, Graph, Limits, Playback, Procedural, kit, nodes};

impl Session {
    fn add(&mut self, document: Document, asset: Handle<Graph>, entity: Entity) {
        let known = document.path().and_then(|path: &Path| self.preferences.arrangement(path));
        let arrangement = known.cloned().unwrap_or_default();
        self.open.push(Open {
            document,
            asset,
            entity,
            published: 0,
            arrangement,
            caller: None,
            refused: Vec::new(),
            remote: None,
        });
        self.turn_to(self.open.len() - 1);
    }

    /// Opens a document on an entity of its own.
    fn spawn(&mut self, world: &mut World, document: Document) {
        let asset: Handle<Graph> = world.resource_mut::<Assets<Graph>>().add(document.graph().clone());
        let entity: Entity = world.spawn((Opened, Procedural::new(asset.clone()), Playback::finished())).id();
        self.add(document, asset, entity);
        self.requests.push(Request::Frame { selection: false });
    }

    /// The file of a `Subgraph` step of the current graph. That of an asset of the kit is its path for the asset server.
    pub fn subgraph_file(&self, id: StepId) -> Option<PathBuf> {
        let graph: &Graph = self.current()?.document.graph();
        let step = graph.step(id)?;
        let bound = step.bindings.iter().find(|(field, _)| field == "source");
        let param =
            bound.map(|(_, name)| graph.params.iter().find(|own| own.name == name.trim()).map(|own| &own.default));
        let (path, file) = match (param, &step.node.get::<nodes::Subgraph>()?.source.0) {
            (Some(Some(crate::ParamValue::Text(path))), _) => (path, &graph.file),
            (None, Origin::Path { path, written_in }) => (path, written_in),
            _ => return None,
        };
        let built_in: Option<String> = kit::find(path).map(|(own, _)| own);
        Some(built_in.map_or_else(|| Relocation::rooted(&self.root).target(path, file.as_deref()), PathBuf::from))
    }

    /// Goes back to the graph from which the current one was entered.
    pub fn leave(&mut self) -> Option<()> {
        let outer: AssetId<Graph> = self.current()?.caller.as_ref()?.asset;
        self.turn_to(self.open.iter().position(|open: &Open| open.asset.id() == outer)?);
        self.requests.push(Request::Frame { selection: false });
        Some(())
    }
}

/// Edits the graph of one of the scene's entities.
pub(super) fn edit(
    world: &World,
    session: &mut Session,
    entity: Entity,
    registry: &Registry,
    limits: &Limits,
) -> Option<()> {
    let asset: Handle<Graph> = world.get::<Procedural>(entity)?.graph()?.clone();
    if let Some(known) = session.open.iter().position(|open| open.asset == asset) {
        session.open[known].entity = entity;
        session.turn_to(known);
        return Some(());
    }
    let file = asset.path().filter(|path| *path.source() == AssetSourceId::Default);
    let read =
        file.and_then(|file| Document::open(&session.root.join(file.path()), &session.root, registry, limits).ok());
    let document: Document = read.or_else(|| {
        Some(Document::new(world.resource::<Assets<Graph>>().get(&asset)?.clone(), &session.root, registry))
    })?;
    session.add(document, asset, entity);
    Some(())
}

/// Opens a file, or starts a new graph that will be saved there or has no place yet.
pub(super) fn open(
    world: &mut World,
    session: &mut Session,
    path: Option<PathBuf>,
    registry: &Registry,
    limits: &Limits,
) -> Result<(), String> {
    let name: Option<String> = path.as_deref().map(|path: &Path| session.asset_name(path));
    if let Some(known) = session.open.iter().position(|open| path.is_some() && open.document.path() == path.as_deref())
    {
        session.turn_to(known);
        session.requests.push(Request::Frame { selection: false });
        return Ok(());
    }
    // A file that the game shows is edited there.
    let shows_it =
        |own: &Procedural| name.is_some() && own.graph().and_then(Handle::path).map(ToString::to_string) == name;
    let shown = world.query::<(Entity, &Procedural)>().iter(world).find(|(_, own)| shows_it(own)).map(|(own, _)| own);
    if shown.and_then(|entity: Entity| edit(world, session, entity, registry, limits)).is_some() {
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
    session.spawn(world, document);
    Ok(())
}

/// Starts a new graph from a text.
pub(super) fn start(
    world: &mut World,
    session: &mut Session,
    text: &str,
    registry: &Registry,
    limits: &Limits,
) -> Result<(), String> {
    let graph: Graph =
        graph_file::parse("untitled", text.as_bytes(), registry, limits).map_err(|error| error.to_string())?;
    let mut document = Document::new(Graph { file: None, ..graph }, &session.root, registry);
    document.start_from(text);
    session.spawn(world, document);
    Ok(())
}

/// Opens a draft's file with the draft as its first edit. With no file, the draft is a new graph.
pub(super) fn restore(
    world: &mut World,
    session: &mut Session,
    draft: &Draft,
    remote: Option<String>,
    (registry, limits): (&Registry, &Limits),
) -> Result<(), String> {
    let name: &str = draft.name.as_deref().unwrap_or("untitled");
    let graph: Graph =
        graph_file::parse(name, draft.text.as_bytes(), registry, limits).map_err(|error| error.to_string())?;
    let graph = Graph { file: draft.name.as_deref().map(Into::into), ..graph };
    let is_open: bool = draft.path.is_some() && open(world, session, draft.path.clone(), registry, limits).is_ok();
    if !is_open {
        // What the game has is nothing to save, and what a crash has left is.
        let first: Graph = if remote.is_some() { graph.clone() } else { Graph::new() };
        session.spawn(world, Document::new(first, &session.root, registry));
    }
    let open: &mut Open = &mut session.open[session.current];
    if remote.is_none() || !open.document.is_dirty() {
        open.document.restore(graph, if remote.is_some() { "Take from the game" } else { "Recover" }, registry);
    }
    open.remote = remote;
    Ok(())
}

/// Opens the file of a `Subgraph` step, and shows it with the meshes and values that the step gives it.
pub(super) fn enter(
    world: &mut World,
    session: &mut Session,
    step: StepId,
    registry: &Registry,
    limits: &Limits,
) -> Result<(), String> {
    let path: PathBuf = session.subgraph_file(step).ok_or("Only a `Subgraph` with a file can be gone into.")?;
    if let Some((_, text)) = path.to_str().and_then(kit::find) {
        session.message =
            Ok("The kit cannot be changed, so this is a copy. Save it, and choose it as the `source`.".into());
        return start(world, session, text, registry, limits);
    } else if !path.is_file() {
        return Err(format!("{} does not exist", path.display()));
    }
    let outer: &Open = &session.open[session.current];
    let (asset, mut graph) = (outer.asset.id(), outer.graph(&session.root));
    let settings: Procedural = world.get::<Procedural>(outer.entity).cloned().unwrap_or_default();
    graph.params.iter_mut().for_each(|own| own.default = settings.get(&own.name).unwrap_or(&own.default).clone());
    open(world, session, Some(path), registry, limits)?;
    let inner: &mut Open = &mut session.open[session.current];
    if inner.asset.id() == asset {
        return Err("The graph uses itself.".to_owned());
    }
    let feeds: bool = world.get::<Opened>(inner.entity).is_some();
    if feeds {
        let mut own: Procedural =
            Procedural::new(inner.asset.clone()).with_seed(settings.seed()).with_detail(settings.detail());
        graph
            .arguments_of(step, &inner.document.graph().params)
            .into_iter()
            .for_each(|(name, value)| own.set(&name, value));
        world.entity_mut(inner.entity).insert(own);
    }
    inner.caller = Some(Caller { asset, graph, step, feeds });
    inner.document.revision += 1;
    Ok(())
}

/// Closes a graph. Whatever still shows it goes back to its saved version.
pub(super) fn close(
    world: &mut World,
    session: &mut Session,
    asset: AssetId<Graph>,
    registry: &Registry,
    limits: &Limits,
) {
    let Some(index) = session.open.iter().position(|open: &Open| open.asset.id() == asset) else { return };
    let open: Open = session.open.remove(index);
    let saved: Document = open.document.saved(registry, limits);
    #[cfg(feature = "remote")]
    session.game.iter_mut().for_each(|game| game.close(&open, &saved));
    if world.get::<Opened>(open.entity).is_some() {
        world.despawn(open.entity);
    } else {
        super::preview::hide(world, open.entity, false);
        world.resource_mut::<Assets<Graph>>().insert(asset, saved.graph().clone()).ok();
    }
    let caller =
        open.caller.and_then(|caller: Caller| session.open.iter().position(|own| own.asset.id() == caller.asset));
    let next: usize = match index == session.current {
        true => session.open.iter().rposition(|own: &Open| own.caller.is_none()).unwrap_or(0),
        false => session.current - usize::from(session.current > index),
    };
    session.turn_to(caller.filter(|_| index == session.current).unwrap_or(next));
    session.requests.extend(session.stands_alone.then_some(Request::Frame { selection: false }));
}
