//! Adding, removing, naming and connecting steps.

use bevy::reflect::TypeInfo;
use kiln_core::expression::{is_name, rename_variables};
use kiln_core::texture::{Surface, Texture};
use kiln_graph::{AnyNode, Argument, NodeKind, Plan, Port, PortValue, Product, fields};

use super::steps::{Edited, KindExt, StepExt, StepId};
use crate::{Chain, Geometry, Graph, IntoStep, NodeError, Param, ParamValue, Step, nodes};

#[easy_ext::ext(Editing)]
pub(in crate::editor) impl Graph {
    fn step(&self, id: StepId) -> Option<&Step> {
        self.chains.get(id.chain)?.steps.get(id.index)
    }

    fn step_mut(&mut self, id: StepId) -> Result<&mut Step, String> {
        self.chains
            .get_mut(id.chain)
            .and_then(|chain| chain.steps.get_mut(id.index))
            .ok_or_else(|| "the node is gone".to_owned())
    }

    /// Every step, in the order in which [`wire`](Graph::wire) lists them.
    fn steps(&self) -> impl Iterator<Item = (StepId, &Step)> {
        let chains = self.chains.iter().enumerate();
        chains.flat_map(|(chain, own)| {
            own.steps.iter().enumerate().map(move |(index, step)| (StepId { chain, index }, step))
        })
    }

    /// The step that a name stands for.
    fn find(&self, name: &str) -> Option<StepId> {
        self.steps().map(|(id, _)| id).find(|&id| self.names_of(id).any(|known: &str| known == name))
    }

    /// A step's own name, and then its chain's if it is the last there.
    fn names_of(&self, id: StepId) -> impl Iterator<Item = &str> {
        let chain = self.chains.get(id.chain).filter(|own| id.index + 1 == own.steps.len());
        self.step(id).and_then(|own: &Step| own.name.as_deref()).into_iter().chain(chain.map(|own| own.name.as_str()))
    }

    fn gives_mesh(&self, id: StepId) -> bool {
        self.step(id).is_some_and(Step::gives_mesh)
    }

    fn steps_mut(&mut self) -> impl Iterator<Item = &mut Step> {
        self.chains.iter_mut().flat_map(|chain| &mut chain.steps)
    }

    /// What is wrong with links and bindings, apart from inputs that are only missing.
    fn faults(&self) -> Result<Vec<String>, String> {
        let plan = Plan::new(None, self.params.clone(), self.wire().map_err(|error| error.cause.to_string())?);
        let faults = plan.nodes.iter().filter_map(|node| node.fault.as_ref().map(NodeError::to_string));
        Ok(faults.filter(|fault| !fault.contains("` needs a ")).collect())
    }

    /// The names of its chains, steps and parameters.
    fn names(&self) -> impl Iterator<Item = &str> {
        let chains = self.chains.iter().map(|chain| &chain.name);
        let steps = self.steps().filter_map(|(_, step)| step.name.as_ref());
        chains.chain(steps).chain(self.params.iter().map(|param| &param.name)).map(String::as_str)
    }

    fn is_taken(&self, name: &str) -> bool {
        name == "detail" || self.names().any(|known: &str| known == name)
    }

    /// `stem` as a name in lower case, with a number if that is needed to make it new.
    fn free_name(&self, stem: &str) -> String {
        self.name_beside(&Graph::new(), stem)
    }

    /// The same, for a name that is new in another graph too.
    fn name_beside(&self, other: &Graph, stem: &str) -> String {
        let plain: String = stem.to_lowercase().replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let plain: String = if plain.starts_with(char::is_alphabetic) { plain } else { format!("_{plain}") };
        let numbered = (2..).map(|number: usize| format!("{}{number}", plain.trim_end_matches(char::is_numeric)));
        std::iter::once(plain.clone())
            .chain(numbered)
            .find(|name| is_name(name) && !self.is_taken(name) && !other.is_taken(name))
            .unwrap_or_default()
    }

    /// A name by which links can refer to a step. One is given to it if it has none.
    fn reference(&mut self, id: StepId) -> Result<String, String> {
        let kind: &str = self.step_mut(id)?.node.kind().name;
        let (fresh, chain) = (self.free_name(kind), &mut self.chains[id.chain]);
        if id.index + 1 == chain.steps.len() {
            return Ok(chain.name.clone());
        }
        Ok(chain.steps[id.index].name.get_or_insert(fresh).clone())
    }

    fn add_chain(&mut self, stem: &str, steps: Vec<Step>) -> StepId {
        self.chains.push(Chain { name: self.free_name(stem), steps });
        StepId { chain: self.chains.len() - 1, index: 0 }
    }

