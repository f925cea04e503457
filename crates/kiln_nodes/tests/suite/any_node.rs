//! What holds for every node, and for any chain of them.

use bevy::prelude::*;
use bevy_kiln::NodeError;
use bevy_kiln::mesh::PolyMesh;
use kiln_testing::registry::{self, nodes};
use kiln_testing::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Chains that the steps below refer to.
fn side_chains() -> String {
    registry::source_chains()
        + r#""noise": [Noise()], "red": [Material(metallic: 1)], "blue": [Material(metallic: 0.5)],"#
}

/// These lists hold settings that are worth trying. Every node also takes part with random numbers.
///
/// In each step, `#` stands for a random number from -1 to 1, and `@` for one from 0.1 to 1.
const GENERATORS: [&str; 12] = [
    "Sphere(radial: 7, lateral: 5)",
    "Superellipsoid(exponents: (@, @), radial: 8, lateral: 4)",
    "Cube(segments: (2, 1, 3))",
    "Cylinder(radial: 5)",
    "Cylinder(radial: 6, hole: 0.5)",
    "Cone(radial: 5, lateral: 2)",
    "Torus(radial: 6, lateral: 4)",
    "Platonic(solid: Dodecahedron)",
    "Grid(segments: (3, 4))",
    "Circle(radial: 6, rings: 2)",
    "Polygon(points: [(0, 0), (1, 0), (0.4, 0.4), (0, 1), (-1, #)])",
    "Gradient(), Heightfield(segments: (3, 3))",
];

const SELECTIONS: [&str; 10] = [
    "Select(volumes: [(shape: Sphere(center: (#, #, #), radius: 1))], falloff: @)",
    "Select(volumes: [(shape: Box(center: (#, #, #), size: (2, 1, 2)))], element: Face)",
    "Select(volumes: [(shape: Cylinder(center: (#, #, #), radius: @, height: 3))], ideal: true, tolerance: 0.02)",
    "Select(volumes: [(shape: Rectangle(center: (#, #)), op: Xor)], extend: true, element: Edge)",
    "SelectByNormal(direction: (#, #, @), angle: 70)",
    "SelectByTexture(element: Face, inputs: { \"texture\": \"noise\" })",
    "InvertSelection()",
    "GrowSelection(distance: @)",
    "ShrinkSelection()",
    "SelectAll()",
];

const KEEP_CLOSED: [&str; 20] = [
    "Translate(offset: (#, #, #))",
    "Rotate(angle: 50, axis: (#, @, #))",
    "Scale(factor: (#, @, @))",
    "Transform(rotation: (10, 0, 20), scale: (@, @, #))",
    "Stretch(size: (@, @, @))",
    "Bend(angle: 70)",
    "Lattice(moves: [(point: (1, 2, 0), offset: (#, #, #))])",
    "Extrude(steps: 2, distance: #)",
    "Extrude()",
    "ExtrudeFaces(offset: #, inset: @)",
    "Expand(distance: #)",
    "Displace(inputs: { \"texture\": \"noise\" })",
    "Subdivide()",
    "Subdivide(scheme: Butterfly)",
    "Subdivide(scheme: CatmullClark, creases: true)",
    "Triangulate()",
    "SmoothByAngle()",
    "SmoothGroup(group: 7)",
    "ProjectUvs(projection: Spherical, channel: 1)",
    "VertexColor(color: \"#123\")",
];

/// The only nodes that may change how a closed mesh hangs together.
const MAY_OPEN: [&str; 7] = [
    "Detach()",
    "Delete()",
    "Copy()",
    "Mirror(normal: (#, #, @), weld: @)",
    "MergeVertices(distance: @)",
    "FlipNormals()",
    "PlugHoles()",
];

/// Each node of a folder that changes a mesh, with its defaults.
fn steps_in(folder: &str) -> Vec<String> {
    nodes().iter().filter(|node| node.folder == folder && node.changes_a_mesh()).map(|node| node.step("")).collect()
}

/// The listed steps, and then the modifiers of the registry.
fn modifiers(listed: &[&[&str]]) -> Vec<String> {
    listed.concat().into_iter().map(str::to_owned).chain(steps_in("modifiers")).collect()
}

