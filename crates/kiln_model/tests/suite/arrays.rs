//! Rows and rings of faces, and placed copies that act as the faces that they stand for.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_kiln::{Geometry, Limits};
use kiln_testing::*;

const PARTS: &str =
    r##""box": [Cube(size: (0.2, 0.4, 0.6))], "red": [Material(color: "#ff0000")], "ground": [Grid(size: (9, 9))],"##;
const PLACED: &str = r#"Path(points: [(0, 1, 0), (2, 1, 1), (3, 2, 3)]), PointsAlong(count: 4), PlaceCopies(inputs: { "instance": "box" })"#;

fn corners(geometry: &Geometry) -> Vec<Vec3> {
    geometry.realized(&Limits::default()).unwrap().mesh.positions().to_vec()
}

#[test]
fn an_array_has_count_copies_with_ids_of_their_own_and_all_selected() {
    let mut game = Game::new();
    let row = game.written("Cube(), Array(count: 4, offset: (2, 0, 0), centered: true)");
    assert!(row.selection().is_all() && size(&row) == Vec3::new(7.0, 1.0, 1.0));
    assert_eq!((row.volume(), row.positions().iter().sum::<Vec3>()), (4.0, Vec3::ZERO));
    let wall = game.written("Cube(), Array(count: 3), Array(count: 5, offset: (0, 1, 0))");
    assert_eq!(BTreeSet::from_iter(values::<f32>(&wall, "id").iter().map(|id| *id as u32)), (0..15).collect());
    assert!(game.written("Cube(), Array(count: 0)").is_empty());
    let guides = game.made(r#""p": [PointGrid()],"#, r#"Path(), Join(inputs: { "meshes": "p" }), Array(), Mirror()"#);
    assert_eq!((guides.paths.len(), guides.points.transforms.len()), (6, 54));
    assert_eq!(guides.paths[5].at(0.0).position, Vec3::NEG_X);
    assert_contains(game.refusal("", "Sphere(), Array(count: 400000)"), "vertices");
}

#[test]
fn a_radial_array_fills_a_circle_or_reaches_its_angle() {
    let mut game = Game::new();
    for (fields, step) in [("count: 5", 72.0), ("count: 5, angle: -360", -72.0), ("count: 5, angle: 100", 25.0_f32)] {
        let ring = game.written(&format!("Cube(), RadialArray({fields}, center: (-3, 0, 0))"));
        for (index, cube) in ring.positions().chunks(8).enumerate() {
            let wanted = Quat::from_rotation_y((step * index as f32).to_radians()) * Vec3::X * 3.0 - Vec3::X * 3.0;
            assert!((cube.iter().sum::<Vec3>() / 8.0).abs_diff_eq(wanted, 1e-5), "{fields}");
        }
        assert_near(ring.volume(), 5.0, 1e-5);
    }
}

#[test]
fn every_modifier_does_to_placed_copies_what_it_does_after_realize() {
    let mut game = Game::new();
    let even = [
        "Translate(offset: (1000, 2, 3))",
        "Rotate(angle: 50, axis: (1, 2, 3), center: (1, 0, 0))",
        "Scale(factor: 2, center: (0, 1, 0))",
        "Transform(translation: (1, 0, 0), rotation: (10, 20, 30), scale: 3)",
        "SelectAll()",
    ];
    let uneven = [
        "Scale(factor: (1, 1, 3))",
        "Rotate(angle: 50, relative: true)",
        r#"Translate(offset: (0, "sin(@position.x)", 0))"#,
    ];
    let modifiers =
        kiln_testing::registry::nodes().iter().filter(|node| node.folder == "modifiers" && node.changes_a_mesh());
    let all = even.iter().chain(&uneven).map(|step| step.to_string()).chain(modifiers.map(|node| node.step("")));
    let chains = format!("{PARTS} {}", kiln_testing::registry::source_chains());
    for step in all {
        let [direct, realized] =
            ["", "Realize(),"].map(|between| game.made(&chains, &format!("{PLACED}, {between} {step}")));
        let (found, wanted) = (corners(&direct), corners(&realized));
        assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| a.distance(b) < 2e-4), "{step}");
        assert!(!even.contains(&&*step) || direct.mesh.is_empty(), "{step}");
    }
}

#[test]
fn placed_copies_are_painted_dropped_and_measured() {
    let mut game = Game::new();
    let painted = game.made(PARTS, &format!(r#"{PLACED}, ApplyMaterial(inputs: {{ "material": "red" }})"#));
    assert_eq!(painted.instances[0].geometry.material(0).unwrap().color, LinearRgba::RED);
    let dropped = game.made(PARTS, &format!(r#"{PLACED}, Project(inputs: {{ "onto": "ground" }})"#));
    assert!(dropped.instances[0].transforms.iter().all(|own| own.translation.y.abs() < 1e-6));
    let chains = format!(r#"{PARTS} "all": [{PLACED}, Statistics()],"#);
    let measured = game.written_with(&chains, r#"Cube(size: ("all.copies", "all.size.y", "all.volume"))"#);
    assert!(size(&measured).abs_diff_eq(Vec3::new(4.0, 1.4, 4.0 * 0.048), 1e-5));
}

#[test]
fn what_a_step_leaves_behind_is_warned_of() {
    let mut game = Game::new();
    for (steps, warning) in [
        (r#"Grid(), Scatter(inputs: { "instance": "box" }), Translate(offset: 1)"#, "scattered copies stay"),
        (
            r#"Grid(), Scatter(keep_surface: false, inputs: { "instance": "box" }), Subdivide()"#,
            "leaves scattered copies",
        ),
        (r#"Cube(), Copy(count: 2), ApplyMaterial(inputs: { "material": "red" })"#, "12 faces have no material"),
    ] {
        assert_contains(game.warnings(&format!(r#"{PARTS} "a": [{steps}, Output()]"#)).concat(), warning);
    }
}

#[test]
fn copies_of_copies_are_known_by_the_outer_ones() {
    let mut game = Game::new();
    let chains = format!(r#"{PARTS} "row": [{PLACED}],"#);
    let placed = r#"PointGrid(counts: (1, 1, 3), spacing: 10), PlaceCopies(inputs: { "instance": "row" }), Realize()"#;
    for (steps, id_count) in
        [(placed.to_owned(), 3), (format!("{PLACED}, Array(offset: (0, 0, 10), centered: true)"), 12)]
    {
        let mesh = game.written_with(&chains, &steps);
        let wanted = (0..72).map(|face| (mesh.face_center(face).z / 10.0).round() + 1.0);
        assert!(values::<f32>(&mesh, "copy").into_iter().eq(wanted), "{steps}");
        assert_eq!(BTreeSet::from_iter(values::<f32>(&mesh, "id").iter().map(|id| id.to_bits())).len(), id_count);
    }
}
