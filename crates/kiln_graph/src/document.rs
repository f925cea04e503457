//! A graph as people write it: parameters and chains of steps.

use std::collections::HashMap;
use std::sync::Arc;

use bevy_asset::{Asset, UntypedAssetId, VisitAssetDependencies};
use bevy_reflect::TypePath;
use kiln_core::base::{NodeError, Place, words};

use super::{AnyNode, GraphError, KilnNode, Param, Wired};

/// A procedural model, loaded from a `.kiln.ron` file or built in code.
///
/// ```
/// use bevy_kiln::{nodes, prelude::*};
///
/// let graph = Graph::new()
///     .param(Param::new("size", 1.0).range(0.1, 10.0))
///     .chain(Chain::new("brass").then(nodes::Material::default().metallic(1.0)))
///     .chain(
///         Chain::new("ball")
///             .then(nodes::Sphere::default().bind("radius", "size / 2"))
///             .then(nodes::ApplyMaterial::default().input("material", "brass"))
///             .then(nodes::Output::default()),
///     );
/// ```
#[derive(Clone, Debug, Default, TypePath)]
#[type_path = "bevy_kiln::graph::document"]
pub struct Graph {
    pub params: Vec<Param>,
    #[doc(hidden)]
    pub chains: Vec<Chain>,
    /// The file that the graph was read from.
    #[doc(hidden)]
    pub file: Option<Arc<str>>,
}

impl Asset for Graph {}

impl VisitAssetDependencies for Graph {
    /// Parameters can name files, so those are loaded when an instance asks for them.
    fn visit_dependencies(&self, _: &mut impl FnMut(UntypedAssetId)) {}
}

/// A named stack of steps, each fed by the one before. Its name stands for its last step.
#[derive(Clone, Debug)]
pub struct Chain {
    #[doc(hidden)]
    pub name: String,
    #[doc(hidden)]
    pub steps: Vec<Step>,
}

/// A node in a [`Chain`], with its name, links and bindings. [`IntoStep`] makes one.
#[derive(Clone, Debug)]
pub struct Step {
    #[doc(hidden)]
    pub node: AnyNode,
    #[doc(hidden)]
    pub name: Option<String>,
    /// Pairs of a port and the chain or node that feeds it.
    #[doc(hidden)]
    pub inputs: Vec<(String, String)>,
    /// Pairs of a field's path and an expression.
    #[doc(hidden)]
    pub bindings: Vec<(String, String)>,
    /// The paths of those that a file has in the place of the field's value.
    #[doc(hidden)]
    pub inline: Vec<String>,
    #[doc(hidden)]
    pub bypass: bool,
    #[doc(hidden)]
    pub places: Places,
}

/// Where a step stands in its file, and each expression in the place of a field's value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Places {
    pub step: Option<Place>,
    pub fields: Vec<(String, Place)>,
}

impl Places {
    /// The place that is to blame for an error.
    pub fn of(&self, error: &NodeError) -> Option<Place> {
        let NodeError::Parameter { field, .. } = error else { return self.step };
        let is_within =
            |path: &str| field.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']));
        self.fields.iter().find(|(path, _)| is_within(path)).map(|&(_, place)| place).or(self.step)
    }
}

/// Methods that place a node in a [`Chain`].
pub trait IntoStep: Sized {
    /// The node as a step with nothing more set.
    fn into_step(self) -> Step;

    /// Names the step, so that inputs, expressions and game code can refer to it.
    fn named(self, name: impl Into<String>) -> Step {
        Step { name: Some(name.into()), ..self.into_step() }
    }

    /// Feeds a port from the chain or step called `from`.
    fn input(self, port: impl Into<String>, from: impl Into<String>) -> Step {
        let mut step: Step = self.into_step();
        step.inputs.push((port.into(), from.into()));
        step
    }

    /// Drives a field, such as `offset.y`, from an expression over parameters, named steps and `@` attributes.
    fn bind(self, field: impl Into<String>, expression: impl Into<String>) -> Step {
        let mut step: Step = self.into_step();
        step.bindings.push((field.into(), expression.into()));
        step
    }

    /// Makes the step hand on its first input unchanged.
    fn bypassed(self) -> Step {
        Step { bypass: true, ..self.into_step() }
    }
}

