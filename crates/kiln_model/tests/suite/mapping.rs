//! UV projections and vertex colours.

use bevy::prelude::*;
use kiln_testing::*;

#[test]
fn each_projection_reproduces_the_uvs_of_its_own_shape() {
    let mut game = Game::new();
    for (shape, projection) in [
        ("Grid(size: (2, 3))", "Planar"),
        ("Sphere(radius: 2)", "Spherical"),
        ("Cylinder(height: 3, lateral: 2, rings: 2)", "Cylindrical"),
        ("Cube(size: (1, 2, 3), segments: (2, 2, 2))", "Cube"),
    ] {
        let placed = format!("{shape}, Transform(translation: (4, 5, 6), rotation: (10, 20, 30))");
        let mesh = game
            .written(&format!("{placed}, ProjectUvs(projection: {projection}, channel: 2, rotation: (10, 20, 30))"));
        let (own, projected) = (mesh.uvs(0).unwrap(), mesh.uvs(2).unwrap());
        assert!(own.iter().zip(projected).all(|(own, projected)| own.abs_diff_eq(*projected, 1e-4)), "{projection}");
    }
}

#[test]
fn no_face_spans_the_seam() {
    let mut game = Game::new();
    for projection in ["Spherical", "Cylindrical"] {
        let mesh = game.written(&format!("Torus(tube: 0.5), Rotate(angle: 3), ProjectUvs(projection: {projection})"));
        let uvs = mesh.uvs(0).unwrap();
        assert!((0..uvs.len()).all(|corner| (uvs[corner].x - uvs[mesh.topology().next(corner)].x).abs() < 0.08));
    }
}

#[test]
fn a_projection_fits_the_selection_and_leaves_the_rest() {
    let mut game = Game::new();
    let patch = "Grid(), Select(volumes: [(shape: Box(center: (0.25, 0, 0.25), size: (0.5, 1, 0.5)))])";
    let (fitted, fixed) = (
        game.written(&format!("{patch}, ProjectUvs()")),
        game.written(&format!("{patch}, ProjectUvs(fit: false, size: (2, 2, 2))")),
    );
    for corner in 0..256 {
        let (at, selected) = (fitted.corner_position(corner).xz(), fitted.selection().has_face(corner / 4));
        assert_eq!(fitted.uvs(0).unwrap()[corner], if selected { at * 2.0 } else { at + 0.5 });
        assert_eq!(fixed.uvs(0).unwrap()[corner], if selected { at / 2.0 + 0.5 } else { at + 0.5 });
    }
}

#[test]
fn paint_follows_the_weights_or_the_faces() {
    let mut game = Game::new();
    let soft = "Sphere(), Select(volumes: [(shape: Above())], falloff: 0.5)";
    let (blended, sharp) = (
        game.written(&format!("{soft}, VertexColor(color: \"#f00\")")),
        game.written(&format!("{soft}, VertexColor(color: \"#f00\", per_face: true, channel: 1)")),
    );
    let topology = blended.topology();
    for corner in 0..topology.corner_count() {
        assert_near(
            blended.colors(0).unwrap()[corner].y,
            1.0 - blended.selection().weight(topology.vertex(corner)),
            1e-6,
        );
        assert_eq!(sharp.colors(1).unwrap()[corner].y == 0.0, sharp.selection().has_face(topology.face(corner)));
    }
}
