//! The shipped models.

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::{Graph, ParamValue, Procedural, ProceduralOutput};
use kiln_testing::*;

/// The models whose detail is not made face by face.
const ANY_RESOLUTION: [&str; 9] =
    ["cookie", "turbine", "column", "dome", "apple", "planet", "asteroid", "aeroplane", "lighthouse"];

fn whole(game: &Game, entity: Entity) -> PolyMesh {
    game.geometry(entity);
    PolyMesh::join(
        &game.get::<ProceduralOutput>(entity).geometries().map(|(_, each)| each.mesh.clone()).collect::<Vec<_>>(),
    )
}

/// The greatest distance from a sample of one mesh's vertices to the other mesh.
fn farthest(from: &PolyMesh, to: &PolyMesh) -> f32 {
    let surface = kiln_core::mesh::SurfaceSearch::new(to).unwrap();
    let sample = from.positions().iter().step_by(from.positions().len() / 1500 + 1);
    sample.map(|&point| surface.distance(point)).fold(0.0, f32::max)
}

#[test]
fn models_keep_their_shape_at_half_and_at_four_times_the_resolution() {
    let mut game = Game::shipped();
    for name in ANY_RESOLUTION {
        let entity = game.spawn(game.load(&format!("graphs/{name}.kiln.ron")));
        let normal = whole(&game, entity);
        for detail in [0.5, 4.0] {
            match name {
                "cookie" => game.edit::<Procedural>(entity).set("segments", 4.0 * detail),
                _ => game.edit::<Procedural>(entity).set_detail(detail),
            }
            game.settle();
            let other = whole(&game, entity);
            assert_eq!(other.topology().face_count() > normal.topology().face_count(), detail > 1.0, "{name}");
            let gap = farthest(&normal, &other).max(farthest(&other, &normal)) / size(&normal).length();
            assert!(gap < 0.02, "{name} at {detail} strays by {gap} of its diagonal");
            assert!(
                (other.area() / normal.area() - 1.0).abs() < 0.06,
                "{name} at {detail}: {} for {}",
                other.area(),
                normal.area()
            );
        }
        game.world().despawn(entity);
    }
}

#[test]
fn every_parameter_changes_its_model_and_works_at_both_ends_of_its_range() {
    let mut game = Game::shipped();
    for name in ANY_RESOLUTION.into_iter().chain(["cog", "windowed_torus", "furry_torus"]) {
        let procedural = game.load(&format!("graphs/{name}.kiln.ron")).with_detail(0.5);
        let entity = game.spawn(procedural.clone());
        let params = game.assets::<Graph>().get(procedural.graph().unwrap()).unwrap().params().to_vec();
        for (param, (min, max)) in params.iter().filter_map(|param| Some((param, param.range?))) {
            let results = [min, max.min(100.0)].map(|value| {
                game.set(entity, &param.name, ParamValue::Float(value));
                game.geometry(entity);
                game.get::<ProceduralOutput>(entity).geometries().map(|(_, each)| each.clone()).collect::<Vec<_>>()
            });
            assert!(results[0] != results[1], "{name}.{}", param.name);
            game.edit::<Procedural>(entity).reset(&param.name);
        }
        game.world().despawn(entity);
    }
}

#[test]
fn the_cog_is_closed_with_one_hole_and_its_number_of_teeth() {
    let mut game = Game::shipped();
    let entity = game.spawn(game.load("graphs/cog.kiln.ron"));
    for teeth in 3..=64 {
        game.set(entity, "teeth", teeth);
        let mesh = game.mesh(entity);
        assert_solid(&mesh, 1);
        assert_eq!(mesh.positions().iter().filter(|point| point.xz().length() > 1.01).count(), 4 * teeth as usize);
    }
}
