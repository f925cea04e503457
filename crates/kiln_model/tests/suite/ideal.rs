//! Ideal selection, which cuts the mesh.

use std::f64::consts::PI;

use bevy::prelude::*;
use bevy_kiln::nodes;
use bevy_kiln::select::{Operation, Region, volumes};
use kiln_testing::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

#[test]
fn the_cookie_has_a_round_hole_at_every_resolution() {
    let mut game = Game::shipped();
    let entity = game.spawn(game.load("graphs/cookie.kiln.ron"));
    for segments in (1..=64).chain([100, 130, 250, 500]) {
        game.set(entity, "segments", segments);
        let mesh = game.mesh(entity);
        assert_eq!((mesh.topology().borders().len(), mesh.topology().component_count()), (2, 1), "{segments} segments");
        assert_near(mesh.area() / (1.0 - 0.09 * PI), 1.0, 0.005);
    }
}

#[test]
fn every_volume_cuts_its_section_from_one_face_or_from_many() {
    let mut game = Game::new();
    let top = "view: (eye: (0, 2, 0), target: (0, 1, 0)";
    for (shape, area) in [
        ("Sphere(center: (0, 0.6, 0), radius: 1)".to_owned(), PI * 0.64),
        ("Box(size: (1, 1, 2))".to_owned(), 2.0),
        ("Box(center: (0.1, 0.5, 0), rotation: (0, 20, 0))".to_owned(), 1.0),
        ("Cylinder(radius: 1, rotation: (90, 0, 0))".to_owned(), 2.0),
        ("Cone(radius: 2)".to_owned(), PI),
        ("Pyramid(size: (2, 1, 4))".to_owned(), 2.0),
        ("Torus(radius: 1, tube: 0.25)".to_owned(), PI),
        ("Superellipsoid(size: (2, 1, 2), exponents: (2, 1))".to_owned(), 2.0),
        ("Hull(points: [(0, -1, 0), (0, 1, 0), (2, 1, 0), (0, 1, 2)])".to_owned(), 0.5),
        ("Mesh()".to_owned(), 1.5),
        (format!("Rectangle(size: (1, 0.5), {top}, perspective: true))"), 2.0),
        (format!("Ellipse(size: (2, 1), {top}))"), PI / 2.0),
        (format!("Lasso(points: [(1, 0), (0, 1), (-1, 0), (0, -1)], {top}))"), 41.0 / 15.0),
        (format!("Polyline(points: [(0, 0), (1, 0), (1, 1), (0.5, 0.5), (0, 1)], {top}))"), 0.75),
    ] {
        // At 8 segments, the edges and corners of most of these pass exactly through vertices.
        for segments in [1, 7, 8] {
            let select = format!(
                "Select(volumes: [(shape: {shape})], ideal: true, tolerance: 0.0003, inputs: {{ \"solids\": \"pipe\" }})"
            );
            let grid = format!("Grid(size: (4, 4), segments: ({segments}, {segments}))");
            let mesh = game.written_with("\"pipe\": [Cylinder(hole: 0.5, radial: 4)],", &format!("{grid}, {select}"));
            assert!(
                (selected_area(&mesh) / area - 1.0).abs() < 0.005,
                "{shape} at {segments}: {}",
                selected_area(&mesh)
            );
            assert_near(mesh.area(), 16.0, 1e-4);
            assert_eq!((mesh.topology().borders().len(), mesh.topology().euler_characteristic()), (1, 1), "{shape}");
        }
    }
}

#[test]
fn a_cut_adds_only_the_vertices_that_it_needs() {
    let mut game = Game::new();
    let inside_one_triangle = game.written("Grid(segments: (1, 1)), Select(volumes: [(shape: Box(center: (0.25, 0, -0.25), size: (0.2, 1, 0.1)))], ideal: true)");
    assert_eq!(inside_one_triangle.topology().vertex_count(), 8);
    assert_near(selected_area(&inside_one_triangle), 0.02, 1e-5);
    let along_edges = game.written("Grid(), Select(volumes: [(shape: Box(size: (0.5, 1, 0.5)))], ideal: true)");
    assert_eq!((along_edges.topology().face_count(), along_edges.selected_faces().count()), (64, 16));
}

