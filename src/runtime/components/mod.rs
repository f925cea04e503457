//! The components, resources and events of the plugin. Nothing here imports a stage.

mod budget;
#[cfg(feature = "render")]
mod cameras;
mod events;
mod instance;
#[cfg(feature = "render")]
mod material;
mod nodes;
mod output;
mod playback;
mod procedural;
mod saving;
mod settings;
mod template;

use bevy::prelude::*;
pub(super) use budget::{Allowance, Spent, renew_budget};
#[cfg(feature = "editor")]
pub(crate) use cameras::Viewer;
#[cfg(feature = "render")]
pub(crate) use cameras::{Arrange, Cameras};
pub use events::{ProceduralFailed, ProceduralReady};
pub(super) use instance::{Due, Instance, mark_instances_stale, mark_stale};
#[cfg(feature = "render")]
pub(super) use material::AnyMaterial;
pub use nodes::{GraphInstances, GraphNodes, InstanceOf, NodeOf, NodeStatus, NodeWiring};
pub(super) use nodes::{LiveGraph, LivePlan, NodeOrigin};
pub(super) use output::{Drawing, Scaffold, to_transform};
pub use output::{Generated, ProceduralOutput, ProceduralPart};
pub(super) use playback::Playing;
pub use playback::{AnimateWhenHidden, Playback, PlaybackFinished};
pub use procedural::{Procedural, ProceduralStatus};
pub(super) use saving::InlineGraph;
pub use settings::{DiskCache, KilnSettings, KilnSystems};
pub(super) use settings::{Stage, Stages};
pub use template::ProceduralTemplate;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<KilnSettings>()
        .init_resource::<Due>()
        .init_resource::<Spent>()
        .register_type::<Procedural>()
        .register_type::<Playback>()
        .register_type::<AnimateWhenHidden>()
        .register_type::<Generated>()
        .add_plugins(saving::plugin);
}
