//! How a volume of any type is written in a saved world.

use bevy_reflect::serde::{DeserializeWithRegistry, ReflectDeserializer, ReflectSerializer, SerializeWithRegistry};
use bevy_reflect::{CreateTypeData, PartialReflect, TypeRegistry};
use serde::de::{DeserializeSeed, Error};
use serde::{Deserializer, Serialize, Serializer};

use super::{Shape, Volume};

/// In the type registry, on each volume: makes a [`Shape`] of its fields.
#[derive(Clone)]
pub(super) struct ReflectVolume(fn(&dyn PartialReflect) -> Option<Shape>);

impl<T: Volume> CreateTypeData<T> for ReflectVolume {
    fn create_type_data((): ()) -> Self {
        Self(|fields: &dyn PartialReflect| T::from_reflect(fields).map(Shape::from))
    }
}

impl SerializeWithRegistry for Shape {
    fn serialize<S: Serializer>(&self, serializer: S, registry: &TypeRegistry) -> Result<S::Ok, S::Error> {
        ReflectSerializer::new(self.fields(), registry).serialize(serializer)
    }
}

impl<'de> DeserializeWithRegistry<'de> for Shape {
    fn deserialize<D: Deserializer<'de>>(deserializer: D, registry: &TypeRegistry) -> Result<Self, D::Error> {
        let fields: Box<dyn PartialReflect> = ReflectDeserializer::new(registry).deserialize(deserializer)?;
        let volume =
            fields.get_represented_type_info().and_then(|info| registry.get_type_data::<ReflectVolume>(info.type_id()));
        volume.and_then(|volume| volume.0(&*fields)).ok_or_else(|| D::Error::custom("expected a selection volume"))
    }
}