    /// A node as a step whose required inputs have default nodes, but for the one that will be `fed`.
    fn supplied(&mut self, node: AnyNode, fed: Option<&Port>) -> Step {
        let mut step = Step::new(node);
        for port in step.node.kind().inputs.iter().filter(|&port| port.required && Some(port) != fed) {
            let source: Option<StepId> = default_source(port).map(|steps| self.add_chain(port.name, steps));
            step.inputs.extend(source.map(|id| (port.name.to_owned(), self.chains[id.chain].name.clone())));
        }
        step
    }

    /// Adds a node after a step if it fits there, and otherwise in a new chain.
    fn insert(&mut self, after: Option<StepId>, node: AnyNode) -> Edited {
        let kind: NodeKind = node.kind();
        let is_output = |id: &StepId| self.step(*id).is_some_and(|step| step.node.kind().gives::<Product>());
        let after: Option<StepId> =
            after.map(|id| if is_output(&id) { StepId { index: id.index.saturating_sub(1), ..id } } else { id });
        let feeder: Option<StepId> =
            after.filter(|&id| self.step(id).is_some_and(|before| kind.follows(&before.node.kind())));
        let mut step: Step = self.supplied(node, feeder.and(kind.inputs.first()));
        let Some(feeder) = feeder else { return Ok(Some(self.add_chain(kind.name, vec![step]))) };
        let id = StepId { index: feeder.index + 1, ..feeder };
        let keeps_type: bool = self.step(feeder).is_some_and(|before| before.node.kind().output == kind.output);
        if keeps_type || (self.step(id).is_none() && !self.is_used(&self.chains[id.chain].name)) {
            self.chains[id.chain].steps.insert(id.index, step);
            return Ok(Some(id));
        }
        step.inputs.insert(0, (kind.inputs[0].name.to_owned(), self.reference(feeder)?));
        Ok(Some(self.add_chain(kind.name, vec![step])))
    }

    fn is_used(&self, name: &str) -> bool {
        let uses = |step: &Step| step.inputs.iter().any(|(_, from)| from == name) || step.variables().contains(name);
        self.steps().any(|(_, step)| uses(step))
    }

    /// Removes a step. What it fed is fed by its own input, if that has the same type.
    fn remove(&mut self, id: StepId) -> Edited {
        let Step { node, name, inputs, .. } = self.step_mut(id)?.clone();
        let kind: NodeKind = node.kind();
        let through: Option<&Port> = kind.inputs.first().filter(|port| port.carries == kind.output);
        let before: Option<StepId> = id.index.checked_sub(1).map(|index: usize| StepId { index, ..id });
        let is_last: bool = id.index + 1 == self.chains[id.chain].steps.len();
        let mut names: Vec<String> = Vec::from_iter(name);
        names.extend((is_last && (through.is_none() || before.is_none())).then(|| self.chains[id.chain].name.clone()));
        let heir: Option<String> = match (through, before) {
            (Some(_), Some(before)) if names.iter().any(|name| self.is_used(name)) => Some(self.reference(before)?),
            (Some(port), None) => inputs.into_iter().find(|(name, _)| name == port.name).map(|(_, from)| from),
            _ => None,
        };
        let mut id: StepId = id;
        if !is_last && before.is_some() && through.is_none() {
            id = self.split(id);
        }
        self.chains[id.chain].steps.remove(id.index);
        if let (0, Some(heir), Some(next)) = (id.index, &heir, self.chains[id.chain].steps.first_mut()) {
            next.inputs.splice(..0, next.node.kind().inputs.first().map(|port| (port.name.to_owned(), heir.clone())));
        }
        names.iter().for_each(|name| self.redirect(name, heir.as_deref()));
        if self.chains[id.chain].steps.is_empty() {
            self.chains.remove(id.chain);
            return Ok(None);
        }
        Ok(Some(StepId { index: id.index.saturating_sub(1), ..id }))
    }

    fn remove_all(&mut self, steps: &[StepId]) -> Edited {
        let mut steps: Vec<StepId> = steps.to_vec();
        steps.sort_by(|a, b| b.cmp(a));
        let mut selected: Option<StepId> = None;
        for run in steps.chunk_by(|a, b| a.chain == b.chain) {
            let mut chain: usize = run[0].chain;
            for &StepId { index, .. } in run {
                let count: usize = self.chains.len();
                selected = self.remove(StepId { chain, index })?;
                // The steps before a gap become a chain at the end.
                chain = if self.chains.len() > count { count } else { chain };
            }
        }
        Ok(selected)
    }

