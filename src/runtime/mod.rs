//! Graphs in the ECS.
//!
//! Each graph in use has one entity, with an entity for each of its nodes. Each [`Procedural`] is
//! an *instance* of a graph, with its own parameters and clock. A change to any of these marks
//! instances stale; a stale instance is evaluated in a task; and a finished task is published as
//! assets and child entities.

mod assets;
#[cfg(feature = "render")]
mod billboard;
mod budget;
mod convert;
mod diagnostics;
mod events;
mod instance;
mod leftovers;
mod live_graph;
mod loader;
mod lookup;
mod node_entity;
mod output;
mod parts;
mod playback;
mod plugin;
mod procedural;
mod progress;
mod publish;
mod registration;
mod run;
mod sources;

#[cfg(feature = "render")]
pub use billboard::FaceCamera;
pub use diagnostics::KilnDiagnostics;
pub use events::{ProceduralFailed, ProceduralReady};
pub use live_graph::{GraphInstances, InstanceOf};
pub use lookup::NodeLookup;
pub use node_entity::{GraphNodes, NodeOf, NodeStatus, NodeWiring};
pub use output::{ProceduralOutput, ProceduralPart};
pub use playback::{Playback, PlaybackFinished};
pub use plugin::{KilnPlugin, KilnSettings, KilnSystems};
pub use procedural::{Procedural, ProceduralStatus};
pub use progress::KilnProgress;
pub use registration::KilnAppExt;
#[cfg(feature = "editor")]
pub(crate) use registration::SharedRegistry;
#[cfg(any(feature = "cli", all(test, feature = "editor")))]
pub(crate) use registration::built_in_registry;
