//! Retiling.

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::nodes;
use bevy_kiln::prelude::*;
use kiln_testing::*;

/// Every angle of a mesh of triangles, in degrees.
fn angles(mesh: &PolyMesh) -> Vec<f32> {
    let topology = mesh.topology();
    let side = |from: usize, to: usize| mesh.corner_position(to) - mesh.corner_position(from);
    (0..topology.corner_count())
        .map(|c| side(c, topology.next(c)).angle_between(side(c, topology.previous(c))).to_degrees())
        .collect()
}

fn share_near_60(mesh: &PolyMesh) -> f64 {
    angles(mesh).iter().filter(|angle| (50.0..=70.0).contains(*angle)).count() as f64
        / mesh.topology().corner_count() as f64
}

fn signature(mesh: &PolyMesh) -> (usize, usize, usize) {
    (mesh.topology().component_count(), mesh.topology().genus(), mesh.topology().borders().len())
}

#[test]
fn a_torus_becomes_equilateral_and_stays_on_its_surface() {
    let mesh = model(
        chain(nodes::Torus::default().tube(0.4).radial(128).lateral(64)).then(nodes::Retile::default().vertices(1500)),
    );
    assert_solid(&mesh, 1);
    assert_eq!((mesh.topology().vertex_count(), mesh.topology().face_count()), (1500, 3000));
    assert!(share_near_60(&mesh) > 0.7);
    for point in mesh.positions() {
        assert_near(Vec2::new(point.xz().length() - 1.0, point.y).length(), 0.4, 0.005);
    }
}

fn smallest_angle(mesh: &PolyMesh) -> f32 {
    angles(mesh).into_iter().fold(180.0, f32::min)
}

/// The faces that point away from the source's normals at their corners.
fn folded(mesh: &PolyMesh) -> usize {
    let (topology, normals) = (mesh.topology(), mesh.corner_normals());
    (0..topology.face_count())
        .filter(|&face| mesh.face_normal(face).dot(topology.corners(face).map(|corner| normals[corner]).sum()) <= 0.0)
        .count()
}

#[test]
fn both_methods_reach_their_quality_on_smooth_closed_models() {
    reach_their_quality(Game::shipped(), &["models/pebble.obj"]);
}

#[test]
fn both_methods_reach_their_quality_on_the_public_models() {
    let Some(game) = Game::corpus() else { return };
    reach_their_quality(game, &["spot.obj", "rocker-arm.obj", "cheburashka.obj"]);
}

fn reach_their_quality(mut game: Game, names: &[&str]) {
    for &name in names {
        let import = || chain(nodes::Import::default().source(name));
        let source = game.model(import());
        for (field_aligned, share, miscount) in [(false, 0.8, 0), (true, 0.95, 100)] {
            let mesh = game.model(import().then(nodes::Retile::default().vertices(5000).field_aligned(field_aligned)));
            assert!(mesh.topology().vertex_count().abs_diff(5000) <= miscount, "{name}");
            assert_eq!((signature(&mesh), folded(&mesh)), (signature(&source), 0), "{name}");
            assert!(
                share_near_60(&mesh) >= share && smallest_angle(&mesh) >= 30.0,
                "{name}: {} {}",
                share_near_60(&mesh),
                smallest_angle(&mesh)
            );
            assert_near(mesh.volume() / source.volume(), 1.0, 0.015);
        }
    }
}

#[test]
fn every_public_model_keeps_its_topology_at_any_count() {
    let Some(mut game) = Game::corpus() else { return };
    for name in public_models() {
        let import = || chain(nodes::Import::default().source(name.as_str()));
        let source = game.model(import());
        for (vertices, field_aligned) in [(250, false), (1000, true), (5000, false)] {
            let mesh =
                game.model(import().then(nodes::Retile::default().vertices(vertices).field_aligned(field_aligned)));
            assert_eq!((signature(&mesh), folded(&mesh)), (signature(&source), 0), "{name} at {vertices}");
            // Every part needs three vertices, and all but the simplest a few more.
            let (found, parts) = (mesh.topology().vertex_count(), signature(&source).0);
            assert!(
                found.abs_diff(vertices as usize) <= if field_aligned { 20 } else { 0 }
                    || (3 * parts > vertices as usize && found < 4 * parts),
                "{name} at {vertices}"
            );
        }
    }
}