    /// Makes all links and expressions that use one name use another, or drops them.
    fn redirect(&mut self, old: &str, new: Option<&str>) {
        // A text for a subgraph that only happens to name a mesh is an option or a path.
        let is_value: bool =
            new.or(Some(old)).and_then(|name: &str| self.find(name)).is_none_or(|id| !self.gives_mesh(id));
        for step in self.steps_mut() {
            step.inputs.retain(|(_, from)| new.is_some() || from != old);
            let renamed = |name: &str| new.filter(|_| name == old).unwrap_or(name).to_owned();
            step.inputs.iter_mut().for_each(|(_, from)| *from = renamed(from));
            let reach: usize = if is_value { usize::MAX } else { step.bindings.len() };
            step.expressions_mut().take(reach).for_each(|text: &mut String| *text = rename_variables(text, renamed));
            new.is_none().then(|| step.forget(old));
        }
    }

    /// Cuts a chain before a step, and returns that step's new place. The chain's name stays with its end.
    fn split(&mut self, id: StepId) -> StepId {
        let steps: Vec<Step> = self.chains[id.chain].steps.drain(..id.index).collect();
        let stem: &str = steps.last().map_or("part", |last| last.node.kind().name);
        self.add_chain(stem, steps);
        StepId { index: 0, ..id }
    }

    /// Moves a step to another place in its chain.
    fn reorder(&mut self, id: StepId, index: usize) -> Edited {
        let port: Option<&Port> = self.step_mut(id)?.node.kind().inputs.first();
        let steps: &mut Vec<Step> = &mut self.chains[id.chain].steps;
        if port.is_none() || index >= steps.len() {
            return Err("it cannot go there".to_owned());
        }
        // The link that feeds the chain stays at its start.
        let first: Option<&str> = steps[0].node.kind().inputs.first().filter(|port| !port.many).map(|port| port.name);
        let feed: Vec<(String, String)> =
            steps[0].inputs.extract_if(.., |(port, _)| Some(port.as_str()) == first).collect();
        let step: Step = steps.remove(id.index);
        steps.insert(index, step);
        let first: Option<&Port> = steps[0].node.kind().inputs.first();
        steps[0].inputs.splice(..0, feed.into_iter().filter_map(|(_, from)| Some((first?.name.to_owned(), from))));
        Ok(Some(StepId { index, ..id }))
    }

    /// Switches a step off, or on again.
    fn bypass(&mut self, id: StepId) -> Edited {
        self.step_mut(id)?.bypass ^= true;
        Ok(Some(id))
    }

    fn duplicate(&mut self, id: StepId) -> Edited {
        let mut copy = Step { name: None, ..self.step_mut(id)?.clone() };
        let kind: NodeKind = copy.node.kind();
        if kind.follows(&kind) {
            copy.inputs.retain(|(port, _)| port != kind.inputs[0].name || kind.inputs[0].many);
            self.chains[id.chain].steps.insert(id.index + 1, copy);
            return Ok(Some(StepId { index: id.index + 1, ..id }));
        }
        if let (Some(index), Some(port)) = (id.index.checked_sub(1), kind.inputs.first()) {
            copy.inputs.insert(0, (port.name.to_owned(), self.reference(StepId { index, ..id })?));
        }
        Ok(Some(self.add_chain(kind.name, vec![copy])))
    }

    /// Renames a chain, a named step or a parameter, wherever it is used.
    fn rename(&mut self, old: &str, new: &str) -> Result<(), String> {
        self.check_name(new).map(|()| self.replace_name(old, new))
    }

    fn replace_name(&mut self, old: &str, new: &str) {
        let chains = self
            .chains
            .iter_mut()
            .flat_map(|Chain { name, steps }| steps.iter_mut().flat_map(|step| &mut step.name).chain([name]));
        chains
            .chain(self.params.iter_mut().map(|param| &mut param.name))
            .filter(|name| *name == old)
            .for_each(|name| *name = new.to_owned());
        self.redirect(old, Some(new));
    }

    fn name_step(&mut self, id: StepId, name: &str) -> Edited {
        match self.step_mut(id)?.name.clone() {
            Some(old) if name.is_empty() && self.is_used(&old) => return Err(format!("other nodes refer to `{old}`")),
            _ if name.is_empty() => self.step_mut(id)?.name = None,
            Some(old) => self.rename(&old, name)?,
            None => self.step_mut(id)?.name = Some(self.check_name(name).map(|()| name.to_owned())?),
        }
        Ok(Some(id))
    }

    fn check_name(&self, name: &str) -> Result<(), String> {
        match (is_name(name), self.is_taken(name)) {
            (false, _) => Err(format!("{name:?} cannot be a name; use letters, digits and `_`")),
            (_, true) => Err(format!("the name `{name}` is taken")),
            _ => Ok(()),
        }
    }

    /// Feeds a port from a step, in place of its old link unless it takes many.
    fn connect(&mut self, from: StepId, to: StepId, port: &Port) -> Edited {
        let name: String = self.reference(from)?;
        let to: StepId = if port.many { to } else { self.disconnect(to, port)?.unwrap_or(to) };
        self.step_mut(to)?.inputs.push((port.name.to_owned(), name));
        Ok(Some(to))
    }

