//! Each modifier, against its geometry.

use std::f64::consts::PI;

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use kiln_testing::*;

const TOP: &str = "SelectByNormal()";

fn counts(mesh: &PolyMesh) -> (usize, usize, usize) {
    (mesh.topology().face_count(), mesh.selected_faces().count(), mesh.topology().borders().len())
}

#[test]
fn closed_results_have_their_volumes() {
    let mut game = Game::new();
    for (steps, volume) in [
        ("Cube(), Scale(factor: (2, 3, 4))", 24.0),
        ("Cube(), SelectByNormal(), Scale(factor: (0.5, 1, 0.5))", 1.75 / 3.0),
        ("Cube(), Transform(translation: (5, 0, 0), rotation: (10, 20, 30), scale: (1, 2, 3))", 6.0),
        ("Cube(), Scale(factor: (-1, 1, 1))", 1.0),
        ("Cube(), Transform(scale: (-1, -2, -1))", 2.0),
        ("Cube(), Rotate(angle: 30), Stretch(size: (2, 3, 4), rotation: (0, 30, 0))", 24.0),
        ("Cube(), Expand(distance: 0.8660254)", 8.0),
        ("Cube(), ExtrudeFaces(offset: 1, steps: 3)", 7.0),
        ("Cube(), ExtrudeFaces(offset: 0.5, inset: 0.5)", 1.0 + 1.75),
        ("Cube(), SelectByNormal(), Extrude(distance: -0.25)", 0.75),
        ("Cube(), Subdivide(levels: 2), Triangulate()", 1.0),
        ("Cube(), Subdivide(scheme: CatmullClark, levels: 3, creases: true)", 1.0),
        ("Cube(), Subdivide(scheme: Butterfly, levels: 3, creases: true)", 1.0),
        ("Cube(), SelectByNormal(), Delete(), PlugHoles()", 1.0),
        ("Cube(), SelectByNormal(), Detach(), SelectAll(), MergeVertices()", 1.0),
        ("Cube(), FlipNormals(), FlipNormals()", 1.0),
        ("Cube(), SelectByNormal(), Delete(), SelectAll(), Mirror(normal: (0, 1, 0), center: (0, 0.5, 0))", 2.0),
        ("Circle(radial: 4), Extrude(distance: 2), SelectAll(), PlugHoles()", 4.0),
        (
            "Cube(), Lattice(points: (2, 2, 2), moves: [(point: (0, 1, 0), offset: (0, 1, 0)), (point: (1, 1, 0), offset: (0, 1, 0))])",
            1.5,
        ),
    ] {
        let mesh = game.written(steps);
        assert_solid(&mesh, 0);
        assert!((mesh.volume() - volume).abs() < 1e-5 * volume, "{steps} gives {}", mesh.volume());
    }
}

#[test]
fn modifiers_leave_the_faces_and_selection_that_the_thesis_describes() {
    let mut game = Game::new();
    for (step, expected) in [
        ("ExtrudeFaces(steps: 2)", (14, 1, 0)),
        ("Subdivide()", (9, 4, 0)),
        ("Subdivide(scheme: Butterfly, levels: 2)", (21, 16, 0)),
        ("Triangulate()", (7, 2, 0)),
        ("Detach()", (6, 1, 2)),
        ("Copy(count: 3)", (9, 1, 3)),
        ("Delete()", (5, 0, 1)),
        ("Delete(), PlugHoles()", (6, 1, 0)),
        ("FlipNormals()", (6, 1, 2)),
    ] {
        let mesh = game.written(&format!("Cube(), {TOP}, {step}"));
        assert_eq!(counts(&mesh), expected, "{step}");
        assert!(mesh.selected_faces().all(|face| mesh.face_center(face).y > 0.499), "{step}");
    }
    assert_eq!(weights(&game.written(&format!("Cube(), {TOP}, Delete()"))).iter().sum::<f32>(), 4.0);
    assert_eq!(counts(&game.written("Polygon(), PlugHoles()")), (1, 1, 1));
    assert_near(game.written("Cube(), FlipNormals()").volume(), -1.0, 1e-6);
    assert_near(game.written(&format!("Cube(), {TOP}, Detach(), Translate(offset: (0, 3, 0))")).area(), 6.0, 1e-6);
}

