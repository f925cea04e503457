//! Snap selection: volumes, operations, elements and fall-off.

use bevy::prelude::*;
use kiln_testing::*;

/// The distance from a point to a volume, read from the weight of a vertex there.
fn distance(game: &mut Game, shape: &str, (x, y, z): (f32, f32, f32)) -> f32 {
    let steps = format!(
        "Polygon(points: [({x}, {z}), (90, 91), (91, 90)]), Translate(offset: (0, {y}, 0)),
        Select(volumes: [(shape: {shape})], falloff: 10, inputs: {{ \"solids\": \"pipe\" }})"
    );
    let mesh = game.written_with("\"pipe\": [Cylinder(hole: 0.5, radial: 4)],", &steps);
    (1.0 - weights(&mesh).into_iter().fold(0.0, f32::max)) * 10.0
}

#[test]
fn every_volume_measures_euclidean_distance() {
    let (mut game, root_2) = (Game::new(), 2_f32.sqrt());
    let wide = "view: (eye: (0, 0, 1), perspective: true)";
    for (shape, inside, outside, expected) in [
        ("Sphere(center: (1, 0, 0), radius: 2)", (2.9, 0.0, 0.0), (1.0, 3.0, 4.0), 3.0),
        ("Box(size: (2, 2, 2), rotation: (0, 45, 0))", (1.4, 0.9, 0.0), (3.0, 0.0, 0.0), 3.0 - root_2),
        ("Cylinder(radius: 1, height: 2, rotation: (90, 0, 0))", (0.0, 0.9, 0.9), (4.0, 0.0, 5.0), 5.0),
        ("Cone(radius: 1, height: 1)", (0.0, 0.4, 0.0), (1.0, 0.5, 0.0), root_2 / 2.0),
        ("Pyramid(size: (2, 1, 2))", (0.9, -0.45, 0.9), (0.0, 0.5, 1.0), root_2 / 2.0),
        ("Torus(radius: 3, tube: 1)", (0.0, 0.5, 3.0), (0.0, 4.0, 0.0), 4.0),
        ("Superellipsoid(size: (2, 2, 2), exponents: (2, 2))", (0.3, 0.3, 0.3), (1.0, 1.0, 1.0), 2.0 / 3_f32.sqrt()),
        (
            "Hull(points: [(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2), (0.1, 0.1, 0.1)])",
            (0.5, 0.5, 0.5),
            (2.0, 2.0, 0.0),
            root_2,
        ),
        (
            "Hull(points: [(0, 0, 0), (2, 0, 0), (0, 2, 0), (2, 2, 0)], margin: 0.5)",
            (1.0, 1.5, 0.4),
            (1.0, 1.0, -2.0),
            1.5,
        ),
        ("Hull(points: [(0, 0, 0), (1, 0, 0), (2, 0, 0)], margin: 0.5)", (1.5, 0.4, 0.0), (5.0, 4.0, 0.0), 4.5),
        ("Hull(points: [(1, 1, 1)], margin: 0.5)", (1.0, 1.0, 1.2), (1.0, 1.0, 3.0), 1.5),
        ("Mesh()", (0.7, 0.0, 0.0), (0.0, 0.0, 0.0), root_2 / 4.0),
        ("Rectangle(size: (2, 4))", (0.9, 1.9, 50.0), (4.0, 6.0, -7.0), 5.0),
        ("Rectangle(center: (1, 0), view: (eye: (0, 5, 0)))", (1.4, 9.0, 0.4), (1.0, 0.0, 2.0), 1.5),
        ("Ellipse(size: (4, 2), view: (eye: (5, 0, 0)))", (3.0, 0.0, 1.9), (7.0, 3.0, 0.0), 2.0),
        ("Lasso(points: [(1, 0), (0, 1), (-1, 0), (0, -1)])", (0.6, 0.6, 0.0), (2.0, 2.0, 0.0), (2.0 - 0.625) * root_2),
        ("Polyline(points: [(0, 0), (4, 0), (4, 4), (2, 1), (0, 4)])", (3.5, 2.0, 1.0), (2.0, -2.0, 3.0), 2.0),
        (&format!("Ellipse(size: (2, 2), {wide})"), (2.9, 0.0, -2.0), (0.0, 3.0, 0.0), root_2),
        (&format!("Rectangle(size: (2, 2), {wide})"), (2.9, 2.9, -2.0), (0.0, 0.0, 3.0), 2.0),
    ] {
        assert_eq!(distance(&mut game, shape, inside), 0.0, "{shape}");
        assert_near(distance(&mut game, shape, outside), expected, 1e-3);
    }
}

#[test]
fn the_five_operations_combine_two_volumes() {
    let mut game = Game::new();
    let (left, near) = ("Box(center: (-0.5, 0, 0), size: (1, 1, 2))", "Box(center: (0, 0, 0.75), size: (2, 1, 1))");
    for (op, area) in [("Set", 0.25), ("Or", 0.625), ("Xor", 0.5), ("And", 0.125), ("AndNot", 0.375)] {
        for mode in ["element: Face", "ideal: true"] {
            let together =
                game.written(&format!("Grid(), Select(volumes: [(shape: {left}), (shape: {near}, op: {op})], {mode})"));
            let in_turn = game.written(&format!(
                "Grid(), Select(volumes: [(shape: {left})], {mode}), Select(volumes: [(shape: {near}, op: {op})], extend: true, {mode})"
            ));
            assert_near(selected_area(&together), area, 1e-6);
            assert_near(selected_area(&in_turn), area, 1e-6);
        }
    }
}

#[test]
fn elements_are_tested_at_their_middles() {
    let mut game = Game::new();
    for (element, center, vertices, faces) in [
        ("Vertex", "(0.5, 0.5, 0.5)", 1, 0),
        ("Edge", "(0, 0.5, 0.5)", 2, 0),
        ("Face", "(0, 0, 0.5)", 4, 1),
        ("Vertex", "(0, 0, 0.5)", 0, 0),
    ] {
        let mesh = game.written(&format!(
            "Cube(), Select(volumes: [(shape: Sphere(center: {center}, radius: 0.1))], element: {element})"
        ));
        assert_eq!((weights(&mesh).iter().sum::<f32>(), mesh.selected_faces().count()), (vertices as f32, faces));
    }
}

#[test]
fn each_curve_gives_its_weight() {
    let mut game = Game::new();
    let exponential = (2_f32.exp() - 1.0) / (4_f32.exp() - 1.0);
    for (curve, quarter, half) in [
        ("Linear", 0.75, 0.5),
        ("Smooth", 0.843_75, 0.5),
        ("Exponential", (3_f32.exp() - 1.0) / (4_f32.exp() - 1.0), exponential),
        ("Curve([(0, 1), (0.25, 0.2), (0.4, 0.9), (0.6, 0.9), (1, 0)])", 0.2, 0.9),
    ] {
        let select =
            format!("Select(volumes: [(shape: Box(center: (-1, 0, 0), size: (1, 1, 2)))], falloff: 1, curve: {curve})");
        let weights = weights(&game.written(&format!("Grid(segments: (4, 1)), {select}")));
        [1.0, quarter, half]
            .into_iter()
            .zip(&weights)
            .for_each(|(expected, &found)| assert_near(found, expected, 1e-4));
        assert_near(weights[4], 0.0, 1e-4);
    }
}

#[test]
fn selections_without_a_volume() {
    let mut game = Game::new();
    let middle = "Grid(size: (8, 8)), Select(volumes: [(shape: Box(size: (2, 1, 2)))])";
    for (steps, area) in [
        (format!("{middle}, SelectAll()"), 64.0),
        (format!("{middle}, SelectNone()"), 0.0),
        (format!("{middle}, InvertSelection()"), 60.0),
        (format!("{middle}, InvertSelection(element: Vertex)"), 48.0),
        (format!("{middle}, GrowSelection(rings: 2)"), 36.0),
        (format!("{middle}, GrowSelection(rings: 4000000000)"), 64.0),
        (format!("{middle}, GrowSelection(rings: 0, distance: 1)"), 12.0),
        (format!("{middle}, GrowSelection(rings: 2), ShrinkSelection()"), 16.0),
        ("Cube(size: (1, 2, 3)), SelectByNormal(direction: (1, 0, 0))".to_owned(), 6.0),
        ("Cube(size: (1, 2, 3)), SelectByNormal(), SelectByNormal(direction: (0, -1, 0), op: Or)".to_owned(), 6.0),
        ("Cube(size: (1, 2, 3)), SelectByNormal(angle: 90), SelectByNormal(op: AndNot)".to_owned(), 16.0),
        ("Grid(), SelectByTexture(threshold: 0.75, inputs: { \"texture\": \"ramp\" })".to_owned(), 0.25),
        ("Grid(), SelectByTexture(element: Face, inputs: { \"texture\": \"check\" })".to_owned(), 0.5),
    ] {
        assert_near(
            selected_area(&game.written_with("\"ramp\": [Gradient()], \"check\": [Checker()],", &steps)),
            area,
            1e-6,
        );
    }
}

#[test]
fn growing_by_distance_is_round_at_any_resolution() {
    let grown = "Grid(segments: (200, 200)), Select(volumes: [(shape: Sphere(radius: 0.1))]), GrowSelection(rings: 0, distance: 0.3)";
    assert_near(selected_area(&Game::new().written(grown)), std::f64::consts::PI * 0.16, 0.015);
}

#[test]
fn a_bad_volume_is_named() {
    let mut game = Game::new();
    for (select, cause) in [
        ("volumes: [(), (shape: Lasso(points: [(0, 0)]))]", "`volumes[1].shape.points` needs at least three"),
        ("volumes: [(shape: Hull(points: []))]", "`volumes[0].shape.points` is empty"),
        ("volumes: [(shape: Ellipse(view: (eye: (0, 0, 0))))]", "`volumes[0].shape.view.eye` must differ"),
        ("volumes: [(shape: Mesh(solid: 1))]", "input `solids` has 0 links"),
        ("volumes: [(shape: Mesh())], inputs: { \"solids\": \"open\" }", "is not closed"),
        ("curve: Curve([(1, 0), (0, 1)])", "must rise"),
    ] {
        let entity = game.spawn_chains(&format!("\"main\": [Grid(name: \"open\"), Select({select}), Output()]"));
        assert_contains(game.error(entity), cause);
    }
}