    fn disconnect(&mut self, id: StepId, port: &Port) -> Edited {
        let step: &mut Step = self.step_mut(id)?;
        step.inputs.retain(|(name, _)| name != port.name);
        let is_chained: bool = id.index > 0 && step.node.kind().inputs.first() == Some(port);
        Ok(Some(if is_chained { self.split(id) } else { id }))
    }

    /// Drives a field from an expression, or with an empty one sets it free.
    fn bind(&mut self, id: StepId, field: &str, expression: &str) -> Edited {
        let Step { node, bindings, inline, .. } = self.step_mut(id)?;
        if let (Some(call), Some(name)) = (node.get::<nodes::Subgraph>(), field.strip_prefix("params.")) {
            let mut call: nodes::Subgraph = call.clone();
            call.params.reset(name);
            *node = AnyNode::new(call);
        }
        let is_plain = |own: &'static TypeInfo| {
            fields::is_vector(own) || fields::blank(own).is_some_and(|blank| fields::number(&*blank).is_some())
        };
        let stands_in_place: bool =
            fields::at_path(node.clone().fields_mut(), field)?.get_represented_type_info().is_some_and(is_plain);
        match bindings.iter_mut().find(|(known, _)| known == field) {
            Some((_, old)) => *old = expression.to_owned(),
            None => {
                // A file gives those in place first, and a whole field would hide its components there.
                let is_alone: bool =
                    bindings.iter().all(|(known, _)| !known.starts_with(field) && !field.starts_with(known));
                inline.extend((stands_in_place && is_alone).then(|| field.to_owned()));
                bindings.push((field.to_owned(), expression.to_owned()));
            }
        }
        bindings.retain(|(_, expression)| !expression.trim().is_empty());
        inline.retain(|path: &String| bindings.iter().any(|(known, _)| known == path));
        Ok(Some(id))
    }

    /// Makes a parameter of a field, with the field's value as its default.
    fn promote(&mut self, id: StepId, field: &str) -> Edited {
        let mut node: AnyNode = self.step_mut(id)?.node.clone();
        let mut value = &*fields::at_path(node.fields_mut(), field)?;
        if value.get_represented_type_info().and_then(fields::option_content).is_some() {
            value = value
                .reflect_ref()
                .as_enum()
                .ok()
                .and_then(|option| option.field_at(0))
                .ok_or("give it a value first")?;
        }
        value = value.try_downcast_ref::<Argument>().map_or(value, |own: &Argument| own.value.as_field());
        let mut argument = Argument::new("", ParamValue::Int(0));
        let is_whole: bool = !value.represents::<f32>() && !value.represents::<f64>();
        let default: ParamValue = match (argument.assign(value, None), argument.value, value.reflect_ref().as_enum()) {
            (true, ParamValue::Float(number), _) if is_whole => ParamValue::Int(number as i64),
            (true, ParamValue::Float(number), _) => {
                ParamValue::Float((number as f32).to_string().parse().unwrap_or(number))
            }
            (true, ParamValue::Source(source), _) => source.to_string().into(),
            (true, other, _) => other,
            (_, _, Ok(option)) if option.field_len() == 0 => option.variant_name().into(),
            _ => return Err("a parameter cannot hold all of this field; promote its parts".to_owned()),
        };
        let words: Vec<&str> = field.split(['.', '[', ']']).filter(|word| is_name(word)).collect();
        let is_component: bool = words.last().is_some_and(|last| last.len() == 1);
        let name: String =
            self.free_name(&words[words.len().saturating_sub(1 + usize::from(is_component))..].join("_"));
        self.params.push(Param::new(&name, default));
        self.bind(id, field, &name)
    }

    /// Removes a parameter, and sets the fields free that it drives.
    fn remove_param(&mut self, name: &str) {
        self.params.retain(|param| param.name != name);
        self.redirect(name, None);
    }
}

/// A chain that gives something for a port to start with.
fn default_source(port: &Port) -> Option<Vec<Step>> {
    Some(match port.carries.name {
        _ if *port == Port::BODY => vec![nodes::Item::default().into_step()],
        Geometry::NAME => vec![nodes::Cube::default().into_step()],
        Texture::NAME => vec![nodes::Noise::default().into_step()],
        <std::sync::Arc<Surface>>::NAME => vec![nodes::Material::default().into_step()],
        kiln_patches::patches::PatchSet::NAME => {
            vec![nodes::Noise::default().into_step(), nodes::Patches::default().into_step()]
        }
        kiln_clouds::FlatCloud::NAME => vec![nodes::Cloud::default().into_step()],
        _ => return None,
    })
}
