//! The graphs in `tests/fixtures/v1` still give what release 0.1.0 gave, and those in its folder `second` what 0.1.1 gave.
//!
//! Each `release.txt` holds what that release gave, and is never rewritten. Where the release was wrong, a line of the
//! `corrections.txt` beside it replaces one value. Both have lines of `graph output measure value...`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use bevy::prelude::*;
use bevy_kiln::NodeWiring;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::prelude::*;
use bevy_kiln::texture::Bitmap;
use kiln_testing::*;

use crate::record::*;

/// How far a fraction may differ: relatively above 1, and absolutely below. Counts and words must be equal.
const TOLERANCE: f64 = 1e-5;

/// A playback time by which everything has grown.
const LATE: f64 = 100.0;

/// A playback time at which everything is still moving.
const EARLY: f64 = 1.5;

/// The value of each `graph output measure`. The output `*` stands for the whole graph.
type Record = BTreeMap<String, String>;

#[test]
fn the_files_of_version_1_still_mean_the_same() {
    let (mut game, mut found) = (Game::frozen(), Record::new());
    for file in ["every_node.kiln.ron", "every_option.kiln.ron"] {
        found.extend(record_of(&mut game, file, "", |graph| graph));
    }
    for file in ["graphs", "graphs/clouds", "graphs/world"].into_iter().flat_map(graphs_in) {
        found.extend(record_of(&mut game, &file, "", |graph| graph));
    }
    found.extend(record_of(&mut game, "graphs/asteroid.kiln.ron", "+seed", |graph| graph.with_seed(7)));
    found.extend(record_of(&mut game, "graphs/column.kiln.ron", "+detail", |graph| graph.with_detail(0.4)));
    assert_recorded("", &found);
}

#[test]
fn the_files_of_the_second_release_still_mean_the_same() {
    let record = |file: &str| record_of(&mut Game::frozen(), &format!("second/{file}"), "", |graph| graph);
    let mut found = record("every_node.kiln.ron");
    assert!(found == record("every_node.kiln"));
    found.extend(record("syntax.kiln.ron"));
    assert_recorded("second/", &found);
}

#[test]
#[cfg(feature = "kit")]
fn the_kit_keeps_the_assets_and_parameters_of_the_second_release() {
    let mut game = Game::frozen();
    let instance = game.spawn(game.load("second/kit.kiln.ron").with_detail(0.3));
    game.geometry(instance);
    let output = game.get::<ProceduralOutput>(instance);
    assert_eq!(output.geometries().filter(|(_, own)| own.total(|own| own.face_count()) > 0).count(), 13);
}

#[test]
fn every_node_is_in_a_frozen_file() {
    let text =
        ["every_node.kiln.ron", "part.kiln.ron", "second/every_node.kiln.ron"].map(read).concat().replace('[', " ");
    let names = kiln_testing::registry::nodes().iter().map(|node| node.name);
    assert_eq!(Vec::from_iter(names.filter(|name| !text.contains(&format!(" {name}(")))), [""; 0]);
}

fn assert_recorded(folder: &str, found: &Record) {
    let [release, corrections] = ["release", "corrections"].map(|name| read(&format!("{folder}{name}.txt")));
    let expected = corrected(&release, &corrections).unwrap_or_else(|faults| panic!("corrections.txt:\n{faults}"));
    let lines = differences(&expected, found);
    assert!(
        lines.is_empty(),
        "{} measures differ. If the release was wrong, put these in tests/fixtures/v1/{folder}corrections.txt, under a \
         comment that says why and in place of any earlier lines for the same measures:\n\n{}\n",
        lines.len(),
        lines.join("\n")
    );
}

#[test]
fn the_packed_file_of_version_1_means_the_same_as_its_text() {
    let [text, packed] =
        ["every_node.kiln.ron", "every_node.kiln"].map(|file| record_of(&mut Game::frozen(), file, "", |graph| graph));
    assert_eq!(differences(&text, &packed), [""; 0]);
    assert!(text == packed && text.len() > 1000);
}

#[test]
fn a_node_that_did_nothing_would_change_the_record() {
    // The first has nothing selected and the second only triangles. Both nodes have an effect in other steps.
    assert_eq!(steps_without_effect("every_node.kiln.ron"), ["select_none.Expand", "triangulate.Triangulate"]);
    assert_eq!(steps_without_effect("every_option.kiln.ron"), [""; 0]);
}

