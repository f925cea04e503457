//! The links between steps: listing them, cutting one, and growing a node at the loose end of one.

use std::collections::BTreeSet;

use kiln_graph::{AnyNode, NodeKind, Plan, Wired};

use super::changes::Editing;
use super::steps::{KindExt, StepExt, variables};
use super::{Edited, StepId};
use crate::{Graph, Port, Step};

/// One step's use of another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::editor) struct Link {
    pub from: StepId,
    pub to: StepId,
    /// `None` if an expression names it.
    pub port: Option<&'static Port>,
    /// Whether it is there only because the steps follow each other.
    pub is_chained: bool,
}

#[easy_ext::ext(Linking)]
pub(in crate::editor) impl Graph {
    /// Every link, in the order of the steps that they lead to.
    fn links(&self) -> Vec<Link> {
        let ids: Vec<StepId> = self.steps().map(|(id, _)| id).collect();
        let wired: Vec<Wired> = self.wire().unwrap_or_default();
        let mut links: Vec<Link> = Vec::new();
        for ((to, step), node) in self.steps().zip(&wired) {
            for (position, (name, from)) in node.inputs.iter().enumerate() {
                let port: Option<&Port> = step.node.kind().inputs.iter().find(|own| own.name == name);
                let is_chained: bool = to.index > 0 && position == 0;
                links.extend(port.map(|_| Link { from: ids[*from], to, port, is_chained }));
            }
            // A parameter hides a step of its name, and a text that only happens to name a mesh is a text.
            let is_bound = |name: &String| step.bindings.iter().any(|(_, text)| variables(text).contains(name));
            let names = step.variables().into_iter().filter(|name| self.params.iter().all(|own| own.name != *name));
            let drivers = names
                .filter_map(|name: String| self.find(&name).filter(|&from| is_bound(&name) || !self.gives_mesh(from)));
            links.extend(drivers.map(|from: StepId| Link { from, to, port: None, is_chained: false }));
        }
        links
    }

    /// The innermost loop that a step has a value only within, if there is one.
    fn loop_around(&self, id: StepId) -> Option<StepId> {
        self.steps().find(|(_, step)| step.node.kind().inputs.contains(&Port::BODY))?;
        let (ids, plan) =
            (Vec::from_iter(self.steps().map(|(id, _)| id)), Plan::new(None, self.params.clone(), self.wire().ok()?));
        let step: usize = ids.iter().position(|&own| own == id).filter(|&step| plan.reads_a_round(step))?;
        let loops = plan.nodes.iter().enumerate().filter(|(_, node)| node.kind.inputs.contains(&Port::BODY));
        let bodies = loops.filter_map(|(index, node)| Some((index, plan.needs([node.body?], false, |_| false))));
        // A step that two bodies use belongs to the outer loop, which is the one that has the other within it.
        let around: Vec<(usize, Vec<usize>)> = bodies.filter(|(_, body)| body.contains(&step)).collect();
        around.iter().find(|(own, _)| around.iter().all(|(_, body)| !body.contains(own))).map(|&(own, _)| ids[own])
    }

    /// The steps that could feed a port: those with a name, which give its type and do not need the step themselves.
    fn candidates(&self, to: StepId, port: &Port) -> Vec<(StepId, &str)> {
        let (links, mut after) = (self.links(), BTreeSet::from([to]));
        let mut open: Vec<StepId> = vec![to];
        while let Some(id) = open.pop() {
            open.extend(
                links.iter().filter(|link| link.from == id).map(|link| link.to).filter(|&own| after.insert(own)),
            );
        }
        let fitting = self.steps().filter(|(id, step)| step.node.kind().output == port.carries && !after.contains(id));
        fitting.filter_map(|(id, _)| Some((id, self.names_of(id).last()?))).collect()
    }

    /// The ports of a step that a wire may be meant for. One that the step above feeds counts only if there is no other.
    fn ports_for(&self, from: StepId, to: StepId) -> Vec<&'static Port> {
        let Some((given, kind)) =
            self.step(from).zip(self.step(to)).map(|(a, b)| (a.node.kind().output, b.node.kind()))
        else {
            return Vec::new();
        };
        let mut ports: Vec<&Port> = kind.inputs.iter().filter(|port| port.carries == given).collect();
        if ports.len() > 1 && to.index > 0 && !ports[0].many && kind.inputs[0] == *ports[0] {
            ports.remove(0);
        }
        ports
    }

    /// Removes one link, and leaves the port's others. An expression that makes the link goes with it.
    fn cut(&mut self, link: Link) -> Edited {
        if link.is_chained {
            return Ok(Some(self.split(link.to)));
        }
        if link.port.is_some() {
            let place: usize = self.place_of(link)?;
            self.step_mut(link.to)?.inputs.remove(place);
        } else {
            let names: Vec<String> = self.names_of(link.from).map(str::to_owned).collect();
            let step: &mut Step = self.step_mut(link.to)?;
            names.iter().for_each(|name: &String| step.forget(name));
        }
        Ok(Some(link.to))
    }

    /// Makes a link come from another step. It keeps its place among those of its port.
    fn relink(&mut self, link: Link, from: StepId) -> Edited {
        let (place, name) = (self.place_of(link)?, self.reference(from)?);
        self.step_mut(link.to)?.inputs[place].1 = name;
        Ok(Some(link.to))
    }

    fn place_of(&self, link: Link) -> Result<usize, String> {
        let is_it = |(port, from): &(String, String)| {
            link.port.is_some_and(|own| own.name == port) && self.names_of(link.from).any(|own: &str| own == from)
        };
        self.step(link.to)
            .and_then(|step: &Step| step.inputs.iter().position(is_it))
            .ok_or("the link is gone".to_owned())
    }

    /// Adds a node that a step feeds: at the end of its chain if nothing else wants it there, and otherwise as a branch.
    fn grow_from(&mut self, from: StepId, node: AnyNode) -> Edited {
        let (given, kind): (NodeKind, NodeKind) = (self.step_mut(from)?.node.kind(), node.kind());
        let port: &Port = kind.port_for(&given).ok_or_else(|| format!("it takes no {}", given.output.name))?;
        if kind.follows(&given) && self.links().iter().all(|link: &Link| link.from != from) {
            return self.insert(Some(from), node);
        }
        let mut step: Step = self.supplied(node, Some(port));
        step.inputs.insert(0, (port.name.to_owned(), self.reference(from)?));
        Ok(Some(self.add_chain(kind.name, vec![step])))
    }

    /// Adds a node in a new chain that feeds a port.
    fn grow_into(&mut self, to: StepId, port: &Port, node: AnyNode) -> Edited {
        let step: Step = self.supplied(node, None);
        let stem: &str = if port.many || port.name == "mesh" { step.node.kind().name } else { port.name };
        let from: StepId = self.add_chain(stem, vec![step]);
        self.connect(from, to, port).map(|_| Some(from))
    }
}
