//! The third stage: giving the instances that are due their turns, and evaluating them.
//!
//! An instance has at most one evaluation under way, so an old result cannot overtake a newer one.

#[allow(
    clippy::disallowed_methods,
    reason = "it is off unless a game asks for it, and reads no clock before a file opens"
)]
mod archive;
mod collect;
mod diagnostics;
mod dispatch;
mod work;
mod workers;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
pub(super) use collect::{Evaluated, Finished};
pub use diagnostics::KilnDiagnostics;
pub(super) use workers::{Lane, Workers};

use self::dispatch::{Running, Turns};
use super::components::{
    Instance, KilnSettings, KilnSystems, NodeStatus, Playback, Playing, Procedural, Stage, Stages,
};

pub(super) fn plugin(app: &mut App) {
    // What is evaluated on this thread, or fails at once, has ended in time to be shown in the same frame.
    let is_here = |settings: Res<KilnSettings>| settings.blocking || !settings.has_threads();
    let systems = (
        advance_clocks,
        collect::collect,
        dispatch::cancel_outdated,
        dispatch::dispatch,
        workers::work_here.run_if(is_here),
        collect::collect,
        diagnostics::record,
    );
    app.init_resource::<Workers>()
        .init_resource::<KilnDiagnostics>()
        .add_observer(forget)
        .add_systems(Stages(KilnSystems::Evaluate), systems.chain().in_set(Stage::Schedule));
}

fn advance_clocks(time: Option<Res<Time>>, mut playing: Query<(&mut Playback, &mut Instance), With<Playing>>) {
    let elapsed: f64 = time.map_or(0.0, |time| time.delta_secs_f64());
    for (mut playback, mut instance) in &mut playing {
        // A clock that the game has set since edits were noticed is an edit for the next frame.
        if playback.is_moving(instance.duration) && *playback == instance.seen_playback {
            playback.time = (playback.time + elapsed * playback.speed).max(0.0).min(playback.last(instance.duration));
            instance.wrote(&playback);
        }
    }
}

fn forget(
    removed: On<Remove<Procedural>>,
    turns: Query<&Turns, Allow<Disabled>>,
    mut nodes: Query<&mut NodeStatus>,
    mut commands: Commands,
) {
    let mut failed =
        nodes.iter_many_mut(turns.get(removed.entity).into_iter().flat_map(|turns| &turns.failed_nodes)).matched();
    while let Some(mut status) = failed.fetch_next() {
        status.forget(removed.entity);
    }
    commands.entity(removed.entity).try_remove::<(Turns, Running, Finished, Playing)>();
}
