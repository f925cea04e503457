//! What the plugin costs a running game, in a headless `App` at 60 frames a second.
//!
//! `cargo bench --no-default-features --features cli --bench game`, and then `frames`, `fairness`, `animation`, `clouds`
//! or `crowds` for one table. The last three need the `render` feature too.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, block_on};
use bevy_kiln::cloud::{Interval, Steering};
use bevy_kiln::prelude::*;
use bevy_kiln::{KilnSystems, NodeStatus, nodes};

const FRAME: Duration = Duration::from_micros(16_667);

/// The milliseconds from before the plugin's first system to after its last.
#[derive(Clone, Copy)]
struct Timing {
    elapsed: f64,
    /// The same without the time for which a worker had taken the main thread's core.
    working: f64,
}

#[derive(Resource)]
struct Frames {
    start: (f64, Instant),
    times: Vec<Timing>,
}

/// The milliseconds for which this thread has waited for a core, where the system tells.
fn waited() -> f64 {
    let counts: String = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    counts.split(' ').nth(1).and_then(|nanoseconds| nanoseconds.parse::<f64>().ok()).unwrap_or(0.0) / 1e6
}

fn game(settings: KilnSettings) -> App {
    let mut app = App::new();
    let assets = AssetPlugin { file_path: concat!(env!("CARGO_MANIFEST_DIR"), "/assets").into(), ..default() };
    app.insert_resource(settings).add_plugins((MinimalPlugins, assets, KilnPlugin));
    let start = |world: &mut World| world.resource_mut::<Frames>().start = (waited(), Instant::now());
    let stop = |world: &mut World| {
        let mut frames = world.resource_mut::<Frames>();
        let elapsed: f64 = frames.start.1.elapsed().as_secs_f64() * 1000.0;
        let working: f64 = elapsed - (waited() - frames.start.0);
        frames.times.push(Timing { elapsed, working });
    };
    app.insert_resource(Frames { start: (0.0, Instant::now()), times: Vec::new() })
        .add_systems(PostUpdate, (start.before(KilnSystems::Detect), stop.after(KilnSystems::Evaluate)));
    // The first frame sets up the schedules.
    app.update();
    app
}

fn graph(app: &App, name: &str) -> Procedural {
    Procedural::new(app.world().resource::<AssetServer>().load(format!("graphs/{name}.kiln.ron")))
}

/// Runs frames until nothing is pending and then `more`, and returns the times of those two stretches.
fn run(app: &mut App, more: usize) -> [Vec<Timing>; 2] {
    let frame = |app: &mut App| {
        let start = Instant::now();
        app.update();
        std::thread::sleep(FRAME.saturating_sub(start.elapsed()));
        let world: &mut World = app.world_mut();
        let statuses: Vec<&ProceduralStatus> = world.query::<&ProceduralStatus>().iter(world).collect();
        assert!(!statuses.iter().any(|status| matches!(status, ProceduralStatus::Failed(_))), "{statuses:?}");
        statuses.contains(&&ProceduralStatus::Pending)
    };
    let take = |app: &mut App| std::mem::take(&mut app.world_mut().resource_mut::<Frames>().times);
    take(app);
    while frame(app) {}
    let loading: Vec<Timing> = take(app);
    (0..more).for_each(|_| _ = frame(app));
    [loading, take(app)]
}

/// Runs frames with no pause between them, so that the processor's caches stay warm.
fn rush(app: &mut App, frames: usize) -> Vec<Timing> {
    (0..frames).for_each(|_| app.update());
    std::mem::take(&mut app.world_mut().resource_mut::<Frames>().times)
}

fn report(case: &str, mut times: Vec<Timing>) {
    times.sort_by(|a, b| a.elapsed.total_cmp(&b.elapsed));
    let (median, worst) = (times[times.len() / 2].elapsed, times[times.len() - 1].elapsed);
    let working: f64 = times.iter().map(|time| time.working).fold(0.0, f64::max);
    println!("| {case} | {} | {median:.2} | {worst:.2} | {working:.2} |", times.len());
}

fn output_of(app: &App, entity: Entity) -> &ProceduralOutput {
    app.world().get(entity).expect("the entity is procedural")
}

/// Grows a flat cloud whole, then times each of 60 moments near its end, within the frame: at 60 Hz, and with no pause.
fn flat_cloud(cloud: nodes::Cloud) -> (usize, f64, f64, f64, [Vec<Timing>; 2]) {
    let step: f64 = f64::from(cloud.spacing / cloud.speed.max);
    let mut app: App = game(KilnSettings::blocking());
    let chain: Chain = Chain::new("cloud").then(cloud).then(nodes::FillCloud::default()).then(nodes::Output::default());
    let entity: Entity = app.world_mut().spawn((Procedural::from(chain), Playback::finished())).id();
    run(&mut app, 0);
    let world: &mut World = app.world_mut();
    let bake: f64 = world.query::<&NodeStatus>().iter(world).map(|node| node.last_run().as_secs_f64() * 1000.0).sum();
    let mesh = &output_of(&app, entity).geometry().expect("a cloud is a mesh").mesh;
    let (snaxels, area, steps) = (mesh.positions().len(), mesh.area(), output_of(&app, entity).duration() / step);
    app.world_mut().entity_mut(entity).insert(Playback::finished().with_speed(-0.2));
    let [_, frames] = run(&mut app, 60);
    app.world_mut().entity_mut(entity).insert(Playback::finished().with_speed(-0.2));
    (snaxels, area, steps, bake, [frames, rush(&mut app, 60)])
}

