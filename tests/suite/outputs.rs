//! The entities and assets that a result becomes.

use bevy::prelude::*;
use bevy_kiln::nodes;
use bevy_kiln::prelude::*;
use bevy_kiln::select::volumes;
use kiln_testing::probes::Largest;
use kiln_testing::*;

fn ball() -> Graph {
    let steps = chain(nodes::Sphere::default().radial(8).lateral(4).bind("radius", "size"))
        .then(nodes::ApplyMaterial::default().input("material", "paint"))
        .then(nodes::Output::default());
    let paint = Chain::new("paint")
        .then(nodes::Noise::default().bind("seed", "size"))
        .then(nodes::Material::default().resolution(UVec2::splat(4)));
    Graph::from(steps).chain(paint).param(Param::new("size", 1))
}

#[test]
fn the_ready_event_names_children_that_have_their_meshes() {
    let mut game = Game::new();
    game.app.add_observer(
        |ready: On<ProceduralReady>, parts: Query<(&Mesh3d, &ChildOf)>, meshes: Res<Assets<Mesh>>| {
            let (mesh, parent) = parts.get(ready.parts[0]).unwrap();
            assert!(meshes.contains(mesh) && parent.parent() == ready.entity);
        },
    );
    let entity = game.spawn(ball());
    game.set(entity, "size", 2);
    let events = &game.events().ready;
    assert_eq!(events.len(), 2);
    assert!(events.iter().all(|event| event.entity == entity && event.parts == game.parts(entity)));
}

#[test]
fn an_observer_may_despawn_the_entity() {
    let mut game = Game::new();
    game.app.add_observer(|ready: On<ProceduralReady>, mut commands: Commands| commands.entity(ready.entity).despawn());
    game.app
        .add_observer(|failed: On<ProceduralFailed>, mut commands: Commands| commands.entity(failed.entity).despawn());
    game.spawn(ball());
    game.spawn(Procedural::from(ball()).with("size", -1));
    assert!(game.all::<Procedural>().is_empty() && game.all::<Mesh3d>().is_empty());
}

#[cfg(feature = "render")]
#[test]
fn the_bounds_follow_a_mesh_that_grows() {
    let mut game = Game::new();
    let entity = game.spawn(ball());
    game.set(entity, "size", 50);
    let bounds = game.get::<bevy::camera::primitives::Aabb>(game.parts(entity)[0]);
    assert_eq!((bounds.min(), bounds.max()), (Vec3A::splat(-50.0), Vec3A::splat(50.0)));
}

#[test]
fn an_empty_result_uploads_nothing_and_leaves_nothing() {
    let mut game = Game::new();
    let entity =
        game.spawn(chain(nodes::Cube::default()).then(Largest::default().named("pick")).then(nodes::Output::default()));
    let (cube, pick) = (game.node(entity, "main.Cube"), game.node(entity, "pick"));
    game.edit::<bevy_kiln::NodeWiring>(pick).inputs.clear();
    game.forget_events();
    assert!(game.mesh(entity).is_empty() && game.all::<Mesh3d>().is_empty() && game.assets::<Mesh>().is_empty());

    game.edit::<bevy_kiln::NodeWiring>(pick).link("meshes", cube);
    game.settle();
    assert_eq!(game.drawn(game.parts(entity)[0]).count_vertices(), 24);
}

fn census(game: &mut Game) -> [usize; 4] {
    game.forget_events();
    let entities = game.world().query::<Entity>().iter(game.app.world()).count();
    #[cfg(feature = "render")]
    let materials = game.assets::<StandardMaterial>().len();
    #[cfg(not(feature = "render"))]
    let materials = 0;
    [entities, game.assets::<Mesh>().len(), game.assets::<Image>().len() + materials, game.assets::<Graph>().len()]
}

#[test]
fn a_thousand_edits_leak_nothing() {
    let mut game = Game::new();
    let entity = game.spawn(ball());
    let before = census(&mut game);
    (2..=1001).for_each(|size| game.set(entity, "size", size));
    assert_eq!(game.events().ready.len(), 1000);
    assert_eq!(census(&mut game), before);
}

