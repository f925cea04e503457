//! Damaged files and extreme values. `KILN_FUZZ=50` runs fifty times as many cases.

use bevy::prelude::*;
use bevy::reflect::ReflectMut;
use bevy_kiln::prelude::*;
use bevy_kiln::select::Shape;
use bevy_kiln::{NodeError, NodeOf};
use kiln_testing::*;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

fn rounds(usual: u64) -> u64 {
    usual * std::env::var("KILN_FUZZ").map_or(1, |factor| factor.parse().unwrap())
}

/// Small limits, so that whatever is allowed is also quick.
fn confined(mut game: Game) -> Game {
    let limits = &mut game.world().resource_mut::<KilnSettings>().into_inner().limits;
    (limits.vertices, limits.texture_size, limits.instances, limits.cloud_steps) = (30_000, 512, 2000, 400);
    limits.loop_rounds = 2000;
    game
}

/// Asserts that an entity has valid meshes, or else an error that is no panic. Returns whether it has meshes.
#[track_caller]
fn is_sound(game: &Game, entity: Entity, case: &str) -> bool {
    if game.failed(entity) {
        assert!(!matches!(game.error(entity).cause, NodeError::Panicked(_)), "{case}: {}", game.error(entity));
        return false;
    }
    for (name, geometry) in game.get::<ProceduralOutput>(entity).geometries() {
        assert_eq!(geometry.mesh.validate(), Ok(()), "{case}: {name}");
    }
    true
}

