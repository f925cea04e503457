//! Measures of the surface against closed forms, each at two resolutions.

use std::f32::consts::PI;

use bevy::prelude::*;
use bevy_kiln::prelude::*;
use kiln_testing::*;

/// Asserts the attribute `value` wherever `expected` says something, at a detail of 1 and of 3.
#[track_caller]
fn assert_measure(chains: &str, steps: &str, tolerance: f32, expected: impl Fn(Vec3) -> Option<f32>) {
    let mut game = Game::new();
    let entity = game.spawn_chains(&format!("{chains} \"main\": [{steps}, Output()]"));
    for detail in [1.0, 3.0] {
        game.edit::<Procedural>(entity).set_detail(detail);
        game.settle();
        let mesh = game.mesh(entity);
        let pairs: Vec<_> = mesh
            .positions()
            .iter()
            .zip(values::<f32>(&mesh, "value"))
            .filter_map(|(at, found)| Some((at, found, expected(*at)?)))
            .collect();
        assert!(!pairs.is_empty());
        for (at, found, expected) in pairs {
            assert!((found - expected).abs() <= tolerance, "at {at} and a detail of {detail}: {found} for {expected}");
        }
    }
}

#[test]
fn slope_and_curvature_are_those_of_the_true_surface() {
    let slope = r#"Sphere(radius: 2), MeasureSlope(), StoreAttribute(value: "@slope")"#;
    assert_measure("", slope, 0.5, |at| Some((at.y / 2.0).clamp(-1.0, 1.0).acos().to_degrees()));
    let curvature = r#"MeasureCurvature(attribute: "value", radius: 0.05)"#;
    assert_measure("", &format!("Sphere(radius: 2), {curvature}"), 0.01, |_| Some(0.5));
    assert_measure("", &format!("Sphere(radius: 2), FlipNormals(), {curvature}"), 0.01, |_| Some(-0.5));
    assert_measure("", &format!("Torus(radius: 2, tube: 0.5, radial: 48, lateral: 24), {curvature}"), 0.02, |at| {
        let cosine = (at.xz().length() - 2.0) / 0.5;
        Some((2.0 + cosine) / (2.0 + 0.5 * cosine))
    });
    // Along a sharp edge, a quarter turn is spread by two steps of diffusion.
    let edge = r#"Cube(size: (2, 2, 2), segments: (32, 32, 4)), MeasureCurvature(attribute: "value", radius: 0.4), SelectAll()"#;
    assert_measure("", edge, 0.12, |at| (at == Vec3::new(1.0, 1.0, 0.0)).then_some(PI / 4.0 / 0.4));
}

