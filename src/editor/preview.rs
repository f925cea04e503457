//! Showing the model at the selected step, its wireframe, and thumbnails.
//!
//! Each is an ordinary instance of a variant of the graph, so it runs in the background and shares
//! the cache with the game's own.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::light::NotShadowCaster;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;

use super::KilnEditor;
use super::edits::StepId;
use super::scene::Opened;
use super::session::Session;
use crate::graph::{AnyNode, NodeKind, Plan};
use crate::texture::{Surface, Texture};
use crate::{
    Chain, Geometry, Graph, GraphNodes, InstanceOf, IntoStep, NodeStatus, Playback, Procedural, ProceduralOutput,
    ProceduralStatus, Product, nodes,
};

/// On the entities that the editor shows, which are not part of the game.
#[derive(Component)]
pub(super) struct Preview;

/// On an entity that is hidden while its preview stands in for it: what it had before.
#[derive(Component)]
pub(super) struct StoodIn(Visibility);

/// A graph whose own outputs are switched off. Its steps keep the names that they report under.
fn muted(original: &Graph) -> Graph {
    let mut graph: Graph = original.clone();
    let steps = graph.chains.iter_mut().flat_map(|chain| &mut chain.steps);
    for (step, wired) in steps.zip(original.wire().unwrap_or_default()) {
        step.bypass |= step.node.kind().gives::<Product>();
        step.name = Some(wired.name);
    }
    graph
}

/// The innermost loop that a step has a value only within, if there is one.
fn loop_around(graph: &Graph, id: StepId) -> Option<StepId> {
    let (ids, plan) =
        (Vec::from_iter(graph.steps().map(|(id, _)| id)), Plan::new(None, graph.params.clone(), graph.wire().ok()?));
    let step: usize = ids.iter().position(|&own| own == id).filter(|&step| plan.reads_a_round(step))?;
    let bodies = plan
        .nodes
        .iter()
        .enumerate()
        .filter(|(_, node)| node.kind.inputs.contains(&crate::Port::BODY))
        .filter_map(|(index, node)| Some((index, plan.needs([node.body?], false, |_| false))));
    // A step that two bodies use belongs to the outer loop, which is the one that has the other within it.
    let around: Vec<(usize, Vec<usize>)> = bodies.filter(|(_, body)| body.contains(&step)).collect();
    around.iter().find(|(own, _)| around.iter().all(|(_, body)| !body.contains(own))).map(|&(own, _)| ids[own])
}

/// Ends the bodies of the loops around a step at that step, and returns the outermost of them, or else the step.
///
/// A `Repeat` then shows its first round, and a `ForEach` every piece.
fn cut_short(graph: &mut Graph, mut id: StepId) -> Option<StepId> {
    for _ in 0..graph.steps().count() {
        let Some(around) = loop_around(graph, id) else { break };
        let last: String = graph.reference(id).ok()?;
        let step: &mut crate::Step = graph.step_mut(around).ok()?;
        step.inputs.iter_mut().filter(|(port, _)| port == "body").for_each(|(_, from)| from.clone_from(&last));
        if step.node.get::<nodes::Repeat>().is_some() {
            (step.node, step.bindings) = (AnyNode::new(nodes::Repeat::default().count(1)), Vec::new());
        }
        id = around;
    }
    Some(id)
}

