//! Graphs inside graphs, named outputs, and the nodes that drive fields.

use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{NodeError, ProceduralPart};
use kiln_testing::*;

const POST: &str = r#"(version: 1, params: { "height": (default: 1.0, range: (0, 9)), "wide": (default: false) }, chains: {
    "shaft": [Cube(bind: { "size.y": "height", "size.x": "1 + wide" }), Output()],
    "cap": [Cube(size: (0.1, 0.1, 0.1)), Input(), Output(bind: { "transform.translation.y": "height" })],
})"#;

#[test]
fn a_subgraph_takes_parameters_and_meshes_and_gives_its_outputs() {
    let mut game = Game::new();
    game.write("parts/post.kiln.ron", POST);
    let post = |fields: &str| format!(r#"Subgraph(source: "parts/post.kiln.ron", {fields})"#);
    assert_near(game.written(&post("")).volume(), 1.001, 1e-6);
    assert_near(
        game.written(&post(r#"output: "shaft", params: { "height": 3 }, bind: { "params.wide": "2 > 1" }"#)).volume(),
        6.0,
        1e-6,
    );
    let capped = game.written(&format!("Cube(size: (2, 2, 2)), {}", post(r#"bind: { "params.height": "2 * 2" }"#)));
    assert_near(capped.volume(), 12.0, 1e-5);
    assert_eq!(capped.bounds().unwrap().1.y, 5.0);
    for (fields, cause) in [
        (r#"params: { "hieght": 1 }"#, "did you mean `height`?"),
        (r#"params: { "height": 10 }"#, "parts/post.kiln.ron: `height` is 10"),
        (r#"params: { "height": 0 }"#, "parts/post.kiln.ron:2:15: shaft.Cube: `size.y` is 0"),
        (r#"output: "shafts""#, "did you mean `shaft`?"),
    ] {
        let entity = game.spawn_chains(&format!("\"main\": [{}, Output()]", post(fields)));
        assert_contains(game.error(entity), cause);
    }
}

#[test]
fn named_outputs_stand_where_their_transforms_put_them() {
    let mut game = Game::new();
    let entity = game.spawn_text("post.kiln.ron", POST);
    let cap = game.parts(entity)[1];
    let mesh = game.get::<Mesh3d>(cap).clone();
    game.set(entity, "height", 4);
    assert_eq!((&*game.get::<ProceduralPart>(cap).output, game.get::<Mesh3d>(cap)), ("cap", &mesh));
    assert_eq!(game.get::<GlobalTransform>(cap).translation(), Vec3::Y * 4.0);
    assert_eq!(game.get::<ProceduralOutput>(entity).transform("cap"), Some(Transform::from_xyz(0.0, 4.0, 0.0)));
}

#[test]
fn a_reload_and_the_time_pass_through_subgraphs() {
    let mut game = Game::watching();
    game.write("a/inner.kiln.ron", file("Cube()"));
    game.write("a/middle.kiln.ron", file(r#"Subgraph(source: "inner.kiln.ron")"#));
    let entity = game.spawn_chains(r#""main": [Subgraph(source: "a/middle.kiln.ron"), Output()]"#);
    assert_near(game.mesh(entity).volume(), 1.0, 1e-6);
    game.write(
        "a/inner.kiln.ron",
        r#"(version: 1, chains: { "t": [Time()], "m": [Cube(bind: { "size.x": "2 + t" }), Output()] })"#,
    );
    game.until(|game| game.shown(entity).volume() > 2.2);
    assert_near(game.mesh(entity).volume(), 2.0 + game.get::<Playback>(entity).time, 1e-5);
}

#[test]
fn recursion_is_refused_by_name_and_a_blow_up_by_the_limits() {
    let mut game = Game::new();
    game.write("b.kiln.ron", file(r#"Subgraph(source: "a.kiln.ron")"#));
    let entity = game.spawn_text("a.kiln.ron", file(r#"Subgraph(source: "b.kiln.ron")"#));
    assert_contains(game.error(entity), "a.kiln.ron -> b.kiln.ron -> a.kiln.ron");

    for (calls, cause) in [(1, "graphs inside one another"), (3, "nodes in subgraphs")] {
        for depth in 0..40 {
            let call = format!(r#"Subgraph(source: "{calls}_{}.kiln.ron")"#, depth + 1);
            let is_leaf = calls == 3 && depth == 20;
            game.write(
                &format!("{calls}_{depth}.kiln.ron"),
                file(&if is_leaf { "Cube()".to_owned() } else { vec![call; calls].join(", ") }),
            );
        }
        let entity = game.spawn(game.load(&format!("{calls}_0.kiln.ron")));
        assert_contains(game.error(entity), cause);
    }
}

#[test]
fn every_kind_of_value_drives_a_field() {
    let mut game = Game::new();
    let values = r##""n": [Integer(bind: { "value": "2.6" })], "v": [Vector(value: (1, 2, 3))],
        "w": [VectorMath(op: Multiply, b: (2, 2, 2), bind: { "a": "v" })], "cubed": [Math(op: Power, b: 3, bind: { "a": "n" })],
        "pose": [Placement(value: (translation: (7, 0, 0)))], "red": [Color(value: "#f00")],
        "greys": [Palette(name: "stops"), SamplePalette(at: 1)], "half": [Curve(name: "line", points: [(0, 1), (1, 0)]), SampleCurve(at: 0.5)],"##;
    let cube = game.written_with(values, r#"Cube(bind: { "size": "w", "segments": "n" }), Translate(bind: { "offset": "pose.translation", "offset.y": "cubed + half" })"#);
    assert_eq!((cube.topology().face_count(), cube.bounds().unwrap().1), (54, Vec3::new(8.0, 29.5, 3.0)));
    let entity = game.spawn_chains(&format!(
        r#"{values} "map": [Gradient(), Colorize(bind: {{ "palette": "stops" }})], "paint": [Material(bind: {{ "color": "red", "emissive": "greys" }})],
        "main": [Grid(), ApplyMaterial(inputs: {{ "material": "paint" }}), VertexColor(inputs: {{ "texture": "map" }}),
            Select(volumes: [(shape: Sphere(radius: 0.125))], falloff: 0.25, curve: Exponential, bind: {{ "curve": "line" }}), Output(bind: {{ "transform": "pose" }})]"#
    ));
    let geometry = game.geometry(entity);
    assert_eq!(
        (geometry.material(0).unwrap().color, geometry.material(0).unwrap().emissive.red.round()),
        (LinearRgba::RED, 1.0)
    );
    assert_near(
        weights(&geometry.mesh)[geometry.mesh.positions().iter().position(|&at| at == Vec3::X * 0.25).unwrap()],
        0.5,
        1e-5,
    );
    assert_eq!(game.get::<Transform>(game.parts(entity)[0]).translation.x, 7.0);
}

#[test]
fn random_numbers_follow_the_seed_and_a_switch_runs_one_branch() {
    let mut game = Game::new();
    let entity = game.spawn_chains(
        r#""die": [Random(min: 0, max: 2, whole: true)], "a": [Cube()], "b": [Cube(size: (2, 1, 1))], "c": [Cube(size: (3, 1, 1))],
        "broken": [Cube(size: (0, 0, 0))], "main": [Switch(inputs: { "meshes": ["a", "b", "c", "broken"] }, bind: { "index": "die" }), Output()]"#,
    );
    let mut counts = [0; 3];
    for seed in 0..90 {
        game.edit::<Procedural>(entity).set_seed(seed);
        game.settle();
        counts[size(&game.mesh(entity)).x as usize - 1] += 1;
    }
    assert!(counts.iter().all(|count| (18..=42).contains(count)), "{counts:?}");
    let entity = game.spawn_chains(r#""main": [Cube(), Switch(index: 1), Output()]"#);
    assert!(matches!(game.error(entity).cause, NodeError::Parameter { field, .. } if field == "index"));
}
