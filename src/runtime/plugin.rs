//! The plugin, which is its stages in order.

use bevy::asset::AssetEventSystems;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::prelude::*;

#[cfg(feature = "render")]
use super::components::Arrange;
use super::components::{Due, KilnSystems, Stage, Stages};
use super::{components, convert, load, plan, schedule, show};

/// Loads `.kiln.ron` assets and keeps every [`Procedural`](crate::Procedural) entity up to date.
///
/// Add it after `DefaultPlugins` or `MinimalPlugins`.
#[derive(Clone, Copy, Debug, Default)]
pub struct KilnPlugin;

impl Plugin for KilnPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<AssetPlugin>() {
            app.add_plugins(AssetPlugin::default());
        }
        add_stages(app, KilnSystems::Detect, [Stage::Load, Stage::Plan]);
        add_stages(app, KilnSystems::Evaluate, [Stage::Schedule, Stage::Show]);
        let sets = (KilnSystems::Detect, KilnSystems::Evaluate).chain();
        app.configure_sets(PostUpdate, sets.before(AssetEventSystems).before(TransformSystems::Propagate))
            .add_systems(Stages(KilnSystems::Detect), (components::renew_budget, Due::begin_frame).before(Stage::Load))
            .add_plugins((components::plugin, convert::plugin))
            .add_plugins((load::plugin, plan::plugin, schedule::plugin, show::plugin));
        #[cfg(all(feature = "render", feature = "clouds"))]
        app.add_plugins(super::sky::plugin);
        #[cfg(feature = "render")]
        app.add_plugins(super::billboard::plugin).configure_sets(
            PostUpdate,
            (
                (Arrange::Editor, Arrange::Sky, Arrange::Facing).chain().before(KilnSystems::Detect),
                KilnSystems::Evaluate.before(bevy::camera::visibility::VisibilitySystems::VisibilityPropagate),
            ),
        );
    }
}

/// Runs two stages as one system on the main thread. Handing their systems to others would take longer than the work.
fn add_stages(app: &mut App, set: KilnSystems, [first, second]: [Stage; 2]) {
    let mut schedule = Schedule::new(Stages(set));
    schedule.set_executor(SingleThreadedExecutor::default()).configure_sets((first, second).chain());
    app.add_schedule(schedule);
    app.add_systems(PostUpdate, (move |world: &mut World| world.run_schedule(Stages(set))).in_set(set));
}
