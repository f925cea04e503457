//! Whose work goes first, and what a frame may show of it. These count frames and runs, and time nothing.

use std::sync::atomic::Ordering::SeqCst;

use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use bevy_kiln::prelude::*;
use bevy_kiln::{AnimateWhenHidden, nodes};
use kiln_testing::probes::{GATES, Gate};
use kiln_testing::*;

use crate::props::*;

/// From here on, each frame does the least work that it may, on the main thread.
fn starve(game: &mut Game) {
    let mut settings = game.world().resource_mut::<KilnSettings>();
    (settings.blocking, settings.threaded, settings.frame_budget) = (false, false, default());
}

fn is_ready(game: &Game, entity: Entity) -> bool {
    game.get::<ProceduralStatus>(entity) == &ProceduralStatus::Ready
}

fn total_runs(game: &mut Game) -> u64 {
    game.runs().iter().map(|(_, runs)| runs).sum()
}

#[test]
fn endless_loading_holds_up_neither_the_games_tasks_nor_edits_nor_animations() {
    let mut game = furnished().in_background();
    let (cube, swelling) = (game.spawn(game.prop("box", 1)), game.spawn(game.prop("swelling", 1)));
    let gate = &GATES[4];
    gate.open.store(false, SeqCst);
    let stuck = chain(nodes::Cube::default().bind("size.x", "n")).then(Gate::default().index(4));
    let stuck = game.add(Graph::from(stuck.then(nodes::Output::default())).param(Param::new("n", 1)));
    (1..=40).for_each(|n| _ = game.world().spawn(Procedural::new(stuck.clone()).with("n", n)));
    game.until(|_| gate.entered.load(SeqCst) > 0);

    let task = AsyncComputeTaskPool::get().spawn(async {});
    game.edit::<Procedural>(cube).set("n", 2);
    let before = game.seen(swelling);
    game.until(|game| task.is_finished() && game.side(cube) == 2.0 && game.seen(swelling) != before);
    gate.open.store(true, SeqCst);
    game.settle();
}

#[test]
fn an_edit_shows_within_five_frames_while_a_large_scatter_appears_whole() {
    let mut game = furnished();
    let (cube, field) = (game.spawn(game.prop("box", 1)), game.prop("field", 100));
    starve(&mut game);
    let field = game.world().spawn(field).id();
    game.until(|game| !game.children(field).is_empty());
    game.edit::<Procedural>(cube).set("n", 2);
    game.frames(5);
    assert_eq!(game.side(cube), 2.0);
    assert!(!is_ready(&game, field));
    game.until(|game| {
        assert_eq!(game.seen(field).len(), if is_ready(game, field) { 4000 } else { 0 });
        is_ready(game, field)
    });

    game.edit::<Procedural>(field).set("n", 3);
    game.until(|game| {
        assert_eq!(game.seen(field).len(), if is_ready(game, field) { 120 } else { 4000 });
        game.children(field).len() == 120
    });
}

#[test]
fn all_copies_of_an_animation_show_one_moment() {
    let mut game = furnished();
    let field = game.spawn(game.prop("swelling", 20));
    starve(&mut game);
    let mut widths = Vec::new();
    for _ in 0..40 {
        game.frames(1);
        let seen = game.seen(field);
        assert!(seen.len() == 800 && seen.iter().all(|copy| copy.size == seen[0].size));
        widths.push(seen[0].size.x);
    }
    widths.dedup();
    assert!(widths.len() >= 5 && widths.is_sorted(), "{widths:?}");
}

#[test]
fn nearer_instances_load_first() {
    let mut game = furnished();
    let kept = game.spawn(game.prop("box", 1));
    game.world().spawn((Camera3d::default(), Transform::from_xyz(100.0, 0.0, 0.0)));
    starve(&mut game);
    game.forget_events();
    let mut spawned: Vec<Entity> = (2..20)
        .map(|n| (game.get::<Procedural>(kept).clone().with("n", n), Transform::from_xyz(n as f32, 0.0, 0.0)))
        .collect::<Vec<_>>()
        .into_iter()
        .map(|bundle| game.world().spawn(bundle).id())
        .collect();
    game.settle();
    spawned.reverse();
    assert_eq!(game.events().ready.iter().map(|ready| ready.entity).collect::<Vec<_>>(), spawned);
}

#[test]
fn without_threads_a_graph_goes_node_by_node_and_runs_each_once() {
    let mut game = Game::new();
    starve(&mut game);
    let step = || nodes::Translate::default().offset(Vec3::X);
    let steps = (0..10).fold(chain(nodes::Cube::default()), |steps, _| steps.then(step()));
    let entity = game.world().spawn(Procedural::from(steps.then(nodes::Output::default()))).id();
    game.frames(11);
    assert!(!is_ready(&game, entity));
    game.frames(6);
    assert_eq!(game.mesh(entity).bounds().unwrap().0.x, 9.5);
    assert!(game.runs().iter().all(|&(_, runs)| runs == 1), "{:?}", game.runs());
}

#[test]
fn a_parameter_that_is_set_in_every_frame_does_not_keep_a_loading_screen_up() {
    let mut game = furnished();
    let cube = game.prop("box", 1);
    starve(&mut game);
    let (cube, mut n) = (game.world().spawn(cube).id(), 1);
    game.until(|game| {
        n += 1;
        game.edit::<Procedural>(cube).set("n", n);
        is_ready(game, cube)
    });
    game.frames(1);
    game.settle();
    game.until(|game| game.side(cube) == n as f32);
    assert!(is_ready(&game, cube));
}

#[test]
fn a_hidden_animation_runs_no_node_unless_the_game_asks() {
    let mut game = furnished();
    let (parent, swelling) =
        (game.world().spawn((Transform::IDENTITY, Visibility::Hidden)).id(), game.prop("swelling", 1));
    let entity = game.world().spawn((swelling, ChildOf(parent))).id();
    game.settle();
    let runs = total_runs(&mut game);
    game.frames(50);
    assert_eq!(total_runs(&mut game), runs);

    let width = |game: &Game| f64::from(game.seen(entity)[0].size.x);
    *game.edit(parent) = Visibility::Visible;
    game.frames(1);
    assert!(width(&game) >= 2.0);
    *game.edit(parent) = Visibility::Hidden;
    game.world().entity_mut(entity).insert(AnimateWhenHidden);
    game.frames(50);
    assert_near(width(&game), 1.0 + game.get::<Playback>(entity).time, 1e-5);
}
