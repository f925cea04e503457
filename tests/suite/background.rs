//! Slow work in tasks.

use std::sync::atomic::Ordering::SeqCst;

use bevy::prelude::*;
use bevy_kiln::nodes;
use bevy_kiln::prelude::*;
use kiln_testing::probes::{GATES, Gate, GateState};
use kiln_testing::*;

/// A cube of volume `size` behind a gate, in its first run after the gate has closed.
fn stuck(index: u32) -> (Game, Entity, &'static GateState) {
    let steps = chain(nodes::Cube::default().bind("size.x", "size")).then(Gate::default().index(index));
    let mut game = Game::new().in_background();
    let entity = game.spawn(Graph::from(steps.then(nodes::Output::default())).param(Param::new("size", 1)));
    let gate = &GATES[index as usize];
    gate.open.store(false, SeqCst);
    game.edit::<Procedural>(entity).set("size", 2);
    game.until(|_| gate.entered.load(SeqCst) == 2);
    (game, entity, gate)
}

#[test]
fn frames_go_on_with_the_old_mesh_and_the_newest_edit_wins() {
    let (mut game, entity, gate) = stuck(0);
    for size in 3..=9 {
        game.edit::<Procedural>(entity).set("size", size);
        game.frames(1);
        assert_eq!(game.get::<ProceduralStatus>(entity), &ProceduralStatus::Pending);
        assert_near(game.shown(entity).volume(), 1.0, 1e-6);
    }
    gate.open.store(true, SeqCst);
    let mut shown = vec![1.0];
    game.until(|game| {
        shown.push(size(&game.shown(entity)).x);
        game.get::<ProceduralStatus>(entity) == &ProceduralStatus::Ready
    });
    assert!(shown.is_sorted());
    assert_near(game.mesh(entity).volume(), 9.0, 1e-5);
}

#[test]
fn an_outdated_run_is_cancelled_once_the_edits_pause() {
    let (mut game, entity, gate) = stuck(1);
    game.edit::<Procedural>(entity).set("size", 3);
    game.until(|_| gate.cancelled.load(SeqCst) == 1);
    gate.open.store(true, SeqCst);
    game.settle();
    assert_near(game.mesh(entity).volume(), 3.0, 1e-6);
    assert_eq!((game.events().ready.len(), game.events().failed.len()), (2, 0));
}

#[test]
fn despawning_cancels_the_run() {
    let (mut game, entity, gate) = stuck(2);
    game.world().despawn(entity);
    game.until(|_| gate.cancelled.load(SeqCst) == 1);
    assert_eq!(game.events().ready.len(), 1);
}

#[test]
fn a_drag_that_never_pauses_keeps_showing_results() {
    let mut game = Game::new().in_background();
    let steps = chain(nodes::Sphere::default().radial(128).lateral(128).bind("radius", "size"));
    let entity = game.spawn(Graph::from(steps.then(nodes::Output::default())).param(Param::new("size", 1)));
    let mut size = 1;
    game.until(|game| {
        size += 1;
        game.edit::<Procedural>(entity).set("size", size);
        game.events().ready.len() > 5
    });
    assert!(game.shown(entity).bounds().unwrap().1.y > 4.0);
}
