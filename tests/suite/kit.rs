//! The assets of `assets/kit`.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{Limits, NodeStatus, ParamValue, kit};
use kiln_testing::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// The name of each asset, and its built-in path.
fn built_in() -> Vec<(String, String)> {
    let names =
        shipped_graphs().into_iter().filter_map(|path| Some(path.strip_prefix("kit/")?.replace(".kiln.ron", "")));
    names.map(|name| (name.clone(), kit::FENCE.replace("fence", &name))).collect()
}

#[test]
fn a_game_with_no_files_spawns_each_asset_and_uses_it_as_a_subgraph() {
    let (mut game, manual) = (Game::new(), std::fs::read_to_string(project().join("docs/kit.md")).unwrap());
    for (name, path) in built_in() {
        let procedural = game.load(&path).with_detail(0.5);
        let text = file(&format!(r#"Subgraph(source: "kit://{name}")"#));
        game.write(&format!("{name}.kiln.ron"), text);
        let [own, outer] =
            [procedural.clone(), game.load(&format!("{name}.kiln.ron")).with_detail(0.5)].map(|own| game.spawn(own));
        let faces = [own, outer].map(|entity| game.geometry(entity).total(|own| own.face_count()));
        assert!(faces[0] > 50 && faces[0] == faces[1], "{name}");
        let section = manual.split("\n## ").find(|own| own.to_lowercase().starts_with(&name)).unwrap();
        for param in game.assets::<Graph>().get(procedural.graph().unwrap()).unwrap().params() {
            assert_contains(section, &format!("| `{}` |", param.name));
        }
        assert!(project().join(format!("docs/images/kit/{name}.jpg")).is_file());
        [own, outer].into_iter().for_each(|entity| _ = game.world().despawn(entity));
    }
    assert_contains(game.refusal("", r#"Subgraph(source: "kit://fense")"#), "did you mean `fence`?");
}

#[test]
fn each_asset_keeps_its_shape_at_half_detail() {
    let mut game = Game::new();
    for (name, path) in built_in() {
        let [fine, coarse] = [1.0, 0.5].map(|detail| {
            let entity = game.world().spawn(Playback::paused_at(0.0)).id();
            let procedural = game.load(&path).with_detail(detail);
            game.world().entity_mut(entity).insert(procedural);
            game.settle();
            game.geometry(entity).realized(&Limits::default()).unwrap().mesh
        });
        for (from, to) in [(&fine, &coarse), (&coarse, &fine)] {
            let (triangles, points) = (triangle_points(to), from.positions());
            let gap = points
                .iter()
                .step_by(points.len().div_ceil(150))
                .map(|&own| distance_to(&triangles, own))
                .fold(0.0, f32::max);
            assert!(gap < 0.03 * size(&fine).length(), "{name}: {gap} of {}", size(&fine).length());
        }
    }
}

#[test]
fn no_mix_of_parameters_gives_a_warning() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    for (name, path) in built_in() {
        let procedural = game.load(&path).with_detail(0.5);
        let entity = game.spawn(procedural.clone());
        let params = game.assets::<Graph>().get(procedural.graph().unwrap()).unwrap().params().to_vec();
        for _ in 0..if ["cliff", "grass"].contains(&name.as_str()) { 1 } else { 6 } {
            for param in &params {
                let mut within =
                    |(min, max): (f64, f64)| [min, max, rng.random_range(min..max)][rng.random_range(0..3)];
                let value: ParamValue = match (param.range, &param.default) {
                    (Some(range), ParamValue::Vec3(_)) => Vec3::from([(); 3].map(|()| within(range) as f32)).into(),
                    (Some(range), ParamValue::Int(_)) => within(range).round().into(),
                    (Some(range), _) => within(range).into(),
                    (_, ParamValue::Bool(_)) => rng.random::<bool>().into(),
                    _ if param.options.is_empty() => continue,
                    _ => param.options[rng.random_range(0..param.options.len())].as_str().into(),
                };
                game.edit::<Procedural>(entity).set(&param.name, value);
            }
            game.settle();
            let mut statuses = game.world().query::<&NodeStatus>();
            let warnings = Vec::from_iter(statuses.iter(game.world()).flat_map(|own| own.warnings().to_vec()));
            assert!(
                warnings.is_empty() && !game.failed(entity),
                "{name}: {warnings:?} {:?}",
                game.get::<Procedural>(entity)
            );
        }
        game.world().despawn(entity);
    }
}

#[test]
fn in_the_village_walls_and_plants_make_way_for_roads() {
    let mut game = Game::shipped();
    let road = |x: f32| vec![vec![Vec3::new(x, 0.0, -30.0), Vec3::new(x, 0.0, 30.0)]];
    // With the least distance from the road's middle, and the height under which that holds.
    for (name, clearance, headroom) in [("meadow", 0.8, 9.0), ("trees", 5.0, 9.0), ("barrier", 1.3, 1.0)] {
        let model = game.load(&format!("graphs/village/{name}.kiln.ron"));
        let entity = game.spawn(match name {
            "barrier" => model.with("path", [Vec3::X * -12.0, Vec3::X * 12.0]),
            _ => model.with("size", if name == "trees" { 60 } else { 24 }),
        });
        let land = game.spawn(game.load("graphs/village/lines.kiln.ron"));
        for x in [-5.0, 6.0] {
            game.set(entity, "roads", road(x));
            game.set(land, "lines", road(x));
            let (line, made) = (game.geometry(land).paths.remove(0), game.geometry(entity));
            let trunks = made.instances.iter().flat_map(|own| own.transforms.iter()).map(|own| own.translation.into());
            let points: Vec<Vec3> = made.mesh.positions().iter().copied().chain(trunks).collect();
            let ground = |z: f32| line.at(line.length() * (z + 30.0) / 60.0).position.y;
            let near = |reach: f32| points.iter().filter(move |own| (own.x - x).abs() < reach && own.z.abs() < 30.0);
            assert!(near(clearance).all(|own| own.y > ground(own.z) + headroom), "{name}");
            assert!(near(clearance + 10.0).count() > 3, "{name}");
            // The arch spans it.
            assert!(name != "barrier" || near(0.5).any(|own| own.y > ground(own.z) + 2.0));
        }
    }
    for name in ["land", "cottage", "crag", "dome"] {
        let entity = game.spawn(game.load(&format!("graphs/village/{name}.kiln.ron")));
        assert!(game.geometry(entity).mesh.area() > 100.0, "{name}");
    }
}

#[test]
fn every_parameter_changes_its_asset_with_no_warning_over_its_range() {
    let mut game = Game::shipped();
    for path in shipped_graphs().into_iter().filter(|path| path.starts_with("kit/")) {
        let procedural = game.load(&path).with_detail(0.5);
        let entity = game.spawn(procedural.clone());
        let usual = game.geometry(entity);
        for param in game.assets::<Graph>().get(procedural.graph().unwrap()).unwrap().params().to_vec() {
            let values: Vec<ParamValue> = match (param.range, &param.default) {
                (Some((min, max)), ParamValue::Vec3(_)) => [min, max].map(|own| Vec3::splat(own as f32).into()).into(),
                (Some((min, max)), _) => vec![min.into(), max.into()],
                (_, &ParamValue::Bool(flag)) => vec![(!flag).into()],
                _ => param.options.iter().map(|option| option.as_str().into()).collect(),
            };
            // It needs a road.
            let mut has_changed = values.is_empty() || param.name == "road_width";
            for value in values {
                game.set(entity, &param.name, value.clone());
                has_changed |= game.geometry(entity) != usual;
                let mut statuses = game.world().query::<&NodeStatus>();
                let warnings = Vec::from_iter(statuses.iter(game.world()).flat_map(|own| own.warnings().to_vec()));
                assert!(warnings.is_empty(), "{path} with {} at {value:?}: {warnings:?}", param.name);
            }
            assert!(has_changed, "{path}: {}", param.name);
            game.edit::<Procedural>(entity).reset(&param.name);
        }
        game.world().despawn(entity);
    }
}

#[test]
fn a_tree_has_the_same_limbs_at_every_detail_and_no_two_alike() {
    let mut game = Game::new();
    let text = std::fs::read_to_string(project().join("assets/kit/tree.kiln.ron")).unwrap();
    let entity = game.spawn_text(
        "tree.kiln.ron",
        text.replace("chains: {", r#"chains: { "bones": [Output(inputs: { "mesh": "skeleton" })],"#),
    );
    let limbs = game.geometry(entity).paths;
    assert!(
        limbs.len() > 100 && BTreeSet::from_iter(limbs.iter().map(|limb| limb.length().to_bits())).len() == limbs.len()
    );
    game.edit::<Procedural>(entity).set_detail(0.3);
    game.settle();
    assert!(game.geometry(entity).paths == limbs);
    game.set(entity, "seed", 1);
    assert!(game.geometry(entity).paths != limbs);
}

#[test]
fn the_posts_of_a_fence_stand_upright_on_the_ground_that_a_parent_gives() {
    let mut game = Game::new();
    game.write("fence.kiln.ron", std::fs::read(project().join("assets/kit/fence.kiln.ron")).unwrap());
    let side = r#""hill": [Terrain(height: "2 * sin(@position.x / 3)", segments: 128)],"#;
    let steps = r#"ArcPath(radius: 8), Project(inputs: { "onto": "hill" }), Subgraph(source: "fence.kiln.ron", params: { "age": 0 }),
        SelectWhere(weight: "@girth == 0", element: Face), Delete()"#;
    let posts = game.written_with(side, steps);
    assert!(posts.topology().component_count() > 30);
    for post in posts.positions().chunks(12) {
        let centre = post.iter().sum::<Vec3>() / 12.0;
        let foot = post.iter().map(|own| own.y).fold(f32::MAX, f32::min) - 2.0 * (centre.x / 3.0).sin();
        assert!(
            post.iter().all(|own| own.xz().distance(centre.xz()) < 0.13) && (-0.35..-0.2).contains(&foot),
            "{foot}"
        );
    }
}
