//! Reading `.kiln.ron` files.

use bevy::prelude::*;
use bevy_kiln::nodes;
use bevy_kiln::select::{Falloff, Operation, Region, volumes};
use kiln_testing::*;

#[test]
fn a_file_gives_the_same_mesh_as_the_same_graph_in_code() {
    let mut game = Game::new();
    let text = file(
        "Torus(tube: 0.5), // a comment
        Select(volumes: [(shape: Box(size: (9, 9, 1))), (op: AndNot, shape: Sphere(center: (1, 0, 0), radius: 1))], falloff: 1, curve: Smooth),
        Rotate(angle: 99, bypass: true),
        Translate(offset: (0, 1, 0))",
    );
    let entity = game.spawn_text("a.kiln.ron", text);
    let select = nodes::Select::default()
        .volume(volumes::Box::default().size(Vec3::new(9.0, 9.0, 1.0)))
        .volume(Region::from(volumes::Sphere::default().center(Vec3::X).radius(1.0)).op(Operation::AndNot))
        .falloff(1.0)
        .curve(Falloff::Smooth);
    let coded =
        model(chain(nodes::Torus::default().tube(0.5)).then(select).then(nodes::Translate::default().offset(Vec3::Y)));
    assert!(game.mesh(entity) == coded);
    assert_eq!(coded.bounds().unwrap().1.y, 1.5);
}

#[test]
fn a_broken_step_gives_file_line_column_and_cause() {
    let mut game = Game::new();
    for (index, (steps, column, cause)) in [
        ("Spere()", 1, "unknown node `Spere`; did you mean `Sphere`?"),
        ("Sphere(radios: 1)", 8, "unknown field `radios`; did you mean `radius`?"),
        ("Sphere(radius: 1, radius: 2)", 19, "`radius` is given twice"),
        ("Sphere(radius: \"big\")", 16, "unknown parameter or node `big`"),
        ("Sphere(radius: big)", 16, "expected float"),
        ("Sphere(radial: 3.5)", 16, "expected a whole number"),
        ("Sphere(radial: -3)", 16, "expected a whole number"),
        ("Sphere(radius: 0,5)", 18, "decimal comma"),
        ("Sphere(radius: 1 radial: 3)", 18, "expected comma"),
        ("Sphere(radius: -1)", 1, "`radius` is -1, but must be above 0"),
        ("Cube(size: (1, 2))", 17, "expected 3 values, found 2"),
        ("Cube(), Select(curve: Smoth)", 23, "did you mean `Smooth`?"),
        ("Cube(), Select(volumes: [(shape: Bax())])", 34, "unknown volume `Bax`; did you mean `Box`?"),
        ("Cube(), Select(volumes: [(shape: Box(size: (1, -1, 1)))])", 9, "`volumes[0].shape.size.y` is -1"),
        ("Cube(), Cube()", 9, "no free input"),
        ("Cube(), Displace()", 9, "input `texture` needs a texture"),
        ("Cube(), Displace(inputs: { \"texture\": \"mian\" })", 9, "did you mean `main`?"),
        ("Cube(name: \"c\"), Displace(inputs: { \"textur\": \"c\" })", 18, "did you mean `texture`?"),
        ("Cube(bind: { \"sise\": \"1\" })", 1, "did you mean `size`?"),
        ("Cube(name: \"a\"), Rotate(name: \"a\")", 18, "the name `a` is used twice"),
        ("Material(color: \"red\")", 17, "is not a colour"),
        ("Rotate(name: \"a\", inputs: { \"mesh\": \"b\" }), Translate(name: \"b\")", 1, "cycle: b -> a -> b"),
    ]
    .into_iter()
    .enumerate()
    {
        let name = format!("{index}.kiln.ron");
        let entity = game.spawn_text(&name, format!("(version: 1,\nchains: {{ \"main\": [\n{steps},\nOutput()] }})"));
        assert_contains(game.error(entity), cause);
        assert_contains(game.error(entity), &format!("{name}:3:{column}: "));
    }
}

#[test]
fn a_broken_document_gives_its_cause() {
    let mut game = Game::new();
    let nested = format!("(version: 1, params: {{ \"a\": (default: {}) }})", "(".repeat(100_000));
    for (index, (text, cause)) in [
        ("", ":1:1: "),
        ("(chains: {})", "`version: 1` is missing"),
        ("(version: 2, chains: { \"a\": [Hologram()] })", "format version 2"),
        ("(version: 1, chain: {})", "did you mean `chains`?"),
        ("(version: 1, chains: { \"a\": [Cube()] })", "no `Output` node"),
        ("(version: 1, chains: { \"a\": [], \"a\": [] })", "`a` is given twice"),
        ("(version: 1, chains: { \"a b\": [] })", "cannot be a name"),
        ("(version: 1, params: { \"a\": (defalt: 1) })", "did you mean `default`?"),
        ("(version: 1, params: { \"a\": (default: 1, range: (2, 3)) })", "must be from 2 to 3"),
        ("(version: 1, params: { \"a\": (default: 1, range: (3, 2)) })", "is empty"),
        ("(version: 1) trailing", "trailing"),
        (&nested, ":1:"),
    ]
    .into_iter()
    .enumerate()
    {
        let entity = game.spawn_text(&format!("{index}.kiln.ron"), text);
        assert_contains(game.error(entity), cause);
        assert_eq!(game.error(entity).file, Some(format!("{index}.kiln.ron")));
    }
    let missing = game.spawn(game.load("missing.kiln.ron"));
    assert_eq!(game.error(missing).to_string(), "missing.kiln.ron: the file does not exist");
}

