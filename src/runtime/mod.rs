//! Graphs in the ECS.
//!
//! Each graph in use has one entity, with an entity for each of its nodes. Each [`Procedural`] is
//! an *instance* of a graph, with its own parameters and clock. In every frame, data passes once
//! through four stages, and each imports only from those before it:
//!
//! | stage | job |
//! |---|---|
//! | `load` | Notices edits to instances, and fetches their graphs and files |
//! | `plan` | Keeps node entities in step with their graph, and makes plans of them |
//! | `schedule` | Gives the instances that are due their turns, and evaluates them |
//! | `show` | Turns results into assets and child entities |
//!
//! `components` holds what the stages hand to each other, and `convert` makes Bevy's assets.

#[cfg(feature = "render")]
mod billboard;
mod components;
mod convert;
mod load;
mod lookup;
mod plan;
mod plugin;
mod progress;
#[cfg(all(feature = "remote", not(target_family = "wasm")))]
pub(crate) mod remote;
mod schedule;
mod show;
#[cfg(all(feature = "render", feature = "clouds"))]
mod sky;

#[cfg(feature = "render")]
pub use billboard::FaceCamera;
pub use components::{
    AnimateWhenHidden, DiskCache, Generated, GraphInstances, GraphNodes, InstanceOf, KilnSettings, KilnSystems, NodeOf,
    NodeStatus, NodeWiring, Playback, PlaybackFinished, Procedural, ProceduralFailed, ProceduralOutput, ProceduralPart,
    ProceduralReady, ProceduralStatus, ProceduralTemplate,
};
#[cfg(feature = "editor")]
pub(crate) use components::{Arrange, Cameras, Viewer};
pub use load::KilnAppExt;
#[cfg(feature = "editor")]
pub(crate) use load::{SharedRegistry, drop_draft, set_draft};
pub use lookup::NodeLookup;
pub use plugin::KilnPlugin;
pub use progress::KilnProgress;
#[cfg(all(feature = "remote", not(target_family = "wasm")))]
pub use remote::KilnRemotePlugin;
pub use schedule::KilnDiagnostics;
pub use show::OnParts;
#[cfg(feature = "animation")]
pub use show::ProceduralSkeleton;
#[cfg(all(feature = "render", feature = "clouds"))]
pub use sky::CloudSky;
