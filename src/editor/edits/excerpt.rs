//! Copying some steps out of a graph, and pasting them into one.

use std::collections::BTreeSet;
use std::path::Path;

use kiln_formats::graph_file;
use kiln_graph::{Product, Registry};

use super::changes::Editing;
use super::links::Linking;
use super::steps::{KindExt, StepExt};
use super::{Link, StepId};
use crate::editor::relocate::Relocation;
use crate::{Chain, Graph, Limits, Param, Step};

#[easy_ext::ext(Excerpting)]
pub(in crate::editor) impl Graph {
    /// Some steps, and all that they need by the links that `follows` allows.
    fn upstream(&self, steps: &[StepId], follows: impl Fn(&Link) -> bool) -> BTreeSet<StepId> {
        let links: Vec<Link> = self.links().into_iter().filter(follows).collect();
        let (mut found, mut open) = (BTreeSet::from_iter(steps.iter().copied()), steps.to_vec());
        while let Some(id) = open.pop() {
            open.extend(
                links.iter().filter(|link| link.to == id).map(|link| link.from).filter(|&own| found.insert(own)),
            );
        }
        found
    }

    /// The steps that some output depends on.
    fn in_outputs(&self) -> BTreeSet<StepId> {
        let outputs = self.steps().filter(|(_, step)| step.node.kind().gives::<Product>() && !step.bypass);
        self.upstream(&outputs.map(|(id, _)| id).collect::<Vec<StepId>>(), |_| true)
    }

    /// Some steps with the materials, values and loop bodies that they need, but not the meshes that they work on.
    fn with_belongings(&self, steps: &[StepId]) -> BTreeSet<StepId> {
        let is_operand = |link: &Link| self.gives_mesh(link.from) && link.port.is_some_and(|port| !port.is_body);
        self.upstream(steps, |link: &Link| !steps.contains(&link.to) || !is_operand(link))
    }

    /// A graph of only some steps, and the parameters that they use.
    ///
    /// A link from any other step leads from the name that `outside` gives for it, or is dropped.
    fn cut_out(&self, kept: &BTreeSet<StepId>, mut outside: impl FnMut(StepId) -> Option<String>) -> Graph {
        let mut part = Graph { chains: Vec::new(), ..self.clone() };
        let ids: Vec<StepId> = kept.iter().copied().filter(|&id| self.step(id).is_some()).collect();
        for run in ids.chunk_by(|a, b| (a.chain, a.index + 1) == (b.chain, b.index)) {
            let (whole, first): (&Chain, StepId) = (&self.chains[run[0].chain], run[0]);
            let mut steps: Vec<Step> = whole.steps[first.index..][..run.len()].to_vec();
            let before: Option<StepId> = first.index.checked_sub(1).map(|index: usize| StepId { index, ..first });
            let feed: Option<(String, String)> = steps[0]
                .node
                .kind()
                .inputs
                .first()
                .zip(before.and_then(&mut outside))
                .map(|(port, from)| (port.name.into(), from));
            for step in &mut steps {
                step.inputs.retain_mut(|(_, name)| match self.find(name).filter(|from| !kept.contains(from)) {
                    Some(from) => outside(from).map(|new: String| *name = new).is_some(),
                    None => true,
                });
            }
            steps[0].inputs.splice(..0, feed);
            let reaches_end: bool = first.index + run.len() == whole.steps.len();
            let name: String = if reaches_end { whole.name.clone() } else { self.name_beside(&part, &whole.name) };
            part.chains.push(Chain { name, steps });
        }
        let used: BTreeSet<String> = part.steps().flat_map(|(_, step)| step.variables()).collect();
        part.params.retain(|param: &Param| used.contains(&param.name));
        part
    }

    /// Some steps as a graph of their own, whose paths start at the asset `root` and so hold in any file.
    fn excerpt(&self, steps: &[StepId], root: &Path) -> Graph {
        Relocation::rooted(root).graph(&self.cut_out(&self.with_belongings(steps), |_| None))
    }

    /// Reads a whole file's text, some chains, or some steps, as if they stood in this graph's file.
    fn read_excerpt(&self, text: &str, registry: &Registry, limits: &Limits) -> Result<Graph, String> {
        let start = text.lines().map(str::trim).find(|line: &&str| !line.is_empty() && !line.starts_with("//"));
        let whole: String = match start.and_then(|line: &str| line.chars().next()).ok_or("there is nothing to paste")? {
            '(' => text.to_owned(),
            '"' => format!("(version: 1, chains: {{{text}\n}})"),
            _ => format!("(version: 1, chains: {{\"pasted\": [{text}\n]}})"),
        };
        graph_file::parse(self.file.as_deref().unwrap_or("untitled"), whole.as_bytes(), registry, limits)
            .map_err(|error| format!("the clipboard holds no steps: {}", error.cause))
    }

