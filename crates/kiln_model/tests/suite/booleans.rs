//! `Boolean`.

use std::f64::consts::PI;

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use kiln_testing::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

fn combined(game: &mut Game, a: &str, op: &str, b: &str) -> PolyMesh {
    let mesh = game
        .written_with(&format!(r#""b": [{b}],"#), &format!(r#"{a}, Boolean(op: {op}, inputs: {{ "meshes": "b" }})"#));
    assert!(mesh.topology().is_closed() && mesh.validate().is_ok(), "{a} {op} {b}");
    mesh
}

#[test]
fn boxes_that_overlap_touch_or_coincide_have_the_right_volumes() {
    let mut game = Game::new();
    for (offset, shared) in [
        ("0.5, 0.5, 0.5", 0.125),
        ("0.25, 0, 0", 0.75),
        ("0, 0, 0", 1.0),
        ("1, 0, 0", 0.0),
        ("1, 1, 0", 0.0),
        ("3, 0, 0", 0.0),
    ] {
        for (op, volume) in [("Union", 2.0 - shared), ("Difference", 1.0 - shared), ("Intersection", shared)] {
            assert_near(
                combined(&mut game, "Cube()", op, &format!("Cube(), Translate(offset: ({offset}))")).volume(),
                volume,
                1e-6,
            );
        }
    }
    let joined = combined(&mut game, "Cube()", "Union", "Cube(), Translate(offset: (1, 0, 0))");
    assert_solid(&joined, 0);
    assert_near(joined.area(), 10.0, 1e-6);
}

#[test]
fn an_operand_may_overlap_itself_hold_another_part_or_have_a_cavity() {
    let mut game = Game::new();
    let side = r#""small": [Cube(size: 0.5)], "cavity": [Cube(size: 0.5), FlipNormals()],"#;
    for (steps, volume) in [
        ("Cube(), Copy(count: 4), Translate(offset: (1, 0, 0))", 2.0),
        (r#"Cube(), Join(inputs: { "meshes": "small" })"#, 1.0),
        (r#"Cube(), Join(inputs: { "meshes": "cavity" })"#, 0.875),
        (r#"PointGrid(counts: (3, 1, 1), spacing: 0.25), PlaceCopies(inputs: { "instance": "small" })"#, 0.25),
        // One tube that crosses itself at right angles.
        (
            r#"Path(points: [(-2, 0, 0), (2, 0, 0), (2, 0, 2), (0, 0, 2), (0, 0, -2)]), Sweep(inputs: { "profile": "square" })"#,
            11.0,
        ),
    ] {
        let mesh = game
            .written_with(&format!(r#"{side} "square": [RectanglePath()],"#), &format!("{steps}, Boolean(op: Union)"));
        assert_near(mesh.volume(), volume, 1e-5);
    }
}

#[test]
fn each_face_keeps_the_looks_of_its_own_operand_and_the_cut_is_selected() {
    let side = r#""gold": [Material(metallic: 1)],
        "ball": [Sphere(radius: 0.4), Translate(offset: (0, 0.5, 0)), StoreAttribute(attribute: "k", value: "@position.x"), ApplyMaterial(inputs: { "material": "gold" })],"#;
    let geometry =
        Game::new().made(side, r#"Cube(), SetUvs(uv: "@position.xz"), Boolean(inputs: { "meshes": "ball" })"#);
    let (mesh, topology, center) = (&geometry.mesh, geometry.mesh.topology(), Vec3::Y * 0.5);
    let (uvs, normals, k) = (values::<Vec2>(mesh, "uv"), mesh.corner_normals(), values::<f32>(mesh, "k"));
    for corner in 0..topology.corner_count() {
        let (face, at) = (topology.face(corner), mesh.corner_position(corner));
        let is_gold = geometry.material(mesh.material_slots()[face]).is_some();
        assert_eq!(mesh.selection().has_face(face), is_gold);
        match is_gold {
            true => assert!(
                normals[corner].dot((center - at).normalize()) > 0.99
                    && (k[topology.vertex(corner)] == 0.0 || (k[topology.vertex(corner)] - at.x).abs() < 1e-5)
            ),
            false => assert!(
                uvs[corner].abs_diff_eq(at.xz(), 1e-5) && normals[corner].abs_diff_eq(mesh.face_normal(face), 1e-5)
            ),
        }
    }
    let cut = topology.edges().filter(|&edge| mesh.selection().has_edge(topology, edge));
    let length: f32 =
        cut.map(|edge| mesh.corner_position(edge).distance(mesh.corner_position(topology.next(edge)))).sum();
    assert_near(length, 0.8 * PI, 0.01);
}

#[test]
fn every_volume_cuts_what_it_would_select() {
    let mut game = Game::new();
    for (volumes, volume, tolerance) in [
        ("(shape: Box(size: (1, 2, 3), rotation: (10, 20, 30)))", 6.0, 1e-5),
        ("(shape: Sphere(radius: 1))", 4.0 / 3.0 * PI, 3e-3),
        ("(shape: Superellipsoid(size: (2, 2, 4)))", 8.0 / 3.0 * PI, 3e-3),
        ("(shape: Cylinder(radius: 1, height: 99))", 8.0 * PI, 1e-3),
        ("(shape: Cone(radius: 1, height: 3))", PI, 1e-3),
        ("(shape: Torus(radius: 2, tube: 0.5))", PI * PI, 4e-3),
        ("(shape: Pyramid(size: (1, 3, 1)))", 1.0, 1e-5),
        ("(shape: Hull(points: [(0, 0, 0), (1, 0, 0), (0, 2, 0), (0, 0, 3)]))", 1.0, 1e-5),
        ("(shape: Hull(points: [(0, 0, 0), (0, 1, 0)], margin: 1))", 7.0 / 3.0 * PI, 3e-3),
        ("(shape: Rectangle(size: (1, 2), view: (eye: (9, 0, 0))))", 16.0, 1e-5),
        ("(shape: Rectangle(view: (eye: (0, 0, 8), perspective: true)))", (1728.0 - 64.0) / 192.0, 1e-5),
        ("(shape: Ellipse(size: (2, 2)))", 8.0 * PI, 1e-3),
        ("(shape: Polyline(points: [(0, 0), (0, 1), (1, 0)]))", 4.0, 1e-5),
        (
            "(shape: Box(size: 2)), (shape: Box(center: (1, 0, 0), size: 2), op: Xor), (shape: Box(center: (2, 0, 0), size: 2), op: AndNot)",
            4.0,
            1e-5,
        ),
    ] {
        let mesh =
            game.written(&format!("Cube(size: 8), Boolean(op: Intersection, volumes: [{volumes}], segments: 96)"));
        assert!((mesh.volume() / volume - 1.0).abs() < tolerance, "{volumes}: {}", mesh.volume());
    }
    let half = game.written("Cube(), Boolean(volumes: [(shape: Above(height: 0.25))])");
    assert_near(half.volume(), 0.75, 1e-3);
}

#[test]
fn a_solid_that_is_open_inside_out_or_too_tangled_is_refused() {
    let mut game = Game::new();
    let with = r#"Cube(), Boolean(inputs: { "meshes": "b" })"#;
    assert_contains(
        game.refusal(r#""b": [Cube(), SelectByNormal(), Delete()],"#, with),
        "`meshes[0]` is open: it has 1 border, the first of 4 edges from (",
    );
    assert_contains(game.refusal(r#""b": [Cube(), FlipNormals()],"#, with), "is inside out");
    let slats = "Cube(size: (0.0001, 0.1, 1)), Copy(count: 2000), Translate(offset: (0.5, 0, 0)), SelectAll()";
    let steps = format!(r#"{slats}, Boolean(inputs: {{ "meshes": "b" }})"#);
    assert_contains(game.refusal(&format!(r#""b": [{slats}, Rotate(angle: 90)],"#), &steps), "pairs of triangles");
}

#[test]
fn random_solids_stay_closed_and_their_volumes_add_up() {
    let shapes = [
        "Cube()",
        "Cube(segments: 3)",
        "Sphere(radius: 0.6, radial: 9, lateral: 5)",
        "Cylinder(radius: 0.5, radial: 7)",
        "Torus(radius: 0.5, tube: 0.2, radial: 8, lateral: 5)",
        "Grid(segments: 2), Thicken(distance: 0.3)",
    ];
    let steps = [
        "SelectAll()",
        "Bevel(width: 0.04, segments: 2)",
        "Bevel(width: 0.4, segments: 1)",
        "Subdivide(scheme: CatmullClark)",
        "Decimate(triangles: 40)",
        "ConvexHull()",
        "Fuse(cells: 9)",
        "SelectByNormal(), Inset(), Extrude(distance: 0.2)",
        "Inset(each_face: true)",
        "Unwrap()",
        "Boolean(volumes: [(shape: Box(center: (0.5, 0.5, 0)))]), Bevel(width: 0.05)",
        "Boolean(op: Union, volumes: [(shape: Sphere(center: (0.3, 0.4, 0.1)))], segments: 8), SelectAll(), Bevel(width: 0.02)",
    ];
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(17));
    for _ in 0..120 {
        let [a, b] = [0; 2].map(|_| {
            let (shape, first, second) = (shapes.choose(&mut rng).unwrap(), steps.choose(&mut rng).unwrap(), steps.choose(&mut rng).unwrap());
            let [x, y, turn] = [0; 3].map(|_| rng.random_range(0..3));
            let own = format!("{shape}, {first}, SelectAll(), {second}, SelectAll(), Transform(translation: (\"{x} / 4\", \"{y} / 4\", 0), rotation: (0, \"{turn} * 45\", 0))");
            let mesh = game.written(&own);
            assert!(mesh.topology().is_closed() && mesh.validate().is_ok(), "{own}");
            own
        });
        let [alone_a, alone_b] = [&a, &b].map(|own| game.written(&format!("{own}, Boolean(op: Union)")).volume());
        let [either, both, rest] =
            ["Union", "Intersection", "Difference"].map(|op| combined(&mut game, &a, op, &b).volume());
        assert!(
            (alone_a + alone_b - either - both).abs() < 1e-4 && (alone_a - both - rest).abs() < 1e-4,
            "{a} and {b}"
        );
    }
}
