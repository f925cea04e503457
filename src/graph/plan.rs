//! A graph that has been checked, ready to evaluate.

use std::collections::HashMap;
use std::sync::Arc;

use super::bind::{Binding, Variable};
use super::value::ValueType;
use super::{AnyNode, Graph, GraphError, NodeKind, Param, Port, Product, expression};
use crate::base::{NodeError, Place, words};

/// A node whose links are indices into a list of nodes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Wired {
    pub name: String,
    /// The chain whose last step this is, and whose name it therefore also has.
    pub ends_chain: Option<String>,
    pub node: AnyNode,
    pub inputs: Vec<(String, usize)>,
    pub bindings: Vec<(String, String)>,
    pub bypass: bool,
    pub place: Option<Place>,
}

impl Wired {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.name.as_str()).chain(self.ends_chain.as_deref())
    }

    /// The name of an output: the one it was given, or else its chain's.
    pub fn output_name(&self) -> &str {
        self.name.split_once('.').map_or(&self.name, |(chain, _)| chain)
    }

    pub(super) fn error(&self, file: Option<&str>, cause: NodeError) -> GraphError {
        GraphError { file: file.map(str::to_owned), place: self.place, node: Some(self.name.clone()), cause }
    }
}

/// A node of a [`Plan`].
pub(crate) struct Planned {
    pub wired: Wired,
    pub kind: NodeKind,
    pub(super) inputs: Vec<(&'static str, usize)>,
    pub(super) bindings: Vec<Binding>,
    /// What keeps the node from running at all.
    pub fault: Option<NodeError>,
}

/// Nodes with checked links and parsed bindings.
///
/// A fault stays on its node, so that a graph is usable while an unconnected part of it is broken.
pub(crate) struct Plan {
    pub file: Option<Arc<str>>,
    pub params: Vec<Param>,
    pub nodes: Vec<Planned>,
    /// The nodes that return a [`Product`].
    pub(super) outputs: Vec<usize>,
}

impl Plan {
    pub fn new(file: Option<Arc<str>>, params: Vec<Param>, wired: Vec<Wired>) -> Self {
        let mut variables: HashMap<&str, Variable> = HashMap::from([("detail", Variable::Detail)]);
        for (index, node) in wired.iter().enumerate() {
            variables.extend(node.names().map(|name| (name, Variable::Node(index))));
        }
        variables.extend(params.iter().enumerate().map(|(index, param)| (&*param.name, Variable::Param(index))));
        let resolve = |name: &str| {
            let known =
                params.iter().map(|param| &*param.name).chain(wired.iter().flat_map(Wired::names)).chain(["detail"]);
            let usable = known.filter(|name| expression::is_name(name));
            variables.get(name).copied().ok_or_else(|| words::unknown("parameter or node", name, usable))
        };
        let connect = |node: &Wired| {
            let bindings = node.bindings.iter().map(|(field, text)| Binding::new(&node.node, field, text, resolve));
            Ok((link(node, &wired)?, bindings.collect::<Result<Vec<Binding>, NodeError>>()?))
        };
        let connections: Vec<Result<_, NodeError>> = wired.iter().map(connect).collect();

        let mut nodes: Vec<Planned> = Vec::with_capacity(wired.len());
        for (wired, connection) in wired.into_iter().zip(connections) {
            let fault: Option<NodeError> = connection.as_ref().err().cloned();
            let (inputs, bindings) = connection.unwrap_or_default();
            nodes.push(Planned { kind: wired.node.kind(), wired, inputs, bindings, fault });
        }
        let is_output = |node: &Planned| node.kind.output == ValueType::of::<Product>() && !node.wired.bypass;
        let outputs: Vec<usize> = (0..nodes.len()).filter(|&index| is_output(&nodes[index])).collect();
        mark_cycles(&mut nodes, &outputs);
        Self { file, params, nodes, outputs }
    }

    /// The plan of a graph that has no fault anywhere.
    pub fn checked(graph: &Graph) -> Result<Self, GraphError> {
        let plan = Self::new(graph.file.clone(), graph.params.clone(), graph.wire()?);
        let fault = plan.nodes.iter().enumerate().find_map(|(index, node)| Some((index, node.fault.clone()?)));
        match fault {
            Some((index, fault)) => Err(plan.error(Some(index), fault)),
            None => Ok(plan),
        }
    }

