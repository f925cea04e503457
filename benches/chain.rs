//! The chain that is compared with Blender's Geometry Nodes, edited in a headless `App`.
//!
//! `cargo bench --no-default-features --features cli --bench chain`.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{NodeStatus, nodes};

const RUNS: u8 = 9;

/// How often each node has run, and how long it last took.
fn runs(world: &mut World) -> Vec<(u64, Duration)> {
    world.query::<&NodeStatus>().iter(world).map(|node| (node.runs(), node.last_run())).collect()
}

/// The time of the nodes that run in the next frame, and of that whole frame.
fn frame(app: &mut App) -> (Duration, Duration) {
    let (before, start) = (runs(app.world_mut()), Instant::now());
    app.update();
    let whole: Duration = start.elapsed();
    let ran = runs(app.world_mut()).into_iter().zip(before).filter(|(now, before)| now.0 > before.0);
    (ran.map(|((_, time), _)| time).sum(), whole)
}

fn report(case: &str, mut times: Vec<Duration>) {
    times.sort();
    let [best, median] = [0, times.len() / 2].map(|index: usize| times[index].as_secs_f64() * 1000.0);
    println!("| {case} | {best:.1} | {median:.1} |");
}

fn main() {
    let mut app = App::new();
    let assets = AssetPlugin { file_path: concat!(env!("CARGO_MANIFEST_DIR"), "/assets").into(), ..default() };
    app.insert_resource(KilnSettings::blocking()).add_plugins((MinimalPlugins, assets, KilnPlugin));
    let graph: Handle<Graph> = app.world().resource::<AssetServer>().load("graphs/bench_chain.kiln.ron");
    let entity: Entity = app.world_mut().spawn(Procedural::new(graph)).id();
    while app.world().get(entity) == Some(&ProceduralStatus::Pending) {
        app.update();
    }

    let resize = |world: &mut World, _: u8| {
        world.query::<&mut nodes::Sphere>().iter_mut(world).for_each(|mut sphere| sphere.radius *= 1.0001);
    };
    let roughen = |world: &mut World, run: u8| {
        let mut procedural: Mut<Procedural> = world.get_mut(entity).expect("the entity is procedural");
        procedural.set("strength", 0.05 + 0.001 * f64::from(run));
    };
    println!("| after a change of | best ms | median ms |\n|---|---|---|");
    for (name, edit) in [("the sphere", &resize as &dyn Fn(&mut World, u8)), ("the noise strength", &roughen)] {
        let timed = |run: u8| {
            edit(app.world_mut(), run);
            frame(&mut app)
        };
        let times: Vec<(Duration, Duration)> = (1..=RUNS).map(timed).collect();
        report(&format!("{name}: the nodes"), times.iter().map(|&(nodes, _)| nodes).collect());
        report(&format!("{name}: conversion to `Mesh`"), times.iter().map(|&(nodes, whole)| whole - nodes).collect());
    }
}