fn pick(rng: &mut Xoshiro256PlusPlus, steps: &[&str]) -> String {
    let step = steps[rng.random_range(0..steps.len() as u32) as usize].replace("\"#", "\"\0");
    let expand = |letter: char| match letter {
        '#' => rng.random_range(-1.0..1.0_f32).to_string(),
        '@' => rng.random_range(0.1..1.0_f32).to_string(),
        '\0' => "#".to_owned(),
        other => other.to_string(),
    };
    step.chars().map(expand).collect()
}

#[test]
fn random_chains_give_a_valid_mesh_after_every_step() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(3));
    let side = side_chains();
    for round in 0..240 {
        let mut steps = vec![(pick(&mut rng, &GENERATORS[round % 12..][..1]), true)];
        for _ in 0..4 {
            let opens = rng.random_range(0..3) == 0;
            steps.push((pick(&mut rng, &SELECTIONS), true));
            steps.push((pick(&mut rng, if opens { &MAY_OPEN } else { &KEEP_CLOSED }), !opens));
        }
        let prefix = |end: usize| steps[..=end].iter().map(|(step, _)| step.as_str()).collect::<Vec<_>>().join(", ");
        let chains: String =
            (0..steps.len()).map(|end| format!("\"step{end}\": [{}, Output()],", prefix(end))).collect();
        let entity = game.spawn_chains(&format!("{side} {chains}"));
        assert!(!game.failed(entity), "{}: {}", prefix(8), game.error(entity));

        let meshes: Vec<PolyMesh> =
            game.get::<bevy_kiln::ProceduralOutput>(entity).geometries().map(|(_, each)| each.mesh.clone()).collect();
        for (end, pair) in (1..).zip(meshes.windows(2)) {
            assert_eq!(pair[1].validate(), Ok(()), "{}", prefix(end));
            assert!(pair[1].corner_normals().iter().all(|normal| normal.is_normalized()), "{}", prefix(end));
            let shape = |mesh: &PolyMesh| (mesh.topology().is_closed(), mesh.topology().euler_characteristic());
            assert!(!steps[end].1 || !shape(&pair[0]).0 || shape(&pair[0]) == shape(&pair[1]), "{}", prefix(end));
        }
        game.world().despawn(entity);
    }
}

#[test]
fn an_empty_selection_or_mesh_changes_nothing() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(4));
    let side = side_chains();
    for start in ["Cone(), SelectByNormal(), Delete(), SelectNone()", "Cube(), Delete()"] {
        let before = game.written(start);
        for step in &modifiers(&[&KEEP_CLOSED, &MAY_OPEN, &["ApplyMaterial(inputs: { \"material\": \"red\" })"]]) {
            assert!(game.written_with(&side, &format!("{start}, {}", pick(&mut rng, &[step]))) == before, "{step}");
        }
    }
    for step in SELECTIONS.into_iter().chain(steps_in("selection").iter().map(String::as_str)) {
        assert!(game.written_with(&side, &format!("Cube(), Delete(), {}", pick(&mut rng, &[step]))).is_empty());
    }
}

#[test]
fn materials_survive_a_join_and_every_modifier() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(5));
    let side = side_chains();
    let part = |name: &str, x: i32| {
        format!(
            "\"{name}_part\": [Sphere(), Translate(offset: ({x}, 0, 0)), ApplyMaterial(inputs: {{ \"material\": \"{name}\" }})],"
        )
    };
    let start = "Cube(), Join(inputs: { \"meshes\": [\"red_part\", \"blue_part\"] }), SelectByNormal()";
    for step in &modifiers(&[&KEEP_CLOSED, &MAY_OPEN, &["Retile(vertices: 300)"]]) {
        let main = format!("\"main\": [{start}, {}, Output()]", pick(&mut rng, &[step]));
        let entity = game.spawn_chains(&format!("{side} {} {} {main}", part("red", -20), part("blue", 20)));
        let geometry = game.geometry(entity);
        for face in (0..geometry.mesh.topology().face_count()).filter(|&face| geometry.mesh.face_center(face).y < -0.3)
        {
            let metallic = geometry.material(geometry.mesh.material_slots()[face]).map(|material| material.metallic);
            let x = geometry.mesh.face_center(face).x;
            let moved_far =
                geometry.mesh.selection().affects_face(geometry.mesh.topology(), face) && !step.starts_with("Retile");
            assert!(moved_far || metallic == [Some(1.0), None, Some(0.5)][(x / 20.0 + 1.5) as usize], "{step}");
        }
        let copies: usize = geometry.instances.iter().map(|each| each.transforms.len()).sum();
        assert_eq!(game.parts(entity).len(), 3 + copies, "{step}");
    }
}

