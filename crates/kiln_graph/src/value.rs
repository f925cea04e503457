//! The typed values that flow between nodes.

use std::any::{Any, TypeId};
use std::sync::Arc;

use bevy_color::Color;
use bevy_math::{Affine3A, Vec2, Vec3};
use bevy_reflect::PartialReflect;
use kiln_core::base::{NodeError, shared};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::PolyMesh;
use kiln_core::path::Path;
use kiln_core::texture::{Bitmap, Surface, Texture};
use kiln_model::measure::Measures;
use kiln_model::modify::Relief;
use serde::{Deserialize, Serialize};

use super::Pose;

/// A type that can flow from one node to another. Implement it to add a type of your own.
pub trait PortValue: Any + Send + Sync {
    /// The word for the type in messages and in the editor.
    const NAME: &'static str;

    /// Roughly how much memory the value keeps alive. The cache asks again whenever it counts, so this may grow.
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
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(clippy::large_enum_variant, reason = "most products are geometry")]
pub enum Product {
    /// A mesh with its materials, and where it stands.
    Geometry(Geometry, Affine3A),
    /// A picture.
    Image(Bitmap),
    /// Closed polylines.
    Lines(#[serde(with = "shared")] Arc<[Vec<Vec3>]>),
    /// A shape for physics, which is not drawn.
    Collider(PolyMesh),
}

impl PortValue for Product {
    const NAME: &'static str = "output";

    fn heap_bytes(&self) -> usize {
        match self {
            Self::Geometry(geometry, _) => PortValue::heap_bytes(geometry),
            Self::Image(bitmap) => bitmap.heap_bytes(),
            Self::Collider(mesh) => mesh.heap_bytes(),
            Self::Lines(lines) => lines.iter().map(|line| size_of_val(line.as_slice())).sum(),
        }
    }
}

impl PortValue for Geometry {
    const NAME: &'static str = "mesh";

    fn heap_bytes(&self) -> usize {
        let copies = self.instances.iter().map(|each| {
            size_of_val(&*each.transforms) + each.attributes.heap_bytes() + PortValue::heap_bytes(&*each.geometry)
        });
        let guides: usize = size_of_val(&*self.points.transforms) + self.points.attributes.heap_bytes();
        self.mesh.heap_bytes() + copies.sum::<usize>() + guides + self.paths.iter().map(Path::heap_bytes).sum::<usize>()
    }

    fn check(&self) -> Result<(), NodeError> {
        if !self.instances.iter().flat_map(|each| &*each.transforms).all(|transform| transform.is_finite()) {
            return Err(NodeError::input("the transform of an instance is not finite"));
        }
        if !self.paths.iter().all(Path::is_finite) || !self.points.transforms.iter().all(|own| own.is_finite()) {
            return Err(NodeError::input("a position on a path or of a point is not a finite number"));
        }
        let copies = self.instances.iter().map(|each| (&each.attributes, each.transforms.len()));
        let knots = self.paths.iter().map(|path: &Path| (path.attributes(), path.points().len()));
        for (attributes, count) in copies.chain(knots).chain([(&self.points.attributes, self.points.len())]) {
            if let Some((name, _)) = attributes.iter().find(|(_, own)| own.len() != count || !own.is_finite()) {
                return Err(NodeError::input(format!(
                    "attribute `{name}` needs one finite value for each point or copy"
                )));
            }
        }
        Ok(self.mesh.validate_values()?)
    }
}

impl PortValue for Texture {
    const NAME: &'static str = "texture";

    fn heap_bytes(&self) -> usize {
        Texture::heap_bytes(self)
    }
}

impl PortValue for Arc<Surface> {
    const NAME: &'static str = "material";

    fn heap_bytes(&self) -> usize {
        self.maps().map(Bitmap::heap_bytes).sum()
    }
}

#[cfg(feature = "patches")]
impl PortValue for kiln_patches::patches::PatchSet {
    const NAME: &'static str = "patch set";

    fn heap_bytes(&self) -> usize {
        Self::heap_bytes(self)
    }
}

#[cfg(feature = "clouds")]
impl PortValue for kiln_clouds::FlatCloud {
    const NAME: &'static str = "cloud";

    fn heap_bytes(&self) -> usize {
        Self::heap_bytes(self)
    }
}

#[cfg(feature = "patches")]
impl PortValue for kiln_patches::retile::Attachment {
    const NAME: &'static str = "attachment";

    fn heap_bytes(&self) -> usize {
        Self::heap_bytes(self)
    }
}

impl PortValue for Relief {
    const NAME: &'static str = "relief";

    fn heap_bytes(&self) -> usize {
        Relief::heap_bytes(self)
    }
}

/// Declares the values that can drive a field.
macro_rules! drivers {
    ($($type:ty: $name:literal,)+) => {$(
        impl PortValue for $type {
            const NAME: &'static str = $name;

            fn as_field(&self) -> Option<&dyn PartialReflect> {
                Some(self)
            }
        }
    )+};
}

drivers! {
    f64: "number",
    Vec3: "vector",
    Color: "colour",
    Pose: "pose",
    Measures: "set of measures",
    Vec<(f32, Color)>: "palette",
    Vec<Vec2>: "curve",
}

/// Which [`PortValue`] a port carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueType {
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
pub struct Value(Arc<dyn ErasedValue>);

trait ErasedValue: Any + Send + Sync {
    fn value_type(&self) -> ValueType;
    fn heap_bytes(&self) -> usize;
    fn as_field(&self) -> Option<&dyn PartialReflect>;
}

impl<T: PortValue> ErasedValue for T {
    fn heap_bytes(&self) -> usize {
        PortValue::heap_bytes(self)
    }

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

    pub fn shared<T: PortValue>(self) -> Option<Arc<T>> {
        (self.0 as Arc<dyn Any + Send + Sync>).downcast().ok()
    }

    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    pub fn value_type(&self) -> ValueType {
        self.0.value_type()
    }

    pub fn as_field(&self) -> Option<&dyn PartialReflect> {
        self.0.as_field()
    }
}
