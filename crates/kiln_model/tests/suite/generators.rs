//! The base shapes, against their closed forms.

use std::f64::consts::{PI, TAU};

use bevy::prelude::*;
use kiln_testing::*;

/// The area of a regular polygon of radius 1.
fn polygon_area(sides: f64) -> f64 {
    sides / 2.0 * (TAU / sides).sin()
}

/// The area inside `|x|^(2/e) + |y|^(2/e) = 1`.
fn superellipse_area(exponent: f64) -> f64 {
    4.0 * libm::tgamma(1.0 + exponent / 2.0).powi(2) / libm::tgamma(1.0 + exponent)
}

#[test]
fn solids_have_their_volumes_and_hard_edges() {
    let (mut game, root_5) = (Game::new(), 5_f64.sqrt());
    for (steps, genus, volume, share, hard) in [
        ("Sphere(radius: 2, radial: 128, lateral: 64)", 0, 32.0 / 3.0 * PI, 2e-3, 0),
        ("Torus(radius: 2, tube: 0.5, radial: 128, lateral: 64)", 1, PI * PI, 3e-3, 0),
        ("Torus(exponents: (0, 2), radial: 8, lateral: 4)", 1, 8.0 * 0.125, 1e-6, 0),
        (
            "Torus(exponents: (0.5, 0.5), radial: 256, lateral: 128)",
            1,
            2.0 * superellipse_area(0.5).powi(2) / 16.0,
            2e-3,
            0,
        ),
        ("Cube(size: (1, 2, 3))", 0, 6.0, 1e-6, 12),
        ("Cylinder(radius: 2, height: 3, radial: 7, lateral: 2, rings: 3)", 0, polygon_area(7.0) * 12.0, 1e-6, 14),
        ("Cylinder(hole: 0.5, radial: 7, rings: 2)", 1, polygon_area(7.0) * 0.75, 1e-6, 28),
        ("Cone(height: 3, radial: 9)", 0, polygon_area(9.0), 1e-6, 9),
        ("Cone(height: 3, top: 0.5, radial: 9)", 0, polygon_area(9.0) * 1.75, 1e-6, 18),
        ("Platonic(solid: Tetrahedron)", 0, 8.0 / 243_f64.sqrt(), 1e-6, 6),
        ("Platonic(solid: Cube)", 0, 8.0 / 27_f64.sqrt(), 1e-6, 12),
        ("Platonic(solid: Octahedron)", 0, 4.0 / 3.0, 1e-6, 12),
        ("Platonic(solid: Dodecahedron)", 0, 2.0 * (5.0 + root_5) / 27_f64.sqrt(), 1e-6, 30),
        ("Platonic(solid: Icosahedron)", 0, 2.0 / 3.0 * (10.0 + 2.0 * root_5).sqrt(), 1e-6, 30),
    ] {
        let mesh = game.written(steps);
        assert_solid(&mesh, genus);
        assert_near(mesh.volume() / volume, 1.0, share);
        assert_eq!(hard_edges(&mesh), hard, "{steps}");
        // V runs down the image, so a picture that is not mirrored has negative areas.
        let uvs = mesh.uvs(0).unwrap();
        for [a, b, c] in mesh.triangles().into_iter().map(|corners| corners.map(|corner| uvs[corner as usize])) {
            assert!(
                (b - a).perp_dot(c - a) < 0.0
                    && a.cmpge(Vec2::splat(-1e-6)).all()
                    && a.cmple(Vec2::splat(1.000_001)).all(),
                "{steps}"
            );
        }
    }
}

#[test]
fn the_cube_has_the_counts_of_the_thesis() {
    let mut game = Game::new();
    for (x, y, z) in [(1, 1, 1), (2, 3, 4), (5, 1, 2)] {
        let cube = game.written(&format!("Cube(segments: ({x}, {y}, {z}))"));
        let (topology, polygons) = (cube.topology(), 2 * (x * y + x * z + y * z));
        assert_eq!(topology.vertex_count(), 2 * (x + 1) * (y + 1) + 2 * (x + 1) * (z - 1) + 2 * (y - 1) * (z - 1));
        assert_eq!((topology.face_count(), topology.corner_count()), (polygons, 4 * polygons));
        assert_solid(&cube, 0);
    }
}

#[test]
fn a_superellipsoid_satisfies_its_equation() {
    let mut game = Game::new();
    for (u, v) in [(0.3_f32, 1.0_f32), (1.0, 0.4), (2.75, 2.0)] {
        let mesh = game.written(&format!("Superellipsoid(exponents: ({u}, {v}))"));
        assert_solid(&mesh, 0);
        for point in mesh.positions().iter().map(|point| point.abs()) {
            assert_near((point.x.powf(2.0 / u) + point.z.powf(2.0 / u)).powf(u / v) + point.y.powf(2.0 / v), 1.0, 1e-4);
        }
    }
    assert_near(game.written("Superellipsoid(exponents: (0, 0), radial: 8, lateral: 4)").volume(), 8.0, 1e-5);
}

#[test]
fn flat_shapes_face_up_with_their_areas() {
    let mut game = Game::new();
    for (steps, area, borders) in [
        ("Grid(size: (2, 3), segments: (4, 5))", 6.0, 1),
        ("Circle(radius: 2, radial: 5, rings: 3)", polygon_area(5.0) * 4.0, 1),
        ("Circle(hole: 0.5, radial: 6)", polygon_area(6.0) * 0.75, 2),
        ("Polygon(points: [(0, 0), (2, 0), (2, 2), (1, 1), (0, 2), (0, 0)])", 3.0, 1),
        ("Polygon(points: [(0, 2), (1, 1), (2, 2), (2, 0), (0, 0)])", 3.0, 1),
    ] {
        let mesh = game.written(steps);
        assert_near(mesh.area(), area, 1e-5);
        assert_eq!(mesh.topology().borders().len(), borders);
        assert!(mesh.corner_normals().iter().all(|normal| normal.abs_diff_eq(Vec3::Y, 1e-6)), "{steps}");
    }
    let grid = game.written("Grid(segments: (4, 5))");
    assert_eq!(grid.topology().vertex_count(), 30);
    assert!(
        (0..80).all(|corner| grid.uvs(0).unwrap()[corner].abs_diff_eq(grid.corner_position(corner).xz() + 0.5, 1e-6))
    );
}

#[test]
fn a_heightfield_follows_its_texture() {
    let ramp = Game::new().written("Gradient(), Heightfield(size: (4, 1), height: 3)");
    assert_near(ramp.area(), 5.0, 1e-4);
    assert!(ramp.positions().iter().all(|point| (point.y - (point.x + 2.0) * 0.75).abs() < 1e-5));
}