    /// `cause` with this graph's file and, if one is to blame, the name and place of a node.
    pub fn error(&self, node: Option<usize>, cause: NodeError) -> GraphError {
        match node {
            Some(index) => self.nodes[index].wired.error(self.file.as_deref(), cause),
            None => GraphError { file: self.file.as_deref().map(str::to_owned), ..cause.into() },
        }
    }
}

impl Planned {
    /// The nodes that drive this one's fields.
    pub(super) fn drivers(&self) -> impl Iterator<Item = usize> + '_ {
        self.bindings.iter().flat_map(|binding| &binding.variables).filter_map(|variable| match *variable {
            Variable::Node(index) => Some(index),
            Variable::Param(_) | Variable::Detail => None,
        })
    }

    pub(super) fn dependencies(&self) -> impl Iterator<Item = usize> + '_ {
        self.inputs.iter().map(|&(_, from)| from).chain(self.drivers())
    }
}

/// Checks a node's links against its ports. A bypassed node keeps only the link that it hands on.
fn link(node: &Wired, all: &[Wired]) -> Result<Vec<(&'static str, usize)>, NodeError> {
    let kind: NodeKind = node.node.kind();
    let mut links: Vec<(&'static str, usize)> = Vec::new();
    for (name, from) in &node.inputs {
        let unknown = || NodeError::input(words::unknown("input", name, kind.inputs.iter().map(|port| port.name)));
        let port: &Port = kind.inputs.iter().find(|port| port.name == name).ok_or_else(unknown)?;
        let (source, given) = (&all[*from].name, all[*from].node.kind().output);
        if given != port.carries {
            let (wanted, given) = (port.carries.name, given.name);
            return Err(NodeError::input(format!("input `{name}` takes a {wanted}, but `{source}` gives a {given}")));
        }
        if !port.many && links.iter().any(|&(linked, _)| linked == port.name) {
            return Err(NodeError::input(format!("input `{name}` takes only one link")));
        }
        links.push((port.name, *from));
    }
    if node.bypass && kind.output != ValueType::of::<Product>() {
        let through: Option<&Port> = kind.inputs.first().filter(|port| port.carries == kind.output);
        let kept = links.into_iter().find(|&(name, _)| through.is_some_and(|port| port.name == name));
        return kept
            .map(|link| vec![link])
            .ok_or_else(|| NodeError::input("it is bypassed, but has no input to hand on"));
    }
    match kind.inputs.iter().find(|port| port.required && links.iter().all(|&(name, _)| name != port.name)) {
        Some(port) => Err(NodeError::input(format!("input `{}` needs a {}", port.name, port.carries.name))),
        None => Ok(links),
    }
}

/// Gives a fault to one node of each cycle. The search starts at the `roots`, so the message does too.
fn mark_cycles(nodes: &mut [Planned], roots: &[usize]) {
    let dependencies: Vec<Vec<usize>> = nodes.iter().map(|node| node.dependencies().collect()).collect();
    let (mut entered, mut finished) = (vec![false; nodes.len()], vec![false; nodes.len()]);
    for root in roots.iter().copied().chain(0..nodes.len()) {
        // Depth-first without recursion: each entry is a node and how many dependencies it has tried.
        let mut path: Vec<(usize, usize)> = Vec::new();
        path.extend((!std::mem::replace(&mut entered[root], true)).then_some((root, 0)));
        while let Some((node, tried)) = path.last_mut() {
            let node: usize = *node;
            let Some(&next) = dependencies[node].get(std::mem::replace(tried, *tried + 1)) else {
                finished[node] = true;
                path.pop();
                continue;
            };
            if !std::mem::replace(&mut entered[next], true) {
                path.push((next, 0));
            } else if !finished[next] && nodes[node].fault.is_none() {
                let upstream = path.iter().rev().map(|&(index, _)| index).take_while(|&index| index != next);
                let cycle = std::iter::once(next).chain(upstream).chain([next]);
                nodes[node].fault =
                    Some(NodeError::Cycle(cycle.map(|index| nodes[index].wired.name.clone()).collect()));
            }
        }
    }
}