/// A graph that shows what a step gives, if that can be shown. A mesh is coloured by any `attribute`.
pub(super) fn at_step(original: &Graph, id: StepId, attribute: Option<&str>) -> Option<Graph> {
    let (mut graph, kind): (Graph, NodeKind) = (muted(original), original.step(id)?.node.kind());
    // A path is drawn over the result, which is also what its points are put on.
    if original.traced(id).is_some() || (!kind.gives::<Geometry>() && loop_around(original, id).is_some()) {
        return None;
    }
    let id: StepId = cut_short(&mut graph, id)?;
    let (from, shown) = (graph.reference(id).ok()?, Chain::new("(preview)"));
    let dressed = |material: &str| nodes::ApplyMaterial::default().input("material", material);
    let shown: Chain = if let Some(name) = attribute.filter(|_| kind.gives::<Geometry>()) {
        shown.then(nodes::ShowAttribute::default().attribute(name).input("mesh", from))
    } else if kind.gives::<Geometry>() {
        let weights = nodes::ShowSelection::default().whole(kind.category == "Selection").input("mesh", from);
        shown.then(if matches!(kind.category, "Selection" | "Modifiers") { weights } else { weights.bypassed() })
    } else if kind.gives::<Texture>() {
        graph = graph.chain(Chain::new("(material)").then(nodes::Material::default().input("color", from)));
        shown.then(nodes::Cube::default()).then(dressed("(material)"))
    } else if kind.gives::<Arc<Surface>>() {
        shown.then(nodes::Sphere::default()).then(dressed(&from))
    } else if kind.gives::<crate::patches::PatchSet>() {
        shown
            .then(nodes::Sphere::default())
            .then(nodes::Retile::default().vertices(120))
            .then(nodes::TilePatches::default().input("patches", from))
    } else if kind.gives::<crate::cloud::FlatCloud>() {
        shown.then(nodes::FillCloud::default().input("cloud", from))
    } else {
        return None;
    };
    Some(graph.chain(shown.then(nodes::Output::default())))
}

/// The name of a step's output in the graph of thumbnails.
pub(super) fn thumbnail_name(id: StepId) -> String {
    format!("({} {})", id.chain, id.index)
}

/// A graph with a small image for each texture, and a ball for each material.
fn thumbnails(original: &Graph) -> Option<Graph> {
    let mut graph: Graph = muted(original);
    let has_loops: bool = original.steps().any(|(_, step)| step.node.kind().inputs.contains(&crate::Port::BODY));
    let has_inputs = |id: StepId, step: &crate::Step| {
        id.index > 0 || !step.inputs.is_empty() || step.node.kind().inputs.iter().all(|port| !port.required)
    };
    for (id, step) in original.steps().filter(|&(id, step)| has_inputs(id, step)) {
        let chain = Chain::new(thumbnail_name(id));
        if !step.node.kind().gives::<Geometry>() && has_loops && loop_around(original, id).is_some() {
            continue;
        }
        if step.node.kind().gives::<Texture>() {
            let from: String = graph.reference(id).ok()?;
            graph =
                graph.chain(chain.then(nodes::OutputImage::default().size(UVec2::splat(64)).input("texture", from)));
        } else if step.node.kind().gives::<Arc<Surface>>() {
            let dress = nodes::ApplyMaterial::default().input("material", graph.reference(id).ok()?);
            graph = graph.chain(chain.then(nodes::Sphere::default()).then(dress).then(nodes::Output::default()));
        }
    }
    (graph.chains.len() > original.chains.len()).then_some(graph)
}

/// The document, revision, step and attribute that the previews were made for.
type Made = (usize, u64, Option<StepId>, Option<String>);

/// The attribute that a step stores.
fn stored_by(step: &crate::Step) -> Option<String> {
    let fields =
        step.node.fields().reflect_ref().as_struct().ok().filter(|_| step.node.kind().category == "Attributes")?;
    fields.field("attribute")?.try_downcast_ref().cloned().filter(|_| !step.bypass)
}

