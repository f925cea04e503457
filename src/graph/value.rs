//! The typed values that flow between nodes.

use std::any::{Any, TypeId};
use std::sync::Arc;

use bevy::reflect::PartialReflect;

use super::Geometry;
use crate::base::NodeError;
use crate::patches::PatchSet;
use crate::retile::Attachment;
use crate::texture::{Bitmap, Surface, Texture};

/// A type that can flow from one node to another. Implement it to add a type of your own.
pub trait PortValue: Any + Send + Sync {
    /// The word for the type in messages and in the editor.
    const NAME: &'static str;

    /// Roughly how much memory the value keeps alive.
    fn heap_bytes(&self) -> usize {
        0
    }

    /// Checks a value that a node has just returned. A failure becomes that node's error.
    fn check(&self) -> Result<(), NodeError> {
        Ok(())
    }

    /// The value as `bind` writes it into a field, if it can drive one.
    fn as_field(&self) -> Option<&dyn PartialReflect> {
        None
    }
}

/// What a graph hands to the game. A node that returns one is an output of its graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Product {
    /// A mesh with its materials.
    Geometry(Geometry),
    /// A picture.
    Image(Bitmap),
}

impl PortValue for Product {
    const NAME: &'static str = "output";
}

impl PortValue for Geometry {
    const NAME: &'static str = "mesh";

    fn heap_bytes(&self) -> usize {
        self.mesh.heap_bytes()
    }

    fn check(&self) -> Result<(), NodeError> {
        if !self.instances.iter().flat_map(|each| &*each.transforms).all(|transform| transform.is_finite()) {
            return Err(NodeError::input("the transform of an instance is not finite"));
        }
        Ok(self.mesh.validate_values()?)
    }
}

impl PortValue for Texture {
    const NAME: &'static str = "texture";
}

impl PortValue for Arc<Surface> {
    const NAME: &'static str = "material";

    fn heap_bytes(&self) -> usize {
        self.maps().map(|map| size_of_val(map.pixels())).sum()
    }
}

impl PortValue for PatchSet {
    const NAME: &'static str = "patch set";

    fn heap_bytes(&self) -> usize {
        PatchSet::heap_bytes(self)
    }
}

impl PortValue for Attachment {
    const NAME: &'static str = "attachment";
}

impl PortValue for f64 {
    const NAME: &'static str = "number";

    fn as_field(&self) -> Option<&dyn PartialReflect> {
        Some(self)
    }
}

/// Which [`PortValue`] a port carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ValueType {
    pub name: &'static str,
    id: TypeId,
}

impl ValueType {
    pub const fn of<T: PortValue>() -> Self {
        Self { name: T::NAME, id: TypeId::of::<T>() }
    }
}

/// Any [`PortValue`], shared.
#[derive(Clone)]
pub(crate) struct Value(Arc<dyn ErasedValue>);

trait ErasedValue: Any + Send + Sync {
    fn value_type(&self) -> ValueType;
    fn as_field(&self) -> Option<&dyn PartialReflect>;
}

impl<T: PortValue> ErasedValue for T {
    fn value_type(&self) -> ValueType {
        ValueType::of::<T>()
    }

    fn as_field(&self) -> Option<&dyn PartialReflect> {
        PortValue::as_field(self)
    }
}

impl Value {
    pub fn new(value: impl PortValue) -> Self {
        Self(Arc::new(value))
    }

    /// Wraps a value that passes its own [`PortValue::check`].
    pub fn checked(value: impl PortValue) -> Result<Self, NodeError> {
        value.check().map(|()| Self::new(value))
    }

    pub fn get<T: PortValue>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    pub fn value_type(&self) -> ValueType {
        self.0.value_type()
    }

    pub fn as_field(&self) -> Option<&dyn PartialReflect> {
        self.0.as_field()
    }
}
