//! Files that change while the game runs.
#![cfg(feature = "window")]

use bevy::prelude::*;
use bevy_kiln::{ProceduralPart, nodes};
use kiln_testing::*;

fn stack(width: f32, lift: f32) -> String {
    file(&format!("Cube(size: ({width}, 1, 1)), Rotate(), Translate(offset: (0, {lift}, 0))"))
}

/// Runs frames until the game has been told of a reloaded graph, even one with equal content.
fn await_reload(game: &mut Game) {
    let mut cursor = game.world().resource::<Messages<AssetEvent<bevy_kiln::Graph>>>().get_cursor_current();
    game.until(|game| {
        cursor.read(game.app.world().resource()).any(|event| matches!(event, AssetEvent::Modified { .. }))
    });
}

#[test]
fn a_reload_runs_only_what_changed() {
    let mut game = Game::watching();
    let entity = game.spawn_text("a.kiln.ron", stack(1.0, 0.0));
    let cube = game.node(entity, "main.Cube");
    game.edit::<nodes::Cube>(cube).size.z = 5.0;
    game.settle();

    let ran = game.ran(|game| {
        game.write("a.kiln.ron", stack(1.0, 2.0));
        game.until(|game| game.shown(entity).bounds().unwrap().1.y == 2.5);
    });
    assert_eq!(ran, ["main.Output", "main.Translate"]);
    assert_eq!(game.node(entity, "main.Cube"), cube);
    assert_near(game.mesh(entity).volume(), 5.0, 1e-6);

    let events = game.events().ready.len();
    let ran = game.ran(|game| {
        game.write("a.kiln.ron", format!("// Only a comment is new.\n{}", stack(1.0, 2.0)));
        await_reload(game);
    });
    assert_eq!((ran.len(), game.events().ready.len()), (0, events));
}

#[test]
fn steps_come_and_go() {
    let mut game = Game::watching();
    let entity = game.spawn_text("a.kiln.ron", stack(1.0, 0.0));
    game.write("a.kiln.ron", file("Cube(), Extrude(distance: 1)"));
    game.until(|game| game.shown(entity).volume() > 2.0);
    assert_eq!(game.runs(), [("main.Cube".into(), 1), ("main.Extrude".into(), 1), ("main.Output".into(), 2)]);
}

#[test]
fn broken_then_fixed_recovers_and_good_then_broken_keeps_the_mesh() {
    let mut game = Game::watching();
    let entity = game.spawn_text("a.kiln.ron", "(version: 1, chains: {");
    assert_contains(game.error(entity), "a.kiln.ron:1:");
    for _ in 0..2 {
        game.write("a.kiln.ron", stack(2.0, 0.0));
        game.until(|game| game.get::<bevy_kiln::ProceduralStatus>(entity) == &bevy_kiln::ProceduralStatus::Ready);
        game.write("a.kiln.ron", file("Cuub()"));
        game.until(|game| game.failed(entity));
        assert_contains(game.error(entity), "unknown node `Cuub`");
        assert_near(game.shown(entity).volume(), 2.0, 1e-6);
        assert_eq!(game.drawn(game.parts(entity)[0]).count_vertices(), 24);
    }
}

#[test]
fn saving_by_rename_reloads() {
    let mut game = Game::watching();
    let entity = game.spawn_text("a.kiln.ron", stack(1.0, 0.0));
    game.write("older.txt", stack(3.0, 0.0));
    game.write("a.tmp", stack(2.0, 0.0));
    std::fs::rename(game.path("a.tmp"), game.path("a.kiln.ron")).unwrap();
    game.until(|game| size(&game.shown(entity)).x == 2.0);

    // By now the watcher no longer counts this file as new, and reports a plain rename.
    std::fs::rename(game.path("older.txt"), game.path("a.kiln.ron")).unwrap();
    game.until(|game| size(&game.shown(entity)).x == 3.0);
    assert_near(game.mesh(entity).volume(), 3.0, 1e-6);
}

#[test]
fn a_changed_mesh_or_image_runs_what_reads_it() {
    let triangle = |side: u32| format!("v 0 0 0\nv {side} 0 0\nv 0 {side} 0\nf 1 2 3\n");
    let paint =
        |game: &Game, grey: u8| image::GrayImage::from_pixel(2, 2, [grey].into()).save(game.path("paint.png")).unwrap();
    let mut game = Game::watching();
    paint(&game, 10);
    game.write("models/keep", "");
    let entity = game.spawn_text(
        "graphs/a.kiln.ron",
        r#"(version: 1, chains: {
            "paint": [Image(source: "/paint.png"), Material()],
            "main": [Import(source: "../models/m.obj"), Rotate(), ApplyMaterial(inputs: { "material": "paint" }), Output()],
        })"#,
    );
    assert_contains(game.error(entity), "models/m.obj: the file does not exist");
    game.write("models/m.obj", triangle(1));
    game.until(|game| game.events().ready.len() == 1);

    let ran = game.ran(|game| {
        game.write("models/m.obj", triangle(2));
        game.until(|game| game.shown(entity).area() == 2.0);
    });
    assert_eq!(ran, ["main.ApplyMaterial", "main.Import", "main.Output", "main.Rotate"]);

    let grey = |game: &Game| {
        game.get::<ProceduralPart>(game.parts(entity)[0]).surface.color_map.as_ref().unwrap().pixels()[0][0]
    };
    let ran = game.ran(|game| {
        paint(game, 200);
        game.until(|game| grey(game) == 200);
    });
    assert_eq!(ran, ["main.ApplyMaterial", "main.Output", "paint.Image", "paint.Material"]);

    game.write("models/m.obj", "v 0 0 0\nf 1 2 9\n");
    game.until(|game| game.failed(entity));
    assert_contains(game.error(entity), "models/m.obj:2:");
    assert_eq!(game.shown(entity).area(), 2.0);
}