#[test]
fn a_cut_interpolates_every_channel_and_keeps_the_shading() {
    let paint = "\"ramp\": [Gradient()],";
    let steps = "Grid(segments: (3, 3)), VertexColor(inputs: { \"texture\": \"ramp\" }), ProjectUvs(channel: 1)";
    let mesh = Game::new().written_with(
        paint,
        &format!("{steps}, Select(volumes: [(shape: Sphere(radius: 0.4))], ideal: true, falloff: 1)"),
    );
    assert!(mesh.topology().vertex_count() > 50);
    for corner in 0..mesh.topology().corner_count() {
        let at = mesh.corner_position(corner).xz();
        assert!((0..2).all(|channel| mesh.uvs(channel).unwrap()[corner].abs_diff_eq(at + 0.5, 1e-5)));
        assert_near(mesh.colors(0).unwrap()[corner].x, at.x + 0.5, 1e-5);
        assert_near(mesh.selection().weight(mesh.topology().vertex(corner)), (1.4 - at.length()).min(1.0), 2e-3);
    }

    let ball = Game::new().written("Sphere(), Select(volumes: [(shape: Box(center: (1, 0.1, 0)))], ideal: true)");
    let normals = ball.corner_normals();
    assert!((0..normals.len()).all(|corner| normals[corner].angle_between(ball.corner_position(corner)) < 0.02));
}

#[test]
fn random_combinations_leave_a_solid_closed_and_its_two_sides_apart() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(7));
    for round in 0..60 {
        // Half the rounds use round numbers, so that volumes touch vertices, edges and each other.
        let mut vector = |scale: f32| {
            let any = Vec3::new(rng.random(), rng.random(), rng.random()) * scale;
            if round % 2 == 0 { (any * 4.0).round() / 4.0 } else { any }
        };
        let (cuboid, ball) = (
            volumes::Box::default().center(vector(1.0)).size(vector(1.0) + 0.5),
            volumes::Sphere::default().center(vector(1.0) - 0.25),
        );
        let op = [Operation::Or, Operation::Xor, Operation::And, Operation::AndNot][round / 2 % 4];
        let select =
            nodes::Select::default().volume(cuboid.clone()).volume(Region::from(ball.clone()).op(op)).ideal(true);
        let base = if round % 3 == 0 {
            chain(nodes::Cube::default().segments(UVec3::splat(2)))
        } else {
            chain(nodes::Sphere::default().radial(12).lateral(6))
        };
        let (whole, mesh) = (game.model(base.clone()), game.model(base.then(select)));
        assert_solid(&mesh, 0);
        assert_near(mesh.volume(), whole.volume(), 1e-4);

        for face in 0..mesh.topology().face_count() {
            let point = mesh.face_center(face);
            let (a, b) = (
                ((point - cuboid.center).abs() - cuboid.size / 2.0).max_element(),
                point.distance(ball.center) - ball.radius,
            );
            let expected =
                [a < 0.0 || b < 0.0, (a < 0.0) != (b < 0.0), a < 0.0 && b < 0.0, a < 0.0 && b >= 0.0][round / 2 % 4];
            assert!(
                mesh.selection().has_face(face) == expected || a.abs().min(b.abs()) < 0.007,
                "round {round}, at {point}"
            );
        }
    }
}

#[test]
fn overlapping_solids_make_one_volume() {
    let mut game = Game::new();
    let cavity = "Cube(size: (2, 2, 2)), Copy(), Scale(factor: (0.5, 0.5, 0.5)), FlipNormals()";
    for (solids, covered) in [
        ("Cube(), Copy(), Translate(offset: (0.5, 0, 0.3))", 1.65),
        ("Cube(), Copy(count: 2), Translate(offset: (0.5, 0.1, 0))", 1.5),
        ("Cube(), Copy(), Translate(offset: (1, 0, 0))", 2.0),
        ("Cube(), Copy()", 1.0),
        ("Cube(size: (2, 2, 2)), Copy(), Scale(factor: (0.5, 0.5, 0.5))", 4.0),
        ("Cube(), Copy(), Translate(offset: (1.25, 0, 0)), FlipNormals()", 2.0),
        (cavity, 3.0),
    ] {
        let steps =
            r#"Grid(size: (4, 4)), Select(volumes: [(shape: Mesh())], ideal: true, inputs: { "solids": "it" })"#;
        let mesh = game.written_with(&format!("\"it\": [{solids}],"), steps);
        assert!((selected_area(&mesh) - covered).abs() < 0.02, "{solids} covers {}", selected_area(&mesh));
    }
    // The faces that are buried in the other cube are no surface for a falloff to start from.
    let hollow = r#"Grid(size: (2, 2), segments: (8, 8)),
        Select(volumes: [(shape: Box(size: (9, 9, 9))), (shape: Mesh(), op: AndNot)], falloff: 1, inputs: { "solids": "it" })"#;
    let mesh = game.written_with(r#""it": [Cube(size: (1, 4, 4)), Copy(), Translate(offset: (0.75, 0, 0))],"#, hollow);
    for (at, weight) in mesh.positions().iter().zip(weights(&mesh)) {
        assert_near(weight, 1.0 - (at.x + 0.5).min(1.25 - at.x).max(0.0), 1e-4);
    }
}
