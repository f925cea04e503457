//! The first stage: noticing edits to instances, and fetching the graphs and files that they need.

mod edits;
mod files;
mod graphs;
mod loaders;
mod reading;
mod registration;
mod sources;
mod watch;

use bevy::prelude::*;
#[cfg(feature = "editor")]
pub(crate) use files::drop_draft;
#[cfg(any(feature = "editor", feature = "remote"))]
pub(crate) use files::set_draft;
pub(super) use graphs::Arrived;
pub use registration::KilnAppExt;
pub(super) use registration::NodeComponents;
pub(crate) use registration::SharedRegistry;
pub(super) use sources::{Reads, Snapshot, SourceAssets};

use super::components::{Instance, InstanceOf, KilnSettings, KilnSystems, Procedural, Stage, Stages};

pub(super) fn plugin(app: &mut App) {
    registration::register_built_in(app);
    app.world().resource::<SharedRegistry>().set_limits(app.world().resource::<KilnSettings>().limits);
    let systems = (
        share_limits.run_if(resource_changed::<KilnSettings>),
        edits::notice_edits,
        edits::link,
        graphs::follow_assets,
        watch::poll,
        files::collect,
        sources::notice_changes,
    );
    app.init_resource::<edits::Unlinked>()
        .init_resource::<graphs::LiveGraphs>()
        .init_resource::<files::Files>()
        .init_resource::<sources::ConvertedAssets>()
        .add_plugins(loaders::plugin)
        .add_observer(forget)
        .add_systems(Stages(KilnSystems::Detect), systems.chain().in_set(Stage::Load));
}

fn share_limits(settings: Res<KilnSettings>, shared: Res<SharedRegistry>) {
    shared.set_limits(settings.limits);
}

fn forget(removed: On<Remove<Procedural>>, mut commands: Commands) {
    commands.entity(removed.entity).try_remove::<(Instance, InstanceOf, Reads)>();
}