#[test]
fn every_node_gives_valid_results_or_blames_a_field() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(6));
    for node in nodes() {
        for fields in [String::new(), node.random_fields(&mut rng), node.random_fields(&mut rng)] {
            let entity = game.spawn_chains(&node.graph(&fields));
            if game.failed(entity) {
                let cause = game.error(entity).cause;
                let lacks_more = [
                    "no file is named",
                    "no mesh is given",
                    "has 0 links",
                    "are linked",
                    "not that many",
                    "belongs in the `body`",
                ]
                .map(|part| cause.to_string().contains(part));
                let is_refused = matches!(cause, NodeError::Parameter { .. }) && !fields.is_empty();
                assert!(is_refused || lacks_more.contains(&true), "{}({fields}): {cause}", node.name);
            } else {
                for (_, geometry) in game.get::<bevy_kiln::ProceduralOutput>(entity).geometries() {
                    assert_eq!(geometry.mesh.validate(), Ok(()), "{}({fields})", node.name);
                }
            }
            game.world().despawn(entity);
        }
    }
}

#[test]
fn every_node_that_changes_a_mesh_keeps_any_selected_mesh_valid() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(7));
    let side = side_chains();
    for node in nodes().iter().filter(|node| node.changes_a_mesh()) {
        let may_open =
            node.folder != "modifiers" || MAY_OPEN.iter().any(|step| step.starts_with(&format!("{}(", node.name)));
        for round in 0..7 {
            let start = match round {
                0 => "Cube(), Delete()".to_owned(),
                _ => format!("{}, {}", pick(&mut rng, &GENERATORS), pick(&mut rng, &SELECTIONS)),
            };
            let steps = format!("{start}, {}", node.step(&node.random_fields(&mut rng)));
            let before = game.written_with(&side, &start);
            let entity = game.spawn_chains(&format!("{side} \"main\": [{steps}, Output()]"));
            if game.failed(entity) {
                let cause = game.error(entity).cause;
                let is_choosy = node.folder == "tiling" || ["Boolean", "ConvexHull", "Bake"].contains(&node.name);
                assert!(matches!(cause, NodeError::Parameter { .. }) || is_choosy, "{steps}: {cause}");
                assert!(!matches!(cause, NodeError::Panicked(_)), "{steps}: {cause}");
            } else {
                let after = game.mesh(entity);
                assert!(after.corner_normals().iter().all(|normal| normal.is_normalized()), "{steps}");
                assert!(may_open || !before.topology().is_closed() || after.topology().is_closed(), "{steps}");
            }
            game.world().despawn(entity);
        }
    }
}

#[test]
fn a_number_that_is_not_finite_is_an_error_on_any_node() {
    let mut game = Game::new();
    let mut checked = 0;
    for node in nodes() {
        for &(field, count) in &node.numbers {
            let entity = game
                .spawn_chains(&node.graph(&format!("{field}: {},", if count == 1 { "NaN" } else { "(0, inf, 0)" })));
            let error = game.error(entity).cause;
            let is_blamed = matches!(&error, NodeError::Parameter { field: at, .. } if at.starts_with(field));
            assert!(is_blamed, "{}.{field}: {error}", node.name);
            checked += 1;
        }
    }
    assert!(checked > 50);
}

/// Solids with flat faces.
const SOLIDS: [&str; 8] = [
    "Sphere(radial: 7, lateral: 5)",
    "Cube(segments: (2, 1, 3))",
    "Cylinder(radial: 6, hole: 0.5)",
    "Cone(radial: 5, lateral: 2)",
    "Torus(radial: 6, lateral: 4)",
    "Platonic(solid: Dodecahedron)",
    "Polygon(points: [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]), Extrude(distance: @), SelectAll(), PlugHoles()",
    "Polygon(points: [(0, 0), (2, 0), (2, 2), (0, 2), (0, 0), (0.5, 0.5), (1, 1.5), (1.5, 0.5), (0.5, 0.5)]), Extrude(distance: @), SelectAll(), PlugHoles()",
];