/// Runs frames at 60 a second until `is_done`, and counts them.
fn frames_until(app: &mut App, mut is_done: impl FnMut(&mut App) -> bool) -> usize {
    let frame = |_: &usize| {
        let start = Instant::now();
        app.update();
        std::thread::sleep(FRAME.saturating_sub(start.elapsed()));
        is_done(app)
    };
    (1..).find(frame).unwrap_or_default()
}

fn is_ready(app: &App, entity: Entity) -> bool {
    app.world().get(entity) == Some(&ProceduralStatus::Ready)
}

/// While `load` is pending, edits a sphere and starts a task of the game's, over and over, and reports their waits.
fn beside(case: &str, load: impl FnOnce(&App) -> Vec<Procedural>) {
    let mut app: App = game(default());
    let ball: Chain =
        Chain::new("ball").then(nodes::Sphere::default().bind("radius", "r")).then(nodes::Output::default());
    let ball: Entity = app.world_mut().spawn(Procedural::from(Graph::from(ball).param(Param::new("r", 1.0)))).id();
    run(&mut app, 0);
    let (start, load) = (Instant::now(), load(&app));
    let load: Vec<Entity> =
        load.into_iter().map(|each| app.world_mut().spawn((each, Playback::finished())).id()).collect();
    let (mut edits, mut task_wait): (Vec<usize>, Duration) = (Vec::new(), Duration::ZERO);
    while !load.iter().all(|&entity: &Entity| is_ready(&app, entity)) {
        let spawned = Instant::now();
        let task: Task<Duration> = AsyncComputeTaskPool::get().spawn(async move { spawned.elapsed() });
        app.world_mut().get_mut::<Procedural>(ball).expect("it was spawned so").set("r", 2.0 + edits.len() as f64);
        edits.push(frames_until(&mut app, |app: &mut App| is_ready(app, ball)));
        task_wait = task_wait.max(block_on(task));
    }
    edits.sort_unstable();
    let (median, worst, seconds) = (edits[edits.len() / 2], edits[edits.len() - 1], start.elapsed().as_secs_f64());
    let longest: f64 = app.world().resource::<Frames>().times.iter().map(|time| time.working).fold(0.0, f64::max);
    println!("| {case} | {seconds:.1} | {median} | {worst} | {:.1} | {longest:.1} |", task_wait.as_secs_f64() * 1000.0);
}

fn fairness() {
    println!("\n| while this loads | s | median edit, frames | worst edit | worst task, ms | worst frame, ms |");
    println!("|---|---|---|---|---|---|");
    beside("40 solid clouds", |app: &App| (1..=40).map(|seed| graph(app, "cumulus_3d").with_seed(seed)).collect());
    beside("100,000 copies", |_| {
        let scatter = nodes::Scatter::default().count(100_000).input("instance", "pebble");
        let field: Chain =
            Chain::new("field").then(nodes::Grid::default()).then(scatter).then(nodes::Output::default());
        vec![Graph::from(field).chain(Chain::new("pebble").then(nodes::Sphere::default())).into()]
    });
}

/// The milliseconds for which all threads have had a core, where the system tells.
#[cfg(feature = "render")]
fn processor_time() -> f64 {
    let threads = std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
    let counts = threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("schedstat")).ok());
    counts.filter_map(|own: String| own.split(' ').next()?.parse::<f64>().ok()).sum::<f64>() / 1e6
}

#[cfg(feature = "render")]
fn animation() {
    println!("\n| `sea` is | processor ms a frame, whole app |\n|---|---|");
    for case in ["absent", "hidden", "shown", "shown, on the GPU"] {
        let mut app: App = game(default());
        let mut sea: Procedural = graph(&app, "world/sea");
        sea.set_gpu_animation(case.ends_with("GPU"));
        let visibility: Visibility = if case == "hidden" { Visibility::Hidden } else { default() };
        app.world_mut().spawn_batch((case != "absent").then_some((sea, visibility)));
        run(&mut app, 10);
        let before: f64 = processor_time();
        run(&mut app, 199);
        println!("| {case} | {:.2} |", (processor_time() - before) / 200.0);
    }
}