#[test]
fn copies_spread_along_their_ramp() {
    let ring = Game::new().written("Cube(), Translate(offset: (3, 0, 0)), Copy(count: 5), Rotate(angle: 300)");
    assert_eq!(ring.topology().component_count(), 6);
    for (index, cube) in ring.positions().chunks(8).enumerate() {
        let expected = Quat::from_rotation_y(index as f32 * 60_f32.to_radians()) * Vec3::X * 3.0;
        assert!((cube.iter().sum::<Vec3>() / 8.0).abs_diff_eq(expected, 1e-5));
    }
}

#[test]
fn deformations_honour_the_weights() {
    let mut game = Game::new();
    let soft = "Sphere(), Select(volumes: [(shape: Above(height: 0.8))], falloff: 1)";
    let before = game.written(soft);
    for step in [
        "Translate(offset: (1, 2, 3))",
        "Scale(factor: (2, 0.5, 3), center: (1, 0, 0))",
        "Expand(distance: 0.3)",
        "Displace(inputs: { \"texture\": \"noise\" })",
        "Lattice(fit: false, size: (2, 2, 2), moves: [(point: (1, 1, 1), offset: (1, 0, 0))])",
    ] {
        let mut run = |start: &str| game.written_with("\"noise\": [Noise()],", &format!("{start}, {step}"));
        let (partly, wholly) = (run(soft), run("Sphere()"));
        for (vertex, weight) in weights(&before).into_iter().enumerate() {
            let expected = before.positions()[vertex].lerp(wholly.positions()[vertex], weight);
            assert!(partly.positions()[vertex].abs_diff_eq(expected, 1e-5), "{step}");
        }
    }
}

#[test]
fn stretch_puts_the_selection_in_its_box_and_scale_can_stay_around_it() {
    let mut game = Game::new();
    let stretched = game.written("Torus(), Stretch(center: (1, 2, 3), size: (2, 4, 6))").bounds().unwrap();
    assert!(stretched.0.abs_diff_eq(Vec3::ZERO, 1e-5) && stretched.1.abs_diff_eq(Vec3::new(2.0, 4.0, 6.0), 1e-5));
    let scaled = game.written("Cube(), Translate(offset: (5, 0, 0)), Scale(factor: (2, 2, 2), relative: true)");
    assert_eq!(scaled.bounds(), Some((Vec3::new(4.0, -1.0, -1.0), Vec3::new(6.0, 1.0, 1.0))));
}

#[test]
fn a_bend_is_an_arc_that_runs_on_straight() {
    let mut game = Game::new();
    let rod = "Cube(size: (0.2, 4, 0.2), segments: (1, 200, 1)), Translate(offset: (0, 1, 0))";
    let (straight, bent) = (game.written(rod), game.written(&format!("{rod}, Bend(angle: 90, length: 2)")));
    let radius = (4.0 / PI) as f32;
    for (before, after) in straight.positions().iter().zip(bent.positions()) {
        match before.y {
            ..=0.0 => assert!(before.abs_diff_eq(*after, 1e-6)),
            0.0..=2.0 => assert_near(after.xy().distance(Vec2::X * radius), radius - before.x, 1e-5),
            _ => assert!(after.xy().abs_diff_eq(Vec2::new(radius + before.y - 2.0, radius - before.x), 1e-5)),
        }
    }
    assert_near(bent.volume(), straight.volume(), 1e-4);
}

#[test]
fn a_lattice_point_pulls_by_its_bernstein_weight() {
    let sheet =
        Game::new().written("Grid(), Lattice(points: (3, 2, 3), moves: [(point: (1, 0, 1), offset: (0, 2, 0))])");
    assert!(sheet.positions().iter().all(|at| (at.y - 4.0 * (0.25 - at.x * at.x) * (0.25 - at.z * at.z)).abs() < 1e-6));
}

