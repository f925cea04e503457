//! The place of a step, and what the editor asks of one step or one kind of node.

use std::collections::BTreeSet;

use bevy::reflect::structs::DynamicStruct;
use kiln_core::expression::rename_variables;
use kiln_graph::{AnyNode, Argument, NodeKind};

use crate::editor::endings;
use crate::{Arguments, Geometry, ParamValue, Port, PortValue, Step, nodes};

/// The place of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::editor) struct StepId {
    pub chain: usize,
    pub index: usize,
}

/// The step to select after an edit, or why the edit is refused.
pub(in crate::editor) type Edited = Result<Option<StepId>, String>;

#[easy_ext::ext(KindExt)]
pub(in crate::editor) impl NodeKind {
    fn gives<T: PortValue>(&self) -> bool {
        self.output.name == T::NAME
    }

    /// Whether it can stand in a chain after a node of the other kind.
    fn follows(&self, other: &Self) -> bool {
        self.inputs.first().is_some_and(|port| port.carries == other.output)
    }

    fn default_node(&self) -> Result<AnyNode, String> {
        (self.build)(&DynamicStruct::default()).ok_or_else(|| format!("`{}` has no defaults", self.name))
    }

    /// Its first port that takes what another kind gives.
    fn port_for(&self, other: &Self) -> Option<&'static Port> {
        self.inputs.iter().find(|port| port.carries == other.output)
    }
}

#[easy_ext::ext(StepExt)]
pub(in crate::editor) impl Step {
    /// The texts in which it can name others: its bindings, and the texts that it gives to a subgraph.
    fn expressions_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let arguments = kiln_graph::fields::at_path(self.node.fields_mut(), "params").ok();
        let arguments = arguments.and_then(|own| own.try_downcast_mut::<Arguments>());
        let texts =
            arguments.into_iter().flat_map(|own| &mut own.0).filter_map(|own: &mut Argument| match &mut own.value {
                ParamValue::Text(text) if !is_file_name(text) => Some(text),
                _ => None,
            });
        self.bindings.iter_mut().map(|(_, text)| text).chain(texts)
    }

    /// The names in its expressions.
    fn variables(&self) -> BTreeSet<String> {
        self.clone().expressions_mut().flat_map(|text: &mut String| variables(text)).collect()
    }

    fn gives_mesh(&self) -> bool {
        self.node.kind().gives::<Geometry>()
    }

    /// Sets the fields free whose expressions use a name.
    fn forget(&mut self, name: &str) {
        let uses = |text: &str| variables(text).iter().any(|own: &String| own == name);
        self.bindings.retain(|(_, text)| !uses(text));
        self.inline.retain(|path: &String| self.bindings.iter().any(|(known, _)| known == path));
        if let Some(mut call) = self.node.get::<nodes::Subgraph>().filter(|_| self.variables().contains(name)).cloned()
        {
            call.params.0.retain(|own: &Argument| !matches!(&own.value, ParamValue::Text(text) if uses(text)));
            self.node = AnyNode::new(call);
        }
    }

    /// The attribute that it stores.
    fn stored_attribute(&self) -> Option<String> {
        let fields =
            self.node.fields().reflect_ref().as_struct().ok().filter(|_| self.node.kind().category == "Attributes")?;
        fields.field("attribute")?.try_downcast_ref().cloned().filter(|_| !self.bypass)
    }
}

/// Such a text among a subgraph's parameters is a path, whatever names are in it.
fn is_file_name(text: &str) -> bool {
    endings::has_ending(text.as_ref(), &endings::all())
}

pub(super) fn variables(expression: &str) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    rename_variables(expression, |name: &str| {
        found.push(name.to_owned());
        String::new()
    });
    found
}
