//! `Bevel` and `Inset`.

use std::f64::consts::PI;

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use kiln_testing::*;

const ELL: &str = "Polygon(points: [(0, 0), (0, 2), (1, 2), (1, 1), (2, 1), (2, 0)]), Thicken(distance: 1)";
const WINDOW: &str =
    "Cube(size: (4, 3, 0.5)), Boolean(volumes: [(shape: Box(center: (0.3, 0.2, 0), size: (1, 1, 2)))])";

/// The area of the triangles that face against their corners' normals.
fn folded(mesh: &PolyMesh) -> f32 {
    let normals = mesh.corner_normals();
    let area = |corners: [u32; 3]| {
        let [a, b, c] = corners.map(|corner| mesh.corner_position(corner as usize));
        let (area, normal) = ((b - a).cross(c - a) / 2.0, corners.iter().map(|&own| normals[own as usize]).sum());
        if area.dot(normal) < 0.0 { area.length() } else { 0.0 }
    };
    mesh.triangles().into_iter().map(area).sum()
}

fn bevelled(game: &mut Game, steps: &str, genus: usize) -> PolyMesh {
    let mesh = game.written(steps);
    assert!(mesh.topology().is_closed() && mesh.topology().genus() == genus, "{steps}");
    assert!(folded(&mesh) < 1e-4, "{steps}: {}", folded(&mesh));
    mesh
}

#[test]
fn a_rounded_box_lies_at_one_distance_from_a_smaller_one_at_any_resolution() {
    let mut game = Game::new();
    for start in ["Cube()", "Cube(), Triangulate()", "Cube(segments: (3, 17, 40))"] {
        let mesh = bevelled(&mut game, &format!("{start}, Bevel(width: 0.2, segments: 12)"), 0);
        for (corner, normal) in mesh.corner_normals().into_iter().enumerate() {
            let at = mesh.corner_position(corner);
            let out = at - at.clamp(Vec3::splat(-0.3), Vec3::splat(0.3));
            assert!((out.length() - 0.2).abs() < 1e-4 && normal.abs_diff_eq(out / 0.2, 1e-3), "{start}: {at} {normal}");
        }
        assert_near(mesh.volume(), 0.216 + 6.0 * 0.36 * 0.2 + 3.0 * 0.6 * PI * 0.04 + 4.0 / 3.0 * PI * 0.008, 2e-3);
        assert_eq!(hard_edges(&mesh), 0);
    }
}

#[test]
fn profiles_remove_what_their_cross_sections_say() {
    let mut game = Game::new();
    assert_near(game.written("Cube(), Bevel(width: 0.1, segments: 1)").volume(), 1.0 - 0.06 + 16.0 / 3.0 * 0.001, 1e-6);
    for (profile, area) in [(1.0, 1.0 - PI / 4.0), (0.0, 0.5), (-1.0, PI / 4.0)] {
        // One edge alone, which ends in the faces at its ends.
        let steps = format!(
            r#"Cube(), Bevel(width: "0.5 * (@position.x + @position.y > 0.9)", segments: 32, profile: {profile})"#
        );
        let mesh = bevelled(&mut game, &steps, 0);
        assert_near(mesh.volume(), 1.0 - 0.25 * area, 2e-4);
        assert_eq!(mesh.topology().face_count(), 6 + 32);
    }
    // By Pappus, for both rims of a cylinder.
    let centroid = 1.0 - 0.2 * (10.0 - 3.0 * PI) / (12.0 - 3.0 * PI);
    let (plain, round) = (
        game.written("Cylinder(radial: 200)"),
        bevelled(&mut game, "Cylinder(radial: 200, lateral: 30, rings: 9), Bevel(width: 0.2, segments: 32)", 0),
    );
    assert_near(plain.volume() - round.volume(), 4.0 * PI * centroid * 0.04 * (1.0 - PI / 4.0), 3e-4);
}