#[test]
fn catmull_clark_reaches_its_limit_surface() {
    // A vertex of valence 3 ends at (9 v + 4 * edges + diagonals) / 24, which on a cube is v / 2.
    let mesh = Game::new().written("Cube(size: (2, 2, 2)), Subdivide(scheme: CatmullClark, levels: 5)");
    assert_solid(&mesh, 0);
    assert!(mesh.positions()[..8].iter().all(|corner| corner.abs().abs_diff_eq(Vec3::splat(0.5), 1e-3)));
    assert_eq!(hard_edges(&mesh), 0);
}

#[test]
fn butterfly_passes_through_the_old_vertices_and_rounds_between_them() {
    let mut game = Game::new();
    for (base, roundness) in
        [("Platonic()", 0.1), ("Platonic(solid: Dodecahedron)", 0.1), ("Sphere(radial: 12, lateral: 6)", 0.03)]
    {
        let (coarse, fine) =
            (game.written(base), game.written(&format!("{base}, Subdivide(scheme: Butterfly, levels: 3)")));
        assert_solid(&fine, 0);
        assert!(fine.positions().starts_with(coarse.positions()));
        assert!(fine.positions().iter().all(|point| (point.length() - 1.0).abs() < roundness), "{base}");
        assert!((fine.volume() - 4.0 / 3.0 * PI).abs() < (coarse.volume() - 4.0 / 3.0 * PI).abs() / 2.0, "{base}");
    }
}

#[test]
fn a_partial_subdivision_leaves_the_rest_in_place_without_cracks() {
    let mut game = Game::new();
    let rest = |mesh: &PolyMesh| mesh.area() - selected_area(mesh);
    let cap = "Sphere(radial: 8, lateral: 6), Select(volumes: [(shape: Above(height: 0.1))])";
    let before = game.written(cap);
    for scheme in ["Linear", "Butterfly", "CatmullClark"] {
        let after = game.written(&format!("{cap}, Subdivide(scheme: {scheme}, levels: 2)"));
        assert_solid(&after, 0);
        assert_near(rest(&after), rest(&before), 1e-4);
    }
}

#[test]
fn triangulation_handles_concave_and_twisted_faces() {
    let mut game = Game::new();
    let comb = "Polygon(points: [(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)])";
    let flat = game.written(&format!("{comb}, Triangulate()"));
    assert!((0..6).all(|face| flat.face_normal(face) == Vec3::Y) && flat.area() == 5.0);
    let twisted = game
        .written(&format!("{comb}, Bend(angle: 60, length: 3, along: (1, 0, 0), toward: (0, 1, 0)), Triangulate()"));
    assert!(twisted.topology().face_count() == 6 && (0..6).all(|face| twisted.face_normal(face).y > 0.4));
    // Both faces of a pillow want the same diagonal.
    let pillow = "Polygon(points: [(0, 0), (2, 0), (2, 1), (0, 1)]), Mirror(normal: (0, 1, 0)), Triangulate()";
    assert!(game.written(pillow).topology().is_closed());
}

#[test]
fn merging_averages_and_drops_what_collapses() {
    let pyramid = Game::new().written(&format!("Cube(), {TOP}, MergeVertices(distance: 2)"));
    assert_solid(&pyramid, 0);
    assert_eq!((pyramid.topology().face_count(), pyramid.positions().contains(&(Vec3::Y / 2.0))), (5, true));
    assert_near(pyramid.volume(), 1.0 / 3.0, 1e-6);
}