    /// Adds the steps of an excerpt, and returns them. Modifiers with no mesh of their own go in `after` a step.
    ///
    /// Parameters of the same name, and materials or values that are here already, are shared and not added again.
    fn paste(&mut self, mut clip: Graph, after: Option<StepId>, root: &Path) -> Vec<StepId> {
        let shared: BTreeSet<String> =
            Relocation::rooted(root).graph(self).shared_with(&Relocation::rooted(root).graph(&clip));
        clip.chains.retain(|chain: &Chain| !shared.contains(&chain.name) && !chain.steps.is_empty());
        let is_here = |new: &Param| {
            self.params.iter().any(|own| own.name == new.name && own.default.kind() == new.default.kind())
        };
        clip.params.retain(|new: &Param| !is_here(new));
        let first: usize = self.chains.len();
        self.absorb(clip);
        let spliced: Vec<StepId> = after.and_then(|after: StepId| self.splice(first, after)).unwrap_or_default();
        self.steps().map(|(id, _)| id).filter(|id: &StepId| id.chain >= first).chain(spliced).collect()
    }

    /// The names of the chains that `clip` only brings along, and that are the same here.
    fn shared_with(&self, clip: &Graph) -> BTreeSet<String> {
        let links: Vec<(usize, usize)> =
            clip.links().iter().map(|link| (link.from.chain, link.to.chain)).filter(|(from, to)| from != to).collect();
        let is_here =
            |new: &Chain| self.chains.iter().any(|own| own.name == new.name && is_same(&own.steps, &new.steps));
        let mut shared: BTreeSet<usize> =
            links.iter().map(|&(from, _)| from).filter(|&own| is_here(&clip.chains[own])).collect();
        let ends_in_mesh = |chain: usize| clip.chains[chain].steps.last().is_some_and(Step::gives_mesh);
        // A chain is new if it is made from a new one, and so is a mesh that goes into a new one.
        let unshared = |shared: &BTreeSet<usize>| {
            links.iter().find_map(|(from, to)| match (shared.contains(from), shared.contains(to)) {
                (false, true) => Some(*to),
                (true, false) if ends_in_mesh(*from) => Some(*from),
                _ => None,
            })
        };
        while let Some(chain) = unshared(&shared) {
            shared.remove(&chain);
        }
        shared.into_iter().map(|chain: usize| clip.chains[chain].name.clone()).collect()
    }

    /// Appends all of another graph, with new names for those that are taken.
    fn absorb(&mut self, mut other: Graph) {
        let clashes: BTreeSet<String> =
            other.names().filter(|name: &&str| self.is_taken(name)).map(str::to_owned).collect();
        for old in clashes {
            let new: String = self.name_beside(&other, &old);
            other.replace_name(&old, &new);
        }
        self.params.extend(other.params);
        self.chains.extend(other.chains);
    }

    /// Moves a chain of modifiers from `first` on, which nothing feeds or uses, in after a step.
    fn splice(&mut self, first: usize, after: StepId) -> Option<Vec<StepId>> {
        let is_output: bool = self.step(after)?.node.kind().gives::<Product>();
        let after = StepId { index: after.index.checked_sub(is_output.into())?, ..after };
        let given = self.step(after)?.node.kind();
        let fits = |chain: &Chain| {
            let (head, last) = (&chain.steps[0], &chain.steps[chain.steps.len() - 1]);
            let port = head.node.kind().inputs.first().filter(|port| port.required && port.carries == given.output);
            port.is_some_and(|port| head.inputs.iter().all(|(own, _)| own != port.name))
                && last.node.kind().output == given.output
                && !self.is_used(&chain.name)
        };
        let steps: Vec<Step> =
            self.chains.remove((first..self.chains.len()).rfind(|&own| fits(&self.chains[own]))?).steps;
        let places = (after.index + 1..).take(steps.len()).map(|index: usize| StepId { index, ..after });
        self.chains[after.chain].steps.splice(after.index + 1..after.index + 1, steps);
        Some(places.collect())
    }
}

fn is_same(own: &[Step], other: &[Step]) -> bool {
    let is_alike = |(a, b): (&Step, &Step)| {
        a.node == b.node && (&a.name, &a.inputs, &a.bindings, a.bypass) == (&b.name, &b.inputs, &b.bindings, b.bypass)
    };
    own.len() == other.len() && own.iter().zip(other).all(is_alike)
}
