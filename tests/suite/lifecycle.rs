//! Cloning, pooling, removing and replacing instances, and meddling with their parts.

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{Generated, ProceduralPart};
use kiln_testing::*;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::props::*;

fn clone(game: &mut Game, entity: Entity, with_children: bool) -> Entity {
    game.world().entity_mut(entity).clone_and_spawn_with_opt_out(move |cloner| _ = cloner.linked_cloning(with_children))
}

#[test]
fn a_clone_and_its_original_have_nothing_to_do_with_each_other() {
    for with_children in [false, true] {
        let mut game = furnished();
        let original = game.spawn(game.prop("box", 2));
        let twin = clone(&mut game, original, with_children);
        game.settle();
        assert_eq!((game.side(original), game.side(twin)), (2.0, 2.0));
        assert_ne!(game.parts(original), game.parts(twin));

        game.set(twin, "n", 3);
        assert_eq!((game.side(original), game.side(twin)), (2.0, 3.0));
        game.world().despawn(twin);
        game.frames(5);
        assert_eq!(game.side(original), 2.0);
        game.set(original, "n", 4);
        assert_eq!(game.side(original), 4.0);
    }
}

#[test]
fn a_disabled_instance_hides_its_parts_and_catches_up_when_enabled() {
    let mut game = furnished();
    let (unborn, procedural) = (game.prop("box", 2), game.prop("box", 1));
    let (unborn, pooled) = (game.world().spawn((unborn, Disabled)).id(), game.spawn(procedural));
    game.world().entity_mut(pooled).insert(Disabled);
    game.edit::<Procedural>(pooled).set("n", 3);
    game.frames(10);
    assert_eq!((game.seen(unborn), game.seen(pooled)), (vec![], vec![]));
    assert_eq!(game.get::<ProceduralStatus>(pooled), &ProceduralStatus::Pending);

    [unborn, pooled].into_iter().for_each(|entity| _ = game.world().entity_mut(entity).remove::<Disabled>());
    game.settle();
    assert_eq!((game.side(unborn), game.side(pooled)), (2.0, 3.0));
}

#[cfg(feature = "window")]
#[test]
fn leaving_a_state_takes_all_that_its_instances_had() {
    #[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash)]
    enum Level {
        #[default]
        First,
        Second,
    }
    let mut game = furnished();
    game.app.add_plugins(bevy::state::app::StatesPlugin).init_state::<Level>();
    let (empty, house) = (game.census(), game.prop("house", 1));
    game.world().spawn((house, DespawnOnExit(Level::First)));
    game.settle();
    assert_ne!(game.census(), empty);
    game.world().resource_mut::<NextState<Level>>().set(Level::Second);
    game.frames(3);
    assert_eq!(game.census(), empty);
}

#[test]
fn removing_the_component_leaves_the_entity_and_the_children_of_the_game() {
    let mut game = furnished();
    let field = game.spawn(game.prop("field", 50));
    let own = game.world().spawn(ChildOf(field)).id();
    game.world().entity_mut(field).remove::<Procedural>();
    game.frames(1);
    assert_eq!(game.get::<Children>(field).to_vec(), [own]);
    assert!(game.all::<ProceduralStatus>().is_empty() && game.all::<ProceduralPart>().is_empty());

    let again = game.prop("box", 2);
    game.world().entity_mut(field).insert(again);
    game.settle();
    assert_eq!(game.side(field), 2.0);
}

#[test]
fn another_graph_starts_at_its_own_beginning_unless_the_clock_is_set_with_it() {
    let mut game = Game::shipped();
    let cloud = game.spawn(game.load("graphs/cumulus.kiln.ron"));
    game.frames(40);
    assert!(game.get::<Playback>(cloud).time > 0.7);
    let other = game.load("graphs/clouds/towering.kiln.ron");
    game.world().entity_mut(cloud).insert(other);
    game.settle();
    assert!(game.get::<Playback>(cloud).time < 0.05);

    let first = game.load("graphs/cumulus.kiln.ron");
    game.world().entity_mut(cloud).insert((first, Playback::paused_at(1.5)));
    game.settle();
    assert_eq!(game.get::<Playback>(cloud).time, 1.5);
}

#[test]
fn a_detached_part_is_the_games_and_a_despawned_one_returns_with_the_next_result() {
    let mut game = furnished();
    let entity = game.spawn(game.prop("box", 2));
    let debris = game.parts(entity)[0];
    game.world().entity_mut(debris).remove::<ChildOf>();
    game.frames(1);
    assert!(game.parts(entity).is_empty());
    game.set(entity, "n", 3);
    assert_eq!((game.side(entity), game.drawn_size(debris).x), (3.0, 2.0));

    let part = game.parts(entity)[0];
    game.world().despawn(part);
    game.set(entity, "n", 4);
    assert_eq!(game.side(entity), 4.0);
    game.world().despawn(entity);
    game.forget_events();
    let debris = game.app.world().entity(debris);
    assert!(!debris.contains::<ProceduralPart>() && !debris.contains::<Generated>());
    assert_eq!(game.drawn_size(debris.id()).x, 2.0);
}

