//! Turning steps into a subgraph, and showing a subgraph with the meshes that its caller gives it.

use std::collections::BTreeSet;

use kiln_graph::{AnyNode, Plan, Product};

use super::changes::Editing;
use super::excerpt::Excerpting;
use super::links::Linking;
use super::steps::KindExt;
use super::{Link, StepId};
use crate::{Chain, Graph, IntoStep, Param, Source, Step, nodes};

#[easy_ext::ext(Nesting)]
pub(in crate::editor) impl Graph {
    /// Puts one `Subgraph` of `source` in the place of some steps. Returns that step, and the graph for its file.
    ///
    /// The meshes that they work on become its inputs. It gets the parameters that they use, and their materials.
    fn extract(&mut self, steps: &[StepId], source: Source) -> Result<(StepId, Graph), String> {
        let is_inner = |step: &Step| !step.node.kind().gives::<Product>() && step.node.get::<nodes::Input>().is_none();
        let steps: Vec<StepId> = steps.iter().copied().filter(|&id| self.step(id).is_some_and(is_inner)).collect();
        let (moved, links): (BTreeSet<StepId>, Vec<Link>) = (self.with_belongings(&steps), self.links());
        let result: StepId = self.result_of(&steps, &moved, &links)?;

        // The mesh that the result's own run of steps starts from comes first, so that the call can follow it.
        let feeds = links.iter().filter(|link| moved.contains(&link.to) && !moved.contains(&link.from));
        let mut feeds: Vec<&Link> = feeds.collect();
        feeds.sort_by_key(|link| (!(link.is_chained && link.to.chain == result.chain), link.to));
        let mut seen: BTreeSet<StepId> = BTreeSet::new();
        let inputs: Vec<StepId> = feeds.into_iter().map(|link| link.from).filter(|&own| seen.insert(own)).collect();

        let inner: Graph = self.clone().inner(&moved, result, &inputs)?;
        let call: Step =
            inner.params.iter().fold(nodes::Subgraph::default().source(source).into_step(), |call, own| {
                call.bind(format!("params.{}", own.name), own.name.as_str())
            });
        Ok((self.replace_by(call, &moved, result, &inputs)?, inner))
    }

    /// The one mesh among some steps that the rest of the graph uses, or that nothing does.
    fn result_of(&self, steps: &[StepId], moved: &BTreeSet<StepId>, links: &[Link]) -> Result<StepId, String> {
        let users = |id: StepId| links.iter().filter(move |link| link.from == id);
        let leaves = |&id: &StepId| users(id).next().is_none() || users(id).any(|link| !moved.contains(&link.to));
        match steps.iter().copied().filter(|&id| self.gives_mesh(id)).filter(leaves).collect::<Vec<StepId>>()[..] {
            [result] => Ok(result),
            [] => Err("a subgraph gives a mesh, and the selected steps give none".to_owned()),
            ref several => {
                let describe = |id: &StepId| {
                    let chain: &Chain = &self.chains[id.chain];
                    format!("`{}.{}`", chain.name, chain.steps[id.index].node.kind().name)
                };
                let names: String = several.iter().map(describe).collect::<Vec<String>>().join(", ");
                Err(format!("a subgraph gives one mesh, and the selected steps end in several: {names}"))
            }
        }
    }

    /// The subgraph. Each input falls back on a cube, so that its file also works alone.
    fn inner(mut self, moved: &BTreeSet<StepId>, result: StepId, inputs: &[StepId]) -> Result<Graph, String> {
        if moved.iter().any(|&id| self.step(id).is_some_and(|own: &Step| own.node.get::<nodes::Input>().is_some())) {
            return Err("the selected steps read an `Input` of this graph by way of other steps".to_owned());
        }
        let (name, mut heads) = (self.reference(result)?, Graph::new());
        for index in 0..inputs.len() as u32 {
            let chain = Chain::new(self.name_beside(&heads, "input"));
            heads.chains.push(chain.then(nodes::Cube::default()).then(nodes::Input::default().index(index)));
        }
        let stand_in = |from: StepId| Some(heads.chains[inputs.iter().position(|&own| own == from)?].name.clone());
        let mut inner: Graph = self.cut_out(moved, stand_in);
        inner.chains.splice(..0, heads.chains);
        let last: StepId = inner.find(&name).ok_or("the result is gone")?;
        let plan = Plan::new(None, inner.params.clone(), inner.wire().map_err(|error| error.cause.to_string())?);
        if inner.steps().position(|(id, _)| id == last).is_some_and(|node: usize| plan.reads_a_round(node)) {
            return Err("the selected steps depend on the round of a loop; select the loop too".to_owned());
        }
        inner.grow_from(last, AnyNode::new(nodes::Output::default()))?;
        Ok(inner)
    }

