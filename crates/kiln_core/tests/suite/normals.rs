//! Authored normals and hard edges.

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use kiln_testing::*;

/// Two upright cards of grass, whose normals point up.
const CARDS: &str = "v 1 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 5 0 0\nv 6 0 0\nv 6 1 0\nv 5 1 0\nvn 0 1 0
f 1//1 2//1 3//1 4//1\nf 5//1 6//1 7//1 8//1\n";

const FAR_CARD: &str = "Select(volumes: [(shape: Box(center: (5.5, 0.5, 0), size: (2, 2, 2)))])";

#[track_caller]
fn assert_normals(mesh: &PolyMesh, face: usize, expected: Vec3, steps: &str) {
    let normals = mesh.corner_normals();
    assert!(mesh.topology().corners(face).all(|own| normals[own].abs_diff_eq(expected, 1e-4)), "{steps}: {normals:?}");
}

#[test]
fn no_modifier_turns_the_normals_of_a_part_that_it_leaves_alone() {
    let mut game = Game::new();
    let (cards, side) = (game.import(CARDS), kiln_testing::registry::source_chains());
    let every =
        kiln_testing::registry::nodes().iter().filter(|node| node.folder == "modifiers").map(|node| node.step(""));
    let listed = [
        "Extrude(distance: 1), SelectAll(), PlugHoles()",
        "Subdivide(scheme: CatmullClark)",
        "Bend(angle: 40, along: (1, 0, 0), toward: (0, 0, 1))",
    ];
    for step in every.chain(listed.map(str::to_owned)) {
        let mesh = game.written_with(&side, &format!("{cards}, {FAR_CARD}, {step}, Translate(offset: (0, 0, 0))"));
        let near = (0..mesh.topology().face_count()).find(|&face| mesh.face_center(face) == Vec3::new(1.5, 0.5, 0.0));
        assert_normals(&mesh, near.unwrap(), Vec3::Y, &step);
    }
}

#[test]
fn normals_turn_with_a_part_that_moves_rigidly() {
    let mut game = Game::new();
    let cards = game.import(CARDS);
    for (steps, face, normal) in [
        ("Translate(offset: (0.5, 0, 0))", 1, Vec3::Y),
        ("Rotate(angle: 90, axis: (1, 0, 0))", 1, Vec3::Z),
        ("Scale(factor: (2, -1, 3))", 1, Vec3::NEG_Y),
        ("Copy(count: 2), Rotate(angle: 180, axis: (0, 0, 1))", 2, Vec3::NEG_X),
        ("Mirror(normal: (1, 1, 0))", 2, Vec3::NEG_X),
        ("Extrude(distance: 1)", 1, Vec3::Y),
        ("Extrude(distance: 1)", 3, Vec3::X),
        ("Bend(angle: 90, length: 3, along: (1, 0, 0), toward: (0, 1, 0))", 1, Vec3::NEG_X),
    ] {
        let entity = game.spawn_chains(&format!("\"main\": [{cards}, {FAR_CARD}, {steps}, Output()]"));
        assert_normals(&game.mesh(entity), face, normal, steps);
        let drawn = game.drawn(game.parts(entity)[0]).attribute(Mesh::ATTRIBUTE_NORMAL).unwrap().as_float3().unwrap();
        assert!(drawn.iter().filter(|&&own| normal.abs_diff_eq(own.into(), 1e-4)).count() >= 4, "{steps}");
    }
    // A game's own node knows nothing of normals.
    let mut mesh = game.written(&cards);
    mesh.positions_mut()[4..].iter_mut().for_each(|point| *point = Quat::from_rotation_x(-0.5) * *point);
    assert_normals(&mesh, 0, Vec3::Y, "unmoved");
    assert_normals(&mesh, 1, Quat::from_rotation_x(-0.5) * Vec3::Y, "turned");
    mesh.positions_mut()[0].z = 0.5;
    assert_normals(&mesh, 0, mesh.face_normal(0), "deformed");
}

#[test]
fn a_ridge_on_a_mirror_stays_hard_and_a_curve_stays_smooth() {
    let mut game = Game::new();
    let roof =
        |rise: f32| format!("v 0 {rise} 0\nv 0 {rise} 1\nv 1 0 1\nv 1 0 0\nvn {rise} 1 0\nf 1//1 2//1 3//1 4//1\n");
    let gable =
        "Cube(), Rotate(angle: 45, axis: (0, 0, 1)), SelectByNormal(direction: (-1, 0, 0), angle: 50), Delete()";
    for half in [game.import(&roof(1.0)), game.import(&roof(0.1)), gable.to_owned()] {
        let mesh = game.written(&format!("{half}, SelectAll(), Mirror()"));
        (0..mesh.topology().face_count()).for_each(|face| assert_normals(&mesh, face, mesh.face_normal(face), &half));
    }
    for ideal in [false, true] {
        let half = format!(
            "Sphere(), Select(volumes: [(shape: Box(center: (-2, 0, 0), size: (4.0001, 4, 4)))], ideal: {ideal}), Delete()"
        );
        assert_eq!(hard_edges(&game.written(&format!("{half}, SelectAll(), Mirror(weld: 0.01)"))), 0, "{ideal}");
    }
}

#[test]
fn the_tip_of_a_cone_is_shaded_as_its_side() {
    let mut game = Game::new();
    for steps in [
        "",
        ", Triangulate(), Subdivide()",
        ", Join()",
        ", Bend(angle: 0.01)",
        ", SmoothByAngle()",
        ", Select(volumes: [(shape: Above())], ideal: true)",
    ] {
        let mesh = game.written(&format!("Cone(radius: 0.25, height: 2, lateral: 1){steps}"));
        let (normals, topology) = (mesh.corner_normals(), mesh.topology());
        for corner in (0..normals.len()).filter(|&corner| mesh.corner_position(corner).y > 0.999) {
            assert_near(normals[corner].y, 0.25 / 0.25_f32.hypot(2.0), 0.002);
        }
        assert!(
            topology.edges().all(|edge| !mesh.is_hard_edge(edge) || mesh.corner_position(edge).y < -0.999),
            "{steps}"
        );
    }
}