#[test]
fn a_collider_stays_on_the_mesh_that_it_was_made_for() {
    #[derive(Component, Clone)]
    struct Collider(Handle<Mesh>);
    let mut game = furnished();
    game.app.add_observer(|ready: On<ProceduralReady>, mut commands: Commands| {
        ready.solids.iter().for_each(|(part, mesh)| _ = commands.entity(*part).insert(Collider(mesh.clone())));
    });
    let house = game.spawn(game.prop("house", 1));
    let wall = |game: &Game| game.parts(house).into_iter().filter(|&part| game.drawn_size(part).x > 2.0).collect();
    let first: Vec<Entity> = wall(&game);
    for n in 2..6 {
        game.set(house, "n", n);
        assert_eq!(wall(&game), first);
        assert_eq!(game.all::<Collider>().len(), 1 + n as usize % 2);
        for part in game.parts(house) {
            let collider = game.app.world().get::<Collider>(part).map(|own| &own.0);
            let is_solid = !game.get::<ProceduralPart>(part).is_outline;
            assert_eq!(collider, is_solid.then_some(&game.get::<Mesh3d>(part).0));
        }
    }
}

/// One thing that a game might do to an entity. Returns any entity that this leaves to the game.
fn meddle(game: &mut Game, entity: Entity, rng: &mut impl RngExt) -> Option<Entity> {
    let any = game.prop(["box", "house", "field"].choose(rng).unwrap(), rng.random_range(1..4));
    let part = game.children(entity).choose(rng).copied();
    let mut own = game.world().entity_mut(entity);
    match rng.random_range(0..11) {
        0 | 1 => own.get_mut::<Procedural>()?.set("n", rng.random_range(1..4)),
        2 => _ = own.insert(any),
        3 => _ = own.remove::<Procedural>(),
        4 => _ = own.insert(Disabled),
        5 => _ = own.remove::<Disabled>(),
        6 => _ = own.insert(RenderLayers::layer(rng.random_range(1..3))),
        7 => _ = own.remove::<RenderLayers>(),
        8 => return Some(clone(game, entity, rng.random())),
        action => {
            // A part that the game has taken comes back with the next result, and not before.
            let mut procedural = own.get_mut::<Procedural>()?;
            let seed = procedural.seed() + 1;
            procedural.set_seed(seed);
            let mut part = game.world().entity_mut(part?);
            if action == 9 {
                return Some(part.remove::<ChildOf>().id());
            }
            part.despawn();
        }
    }
    None
}

#[test]
fn after_any_meddling_each_instance_shows_what_a_fresh_one_does_and_nothing_leaks() {
    for seed in 0..40 {
        let (mut game, rng) = (furnished(), &mut rand::rngs::Xoshiro256PlusPlus::seed_from_u64(seed));
        // With no budget, work and results are spread over many frames, and the meddling meets them half done.
        let mut settings = game.world().resource_mut::<KilnSettings>();
        (settings.blocking, settings.threaded) = (seed % 4 == 0, seed % 4 == 1);
        settings.frame_budget = default();
        let empty = game.census();
        let (mut instances, mut debris) = (vec![game.spawn(game.prop("house", 1))], Vec::new());
        for _ in 0..60 {
            let entity = *instances.choose(rng).unwrap();
            match meddle(&mut game, entity, rng) {
                Some(new) if game.app.world().get::<Mesh3d>(new).is_some() => debris.push(new),
                Some(new) => instances.push(new),
                None if instances.len() > 4 => _ = game.world().despawn(instances.remove(rng.random_range(0..4))),
                None => {}
            }
            game.frames(rng.random_range(0..4));
        }

        instances.iter().for_each(|&entity| _ = game.world().entity_mut(entity).remove::<Disabled>());
        game.settle();
        for entity in instances {
            let own = game.app.world().entity(entity);
            let (procedural, layers) = (own.get::<Procedural>().cloned(), own.get::<RenderLayers>().cloned());
            let mut fresh = game.world().spawn_empty();
            procedural.into_iter().for_each(|procedural| _ = fresh.insert(procedural));
            layers.into_iter().for_each(|layers| _ = fresh.insert(layers));
            let fresh = fresh.id();
            game.settle();
            assert_eq!(game.seen(entity), game.seen(fresh), "seed {seed}");
            [entity, fresh].into_iter().for_each(|each| _ = game.world().despawn(each));
        }
        debris.into_iter().for_each(|each| _ = game.world().try_despawn(each));
        game.until(|game| game.census() == empty);
    }
}