fn damaged(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    const WORDS: [&str; 16] = [
        "(",
        ")",
        "[",
        "]",
        "{",
        "\"",
        ",",
        "-",
        "1e999",
        "NaN",
        "99999999999",
        "Some(",
        "/*",
        "r#\"",
        "\u{feff}é",
        "0",
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.random_range(1..3) {
        let [from, other] = [0; 2].map(|_| rng.random_range(0..bytes.len() as u32) as usize);
        let end = (from + rng.random_range(0..6_u32) as usize).min(bytes.len() - 1).max(from);
        let new: Vec<u8> = match rng.random_range(0..5) {
            0 => vec![rng.random()],
            1 => bytes[other..].iter().take(20).copied().collect(),
            2 => WORDS.choose(rng).unwrap().repeat(300).into(),
            3 => WORDS.choose(rng).unwrap().as_bytes().into(),
            _ => Vec::new(),
        };
        bytes.splice(from..end, new);
    }
    bytes
}

#[test]
fn damaged_graph_files_give_an_error_that_names_them_or_a_valid_mesh() {
    let (mut game, mut rng, mut sound) = (confined(Game::new()), Rng::seed_from_u64(1), 0);
    let texts = ["cog", "turbine", "dome", "clouds/mushroom", "world/rock"]
        .map(|name| std::fs::read(project().join(format!("assets/graphs/{name}.kiln.ron"))).unwrap());
    let packed = |text: &[u8]| [b"\x89KILN\x01", &*miniz_oxide::deflate::compress_to_vec_zlib(text, 1)].concat();
    for round in 0..rounds(600) {
        let text = texts.choose(&mut rng).unwrap();
        let (name, bytes) = match round % 4 {
            0 => ("kiln", damaged(&packed(text), &mut rng)),
            1 => ("kiln", packed(&damaged(text, &mut rng))),
            _ => ("kiln.ron", damaged(text, &mut rng)),
        };
        let name = format!("{round}.{name}");
        let entity = game.spawn_text(&name, &bytes);
        sound += u32::from(is_sound(&game, entity, &String::from_utf8_lossy(&bytes)));
        assert!(!game.failed(entity) || game.error(entity).to_string().starts_with(&name));
        game.world().despawn(entity);
        game.forget_events();
    }
    assert!(sound > 10);
}

#[test]
fn damaged_drawings_and_new_syntax_give_an_error_or_a_valid_mesh() {
    let (mut game, mut rng, mut sound) = (confined(Game::new()), Rng::seed_from_u64(4), 0);
    let read = |name: &str| std::fs::read_to_string(project().join("tests/fixtures/v1").join(name)).unwrap();
    let (syntax, drawing) = (read("second/syntax.kiln.ron").replace("../part", "part"), read("second/drawing.svg"));
    game.write("part.kiln.ron", read("part.kiln.ron"));
    for round in 0..rounds(400) {
        let bytes = damaged([&syntax, &drawing][round as usize % 2].as_bytes(), &mut rng);
        let entity = if round % 2 == 0 {
            game.spawn_text(&format!("{round}.kiln.ron"), &bytes)
        } else {
            game.write(&format!("{round}.svg"), &bytes);
            game.spawn_chains(&format!(r#""a": [Import(source: "{round}.svg"), Fill(merge: true), Output()]"#))
        };
        sound += u32::from(is_sound(&game, entity, &String::from_utf8_lossy(&bytes)));
        game.world().despawn(entity);
        game.forget_events();
    }
    assert!(sound > 20);
}

#[test]
fn any_expression_gives_a_number_or_an_error() {
    const TOKENS: [&str; 30] = [
        "1", "0", "-", "+", "*", "/", "(", ")", "(", ")", ",", "a", "a", "v.x", "v", "pi", "sqrt(", "pow(", "if(",
        "mod(", "<", "==", "!", "&&", "||", "1e308", ".", "é", " ", "f0",
    ];
    let (mut game, mut rng, mut sound) = (confined(Game::new()), Rng::seed_from_u64(2), 0);
    for round in 0..rounds(1500) {
        let text: String = (0..rng.random_range(0..7)).map(|_| *TOKENS.choose(&mut rng).unwrap()).collect();
        let text = if round % 20 == 0 { text.repeat(rng.random_range(0..400_u32) as usize) + "1" } else { text };
        let steps =
            chain(bevy_kiln::nodes::Cube::default().bind("size.x", &text)).then(bevy_kiln::nodes::Output::default());
        let entity = game.spawn(Graph::from(steps).param(Param::new("a", 2)).param(Param::new("v", Vec3::ONE)));
        sound += u32::from(is_sound(&game, entity, &text));
        game.world().despawn(entity);
    }
    assert!(sound > 20);
}

/// Calls `visit` on every number, flag and list in a value, with its path.
fn leaves(value: &mut dyn PartialReflect, path: String, visit: &mut dyn FnMut(&mut dyn PartialReflect, String)) {
    macro_rules! into_volumes {
        ($($volume:ident)+) => {$(
            if let Some(volume) = value.try_downcast_mut::<Shape>().and_then(Shape::get_mut::<bevy_kiln::select::volumes::$volume>) {
                return leaves(volume, path, visit);
            }
        )+};
    }
    into_volumes!(Rectangle Ellipse Lasso Polyline Sphere Box Cylinder Cone Pyramid Torus Superellipsoid Hull Mesh Tube);
    for index in 0.. {
        let (name, part) = match value.reflect_mut() {
            ReflectMut::Struct(parts) => (parts.name_at(index).map(str::to_owned), parts.field_at_mut(index)),
            ReflectMut::Enum(parts) => (None, parts.field_at_mut(index)),
            ReflectMut::Tuple(parts) => (None, parts.field_mut(index)),
            ReflectMut::List(parts) => (None, parts.get_mut(index)),
            _ => (None, None),
        };
        let Some(part) = part else { break };
        leaves(part, format!("{path}.{}", name.unwrap_or(index.to_string())), visit);
    }
    if value.represents::<Vec3>() || matches!(value.reflect_mut(), ReflectMut::Opaque(_) | ReflectMut::List(_)) {
        visit(value, path);
    }
}

fn make_extreme(value: &mut dyn PartialReflect, rng: &mut Rng) {
    let number = *[0.0, -1.0, 1.0, 1e-40, 1e-20, 1e-7, 300.0, 1e7, 1e19, 3e38, -3e38].choose(rng).unwrap();
    let whole = *[0, 1, 2, 3, 12, 1000, 65_536, u32::MAX].choose(rng).unwrap();
    let candidates: [&dyn PartialReflect; 6] =
        [&(number as f32), &number, &Vec3::splat(number as f32), &whole, &(whole as i32), &rng.random::<bool>()];
    if let ReflectMut::List(list) = value.reflect_mut() {
        (0..rng.random_range(1..5)).for_each(|_| _ = list.pop());
    }
    candidates
        .into_iter()
        .filter(|own| own.reflect_type_path() == value.reflect_type_path())
        .last()
        .into_iter()
        .for_each(|own| value.apply(own));
}

#[test]
fn extreme_values_in_any_field_give_an_error_or_a_valid_mesh() {
    set_extremes("every_node.kiln.ron");
}

#[test]
fn so_do_extreme_values_in_the_nodes_of_the_second_release() {
    set_extremes("second/every_node.kiln.ron");
}

fn set_extremes(file: &str) {
    let (mut game, mut rng, mut sound) = (confined(Game::frozen()), Rng::seed_from_u64(3), 0);
    let graph = game.load(file);
    let entity = game.world().spawn((graph, Playback::paused_at(100.0))).id();
    game.settle();
    let registry = game.world().resource::<AppTypeRegistry>().clone();
    let kinds: Vec<_> = registry
        .read()
        .iter()
        .filter(|kind| kind.type_info().type_path().starts_with("bevy_kiln::nodes::"))
        .filter_map(|kind| kind.data::<ReflectComponent>().cloned())
        .collect();
    let mut fields = Vec::new();
    for (node, name) in game.world().query_filtered::<(Entity, &Name), With<NodeOf>>().iter(game.app.world()) {
        for kind in &kinds {
            let value = kind.reflect(game.app.world().entity(node)).map(|value| value.reflect_clone().unwrap());
            value.into_iter().for_each(|mut value| {
                leaves(value.as_partial_reflect_mut(), name.to_string(), &mut |_, path| {
                    fields.push((node, kind, name.to_string(), path))
                })
            });
        }
    }
    assert!(fields.len() > 800);

    for round in 0..rounds(1200) as usize {
        // Each pass goes through every field. After the first, a second field of that node is extreme too.
        let (node, kind, name, path) = &fields[round % fields.len()];
        let second = fields
            .iter()
            .filter(|field| field.0 == *node && round > fields.len())
            .collect::<Vec<_>>()
            .choose(&mut rng)
            .map(|field| &field.3);
        let mut value = kind.reflect_mut(game.world().entity_mut(*node)).unwrap();
        let before = value.reflect_clone().unwrap();
        leaves(value.as_partial_reflect_mut(), name.clone(), &mut |leaf, own| {
            if own == *path || Some(&own) == second {
                make_extreme(leaf, &mut rng);
            }
        });
        let case = format!("{path} in {:?}", &*value);
        game.settle();
        sound += u32::from(is_sound(&game, entity, &case));
        kind.reflect_mut(game.world().entity_mut(*node)).unwrap().set(before).unwrap();
        game.forget_events();
    }
    assert!(sound > 300);
}

#[test]
fn a_volume_of_vanishing_thickness_selects_no_face() {
    for (shape, depth) in [("Pyramid", "1e-40"), ("Pyramid", "1e-9"), ("Superellipsoid", "1e-40")] {
        let select = format!("Select(volumes: [(shape: {shape}(size: (1, 1, {depth})))], element: Face)");
        assert_eq!(Game::new().written(&format!("Grid(), {select}, Delete()")).area(), 1.0, "{select}");
    }
}

#[test]
fn fusing_past_the_greatest_number_is_refused() {
    assert_contains(Game::new().refusal("", "Cube(), Fuse(grow: 3e38)"), "past the greatest number");
}
