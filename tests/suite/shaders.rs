//! Animation on the GPU and batches of copies, as far as they show without a renderer. `rendered` has the pictures.

use std::sync::atomic::{AtomicUsize, Ordering};

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::VisibilityRange;
use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{Limits, PlaybackFinished};
use kiln_testing::*;

const COMMON: &str = r##""clock": [Time()], "beat": [Number(value: "sin(2 * clock)")],
    "paint": [Material(color: "#d0a060")], "rock": [Noise(frequency: 1.5, octaves: 2)],
    "peg": [Cone(radius: 0.12, height: 0.6, radial: 5), Translate(offset: (0, 0.3, 0)), Triangulate()],
    "swaying": [Bend(angle: "40 * beat", length: 0.6, inputs: { "mesh": "peg" })],"##;

/// Chains, and steps that a shader can run. Quads that bend much are divided first, since the processor would choose
/// their diagonals anew in each frame.
pub const MOTIONS: [(&str, &str, &str); 16] = [
    (
        "waves",
        "",
        r#"Grid(size: (3, 3), segments: (24, 24)), Translate(offset: (0, "0.25 * sin(3 * length(@position) - clock) * @uv.x", 0))"#,
    ),
    (
        "flat_faces",
        "",
        r#"Sphere(radial: 9, lateral: 5), SmoothGroup(group: 0), Expand(distance: "0.6 * noise(2 * @position + clock, 2) - 0.3")"#,
    ),
    (
        "drift",
        r#""n": [Noise(frequency: 1.2, octaves: 3, offset: ("0.3 * clock", 0, "200 * clock"))],"#,
        r#"Sphere(), Triangulate(), Displace(strength: 0.6, inputs: { "texture": "n" })"#,
    ),
    (
        "cells",
        r#""n": [Noise(kind: Worley, space: Flat, tileable: true, frequency: 3, octaves: 1, offset: ("-0.4 * clock", 0, 0))],"#,
        r#"Grid(size: (3, 3), segments: (40, 40)), Displace(strength: 0.5, inputs: { "texture": "n" })"#,
    ),
    (
        "ridges",
        r#""n": [Noise(kind: Ridged, space: Flat, octaves: 2)],"#,
        r#"Grid(size: (3, 3), segments: (40, 40)), Triangulate(), Translate(offset: (0, "0.5 * sample(n, @uv + 0.2 * clock)", 0))"#,
    ),
    (
        "swell",
        "",
        r#"Torus(), Triangulate(), Displace(strength: "0.5 * beat", inputs: { "texture": "rock" }), Rotate(angle: 50, axis: (1, 0, 0))"#,
    ),
    (
        "twist",
        "",
        r#"Cube(segments: (6, 6, 6)), Select(volumes: [(shape: Sphere(center: (0, 1, 0), radius: 0.6))], falloff: 1), Rotate(angle: "60 * clock", relative: true), SelectAll(), Scale(factor: "1.5 + 0.2 * beat")"#,
    ),
    (
        "tumble",
        r#""v": [Vector(value: "vec3(20, 30, 50) * clock")],"#,
        r#"Cylinder(), Transform(rotation: "v", scale: (0.6, "1 + 0.3 * beat", 0.8), translation: (0.2, 0, 0))"#,
    ),
    (
        "functions",
        "",
        r#"Sphere(), Scale(factor: "1 + 0.1 * (pow(@position.x - beat, 3) / 4 + mod(clock, 0.7) + random(floor(clock)) + round(clock) * step(0, beat) + atan2(beat, 2) + if(beat > 2 || !clock, 5, asin(beat / 2)))")"#,
    ),
    (
        "joined",
        r#""post": [Cylinder(radius: 0.2, height: 2)],"#,
        r#"Torus(tube: 0.2), Translate(offset: (0, "0.5 * beat", 0)), Join(inputs: { "meshes": "post" }), ApplyMaterial(inputs: { "material": "paint" })"#,
    ),
    (
        "toon",
        r#""m": [Material(), Toon()],"#,
        r#"Sphere(), Bend(angle: "50 * beat"), ApplyMaterial(inputs: { "material": "m" })"#,
    ),
    (
        "bumps",
        r#""m": [Noise(space: Flat, frequency: 8), NormalMap(depth: 0.03, name: "b")], "n": [Material(resolution: (64, 64), inputs: { "normal": "b" })],"#,
        r#"Sphere(), ApplyMaterial(inputs: { "material": "n" }), Rotate(angle: "70 * clock", axis: (0, 0, 1))"#,
    ),
    (
        "each_sways",
        "",
        r#"Grid(size: (3, 3)), Scatter(count: 15, spacing: 0.4, inputs: { "instance": "swaying" }), Scatter(count: 4, seed: 1, inputs: { "instance": "peg" })"#,
    ),
    (
        "gusts",
        "",
        r#"PointGrid(counts: (4, 1, 4), spacing: (0.7, 1, 0.7)), StoreAttribute(attribute: "color", value: "rgb(random(@id), 0.5, 0.2)"), PlaceCopies(scale: ("if(@position.x > 0, -2, 1)", 2, 1), inputs: { "instance": "peg" }), Realize(), Translate(offset: ("0.4 * @position.y * sin(clock + 2 * @position.z + random(@id))", 0, 0))"#,
    ),
    (
        "copies_of_copies",
        r#""tuft": [PointGrid(counts: (3, 1, 1), spacing: (0.3, 1, 1)), PlaceCopies(inputs: { "instance": "swaying" })],"#,
        r#"PointGrid(counts: (2, 1, 3), spacing: (1.3, 1, 1)), PlaceCopies(rotation: (0, "40 * @index", 0), inputs: { "instance": "tuft" })"#,
    ),
    (
        "subgraph",
        "",
        r#"Sphere(radius: 0.7), Translate(offset: ("0.3 * beat", 0, 0)), Subgraph(source: "nodding.kiln.ron")"#,
    ),
];

