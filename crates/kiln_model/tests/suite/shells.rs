//! `Thicken`, `ConvexHull` and `Fuse`.

use std::f64::consts::PI;

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::{ProceduralOutput, nodes};
use kiln_testing::*;

#[test]
fn a_shell_is_closed_and_equally_thick_at_corners() {
    let mut game = Game::new();
    let tray = "Cube(), SelectByNormal(), Delete(), SelectAll()";
    for (steps, volume) in [
        (format!("{tray}, Thicken(distance: 0.1)"), 1.2 * 1.2 * 1.1 - 1.0),
        (format!("{tray}, Thicken(distance: -0.1)"), 1.0 - 0.8 * 0.8 * 0.9),
        (format!("{tray}, Thicken(distance: 0.2, centered: true)"), 1.2 * 1.2 * 1.1 - 0.8 * 0.8 * 0.9),
        (r#"Grid(size: (2, 2)), Thicken(distance: "1 + @position.x / 2")"#.to_owned(), 4.0),
    ] {
        let mesh = game.written(&steps);
        assert_solid(&mesh, 0);
        assert_near(mesh.volume(), volume, 1e-5);
    }
    let plain = game.written("Cube(), Thicken(distance: 0.1, even: false)");
    assert_near(plain.volume(), (1.0 + 0.2 / 3.0_f64.sqrt()).powi(3) - 1.0, 1e-5);
    assert_solid(&game.written("Circle(hole: 0.5), Thicken()"), 1);
    let (ball, shell) = (
        game.written("Sphere(radial: 64, lateral: 32)"),
        game.written("Sphere(radial: 64, lateral: 32), Thicken(distance: 1)"),
    );
    assert_near(shell.volume() / ball.volume(), 7.0, 0.01);
}

#[test]
fn a_hull_wraps_a_mesh_its_copies_or_points_and_can_be_a_collider() {
    let mut game = Game::new();
    let row = r#"PointGrid(counts: (2, 1, 1), spacing: 3), PlaceCopies(inputs: { "instance": "box" })"#;
    for (steps, volume) in [
        (row, 4.0),
        ("PointGrid(counts: (3, 4, 2))", 6.0),
        ("Cube(segments: 5), Boolean(volumes: [(shape: Cylinder(radius: 0.2, height: 2))])", 1.0),
    ] {
        let mesh = game.written_with(r#""box": [Cube()],"#, &format!("{steps}, ConvexHull()"));
        assert_solid(&mesh, 0);
        assert_near(mesh.volume(), volume, 1e-5);
    }
    assert_contains(game.refusal("", "Grid(), ConvexHull()"), "one plane");

    let entity = game.spawn_chains(r#""ring": [Torus(name: "shape"), Output()], "body": [ConvexHull(inputs: { "mesh": "shape" }), OutputCollider()]"#);
    assert_solid(game.get::<ProceduralOutput>(entity).collider("body").unwrap(), 0);
    assert_eq!(game.parts(entity).len(), 1);
}

#[test]
fn fusing_one_solid_keeps_its_shape() {
    let mut game = Game::new();
    for steps in [
        "Fuse(volumes: [(shape: Sphere(center: (40, 0, 0), radius: 1))])",
        "Sphere(radial: 96, lateral: 48), Translate(offset: (40, 0, 0)), Fuse()",
    ] {
        let mesh = game.written(steps);
        assert_solid(&mesh, 0);
        mesh.positions().iter().for_each(|point| assert_near(point.distance(Vec3::X * 40.0), 1.0, 2e-3));
    }
    let hollowed = game.written("Cube(size: 2), Fuse(radius: 0, volumes: [(shape: Ellipse(), op: AndNot)])");
    assert_solid(&hollowed, 1);
    assert_near(hollowed.volume(), 8.0 - PI / 2.0, 0.03);
    assert_near(
        game.written("Circle(radial: 96), Fuse(grow: 0.2)").volume(),
        0.4 * PI + 0.04 * PI * PI + 0.032 / 3.0 * PI,
        0.02,
    );
    assert_contains(game.refusal("", "Fuse(volumes: [(shape: Ellipse())])"), "no end");
}

#[test]
fn the_radius_bridges_a_gap_and_colours_carry_over() {
    let mut game = Game::new();
    let pair =
        r#"Sphere(), Translate(offset: (1.05, 0, 0)), Mirror(), VertexColor(color: "@position.x > 0", per_face: true)"#;
    assert_eq!(game.written(&format!("{pair}, Fuse(radius: 0.1)")).topology().component_count(), 2);
    let mesh = game.written(&format!("{pair}, Fuse(radius: 0.5)"));
    assert_solid(&mesh, 0);
    let colors = values::<Vec4>(&mesh, "color");
    assert!((0..colors.len()).all(|corner| (colors[corner].x > 0.5) == (mesh.corner_position(corner).x > 0.0)));
}

#[test]
fn a_broken_mesh_becomes_one_closed_solid() {
    let mut game = Game::new();
    let ball = "Sphere(radial: 48, lateral: 24)";
    for damage in [
        "Select(volumes: [(shape: Sphere(center: (0.6, 0.6, 0.5), radius: 0.4))]), Delete()",
        "FlipNormals()",
        r#"SelectWhere(weight: "random(@index) < 0.3", element: Face), FlipNormals()"#,
        r#"SelectWhere(weight: "@position.y > 0", element: Face), Detach(), Translate(offset: (0, 0.01, 0))"#,
    ] {
        let mesh = game.written(&format!("{ball}, {damage}, Fuse(cells: 32)"));
        assert_solid(&mesh, 0);
        assert!((mesh.volume() / (4.0 / 3.0 * PI) - 1.0).abs() < 0.03, "{damage}: {}", mesh.volume());
    }
}

#[test]
fn every_public_model_goes_through_each_node_for_solids() {
    let Some(mut game) = Game::corpus() else { return };
    for name in public_models() {
        let import = || chain(nodes::Import::default().source(name.as_str()));
        let source = game.model(import());
        let (reach, shape) = (0.01 * size(&source).length(), |mesh: &PolyMesh| {
            (mesh.topology().euler_characteristic(), mesh.topology().borders().len())
        });
        let coarse = || import().then(nodes::Decimate::default().triangles(2000_u32));
        let decimated = game.model(coarse());
        assert!(decimated.topology().triangle_count() <= 2000 && shape(&decimated) == shape(&source), "{name}");
        assert_eq!(
            shape(&game.model(import().then(nodes::Decimate::default().triangles(200_u32)))),
            shape(&source),
            "{name}"
        );
        assert_eq!(shape(&game.model(coarse().then(nodes::Bevel::default().width(reach)))), shape(&source), "{name}");
        let (used, stretch) =
            crate::atlases::measure_atlas(&game.model(coarse().then(nodes::Unwrap::default())), &name);
        assert!(used > 0.4 && stretch <= 1.05, "{name}: {used} {stretch}");
        let fused = || import().then(nodes::Fuse::default().radius(0.0).grow(reach).cells(24_u32));
        for solid in [
            fused(),
            coarse().then(nodes::Thicken::default().distance(reach)),
            // One of them is flat, and has no hull as it is.
            fused().then(nodes::ConvexHull::default()),
        ] {
            let mesh = game.model(solid);
            assert!(mesh.topology().is_closed() && mesh.volume() > 0.0, "{name}");
        }
    }
}

#[test]
fn a_sliver_is_no_fold_but_a_finely_divided_bend_is() {
    let mut warnings = {
        let mut game = Game::new();
        move |steps: &str| game.warnings(&format!(r#""main": [{steps}, Output()]"#)).concat()
    };
    let quartered = r#"ArcPath(radius: 0.4), Fill(), Translate(offset: (0, 0, 0.1)), Subdivide(levels: 3),
        Select(ideal: true, volumes: [(shape: Box(center: (1, 0, 1), size: 2)), (shape: Box(center: (-1, 0, -1), size: 2))]),
        SelectAll(), Translate(offset: (0, "-0.5 * dot(@position, @position)", 0)), Thicken(distance: -0.018)"#;
    assert_eq!(warnings(quartered), "");
    let tube = "Path(), Sweep(sides: 256, caps: false)";
    assert_eq!(warnings(&format!("{tube}, Thicken(distance: -0.09)")), "");
    assert_contains(warnings(&format!("{tube}, Thicken(distance: -0.11)")), "the shell folds at (");
}

#[test]
fn a_step_that_does_nothing_or_folds_says_so() {
    let mut game = Game::new();
    for (steps, warning) in [
        ("Cube(), SelectByNormal(), Delete(), Thicken()", "put `SelectAll`"),
        ("Sphere(), Boolean(volumes: [(shape: Box(center: (1, 0, 0)))]), Decimate(triangles: 100)", "put `SelectAll`"),
        ("Cube(), Thicken(distance: -0.7)", "the shell folds"),
    ] {
        assert_contains(game.warnings(&format!(r#""main": [{steps}, Output()]"#)).concat(), warning);
    }
}

#[test]
fn a_shell_knows_its_front_back_and_rim() {
    for distance in [0.1, -0.1] {
        let mesh = Game::new().written(&format!("Grid(segments: (3, 2)), Thicken(distance: {distance})"));
        let facing = (0..mesh.topology().face_count()).map(|face| mesh.face_normal(face).y.round());
        assert!(values::<f32>(&mesh, "side").into_iter().eq(facing));
    }
}