#[test]
fn a_concave_edge_is_filled() {
    let mut game = Game::new();
    let mesh = bevelled(&mut game, &format!(r#"{ELL}, Bevel(width: "0.4 * (@angle < 0)", segments: 32)"#), 0);
    assert_near(mesh.volume(), 3.0 + 0.16 * (1.0 - PI / 4.0), 2e-4);
}

#[test]
fn corners_of_any_valence_close_without_folds_for_any_choice_of_edges() {
    let mut game = Game::new();
    let shapes = [
        (ELL, 0),
        (WINDOW, 1),
        ("Platonic(solid: Icosahedron)", 0),
        ("Platonic(solid: Tetrahedron)", 0),
        ("Platonic(solid: Octahedron)", 0),
        ("Cone(radial: 7)", 0),
        ("StarPath(), Fill(), Thicken(distance: 0.5)", 0),
    ];
    for (shape, genus) in shapes {
        let volume = game.written(shape).volume();
        for (share, segments) in [(1.0, 1), (1.0, 4), (0.7, 3), (0.4, 2), (0.2, 4)] {
            let steps = format!(
                r#"{shape}, SelectAll(), Bevel(width: "0.05 * (random(@index) < {share})", segments: {segments})"#
            );
            assert!((bevelled(&mut game, &steps, genus).volume() / volume - 1.0).abs() < 0.06, "{steps}");
        }
    }
}

#[test]
fn the_cut_of_a_boolean_is_bevelled_to_its_full_width() {
    let mut game = Game::new();
    let chamfered = bevelled(&mut game, &format!("{WINDOW}, Bevel(width: 0.1, segments: 1)"), 1);
    assert_near(chamfered.volume(), 5.5 - 2.0 * (4.0 * 0.005 + 4.0 * 0.001 / 3.0), 1e-5);
    for (steps, genus) in [
        ("Cube(size: 2), Boolean(volumes: [(shape: Cylinder(center: (0.2, 0, 0.1), height: 3))])", 1),
        ("Cube(size: 2), Boolean(volumes: [(shape: Sphere(center: (0.1, 1.13, 0), radius: 0.7))])", 0),
        ("Sphere(), Boolean(volumes: [(shape: Cylinder(radius: 0.4, height: 3, rotation: (70, 0, 20)))])", 1),
    ] {
        let (plain, round) = (game.written(steps), bevelled(&mut game, &format!("{steps}, Bevel(width: 0.06)"), genus));
        assert!(round.volume() < plain.volume());
        assert_eq!(game.warnings(&format!(r#""main": [{steps}, Bevel(width: 0.06), Output()]"#)), [""; 0], "{steps}");
    }
}

#[test]
fn a_width_that_is_too_great_is_clamped_with_a_warning() {
    let mut game = Game::new();
    for (shape, genus) in
        [("Cube()", 0), ("Cube(size: (3, 0.05, 0.4))", 0), (ELL, 0), (WINDOW, 1), ("Cylinder(radius: 0.2)", 0)]
    {
        let (plain, steps) = (game.written(shape), format!("{shape}, SelectAll(), Bevel(width: 5)"));
        let mesh = bevelled(&mut game, &steps, genus);
        assert!(
            mesh.volume() > 0.3 * plain.volume() && size(&mesh).cmple(size(&plain) + 1e-3).all(),
            "{shape}: {}",
            size(&mesh)
        );
        assert_contains(game.warnings(&format!(r#""main": [{steps}, Output()]"#)).concat(), "narrower");
    }
}

#[test]
fn a_texture_stays_where_it_was() {
    let mesh = Game::new().written(r#"Cube(), SetUvs(uv: "@position.xz"), Bevel(width: 0.2)"#);
    let uvs = values::<Vec2>(&mesh, "uv");
    let on_top = (0..uvs.len()).filter(|&corner| mesh.corner_position(corner).y == 0.5);
    assert!(
        on_top.clone().count() >= 4
            && on_top.into_iter().all(|corner| uvs[corner].abs_diff_eq(mesh.corner_position(corner).xz(), 1e-5))
    );
}

#[test]
fn an_inset_is_equally_wide_all_round_at_any_resolution() {
    let mut game = Game::new();
    let disc = "Grid(size: (4, 4), segments: (23, 31)), Select(volumes: [(shape: Cylinder(radius: 1))], ideal: true, tolerance: 0.0001)";
    for (start, area, tolerance) in [
        ("Grid(size: (3, 2), segments: (1, 1))", 2.6 * 1.6, 1e-5),
        ("Grid(size: (3, 2), segments: (41, 29))", 2.6 * 1.6, 1e-3),
        (&format!("{ELL}, SelectByNormal()"), 1.6 * 1.6 - 1.0, 1e-5),
        (&format!("{WINDOW}, SelectByNormal(direction: (0, 0, 1))"), 3.6 * 2.6 - 1.4 * 1.4, 1e-5),
        (disc, PI * 0.64, 5e-3),
    ] {
        let (plain, mesh) = (game.written(start), game.written(&format!("{start}, Inset(distance: 0.2)")));
        assert!((selected_area(&mesh) - area).abs() < tolerance, "{start}: {}", selected_area(&mesh));
        assert_near(mesh.area(), plain.area(), 1e-3);
        assert_eq!(mesh.topology().euler_characteristic(), plain.topology().euler_characteristic());
    }
    let each = game.written("Cube(size: (1, 2, 3)), Inset(distance: 0.25, each_face: true)");
    assert_solid(&each, 0);
    assert_near(selected_area(&each), 2.0 * (0.75 + 1.25 + 3.75), 1e-5);
}
