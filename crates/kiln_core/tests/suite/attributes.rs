//! Named attributes, and what carries them.

use bevy::mesh::{MeshVertexAttribute, VertexAttributeValues, VertexFormat};
use bevy::prelude::*;
use bevy_kiln::mesh::{Attribute, Domain, PolyMesh};
use bevy_kiln::prelude::*;
use kiln_testing::registry::{nodes, source_chains};
use kiln_testing::*;

const STORED: &str = r#"
    StoreAttribute(attribute: "v", value: "vec3(1, 2, 3)"),
    StoreAttribute(attribute: "e", value: 4, on: Edge),
    StoreAttribute(attribute: "c", value: "vec2(5, 6)", on: Corner),
    StoreAttribute(attribute: "f", value: "rgb(7, 8, 9)", on: Face)"#;

#[test]
fn every_node_that_changes_a_mesh_carries_attributes_on_every_element() {
    let (mut game, mut checked) = (Game::new(), 0);
    let part = "Select(volumes: [(shape: Above(height: 0.3))])";
    let more = [
        "Subdivide(scheme: CatmullClark)",
        "Subdivide(scheme: Butterfly)",
        "Extrude(steps: 3, distance: 0.2)",
        "Select(volumes: [(shape: Box(center: (1, 0, 0)))], ideal: true)",
        "Retile(vertices: 200, field_aligned: true)",
        "Spike(height: 0.1)",
    ];
    // A loop gives whatever its body does, and `BorderPaths` gives no mesh.
    let listed = nodes()
        .iter()
        .filter(|node| node.changes_a_mesh() && !["Repeat", "ForEach", "BorderPaths"].contains(&node.name));
    for step in listed.map(|node| node.step("")).chain(more.map(str::to_owned)) {
        for selection in ["SelectAll()", part] {
            let steps = format!("Sphere(radial: 6, lateral: 4), {STORED}, {selection}, {step}");
            let mesh = game.grown_with(&source_chains(), &steps);
            assert!(mesh.attributes().get("v").is_some(), "{step}");
            assert!(values::<Vec3>(&mesh, "v").iter().all(|&own| own == Vec3::new(1.0, 2.0, 3.0)), "{step}");
            assert!(values::<Vec2>(&mesh, "c").iter().all(|&own| own == Vec2::new(5.0, 6.0)), "{step}");
            assert!(values::<Vec4>(&mesh, "f").iter().all(|&own| own == Vec4::new(7.0, 8.0, 9.0, 1.0)), "{step}");
            let (edges, topology) = (values::<f32>(&mesh, "e"), mesh.topology());
            assert!(
                edges.iter().all(|own| [0.0, 4.0].contains(own)) && (mesh.is_empty() || edges.contains(&4.0)),
                "{step}"
            );
            assert!((0..edges.len()).all(|edge| edges[topology.twin(edge).unwrap_or(edge)] == edges[edge]), "{step}");
        }
        checked += 1;
    }
    assert!(checked > 55);
}

#[test]
fn values_are_interpolated_as_the_surface_is() {
    let mut game = Game::new();
    for (step, tolerance) in [
        ("Subdivide(levels: 2)", 1e-6),
        ("Subdivide(scheme: CatmullClark, levels: 2)", 1e-5),
        ("Select(volumes: [(shape: Sphere(center: (1, 0, 0), radius: 0.7))], ideal: true)", 1e-5),
        ("Retile(vertices: 300)", 1e-4),
        ("Triangulate(), Spike()", 1e-6),
    ] {
        let mesh = game.grown(&format!(
            r#"Torus(radial: 9, lateral: 6), StoreAttribute(attribute: "rest", value: "@position"), {step}"#
        ));
        let gaps = values::<Vec3>(&mesh, "rest").into_iter().zip(mesh.positions()).map(|(rest, at)| rest.distance(*at));
        assert!(gaps.fold(0.0, f32::max) < tolerance, "{step}");
    }
}

/// The length of the edges for which `counts` holds.
fn length_of(mesh: &PolyMesh, counts: impl Fn(usize) -> bool) -> f32 {
    let length = |edge: usize| mesh.corner_position(edge).distance(mesh.corner_position(mesh.topology().next(edge)));
    mesh.topology().edges().filter(|&edge| counts(edge)).map(length).sum()
}

