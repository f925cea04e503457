//! Hidden evaluations that answer the user's questions: where a face comes from, and what other seeds give.

use bevy::prelude::*;
use kiln_graph::Registry;

use super::edits::{Editing, Excerpting, KindExt, Linking, StepId};
use super::open::Open;
use super::picking::Ray;
use super::preview::{muted, step_name};
use super::provenance::{Provenance, Question};
use super::session::{Inquiry, Session, Sheet};
use super::{provenance, stand_in};
use crate::{Chain, Graph, IntoStep, KilnSettings, ParamValue, Procedural, ProceduralOutput, ProceduralStatus, nodes};

/// The seeds on a sheet.
pub(super) const SEEDS: u32 = 12;

#[easy_ext::ext(Seeded)]
pub(in crate::editor) impl Graph {
    /// The parameter `seed`, if it is a whole number. A seed that is picked goes there, and so is saved.
    fn seed_param(&self) -> Option<usize> {
        self.params.iter().position(|own| own.name == "seed" && matches!(own.default, ParamValue::Int(_)))
    }
}

impl Session {
    /// Starts to find out about the face that a line of sight meets.
    pub fn inquire(&mut self, world: &mut World, ray: Ray, question: Question) -> Option<()> {
        let (open, limits) = (self.current()?, world.resource::<KilnSettings>().limits);
        let (name, point) = provenance::first_hit(world.get(self.shown?)?, ray, &limits)?;
        let own: Graph = open.graph(&self.root);
        let outputs =
            own.steps().zip(own.wire().ok()?).filter(|((_, step), _)| step.node.kind().gives::<kiln_graph::Product>());
        let output = outputs.filter(|(_, node)| node.output_name() == name).map(|((id, _), _)| id).next();
        let start: StepId = match output {
            Some(output) => own.links().into_iter().find(|link| link.to == output)?.from,
            None => self.previewed?,
        };
        let start: StepId = std::iter::successors(Some(start), |&id| own.loop_around(id)).take(64).last()?;
        let mut graph: Graph = muted(&own);
        // What is made for a material or a number is not on the way.
        let steps = own.upstream(&[start], |link| link.port.is_some() && own.gives_mesh(link.from));
        for id in steps.into_iter().filter(|&id| own.gives_mesh(id) && own.loop_around(id).is_none()) {
            let from: String = graph.reference(id).ok()?;
            graph = graph.chain(Chain::new(step_name(id)).then(nodes::Output::default().input("mesh", from)));
        }
        let (asked_of, asset) =
            ((open.asset.id(), open.document.revision), world.resource_mut::<Assets<Graph>>().add(graph));
        let probe: Entity = stand_in::snapshot(world, asset, open.entity, |_| {})?;
        let before: Inquiry = self.inquiry.replace(Inquiry { question, start: (start, point), probe, asked_of })?;
        world.try_despawn(before.probe).ok()
    }

    /// Shows the seeds from `first` on, or with `None` closes the sheet.
    pub fn show_seeds(&mut self, world: &mut World, first: Option<u32>) {
        self.sheet.take().into_iter().flat_map(|own: Sheet| own.entities).for_each(|own| _ = world.try_despawn(own));
        let Some((open, first)) = self.current().zip(first.map(|own: u32| own.min(u32::MAX - SEEDS))) else { return };
        let is_param: bool = open.document.graph().seed_param().is_some();
        let spawn = |seed: u32| {
            let vary = |own: &mut Procedural| if is_param { own.set("seed", seed) } else { own.set_seed(seed) };
            stand_in::snapshot(world, open.asset.clone(), open.entity, vary)
        };
        self.sheet = Some(Sheet { first, entities: (first..first + SEEDS).filter_map(spawn).collect() });
    }

    /// Makes one of the sheet's seeds that of the graph, or else of its entity.
    pub fn pick_seed(&mut self, world: &mut World, seed: u32, registry: &Registry) -> Option<()> {
        let Open { document, entity, .. } = self.current()?;
        let (mut procedural, selected) = (world.get_mut::<Procedural>(*entity)?, document.selected());
        let Some(index) = document.graph().seed_param() else {
            procedural.set_seed(seed);
            self.message = Ok(format!("In a game, `Procedural::with_seed({seed})` gives this one."));
            return Some(());
        };
        procedural.reset("seed");
        self.edit("Change seed", registry, |graph: &mut Graph| {
            graph.params[index].default = seed.into();
            Ok(selected)
        });
        Some(())
    }
}

/// Selects the step that was asked for, once the probe has its results.
pub(super) fn answer(world: &mut World) {
    world.resource_scope(|world: &mut World, mut session: Mut<Session>| {
        let is_done = |own: &mut Inquiry| world.get(own.probe) != Some(&ProceduralStatus::Pending);
        let Inquiry { question, start, probe, asked_of } = session.inquiry.take_if(is_done)?;
        let open = session.current().filter(|open| (open.asset.id(), open.document.revision) == asked_of);
        let found = open.zip(world.get::<ProceduralOutput>(probe)).map(|(open, output)| {
            if let Some(ProceduralStatus::Failed(error)) = world.get(probe) {
                return Err(format!("The face cannot be followed back: {error}"));
            }
            let result = |id: StepId| output.geometries().find(|(name, _)| *name == step_name(id)).map(|(_, own)| own);
            let id: StepId = open.graph(&session.root).provenance(
                start,
                question,
                result,
                &world.resource::<KilnSettings>().limits,
            )?;
            let step = open.document.graph().step(id).ok_or("That face comes from the graph that uses this one.")?;
            let verb: &str = if question == Question::Shape { "made that face" } else { "gave that face its material" };
            Ok((id, format!("{} in `{}` {verb}.", step.node.kind().name, open.document.graph().chains[id.chain].name)))
        });
        world.try_despawn(probe).ok();
        session.message = found?.map(|(id, news)| {
            // The model stays as it was when it was clicked.
            session.shows_result |= session.previewed.is_none();
            session.document().into_iter().for_each(|own| own.select(Some(id)));
            news
        });
        Some(())
    });
}
