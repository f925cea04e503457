//! The kinds of node and volume that files can name.

use std::any::TypeId;
use std::collections::BTreeMap;

use bevy_reflect::std_traits::ReflectDefault;
use bevy_reflect::{PartialReflect, TypeRegistry};
use kiln_model::select::VolumeType;

use super::{NodeKind, NodeType};

/// Nodes and volumes by their names in files.
///
/// A later registration replaces an earlier one of the same name, so a game's own node keeps
/// working when a built-in one takes its name.
#[derive(Default)]
pub struct Registry {
    pub nodes: BTreeMap<&'static str, NodeKind>,
    pub volumes: BTreeMap<&'static str, VolumeType>,
    /// The feature that each built-in node needs, of those that were left out of this build.
    pub left_out: BTreeMap<&'static str, &'static str>,
    types: TypeRegistry,
}

impl Registry {
    pub fn add_node(&mut self, node: &NodeType) {
        (node.register)(&mut self.types);
        let kind: NodeKind = (node.kind)();
        self.nodes.insert(kind.name, kind);
    }

    pub fn add_volume(&mut self, volume: &VolumeType) {
        (volume.register)(&mut self.types);
        self.volumes.insert(volume.name, *volume);
    }

    /// The default of a type that some registered node or volume contains.
    pub fn default_of(&self, id: TypeId) -> Option<Box<dyn PartialReflect>> {
        Some(self.types.get_type_data::<ReflectDefault>(id)?.default().into_partial_reflect())
    }
}
