//! Results saved as files, and read back.

use bevy::prelude::*;
use bevy_kiln::mesh::Topology;
use bevy_kiln::nodes;
use bevy_kiln::prelude::*;
use kiln_testing::*;

const SCENE: &str = r##""map": [Checker()], "brass": [Material(color: "#b5a642", metallic: 1, emissive: "#f00", glow: 3, resolution: (8, 8), inputs: { "color": "map" })],
    "stud": [Cube(size: (0.1, 0.1, 0.1)), ApplyMaterial(inputs: { "material": "brass" })],
    "main": [Cube(), VertexColor(color: "#0f0"), Scatter(count: 30, inputs: { "instance": "stud" }), Output(transform: (translation: (5, 0, 0), rotation: (0, 30, 0), scale: (-2, 2, 2)))]"##;

#[test]
fn instances_materials_colours_and_transforms_survive_a_round_trip() {
    let mut game = Game::new();
    let entity = game.spawn_chains(SCENE);
    let original = game.geometry(entity);
    for name in ["out/a b.glb", "out/a b.OBJ"] {
        let files = game.get::<ProceduralOutput>(entity).export(name).unwrap();
        files.iter().for_each(|(path, bytes)| game.write(path, bytes));
        let again = game.spawn(chain(nodes::Import::default().source(name)).then(nodes::Output::default()));
        let read = game.geometry(again);
        assert_eq!(read.total(Topology::triangle_count), original.total(Topology::triangle_count), "{name}");
        assert_near(read.mesh.volume(), 8.0 * 1.03, 1e-3);
        let (low, high) = read.mesh.bounds().unwrap();
        assert_near(low.midpoint(high).x, 5.0, 0.2);
        let brass = read.materials.iter().flatten().find(|material| material.metallic == 1.0).unwrap();
        assert_eq!(
            (brass.emissive.red, &brass.color_map),
            (3.0, &original.instances[0].geometry.material(0).unwrap().color_map)
        );
        assert!(
            read.mesh.colors(0).unwrap().iter().any(|color| color.abs_diff_eq(Vec4::new(0.0, 1.0, 0.0, 1.0), 1e-4))
        );
    }
    let (_, bytes) = game.get::<ProceduralOutput>(entity).export("a.glb").unwrap().remove(0);
    let file = gltf::Gltf::from_slice(&bytes).unwrap();
    assert_eq!((file.meshes().len(), file.nodes().len()), (2, 31));
    assert_contains(game.get::<ProceduralOutput>(entity).export("a.svg").unwrap_err(), "does not lie flat");
}

#[test]
fn a_flat_cloud_is_drawn_to_scale_as_png_and_svg() {
    let mut game = Game::shipped();
    let graph = game.load("graphs/cumulus.kiln.ron");
    let entity = game.world().spawn((graph, Playback::finished())).id();
    game.settle();
    let (mesh, export) =
        (game.mesh(entity), |name| game.get::<ProceduralOutput>(entity).export(name).unwrap().remove(0).1);
    let picture = image::load_from_memory(&export("a.png")).unwrap().into_rgba8();
    let covered = picture.pixels().map(|pixel| f64::from(pixel[3]) / 255.0).sum::<f64>();
    assert_near(covered * (f64::from(size(&mesh).x) * 1.04 / 1024.0).powi(2) / mesh.area(), 1.0, 0.005);

    let svg = String::from_utf8(export("a.svg")).unwrap();
    let path = svg.split_once(" d=\"M").unwrap().1.split_once('Z').unwrap().0;
    let points: Vec<Vec2> = path
        .split(' ')
        .map(|pair| pair.split_once(',').unwrap())
        .map(|(x, y)| Vec2::new(x.parse().unwrap(), y.parse().unwrap()))
        .collect();
    let twice: f32 = points.iter().zip(points.iter().cycle().skip(1)).map(|(a, b)| b.perp_dot(*a)).sum();
    assert_near(f64::from(twice / 2.0 * (size(&mesh).x / 1000.0).powi(2)) / mesh.area(), 1.0, 0.002);
    assert_contains(svg, "data:image/png;base64,");
}

#[test]
fn a_name_stays_text_in_every_format() {
    let (mut game, name) = (Game::new(), "<b>\"a\"&\nv 9 9 9");
    let sheet = nodes::Rotate::default().axis(Vec3::X).angle(90.0);
    let entity = game.spawn(Chain::new(name).then(nodes::Grid::default()).then(sheet).then(nodes::Output::default()));
    let export = |file| game.get::<ProceduralOutput>(entity).export(file).unwrap().remove(0).1;
    assert_eq!(gltf::Gltf::from_slice(&export("a.glb")).unwrap().nodes().next().unwrap().name(), Some(name));
    assert_contains(String::from_utf8(export("a.svg")).unwrap(), "<title>&lt;b&gt;\"a\"&amp; v 9 9 9</title>");
    assert_eq!(String::from_utf8(export("a.obj")).unwrap().lines().filter(|line| line.starts_with("v ")).count(), 81);
}