#[test]
fn a_cube_keeps_its_creases_even_far_from_the_origin() {
    let mut game = Game::new();
    for (field_aligned, x) in [(false, 0), (true, 0), (false, 5000)] {
        let retile = format!("Retile(vertices: 600, keep_creases: true, field_aligned: {field_aligned})");
        let mesh = game.written(&format!("Cube(), Triangulate(), Translate(offset: ({x}, 0, 0)), {retile}"));
        assert_solid(&mesh, 0);
        assert_near(mesh.volume(), 1.0, 1e-4);
        let normals = mesh.corner_normals();
        assert!((0..normals.len()).all(|corner| normals[corner].abs_diff_eq(mesh.face_normal(corner / 3), 1e-3)));
        assert!(smallest_angle(&mesh) > 28.0);
    }
}

#[test]
fn borders_stay_where_they_are() {
    let mesh = Game::new().written("Grid(), Select(volumes: [(shape: Sphere(radius: 0.3))], ideal: true), Delete(), SelectAll(), Retile(vertices: 700)");
    assert_eq!((signature(&mesh), mesh.topology().vertex_count(), mesh.bounds().unwrap().1.x), ((1, 0, 2), 700, 0.5));
    for point in mesh.topology().borders().concat().into_iter().map(|edge| mesh.corner_position(edge)) {
        assert!((point.abs().max_element() - 0.5).abs() < 1e-6 || (point.length() - 0.3).abs() < 2e-3);
    }
    assert_near(mesh.area(), 1.0 - 0.09 * std::f64::consts::PI, 4e-3);
}

#[test]
fn an_edge_length_sets_the_size_and_a_coarse_tiling_shades_like_its_source() {
    let mesh = Game::new().written("Sphere(radius: 2, radial: 96, lateral: 48), Retile(edge_length: 0.5)");
    let lengths: Vec<f32> = mesh
        .topology()
        .edges()
        .map(|edge| mesh.corner_position(edge).distance(mesh.corner_position(mesh.topology().next(edge))))
        .collect();
    assert_near(lengths.iter().sum::<f32>() / lengths.len() as f32, 0.5, 0.01);
    assert!(
        mesh.corner_normals()
            .iter()
            .enumerate()
            .all(|(corner, normal)| normal.angle_between(mesh.corner_position(corner)) < 0.005)
    );
}

#[test]
fn too_few_vertices_give_a_small_valid_mesh_and_a_warning() {
    let mut game = Game::new();
    for (shape, smallest, expected) in
        [("Sphere()", 4..=4, (1, 0, 0)), ("Torus()", 7..=10, (1, 1, 0)), ("Grid()", 3..=3, (1, 0, 1))]
    {
        for field_aligned in [false, true] {
            let entity = game.spawn_chains(&format!(
                "\"main\": [{shape}, Retile(vertices: 1, field_aligned: {field_aligned}), Output()]"
            ));
            assert!(
                smallest.contains(&game.mesh(entity).topology().vertex_count())
                    && signature(&game.mesh(entity)) == expected,
                "{shape}"
            );
            let node = game.node(entity, "main.Retile");
            assert_contains(&game.get::<bevy_kiln::NodeStatus>(node).warnings()[0], "too few");
            game.world().despawn(entity);
        }
    }
    let flat = game.spawn_chains("\"main\": [Sphere(), Scale(factor: (1, 0, 0)), Retile(), Output()]");
    assert_contains(game.error(flat), "too little area");
}

