//! Lists, options, and expressions in the place of values.

use bevy::prelude::*;
use kiln_testing::*;

const SHAPES: &str = r##"(
    version: 1,
    params: {
        "outline": (default: [(0, 0), (2, 0), (0, 2)]),
        "heights": (default: [1, 2, 3], range: (0, 9)),
        "tints": (default: ["#f00", "#00f"]),
        "shape": (default: "Slab", options: ["Ball", "Slab"]),
        "scheme": (default: "Linear", options: ["Linear", "CatmullClark"]),
    },
    chains: {
        "ball": [Sphere()],
        "slab": [Polygon(points: "outline"), Extrude(distance: "heights[count(heights) - 1]")],
        "main": [
            Switch(index: "shape", inputs: { "meshes": ["ball", "slab"] }),
            Subdivide(scheme: "scheme", levels: "scheme != 'Linear'"),
            SelectAll(),
            VertexColor(color: "sample(tints, 1)"),
            Output(),
        ],
    },
)"##;

#[test]
fn lists_and_options_are_set_from_files_and_from_code() {
    let mut game = Game::new();
    let entity = game.spawn_text("a.kiln.ron", SHAPES);
    assert_eq!(size(&game.mesh(entity)), Vec3::new(2.0, 3.0, 2.0));
    game.set(entity, "outline", vec![Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]);
    game.set(entity, "heights", [4.0, 5.0, 6.0, 7.0]);
    game.set(entity, "tints", ["#000", "#0f0"]);
    assert_near(game.mesh(entity).volume(), 7.0, 1e-5);
    assert!(game.mesh(entity).colors(0).unwrap()[0].abs_diff_eq(Vec4::new(0.0, 1.0, 0.0, 1.0), 1e-5));
    game.set(entity, "shape", "Ball");
    assert_solid(&game.mesh(entity), 0);

    let graph = game.load("a.kiln.ron");
    for (procedural, cause) in [
        (graph.clone().with("shape", "Bal"), "`shape` is an unknown option `Bal`; did you mean `Ball`?"),
        (graph.clone().with("heights", [1, 10]), "`heights[1]` is 10, but must be from 0 to 9"),
        (graph.clone().with("outline", [Vec3::ONE]), "must be a list of pairs of numbers, not a list of points"),
        (graph.clone().with("heights", Vec::<f32>::new()), "`heights` is empty"),
    ] {
        let entity = game.spawn(procedural);
        assert_contains(game.error(entity), cause);
    }
}

#[test]
fn a_vector_in_square_brackets_still_serves_as_one() {
    let mut game = Game::new();
    let text = r#"(version: 1, params: { "v": (default: [1, 2, 3]) }, chains: { "main": [
        Cube(bind: { "size": "v" }), Scale(bind: { "factor.x": "v.z" }), Output()] })"#;
    let entity = game.spawn_text("a.kiln.ron", text);
    assert_eq!(size(&game.mesh(entity)), Vec3::new(3.0, 2.0, 3.0));
    game.set(entity, "v", Vec3::splat(2.0));
    assert_eq!(size(&game.mesh(entity)), Vec3::new(4.0, 2.0, 2.0));
}

#[test]
fn a_string_anywhere_means_what_its_binding_does() {
    let mut game = Game::new();
    for (short, long) in [
        (
            r#"Cube(size: /* a: */ "vec3(1, 2, 3)", segments: (1, r"1 + 1", 1))"#,
            "Cube(size: (1, 2, 3), segments: (1, 2, 1))",
        ),
        (
            r#"Cube(), Select(volumes: [(shape: Box(center: (0, "1 / 2", 0)))], ideal: "1 < 2")"#,
            "Cube(), Select(volumes: [(shape: Box(center: (0, 0.5, 0)))], ideal: true)",
        ),
        (r#"Polygon(points: [(0, 0), "vec2(3, 0)", ("0", "sqrt(4)")])"#, "Polygon(points: [(0, 0), (3, 0), (0, 2)])"),
        (
            r#"Sphere(), Select(curve: Curve([(0, "2 - 1"), (1, 0)]), falloff: 1, volumes: [()])"#,
            "Sphere(), Select(curve: Curve([(0, 1), (1, 0)]), falloff: 1, volumes: [()])",
        ),
        (
            r#"Sphere(radial: 8, lateral: 4), Retile(edge_length: "1 / 2")"#,
            "Sphere(radial: 8, lateral: 4), Retile(edge_length: 0.5)",
        ),
    ] {
        assert!(game.grown(short) == game.grown(long), "{short}");
    }
    assert_contains(
        game.refusal("", r#"Sphere(radius: "1", bind: { "radius": "2" })"#),
        "both in its place and in `bind`",
    );
}

#[test]
fn a_subgraph_takes_expressions_and_components_and_keeps_its_texts() {
    let mut game = Game::new();
    let params = r#""size": (default: (1, 2, 3)), "n": (default: 1), "label": (default: ""), "kind": (default: "A", options: ["A", "B"])"#;
    let chains = r#""paint": [Material(bind: { "label": "label" })],
        "main": [Cube(size: "size * n * (1 + kind)"), ApplyMaterial(inputs: { "material": "paint" }), Output()]"#;
    game.write("box.kiln.ron", format!("(version: 1, params: {{ {params} }}, chains: {{ {chains} }})"));
    let side = r#""two": [Number(value: 2)],"#;
    for (fields, expected) in [
        (r#"params: { "n": "two * 2", "label": "two" }"#, Vec3::new(4.0, 8.0, 12.0)),
        (r#"params: { "size.y": "two + 3", "label": "main" }"#, Vec3::new(1.0, 5.0, 3.0)),
        (r#"params: { "size": (7, 7, 7) }, bind: { "params.size.z": "two" }"#, Vec3::new(7.0, 7.0, 2.0)),
        (r#"params: { "size": "two", "kind": "if(two > 1, 'B', 'A')" }"#, Vec3::splat(4.0)),
    ] {
        let entity =
            game.spawn_chains(&format!(r#"{side} "main": [Subgraph(source: "box.kiln.ron", {fields}), Output()]"#));
        assert_eq!(size(&game.mesh(entity)), expected);
        let label = game.geometry(entity).materials[0].as_ref().unwrap().label.clone();
        assert_eq!(label.is_empty(), !fields.contains(&format!(r#""label": "{label}""#)));
    }
    assert_contains(
        game.refusal(side, r#"Subgraph(source: "box.kiln.ron", params: { "n": "twoo" })"#),
        "did you mean `two`?",
    );
    assert_contains(game.refusal(side, r#"Subgraph(source: "box.kiln.ron", params: { "n.x": 1 })"#), "is no component");
}