#[test]
fn a_thousand_spawns_leak_nothing() {
    let mut game = Game::new();
    let before = census(&mut game);
    for size in 1..=1000 {
        let entity = game.spawn(Procedural::from(ball()).with("size", size));
        if size % 2 == 0 {
            game.world().entity_mut(entity).remove::<Procedural>();
            assert!(game.all::<Mesh3d>().is_empty());
        }
        game.world().despawn(entity);
    }
    assert_eq!(census(&mut game), before);
}

#[test]
fn a_new_mesh_is_announced_in_its_own_frame_and_idle_frames_announce_nothing() {
    #[derive(Resource, Default)]
    struct Seen(Vec<AssetEvent<Mesh>>);
    let mut game = Game::new();
    game.app.init_resource::<Seen>().add_systems(
        Last,
        |mut events: MessageReader<AssetEvent<Mesh>>, mut seen: ResMut<Seen>| {
            seen.0 = events.read().copied().collect();
        },
    );
    let entity = game.spawn(ball());
    game.edit::<Procedural>(entity).set("size", 2);
    game.frames(1);
    let id = game.get::<Mesh3d>(game.parts(entity)[0]).id();
    assert!(game.world().resource::<Seen>().0.contains(&AssetEvent::Added { id }));
    game.frames(3);
    for _ in 0..10 {
        game.frames(1);
        assert!(game.world().resource::<Seen>().0.is_empty());
    }
}

#[cfg(feature = "editor")]
#[test]
fn a_ray_cast_hits_the_output() {
    use bevy::ecs::system::RunSystemOnce;
    let mut game = Game::new();
    let entity = game.world().spawn((Procedural::from(ball()), Transform::from_xyz(0.0, 0.0, -5.0))).id();
    game.settle();
    let cast = |mut rays: MeshRayCast| {
        let settings = MeshRayCastSettings::default().with_visibility(RayCastVisibility::Any);
        rays.cast_ray(Ray3d::new(Vec3::new(0.001, 0.001, 0.0), Dir3::NEG_Z), &settings)
            .first()
            .map(|(part, hit)| (*part, hit.distance))
    };
    let (part, distance) = game.world().run_system_once(cast).unwrap().unwrap();
    assert_eq!(part, game.parts(entity)[0]);
    assert_near(distance, 4.0, 0.01);
}

#[cfg(feature = "render")]
#[test]
fn each_material_gets_a_child_of_its_own() {
    let mut game = Game::new();
    let steps = chain(nodes::Cube::default())
        .then(nodes::Select::default().volume(volumes::Box::default().center(Vec3::Y)))
        .then(nodes::ApplyMaterial::default().input("material", "brass"))
        .then(nodes::Output::default());
    let entity =
        game.spawn(Graph::from(steps).chain(Chain::new("brass").then(nodes::Material::default().metallic(1.0))));
    let describe = |part: Entity| {
        let material = game.assets::<StandardMaterial>().get(game.get::<MeshMaterial3d<StandardMaterial>>(part));
        (game.drawn(part).indices().unwrap().len() / 3, material.unwrap().metallic)
    };
    assert_eq!(game.parts(entity).into_iter().map(describe).collect::<Vec<_>>(), [(10, 0.0), (2, 1.0)]);
}

#[test]
fn far_levels_of_an_import_are_decimated_and_a_box_is_not() {
    let mut game = Game::new();
    let entity = game.spawn_chains(r#""main": [Sphere(radial: 96, lateral: 48), Output()]"#);
    let files = game.get::<bevy_kiln::ProceduralOutput>(entity).export("ball.glb").unwrap();
    game.write("ball.glb", &files[0].1);
    let mut counts = |name: &str, steps: &str| {
        game.write(name, file(steps));
        let entity = game.spawn(game.load(name).with_levels([(1.0, 10.0), (0.5, 30.0), (0.25, 90.0)]));
        let mut parts = game.parts(entity);
        parts.sort_by_key(|&part| game.get::<bevy_kiln::ProceduralPart>(part).level);
        Vec::from_iter(parts.into_iter().map(|part| game.drawn(part).indices().unwrap().len() / 3))
    };
    // A server has only the nearest level.
    let levels = if cfg!(feature = "render") { 3 } else { 1 };
    assert_eq!(counts("a.kiln.ron", r#"Import(source: "ball.glb")"#), [9024, 2256, 564][..levels]);
    assert_eq!(counts("b.kiln.ron", "Cube()"), [12; 3][..levels]);
}
