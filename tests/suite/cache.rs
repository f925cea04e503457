//! What the cache takes as the same node, and what it counts.

use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::prelude::*;
use bevy_kiln::{Context, Geometry, KilnNode, NodeError, Port, PortValue, nodes, parameters};
use kiln_testing::*;

/// A value that neither reflection nor `Debug` can see into.
#[derive(Clone, Default, PartialEq, Reflect)]
#[reflect(opaque, Clone, Debug)]
struct Secret(f32);

impl std::fmt::Debug for Secret {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a secret")
    }
}

impl PortValue for Secret {
    const NAME: &'static str = "secret";

    fn as_field(&self) -> Option<&dyn PartialReflect> {
        Some(self)
    }
}

parameters! {
    /// Lifts a mesh.
    #[derive(Component)]
    struct Lift {
        /// By how much.
        height: Secret = Secret(0.0),
    }

    /// Hides a number.
    #[derive(Component)]
    struct Hide {
        /// The number.
        number: f32 = 0.0,
    }
}

impl KilnNode for Lift {
    type Output = Geometry;
    const NAME: &'static str = "Lift";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let mut mesh: PolyMesh = cx.input::<Geometry>("mesh")?.mesh.clone();
        mesh.positions_mut().iter_mut().for_each(|point| point.y += self.height.0);
        Ok(mesh.into())
    }
}

impl KilnNode for Hide {
    type Output = Secret;
    const NAME: &'static str = "Hide";

    fn evaluate(&self, _: &Context) -> Result<Secret, NodeError> {
        Ok(Secret(self.number))
    }
}

#[test]
fn an_edit_of_an_opaque_field_is_never_answered_from_the_cache() {
    let mut game = Game::new();
    game.app.register_node::<Lift>().register_node::<Hide>();
    let height = |game: &Game, entity| game.mesh(entity).positions()[0].y;
    let lifted = |by| {
        chain(nodes::Grid::default())
            .then(Lift { height: Secret(by) })
            .then(nodes::Translate::default().offset(Vec3::X))
    };
    let [low, high] = [1.0, 2.0].map(|by| game.spawn(lifted(by).then(nodes::Output::default())));
    assert_eq!([height(&game, low), height(&game, high)], [1.0, 2.0]);
    game.world().despawn(high);
    game.forget_events();

    let (lift, later) = (game.node(low, "main.Lift"), game.node(low, "main.Translate"));
    assert!(game.ran(|game| game.edit::<Lift>(lift).height.0 = 3.0).contains(&"main.Lift".to_owned()));
    assert_eq!(height(&game, low), 3.0);
    assert_eq!(game.ran(|game| game.edit::<nodes::Translate>(later).offset.x = 5.0), ["main.Output", "main.Translate"]);

    let driven = r#"(version: 1, params: { "by": (default: 1.0) }, chains: {
        "hidden": [Hide(bind: { "number": "by" })], "main": [Grid(), Lift(bind: { "height": "hidden" }), Output()] })"#;
    let entity = game.spawn_text("driven.kiln.ron", driven);
    game.set(entity, "by", 4.0);
    assert_eq!(height(&game, entity), 4.0);
}

fn bytes_for(chains: &str) -> usize {
    let mut game = Game::new();
    let entity = game.spawn_chains(chains);
    assert!(!game.failed(entity), "{}", game.error(entity));
    game.world().run_system_once(|progress: KilnProgress| progress.cache_bytes()).unwrap()
}

#[test]
fn the_budget_counts_recorded_rounds_links_and_rendered_textures() {
    let retile = |duration: f32| {
        bytes_for(&format!("\"main\": [Cube(), Retile(vertices: 1000, duration: {duration}), Output()]"))
    };
    // Each of 40 rounds has 1,000 points and 2,000 triangles.
    assert!(retile(1.0) - retile(0.0) > 40 * 3000 * 12);

    // A Retile keeps the 20,000 triangles of its source, each with a point, two gradients and a normal.
    let grid = |step: &str| bytes_for(&format!("\"main\": [Grid(segments: (100, 100)), {step}, Output()]"));
    assert!(grid("Retile(vertices: 10)") - grid("Delete()") > 20_000 * 48);
    // Each corner has a vertex, a UV, a face, a twin and a place in its vertex's list.
    assert!(grid("Delete()") > 40_000 * 24 + 10_000 * 20);

    let image = |size: u32| bytes_for(&format!("\"main\": [Checker(), OutputImage(size: ({size}, {size}))]"));
    // The texture and the output each hold the image.
    assert_eq!(image(256) - image(128), 2 * 4 * (256 * 256 - 128 * 128));
}
