//! No two systems of the plugins are left to run in either order where that could matter.

use bevy::prelude::*;
use kiln_testing::*;

use crate::renderer::{Rendering, checking_device};

#[test]
fn the_order_of_the_systems_is_not_ambiguous() {
    let mut game = Game::rendering_on(checking_device(), |app: &mut App| {
        #[cfg(feature = "editor")]
        app.add_plugins(bevy_kiln::KilnEditorPlugin);
    });
    let mut schedules = game.world().remove_resource::<Schedules>().unwrap();
    let (mut ours, mut ambiguous) = (0, Vec::new());
    for (label, schedule) in schedules.iter_mut() {
        schedule.initialize(game.world()).unwrap();
        let systems = Vec::from_iter(schedule.systems().unwrap().map(|(key, system)| (key, system.name().to_string())));
        let name = |key| systems.iter().find(|(known, _)| known == key).map_or("", |(_, name)| name);
        let is_ours = |name: &str| name.starts_with("bevy_kiln::");
        ours += systems.iter().filter(|(_, name)| is_ours(name)).count();
        // Bevy's own systems are ambiguous among themselves, and with any that takes the whole world.
        let pairs = schedule.graph().conflicting_systems().iter().map(|(a, b, _)| [name(a), name(b)]);
        ambiguous.extend(
            pairs.filter(|pair| pair.iter().all(|name| is_ours(name))).map(|pair| format!("{label:?}: {pair:?}")),
        );
    }
    assert!(ambiguous.is_empty(), "\n{}", ambiguous.join("\n"));
    assert!(ours > 25, "{ours}");
}
