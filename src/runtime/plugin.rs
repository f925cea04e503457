//! The plugin, its settings and its schedule.

use std::time::Duration;

use bevy::asset::AssetEventSystems;
use bevy::ecs::schedule::{ScheduleConfigs, ScheduleLabel, SingleThreadedExecutor};
use bevy::ecs::system::ScheduleSystem;
use bevy::prelude::*;

use super::loader::{GraphLoader, SourceFile, SourceLoader};
use super::registration::{self, SharedRegistry};
use super::{assets, budget, diagnostics, instance, live_graph, loader, node_entity, playback, publish, run, sources};
use crate::{Graph, Limits};

/// Loads `.kiln.ron` assets and keeps every [`Procedural`](crate::Procedural) entity up to date.
///
/// Add it after `DefaultPlugins` or `MinimalPlugins`.
#[derive(Clone, Copy, Debug, Default)]
pub struct KilnPlugin;

/// How the plugin works. Insert it before adding the plugin, or change it at any time.
#[derive(Resource, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KilnSettings {
    /// Whether graphs are evaluated within the frame, as tests and loading screens want, and not
    /// in the background. Files still load in the background.
    pub blocking: bool,
    /// The bounds on files and nodes. A change applies to later loads and evaluations.
    pub limits: Limits,
    /// Roughly the main thread's time in each frame for starting and publishing work. What does not
    /// fit waits for the next frame. It does not apply while [`blocking`](Self#structfield.blocking).
    pub frame_budget: Duration,
    /// The memory for the results of nodes. Past it, those that were needed longest ago are
    /// forgotten, and run again if they are needed again. What is on screen does not count.
    pub cache_bytes: usize,
}

impl Default for KilnSettings {
    fn default() -> Self {
        Self {
            blocking: false,
            limits: Limits::default(),
            frame_budget: Duration::from_millis(2),
            cache_bytes: 512 << 20,
        }
    }
}

impl KilnSettings {
    /// The default settings, but [`blocking`](Self#structfield.blocking).
    pub fn blocking() -> Self {
        Self { blocking: true, ..Self::default() }
    }
}

/// The plugin's systems, which run in this order in `PostUpdate`.
///
/// They run before asset events are sent and transforms are propagated, so a new mesh is drawn in
/// the frame in which it is published.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KilnSystems {
    /// Finds what changed. Edits made before this set are seen in the same frame.
    Detect,
    /// Publishes finished results and starts new evaluations.
    Evaluate,
}

impl Plugin for KilnPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<AssetPlugin>() {
            app.add_plugins(AssetPlugin::default());
        }
        ensure_asset::<Mesh>(app);
        ensure_asset::<Image>(app);
        #[cfg(feature = "render")]
        {
            ensure_asset::<StandardMaterial>(app);
            ensure_asset::<ColorMaterial>(app);
            super::convert::shaders::plugin(app);
            app.add_systems(PostUpdate, super::billboard::face_cameras.before(TransformSystems::Propagate));
            app.configure_sets(
                PostUpdate,
                KilnSystems::Evaluate.before(bevy::camera::visibility::VisibilitySystems::VisibilityPropagate),
            );
        }

        app.init_resource::<KilnSettings>()
            .init_resource::<live_graph::LiveGraphs>()
            .init_resource::<sources::ConvertedAssets>()
            .init_resource::<instance::Backlog>()
            .init_resource::<budget::Spent>()
            .init_resource::<super::leftovers::Leftovers>()
            .init_resource::<diagnostics::KilnDiagnostics>()
            .init_resource::<assets::Stores>();
        registration::register_built_in(app);
        let shared: SharedRegistry = app.world().resource::<SharedRegistry>().clone();
        shared.set_limits(app.world().resource::<KilnSettings>().limits);
        app.init_asset::<Graph>()
            .init_asset::<SourceFile>()
            .register_asset_loader(GraphLoader(shared.clone()))
            .register_asset_loader(SourceLoader(shared));

        let detect = (
            loader::share_limits.run_if(resource_changed::<KilnSettings>),
            loader::notice_replaced_files,
            budget::renew,
            instance::notice_edits,
            instance::work_off_backlog,
            live_graph::follow_assets,
            node_entity::replan_edited_graphs,
            sources::notice_changes,
            // Again, for the instances whose graphs or files have just changed.
            instance::work_off_backlog,
            playback::advance_clocks,
        );
        let blocking = |settings: Res<KilnSettings>| settings.blocking;
        let evaluate = (
            publish::finish_runs,
            run::start_runs,
            publish::finish_runs.run_if(blocking),
            diagnostics::record,
            super::leftovers::free,
        );
        app.configure_sets(
            PostUpdate,
            (KilnSystems::Detect, KilnSystems::Evaluate)
                .chain()
                .before(AssetEventSystems)
                .before(TransformSystems::Propagate),
        )
        .add_observer(instance::clean_up);
        let detect = in_line(app, KilnSystems::Detect, detect.chain());
        let evaluate = in_line(app, KilnSystems::Evaluate, evaluate.chain());
        app.add_systems(PostUpdate, (detect, evaluate.run_if(run::is_any_busy)));
    }
}

/// The schedule behind one of the sets.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct Steps(KilnSystems);

/// One system that runs a chain of them on the main thread. Handing each to another would take longer than its work.
fn in_line(
    app: &mut App,
    set: KilnSystems,
    systems: ScheduleConfigs<ScheduleSystem>,
) -> ScheduleConfigs<ScheduleSystem> {
    let mut schedule = Schedule::new(Steps(set));
    schedule.set_executor(SingleThreadedExecutor::default()).add_systems(systems);
    app.add_schedule(schedule);
    (move |world: &mut World| world.run_schedule(Steps(set))).in_set(set)
}

/// Sets up an asset type that a renderer would otherwise have set up.
fn ensure_asset<A: Asset>(app: &mut App) {
    if !app.world().contains_resource::<Assets<A>>() {
        app.init_asset::<A>();
    }
}
