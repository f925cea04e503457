//! Which nodes run, and when.

use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{InstanceOf, NodeError, NodeOf, NodeStatus, NodeWiring, nodes};
use kiln_testing::probes::{Explode, Largest};
use kiln_testing::*;

const NOTHING: [&str; 0] = [];

/// `base` feeds `left` and `right`, which both feed `join`.
fn diamond() -> Graph {
    let branch = |name: &str| Chain::new(name).then(nodes::Translate::default().named(name).input("mesh", "base"));
    Graph::new()
        .param(Param::new("angle", 0.0))
        .chain(Chain::new("base").then(nodes::Cube::default().named("base")))
        .chain(branch("left"))
        .chain(
            Chain::new("right")
                .then(nodes::Rotate::default().named("right").input("mesh", "base").bind("angle", "angle")),
        )
        .chain(Chain::new("unused").then(nodes::Torus::default()))
        .chain(
            chain(Largest::default().named("join").input("meshes", "left").input("meshes", "right"))
                .then(nodes::Output::default().named("out")),
        )
}

#[test]
fn a_diamond_runs_each_node_once_and_then_idles() {
    let mut game = Game::new();
    assert_eq!(game.ran(|game| _ = game.spawn(diamond())), ["base", "join", "left", "out", "right"]);
    assert_eq!(game.ran(|game| game.frames(20)), NOTHING);
    assert_eq!(game.events().ready.len(), 1);
}

#[test]
fn an_edit_runs_that_node_and_its_dependents() {
    for mut game in [Game::new(), Game::new().in_background()] {
        let entity = game.spawn(diamond());
        let (base, left) = (game.node(entity, "base"), game.node(entity, "left"));
        assert_eq!(game.ran(|game| game.edit::<nodes::Translate>(left).offset.x = 1.0), ["join", "left", "out"]);
        assert_eq!(game.ran(|game| game.set(entity, "angle", 90)), ["join", "out", "right"]);
        let ran = game.ran(|game| game.edit::<nodes::Cube>(base).size.x = 3.0);
        assert_eq!(ran, ["base", "join", "left", "out", "right"]);
        assert_near(game.mesh(entity).volume(), 3.0, 1e-5);
        assert_eq!(game.events().ready.len(), 4);
    }
}

#[test]
fn a_system_edits_a_node_with_a_query_and_sees_the_result_in_that_frame() {
    let mut game = Game::new();
    let entity = game.spawn(diamond());
    game.app.add_systems(Update, |mut cubes: Query<&mut nodes::Cube>| {
        cubes.iter_mut().for_each(|mut cube| cube.size.y += 1.0)
    });
    game.frames(1);
    assert_near(game.mesh(entity).volume(), 2.0, 1e-5);
}

#[test]
fn touching_without_changing_runs_nothing() {
    let mut game = Game::new();
    let entity = game.spawn(diamond());
    let base = game.node(entity, "base");
    assert_eq!(game.ran(|game| game.edit::<nodes::Cube>(base).set_changed()), NOTHING);
    assert_eq!(game.ran(|game| game.set(entity, "angle", 0)), NOTHING);
    assert_eq!(game.events().ready.len(), 1);
}

#[test]
fn a_node_spawned_at_runtime_can_be_linked_in_bypassed_and_removed() {
    let mut game = Game::new();
    let entity = game.spawn(chain(nodes::Cube::default()).then(nodes::Output::default()));
    let (cube, output) = (game.node(entity, "main.Cube"), game.node(entity, "main"));
    let graph = game.get::<InstanceOf>(entity).0;
    let lift = game.world().spawn((nodes::Translate::default().offset(Vec3::Y), NodeOf(graph), Name::new("lift"))).id();
    game.edit::<NodeWiring>(lift).link("mesh", cube);
    assert_eq!(game.ran(|game| game.edit::<NodeWiring>(output).link("mesh", lift)), ["lift", "main.Output"]);
    assert_eq!(game.mesh(entity).bounds().unwrap().1.y, 1.5);

    assert_eq!(game.ran(|game| game.edit::<NodeWiring>(lift).bypass = true), ["main.Output"]);
    assert_eq!(game.mesh(entity).bounds().unwrap().1.y, 0.5);

    game.world().despawn(lift);
    game.settle();
    assert_eq!(game.error(entity).to_string(), "main.Output: input `mesh` needs a mesh");
}

