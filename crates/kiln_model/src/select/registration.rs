//! Types of volume, for a registry that knows them by name.

use bevy_reflect::{PartialReflect, TypeInfo, TypeRegistry};
use kiln_core::declare::with_defaults;

use super::saving::ReflectVolume;
use super::{Shape, Volume, volumes};

/// Everything known about a type of selection volume.
#[derive(Clone, Copy)]
pub struct VolumeType {
    pub name: &'static str,
    pub info: &'static TypeInfo,
    /// Makes it known to reflection.
    pub register: fn(&mut TypeRegistry),
    /// Makes a volume from some of its fields, with defaults for the rest.
    pub build: fn(&dyn PartialReflect) -> Option<Shape>,
}

impl VolumeType {
    pub fn of<T: Volume>() -> Self {
        Self {
            name: T::NAME,
            info: T::type_info(),
            register: |types: &mut TypeRegistry| {
                types.register::<T>();
                types.register_type_data::<T, ReflectVolume>();
            },
            build: |given: &dyn PartialReflect| with_defaults::<T>(given).map(Shape::from),
        }
    }

    pub fn built_in() -> Vec<Self> {
        vec![
            Self::of::<volumes::Rectangle>(),
            Self::of::<volumes::Ellipse>(),
            Self::of::<volumes::Lasso>(),
            Self::of::<volumes::Polyline>(),
            Self::of::<volumes::Sphere>(),
            Self::of::<volumes::Box>(),
            Self::of::<volumes::Cylinder>(),
            Self::of::<volumes::Cone>(),
            Self::of::<volumes::Pyramid>(),
            Self::of::<volumes::Torus>(),
            Self::of::<volumes::Superellipsoid>(),
            Self::of::<volumes::Hull>(),
            Self::of::<volumes::Mesh>(),
            Self::of::<volumes::Tube>(),
        ]
    }
}
