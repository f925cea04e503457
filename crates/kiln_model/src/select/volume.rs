//! The trait behind every selection volume.

use std::fmt;

use bevy_math::Vec3;
use bevy_reflect::{FromReflect, GetTypeRegistration, PartialReflect, Reflect, Typed};
use kiln_core::base::{Job, NodeError};
use kiln_core::declare::FieldFrom;
use kiln_core::mesh::PolyMesh;
use kiln_core::path::Path;

/// A closed region of space that can select part of a mesh.
///
/// Declare the struct with [`parameters!`](kiln_core::parameters), implement this trait, and call
/// `register_volume` so that files can name it.
pub trait Volume: FromReflect + Typed + GetTypeRegistration + Default + Clone {
    /// The volume's name in files. It must never change once files use it.
    const NAME: &'static str;

    /// Prepares the volume for measuring. Its fields have been checked against their bounds.
    fn solid(&self, cx: &VolumeContext) -> Result<Box<dyn Solid>, NodeError>;
}

/// A [`Volume`] that is ready to measure. Closures from a `Vec3` to an `f32` are solids.
pub trait Solid: Send + Sync {
    /// The distance from a point to the surface, negative inside.
    ///
    /// An estimate will do, provided that it is never too large. Ideal selection relies on that.
    fn distance(&self, point: Vec3) -> f32;

    /// The same, but no further from 0 than `limit`. A solid that has to search can stop early here.
    fn distance_up_to(&self, point: Vec3, limit: f32) -> f32 {
        let distance: f32 = self.distance(point);
        if distance.abs() > limit { limit.copysign(distance) } else { distance }
    }
}

impl<F: Fn(Vec3) -> f32 + Send + Sync> Solid for F {
    fn distance(&self, point: Vec3) -> f32 {
        self(point)
    }
}

/// What a [`Volume`] may use while it prepares.
pub struct VolumeContext<'a> {
    /// The limits, cancel flag and warnings of this evaluation.
    pub job: &'a Job,
    /// The meshes linked to the `solids` input of the `Select` node.
    pub meshes: &'a [&'a PolyMesh],
    /// The paths of each of those links.
    pub paths: &'a [&'a [Path]],
}

/// A [`Volume`] of any type, as a field holds it.
#[derive(Reflect)]
#[reflect(opaque, Clone, Debug, PartialEq)]
#[type_path = "bevy_kiln::select::volume"]
pub struct Shape(Box<dyn ErasedVolume>);

trait ErasedVolume: Send + Sync {
    fn name(&self) -> &'static str;
    fn fields(&self) -> &dyn PartialReflect;
    fn fields_mut(&mut self) -> &mut dyn PartialReflect;
    fn duplicate(&self) -> Shape;
    fn prepare(&self, cx: &VolumeContext) -> Result<Box<dyn Solid>, NodeError>;
}

impl<T: Volume> ErasedVolume for T {
    fn name(&self) -> &'static str {
        T::NAME
    }

    fn fields(&self) -> &dyn PartialReflect {
        self.as_partial_reflect()
    }

    fn fields_mut(&mut self) -> &mut dyn PartialReflect {
        self.as_partial_reflect_mut()
    }

    fn duplicate(&self) -> Shape {
        self.clone().into()
    }

    fn prepare(&self, cx: &VolumeContext) -> Result<Box<dyn Solid>, NodeError> {
        self.solid(cx)
    }
}

impl Shape {
    /// The volume's name in files.
    #[doc(hidden)]
    pub fn name(&self) -> &'static str {
        self.0.name()
    }

    /// The volume, if it is a `T`.
    pub fn get<T: Volume>(&self) -> Option<&T> {
        self.fields().try_downcast_ref()
    }

    /// The volume for editing, if it is a `T`.
    pub fn get_mut<T: Volume>(&mut self) -> Option<&mut T> {
        self.fields_mut().try_downcast_mut()
    }

    #[doc(hidden)]
    pub fn fields(&self) -> &dyn PartialReflect {
        self.0.fields()
    }

    #[doc(hidden)]
    pub fn fields_mut(&mut self) -> &mut dyn PartialReflect {
        self.0.fields_mut()
    }

    #[doc(hidden)]
    pub fn solid(&self, cx: &VolumeContext) -> Result<Box<dyn Solid>, NodeError> {
        self.0.prepare(cx)
    }
}

impl<T: Volume> From<T> for Shape {
    fn from(volume: T) -> Self {
        Self(Box::new(volume))
    }
}

impl<T: Volume> FieldFrom<T> for Shape {
    fn field_from(volume: T) -> Self {
        volume.into()
    }
}

impl Clone for Shape {
    fn clone(&self) -> Self {
        self.0.duplicate()
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name() && self.fields().reflect_partial_eq(other.fields()) == Some(true)
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fields().debug(f)
    }
}
