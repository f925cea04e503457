//! `Decimate`, and the levels of detail that use it.

use bevy::prelude::*;
use kiln_testing::*;

#[test]
fn a_sphere_and_a_torus_keep_their_shape_and_topology() {
    let mut game = Game::new();
    let ball = game.written("Sphere(radial: 96, lateral: 48), Decimate(triangles: 600)");
    assert_solid(&ball, 0);
    assert!((598..=600).contains(&ball.topology().triangle_count()));
    ball.positions().iter().for_each(|point| assert_near(point.length(), 1.0, 0.02));
    assert_near(ball.volume(), 4.0 / 3.0 * std::f64::consts::PI, 0.06);

    assert_solid(&game.written("Torus(), Decimate(triangles: 1)"), 1);
    assert_contains(
        game.warnings(r#""main": [Torus(), Decimate(triangles: 1), Output()]"#).concat(),
        "fewer cannot keep",
    );
    for segments in [3, 8, 12] {
        let cube = game.written(&format!("Cube(segments: {segments}), Decimate(triangles: 12)"));
        assert_eq!(cube.topology().triangle_count(), 12);
        assert_near(cube.volume(), 1.0, 1e-6);
    }
}

#[test]
fn an_error_bounds_how_far_the_surface_moves() {
    let mut game = Game::new();
    let counts = [0.003, 0.03].map(|error| {
        let mesh = game.written(&format!("Sphere(radial: 128, lateral: 64), Decimate(triangles: 0, error: {error})"));
        (0..mesh.topology().face_count())
            .for_each(|face| assert_near(mesh.face_center(face).length(), 1.0, 1.2 * error));
        mesh.topology().triangle_count()
    });
    assert!(counts[0] < 8000 && counts[1] * 5 < counts[0], "{counts:?}");
}

#[test]
fn borders_seams_material_edges_and_unselected_faces_stay() {
    let mut game = Game::new();
    let steps = r#"Grid(size: (2, 2), segments: 40), Translate(offset: (0, "0.2 * sin(3 * @position.x) * cos(2 * @position.z)", 0)),
        SetUvs(uv: "@position.xz"), SelectWhere(weight: "@position.x > 0.5", element: Face), SetUvs(uv: "@position.xz + 7"),
        SelectWhere(weight: "@position.z > 0", element: Face), ApplyMaterial(inputs: { "material": "paint" }),
        SelectWhere(weight: "@position.x > -0.9", element: Face), Decimate(triangles: 200)"#;
    let mesh = game.written_with(r#""paint": [Material()],"#, steps);
    let (topology, uvs, mut areas) = (mesh.topology(), values::<Vec2>(&mesh, "uv"), [0.0; 2]);
    assert!((357..=360).contains(&topology.triangle_count()) && folded_area(&mesh, Vec3::Y, false) == 0.0);
    for corners in mesh.triangles().into_iter().map(|own| own.map(|corner| corner as usize)) {
        let [a, b, c] = corners.map(|corner| mesh.corner_position(corner).xz());
        areas[mesh.material_slots()[topology.face(corners[0])] as usize] += (b - a).perp_dot(c - a).abs() / 2.0;
        let shift = if a.x + b.x + c.x > 1.5 { 7.0 } else { 0.0 };
        assert!(corners.iter().all(|&corner| uvs[corner].abs_diff_eq(mesh.corner_position(corner).xz() + shift, 0.01)));
    }
    areas.into_iter().for_each(|area| assert_near(area, 2.0, 1e-4));
}
