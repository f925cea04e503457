//! Graphs that are legal, but cannot be what was meant.

use kiln_testing::*;

const CHAINS: &str = r#""flat": [Checker()], "solid": [Noise(), Colorize(), Blend()], "paint": [Checker(), Material()],
    "bare": [Sphere(), Retile(vertices: 50)], "painted": [ApplyMaterial(inputs: { "mesh": "bare", "material": "paint" })],"#;

#[test]
fn each_likely_mistake_gets_one_warning_and_its_remedy_none() {
    let mut game = Game::new();
    game.write(
        "part.kiln.ron",
        format!(r#"(version: 1, chains: {{ {CHAINS} "main": [Output(inputs: {{ "mesh": "painted" }})] }})"#),
    );
    image::ImageBuffer::from_pixel(2, 2, image::Luma([9_u16])).save(game.path("deep.png")).unwrap();
    let no_uvs = Some("96 faces have a textured material but no UVs");
    for (steps, warning) in [
        (r#"Join(inputs: { "meshes": "painted" })"#, no_uvs),
        (r#"Cube(), Join(inputs: { "meshes": "painted" })"#, no_uvs),
        (r#"Cube(), Scatter(count: 3, inputs: { "instance": "painted" })"#, no_uvs),
        (r#"Subgraph(source: "part.kiln.ron")"#, no_uvs),
        (r#"Subgraph(source: "part.kiln.ron"), ProjectUvs()"#, None),
        (r#"ProjectUvs(inputs: { "mesh": "painted" })"#, None),
        (r#"Cube(), ApplyMaterial(inputs: { "material": "paint" }), Join(inputs: { "meshes": "bare" })"#, None),
        (r#"Cube(), ApplyMaterial(inputs: { "material": "rough" })"#, Some("`roughness` has `space: Solid`")),
        (r#"Displace(inputs: { "mesh": "bare", "texture": "flat" })"#, Some("faces have none in channel 0")),
        (r#"Cube(), SelectByTexture(channel: 1, inputs: { "texture": "flat" })"#, Some("faces have none in channel 1")),
        (r#"VertexColor(inputs: { "mesh": "bare", "texture": "solid" })"#, None),
        (r#"Image(source: "deep.png"), Heightfield()"#, Some("`linear: true`")),
        (r#"Image(source: "deep.png", linear: true), Heightfield()"#, None),
        (r#"Cube(), SelectNone(), Scatter(count: 3, inputs: { "instance": "bare" })"#, Some("only 0 of 3")),
        ("Polygon(points: [(0, 0), (3, 2), (3, 0), (0, 1)])", Some("crosses itself")),
    ] {
        let found = game.warnings(&format!(
            r#"{CHAINS} "rough": [Material(inputs: {{ "roughness": "solid" }})], "main": [{steps}, Output()]"#
        ));
        assert_eq!(found.len(), usize::from(warning.is_some()), "{steps}: {found:?}");
        warning.into_iter().for_each(|warning| assert_contains(&found[0], warning));
    }
}

#[test]
fn no_node_for_faces_passes_over_paths_or_points_in_silence() {
    // These have a meaning for both.
    let general = "Bend Lattice Mirror Rotate Scale Stretch Transform Translate SelectAll ShowSelection";
    let (mut game, side) = (Game::new(), kiln_testing::registry::source_chains());
    let folders = ["modifiers", "selection", "mapping", "materials", "solids"];
    let nodes =
        kiln_testing::registry::nodes().iter().filter(|node| node.changes_a_mesh() && folders.contains(&node.folder));
    for node in nodes.filter(|own| own.name != "ConvexHull" && !general.split(' ').any(|name| name == own.name)) {
        for start in ["Path()", "PointGrid()"] {
            let found = game.warnings(&format!(r#"{side} "main": [{start}, {}, Output()]"#, node.step("")));
            assert!(found.concat().contains("only paths or points"), "{start}, {}: {found:?}", node.name);
        }
    }
}

#[test]
fn a_rim_does_not_take_the_colour_of_the_sheet() {
    let rim = Game::new()
        .written(r##"Circle(), VertexColor(color: "#f00"), StoreAttribute(value: 2), BorderPaths(), Sweep()"##);
    assert!(rim.colors(0).is_none() && values::<f32>(&rim, "value").iter().all(|&own| (own - 2.0).abs() < 1e-6));
}
