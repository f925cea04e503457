//! The assets of `assets/kit`.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{NodeStatus, ParamValue};

use crate::game::*;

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
