//! Showing the model at the selected step, its wireframe, and thumbnails.
//!
//! Each is an ordinary instance of a variant of the graph, so it runs in the background and shares
//! the cache with the game's own.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::light::NotShadowCaster;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;
use kiln_core::texture::{Surface, Texture};
use kiln_graph::{AnyNode, NodeKind, Product};

use super::KilnEditor;
use super::edits::{Editing, KindExt, Linking, StepExt, StepId};
use super::open::Opened;
use super::session::Session;
use super::stand_in::{imitate, replace};
use super::tracing::Tracing;
use crate::{
    Chain, Geometry, Graph, GraphNodes, InstanceOf, IntoStep, NodeStatus, Procedural, ProceduralOutput, nodes,
};

/// On an entity that is hidden while its preview stands in for it: what it had before.
#[derive(Component)]
pub(super) struct StoodIn(Visibility);

/// A graph whose own outputs are switched off. Its steps keep the names that they report under.
pub(super) fn muted(original: &Graph) -> Graph {
    let mut graph: Graph = original.clone();
    let steps = graph.chains.iter_mut().flat_map(|chain| &mut chain.steps);
    for (step, wired) in steps.zip(original.wire().unwrap_or_default()) {
        step.bypass |= step.node.kind().gives::<Product>();
        step.name = Some(wired.name);
    }
    graph
}

/// Ends the bodies of the loops around a step at that step, and returns the outermost of them, or else the step.
///
/// A `Repeat` then shows its first round, and a `ForEach` every piece.
fn cut_short(graph: &mut Graph, mut id: StepId) -> Option<StepId> {
    for _ in 0..graph.steps().count() {
        let Some(around) = graph.loop_around(id) else { break };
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
    if original.traced(id).is_some() || (!kind.gives::<Geometry>() && original.loop_around(id).is_some()) {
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
    } else if kind.gives::<kiln_patches::patches::PatchSet>() {
        shown
            .then(nodes::Sphere::default())
            .then(nodes::Retile::default().vertices(120))
            .then(nodes::TilePatches::default().input("patches", from))
    } else if kind.gives::<kiln_clouds::FlatCloud>() {
        shown.then(nodes::FillCloud::default().input("cloud", from))
    } else {
        return None;
    };
    Some(graph.chain(shown.then(nodes::Output::default())))
}

/// The name of a step's output in a graph that has one for each of many steps.
pub(super) fn step_name(id: StepId) -> String {
    format!("({} {})", id.chain, id.index)
}

/// A graph with a small image for each texture, and a ball for each material.
fn thumbnails(original: &Graph) -> Option<Graph> {
    let mut graph: Graph = muted(original);
    let has_inputs = |id: StepId, step: &crate::Step| {
        id.index > 0 || !step.inputs.is_empty() || step.node.kind().inputs.iter().all(|port| !port.required)
    };
    for (id, step) in original.steps().filter(|&(id, step)| has_inputs(id, step)) {
        let chain = Chain::new(step_name(id));
        if !step.node.kind().gives::<Geometry>() && original.loop_around(id).is_some() {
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

/// A graph that gives the mesh of a step as it is.
fn bare(original: &Graph, id: StepId) -> Option<Graph> {
    let mut graph: Graph = muted(original);
    let id: StepId = cut_short(&mut graph, id)?;
    let from: String = graph.reference(id).ok()?;
    Some(graph.chain(Chain::new("(table)").then(nodes::Output::default().input("mesh", from))))
}

/// What the previews were made for: the document and its revision, the step, the attribute and the table's step.
type Made = (AssetId<Graph>, u64, Option<StepId>, Option<String>, Option<StepId>);

pub(super) fn update(
    world: &mut World,
    mut state: Local<(Option<Made>, [Option<Entity>; 3])>,
    opened: &mut QueryState<Entity, With<Opened>>,
) {
    let (made, [preview, small, table]) = &mut *state;
    let session: &Session = world.resource();
    let is_open: bool = world.resource::<KilnEditor>().open;
    let current = session.current().filter(|open| is_open && world.get::<Procedural>(open.entity).is_some());
    let target: Option<Entity> = current.map(|open| open.entity);
    let selected: Option<StepId> = current.and_then(|open| open.document.selected()).filter(|_| !session.shows_result);
    // An attribute that was asked for shows on the result too, as the last step before the output has it.
    let selected: Option<StepId> =
        selected.or_else(|| session.attribute.as_ref().and(current).and_then(|_| session.last_step()));
    let attribute: Option<String> =
        session.attribute.clone().or_else(|| current?.document.graph().step(selected?)?.stored_attribute());
    let tabled: Option<StepId> = session.working_step().filter(|_| session.shows_table);
    let wanted: Option<Made> =
        current.map(|open| (open.asset.id(), open.document.revision, selected, attribute.clone(), tabled));
    let all: Vec<Entity> = session.open.iter().map(|open| open.entity).collect();
    let is_lost: bool = [*preview, *small, *table].into_iter().flatten().any(|own| world.get_entity(own).is_err());
    if std::mem::replace(made, wanted.clone()) != wanted || is_lost {
        let graph: Option<Graph> = current.map(|open| open.graph(&session.root));
        let step: Option<Graph> = graph.as_ref().and_then(|own| at_step(own, selected?, attribute.as_deref()));
        replace(world, preview, step, Visibility::Inherited);
        replace(world, small, graph.as_ref().and_then(thumbnails), Visibility::Hidden);
        replace(world, table, graph.as_ref().and_then(|own| bare(own, tabled?)), Visibility::Hidden);
    }

    for (stand_in, target) in [*preview, *small, *table].into_iter().flatten().zip(target.into_iter().cycle()) {
        imitate(world, stand_in, target, Some(stand_in) != *small);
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
        (session.shown, session.thumbnails, session.table) = (preview.or(target), *small, *table);
        session.previewed = preview.and(selected);
        session.reports.values_mut().for_each(|(_, error)| *error = None);
        [target, *preview, *small]
            .into_iter()
            .flatten()
            .for_each(|instance| _ = gather_reports(world, instance, &mut session));
    });
}

pub(super) fn hide(world: &mut World, entity: Entity, hidden: bool) -> Option<()> {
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
