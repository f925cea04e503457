//! What a saved world needs of the values that are opaque to reflection.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::reflect::serde::{
    DeserializeWithRegistry, ReflectDeserializeWithRegistry, ReflectSerializeWithRegistry, SerializeWithRegistry,
};
use kiln_formats::graph_file::Writer;
use kiln_graph::Registry;
use kiln_model::select::Shape;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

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