pub(super) fn update(
    world: &mut World,
    mut state: Local<(Option<Made>, [Option<Entity>; 2])>,
    opened: &mut QueryState<Entity, With<Opened>>,
) {
    let (made, [preview, small]) = &mut *state;
    let session: &Session = world.resource();
    let is_open: bool = world.resource::<KilnEditor>().open;
    let current = session.current().filter(|open| is_open && world.get::<Procedural>(open.entity).is_some());
    let target: Option<Entity> = current.map(|open| open.entity);
    let selected: Option<StepId> = current.and_then(|open| open.document.selected()).filter(|_| !session.shows_result);
    // An attribute that was asked for shows on the result too, as the last step before the output has it.
    let selected: Option<StepId> =
        selected.or_else(|| session.attribute.as_ref().and(current).and_then(|_| session.last_step()));
    let attribute: Option<String> =
        session.attribute.clone().or_else(|| stored_by(current?.document.graph().step(selected?)?));
    let wanted: Option<Made> =
        current.map(|open| (session.current, open.document.revision, selected, attribute.clone()));
    let all: Vec<Entity> = session.open.iter().map(|open| open.entity).collect();
    let is_lost: bool = [*preview, *small].into_iter().flatten().any(|own: Entity| world.get_entity(own).is_err());
    if std::mem::replace(made, wanted.clone()) != wanted || is_lost {
        let step: Option<Graph> =
            current.and_then(|open| at_step(open.document.graph(), selected?, attribute.as_deref()));
        let pictures: Option<Graph> = current.and_then(|open| thumbnails(open.document.graph()));
        replace(world, preview, step, Visibility::Inherited);
        replace(world, small, pictures, Visibility::Hidden);
    }

    for (stand_in, target) in [*preview, *small].into_iter().flatten().zip(target.into_iter().cycle()) {
        imitate(world, stand_in, target, Some(stand_in) == *preview);
    }
    let has_result =
        |entity: &Entity| world.get::<ProceduralOutput>(*entity).is_some_and(|output| output.geometry().is_some());
    let (stands_in, others) = (
        preview.filter(has_result).is_some(),
        opened.iter(world).filter(|&each| Some(each) != target).collect::<Vec<Entity>>(),
    );
    all.into_iter()
        .for_each(|entity| _ = hide(world, entity, others.contains(&entity) || (stands_in && Some(entity) == target)));
    world.resource_scope(|world: &mut World, mut session: Mut<Session>| {
        (session.shown, session.thumbnails) = (preview.or(target), *small);
        session.reports.values_mut().for_each(|(_, error)| *error = None);
        [target, *preview, *small]
            .into_iter()
            .flatten()
            .for_each(|instance| _ = gather_reports(world, instance, &mut session));
    });
}

/// Gives the entity in `slot` a new graph, spawning it if need be, or despawns it if there is none.
fn replace(world: &mut World, slot: &mut Option<Entity>, graph: Option<Graph>, visibility: Visibility) {
    let asset: Option<Handle<Graph>> = slot.and_then(|entity| world.get::<Procedural>(entity)?.graph().cloned());
    match (graph, asset) {
        (Some(graph), Some(asset)) => _ = world.resource_mut::<Assets<Graph>>().insert(&asset, graph),
        (Some(graph), None) => {
            let asset: Handle<Graph> = world.resource_mut::<Assets<Graph>>().add(graph);
            *slot = Some(world.spawn((Preview, Procedural::new(asset), visibility)).id());
        }
        (None, _) => _ = slot.take().map(|entity: Entity| world.try_despawn(entity)),
    }
}

/// Gives a stand-in the parameters and the place of its original, and if it is `timed` the time.
fn imitate(world: &mut World, stand_in: Entity, original: Entity, timed: bool) -> Option<()> {
    let procedural: Procedural =
        world.get::<Procedural>(original)?.on(world.get::<Procedural>(stand_in)?.graph()?.clone());
    let (place, playback) =
        (world.get::<GlobalTransform>(original)?.compute_transform(), *world.get::<Playback>(original)?);
    let is_settled: bool = world.get::<ProceduralStatus>(stand_in)? != &ProceduralStatus::Pending;
    let mut entity: EntityWorldMut = world.entity_mut(stand_in);
    *entity.get_mut::<Procedural>()? = procedural;
    entity.get_mut::<Transform>()?.set_if_neq(place);
    // The stand-in's own growth may be shorter, and a time past its end would never settle.
    let end: f64 = if is_settled { entity.get::<ProceduralOutput>()?.duration() } else { return Some(()) };
    entity.get_mut::<Playback>()?.set_if_neq(Playback::paused_at(if timed { playback.time.min(end) } else { 0.0 }));
    Some(())
}