#[test]
fn measures_ignore_order_and_rounding_but_not_a_small_move_or_a_mirror_image() {
    let mut game = Game::new();
    let mut pair = |first: &str, second: &str| {
        let chains = r#""ball": [Sphere()], "box": [Cube(), Translate(offset: (2, 0, 0))],"#;
        game.written_with(chains, &format!(r#"Join(inputs: {{ "meshes": ["{first}", "{second}"] }})"#))
    };
    let (mesh, reordered) = (pair("ball", "box"), pair("box", "ball"));
    let changed_in = |other: &PolyMesh| -> Vec<&str> {
        let both = mesh_measures(&mesh).into_iter().zip(mesh_measures(other));
        both.filter(|((_, old), (_, new))| !is_same(old, new)).map(|((name, _), _)| name).collect()
    };
    let moved = |change: fn(Vec3) -> Vec3| {
        let mut moved = mesh.clone();
        moved.positions_mut().iter_mut().for_each(|point| *point = change(*point));
        moved
    };
    assert!(mesh != reordered);
    assert_eq!(changed_in(&reordered), [""; 0]);
    assert_eq!(changed_in(&moved(|point| point.map(f32::next_up))), [""; 0]);
    assert!(changed_in(&moved(|point| point + Vec3::Z * 1e-4)).contains(&"positions"));

    let mut mirrored = mesh.clone();
    mirrored.uvs_mut(0).iter_mut().for_each(|uv| uv.x = 1.0 - uv.x);
    assert_eq!(changed_in(&mirrored), ["uvs"]);
}

#[test]
fn a_correction_needs_a_reason_and_must_change_a_recorded_value() {
    let release = "a cone faces 12\na cone area 2.0\n";
    let expected = corrected(release, "# Too small.\na cone area 3.0\n").unwrap();
    assert_eq!(Vec::from_iter(expected.values()), ["3.0", "12"]);
    assert_eq!(differences(&corrected(release, "").unwrap(), &expected), ["a cone area 3.0"]);
    assert_eq!(differences(&expected, &Record::new()), ["a cone area absent", "a cone faces absent"]);
    for (corrections, fault) in [
        ("a cone area 3.0", "has no comment"),
        ("# Why.\na cone faces 13\n\na cone area 3.0", "has no comment"),
        ("# Why.\na cone area 2.000001", "is the release's value"),
        ("# Why.\na cube area 3.0", "names nothing"),
        ("# Why.\na cone area", "names nothing"),
        ("# Why.\na cone area 3.0\na cone area 4.0", "is corrected twice"),
    ] {
        assert_contains(corrected(release, corrections).unwrap_err(), fault);
    }
}

fn fixture(path: &str) -> PathBuf {
    project().join("tests/fixtures/v1").join(path)
}

fn read(path: &str) -> String {
    std::fs::read_to_string(fixture(path)).unwrap()
}

fn graphs_in(folder: &str) -> Vec<String> {
    let names = std::fs::read_dir(fixture(folder)).unwrap().map(|entry| entry.unwrap().file_name());
    names.map(|name| format!("{folder}/{}", name.display())).filter(|path| path.ends_with(".kiln.ron")).collect()
}

/// A line's `graph output measure`, and its value.
fn entry(line: &str) -> Option<(String, String)> {
    let words: Vec<&str> = line.split_whitespace().collect();
    (words.len() > 3 && !words[0].starts_with('#')).then(|| (words[..3].join(" "), words[3..].join(" ")))
}

/// The release's record with the corrections in place, or all that is wrong with those.
fn corrected(release: &str, corrections: &str) -> Result<Record, String> {
    let mut record: Record = release.lines().filter_map(entry).collect();
    let (mut seen, mut faults, mut has_reason) = (BTreeSet::new(), String::new(), false);
    for line in corrections.lines().map(str::trim) {
        if line.is_empty() || line.starts_with('#') {
            has_reason = !line.is_empty();
            continue;
        }
        let (key, value) = entry(line).unwrap_or_default();
        let fault = match record.get_mut(&key) {
            None => "names nothing in the release's record",
            Some(_) if !seen.insert(key) => "is corrected twice",
            Some(_) if !has_reason => "has no comment above it that gives the reason",
            Some(old) if is_same(old, &value) => "is the release's value",
            Some(old) => {
                *old = value;
                continue;
            }
        };
        faults += &format!("`{line}` {fault}\n");
    }
    if faults.is_empty() { Ok(record) } else { Err(faults) }
}

/// A line with the found value for each measure that differs, or that only one record has.
fn differences(expected: &Record, found: &Record) -> Vec<String> {
    let line = |key: &String| {
        let [old, new] = [expected, found].map(|record| record.get(key).map_or("absent", String::as_str));
        (!is_same(old, new)).then(|| format!("{key} {new}"))
    };
    BTreeSet::from_iter(expected.keys().chain(found.keys())).into_iter().filter_map(line).collect()
}

fn is_same(old: &str, new: &str) -> bool {
    let fraction = |word: &str| word.parse::<f64>().ok().filter(|_| word.contains('.'));
    let agree = |(old, new): (&str, &str)| match (fraction(old), fraction(new)) {
        (Some(old), Some(new)) => (new - old).abs() <= TOLERANCE * old.abs().max(1.0),
        _ => old == new,
    };
    old.split(' ').count() == new.split(' ').count() && old.split(' ').zip(new.split(' ')).all(agree)
}

/// The steps with an input that can be bypassed without an error or a change in the record.
fn steps_without_effect(file: &str) -> Vec<String> {
    let mut game = Game::frozen();
    let graph = game.load(file);
    let instance = spawn_at(&mut game, graph, LATE);
    let whole = snapshot(&game, instance, file, file);
    let mut query = game.world().query::<(Entity, &Name, &NodeWiring)>();
    let linked = query.iter(game.app.world()).filter(|(_, _, wiring)| !wiring.inputs.is_empty() && !wiring.bypass);
    let steps: Vec<(Entity, String)> = linked.map(|(step, name, _)| (step, name.to_string())).collect();
    let (mut idle, mut measured) = (Vec::new(), 0);
    for (step, name) in steps.iter().filter(|(_, name)| !name.contains(".Output")) {
        game.edit::<NodeWiring>(*step).bypass = true;
        game.settle();
        // A step whose result has another type than its inputs cannot be left out.
        if !game.failed(instance) {
            measured += 1;
            idle.extend(differences(&whole, &snapshot(&game, instance, file, file)).is_empty().then(|| name.clone()));
        }
        game.edit::<NodeWiring>(*step).bypass = false;
    }
    game.settle();
    assert!(snapshot(&game, instance, file, file) == whole && measured > steps.len() / 4, "{measured} steps");
    idle.sort();
    idle
}

fn spawn_at(game: &mut Game, graph: Procedural, time: f64) -> Entity {
    let instance = game.world().spawn((graph, Playback::paused_at(time))).id();
    game.settle();
    instance
}

/// What a file gives late and, if it is one of the shipped graphs and moves, early.
fn record_of(game: &mut Game, file: &str, variant: &str, vary: fn(Procedural) -> Procedural) -> Record {
    let name = file.trim_start_matches("graphs/").trim_start_matches("second/").split('.').next().unwrap().to_owned()
        + variant;
    let graph = vary(game.load(file));
    let instance = spawn_at(game, graph, LATE);
    let mut record = snapshot(game, instance, file, &name);
    if file.starts_with("graphs/") && game.get::<ProceduralOutput>(instance).duration() > 0.0 {
        game.edit::<Playback>(instance).time = EARLY;
        game.settle();
        record.extend(snapshot(game, instance, file, &format!("{name}+early")));
    }
    game.world().despawn(instance);
    record
}

/// Every output of an instance of `file`, recorded under the name `graph`.
fn snapshot(game: &Game, instance: Entity, file: &str, graph: &str) -> Record {
    assert_eq!(game.get::<ProceduralStatus>(instance), &ProceduralStatus::Ready, "{file}");
    let output = game.get::<ProceduralOutput>(instance);
    let meshes = list(output.geometries().map(|(name, _)| name.to_owned()), " ");
    let mut outputs = vec![("*", vec![("meshes", meshes), ("duration", fractions([output.duration()]))])];
    for (name, geometry) in output.geometries() {
        outputs.push((name, geometry_measures(geometry, output.transform(name).unwrap())));
        outputs.extend(file.starts_with("second/").then(|| (name, later_measures(geometry))));
    }
    // Images and lines can only be asked for by name, and every name is somewhere between quotes.
    let text = read(&format!("{}.ron", file.trim_end_matches(".ron")));
    for name in BTreeSet::from_iter(text.split('"')) {
        if let Some(image) = output.image(name) {
            let bitmap = Bitmap::try_from(game.assets::<Image>().get(image).unwrap()).unwrap();
            outputs.push((name, vec![("pixels", pixels(&bitmap))]));
        }
        outputs.extend(output.lines(name).map(|lines| (name, line_measures(lines))));
        outputs.extend(output.collider(name).map(|mesh| (name, mesh_measures(mesh))));
    }
    let entries = outputs.into_iter().flat_map(|(output, measures)| {
        measures.into_iter().map(move |(measure, value)| (format!("{graph} {output} {measure}"), value))
    });
    entries.collect()
}