#[test]
fn smooth_groups_are_set_outright_or_by_angle() {
    let mut game = Game::new();
    for (steps, hard) in [
        ("Cube(), SmoothGroup()", 0),
        ("Cube(), SmoothGroup(), SelectByNormal(), SmoothGroup(group: 2)", 4),
        ("Sphere(radial: 4, lateral: 2), SmoothGroup(group: 0)", 12),
        ("Cylinder(radial: 16), SmoothGroup(), SmoothByAngle()", 32),
        ("Cylinder(radial: 8), SmoothByAngle()", 24),
        ("Cylinder(radial: 8), SmoothByAngle(angle: 91)", 0),
    ] {
        assert_eq!(hard_edges(&game.written(steps)), hard, "{steps}");
    }
    // A ridge that fades out inside the sheet is hard along its steep part, also after a deformation.
    let ridge =
        "Grid(segments: (2, 8)), Select(volumes: [(shape: Sphere(center: (0, 0, 0.5), radius: 0))], falloff: 0.45),
        Translate(offset: (0, 0.2, 0)), SelectAll(), SmoothByAngle(angle: 32)";
    let (fresh, deformed) = (game.written(ridge), game.written(&format!("{ridge}, Bend(angle: 5)")));
    assert!(fresh.smooth_groups().iter().all(|&group| group == 1));
    assert!(hard_edges(&fresh) > 0 && hard_edges(&deformed) == hard_edges(&fresh));
}

#[test]
fn a_join_passes_65535_vertices_and_keeps_every_part() {
    let parts = "\"a\": [Torus(radial: 200, lateral: 200), VertexColor(color: \"#f00\")], \"b\": [Sphere(radial: 200, lateral: 150), SelectNone()],";
    let mut game = Game::new();
    let entity =
        game.spawn_chains(&format!("{parts} \"main\": [Join(inputs: {{ \"meshes\": [\"a\", \"b\"] }}), Output()]"));
    let (mesh, drawn) = (game.mesh(entity), PolyMesh::try_from(game.drawn(game.parts(entity)[0])).unwrap());
    assert_eq!((mesh.topology().vertex_count(), mesh.selected_faces().count()), (69_802, 40_000));
    assert_near(drawn.volume(), PI * PI / 8.0 + 4.0 / 3.0 * PI, 0.005);
    assert_eq!([mesh.colors(0).unwrap()[0].y, mesh.colors(0).unwrap()[160_000].y], [0.0, 1.0]);
}

#[test]
fn a_mirrored_mesh_keeps_its_stored_normals_outward() {
    let mesh = Game::new().written("Sphere(), Select(volumes: [(shape: Box(center: (1, 0.1, 0)))], ideal: true), SelectAll(), Scale(factor: (-1, 1, 1))");
    let normals = mesh.corner_normals();
    assert!((0..normals.len()).all(|corner| normals[corner].dot(mesh.corner_position(corner)) > 0.95));
}

#[test]
fn linear_subdivision_keeps_a_concave_face_flat_and_whole() {
    let ell = "Polygon(points: [(0, 0), (3, 0), (3, 0.5), (0.5, 0.5), (0.5, 3), (0, 3)])";
    let mesh = Game::new().written(&format!("{ell}, Subdivide(levels: 3)"));
    assert_near(mesh.area(), 2.75, 1e-4);
    assert!((0..mesh.topology().face_count()).all(|face| mesh.face_normal(face).y > 0.99));
}

#[test]
fn extruded_faces_move_by_their_distance_at_corners_too() {
    let mut game = Game::new();
    for solid in [
        "Cube(), SelectByNormal(direction: (1, 1, 0), angle: 50)",
        "Cube(segments: (2, 3, 1)), SelectByNormal(direction: (1, 1, 1), angle: 60), Triangulate()",
        "Cube(size: (1, 2, 3)), SmoothGroup()",
        "Platonic(solid: Tetrahedron)",
        "Cylinder(radial: 6, hole: 0.5)",
        "Cone(radial: 48, lateral: 1), SelectByNormal(angle: 80)",
    ] {
        for distance in [0.2, -0.05] {
            let (before, after) =
                (game.written(solid), game.written(&format!("{solid}, Extrude(distance: {distance})")));
            for face in before.selected_faces() {
                for corner in before.topology().corners(face) {
                    let lift =
                        (after.corner_position(corner) - before.corner_position(corner)).dot(before.face_normal(face));
                    assert!((lift / distance - 1.0).abs() < 2e-3, "{solid} rises by {lift}");
                }
            }
        }
    }
    // A smooth surface has no corners, and moves alike at any resolution.
    assert!(
        game.written("Sphere(), Extrude(distance: 0.5)").positions().iter().all(|at| (at.length() - 1.5).abs() < 1e-4)
    );
}

