//! Many entities of a few graphs: sharing, seeds, levels, budgets and colliders.

use std::time::Duration;

use bevy::diagnostic::DiagnosticsStore;
use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{KilnDiagnostics, ProceduralPart};
use kiln_testing::*;

const ROCK: &str = r#"(version: 1, params: { "lift": (default: 0.0), "shine": (default: 0.5) }, chains: {
    "lumps": [Noise()],
    "stone": [Material(bind: { "roughness": "shine" })],
    "rock": [
        Sphere(),
        Displace(inputs: { "texture": "lumps" }),
        Translate(bind: { "offset.y": "lift" }),
        ApplyMaterial(inputs: { "material": "stone" }),
        Output(),
    ],
})"#;

fn rocks() -> (Game, Procedural) {
    let game = Game::new();
    game.write("rock.kiln.ron", ROCK);
    let rock = game.load("rock.kiln.ron");
    (game, rock)
}

fn handle(game: &Game, entity: Entity) -> Handle<Mesh> {
    game.get::<Mesh3d>(game.parts(entity)[0]).0.clone()
}

pub fn cache_bytes(game: &mut Game) -> usize {
    game.world().run_system_once(|progress: KilnProgress| progress.cache_bytes()).unwrap()
}

#[test]
fn equal_instances_share_everything_and_others_their_early_work() {
    let (mut game, rock) = rocks();
    let (first, mut twin) = (game.spawn(rock.clone()), Entity::PLACEHOLDER);
    assert!(game.ran(|game| twin = game.spawn(rock.clone())).is_empty());
    assert_eq!(handle(&game, first), handle(&game, twin));
    assert_eq!(game.ran(|game| game.set(twin, "lift", 1.0)), ["rock.ApplyMaterial", "rock.Output", "rock.Translate"]);
    assert_near(game.mesh(twin).bounds().unwrap().0.y - game.mesh(first).bounds().unwrap().0.y, 1.0, 1e-6);

    let before = handle(&game, twin);
    assert_eq!(game.ran(|game| game.set(twin, "shine", 0.1)), ["rock.ApplyMaterial", "rock.Output", "stone.Material"]);
    assert_eq!(handle(&game, twin), before);
    assert!(!game.ran(|game| game.edit::<Procedural>(first).set_seed(7)).contains(&"rock.Sphere".to_owned()));
    let [same, other] = [7, 8].map(|seed| game.spawn(rock.clone().with_seed(seed)));
    assert!(game.mesh(first) == game.mesh(same) && game.mesh(first) != game.mesh(other));
}

#[test]
fn the_cache_keeps_to_its_budget_and_despawning_empties_it() {
    let (mut game, rock) = rocks();
    let first = game.spawn(rock.clone().with_seed(1));
    let (budget, shown) = (5 * cache_bytes(&mut game), game.mesh(first));
    game.world().resource_mut::<KilnSettings>().cache_bytes = budget;
    let others: Vec<_> = (2..40).map(|seed| game.spawn(rock.clone().with_seed(seed))).collect();
    assert!((budget / 2..=budget).contains(&cache_bytes(&mut game)));
    assert!(
        game.ran(|game| game.set(first, "shine", 0.2)).contains(&"rock.Displace".to_owned())
            && game.mesh(first) == shown
    );
    others.into_iter().chain([first]).for_each(|entity| _ = game.world().despawn(entity));
    game.forget_events();
    assert_eq!((cache_bytes(&mut game), game.assets::<Mesh>().len()), (0, 0));
}

#[test]
fn only_what_follows_the_time_runs_and_it_keeps_its_indices_and_uvs() {
    let mut game = Game::shipped();
    let entity = game.spawn(game.load("graphs/world/sea.kiln.ron").with_detail(0.1));
    let (before, drawn) = (game.mesh(entity), game.drawn(game.parts(entity)[0]).clone());
    let mut ran = game.ran(|_| {});
    ran.dedup();
    assert_eq!(ran, ["clock.Time", "sea.Displace", "sea.Output", "waves.Noise"]);
    let (after, redrawn) = (game.mesh(entity), game.drawn(game.parts(entity)[0]));
    assert!(
        std::ptr::eq(before.topology(), after.topology())
            && std::ptr::eq(before.uvs(0).unwrap(), after.uvs(0).unwrap())
    );
    assert!(before.positions() != after.positions() && drawn.indices() == redrawn.indices());
    assert_eq!(*redrawn, Mesh::from(&after));
}