#[test]
fn a_byte_order_mark_and_utf16_change_nothing() {
    let mut game = Game::new();
    let text = format!("\u{feff}// caf\u{e9}\r\n{}", file("Cube(size: (1, 2, 3))"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, bytes) in [("8.kiln.ron", text.as_bytes()), ("16.kiln.ron", &utf16)] {
        let entity = game.spawn_text(name, bytes);
        assert_near(game.mesh(entity).volume(), 6.0, 1e-6);
    }
}

#[test]
fn every_shipped_graph_gives_a_valid_mesh() {
    let mut game = Game::shipped();
    let mut count = 0;
    for path in shipped_graphs() {
        let graph = game.load(&path);
        let entity = game.world().spawn((graph, bevy_kiln::Playback::finished())).id();
        game.settle();
        assert_eq!(game.get::<bevy_kiln::ProceduralStatus>(entity), &bevy_kiln::ProceduralStatus::Ready);
        let output = game.get::<bevy_kiln::ProceduralOutput>(entity);
        assert!(output.geometries().all(|(_, each)| each.mesh.validate().is_ok()));
        assert!(!output.parts().is_empty() || output.image("strip").is_some());
        game.world().despawn(entity);
        count += 1;
    }
    assert!(count >= 5);
}

#[test]
fn the_way_a_graph_is_saved_and_named_changes_nothing() {
    let mut game = Game::new();
    game.write("Modèles 3D/Côté A.OBJ", "# café\r\nv 0 0 0\r\nv\t2 0 0\r\nv 0 1 0\r\nf 1 2 3\r\n");
    let text = format!(
        "// déjà vu\n{}\n",
        file(r#"Import(source: "..\\Modèles 3D\\Côté A.OBJ"), Scale(factor: (2, 1.0, 1e0))"#)
    );
    let windows = text.replace('\n', "\r\n").replace(", ", ",\t");
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{windows}").encode_utf16().flat_map(order).collect::<Vec<_>>();
    let latin: Vec<u8> = windows.chars().map(|letter| letter as u8).collect();
    let returns = text.replace('\n', "\r").into_bytes();
    let variants = [text.into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin, returns];
    for (bytes, name) in variants.into_iter().zip(["a b.kiln.ron", "É.KILN.RON", "c.Kiln.Ron", "d.ron", "e.kiln.ron"])
    {
        let entity = game.spawn_text(&format!("graphs/{name}"), bytes);
        assert_eq!(game.mesh(entity).area(), 2.0, "{name}");
    }
}

#[test]
fn each_limit_is_enforced_and_can_be_changed() {
    let cases: [(fn(&mut bevy_kiln::Limits), &str); 8] = [
        (|limits| limits.graph_bytes = 20, "Cube()"),
        (|limits| limits.file_bytes = 20, r#"Import(source: "a.obj")"#),
        (|limits| limits.nesting = 3, "Cube(), Select(volumes: [(shape: Sphere(center: (0, 1, 0)))])"),
        (|limits| limits.nodes = 2, "Cube(), Triangulate()"),
        (|limits| limits.vertices = 100, "Sphere()"),
        (|limits| limits.subgraph_depth = 0, r#"Subgraph(source: "part.kiln.ron")"#),
        (|limits| limits.instances = 9, r#"Cube(name: "a"), Scatter(inputs: { "instance": "a" })"#),
        (|limits| limits.cloud_steps = 9, "Cloud(spacing: 0.1), FillCloud()"),
    ];
    for (lower, steps) in cases {
        for is_lowered in [false, true] {
            let mut game = Game::new();
            game.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
            game.write("part.kiln.ron", file("Cube()"));
            is_lowered.then(|| lower(&mut game.world().resource_mut::<bevy_kiln::KilnSettings>().limits));
            game.frames(1);
            let entity = game.spawn_text("a.kiln.ron", file(steps));
            assert_eq!(
                game.failed(entity) && game.error(entity).to_string().contains("limit of"),
                is_lowered,
                "{steps}"
            );
        }
    }
}
