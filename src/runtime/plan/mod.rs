//! The second stage: keeping node entities in step with their graph's asset, and making plans of them.

mod entities;
mod replan;

use bevy::prelude::*;

use super::components::{KilnSystems, Stage, Stages};

pub(super) fn plugin(app: &mut App) {
    let systems = (entities::apply_arrivals, replan::replan_edited_graphs);
    app.add_systems(Stages(KilnSystems::Detect), systems.chain().in_set(Stage::Plan));
}