/// Steps for a wholly selected solid, with their factors on its area and volume. `$` stands for any selection.
const MEASURED: [(&str, f64, f64); 17] = [
    ("Translate(offset: (#, #, #))", 1.0, 1.0),
    ("Rotate(angle: 50, axis: (#, @, #))", 1.0, 1.0),
    ("Transform(rotation: (10, 0, 20), scale: (0.5, -0.5, 0.5))", 0.25, 0.125),
    ("Scale(factor: (2, 2, 2))", 4.0, 8.0),
    ("FlipNormals(), FlipNormals()", 1.0, 1.0),
    (
        "Mirror(center: (9, 0, 0)), Select(volumes: [(shape: Box(size: (18, 99, 99)))]), Delete(), SelectAll(), Translate(offset: (-18, 0, 0))",
        1.0,
        1.0,
    ),
    ("Copy(), SelectAll(), MergeVertices(distance: 0)", 2.0, 2.0),
    ("$, Subdivide()", 1.0, 1.0),
    ("$, Triangulate()", 1.0, 1.0),
    ("$, Extrude(steps: 2), SelectAll(), MergeVertices(distance: 0)", 1.0, 1.0),
    ("$, ExtrudeFaces(inset: @)", 1.0, 1.0),
    ("$, Detach(), SelectAll(), MergeVertices(distance: 0)", 1.0, 1.0),
    ("$, FlipNormals(), FlipNormals(), SelectAll(), MergeVertices(distance: 0)", 1.0, 1.0),
    ("$, SmoothByAngle()", 1.0, 1.0),
    ("$, SmoothGroup(group: 3)", 1.0, 1.0),
    ("$, ProjectUvs(projection: Cube)", 1.0, 1.0),
    ("$, VertexColor(color: \"#123\")", 1.0, 1.0),
];

#[test]
fn random_chains_keep_area_volume_and_closedness() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(8));
    let side = side_chains();
    for round in 0..200 {
        let mut steps = pick(&mut rng, &SOLIDS[round % 8..][..1]) + ", SelectAll()";
        let start = game.written(&steps);
        let (mut area, mut volume) = (start.area(), start.volume());
        for _ in 0..3 {
            let (step, on_area, on_volume) = MEASURED[rng.random_range(0..MEASURED.len() as u32) as usize];
            let selection = pick(&mut rng, &SELECTIONS);
            steps += &format!(", {}, SelectAll()", pick(&mut rng, &[step]).replace('$', &selection));
            (area, volume) = (area * on_area, volume * on_volume);
        }
        let mesh = game.written_with(&side, &steps);
        assert!(mesh.topology().is_closed(), "{steps}");
        assert!((mesh.area() / area - 1.0).abs() < 1e-4, "{steps}: the area is {}, not {area}", mesh.area());
        assert!((mesh.volume() / volume - 1.0).abs() < 1e-4, "{steps}: the volume is {}, not {volume}", mesh.volume());
    }
}

#[test]
fn the_plugged_halves_of_a_solid_add_up_to_it() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(9));
    for round in 0..64 {
        let solid = pick(&mut rng, &SOLIDS[round % 8..][..1])
            + &pick(&mut rng, &[", SelectAll(), Rotate(angle: 25, axis: (#, #, @))"]);
        let cut = format!("Select(volumes: [(shape: Above(height: {}))], ideal: true)", rng.random_range(0.02..0.2));
        let halves = ["", "InvertSelection(element: Face),"]
            .map(|other| game.written(&format!("{solid}, {cut}, {other} Delete(), SelectAll(), PlugHoles()")));
        assert!(halves.iter().all(|half| half.topology().is_closed()), "{solid}, {cut}");
        let whole = game.written(&solid);
        assert_near((halves[0].volume() + halves[1].volume()) / whole.volume(), 1.0, 2e-3);
        // Every plug faces one way, so none covers a hole of another.
        assert!(
            halves[0].selected_faces().count() == 0
                || halves[0].selection().is_all()
                || folded_area(&halves[0], Vec3::Y, true) < 1e-4,
            "{solid}, {cut}"
        );
    }
}
