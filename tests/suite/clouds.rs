//! Clouds that grow in the scene.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_kiln::prelude::*;

use crate::game::*;

fn cumulus(game: &mut Game, playback: Playback) -> Entity {
    let graph = game.load("graphs/cumulus.kiln.ron").with("seed", 3);
    let entity = game.world().spawn((graph, playback)).id();
    game.settle();
    entity
}

#[test]
fn a_cloud_grows_as_one_filled_disc_and_then_costs_nothing() {
    let mut game = Game::shipped();
    game.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(100)));
    let entity = cumulus(&mut game, Playback::default());
    let mut areas = vec![game.mesh(entity).area()];
    loop {
        let before = game.get::<Playback>(entity).time;
        game.frames(1);
        if game.get::<Playback>(entity).time == before {
            break;
        }
        let mesh = game.mesh(entity);
        let topology = mesh.topology();
        assert_eq!((topology.component_count(), topology.borders().len(), topology.genus()), (1, 1, 0));
        assert!((0..topology.face_count()).all(|face| mesh.face_normal(face).z >= 0.0));
        areas.push(mesh.area());
    }
    assert!(areas.len() > 20 && areas.is_sorted() && areas[areas.len() - 1] > 4.0 * areas[2], "{areas:?}");

    let finished = cumulus(&mut game, Playback::finished());
    assert!(game.mesh(finished) == game.mesh(entity));
    assert!(game.ran(|game| game.frames(10)).is_empty());
}

#[test]
fn the_frame_rate_does_not_change_the_cloud() {
    let at_one_second = |frame: Duration| {
        let mut game = Game::shipped();
        game.app.insert_resource(TimeUpdateStrategy::ManualDuration(frame));
        let entity = cumulus(&mut game, Playback::default());
        game.until(|game| game.get::<Playback>(entity).time >= 1.0);
        game.mesh(entity)
    };
    let mut game = Game::shipped();
    let sought = cumulus(&mut game, Playback::paused_at(1.0));
    assert!(at_one_second(Duration::from_millis(125)) == game.mesh(sought));
    assert!(at_one_second(Duration::from_micros(15_625)) == game.mesh(sought));
}

#[test]
fn a_cloud_grows_to_its_end_in_the_background() {
    let mut game = Game::shipped().in_background();
    let finished = cumulus(&mut game, Playback::finished());
    let growing = cumulus(&mut game, Playback::default());
    assert!(game.shown(growing).area() < game.mesh(finished).area() / 2.0);
    game.until(|game| game.shown(growing) == game.shown(finished));
    assert_eq!(game.get::<Playback>(growing).time, game.get::<Playback>(finished).time);
}
