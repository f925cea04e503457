//! Retiling and patches.

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::nodes;
use bevy_kiln::prelude::*;

use crate::game::*;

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

#[test]
fn the_public_models_keep_their_topology() {
    let Some(mut game) = Game::corpus() else { return };
    for name in ["spot.obj", "rocker-arm.obj", "cheburashka.obj", "woody.obj", "stanford-bunny.obj"] {
        let import = || chain(nodes::Import::default().source(name));
        let (source, mesh) = (game.model(import()), game.model(import().then(nodes::Retile::default().vertices(5000))));
        assert_eq!((mesh.topology().vertex_count(), signature(&mesh)), (5000, signature(&source)), "{name}");
        assert!(share_near_60(&mesh) >= 0.7, "{name}: {}", share_near_60(&mesh));
        assert_near(mesh.area() / source.area(), 1.0, 0.02);
    }
}

#[test]
fn every_patch_of_a_strip_appears_in_every_rotation() {
    let steps = chain(nodes::Sphere::default()).then(nodes::TilePatches::default().input("patches", "strip"));
    let strip = Chain::new("strip").then(nodes::Noise::default()).then(nodes::PatchStrip::default());
    let mut game = Game::new();
    let entity = game.spawn(Graph::from(steps.then(nodes::Output::default())).chain(strip));
    let mesh = game.mesh(entity);
    assert_solid(&mesh, 0);

    let mut uses = std::collections::BTreeMap::new();
    for triangle in mesh.uvs(0).unwrap().chunks(3) {
        // A fifth of the strip, and not mirrored: V runs down, so anticlockwise is negative.
        assert_near((triangle[1] - triangle[0]).perp_dot(triangle[2] - triangle[0]) / 2.0, -0.2, 1e-6);
        *uses.entry(format!("{triangle:?}")).or_insert(0) += 1;
    }
    assert_eq!(uses.len(), 12);
    assert!(uses.values().all(|count| (50..110).contains(count)), "{uses:?}");
}

#[test]
fn generated_patches_match_across_every_edge() {
    let mut game = Game::shipped();
    let entity = game.spawn(game.load("graphs/patches.kiln.ron").with("vertices", 300));
    let geometry = game.geometry(entity);
    let (mesh, image) = (&geometry.mesh, geometry.material(0).unwrap().color_map.as_ref().unwrap());
    let (topology, uvs) = (mesh.topology(), mesh.uvs(0).unwrap());
    let along = |corner: usize, share: f32| image.sample(uvs[corner].lerp(uvs[topology.next(corner)], share)).y;

    let steps: Vec<f32> = (topology.edges())
        .flat_map(|edge| (0..=8).map(move |step| (edge, step as f32 / 8.0)))
        .map(|(edge, share)| (along(edge, share) - along(topology.twin(edge).unwrap(), 1.0 - share)).abs())
        .collect();
    let inside: Vec<f32> = (uvs.chunks(3))
        .flat_map(|uv| {
            (1..8).flat_map(move |a| {
                (1..8 - a).map(move |b| uv[0] + ((uv[1] - uv[0]) * a as f32 + (uv[2] - uv[0]) * b as f32) / 8.0)
            })
        })
        .map(|uv| image.sample(uv).y)
        .collect();
    let mean = |values: &[f32]| values.iter().sum::<f32>() / values.len() as f32;
    let average = mean(&inside);
    let deviation = mean(&inside.iter().map(|value| (value - average).powi(2)).collect::<Vec<_>>()).sqrt();
    assert!(deviation > 0.02 && mean(&steps) < deviation / 10.0, "step {}, deviation {deviation}", mean(&steps));
}