fn hide(world: &mut World, entity: Entity, hidden: bool) -> Option<()> {
    let mut entity: EntityWorldMut = world.get_entity_mut(entity).ok()?;
    if hidden && !entity.contains::<StoodIn>() {
        let before: Visibility = *entity.get()?;
        entity.insert((StoodIn(before), Visibility::Hidden));
    } else if !hidden {
        let StoodIn(before) = entity.take()?;
        entity.insert(before);
    }
    Some(())
}

/// Notes the times and errors of an instance's nodes. Whichever instance needs a node first runs it.
fn gather_reports(world: &World, instance: Entity, session: &mut Session) -> Option<()> {
    let nodes: &GraphNodes = world.get(world.get::<InstanceOf>(instance)?.0)?;
    let names = nodes.iter().filter_map(|node| Some((world.get::<Name>(node)?, world.get::<NodeStatus>(node)?)));
    for (name, status) in names {
        let (time, error) = session.reports.entry(name.to_string()).or_default();
        *time = if status.runs() > 0 { status.last_run() } else { *time };
        *error = error.take().or(status.error().map(ToString::to_string));
    }
    Some(())
}

/// Keeps a mesh of lines over the edges of what is shown.
pub(super) fn draw_wireframe(
    mut commands: Commands,
    session: Res<Session>,
    (outputs, graphs): (Query<Ref<ProceduralOutput>>, Query<&Procedural>),
    mut meshes: ResMut<Assets<Mesh>>,
    (mut materials, mut flat_materials): (ResMut<Assets<StandardMaterial>>, ResMut<Assets<ColorMaterial>>),
    mut drawn: Local<Option<(Entity, Entity)>>,
) {
    /// Beyond this many edges, a wireframe is only a grey wash.
    const MOST_EDGES: usize = 300_000;
    let shown = session.shown.filter(|_| session.wireframe).and_then(|shown| Some((shown, outputs.get(shown).ok()?)));
    if shown.as_ref().map(|(entity, output)| (*entity, output.is_changed())) == drawn.map(|(over, _)| (over, false)) {
        return;
    }
    drawn.take().into_iter().for_each(|(_, lines)| commands.entity(lines).try_despawn());
    let Some((over, output)) = shown else { return };
    let mut ends: Vec<Vec3> = Vec::new();
    for (name, Geometry { mesh, .. }) in
        output.geometries().filter(|(_, each)| each.mesh.topology().corner_count() < 2 * MOST_EDGES)
    {
        let (topology, normals, place) =
            (mesh.topology(), mesh.vertex_normals(), output.transform(name).unwrap_or_default());
        let lift: f32 = mesh.bounds().map_or(0.0, |(low, high)| low.distance(high) * 5e-4);
        let vertices = topology.edges().flat_map(|edge: usize| [topology.vertex(edge), topology.target(edge)]);
        ends.extend(vertices.map(|vertex: usize| place * (mesh.positions()[vertex] + normals[vertex] * lift)));
    }
    let mut lines = commands.spawn((ChildOf(over), NotShadowCaster));
    if !ends.is_empty() {
        let mesh: Mesh = Mesh::new(PrimitiveTopology::LineList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, ends);
        let (mesh, ink) = (meshes.add(mesh), Color::srgb(0.08, 0.09, 0.11));
        if graphs.get(over).is_ok_and(Procedural::is_2d) {
            lines.insert((Mesh2d(mesh), MeshMaterial2d(flat_materials.add(ink)), Transform::from_xyz(0.0, 0.0, 1e-3)));
        } else {
            lines.insert((Mesh3d(mesh), MeshMaterial3d(materials.add(StandardMaterial { unlit: true, ..ink.into() }))));
        }
    }
    *drawn = Some((over, lines.id()));
}