#[test]
fn a_failure_stays_on_its_node_and_keeps_the_last_mesh() {
    let mut game = Game::new();
    let (entity, bystander) = (game.spawn(diamond()), game.spawn(diamond()));
    let (base, left) = (game.node(entity, "base"), game.node(entity, "left"));
    for bad in [-1.0, f32::NAN, f32::INFINITY] {
        game.edit::<nodes::Cube>(base).size.z = bad;
        game.frames(5);
        let error = game.get::<NodeStatus>(base).error();
        assert!(matches!(error, Some(NodeError::Parameter { field, .. }) if field == "size.z"), "{error:?}");
        assert_eq!(game.get::<NodeStatus>(left).error(), None);
        assert_eq!(game.error(entity).node.as_deref(), Some("base"));
        assert_near(game.shown(entity).volume(), 1.0, 1e-6);
        assert!(!game.failed(bystander));
    }
    assert_eq!(game.events().failed.len(), 3);

    game.edit::<nodes::Cube>(base).size.z = 2.0;
    game.settle();
    assert_eq!(game.get::<NodeStatus>(base).error(), None);
    assert_near(game.mesh(entity).volume(), 2.0, 1e-6);
}

#[test]
fn a_panic_becomes_the_error_of_its_node() {
    for mut game in [Game::new(), Game::new().in_background()] {
        let entity = game
            .spawn(chain(nodes::Cube::default()).then(Explode::default().armed(true)).then(nodes::Output::default()));
        assert_eq!(game.error(entity).cause, NodeError::Panicked("bang".into()));
    }
}

#[test]
fn too_much_work_is_refused() {
    let mut game = Game::new();
    let entity =
        game.spawn(chain(nodes::Sphere::default().radial(u32::MAX).lateral(u32::MAX)).then(nodes::Output::default()));
    assert!(matches!(game.error(entity).cause, NodeError::TooLarge { what: "vertices", .. }));
}

#[test]
fn a_cycle_made_in_the_ecs_is_refused_by_name() {
    let mut game = Game::new();
    let entity = game.spawn(diamond());
    let (base, left, join) = (game.node(entity, "base"), game.node(entity, "left"), game.node(entity, "join"));
    game.edit::<NodeWiring>(left).link("mesh", join);
    game.settle();
    assert_contains(game.error(entity), "cycle: join -> left -> join");
    game.edit::<NodeWiring>(left).link("mesh", left);
    game.settle();
    assert_contains(game.error(entity), "cycle: left -> left");
    game.edit::<NodeWiring>(left).link("mesh", base);
    game.settle();
    assert_solid(&game.mesh(entity), 0);
}

#[test]
fn a_wrong_type_at_a_port_names_both_ends() {
    let mut game = Game::new();
    let entity = game.spawn(chain(nodes::Noise::default()).then(nodes::Output::default()));
    assert_eq!(
        game.error(entity).to_string(),
        "main.Output: input `mesh` takes a mesh, but `main.Noise` gives a texture"
    );
}

#[test]
fn a_node_that_was_never_registered_says_so() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, KilnPlugin));
    let entity = app.world_mut().spawn(Procedural::from(chain(Largest::default()).then(nodes::Output::default()))).id();
    app.update();
    assert_contains(
        format!("{:?}", app.world().get::<ProceduralStatus>(entity)),
        "`Largest` needs a call to `register_node`",
    );
}
