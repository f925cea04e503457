//! Results that outlast the game.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{DiskCache, Geometry};
use kiln_testing::*;
use tempfile::TempDir;

const BALL: &str = r#"(version: 1, params: { "size": (default: 1.0) }, chains: {
    "ball": [Sphere(radius: "size"), Subgraph(source: "inner.kiln.ron"), Output()],
})"#;

fn inner(height: f32) -> String {
    format!(r#"(version: 1, chains: {{ "up": [Input(), Translate(offset: (0, {height}, 0)), Output()] }})"#)
}

fn with_cache(mut game: Game, folder: &Path, bytes: u64) -> Game {
    let mut cache = DiskCache::new(folder.join("cache"));
    (cache.bytes, cache.slower_than) = (bytes, Duration::ZERO);
    game.world().resource_mut::<KilnSettings>().disk_cache = Some(cache);
    game
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let all = std::fs::read_dir(folder.join("cache")).into_iter().flatten().map(|entry| entry.unwrap().path());
    all.filter(|path| path.extension().is_some_and(|own| own == "kilncache")).collect()
}

fn has_run(game: &mut Game) -> bool {
    game.runs().iter().any(|&(_, runs)| runs > 0)
}

/// Starts a new game with a ball, and returns that ball's top and whether any node ran.
fn start(folder: &Path, bytes: u64, size: f32, height: f32) -> (f32, bool) {
    let mut game = with_cache(Game::new(), folder, bytes);
    game.write("ball.kiln.ron", BALL);
    game.write("inner.kiln.ron", inner(height));
    let entity = game.spawn(game.load("ball.kiln.ron").with("size", size));
    (game.mesh(entity).bounds().unwrap().1.y, has_run(&mut game))
}

#[test]
fn the_next_run_gives_the_same_outputs_and_runs_no_node() {
    let folder = TempDir::new().unwrap();
    let run = |name: &str| {
        let mut game = with_cache(Game::frozen(), folder.path(), 1 << 30);
        let procedural = game.load(name).with_levels([(1.0, 10.0), (0.5, 50.0)]);
        let entity = game.world().spawn((procedural, Playback::finished())).id();
        game.settle();
        let output = game.get::<ProceduralOutput>(entity).clone();
        let geometries: Vec<(String, Geometry)> =
            output.geometries().map(|(name, own)| (name.into(), own.clone())).collect();
        let sizes: Vec<usize> = output.parts().iter().map(|&part| game.drawn(part).count_vertices()).collect();
        assert!(!sizes.is_empty());
        ((geometries, sizes, output.export("all.glb").unwrap(), output.duration()), has_run(&mut game))
    };
    for name in [
        "graphs/lighthouse.kiln.ron",
        "graphs/cumulus.kiln.ron",
        "graphs/patches.kiln.ron",
        "graphs/world/island.kiln.ron",
    ] {
        let [(first, ran), (second, ran_again)] = [name; 2].map(run);
        assert!(first == second && ran && !ran_again, "{name}");
    }
}

#[test]
fn other_settings_other_files_and_damage_are_evaluated_again() {
    let folder = TempDir::new().unwrap();
    let start = |size, height| start(folder.path(), 1 << 30, size, height);
    assert_eq!(
        [start(1.0, 2.0), start(1.0, 2.0), start(1.0, 3.0), start(1.0, 3.0)],
        [(3.0, true), (3.0, false), (4.0, true), (4.0, false)]
    );
    let [entry] = entries(folder.path()).try_into().unwrap();
    let whole = std::fs::read(&entry).unwrap();
    assert_eq!(start(2.0, 3.0), (5.0, true));
    let other = std::fs::read(entries(folder.path()).iter().find(|path| **path != entry).unwrap()).unwrap();
    let flipped =
        |at: usize| Vec::from_iter(whole.iter().enumerate().map(|(index, byte)| byte ^ u8::from(index == at)));
    for damaged in
        [Vec::new(), whole[..whole.len() / 2].to_vec(), flipped(3), flipped(20), flipped(whole.len() / 2), other]
    {
        std::fs::write(&entry, damaged).unwrap();
        assert_eq!([start(1.0, 3.0), start(1.0, 3.0)], [(4.0, true), (4.0, false)]);
    }
}

#[test]
fn the_entries_used_longest_ago_go_and_other_files_stay() {
    let folder = TempDir::new().unwrap();
    start(folder.path(), 1 << 30, 1.0, 0.0);
    let room = entries(folder.path())[0].metadata().unwrap().len() * 5 / 2;
    std::fs::write(folder.path().join("cache/save.txt"), vec![0; room as usize]).unwrap();
    let ran = [2.0, 1.0, 3.0, 1.0, 2.0].map(|size| start(folder.path(), room, size, 0.0).1);
    assert_eq!((ran, entries(folder.path()).len()), ([true, false, true, false, true], 2));
    assert!(folder.path().join("cache/save.txt").exists());
    assert_eq!([0, 1].map(|_| start(folder.path(), 100, 7.0, 0.0)), [(7.0, true); 2]);
}

#[test]
fn edits_animations_and_a_folder_that_cannot_be_made_leave_nothing() {
    let folder = TempDir::new().unwrap();
    let mut game = with_cache(Game::shipped(), folder.path(), 1 << 30);
    game.spawn(game.load("graphs/world/flag.kiln.ron"));
    game.spawn(game.load("graphs/world/flag.kiln.ron").with_gpu_animation());
    let cog = game.spawn(game.load("graphs/cog.kiln.ron"));
    game.set(cog, "teeth", 7);
    assert_eq!(entries(folder.path()).len(), 1);

    let blocked = TempDir::new().unwrap();
    std::fs::write(blocked.path().join("cache"), "a file").unwrap();
    assert_eq!(start(blocked.path(), 1 << 30, 1.0, 2.0), (3.0, true));
}
