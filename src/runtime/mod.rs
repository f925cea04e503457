//! Graphs in the ECS.
//!
//! Each graph in use has one entity, with an entity for each of its nodes. Each [`Procedural`] is
//! an *instance* of a graph, with its own parameters and clock. A change to any of these marks
//! instances stale; a stale instance is evaluated in a task; and a finished task is published as
//! assets and child entities.

mod assets;
mod convert;
mod instance;
mod live_graph;
mod loader;
mod lookup;
mod node_entity;
mod parts;
mod playback;
mod plugin;
mod procedural;
mod publish;
mod registration;
mod run;
mod sources;

pub use live_graph::{GraphInstances, InstanceOf};
pub use lookup::NodeLookup;
pub use node_entity::{GraphNodes, NodeOf, NodeStatus, NodeWiring};
pub use playback::Playback;
pub use plugin::{KilnPlugin, KilnSettings, KilnSystems};
pub use procedural::{
    Procedural, ProceduralFailed, ProceduralOutput, ProceduralPart, ProceduralReady, ProceduralStatus,
};
pub use registration::KilnAppExt;
#[cfg(feature = "cli")]
pub(crate) use registration::built_in_registry;