impl<T: KilnNode> IntoStep for T {
    fn into_step(self) -> Step {
        Step::new(AnyNode::new(self))
    }
}

impl IntoStep for Step {
    fn into_step(self) -> Step {
        self
    }
}

impl Step {
    #[doc(hidden)]
    pub fn new(node: AnyNode) -> Self {
        Self {
            node,
            name: None,
            inputs: Vec::new(),
            bindings: Vec::new(),
            inline: Vec::new(),
            bypass: false,
            places: Places::default(),
        }
    }
}

impl Chain {
    /// An empty chain.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), steps: Vec::new() }
    }

    /// Adds a step at the end.
    #[must_use]
    pub fn then(mut self, step: impl IntoStep) -> Self {
        self.steps.push(step.into_step());
        self
    }
}

impl From<Chain> for Graph {
    fn from(chain: Chain) -> Self {
        Self::new().chain(chain)
    }
}

impl Graph {
    /// An empty graph.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a parameter.
    #[must_use]
    pub fn param(mut self, param: Param) -> Self {
        self.params.push(param);
        self
    }

    /// Adds a chain.
    #[must_use]
    pub fn chain(mut self, chain: Chain) -> Self {
        self.chains.push(chain);
        self
    }

    /// The parameters, in the order of their declaration.
    pub fn params(&self) -> &[Param] {
        &self.params
    }

    /// Every step as a node of its own, with each link resolved to an index.
    #[doc(hidden)]
    pub fn wire(&self) -> Result<Vec<Wired>, GraphError> {
        let mut nodes: Vec<Wired> = self.chains.iter().flat_map(unlinked).collect();
        let refuse = |node: &Wired, reason: String| node.error(self.file.as_deref(), NodeError::input(reason));

        let mut indices: HashMap<String, usize> = HashMap::new();
        for (index, node) in nodes.iter().enumerate() {
            if let Some(name) =
                node.names().find(|&name| indices.insert(name.to_owned(), index).is_some_and(|i| i != index))
            {
                return Err(refuse(node, format!("the name `{name}` is used twice")));
            }
        }

        let steps = self.chains.iter().flat_map(|chain| chain.steps.iter().enumerate());
        for (index, (position, step)) in steps.enumerate() {
            let mut inputs: Vec<(String, usize)> = Vec::new();
            if position > 0 {
                let first = step.node.kind().inputs.first();
                let Some(port) =
                    first.filter(|port| port.many || step.inputs.iter().all(|(name, _)| name != port.name))
                else {
                    return Err(refuse(
                        &nodes[index],
                        "it has no free input for the step before; start a new chain".into(),
                    ));
                };
                inputs.push((port.name.to_owned(), index - 1));
            }
            for (port, from) in &step.inputs {
                let known = || nodes.iter().flat_map(Wired::names).filter(|name| !name.contains('.'));
                let unknown = || refuse(&nodes[index], words::unknown("chain or node", from, known()));
                inputs.push((port.clone(), *indices.get(from).ok_or_else(unknown)?));
            }
            nodes[index].inputs = inputs;
        }
        Ok(nodes)
    }
}

/// The steps of a chain with their names. An unnamed one is called `chain.Sphere`, then
/// `chain.Sphere2`, so that it keeps its name while other kinds of step come and go.
fn unlinked(chain: &Chain) -> impl Iterator<Item = Wired> + '_ {
    let mut seen: HashMap<&str, usize> = HashMap::new();
    chain.steps.iter().enumerate().map(move |(position, step)| {
        let kind: &str = step.node.kind().name;
        let name: String =
            step.name.clone().unwrap_or_else(|| match *seen.entry(kind).and_modify(|n| *n += 1).or_insert(1) {
                1 => format!("{}.{kind}", chain.name),
                count => format!("{}.{kind}{count}", chain.name),
            });
        Wired {
            name,
            ends_chain: (position + 1 == chain.steps.len()).then(|| chain.name.clone()),
            node: step.node.clone(),
            inputs: Vec::new(),
            bindings: step.bindings.clone(),
            bypass: step.bypass,
            places: step.places.clone(),
        }
    })
}
