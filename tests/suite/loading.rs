//! Files under the asset settings that games really have.

use bevy::asset::processor::{AssetProcessor, FileTransactionLogFactory};
use bevy::prelude::*;
use bevy_kiln::prelude::*;
use kiln_testing::*;

const TENT: &str = "mtllib tent.mtl\nusemtl cloth\nv 0 0 0\nv 2 0 0\nv 0 3 0\nvt 0 0\nf 1/1 2/1 3/1\n";

/// A graph that reads a subgraph, an image, and a model with a material file and a texture of its own.
fn furnish(game: &Game) {
    let mut png = std::io::Cursor::new(Vec::new());
    image::RgbImage::from_pixel(2, 2, image::Rgb([255, 0, 0])).write_to(&mut png, image::ImageFormat::Png).unwrap();
    game.write("red.png", png.get_ref());
    game.write("tent.obj", TENT);
    game.write("tent.mtl", "newmtl cloth\nmap_Kd red.png\n");
    game.write("tent.kiln.ron", file(r#"Import(source: "tent.obj")"#));
    game.write(
        "camp.kiln.ron",
        r#"(version: 1, chains: {
            "tent": [Subgraph(source: "tent.kiln.ron"), Output()],
            "flag": [Image(source: "red.png"), OutputImage(size: (2, 2))],
        })"#,
    );
}

#[track_caller]
fn assert_loads(game: &mut Game) {
    let camp = game.spawn(game.load("camp.kiln.ron"));
    let geometry = game.geometry(camp);
    assert_near(geometry.mesh.area(), 3.0, 1e-6);
    let material = &game.get::<MeshMaterial3d<StandardMaterial>>(game.parts(camp)[0]).0;
    assert!(game.assets::<StandardMaterial>().get(material).unwrap().base_color_texture.is_some());
}

#[test]
fn a_file_loads_whatever_meta_lies_beside_it() {
    let load = |loader: &str| format!(r#"Load(loader: "{loader}", settings: ())"#);
    for action in [load("bevy_image::image_loader::ImageLoader"), load("no::Such"), "Ignore".into(), "(((".into()] {
        let mut game = Game::new();
        furnish(&game);
        for name in ["red.png", "tent.obj", "tent.mtl", "tent.kiln.ron", "camp.kiln.ron"] {
            game.write(&format!("{name}.meta"), format!(r#"(meta_format_version: "1.0", asset: {action})"#));
        }
        assert_loads(&mut game);
    }
}

#[test]
fn processed_assets_load_while_they_are_made_and_in_the_shipped_game() {
    let output = tempfile::TempDir::new().unwrap();
    let processed = |is_processing: bool| {
        Game::with_assets(AssetPlugin {
            mode: AssetMode::Processed,
            processed_file_path: output.path().join("assets").to_str().unwrap().to_owned(),
            use_asset_processor_override: Some(is_processing),
            ..default()
        })
    };
    let mut game = processed(true);
    let log = FileTransactionLogFactory { file_path: output.path().join("log") };
    game.world().resource::<AssetProcessor>().data().set_log_factory(Box::new(log)).unwrap();
    furnish(&game);
    assert_loads(&mut game);
    let missing = game.spawn(game.load("none.kiln.ron"));
    assert_contains(game.error(missing), "none.kiln.ron");

    assert_loads(&mut processed(false));
}

#[test]
fn a_handle_that_nothing_will_fill_fails_and_recovers_once_it_is_filled() {
    let mut game = Game::new();
    let blank = game.spawn(Procedural::default());
    assert_contains(game.error(blank), "refers to no graph");

    let graph = Graph::from(chain(bevy_kiln::nodes::Cube::default()).then(bevy_kiln::nodes::Output::default()));
    let handle = game.add(graph.clone());
    game.world().resource_mut::<Assets<Graph>>().remove(&handle);
    let emptied = game.spawn(Procedural::new(handle.clone()));
    assert!(game.failed(emptied));
    game.world().resource_mut::<Assets<Graph>>().insert(&handle, graph).unwrap();
    game.until(|game| game.get::<ProceduralStatus>(emptied) == &ProceduralStatus::Ready);
    assert_near(game.mesh(emptied).volume(), 1.0, 1e-6);
}