#[test]
fn colours_and_materials_carry_over() {
    let mut game = Game::new();
    let entity = game.spawn_chains(
        r#""ramp": [Gradient()], "lid": [Material()], "main": [
            Grid(), VertexColor(inputs: { "texture": "ramp" }), Select(volumes: [(shape: Box(center: (0.5, 0, 0)))]),
            ApplyMaterial(inputs: { "material": "lid" }), SelectAll(), Retile(vertices: 300, keep_creases: true), Output(),
        ]"#,
    );
    let geometry = game.geometry(entity);
    for corner in 0..geometry.mesh.topology().corner_count() {
        let x = geometry.mesh.corner_position(corner).x;
        assert_near(geometry.mesh.colors(0).unwrap()[corner].x, x + 0.5, 1e-4);
        assert!(x.abs() < 1e-6 || geometry.material(geometry.mesh.material_slots()[corner / 3]).is_some() == (x > 0.0));
    }
}

#[test]
fn the_rounds_can_be_watched_and_end_at_the_usual_result() {
    let mut game = Game::new();
    let steps =
        |duration: f32| chain(nodes::Sphere::default()).then(nodes::Retile::default().vertices(400).duration(duration));
    let entity = game
        .world()
        .spawn((Procedural::from(steps(4.0).then(nodes::Output::default())), Playback::paused_at(0.0)))
        .id();
    let stages = [0.0, 0.25, 4.0].map(|time| {
        game.edit::<Playback>(entity).time = time;
        game.settle();
        assert_solid(&game.mesh(entity), 0);
        game.mesh(entity)
    });
    assert!(stages.each_ref().map(share_near_60).is_sorted_by(|before, after| before + 0.05 < *after));
    assert!(stages[2] == game.model(steps(0.0)));
}

/// Solids with long slivers, bores, thin walls and thin limbs.
const AWKWARD: [&str; 9] = [
    "Cylinder(radius: 0.5, hole: 0.49, height: 2, radial: 120)",
    "Cylinder(radius: 1, hole: 0.1, height: 0.02, radial: 96)",
    "Cylinder(radius: 0.01, height: 5, radial: 16)",
    "Cone(radius: 0.03, height: 3, radial: 40, lateral: 1)",
    "Cube(), ExtrudeFaces(inset: 0.98), ExtrudeFaces(offset: 2)",
    "Platonic(), ExtrudeFaces(offset: 3, inset: 0.97)",
    "Cube(), SelectByNormal(), Extrude(), Scale(factor: (0.005, 1, 0.9)), Extrude(distance: 1.5)",
    "Cylinder(radius: 1, hole: 0.4, radial: 90), Scale(factor: (1, 1, 0.3)), Triangulate()",
    "Grid(size: (3, 2), segments: (1, 1)), Select(volumes: [(shape: Cylinder(radius: 0.6, height: 3))], ideal: true, tolerance: 0.0001),
        Delete(), SelectAll(), Extrude(distance: 1), SelectAll(), PlugHoles()",
];

