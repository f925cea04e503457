//! A graph that has been checked, ready to evaluate.

use std::collections::HashMap;
use std::sync::Arc;

use kiln_core::base::{NodeError, words};
use kiln_core::expression::is_name;
use kiln_core::geometry::Geometry;
use kiln_core::texture::{Surface, Texture};

use super::bind::{Binding, Variable};
use super::value::ValueType;
use super::{AnyNode, Graph, GraphError, NodeKind, Param, Places, Port, Product, bind};

/// A node whose links are indices into a list of nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Wired {
    pub name: String,
    /// The chain whose last step this is, and whose name it therefore also has.
    pub ends_chain: Option<String>,
    pub node: AnyNode,
    pub inputs: Vec<(String, usize)>,
    pub bindings: Vec<(String, String)>,
    pub bypass: bool,
    pub places: Places,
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
        GraphError {
            file: file.map(str::to_owned),
            place: self.places.of(&cause),
            node: Some(self.name.clone()),
            cause,
        }
    }
}

/// A node of a [`Plan`].
pub struct Planned {
    pub wired: Wired,
    pub kind: NodeKind,
    pub(super) inputs: Vec<(&'static str, usize)>,
    /// The last node of its body, if it is a loop or an `AtDetail`.
    pub body: Option<usize>,
    pub(super) bindings: Vec<Binding>,
    /// Whether it is a texture that a material is made of. The rounds of a loop share those, so they keep their seeds.
    pub(super) is_for_material: bool,
    /// What keeps the node from running at all.
    pub fault: Option<NodeError>,
}

/// Nodes with checked links and parsed bindings.
///
/// A fault stays on its node, so that a graph is usable while an unconnected part of it is broken.
pub struct Plan {
    pub file: Option<Arc<str>>,
    pub params: Vec<Param>,
    pub nodes: Vec<Planned>,
    /// The nodes that return a [`Product`].
    pub(super) outputs: Vec<usize>,
}

impl Plan {
    pub fn new(file: Option<Arc<str>>, params: Vec<Param>, wired: Vec<Wired>) -> Self {
        let names = Names::new(&params, &wired);
        let connect = |node: &Wired| {
            let links: Vec<(&'static Port, usize)> = link(node, &wired)?;
            let offers: Vec<Binding> = bind::offers(&node.node, &|name: &str| names.resolve_value(name));
            Ok((
                links,
                offers
                    .into_iter()
                    .chain(bind::bindings(&node.node, &node.bindings, &|name| names.resolve(name))?)
                    .collect(),
            ))
        };
        let connections: Vec<Result<(_, Vec<Binding>), NodeError>> = wired.iter().map(connect).collect();

        let mut nodes: Vec<Planned> = Vec::with_capacity(wired.len());
        for (wired, connection) in wired.into_iter().zip(connections) {
            let fault: Option<NodeError> = connection.as_ref().err().cloned();
            let (links, bindings) = connection.unwrap_or_default();
            let is_body = |port: &Port| port.is_body && !wired.bypass;
            let body: Option<usize> = links.iter().find(|(port, _)| is_body(port)).map(|&(_, from)| from);
            let inputs =
                links.iter().filter(|(port, _)| !is_body(port)).map(|&(port, from)| (port.name, from)).collect();
            nodes.push(Planned {
                kind: wired.node.kind(),
                wired,
                inputs,
                body,
                bindings,
                is_for_material: false,
                fault,
            });
        }
        let is_output = |node: &Planned| node.kind.output == ValueType::of::<Product>() && !node.wired.bypass;
        let outputs: Vec<usize> = (0..nodes.len()).filter(|&index| is_output(&nodes[index])).collect();
        mark_cycles(&mut nodes, &outputs);
        let mut plan = Self { file, params, nodes, outputs };
        plan.mark_textures_of_materials();
        plan
    }

    fn mark_textures_of_materials(&mut self) {
        let gives = |node: usize, types: &[ValueType]| types.contains(&self.nodes[node].kind.output);
        let materials = (0..self.nodes.len()).filter(|&node| gives(node, &[ValueType::of::<Arc<Surface>>()]));
        let mut made_of: Vec<usize> =
            self.needs(materials, false, |node: usize| gives(node, &[ValueType::of::<Geometry>()]));
        let ingredients: &[ValueType] = &[
            ValueType::of::<Texture>(),
            #[cfg(feature = "patches")]
            ValueType::of::<kiln_patches::patches::PatchSet>(),
        ];
        made_of.retain(|&node: &usize| gives(node, ingredients));
        made_of.into_iter().for_each(|node: usize| self.nodes[node].is_for_material = true);
    }

    /// `roots` and all that they need, short of where `stops` holds. The bodies of loops count only `with_bodies`.
    pub fn needs(
        &self,
        roots: impl IntoIterator<Item = usize>,
        with_bodies: bool,
        stops: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let (mut stack, mut seen, mut found) = (Vec::from_iter(roots), vec![false; self.nodes.len()], Vec::new());
        while let Some(node) = stack.pop() {
            if !stops(node) && !std::mem::replace(&mut seen[node], true) {
                let planned: &Planned = &self.nodes[node];
                stack.extend(planned.inputs.iter().map(|&(_, from)| from).chain(planned.drivers()));
                stack.extend(planned.body.filter(|_| with_bodies));
                found.push(node);
            }
        }
        found
    }

    /// Whether a node depends on the round of a loop around it.
    pub fn reads_a_round(&self, node: usize) -> bool {
        self.needs([node], false, |_| false).into_iter().map(|own: usize| &self.nodes[own]).any(|own: &Planned| {
            let mut variables = own.bindings.iter().flat_map(|binding: &Binding| &binding.variables);
            own.kind.name == "Item" || variables.any(|variable| matches!(variable, Variable::Index | Variable::Item))
        })
    }

    /// Why a text among a subgraph's parameters is no expression here.
    pub(super) fn explain_offer(&self, text: &str) -> String {
        let wired: Vec<Wired> = self.nodes.iter().map(|node: &Planned| node.wired.clone()).collect();
        let names = Names::new(&self.params, &wired);
        Binding::new("", text, bind::Role::Offered, &|name: &str| names.resolve_value(name)).err().unwrap_or_default()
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
    /// Whether it is a `Time` node.
    pub(super) fn is_clock(&self) -> bool {
        self.kind.name == "Time"
    }

    /// The nodes that drive this one's fields.
    pub(super) fn drivers(&self) -> impl Iterator<Item = usize> + '_ {
        self.bindings.iter().flat_map(|binding| &binding.variables).filter_map(|variable| match *variable {
            Variable::Node(index) => Some(index),
            _ => None,
        })
    }

    pub(super) fn dependencies(&self) -> impl Iterator<Item = usize> + '_ {
        self.inputs.iter().map(|&(_, from)| from).chain(self.body).chain(self.drivers())
    }
}

/// What expressions can name.
struct Names<'a> {
    params: &'a [Param],
    nodes: &'a [Wired],
    variables: HashMap<&'a str, Variable>,
}

