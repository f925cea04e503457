//! Noticing edits to instances, and linking each to its graph.

use std::collections::VecDeque;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use kiln_formats::graph_file;

use super::SharedRegistry;
use super::graphs::LiveGraphs;
use crate::runtime::components::{
    Allowance, InlineGraph, Instance, InstanceOf, LiveGraph, Playback, Playing, Procedural, mark_stale,
};
use crate::{Graph, GraphError};

/// So many are linked in any frame, so that the schedule has some to choose the nearest from.
const LEAST_LINKED: usize = 32;

/// The instances that are new or name another graph, and that no frame has had time for yet.
#[derive(Resource, Default)]
pub(super) struct Unlinked(VecDeque<Entity>);

/// Marks the instances whose graph, parameters or clock were set. A disabled one is then due when it is enabled.
pub(super) fn notice_edits(
    mut commands: Commands,
    mut changed: Query<
        (Entity, &Procedural, &mut Playback, &mut Instance),
        (Or<(Changed<Procedural>, Changed<Playback>)>, Allow<Disabled>),
    >,
    mut orphaned: RemovedComponents<InstanceOf>,
    mut unlinked: ResMut<Unlinked>,
) {
    let mut edited: Vec<Entity> = Vec::new();
    for (entity, procedural, mut playback, mut instance) in &mut changed {
        let Some(seen) = &instance.seen else {
            (instance.seen, instance.first_playback) = (Some(procedural.clone()), *playback);
            instance.wrote(&playback);
            unlinked.0.push_back(entity);
            continue;
        };
        let is_replaced: bool = !seen.has_graph_of(procedural);
        if is_replaced || !seen.has_settings_of(procedural) || instance.seen_playback != *playback {
            instance.seen = Some(procedural.clone());
            edited.push(entity);
        }
        if is_replaced {
            // Another graph starts at its own beginning, unless the game has set the clock along with it.
            if playback.last_changed() == instance.playback_tick {
                playback.set_if_neq(instance.first_playback.rewound());
            }
            (instance.is_linked, instance.is_at_end) = (false, false);
            commands.entity(entity).try_remove::<Playing>();
            unlinked.0.push_back(entity);
        }
        instance.wrote(&playback);
    }
    // A game that despawns everything takes the graphs' entities too.
    unlinked.0.extend(orphaned.read());
    if !edited.is_empty() {
        commands.queue(move |world: &mut World| edited.chunks(1).for_each(|one: &[Entity]| mark_stale(world, one)));
    }
}

/// Links instances to the entities of their graphs, for as long as the frame allows.
pub(super) fn link(world: &mut World) {
    let allowance = Allowance::up_to(0.25, world);
    let mut linked: usize = 0;
    while let Some(entity) = world.resource_mut::<Unlinked>().0.pop_front() {
        linked += usize::from(link_one(world, entity).is_some());
        if linked >= LEAST_LINKED && allowance.is_over() {
            break;
        }
    }
    allowance.charge(world);
}

fn link_one(world: &mut World, id: Entity) -> Option<()> {
    if world.get::<Instance>(id)?.is_linked && world.get::<InstanceOf>(id).is_some() {
        return None;
    }
    let procedural: &Procedural = world.get(id)?;
    let (known, inline) = (procedural.graph().cloned(), procedural.inline.clone());
    let built: Option<Result<Graph, GraphError>> =
        inline.as_ref().filter(|_| known.is_none()).map(|own| build(world, own));
    let mut assets: Mut<Assets<Graph>> = world.resource_mut();
    let (handle, error): (Handle<Graph>, Option<GraphError>) = match built {
        Some(Ok(graph)) => (assets.add(graph), None),
        Some(Err(error)) => (assets.reserve_handle(), Some(error)),
        None => (known.clone().unwrap_or_default(), None),
    };
    let graph: Entity = LiveGraphs::entity_for(world, &handle, error);
    let copy: Option<InlineGraph> = if known.is_some() { world.get::<LiveGraph>(graph)?.copy.clone() } else { inline };

    let mut entity: EntityWorldMut = world.entity_mut(id);
    let mut procedural: Mut<Procedural> = entity.get_mut()?;
    let procedural: &mut Procedural = procedural.bypass_change_detection();
    (procedural.graph, procedural.inline) = (handle, copy);
    let seen: Procedural = procedural.clone();
    let mut instance: Mut<Instance> = entity.get_mut()?;
    (instance.seen, instance.is_linked) = (Some(seen), true);
    entity.insert(InstanceOf(graph));
    mark_stale(world, &[id]);
    Some(())
}

fn build(world: &World, inline: &InlineGraph) -> Result<Graph, GraphError> {
    match inline {
        InlineGraph::Built(graph) => Ok(Graph::clone(graph)),
        InlineGraph::Text(text) => {
            let (registry, limits) = &*world.resource::<SharedRegistry>().read();
            // The name has no folder, so paths start at the asset root, as they do in code.
            graph_file::read("(saved graph)", text.as_bytes(), registry, limits)
        }
    }
}