#[test]
fn occlusion_is_the_form_factor_of_a_ball_above_a_floor() {
    let ball = r#""ball": [Sphere(radius: 0.5, radial: 64, lateral: 32), Translate(offset: (0, 1, 0))],"#;
    let floor = r#"Grid(size: (3, 3), segments: (4, 4)), MeasureOcclusion(attribute: "value", reach: 9, rays: 1024, inputs: { "others": "ball" })"#;
    assert_measure(ball, floor, 0.008, |at| Some(0.25 / at.distance(Vec3::Y).powi(3)));
    assert_measure("", r#"Sphere(radial: 12, lateral: 6), MeasureOcclusion(attribute: "value")"#, 0.0, |_| Some(0.0));
    assert_measure(
        "",
        r#"Sphere(radial: 12, lateral: 6), FlipNormals(), MeasureOcclusion(attribute: "value", reach: 3)"#,
        0.0,
        |_| Some(1.0),
    );
}

#[test]
fn thickness_and_distances_are_in_world_units() {
    assert_measure("", r#"Cube(size: (3, 0.2, 1)), MeasureThickness(attribute: "value")"#, 1e-4, |at| {
        (at.y.abs() == 0.1).then_some(0.2)
    });
    assert_measure("", r#"Sphere(), MeasureThickness(attribute: "value")"#, 0.01, |_| Some(2.0));
    assert_measure(
        "",
        r#"Cylinder(hole: 0.75, height: 3, lateral: 4), MeasureThickness(attribute: "value")"#,
        0.003,
        |at| (at.y.abs() < 1.5).then_some(0.25),
    );
    let lumpy = r#"Sphere(), Expand(distance: "0.4 * noise(2 * @position, 3)"), MeasureThickness(attribute: "value")"#;
    assert!(values::<f32>(&Game::new().written(lumpy), "value").iter().all(|&own| own > 1.5));
    let distance = r#"Grid(size: (4, 4)), MeasureDistance(attribute: "value", "#;
    assert_measure("", &format!("{distance} reach: 1.5)"), 1e-5, |at| Some((2.0 - at.abs().max_element()).min(1.5)));
    assert_measure("", &format!("{distance} volumes: [(shape: Sphere(radius: 1))])"), 1e-4, |at| {
        Some(at.length() - 1.0)
    });
    let lid = r#""lid": [Grid(size: (2, 9)), Translate(offset: (0, 1, 0))],"#;
    assert_measure(lid, &format!(r#"{distance} inputs: {{ "to": "lid" }})"#), 1e-5, |at| {
        Some((at.x.abs() - 1.0).max(0.0).hypot(1.0))
    });
}

#[test]
fn points_and_paths_get_their_distance_too() {
    let (mut game, side) = (
        Game::new(),
        r#""road": [Path(points: [(0, 7, -9), (0, 7, 9)])], "line": [Path(points: [(1, 0, 0), (5, 0, 0)])],"#,
    );
    let steps = r#"PointGrid(counts: (9, 1, 2), spacing: 1), Join(inputs: { "meshes": "line" }),
        MeasureDistance(flat: true, reach: 3, inputs: { "to": "road" })"#;
    let made = game.made(side, steps);
    let distances = made.points.attributes.values::<f32>("distance").unwrap();
    assert_eq!(distances.len(), 18);
    assert!(
        made.points
            .transforms
            .iter()
            .zip(distances)
            .all(|(at, own)| (at.translation.x.abs().min(3.0) - own).abs() < 1e-5)
    );
    assert_eq!(made.paths[0].attributes().values::<f32>("distance").unwrap(), [1.0, 3.0]);
}

#[test]
fn smoothing_damps_a_wave_by_its_length_alone() {
    // Each of two implicit steps divides a wave of k radians to the unit by 1 + (k * radius / 4)^2.
    let damping = (1.0 + (2.0 * PI * 0.4 / 4.0).powi(2)).powi(-2);
    let steps = r#"Grid(size: (2, 0.5), segments: (40, 4)), StoreAttribute(value: "cos(tau * @position.x)"), SmoothAttribute(attribute: "value", radius: 0.4)"#;
    assert_measure("", steps, 0.005, |at| Some(damping * (2.0 * PI * at.x).cos()));

    let radius = r#"StoreAttribute(value: "length(@position)")"#;
    let shrunk = (1.0_f32 + 2.0 * 0.25 / 16.0).powi(-2);
    assert_measure("", &format!("Sphere(), Smooth(radius: 0.5, keep_size: false), {radius}"), 0.002, |_| Some(shrunk));
    let bumpy = r#"Sphere(radial: 64, lateral: 48), Expand(distance: "0.02 * sin(20 * acos(@position.y))")"#;
    assert_measure("", &format!("{bumpy}, Smooth(radius: 0.5), {radius}"), 0.012, |_| Some(1.0));
}

#[test]
fn smoothing_leaves_borders_and_what_is_not_selected() {
    let mut game = Game::new();
    let start =
        r#"Grid(segments: (12, 12)), Expand(distance: "0.1 * random(@index)"), SelectWhere(weight: "@position.x > 0")"#;
    let (before, after) = (game.written(start), game.written(&format!("{start}, Smooth(radius: 0.3)")));
    for (old, new) in before.positions().iter().zip(after.positions()) {
        assert_eq!(old == new, old.x <= 0.0 || old.xz().abs().max_element() == 0.5);
    }
}

#[test]
fn paths_and_points_have_a_size_too() {
    let side = r#""arc": [ArcPath(radius: 2, start: 20), Translate(offset: (0, 5, 0)), Statistics()],
        "line": [Path(points: [(0, 0, 0), (3, 4, 0), (3, 4, 1)]), Array(count: 2), Statistics(value: "@along")],
        "grid": [PointGrid(counts: (3, 2, 2), spacing: 2), Statistics(value: "@position.x + 3")],"#;
    let mut game = Game::new();
    for (expression, expected) in [
        ("vec3(arc.size.x, arc.center.y, arc.length)", Vec3::new(4.0, 5.0, 4.0 * std::f32::consts::PI)),
        ("line.size", Vec3::new(4.0, 4.0, 1.0)),
        ("vec3(line.length, line.vertices, line.parts + line.greatest)", Vec3::new(12.0, 6.0, 3.0)),
        ("grid.size + grid.vertices", Vec3::new(16.0, 14.0, 14.0)),
        ("vec3(grid.least, grid.mean, grid.greatest)", Vec3::new(1.0, 3.0, 5.0)),
    ] {
        let found = size(&game.written_with(side, &format!(r#"Cube(size: "{expression}")"#)));
        assert!(found.abs_diff_eq(expected, 4e-3), "{expression}: {found}");
    }
}

#[test]
fn the_size_of_one_mesh_drives_another() {
    let side = r#""box": [Cube(size: (1, 2, 3)), Translate(offset: (0, 5, 0)), Statistics(value: "@position.y")],"#;
    let mut game = Game::new();
    for (expression, expected) in [
        ("box.size", Vec3::new(1.0, 2.0, 3.0)),
        ("vec3(box.max.y, box.area, box.volume)", Vec3::new(6.0, 22.0, 6.0)),
        ("vec3(box.vertices, box.faces, box.parts)", Vec3::new(8.0, 6.0, 1.0)),
        ("vec3(box.least, box.mean, box.greatest)", Vec3::new(4.0, 5.0, 6.0)),
    ] {
        assert_eq!(size(&game.written_with(side, &format!(r#"Cube(size: "{expression}")"#))), expected);
    }
}
