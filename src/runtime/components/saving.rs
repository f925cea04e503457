//! How the values that are opaque to reflection are written in a saved world.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::prelude::*;
use bevy::reflect::serde::{
    DeserializeWithRegistry, ReflectDeserializeWithRegistry, ReflectDeserializer, ReflectSerializeWithRegistry,
    ReflectSerializer, SerializeWithRegistry, TypedReflectDeserializer, TypedReflectSerializer,
};
use bevy::reflect::{CreateTypeData, TypeRegistry};
use serde::de::{DeserializeSeed, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::format::graph_file::Writer;
use crate::format::paths;
use crate::graph::{Origin, Registry};
use crate::select::{Shape, Volume};
use crate::{Arguments, Graph, ParamValue, Source};

pub(super) fn plugin(app: &mut App) {
    fn register<T>(app: &mut App)
    where
        T: Reflect + bevy::reflect::GetTypeRegistration + TypePath,
        T: SerializeWithRegistry + for<'de> DeserializeWithRegistry<'de>,
    {
        app.register_type::<T>()
            .register_type_data::<T, ReflectSerializeWithRegistry>()
            .register_type_data::<T, ReflectDeserializeWithRegistry>();
    }
    // A map does not register the type of its values.
    app.register_type::<ParamValue>();
    register::<Source>(app);
    register::<Arguments>(app);
    register::<Shape>(app);
}

/// A graph that has no file. It is saved as the text that its file would have.
#[derive(Clone, Debug, Reflect)]
#[reflect(opaque, Clone, Debug, Serialize, Deserialize)]
#[type_path = "bevy_kiln"]
pub(crate) enum InlineGraph {
    Built(Arc<Graph>),
    /// From a saved world. Only the plugin knows the nodes that it names.
    Text(Arc<str>),
}

impl Serialize for InlineGraph {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Built(graph) => serializer.serialize_str(&Writer::new(&Registry::default()).graph(graph)),
            Self::Text(text) => serializer.serialize_str(text),
        }
    }
}

impl<'de> Deserialize<'de> for InlineGraph {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(|text: String| Self::Text(text.into()))
    }
}

/// As its path from the asset root. An asset that has none is lost, as its handle would be.
impl SerializeWithRegistry for Source {
    fn serialize<S: Serializer>(&self, serializer: S, _: &TypeRegistry) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&match &self.0 {
            Origin::Nothing => String::new(),
            Origin::Path { path, written_in } => paths::resolve(path, written_in.as_deref()).unwrap_or(path.clone()),
            Origin::Asset(handle) => handle.path().map(ToString::to_string).unwrap_or_else(|| {
                warn!("a mesh or image that a graph reads has no path, so it is not saved");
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

/// In the type registry, on each volume: makes a [`Shape`] of its fields.
#[derive(Clone)]
pub(in crate::runtime) struct ReflectVolume(fn(&dyn PartialReflect) -> Option<Shape>);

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