#[test]
fn an_inset_never_folds() {
    let mut game = Game::new();
    let arc = |radius: f32| (0..24).map(move |step| Vec2::from_angle(step as f32 * 0.22) * radius);
    let crescent: String = arc(2.0).chain(arc(1.4).rev()).map(|at| format!("({}, {}),", at.x, at.y)).collect();
    for outline in [
        "(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)",
        "(0, 0), (3, 0), (3, 0.5), (0.5, 0.5), (0.5, 3), (0, 3)",
        "(0, 0), (2, 3), (4, 0), (2, 2.5)",
        "(0, 0), (2.99, 0), (3, 0.01), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)",
        &crescent,
    ] {
        let area = game.written(&format!("Polygon(points: [{outline}])")).area();
        let mut last = area;
        for inset in [0.05, 0.2, 0.6, 0.9, 1.0] {
            let mesh = game.written(&format!("Polygon(points: [{outline}]), ExtrudeFaces(inset: {inset})"));
            assert!(
                folded_area(&mesh, Vec3::Y, false) < 1e-4 && (mesh.area() - area).abs() < 1e-3,
                "{outline} at {inset}"
            );
            assert!(selected_area(&mesh) < std::mem::replace(&mut last, selected_area(&mesh)), "{outline} at {inset}");
        }
        assert!(last < area / 2.0, "{outline}");
    }
    // The arms of this U are 1 wide, so a fifth of the way to their middle is 0.1.
    let u = game.written(
        "Polygon(points: [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]), ExtrudeFaces(inset: 0.2)",
    );
    assert_near(selected_area(&u), 7.0 - 16.0 * 0.1 + 4.0 * 0.01, 2e-2);
}

#[test]
fn smooth_subdivision_slides_neither_textures_nor_colours() {
    let mut game = Game::new();
    let stops = [0.0, 0.05, 0.1, 0.9, 0.95, 1.0];
    let mut obj: String =
        stops.iter().flat_map(|z| stops.map(|x| format!("v {x} 0 {z}\nvt {x} {}\n", 1.0 - z))).collect();
    for first in (0..30).filter(|first| first % 6 != 5) {
        obj += &format!("f{}\n", [1, 7, 8, 2].map(|step| format!(" {0}/{0}", first + step)).concat());
    }
    let sheet = format!(r#"{}, VertexColor(inputs: {{ "texture": "ramp" }})"#, game.import(&obj));
    for steps in [
        "Subdivide(scheme: CatmullClark, levels: 3)",
        "Triangulate(), Subdivide(scheme: CatmullClark)",
        "Subdivide(scheme: Butterfly, levels: 2)",
    ] {
        let mesh = game.written_with(r#""ramp": [Gradient()],"#, &format!("{sheet}, {steps}"));
        for corner in 0..mesh.topology().corner_count() {
            let at = mesh.corner_position(corner);
            assert!(mesh.uvs(0).unwrap()[corner].abs_diff_eq(at.xz(), 1e-4), "{steps}");
            assert!((mesh.colors(0).unwrap()[corner].x - at.x.clamp(0.0, 1.0)).abs() < 1e-2, "{steps}");
        }
    }
    // Each side of a cube keeps the whole of its picture.
    let cube = game.written("Cube(), Triangulate(), Subdivide(scheme: CatmullClark, levels: 2)");
    let uv_area = |[a, b, c]: [Vec2; 3]| (b - a).perp_dot(c - a).abs() / 2.0;
    let covered: f32 =
        cube.triangles().iter().map(|own| uv_area(own.map(|at| cube.uvs(0).unwrap()[at as usize]))).sum();
    assert_near(covered, 6.0, 1e-4);
}
