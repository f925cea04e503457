//! The graphs in `tests/fixtures/v1` still give what release 0.1.0 gave.
//!
//! `release.txt` there holds what that release gave, and is never rewritten. Where the release was wrong, a line of
//! `corrections.txt` replaces one value. Both have lines of `graph output measure value...`.
//!
//! Attributes are measured as means, weighted by a lopsided function of position. The order of vertices and faces
//! therefore does not matter, and the two halves of a symmetric mesh do not cancel.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use bevy::math::{Affine3A, DVec3};
use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::prelude::*;
use bevy_kiln::texture::{Bitmap, Shading, Surface};
use bevy_kiln::{Geometry, Instances, NodeWiring};

use crate::game::*;

/// How far a fraction may differ: relatively above 1, and absolutely below. Counts and words must be equal.
const TOLERANCE: f64 = 1e-5;

/// A playback time by which everything has grown.
const LATE: f64 = 100.0;

/// A playback time at which everything is still moving.
const EARLY: f64 = 1.5;

/// The value of each `graph output measure`. The output `*` stands for the whole graph.
type Record = BTreeMap<String, String>;

/// The name and value of each measure of one output.
type Measures = Vec<(&'static str, String)>;

#[test]
fn the_files_of_version_1_still_mean_the_same() {
    let (release, corrections) = (read("release.txt"), read("corrections.txt"));
    let expected = corrected(&release, &corrections).unwrap_or_else(|faults| panic!("corrections.txt:\n{faults}"));
    let (mut game, mut found) = (Game::frozen(), Record::new());
    for file in ["every_node.kiln.ron", "every_option.kiln.ron"] {
        found.extend(record_of(&mut game, file, "", |graph| graph));
    }
    for file in ["graphs", "graphs/clouds", "graphs/world"].into_iter().flat_map(graphs_in) {
        found.extend(record_of(&mut game, &file, "", |graph| graph));
    }
    found.extend(record_of(&mut game, "graphs/asteroid.kiln.ron", "+seed", |graph| graph.with_seed(7)));
    found.extend(record_of(&mut game, "graphs/column.kiln.ron", "+detail", |graph| graph.with_detail(0.4)));
    let lines = differences(&expected, &found);
    assert!(
        lines.is_empty(),
        "{} measures differ. If the release was wrong, put these in tests/fixtures/v1/corrections.txt, under a \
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
    let name = file.trim_start_matches("graphs/").split('.').next().unwrap().to_owned() + variant;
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
    }
    // Images and lines can only be asked for by name, and every name is somewhere between quotes.
    let text = read(&format!("{}.ron", file.trim_end_matches(".ron")));
    for name in BTreeSet::from_iter(text.split('"')) {
        if let Some(image) = output.image(name) {
            let bitmap = Bitmap::try_from(game.assets::<Image>().get(image).unwrap()).unwrap();
            outputs.push((name, vec![("pixels", pixels(&bitmap))]));
        }
        outputs.extend(output.lines(name).map(|lines| (name, line_measures(lines))));
    }
    let entries = outputs.into_iter().flat_map(|(output, measures)| {
        measures.into_iter().map(move |(measure, value)| (format!("{graph} {output} {measure}"), value))
    });
    entries.collect()
}

/// Each value is that of the mesh itself, followed after a `|` by that of each instanced mesh.
fn geometry_measures(geometry: &Geometry, transform: Transform) -> Measures {
    let own = |geometry: &Geometry| {
        geometry.mesh.validate().unwrap();
        [mesh_measures(&geometry.mesh), material_measures(geometry)].concat()
    };
    let mut measures = own(geometry);
    for instances in &geometry.instances {
        for ((_, value), (_, instanced)) in measures.iter_mut().zip(own(&instances.geometry)) {
            *value += &format!(" | {instanced}");
        }
    }
    let placements = |Instances { transforms, .. }: &Instances| {
        let sample = |each: &Affine3A| (each.translation.as_dvec3(), 1.0, each.to_cols_array());
        format!("{} {}", transforms.len(), mean(transforms.iter().map(sample)))
    };
    measures.push(("instances", list(geometry.instances.iter().map(placements), " | ")));
    measures.push(("transform", fractions(transform.compute_affine().to_cols_array())));
    measures
}

/// The values of several channels are separated by a `;`.
fn mesh_measures(mesh: &PolyMesh) -> Measures {
    let (topology, selection) = (mesh.topology(), mesh.selection());
    let (faces, corners) = (face_places(mesh), corner_places(mesh));
    let vertices = || mesh.positions().iter().map(|point| point.as_dvec3()).enumerate();
    let reach = vertices().map(|(_, point)| point.length()).fold(0.0, f64::max);
    // About the origin, since the volume of an open mesh depends on the apex.
    let cone = |corners: [u32; 3]| {
        let [a, b, c] = corners.map(|corner| mesh.corner_position(corner as usize).as_dvec3());
        a.dot(b.cross(c)) / 6.0
    };
    let hard_edge = |edge: usize| {
        let [from, to] = [edge, topology.next(edge)].map(|corner| mesh.corner_position(corner).as_dvec3());
        (from.midpoint(to), from.distance(to), [1.0])
    };
    let hard: Vec<_> = topology.edges().filter(|&edge| mesh.is_hard_edge(edge)).map(hard_edge).collect();
    let uvs = (0..).map_while(|channel| mesh.uvs(channel)).map(|uvs| over(&corners, |at| uvs[at].to_array()));
    let colors = (0..).map_while(|channel| mesh.colors(channel)).map(|all| over(&corners, |at| all[at].to_array()));
    let weights = (0..).map_while(|channel| mesh.weights(channel)).map(|all| over(&corners, |at| [all[at]]));
    let normals = mesh.corner_normals();
    let selected = over(&faces, |face| [f32::from(selection.has_face(face))]);
    vec![
        ("counts", format!("{} {} {}", topology.vertex_count(), topology.face_count(), topology.corner_count())),
        ("area", fractions([mesh.area()])),
        ("volume", fractions([mesh.triangles().into_iter().map(cone).sum::<f64>()])),
        ("reach", fractions([reach])),
        ("positions", mean(vertices().map(|(_, point)| (point, 1.0, point.as_vec3().to_array())))),
        ("normals", over(&corners, |corner| normals[corner].to_array())),
        ("uvs", list(uvs, " ; ")),
        ("colors", list(colors, " ; ")),
        ("weights", list(weights, " ; ")),
        ("selection", mean(vertices().map(|(vertex, point)| (point, 1.0, [selection.weight(vertex)])))),
        ("selected_faces", format!("{} {selected}", mesh.selected_faces().count())),
        ("hard_edges", format!("{} {}", hard.len(), mean(hard))),
    ]
}

/// The values of the slots that are in use are separated by a `;`.
fn material_measures(geometry: &Geometry) -> Measures {
    let (faces, slots) = (face_places(&geometry.mesh), geometry.mesh.material_slots());
    let used = BTreeSet::from_iter(slots.iter().copied());
    let cover = |&slot: &u32| format!("{slot} {}", over(&faces, |face| [f32::from(slots[face] == slot)]));
    let each = |describe: fn(&Surface) -> String| {
        let of_slot = |&slot: &u32| geometry.material(slot).map_or("none".to_owned(), |surface| describe(surface));
        list(used.iter().map(of_slot), " ; ")
    };
    vec![("slots", list(used.iter().map(cover), " ; ")), ("materials", each(factors)), ("maps", each(maps))]
}

fn factors(surface: &Surface) -> String {
    let color = |color: LinearRgba| fractions(color.to_f32_array());
    let mut words = vec![color(surface.color), fractions([surface.metallic, surface.roughness])];
    words.extend([color(surface.emissive), format!("{:?}", surface.transparency)]);
    words.extend(surface.double_sided.then(|| "double_sided".to_owned()));
    words.extend(surface.unlit.then(|| "unlit".to_owned()));
    words.push(match surface.shading {
        Shading::Toon { bands, shadow, .. } => format!("Toon {bands} {}", fractions([shadow])),
        Shading::Cloud { wrap, rim, shade, .. } => format!("Cloud {} {}", fractions([wrap, rim]), color(shade)),
        other => format!("{other:?}"),
    });
    words.extend(surface.outline.map(|line| format!("outline {} {}", color(line.color), fractions([line.width]))));
    words.extend((!surface.label.is_empty()).then(|| format!("{:?}", surface.label)));
    words.join(" ")
}

fn maps(surface: &Surface) -> String {
    let maps = [
        ("color", &surface.color_map),
        ("normal", &surface.normal_map),
        ("metallic_roughness", &surface.metallic_roughness_map),
        ("emissive", &surface.emissive_map),
        ("occlusion", &surface.occlusion_map),
    ];
    list(maps.into_iter().filter_map(|(name, map)| Some(format!("{name} {}", pixels(map.as_ref()?)))), " ")
}

fn pixels(bitmap: &Bitmap) -> String {
    let size = bitmap.size();
    let sample = |(index, pixel): (u32, &[u8; 4])| {
        let place = UVec2::new(index % size.x, index / size.x).as_dvec2() / size.as_dvec2();
        (4.0 * place.extend(0.0), 1.0, pixel.map(|byte| f32::from(byte) / 255.0))
    };
    format!("{}x{} {:?} {}", size.x, size.y, bitmap.encoding(), mean((0..).zip(bitmap.pixels()).map(sample)))
}

fn line_measures(lines: &[Vec<Vec3>]) -> Measures {
    let mut counts: Vec<usize> = lines.iter().map(Vec::len).collect();
    counts.sort_unstable();
    let segments = || lines.iter().flat_map(|line| line.iter().zip(line.iter().cycle().skip(1)));
    let direction = |(&from, &to): (&Vec3, &Vec3)| {
        (from.midpoint(to).as_dvec3(), f64::from(from.distance(to)), (to - from).normalize_or_zero().to_array())
    };
    vec![
        ("counts", list(counts.iter().map(usize::to_string), " ")),
        ("length", fractions([segments().map(direction).map(|(_, length, _)| length).sum::<f64>()])),
        ("positions", mean(lines.iter().flatten().map(|point| (point.as_dvec3(), 1.0, point.to_array())))),
        ("directions", mean(segments().map(direction))),
    ]
}

/// The centre and area of each face.
fn face_places(mesh: &PolyMesh) -> Vec<(DVec3, f64)> {
    let topology = mesh.topology();
    let place = |face: usize| {
        let center = mesh.face_center(face).as_dvec3();
        let spoke = |corner: usize| mesh.corner_position(corner).as_dvec3() - center;
        let wedge = |corner: usize| spoke(corner).cross(spoke(topology.next(corner))).length() / 2.0;
        (center, topology.corners(face).map(wedge).sum())
    };
    (0..topology.face_count()).map(place).collect()
}

/// For each corner, a point inside its face, which tells it from the other corners at its vertex, and its area.
fn corner_places(mesh: &PolyMesh) -> Vec<(DVec3, f64)> {
    let of_face = |(face, (center, area)): (usize, (DVec3, f64))| {
        let corners = mesh.topology().corners(face);
        let area = area / corners.len() as f64;
        corners.map(move |corner| (center.midpoint(mesh.corner_position(corner).as_dvec3()), area))
    };
    face_places(mesh).into_iter().enumerate().flat_map(of_face).collect()
}

/// The [`mean`] of a value of each face or corner.
fn over<const N: usize>(places: &[(DVec3, f64)], value: impl Fn(usize) -> [f32; N]) -> String {
    mean(places.iter().enumerate().map(|(index, &(place, area))| (place, area, value(index))))
}

/// The mean of each value times [`lopsided`] at its place, where each counts by its size.
fn mean<const N: usize>(samples: impl IntoIterator<Item = (DVec3, f64, [f32; N])>) -> String {
    let (mut sums, mut total) = ([0.0; N], 0.0);
    for (place, size, values) in samples {
        let weight = size * lopsided(place);
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * f64::from(value));
        total += size;
    }
    fractions(sums.map(|sum| if total > 0.0 { sum / total } else { 0.0 }))
}

/// A smooth, positive function that no turn, mirror or shift of a model leaves the same.
fn lopsided(place: DVec3) -> f64 {
    let waves = [([1.3, 0.7, -0.4], 0.5), ([-0.6, 1.7, 0.9], 1.9), ([0.8, -1.1, 2.3], 4.1)];
    1.0 + waves.map(|(across, phase)| 0.3 * libm::sin(place.dot(across.into()) + phase)).iter().sum::<f64>()
}

/// Each has a decimal point, which tells it from a count.
fn fractions<const N: usize>(values: [impl Into<f64>; N]) -> String {
    let text = |value: f64| match format!("{value:.6}").trim_end_matches('0') {
        "-0." => "0.0".to_owned(),
        whole if whole.ends_with('.') => format!("{whole}0"),
        other => other.to_owned(),
    };
    values.map(|value| text(value.into())).join(" ")
}

fn list(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.reduce(|all, item| all + separator + &item).unwrap_or_else(|| "none".to_owned())
}
