//! The kinds of node and volume that files can name.

use std::any::TypeId;
use std::collections::BTreeMap;

use bevy::reflect::std_traits::ReflectDefault;
use bevy::reflect::{PartialReflect, TypeInfo, TypeRegistry};

use super::{KilnNode, NodeKind, fields};
use crate::select::{Shape, Volume};

/// Everything known about a type of selection volume.
#[derive(Clone, Copy)]
pub(crate) struct VolumeKind {
    pub info: &'static TypeInfo,
    /// Makes a volume from some of its fields, with defaults for the rest.
    pub build: fn(&dyn PartialReflect) -> Option<Shape>,
}

/// Nodes and volumes by their names in files.
///
/// A later registration replaces an earlier one of the same name, so a game's own node keeps
/// working when a built-in one takes its name.
#[derive(Default)]
pub(crate) struct Registry {
    pub nodes: BTreeMap<&'static str, NodeKind>,
    pub volumes: BTreeMap<&'static str, VolumeKind>,
    types: TypeRegistry,
}

impl Registry {
    pub fn add_node<T: KilnNode>(&mut self) {
        self.types.register::<T>();
        self.nodes.insert(T::NAME, NodeKind::of::<T>());
    }

    pub fn add_volume<T: Volume>(&mut self) {
        self.types.register::<T>();
        let build = |given: &dyn PartialReflect| fields::with_defaults::<T>(given).map(Shape::from);
        self.volumes.insert(T::NAME, VolumeKind { info: T::type_info(), build });
    }

    /// The default of a type that some registered node or volume contains.
    pub fn default_of(&self, id: TypeId) -> Option<Box<dyn PartialReflect>> {
        Some(self.types.get_type_data::<ReflectDefault>(id)?.default().into_partial_reflect())
    }
}
