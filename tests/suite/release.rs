//! What every release must keep: the layers stay apart, and a result does not depend on the frame rate.

use bevy_kiln::prelude::*;

use crate::game::*;

#[test]
fn each_layer_imports_only_from_those_above_it() {
    let layers: [&[&str]; 8] = [
        &["base", "declare"],
        &["mesh"],
        &["texture", "shapes", "select", "modify", "retile", "patches", "cloud"],
        &["graph"],
        &["nodes"],
        &["format"],
        &["runtime"],
        &["editor", "cli"],
    ];
    // What the crate's root passes on from the later layers.
    let exports =
        [(3, "Geometry"), (3, "Graph"), (3, "Context"), (6, "Procedural"), (6, "Playback"), (6, "KilnSettings")];
    let mut checked = 0;
    for (depth, folder) in
        layers.iter().enumerate().flat_map(|(depth, folders)| folders.iter().map(move |folder| (depth, folder)))
    {
        for (path, code) in sources(&project().join("src").join(folder)) {
            let code: String = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
            let mut banned: Vec<String> =
                layers[depth + 1..].concat().iter().map(|later| format!("crate::{later}")).collect();
            banned.extend((depth < 4).then(|| "bevy::ecs".to_owned()));
            banned.extend((depth < 6).then(|| "bevy::prelude".to_owned()));
            banned.extend((depth < 7).then(|| "egui".to_owned()));
            assert_eq!(banned.iter().find(|name| code.contains(*name)), None, "{}", path.display());
            let from_root: String =
                code.split("use crate::{").skip(1).filter_map(|rest| rest.split(';').next()).collect();
            assert_eq!(
                exports.iter().find(|(layer, name)| *layer > depth && from_root.contains(name)),
                None,
                "{}",
                path.display()
            );
            checked += 1;
        }
    }
    assert!(checked > 200);
}

/// The web has no threads, files or `std` clock, and the system's maths library differs between platforms.
#[test]
fn the_library_leaves_threads_files_clocks_and_sines_to_others() {
    let is_desktop = |path: &std::path::Path| {
        path.iter().rev().take(3).any(|part| ["cli", "editor", "disk.rs"].iter().any(|name| part == *name))
    };
    let library: Vec<_> = sources(&project().join("src")).into_iter().filter(|(path, _)| !is_desktop(path)).collect();
    for (path, code) in &library {
        let system = ["std::fs", "std::thread", "std::time::Instant", "Instant}", "SystemTime"];
        let maths = [
            ".sin()",
            ".cos()",
            ".sin_cos()",
            ".tan()",
            ".acos()",
            ".atan2(",
            ".exp()",
            ".ln()",
            ".powf(",
            "from_angle",
            "from_euler",
        ];
        assert_eq!(system.iter().chain(&maths).find(|banned| code.contains(*banned)), None, "{}", path.display());
    }
    assert!(library.len() > 200);
}

/// The code of each file under a folder, without its tests.
fn sources(folder: &std::path::Path) -> Vec<(std::path::PathBuf, String)> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| !path.ends_with("tests.rs"));
    let code = |path: &std::path::Path| {
        std::fs::read_to_string(path).unwrap().split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned()
    };
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![(path.clone(), code(&path))] }).collect()
}

#[test]
fn whatever_grows_or_moves_is_the_same_at_any_frame_rate() {
    use std::time::Duration;
    let mut moving = 0;
    for path in shipped_graphs() {
        let at_half_a_second = |frame: u64| {
            let mut game = Game::shipped();
            game.app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(Duration::from_micros(frame)));
            let entity = game.spawn(game.load(&path).with_detail(0.3));
            (game.get::<ProceduralOutput>(entity).duration() > 0.0).then(|| {
                game.until(|game| game.get::<Playback>(entity).time >= 0.5);
                game.get::<ProceduralOutput>(entity).export("a.glb").unwrap()
            })
        };
        if let Some(slow) = at_half_a_second(250_000) {
            assert!(Some(slow) == at_half_a_second(62_500), "{path}");
            moving += 1;
        }
    }
    assert!(moving >= 15);
}
