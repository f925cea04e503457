//! What holds for every node, and for any chain of them.

use bevy::prelude::*;
use bevy::reflect::ReflectRef;
use bevy_kiln::NodeError;
use bevy_kiln::mesh::PolyMesh;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::game::*;

/// Chains that the steps below refer to.
const SIDE_CHAINS: &str = r#""noise": [Noise()], "red": [Material(metallic: 1)], "blue": [Material(metallic: 0.5)],"#;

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

const MAY_OPEN: [&str; 7] = [
    "Detach()",
    "Delete()",
    "Copy()",
    "Mirror(normal: (#, #, @), weld: @)",
    "MergeVertices(distance: @)",
    "FlipNormals()",
    "PlugHoles()",
];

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
        let entity = game.spawn_chains(&format!("{SIDE_CHAINS} {chains}"));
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
    for start in ["Cone(), SelectByNormal(), Delete(), SelectNone()", "Cube(), Delete()"] {
        let before = game.written(start);
        for step in KEEP_CLOSED.iter().chain(&MAY_OPEN).chain(&["ApplyMaterial(inputs: { \"material\": \"red\" })"]) {
            assert!(
                game.written_with(SIDE_CHAINS, &format!("{start}, {}", pick(&mut rng, &[step]))) == before,
                "{step}"
            );
        }
    }
    for step in SELECTIONS {
        assert!(game.written_with(SIDE_CHAINS, &format!("Cube(), Delete(), {}", pick(&mut rng, &[step]))).is_empty());
    }
}

#[test]
fn materials_survive_a_join_and_every_modifier() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(5));
    let part = |name: &str, x: i32| {
        format!(
            "\"{name}_part\": [Sphere(), Translate(offset: ({x}, 0, 0)), ApplyMaterial(inputs: {{ \"material\": \"{name}\" }})],"
        )
    };
    let start = "Cube(), Join(inputs: { \"meshes\": [\"red_part\", \"blue_part\"] }), SelectByNormal()";
    for step in KEEP_CLOSED.iter().chain(&MAY_OPEN).chain(&["Retile(vertices: 300)"]) {
        let main = format!("\"main\": [{start}, {}, Output()]", pick(&mut rng, &[step]));
        let entity = game.spawn_chains(&format!("{SIDE_CHAINS} {} {} {main}", part("red", -20), part("blue", 20)));
        let geometry = game.geometry(entity);
        for face in (0..geometry.mesh.topology().face_count()).filter(|&face| geometry.mesh.face_center(face).y < -0.3)
        {
            let metallic = geometry.material(geometry.mesh.material_slots()[face]).map(|material| material.metallic);
            let x = geometry.mesh.face_center(face).x;
            let moved_far =
                geometry.mesh.selection().affects_face(geometry.mesh.topology(), face) && !step.starts_with("Retile");
            assert!(moved_far || metallic == [Some(1.0), None, Some(0.5)][(x / 20.0 + 1.5) as usize], "{step}");
        }
        assert_eq!(game.parts(entity).len(), 3, "{step}");
    }
}

/// Walks the type registry, so that a new node is covered without being listed.
#[test]
fn a_number_that_is_not_finite_is_an_error_on_any_node() {
    let mut game = Game::new();
    let registry = game.world().resource::<AppTypeRegistry>().clone();
    let mut checked = 0;
    for node in registry.read().iter().filter(|node| node.type_info().type_path().starts_with("bevy_kiln::nodes::")) {
        let (name, defaults) = (node.type_info().ty().short_path(), node.data::<ReflectDefault>().unwrap().default());
        let ReflectRef::Struct(fields) = defaults.reflect_ref() else { panic!() };
        for (field, value) in
            fields.iter_fields().filter(|(_, value)| value.represents::<f32>() || value.represents::<Vec3>())
        {
            let text = if value.represents::<f32>() { "NaN" } else { "(0, inf, 0)" };
            let error = first_error(&mut game, name, &format!("{field}: {text}"));
            assert!(
                matches!(&error, NodeError::Parameter { field: at, .. } if at.starts_with(field)),
                "{name}.{field}: {error}"
            );
            checked += 1;
        }
    }
    assert!(checked > 50);
}

/// The error of a node, once whatever it asks for has been linked before and after it.
fn first_error(game: &mut Game, name: &str, fields: &str) -> NodeError {
    let sources = [
        ("mesh", "Cube()"),
        ("texture", "Noise()"),
        ("material", "Material()"),
        ("patch set", "Noise(), Patches()"),
        ("cloud", "Cloud(spacing: 0.2)"),
        ("palette", "Palette()"),
        ("curve", "Curve()"),
    ];
    let sinks = [
        r#"Output(inputs: { "mesh": "it" })"#,
        r#"OutputImage(inputs: { "texture": "it" })"#,
        r#"ApplyMaterial(inputs: { "mesh": "s0", "material": "it" }), Output()"#,
        r#"TilePatches(inputs: { "mesh": "s0", "patches": "it" }), Output()"#,
        r#"FillCloud(inputs: { "cloud": "it" }), Output()"#,
        r#"Cube(bind: { "size": "it" }), Output()"#,
    ];
    let (mut links, mut sink) = (String::new(), 0);
    loop {
        let chains: String =
            sources.iter().enumerate().map(|(index, (_, steps))| format!("\"s{index}\": [{steps}],")).collect();
        let entity = game.spawn_chains(&format!(
            "{chains} \"it\": [{name}({fields}, inputs: {{ {links} }})], \"end\": [{}]",
            sinks[sink]
        ));
        let error = game.error(entity).cause;
        let text = error.to_string();
        match sources.iter().position(|(kind, _)| text.ends_with(&format!("needs a {kind}"))) {
            Some(index) => links += &format!("\"{}\": \"s{index}\",", text.split('`').nth(1).unwrap()),
            None if text.contains("gives a") => sink += 1,
            None => return error,
        }
    }
}