/// A graph of some chains and steps, after [`COMMON`].
pub fn graph(game: &Game, chains: &str, steps: &str) -> Procedural {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let nodding = r#"(version: 1, chains: { "t": [Time()],
        "nod": [Input(), Bend(angle: "30 * cos(t)"), Output(transform: (rotation: (0, 30, 0), scale: (1, 1.4, 1)))] })"#;
    game.write("nodding.kiln.ron", nodding);
    let name = format!("motion{}.kiln.ron", COUNT.fetch_add(1, Ordering::Relaxed));
    game.write(&name, format!(r#"(version: 1, chains: {{ {COMMON} {chains} "main": [{steps}, Output()] }})"#));
    game.load(&name)
}

fn fallback(game: &Game, entity: Entity) -> Option<String> {
    assert_eq!(game.get::<ProceduralStatus>(entity), &ProceduralStatus::Ready);
    game.get::<ProceduralOutput>(entity).fallback().map(ToString::to_string)
}

/// The bounds of each part, in the entity's space, where its transform is a move.
pub fn boxes(game: &Game, entity: Entity) -> Vec<(Vec3, Vec3)> {
    let placed = |part: Entity| {
        let (bounds, at) = (game.get::<Aabb>(part), game.get::<Transform>(part).translation);
        (Vec3::from(bounds.min()) + at, Vec3::from(bounds.max()) + at)
    };
    game.parts(entity).into_iter().map(placed).collect()
}

#[test]
fn what_a_shader_moves_runs_no_node_and_makes_no_mesh_while_its_clock_goes_on() {
    let mut game = Game::shipped();
    for name in ["sea", "flag", "windy_tree", "meadow"] {
        let entity = game.spawn(game.load(&format!("graphs/world/{name}.kiln.ron")).with_gpu_animation());
        assert_eq!(fallback(&game, entity), None);
        game.forget_events();
        let (meshes, time) = (game.all::<Mesh3d>(), game.get::<Playback>(entity).time);
        assert_eq!(game.ran(|game| game.frames(10)), [""; 0], "{name}");
        assert_eq!((game.all::<Mesh3d>(), game.events().ready.len()), (meshes, 0));
        assert!(game.get::<Playback>(entity).time > time + 0.2);
        assert_eq!(game.get::<ProceduralOutput>(entity).duration(), f64::INFINITY);

        game.edit::<Procedural>(entity).set_gpu_animation(false);
        game.frames(4);
        assert!(game.events().ready.len() >= 3, "{name}");
        game.world().despawn(entity);
    }
}

#[test]
fn the_bounds_hold_every_moment_and_are_not_much_wider() {
    let mut game = Game::new();
    for (name, chains, steps) in MOTIONS {
        let (procedural, mut reach) = (graph(&game, chains, steps), 0.0_f32);
        let [on_gpu, plain] = [procedural.clone().with_gpu_animation(), procedural].map(|own| game.spawn(own));
        assert_eq!(fallback(&game, on_gpu), None, "{name}");
        let boxes = boxes(&game, on_gpu);
        for step in 0..12 {
            *game.edit::<Playback>(plain) = Playback::paused_at(0.37 * f64::from(step));
            game.settle();
            // A copy that stands still is an entity as usual, which may be turned.
            let mut geometry = game.geometry(plain);
            geometry.instances.truncate(if name == "each_sways" { 1 } else { usize::MAX });
            for point in geometry.realized(&Limits::default()).unwrap().mesh.positions() {
                assert!(
                    boxes.iter().any(|&(low, high)| point.clamp(low, high).distance(*point) < 1e-4),
                    "{name}: {point}"
                );
                reach = reach.max(point.length());
            }
        }
        let widest = boxes.iter().map(|(low, high)| low.abs().max(high.abs()).max_element()).fold(0.0, f32::max);
        // The clock itself is a term there, so it grows without end.
        assert!(widest < 6.0 * reach || name == "functions", "{name}: {widest} for {reach}");
        [on_gpu, plain].into_iter().for_each(|entity| _ = game.world().despawn(entity));
    }
}

#[test]
fn what_a_shader_cannot_run_says_why_and_is_animated_as_usual() {
    let mut game = Game::new();
    let wave = r#"Sphere(), Translate(offset: (0, "beat", 0))"#;
    for (chains, steps, reason) in [
        ("", r#"Sphere(radius: "2 + beat")"#.to_owned(), "`radius` follows the clock"),
        ("", format!("{wave}, Subdivide()"), "put it before what moves"),
        ("", format!("{wave}, Expand()"), "normals of a mesh that an earlier step has set moving"),
        ("", format!("{wave}, Rotate(angle: 9, relative: true)"), "`relative`"),
        ("", r#"Sphere(), Scale(factor: (1, "beat - 0.5", 1))"#.to_owned(), "mirror"),
        ("", format!(r#"{wave}, Scatter(inputs: {{ "instance": "peg" }})"#), "copies on a mesh that moves"),
        (r#""c": [Curve()],"#, r#"Sphere(), Expand(distance: "sample(c, fract(clock))")"#.to_owned(), "curve"),
        (
            r#""n": [Noise(kind: Cells, offset: ("clock", 0, 0))],"#,
            r#"Sphere(), Displace(inputs: { "texture": "n" })"#.to_owned(),
            "`Cells`",
        ),
        (
            r#""b": [Item(), Translate(offset: ("beat", 0, 0))],"#,
            r#"Cube(), Repeat(count: 2, inputs: { "body": "b" })"#.to_owned(),
            "loop",
        ),
        (
            r#""m": [Material(), Outline()],"#,
            format!(r#"{wave}, ApplyMaterial(inputs: {{ "material": "m" }})"#),
            "`Outline`",
        ),
    ] {
        let procedural = graph(&game, chains, &steps);
        let [asked, plain] = [procedural.clone().with_gpu_animation(), procedural].map(|own| game.spawn(own));
        let first = game.shown(asked);
        game.frames(5);
        assert!(game.shown(asked) != first, "{steps}");
        assert_contains(fallback(&game, asked).unwrap(), reason);
        for entity in [asked, plain] {
            *game.edit::<Playback>(entity) = Playback::paused_at(0.6);
        }
        game.settle();
        assert!(game.geometry(asked) == game.geometry(plain) && fallback(&game, plain).is_none());
        [asked, plain].into_iter().for_each(|entity| _ = game.world().despawn(entity));
    }
    assert!(game.events().failed.is_empty());

    let broken =
        game.spawn(graph(&game, "", r#"Sphere(), Translate(offset: "@missing * clock")"#).with_gpu_animation());
    assert_contains(game.error(broken).to_string(), "missing");
}

#[test]
fn a_material_of_the_game_and_2d_keep_their_own_shaders() {
    let mut game = Game::new();
    let (chains, own) = (r#""m": [Material(label: "skin")],"#, game.add(StandardMaterial::default()));
    let model = r#""model": [ApplyMaterial(inputs: { "mesh": "swaying", "material": "m" })],"#;
    let procedural =
        graph(&game, &format!("{chains} {model}"), r#"Grid(), Scatter(count: 9, inputs: { "instance": "model" })"#);
    for (procedural, reason) in [
        (procedural.clone().with_gpu_animation().with_material("skin", own.clone()), "`skin`"),
        (procedural.clone().with_batches(50.0).with_material("skin", own), "`skin`"),
        (procedural.with_gpu_animation().with_batches(50.0).in_2d(), "2D"),
    ] {
        let entity = game.spawn(procedural);
        assert_contains(fallback(&game, entity).unwrap(), reason);
        assert_eq!(game.parts(entity).len(), 10);
    }
}

#[test]
fn a_cloud_beside_a_shader_grows_and_a_stopped_clock_finishes() {
    #[derive(Resource, Default)]
    struct Ends(usize);
    let mut game = Game::new();
    game.app.init_resource::<Ends>().add_observer(|_: On<PlaybackFinished>, mut ends: ResMut<Ends>| ends.0 += 1);
    let cloud = r#""cloud": [Cloud(clusters: 2, spacing: 0.2), DrawCloud(), Output()],"#;
    let entity = game.spawn(graph(&game, cloud, MOTIONS[0].2).with_gpu_animation());
    assert!(fallback(&game, entity).is_none() && !game.ran(|game| game.frames(3)).is_empty());
    game.edit::<Playback>(entity).time = 1000.0;
    game.frames(3);
    assert_eq!(game.ran(|game| game.frames(5)), [""; 0]);
    game.edit::<Playback>(entity).end = Some(1000.5);
    game.frames(40);
    assert_eq!((game.get::<Playback>(entity).time, game.world().resource::<Ends>().0), (1000.5, 1));
}

#[test]
fn half_a_million_swaying_blades_are_under_a_thousand_entities() {
    let mut game = Game::shipped();
    let meadow = game.load("graphs/world/meadow.kiln.ron").with("blades", 500_000).with("size", 100);
    let entity = game.spawn(meadow.with_gpu_animation().with_batches(40.0));
    assert_eq!(fallback(&game, entity), None);
    assert!((490..1000).contains(&game.all::<Transform>().len()));
    let area: f32 = boxes(&game, entity).iter().map(|(low, high)| (high - low).xz().element_product()).sum();
    assert!(area < 3.0 * 100.0 * 100.0, "{area}");
    assert_eq!(game.geometry(entity).instances[0].transforms.len(), 500_000);
    assert_eq!(game.events().ready[0].solids.len(), 1);
}

#[test]
fn batches_hold_every_copy_are_culled_by_distance_and_can_be_turned_off() {
    let mut game = Game::new();
    let steps = r#"Grid(size: (200, 50)), Scatter(count: 5000, keep_surface: false, inputs: { "instance": "peg" })"#;
    let entity = game.spawn(graph(&game, "", steps).with_batches(30.0));
    let (boxes, parts) = (boxes(&game, entity), game.parts(entity));
    assert_eq!((parts.len(), game.get::<ProceduralOutput>(entity).duration()), (5, 0.0));
    for point in game.geometry(entity).realized(&Limits::default()).unwrap().mesh.positions() {
        assert!(boxes.iter().any(|&(low, high)| point.clamp(low, high).distance(*point) < 1e-4));
    }
    for (&part, (low, high)) in parts.iter().zip(boxes) {
        let (range, radius) = (game.get::<VisibilityRange>(part), low.distance(high) / 2.0);
        assert!(radius < 36.0 && range.is_visible_at_all(30.0 + radius) && !range.is_visible_at_all(110.0));
        assert_eq!(game.get::<Mesh3d>(part), game.get::<Mesh3d>(parts[0]));
    }
    game.edit::<Procedural>(entity).set_batches(None);
    game.settle();
    assert_eq!((game.parts(entity).len(), game.all::<VisibilityRange>().len()), (5000, 0));
}

#[test]
fn a_shader_moves_placed_copies_and_a_whole_sweep() {
    const PLACED: &str = r#"Path(points: [(0, 1, 0), (2, 1, 1), (3, 2, 3)]), PointsAlong(count: 4), PlaceCopies(inputs: { "instance": "box" })"#;
    let mut game = Game::new();
    for model in [PLACED, "Path(), Sweep()"] {
        let steps = format!(r#"{model}, Translate(offset: (0, "20 + sin(clock)", 0))"#);
        let entity = game.spawn(graph(&game, r#""box": [Cube()],"#, &steps).with_gpu_animation());
        assert_eq!(game.get::<ProceduralOutput>(entity).fallback(), None);
        let boxes = boxes(&game, entity);
        assert!(!boxes.is_empty() && boxes.iter().all(|(_, high)| high.y > 20.0), "{model}");
        assert!(model == PLACED || boxes[0].0.y > 18.0);
    }
}
