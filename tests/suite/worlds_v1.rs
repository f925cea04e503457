//! The worlds in `tests/fixtures/v1/worlds`, which release 0.1.1 saved, still open whole.

use bevy::animation::AnimationPlugin;
use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::select::volumes;
use bevy_kiln::{AnimateWhenHidden, CloudSky, ProceduralPart, ProceduralSkeleton, Source, nodes};
use kiln_testing::*;

use crate::scenes::{restore, save};

fn read(name: &str) -> String {
    std::fs::read_to_string(project().join("tests/fixtures/v1/worlds").join(name)).unwrap()
}

fn opened(name: &str) -> Game {
    let mut game = Game::frozen();
    game.app.add_plugins(AnimationPlugin).register_type::<(Transform, Name, Children, ChildOf)>();
    restore(&mut game, &read(name));
    game
}

fn named(game: &mut Game, name: &str) -> Entity {
    let world = game.world();
    world.query::<(Entity, &Name)>().iter(world).find(|(_, known)| known.as_str() == name).unwrap().0
}

#[test]
fn an_instance_of_a_file_has_every_kind_of_parameter_and_its_settings() {
    let mut game = opened("instances.ron");
    let entity = named(&mut game, "from a file");
    game.geometry(entity);
    let output = game.get::<ProceduralOutput>(entity);
    let geometry = |name: &str| output.geometries().find(|(known, _)| *known == name).unwrap().1;
    // The vertices and the volumes that 0.1.1 showed.
    for (name, vertices, volume) in [
        ("block", 24, 144.0),
        ("ground", 25, 0.0),
        ("die", 6, 4.0 / 3.0),
        ("imported", 4, 1.0 / 6.0),
        ("pipe", 16, 0.197_989_9),
        ("stones", 114, 3.926_596),
    ] {
        assert_eq!(geometry(name).mesh.positions().len(), vertices, "{name}");
        assert_near(geometry(name).mesh.volume(), volume, 1e-6);
    }
    assert_eq!(geometry("ground").mesh.bounds(), Some((Vec3::new(-2.0, 2.5, -3.0), Vec3::new(2.0, 2.5, 3.0))));
    assert_eq!(geometry("block").material(0).unwrap().color, Color::srgb(1.0, 0.5, 0.0).to_linear());
    let first_stone = Vec3A::new(-0.010_904_085, 0.363_983_96, -0.925_430_1);
    assert_eq!(geometry("stones").instances[0].transforms[0].translation, first_stone);

    // Each of two levels has six meshes, and one batch for the five stones.
    let levels = Vec::from_iter(game.parts(entity).iter().map(|&part| game.get::<ProceduralPart>(part).level));
    assert_eq!((levels.len(), levels.iter().sum::<usize>()), (14, 7));
}

#[test]
fn graphs_that_were_built_in_code_have_their_clocks_and_their_ways_of_being_drawn() {
    let mut game = opened("instances.ron");
    let [flat, shaded, character, sky] = ["flat", "in a shader", "character", "sky"].map(|name| named(&mut game, name));
    let clock = game.get::<Playback>(flat);
    assert_eq!((clock.time, clock.speed, clock.paused, clock.end), (1.5, -2.0, true, Some(3.0)));
    assert_eq!(game.mesh(flat).bounds(), Some((Vec3::new(-0.5, 2.5, -0.5), Vec3::new(0.5, 3.5, 0.5))));
    assert_eq!((game.get(flat), game.get(flat)), (&FaceCamera::Freely, &AnimateWhenHidden));
    assert!(game.app.world().entity(game.parts(flat)[0]).contains::<Mesh2d>());

    // What a shader moves is at rest in the output.
    game.edit::<Playback>(shaded).time = 5.0;
    game.settle();
    assert_eq!(game.mesh(shaded).bounds(), Some((Vec3::splat(-0.5), Vec3::splat(0.5))));

    let skeleton = game.get::<ProceduralSkeleton>(character);
    assert!(skeleton.joint("elbow").is_some());
    assert_eq!(game.get::<AnimationPlayer>(skeleton.player()).playing_animations().count(), 1);

    let sky = game.get::<CloudSky>(sky);
    assert_eq!((sky.wind, sky.radius, sky.height, sky.width, sky.lifetime), (Vec3::Z, 100.0, 50.0, 40.0, 30.0));
    assert_eq!(sky.cloud.as_ref().map(Procedural::seed), Some(3));
}

#[test]
fn every_node_opens_as_a_component_and_is_saved_again_with_all_that_it_had() {
    let mut game = opened("nodes.ron");
    let entity = named(&mut game, "every node");
    let select = game.get::<nodes::Select>(entity);
    assert_eq!(select.volumes.last().unwrap().shape.get::<volumes::Sphere>().map(|sphere| sphere.radius), Some(5.0));
    assert_eq!(game.get::<nodes::Subgraph>(entity).source, Source::from("part.kiln.ron"));

    // A later release may add fields, so the old lines need only all be there, in their order.
    let (before, after) = (read("nodes.ron"), save(&mut game, vec![entity]));
    let mut lines = after.lines();
    let is_entity = |line: &&str| line.trim_start().starts_with(|first: char| first.is_ascii_digit());
    assert_eq!(before.lines().filter(|line| !is_entity(line)).find(|line| !lines.any(|new| new == *line)), None);
}

#[test]
fn every_type_keeps_the_path_by_which_it_is_saved() {
    let mut game = Game::new();
    let (registry, paths) = (game.world().resource::<AppTypeRegistry>().read(), read("type_paths.txt"));
    assert_eq!(Vec::from_iter(paths.lines().filter(|path| registry.get_with_type_path(path).is_none())), [""; 0]);
    assert_eq!(Graph::type_path(), "bevy_kiln::graph::document::Graph");
}