#[test]
fn a_marked_or_selected_edge_keeps_its_length_when_it_is_divided() {
    let mut game = Game::new();
    let start = r#"Cube(), StoreAttribute(attribute: "upright", value: "abs(@tangent.y) > 0.9", on: Edge)"#;
    for step in [
        "SelectAll()",
        "Subdivide(levels: 2)",
        "Triangulate()",
        "Spike(height: 0.3)",
        "Retile(vertices: 150, keep_creases: true)",
    ] {
        let mesh = game.grown(&format!("{start}, {step}"));
        let marks = values::<f32>(&mesh, "upright");
        assert_near(length_of(&mesh, |edge| marks[edge] == 1.0), 4.0, 1e-4);
    }
    // All eight vertices are selected, so only the edges' own flags can tell these apart.
    let upright = format!(r#"{start}, SelectWhere(weight: "@upright", element: Edge)"#);
    for (steps, length) in
        [("", 4.0), (", InvertSelection(element: Edge)", 8.0), (", Translate(), Spike()", 4.0), (", Join()", 4.0)]
    {
        let mesh = game.written(&format!("{upright}{steps}"));
        assert_near(length_of(&mesh, |edge| mesh.selection().has_edge(mesh.topology(), edge)), length, 1e-5);
    }
}

#[test]
fn a_join_fills_in_widens_and_moves_attributes_and_loses_none() {
    let side = r#""a": [Cube(), StoreAttribute(attribute: "x", value: 2), StoreAttribute(attribute: "y", value: 5, on: Face)],
        "b": [Cube(), StoreAttribute(attribute: "x", value: "vec2(3, 4)", on: Face)],"#;
    let mesh = Game::new().written_with(side, r#"Join(inputs: { "meshes": ["a", "b"] })"#);
    assert_eq!(values::<Vec2>(&mesh, "x"), [[Vec2::splat(2.0); 24], [Vec2::new(3.0, 4.0); 24]].concat());
    assert_eq!(values::<f32>(&mesh, "y"), [[5.0; 6], [0.0; 6]].concat());
}

#[test]
fn channels_are_attributes_and_a_misfit_is_refused() {
    let mut mesh = Game::new().written("Cube()");
    assert_eq!(mesh.attributes().values("uv"), mesh.uvs(0));
    mesh.set_attribute("color1", Attribute::new(Domain::Face, vec![0.5_f32; 6]));
    assert_eq!((mesh.colors(0).unwrap()[23], mesh.colors(1).unwrap()[23]), (Vec4::ONE, Vec4::new(0.5, 0.5, 0.5, 1.0)));
    mesh.remove_attribute("color1");
    assert!(mesh.colors(1).is_none() && mesh.validate().is_ok());
    mesh.set_attribute("short", Attribute::new(Domain::Vertex, vec![0.0_f32; 7]));
    assert!(mesh.validate().is_err());
}

const MEADOW: &str = r#""blade": [Cube(size: (0.1, 0.1, 0.1))],
    "main": [
        Grid(), StoreAttribute(attribute: "east", value: "@position.x"),
        Scatter(count: 20, keep_surface: false, inputs: { "instance": "blade" }),
        StoreAttribute(attribute: "twice", value: "2 * @east", on: Point),"#;

#[test]
fn copies_take_the_surfaces_attributes_and_hand_them_to_their_faces() {
    let mut game = Game::new();
    let entity = game.spawn_chains(&format!("{MEADOW} Output()]"));
    let copies = game.geometry(entity).instances.remove(0);
    for (transform, twice) in copies.transforms.iter().zip(copies.attributes.values::<f32>("twice").unwrap()) {
        assert_near(*twice, 2.0 * transform.translation.x, 1e-5);
    }
    let entity = game.spawn_chains(&format!("{MEADOW} Realize(), Output()]"));
    let ids = values::<f32>(&game.mesh(entity), "id");
    assert_eq!(
        Vec::from_iter(ids.chunk_by(|a, b| a == b).map(|run| run[0])),
        copies.attributes.values::<f32>("id").unwrap()
    );
}

#[test]
fn a_game_gets_an_attribute_in_its_mesh_or_a_reason_why_not() {
    const WEAR: MeshVertexAttribute = MeshVertexAttribute::new("Wear", 988_540_917, VertexFormat::Float32);
    let mut game = Game::new();
    game.write(
        "a.kiln.ron",
        file(r#"Grid(segments: (2, 1)), StoreAttribute(attribute: "wear", value: "@position.x", on: Face)"#),
    );
    let (plain, entity) =
        (game.spawn(game.load("a.kiln.ron")), game.spawn(game.load("a.kiln.ron").with_attribute("wear", WEAR)));
    assert!(game.drawn(game.parts(plain)[0]).attribute(WEAR).is_none());
    let Some(VertexAttributeValues::Float32(wear)) = game.drawn(game.parts(entity)[0]).attribute(WEAR) else {
        panic!()
    };
    assert_eq!(wear[..], [[-0.25; 4], [0.25; 4]].concat());
    game.edit::<Procedural>(plain).set_attribute("wear", WEAR);
    game.settle();
    assert!(game.drawn(game.parts(plain)[0]).attribute(WEAR).is_some());

    game.write("b.kiln.ron", format!("(version: 1, chains: {{ {MEADOW} Output()] }})"));
    for (file, name, cause) in
        [("a", "waer", "did you mean `wear`?"), ("a", "uv", "do not fit"), ("b", "twice", "add `Realize`")]
    {
        let entity = game.spawn(game.load(&format!("{file}.kiln.ron")).with_attribute(name, WEAR));
        assert_contains(game.error(entity), cause);
    }
}