#[cfg(feature = "render")]
#[test]
fn levels_get_coarser_with_distance_and_only_the_nearest_is_solid() {
    use bevy::camera::visibility::VisibilityRange;
    let (mut game, rock) = rocks();
    let entity = game.spawn(rock.with_levels([(0.25, f32::INFINITY), (1.0, 20.0), (0.5, 60.0)]));
    let parts = game.parts(entity);
    let counts: Vec<_> = parts.iter().map(|&part| game.drawn(part).indices().unwrap().len()).collect();
    assert!(counts.len() == 3 && counts.is_sorted_by(|near, far| *near > 3 * far), "{counts:?}");
    for (distance, level) in [(1.0, 0), (40.0, 1), (5000.0, 2)] {
        let visible = parts.iter().filter(|&&part| game.get::<VisibilityRange>(part).is_visible_at_all(distance));
        assert_eq!(visible.map(|&part| game.get::<ProceduralPart>(part).level).collect::<Vec<_>>(), [level]);
    }
    assert_eq!(game.events().ready[0].solids, [(parts[0], handle(&game, entity))]);
    game.edit::<Procedural>(entity).set_levels([]);
    game.settle();
    assert!(game.parts(entity) == parts[..1] && game.world().get::<VisibilityRange>(parts[0]).is_none());
}

#[test]
fn every_rebuild_names_the_meshes_for_a_collider() {
    let (mut game, rock) = rocks();
    let entity = game.spawn(rock);
    for lift in 1..4 {
        game.set(entity, "lift", lift);
        let [(part, mesh)] = &game.events().ready[lift as usize].solids[..] else { panic!() };
        assert_eq!(game.get::<ChildOf>(*part).parent(), entity);
        let collider = bevy_kiln::mesh::PolyMesh::try_from(game.assets::<Mesh>().get(mesh).unwrap()).unwrap();
        assert_solid(&collider, 0);
        assert_near(collider.bounds().unwrap().0.y, lift - 1, 0.06);
    }
}

#[test]
fn with_no_budget_each_frame_does_a_little_until_all_is_done() {
    let (game, rock) = rocks();
    let mut game = game.in_background();
    game.world().resource_mut::<KilnSettings>().frame_budget = Duration::ZERO;
    game.write("lawn.kiln.ron", file(r#"Grid(name: "blade"), Scatter(count: 500, inputs: { "instance": "blade" })"#));
    let lawn = game.load("lawn.kiln.ron");
    let lawn = game.world().spawn(lawn).id();
    (1..20).for_each(|seed| _ = game.world().spawn(rock.clone().with_seed(seed)));
    let (mut fractions, mut children) = (vec![0.0], 0);
    game.until(|game| {
        let now = game.all::<ProceduralPart>().len();
        assert!(now - std::mem::replace(&mut children, now) <= 32);
        fractions.push(game.world().run_system_once(|progress: KilnProgress| progress.fraction()).unwrap());
        game.world().run_system_once(|progress: KilnProgress| progress.is_done()).unwrap()
    });
    assert!(fractions.windows(2).all(|pair| (0.0..0.06).contains(&(pair[1] - pair[0]))) && fractions.ends_with(&[1.0]));
    assert_eq!((game.parts(lawn).len(), game.events().ready.len()), (501, 20));
}

#[test]
fn node_times_appear_in_the_diagnostics() {
    let (mut game, rock) = rocks();
    game.world().init_resource::<DiagnosticsStore>();
    game.spawn(rock);
    let store = game.world().resource::<DiagnosticsStore>();
    let [one, all] = [KilnDiagnostics::node("Displace"), KilnDiagnostics::EVALUATION]
        .map(|path| store.get_measurement(&path).unwrap().value);
    assert!(0.0 < one && one < all);
}