impl<'a> Names<'a> {
    fn new(params: &'a [Param], nodes: &'a [Wired]) -> Self {
        let mut variables: HashMap<&str, Variable> = Variable::BUILT_IN.into();
        for (index, node) in nodes.iter().enumerate() {
            variables.extend(node.names().map(|name| (name, Variable::Node(index))));
        }
        variables.extend(params.iter().enumerate().map(|(index, param)| (&*param.name, Variable::Param(index))));
        Self { params, nodes, variables }
    }

    fn resolve(&self, name: &str) -> Result<Variable, String> {
        let known = self.params.iter().map(|param| &*param.name).chain(self.nodes.iter().flat_map(Wired::names));
        let unknown = || match name {
            "position" | "normal" | "uv" | "color" | "weight" => {
                format!("unknown parameter or node `{name}`; did you mean `@{name}`?")
            }
            "PI" | "TAU" => format!("unknown parameter or node `{name}`; did you mean `{}`?", name.to_lowercase()),
            "time" => "unknown parameter or node `time`; add the chain `\"time\": [Time()]`".to_owned(),
            _ => words::unknown("parameter or node", name, known.filter(|name| is_name(name)).chain(["detail"])),
        };
        self.variables.get(name).copied().ok_or_else(unknown)
    }

    /// The same, but for meshes. A text that only happens to name one must not make a cycle.
    fn resolve_value(&self, name: &str) -> Result<Variable, String> {
        let is_mesh = |kind: NodeKind| {
            [ValueType::of::<Geometry>(), ValueType::of::<Product>()].contains(&kind.output) && !kind.inputs.is_empty()
        };
        match self.resolve(name)? {
            Variable::Node(node) if is_mesh(self.nodes[node].node.kind()) => {
                Err(format!("`{name}` gives a mesh, which cannot drive a field"))
            }
            variable => Ok(variable),
        }
    }
}

/// Checks a node's links against its ports. A bypassed node keeps only the link that it hands on.
fn link(node: &Wired, all: &[Wired]) -> Result<Vec<(&'static Port, usize)>, NodeError> {
    let kind: NodeKind = node.node.kind();
    let mut links: Vec<(&'static Port, usize)> = Vec::new();
    for (name, from) in &node.inputs {
        let unknown = || NodeError::input(words::unknown("input", name, kind.inputs.iter().map(|port| port.name)));
        let port: &'static Port = kind.inputs.iter().find(|port| port.name == name).ok_or_else(unknown)?;
        let (source, given) = (&all[*from].name, all[*from].node.kind().output);
        if given != port.carries {
            let (wanted, given) = (port.carries.name, given.name);
            return Err(NodeError::input(format!("input `{name}` takes a {wanted}, but `{source}` gives a {given}")));
        }
        if !port.many && links.iter().any(|&(linked, _)| linked == port) {
            return Err(NodeError::input(format!("input `{name}` takes only one link")));
        }
        links.push((port, *from));
    }
    if node.bypass && kind.output != ValueType::of::<Product>() {
        let through: Option<&Port> = kind.inputs.first().filter(|port| port.carries == kind.output);
        let kept = links.into_iter().find(|&(port, _)| through == Some(port));
        return kept
            .map(|link| vec![link])
            .ok_or_else(|| NodeError::input("it is bypassed, but has no input to hand on"));
    }
    match kind.inputs.iter().find(|port| port.required && links.iter().all(|(linked, _)| linked != port)) {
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
