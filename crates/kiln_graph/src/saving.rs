//! How the values that are opaque to reflection are written in a saved world.

use std::collections::BTreeMap;

use bevy_reflect::serde::{
    DeserializeWithRegistry, SerializeWithRegistry, TypedReflectDeserializer, TypedReflectSerializer,
};
use bevy_reflect::{FromReflect, PartialReflect, TypeRegistry};
use serde::de::{DeserializeSeed, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Arguments, Origin, ParamValue, Source, paths};

/// As its path from the asset root. An asset that has none is lost, as its handle would be.
impl SerializeWithRegistry for Source {
    fn serialize<S: Serializer>(&self, serializer: S, _: &TypeRegistry) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&match &self.0 {
            Origin::Nothing => String::new(),
            Origin::Path { path, written_in } => paths::resolve(path, written_in.as_deref()).unwrap_or(path.clone()),
            Origin::Asset(handle) => handle.path().map(ToString::to_string).unwrap_or_else(|| {
                tracing::warn!("a mesh or image that a graph reads has no path, so it is not saved");
                String::new()
            }),
        })
    }
}

impl<'de> DeserializeWithRegistry<'de> for Source {
    fn deserialize<D: Deserializer<'de>>(deserializer: D, _: &TypeRegistry) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}

type Params = BTreeMap<String, ParamValue>;

impl SerializeWithRegistry for Arguments {
    fn serialize<S: Serializer>(&self, serializer: S, registry: &TypeRegistry) -> Result<S::Ok, S::Error> {
        let params: Params = self.0.iter().map(|each| (each.name.clone(), each.value.clone())).collect();
        TypedReflectSerializer::new(&params, registry).serialize(serializer)
    }
}

impl<'de> DeserializeWithRegistry<'de> for Arguments {
    fn deserialize<D: Deserializer<'de>>(deserializer: D, registry: &TypeRegistry) -> Result<Self, D::Error> {
        let read: Box<dyn PartialReflect> =
            TypedReflectDeserializer::of::<Params>(registry).deserialize(deserializer)?;
        let params: Params = Params::from_reflect(&*read).ok_or_else(|| D::Error::custom("expected parameters"))?;
        Ok(params.into_iter().fold(Self::default(), |all: Self, (name, value)| all.with(&name, value)))
    }
}
