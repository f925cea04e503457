//! Parameters and expressions.

use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{ProceduralPart, nodes};
use kiln_testing::*;

/// What an expression comes to, or its error.
fn evaluate(game: &mut Game, expression: &str) -> Result<f32, String> {
    let steps = chain(nodes::Cube::default().size(Vec3::splat(2.0)))
        .then(nodes::Translate::default().bind("offset.x", expression))
        .then(nodes::Output::default());
    let params = [
        Param::new("min_size", 3),
        Param::new("wind", Vec3::new(1.0, 2.0, 4.0)),
        Param::new("on", true),
        Param::new("label", "a"),
    ];
    let entity = game.spawn(params.into_iter().fold(Graph::from(steps), Graph::param));
    if game.failed(entity) {
        Err(game.error(entity).to_string())
    } else {
        Ok(game.mesh(entity).bounds().unwrap().0.x + 1.0)
    }
}

#[test]
fn expressions_follow_the_usual_rules() {
    let mut game = Game::new();
    for (expression, expected) in [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("10 - 4 - 3 + 1", 4.0),
        ("12 / 3 / 2 * 5", 10.0),
        ("-min_size * -(1 + 1)", 6.0),
        ("max(1, min(min_size, 2)) + clamp(9, 0, wind.z)", 6.0),
        ("2.5e-1 + .25 + 1E1", 10.5),
        ("if(on && min_size > 2, 7, 8)", 7.0),
        ("pow(2, 3) + mod(-1, 3) + cos(pi)", 9.0),
        ("wind.y", 2.0),
    ] {
        assert_near(evaluate(&mut game, expression).unwrap(), expected, 1e-5);
    }
}

#[test]
fn a_bad_expression_names_its_field_and_cause() {
    let mut game = Game::new();
    let deep = format!("{}1{}", "(".repeat(200), ")".repeat(200));
    for (expression, cause) in [
        ("min_sise", "did you mean `min_size`?"),
        ("sine(1)", "did you mean `sin`?"),
        ("max(1)", "`max` takes 2 arguments, not 1"),
        ("1 +", "ends too early"),
        ("", "ends too early"),
        ("1 2", "operator is missing"),
        ("0,5", "decimals take a point"),
        ("2k", "`2k` is not a number"),
        ("2 ^ 3", "pow(a, b)"),
        ("wind.w", "there is no `wind.w`"),
        ("label + 1", "`label` is not a number"),
        ("wind", "the expression gives a Vec3"),
        ("1 / 0", "must be a finite number"),
        (&deep, "too deeply nested"),
    ] {
        let error = evaluate(&mut game, expression).unwrap_err();
        assert_contains(&error, "main.Translate: `offset.x`");
        assert_contains(&error, cause);
    }
}

const GRAPH: &str = r##"(
    version: 1,
    params: {
        "sides": (default: 4, range: (3, 64), doc: "How many."),
        "tint": (default: "#ff0000"),
        "lift": (default: (0, 1, 0)),
        "fade": (default: "Linear"),
    },
    chains: {
        "twice": [Number(bind: { "value": "sides * 2" })],
        "capacity": [Cube(size: (1, 1, 0.25)), Measure()],
        "paint": [Material(bind: { "color": "tint" })],
        "main": [
            Sphere(lateral: 2, bind: { "radial": "twice" }),
            Select(volumes: [(shape: Above())], bind: { "volumes[0].shape.height": "capacity", "curve": "fade" }),
            Translate(bind: { "offset": "lift" }),
            ApplyMaterial(inputs: { "material": "paint" }),
            Output(),
        ],
    },
)"##;

#[test]
fn parameters_and_nodes_drive_fields_of_every_type() {
    let mut game = Game::new();
    let entity = game.spawn_text("a.kiln.ron", GRAPH);
    assert_eq!(game.mesh(entity).topology().vertex_count(), 10);
    assert_eq!(size(&game.mesh(entity)), Vec3::new(2.0, 3.0, 2.0));

    game.set(entity, "sides", 6);
    game.set(entity, "fade", "Smooth");
    game.set(entity, "lift", Vec3::Y * 3.0);
    assert_eq!(game.mesh(entity).topology().vertex_count(), 14);
    assert_eq!(size(&game.mesh(entity)).y, 5.0);

    game.edit::<Procedural>(entity).reset("sides");
    game.settle();
    assert_eq!(game.mesh(entity).topology().vertex_count(), 10);
}

#[test]
fn a_colour_parameter_takes_a_colour_or_its_text() {
    let mut game = Game::new();
    let entity = game.spawn_text("a.kiln.ron", GRAPH.replace("height\": \"capacity", "height\": \"-9"));
    let color = |game: &Game| game.get::<ProceduralPart>(game.parts(entity)[0]).surface.color;
    assert_eq!(color(&game), LinearRgba::RED);
    game.set(entity, "tint", LinearRgba::BLUE);
    assert_eq!(color(&game), LinearRgba::BLUE);
    game.set(entity, "tint", "#00ff00");
    assert_eq!(color(&game), LinearRgba::GREEN);
}

#[test]
fn a_bad_override_is_an_error() {
    let mut game = Game::new();
    game.write("a.kiln.ron", GRAPH);
    let graph = game.load("a.kiln.ron");
    for (procedural, cause) in [
        (graph.clone().with("side", 4), "unknown parameter `side`; did you mean `sides`?"),
        (graph.clone().with("sides", 2), "`sides` is 2, but must be from 3 to 64"),
        (graph.clone().with("sides", true), "`sides` must be a number"),
        (graph.clone().with("lift", Vec3::NAN), "`lift.x` is NaN"),
        (graph.clone().with("fade", "Smoth"), "did you mean `Smooth`?"),
    ] {
        let entity = game.spawn(procedural);
        assert_contains(game.error(entity), cause);
        assert_eq!(game.error(entity).file.as_deref(), Some("a.kiln.ron"));
    }
}
