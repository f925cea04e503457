//! The last stage: turning results into assets and child entities.
//!
//! A result appears whole. The parts that it needs are spawned hidden, over as many frames as that
//! takes. Then all of them change in one frame, and the spare ones are despawned, hidden again.

#[cfg(feature = "render")]
mod clouds;
mod inherit;
#[cfg(feature = "render")]
mod labels;
mod look;
mod ownership;
mod parts;
mod publish;
#[cfg(feature = "render")]
mod shaded;
#[cfg(feature = "animation")]
mod skeleton;
#[cfg(feature = "render")]
mod uploads;

use bevy::prelude::*;
pub use inherit::OnParts;
#[cfg(feature = "animation")]
pub use skeleton::ProceduralSkeleton;

use super::components::{KilnSystems, Stage, Stages};

pub(super) fn plugin(app: &mut App) {
    let systems = (ownership::adopt_copies, ownership::release_detached, publish::publish, publish::refresh_driven);
    app.add_observer(ownership::dismiss_all)
        .add_observer(ownership::dismiss_clone)
        .add_observer(publish::unmark)
        .add_systems(Stages(KilnSystems::Evaluate), systems.chain().in_set(Stage::Show))
        .add_plugins(inherit::plugin);
    #[cfg(feature = "animation")]
    app.add_observer(skeleton::dismiss);
    #[cfg(feature = "render")]
    app.add_plugins(uploads::plugin).add_systems(
        Stages(KilnSystems::Evaluate),
        shaded::set_clocks.after(publish::refresh_driven).in_set(Stage::Show),
    );
}
