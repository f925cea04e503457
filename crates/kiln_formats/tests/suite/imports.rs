//! Meshes that come from files and from Bevy.

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::nodes;
use bevy_kiln::prelude::*;
use bevy_kiln::select::volumes;
use kiln_testing::*;

fn import(source: impl Into<bevy_kiln::Source>) -> Chain {
    chain(nodes::Import::default().source(source.into()))
}

#[test]
fn a_24_vertex_cube_deforms_and_retiles_without_cracks() {
    let mut game = Game::new();
    let cube = game.add(Mesh::from(Cuboid::default()));
    let plain = game.model(import(cube.clone()));
    assert_eq!((plain.topology().vertex_count(), hard_edges(&plain)), (8, 12));

    let top = nodes::Select::default().volume(volumes::Box::default().center(Vec3::Y));
    let taller = game.model(import(cube.clone()).then(top).then(nodes::Translate::default().offset(Vec3::Y)));
    assert_solid(&taller, 0);
    assert_near(taller.volume(), 2.0, 1e-6);
    assert_eq!((taller.uvs(0), hard_edges(&taller)), (plain.uvs(0), 12));
    assert_eq!(Mesh::from(&taller).count_vertices(), 24);

    let retiled = game.model(import(cube).then(nodes::Retile::default().vertices(500)));
    assert_solid(&retiled, 0);
    assert_near(retiled.volume(), 1.0, 0.06);
}

#[test]
fn bevys_own_shapes_weld_into_solids() {
    for (mesh, genus) in [
        (Sphere::new(1.0).mesh().uv(32, 18), 0),
        (Sphere::new(1.0).mesh().ico(3).unwrap(), 0),
        (Mesh::from(Cylinder::default()), 0),
        (Mesh::from(Capsule3d::default()), 0),
        (Mesh::from(Cone::default()), 0),
        (Mesh::from(Torus::default()), 1),
    ] {
        let welded = PolyMesh::try_from(&mesh).unwrap();
        welded.validate().unwrap();
        assert_solid(&welded, genus);
    }
}

#[test]
fn every_kind_of_index_gives_the_same_square() {
    let square = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::X + Vec3::Y];
    let mesh = |topology, positions: Vec<Vec3>| {
        Mesh::new(topology, default()).with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
    };
    let list = || mesh(PrimitiveTopology::TriangleList, square.to_vec());
    let strip = || mesh(PrimitiveTopology::TriangleStrip, square.to_vec());
    for mesh in [
        list().with_inserted_indices(Indices::U16(vec![0, 1, 2, 2, 1, 3])),
        list().with_inserted_indices(Indices::U32(vec![0, 1, 2, 2, 1, 3])),
        mesh(PrimitiveTopology::TriangleList, [0, 1, 2, 2, 1, 3].map(|index| square[index]).to_vec()),
        strip(),
        strip().with_inserted_indices(Indices::U16(vec![0, 1, 2, u16::MAX, 2, 1, 3])),
    ] {
        let mesh = PolyMesh::try_from(&mesh).unwrap();
        assert_eq!((mesh.area(), mesh.topology().vertex_count()), (1.0, 4));
        assert_eq!([mesh.face_normal(0), mesh.face_normal(1)], [Vec3::Z; 2]);
    }
    assert_contains(
        PolyMesh::try_from(&list().with_inserted_indices(Indices::U32(vec![0, 1, 7]))).unwrap_err(),
        "vertex 7",
    );
    assert_contains(
        PolyMesh::try_from(&mesh(PrimitiveTopology::LineList, square.to_vec())).unwrap_err(),
        "only triangles",
    );
}

#[test]
fn a_mesh_past_65535_vertices_survives_both_ways() {
    let mut game = Game::new();
    let entity = game.spawn(chain(nodes::Torus::default().radial(300).lateral(220)).then(nodes::Output::default()));
    let back = PolyMesh::try_from(game.drawn(game.parts(entity)[0])).unwrap();
    assert_eq!(back.topology().vertex_count(), 66_000);
    assert_solid(&back, 1);
    assert_near(back.volume(), game.mesh(entity).volume(), 1e-9);
}

#[test]
fn a_render_only_mesh_says_what_to_change() {
    let mut game = Game::new();
    let mut cube = Mesh::from(Cuboid::default());
    cube.asset_usage = RenderAssetUsages::RENDER_WORLD;
    let cube = game.add(cube);
    let entity = game.spawn(import(cube).then(nodes::Output::default()));
    assert_eq!(game.error(entity).node.as_deref(), Some("main.Import"));
    assert_contains(game.error(entity), "add `RenderAssetUsages::MAIN_WORLD`");
}

#[test]
fn a_handle_stands_in_for_a_path_and_its_changes_are_followed() {
    let mut game = Game::shipped();
    let cube = game.add(Mesh::from(Cuboid::default()));
    let entity = game.spawn(game.load("graphs/import.kiln.ron").with("source", cube.clone()));
    assert_near(game.mesh(entity).volume(), 1.0, 1e-6);
    game.world().resource_mut::<Assets<Mesh>>().get_mut(&cube).unwrap().scale_by(Vec3::splat(2.0));
    game.frames(3);
    assert_near(game.mesh(entity).volume(), 8.0, 1e-6);
}

#[test]
fn a_graph_cannot_read_outside_the_asset_folder() {
    let mut game = Game::new();
    let entity = game.spawn_text("a.kiln.ron", file("Import(source: \"../a.obj\")"));
    assert_contains(game.error(entity), "../a.obj: the path leads outside the asset folder");
}

#[test]
fn an_obj_brings_its_materials() {
    let mut game = Game::new();
    game.write("m/a b.mtl", "newmtl red\nKd 1 0 0\n");
    game.write("m/a.OBJ", "mtllib a b.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl red\nf 1 2 3\n");
    let entity = game.spawn(import("m/a.OBJ").then(nodes::Output::default()));
    assert_eq!(game.get::<bevy_kiln::ProceduralPart>(game.parts(entity)[0]).surface.color, LinearRgba::RED);
}

#[test]
fn the_public_models_import() {
    let Some(mut game) = Game::corpus() else { return };
    assert_solid(&game.model(import("spot.obj")), 0);
    assert_solid(&game.model(import("rocker-arm.obj")), 1);
    assert_eq!(game.model(import("stanford-bunny.obj")).topology().borders().len(), 5);
    for (name, triangles) in [("cow.obj", 5804), ("beetle.obj", 2053), ("fox.glb", 576)] {
        assert_eq!(game.model(import(name)).topology().triangle_count(), triangles, "{name}");
    }
}