#[cfg(feature = "render")]
fn clouds() {
    println!("\n| growing on the GPU | processor ms a frame, whole app |\n|---|---|");
    // The first case also pays for starting the process, so it comes again at the end.
    let none: (u32, &str) = (0, "cumulus");
    for (count, name) in [none, (200, "cumulus"), (200, "cumulus_3d"), (200, "clouds/vapour"), (0, "a sky"), none] {
        let mut app: App = game(default());
        for index in 0..count {
            let cloud: Procedural = graph(&app, name).with_seed(index % 10).with_gpu_animation();
            app.world_mut().spawn((cloud, Playback::default().with_speed(0.1)));
        }
        app.world_mut().spawn_batch((name == "a sky").then(|| bevy_kiln::CloudSky::default().coverage(0.6)));
        // A sky spawns its other clouds once the first is ready.
        (0..2).for_each(|_| _ = run(&mut app, 10));
        let before: f64 = processor_time();
        run(&mut app, 199);
        let spent: f64 = (processor_time() - before) / 200.0;
        let count: usize = app.world_mut().query::<&Procedural>().iter(app.world()).count();
        println!("| {count} of `{name}` | {spent:.2} |");
    }
}

#[cfg(feature = "render")]
fn crowds() {
    println!("\n| crowd | frames until it appears | entities | worst frame, ms |\n|---|---|---|---|");
    let cases: [(&str, fn(&App) -> Procedural); 3] = [
        ("100,000 pebbles", |app| graph(app, "bench_scatter")),
        ("the same in batches", |app| graph(app, "bench_scatter").with_batches(50.0)),
        ("500,000 swaying blades", |app| {
            graph(app, "world/meadow").with("blades", 500_000).with("size", 100).with_gpu_animation().with_batches(50.0)
        }),
    ];
    for (case, crowd) in cases {
        let mut app: App = game(default());
        let crowd: Procedural = crowd(&app);
        let entity: Entity = app.world_mut().spawn(crowd).id();
        let frames: usize = frames_until(&mut app, |app: &mut App| is_ready(app, entity));
        let entities: usize = app.world_mut().query::<&Transform>().iter(app.world()).count();
        let longest: f64 = app.world().resource::<Frames>().times.iter().map(|time| time.working).fold(0.0, f64::max);
        println!("| {case} | {frames} | {entities} | {longest:.1} |");
    }
}

fn main() {
    let chosen: Option<String> = std::env::args().skip(1).find(|word: &String| !word.starts_with('-'));
    let tables: &[(&str, fn())] = &[
        ("frames", frame_times),
        ("fairness", fairness),
        #[cfg(feature = "render")]
        ("animation", animation),
        #[cfg(feature = "render")]
        ("clouds", clouds),
        #[cfg(feature = "render")]
        ("crowds", crowds),
    ];
    tables.iter().filter(|(name, _)| chosen.as_ref().is_none_or(|own| own == name)).for_each(|(_, print)| print());
}

fn frame_times() {
    println!("| main thread | frames | median ms | worst ms | worst without waiting |\n|---|---|---|---|---|");
    let mut app: App = game(default());
    for seed in 1..=1000 {
        let prop: Procedural = graph(&app, if seed % 2 == 0 { "world/rock" } else { "world/tree" });
        app.world_mut().spawn(prop.with_seed(seed));
    }
    report("1,000 different instances load", run(&mut app, 0)[0].clone());
    for seed in 1001..=10_000 {
        let rock: Procedural = graph(&app, "world/rock");
        app.world_mut().spawn(rock.with_seed(seed));
    }
    report("10,000 instances are settled", run(&mut app, 200)[1].clone());
    report("the same with no pause between frames", rush(&mut app, 200));

    let large =
        |seed: u32| nodes::Cloud::default().seed(seed).spacing(0.0044).steering(Steering::default().floor(-0.06));
    let mut app: App = game(default());
    for seed in 0..20 {
        let chain: Chain =
            Chain::new("cloud").then(large(seed)).then(nodes::FillCloud::default()).then(nodes::Output::default());
        app.world_mut().spawn((Procedural::from(chain), Playback::finished().with_speed(-0.2)));
    }
    report("20 large flat clouds change", run(&mut app, 200)[1].clone());
    let mut app: App = game(default());
    let solid: Procedural = graph(&app, "cumulus_3d");
    app.world_mut().spawn(solid);
    report("a solid cloud grows", run(&mut app, 400)[1].clone());
    let (snaxels, _, _, bake, [paced, unpaced]) = flat_cloud(large(1));
    report(&format!("a cloud of {snaxels} snaxels steps and becomes a `Mesh`, blocking"), paced);
    report("the same with no pause between frames", unpaced);

    println!(
        "\nThat cloud bakes in {bake:.0} ms.\n\n| clusters of one size | area | steps | microseconds a step |\n|---|---|---|---|"
    );
    for clusters in [10, 150] {
        let (_, area, steps, bake, _) =
            flat_cloud(nodes::Cloud::default().clusters(clusters).head_start(Interval::new(0.3, 0.3)));
        println!("| {clusters} | {area:.1} | {steps:.0} | {:.1} |", 1000.0 * bake / steps);
    }
}