    /// Puts `call` in the place of `result`, and removes the moved steps that nothing else needs.
    fn replace_by(
        &mut self,
        mut call: Step,
        moved: &BTreeSet<StepId>,
        result: StepId,
        inputs: &[StepId],
    ) -> Result<StepId, String> {
        let others: Vec<StepId> = self.steps().map(|(id, _)| id).filter(|id| !moved.contains(id)).collect();
        let mut kept: BTreeSet<StepId> = self.upstream(&others, |link: &Link| link.to != result);
        // The call goes where its run of steps began, so the step before feeds it.
        let before =
            (0..result.index).rev().map(|index: usize| StepId { index, ..result }).find(|id| kept.contains(id));
        if before.is_some_and(|own: StepId| inputs.first() != Some(&own)) {
            return Err("other steps need one from the middle of the selected steps; select those too".to_owned());
        }
        for &from in &inputs[before.is_some().into()..] {
            call.inputs.push(("meshes".to_owned(), self.reference(from)?));
        }
        call.name = self.step_mut(result)?.name.take();
        *self.step_mut(result)? = call;
        kept.insert(result);
        let place = StepId {
            chain: kept
                .range(..result)
                .map(|id| id.chain)
                .filter(|&own| own < result.chain)
                .collect::<BTreeSet<usize>>()
                .len(),
            index: kept.range(StepId { index: 0, ..result }..result).count(),
        };
        for (chain, own) in self.chains.iter_mut().enumerate() {
            let mut stays = (0..).map(|index: usize| kept.contains(&StepId { chain, index }));
            own.steps.retain(|_| stays.next() == Some(true));
        }
        self.chains.retain(|chain: &Chain| !chain.steps.is_empty());
        Ok(place)
    }

    /// This graph with its `Input` steps fed as a `Subgraph` step of `outer` feeds them. Its steps keep their places.
    fn fed_by(&self, mut outer: Graph, call: StepId) -> Option<Graph> {
        let links: Vec<Link> = outer.links();
        let given: Vec<StepId> =
            links.iter().filter(|own| own.to == call && own.port.is_some()).map(|own| own.from).collect();
        // These links follow any change of name.
        let mut list: Step = nodes::Join::default().into_step();
        for &from in given.iter().filter(|&&from| outer.loop_around(from).is_none()).collect::<Vec<&StepId>>() {
            list = list.input("meshes", outer.reference(from).ok()?);
        }
        if list.inputs.is_empty() || list.inputs.len() < given.len() {
            return None;
        }
        let part: Graph =
            outer.cut_out(&outer.upstream(&given, |_| true), |_| None).chain(Chain::new("(given)").then(list));
        let mut fed: Graph = self.clone();
        fed.absorb(part);
        let names: Vec<(String, String)> = fed.chains.pop()?.steps.pop()?.inputs;
        for (id, step) in self.steps() {
            if let Some(link) = step.node.get::<nodes::Input>().and_then(|own| names.get(own.index as usize)) {
                // After a fallback, it is the second mesh.
                let choice: Step = nodes::Switch::default().index(u32::from(id.index > 0)).into_step();
                *fed.step_mut(id).ok()? = Step { name: step.name.clone(), inputs: vec![link.clone()], ..choice };
            }
        }
        Some(fed)
    }

    /// The values that a `Subgraph` step gives to the parameters of `inner`, as far as they are no sums.
    fn arguments_of(&self, call: StepId, inner: &[Param]) -> Vec<(String, crate::ParamValue)> {
        let value = |param: &Param| {
            let step: &Step = self.step(call)?;
            let bound = step.bindings.iter().find(|(field, _)| field.strip_prefix("params.") == Some(&param.name));
            let given = bound.map(|(_, text)| text.as_str().into());
            let given = given.or_else(|| step.node.get::<nodes::Subgraph>()?.params.get(&param.name).cloned())?;
            let named = self.params.iter().find(|own| given == own.name.as_str().into()).map(|own| &own.default);
            // A path would start at the wrong folder.
            let is_plain = |own: &crate::ParamValue| !param.options.is_empty() || own.kind() != "a text or a file";
            Some((param.name.clone(), param.accept(named.unwrap_or(&given)).ok().filter(is_plain)?))
        };
        inner.iter().filter_map(value).collect()
    }
}