/// A block whose bore has `sides` strips, with each cap filled by fans of slivers from the block's corners.
fn bored_block(sides: usize) -> String {
    let ring = (0..sides).map(|side| Vec2::from_angle(std::f32::consts::TAU * side as f32 / sides as f32) * 0.7);
    let flat: Vec<Vec2> = ring.chain([(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(Vec2::from)).collect();
    let mut text: String =
        [0.0, 2.0].iter().flat_map(|z| flat.iter().map(move |at| format!("v {} {} {z}\n", at.x, at.y))).collect();
    let top = flat.len();
    for side in 0..sides {
        let (a, b, corner) = (side + 1, (side + 1) % sides + 1, sides + 1 + 4 * side / sides);
        let mut caps = vec![[a, b, corner]];
        text += &format!("f {a} {} {} {b}\n", a + top, b + top);
        if (side + 1) % (sides / 4) == 0 {
            let next = sides + 1 + (4 * (side + 1) / sides) % 4;
            caps.push([b, next, corner]);
            text += &format!("f {corner} {next} {} {}\n", next + top, corner + top);
        }
        text.extend(caps.iter().map(|[a, b, c]| format!("f {a} {b} {c}\nf {} {} {}\n", a + top, c + top, b + top)));
    }
    text
}

#[test]
fn a_tiling_stays_near_its_source_at_any_seed_and_orientation() {
    let mut game = Game::new();
    let blocks = [48, 160].map(|sides| game.import(&bored_block(sides)));
    for solid in AWKWARD.into_iter().chain(blocks.iter().map(String::as_str)) {
        for (seed, vertices) in [(0, 300), (1, 300), (2, 600), (3, 1200)] {
            let turned = format!("{solid}, SelectAll(), Transform(rotation: ({}, {}, 0))", 40 * seed, 75 * seed);
            let retile = format!("Retile(vertices: {vertices}, seed: {seed}, field_aligned: {})", seed == 2);
            let (source, mesh) = (game.written(&turned), game.written(&format!("{turned}, {retile}")));
            let edge = (source.area() as f32 * 2.0 / 3.0_f32.sqrt() / vertices as f32).sqrt();
            let (from, to) = (triangle_points(&source), triangle_points(&mesh));
            let strays = to.iter().map(|[a, b, c]| distance_to(&from, (a + b + c) / 3.0)).fold(0.0, f32::max) / edge;
            let misses = source.positions().iter().map(|&point| distance_to(&to, point)).fold(0.0, f32::max) / edge;
            assert!(strays <= 1.0 && misses <= 1.3, "{turned}, {retile}: {strays} and {misses} edges");
            assert!(signature(&mesh) == signature(&source) && mesh.area() < 1.1 * source.area(), "{turned}, {retile}");
        }
    }
}

#[test]
fn kept_creases_keep_every_corner_and_tip() {
    let mut game = Game::new();
    for (solid, is_corner) in [
        ("Cone(radius: 0.3, height: 2)", (|at| at.y == 1.0) as fn(Vec3) -> bool),
        ("Cone(radius: 2, height: 0.4), FlipNormals()", |at| at.y == 0.2),
        ("Cone(radius: 0.5, radial: 12), SmoothGroup()", |at| at.y == 0.5),
        ("Cube(size: (3, 0.01, 2))", |_| true),
        ("Platonic(), ExtrudeFaces(offset: 2, inset: 0.97), SelectAll()", |at| at.length() > 2.0),
        ("Polygon(points: [(0, 0), (3, 0), (3, 0.01), (0.01, 0.01), (0, 2)])", |_| true),
    ] {
        for (vertices, field_aligned) in [(300, false), (150, true)] {
            let retile = format!("Retile(vertices: {vertices}, keep_creases: true, field_aligned: {field_aligned})");
            let (source, mesh) = (game.written(solid), game.written(&format!("{solid}, {retile}")));
            let corners: Vec<_> = source.positions().iter().filter(|&&at| is_corner(at)).collect();
            assert!(!corners.is_empty() && corners.iter().all(|at| mesh.positions().contains(at)), "{solid}, {retile}");
        }
    }
}

#[test]
fn a_few_large_faces_are_retiled_between_edges_that_must_stay_long() {
    let mut game = Game::new();
    for start in [
        "Cylinder(radial: 5), SelectByNormal(direction: (0.7, 0.1, 0.7), angle: 70)",
        "Grid(segments: (3, 4)), Select(volumes: [(shape: Sphere(center: (-0.4, 0.7, 0.2), radius: 1))])",
    ] {
        let (before, after) = (game.written(start), game.written(&format!("{start}, Retile()")));
        assert_near(after.area() / before.area(), 1.0, 0.02);
        assert!(after.positions().len() > 200 && after.topology().is_closed() == before.topology().is_closed());
    }
}
