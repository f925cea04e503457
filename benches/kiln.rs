//! Times and peak memory, measured on the `kiln` command so that each case has a process of its own.
//!
//! `cargo bench --no-default-features --features cli --bench kiln [-- TABLE]`, where the table is `gallery`,
//! `clouds`, `scaling` or `limits`. With `KILN_CORPUS` set, retiling is measured on the `spot.obj` in that folder,
//! and otherwise on the shipped pebble.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

const KILN: &str = env!("CARGO_BIN_EXE_kiln");
const RUNS: usize = 3;
const GALLERY: &str =
    "cog cookie turbine column windowed_torus dome apple furry_torus planet asteroid aeroplane lighthouse";
const KIT: &str = "bridge cliff crate fence grass house road rope stairs terrain tree vase wall";

const CASES: &str = include_str!("cases.txt");
const LIMITS: &str = include_str!("limits.txt");
const BALL: &str = r#"Sphere(radial: "sqrt(size)", lateral: "sqrt(size) / 2"),
    Select(volumes: [(shape: Box(center: (0, 1, 0), size: (4, 2, 4)))], element: Face)"#;
const RING: &str = r#"StarPath(tips: "size / 2", radius: "size / 300", inner_radius: "size / 300 - 0.02")"#;

struct Measured {
    /// The median time of the nodes that count.
    milliseconds: f64,
    /// The process's peak resident memory, where the system tells.
    megabytes: f64,
    triangles: u64,
}

fn shipped(name: &str) -> PathBuf {
    format!("assets/graphs/{name}.kiln.ron").into()
}

/// Watching the memory takes time from the two cores, so it is a run of its own.
fn bake(graph: &Path, settings: &[&str], counts: fn(&str) -> bool, watches_memory: bool) -> Measured {
    let mut command = Command::new(KILN);
    command.args(["bake", "--stats"]).arg(graph).stdout(Stdio::piped());
    let mut child = command.args(settings.iter().flat_map(|setting| ["--set", setting])).spawn().expect("kiln starts");
    let mut kilobytes: f64 = 0.0;
    while watches_memory && child.try_wait().expect("kiln can be waited for").is_none() {
        let status: String = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB"));
        kilobytes = peak.and_then(|peak: &str| peak.parse().ok()).unwrap_or(kilobytes);
        std::thread::sleep(Duration::from_millis(2));
    }
    let stats: Value = serde_json::from_slice(&child.wait_with_output().expect("kiln ends").stdout).expect("stats");
    let nodes =
        stats["nodes"].as_array().into_iter().flatten().filter(|node| node["name"].as_str().is_some_and(counts));
    Measured {
        milliseconds: nodes.filter_map(|node| node["ms"].as_f64()).sum(),
        megabytes: kilobytes / 1024.0,
        triangles: stats["triangles"].as_u64().expect("the stats count triangles"),
    }
}

fn measure(graph: &Path, settings: &[&str], counts: fn(&str) -> bool) -> Measured {
    let mut runs: Vec<Measured> = (0..RUNS).map(|_| bake(graph, settings, counts, false)).collect();
    runs.sort_by(|a, b| a.milliseconds.total_cmp(&b.milliseconds));
    Measured { megabytes: bake(graph, settings, counts, true).megabytes, ..runs.swap_remove(RUNS / 2) }
}

fn gallery(scratch: &Path) {
    println!("| model | triangles | ms | packed bytes | GLB bytes |\n|---|---|---|---|---|");
    let kit = KIT.split(' ').map(|name: &str| format!("../kit/{name}"));
    for name in GALLERY.split(' ').map(str::to_owned).chain(kit) {
        let Measured { milliseconds, triangles, .. } = measure(&shipped(&name), &[], |_| true);
        let [packed, glb] = [("pack", "out.kiln"), ("bake", "out.glb")].map(|(verb, file)| {
            let status = Command::new(KILN).arg(verb).arg(shipped(&name)).arg("-o").arg(scratch.join(file)).status();
            assert!(status.is_ok_and(|status| status.success()));
            scratch.join(file).metadata().expect("kiln wrote the file").len()
        });
        println!("| `{}` | {triangles} | {milliseconds:.1} | {packed} | {glb} |", name.trim_start_matches("../"));
    }
}

fn clouds(_: &Path) {
    println!("| cloud | triangles | ms |\n|---|---|---|");
    for (name, settings) in [("cumulus", &[][..]), ("cumulus_3d", &[]), ("cumulus_3d", &["spacing=0.07"])] {
        let Measured { milliseconds, triangles, .. } = measure(&shipped(name), settings, |_| true);
        println!("| `{name}` {} | {triangles} | {milliseconds:.0} |", settings.join(" "));
    }
}

fn scaling(scratch: &Path) {
    println!("| case | ms | at ten times the size | time grows | memory grows |\n|---|---|---|---|---|");
    let compare = |case: &str, graph: &Path, common: &[&str], sizes: [&str; 2], counts: fn(&str) -> bool| {
        let [small, large] = sizes.map(|size: &str| measure(graph, &[common, &[size]].concat(), counts));
        let (before, after, memory) = (small.milliseconds, large.milliseconds, large.megabytes / small.megabytes);
        println!("| {case} | {before:.1} | {after:.1} | {:.1} | {memory:.1} |", after / before);
    };
    let source: String = std::env::var("KILN_CORPUS")
        .map_or("source=assets/models/pebble.obj".to_owned(), |folder| format!("source={folder}/spot.obj"));
    for (case, mode) in [("Retile", "field_aligned=false"), ("Retile, field-aligned", "field_aligned=true")] {
        compare(case, &shipped("retile"), &[&source, mode], ["vertices=5000", "vertices=50000"], |_| true);
    }
    compare("`bench_chain`", &shipped("bench_chain"), &[], ["segments=128", "segments=405"], |_| true);

    let graph: PathBuf = scratch.join("case.kiln.ron");
    for (size, steps) in CASES.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(' ')) {
        let (before, last): (&str, &str) = steps.rsplit_once(" | ").unwrap_or(("", steps));
        let text: String = format!(
            r#"(version: 1, params: {{ "size": (default: 8) }}, chains: {{
                "noise": [Noise()], "cube": [Cube()], "arc": [ArcPath()],
                "step": [Item(), Rotate(angle: 1)], "lid": [{RING}, Translate(offset: (0, 1, 0))],
                "case": [{}{}{}, Output()] }})"#,
            before.replace("BALL", BALL).replace("RING", RING),
            if before.is_empty() { "" } else { ", " },
            last.replacen('(', "(name: \"timed\", ", 1),
        );
        std::fs::write(&graph, text).expect("the scratch folder can be written");
        let case: String = last.replace("(scheme: ", ", ");
        let sizes: [String; 2] = [format!("size={size}"), format!("size={size}0")];
        // The time of a loop is that of the nodes in its body.
        let counts: fn(&str) -> bool = if last.contains("body") { |_| true } else { |node| node == "timed" };
        compare(case.split(['(', ')']).next().unwrap_or(last), &graph, &[], [&sizes[0], &sizes[1]], counts);
    }
}

/// Each case must end in the error of a limit, in a process that has 4 GB of address space.
fn limits(scratch: &Path) {
    println!("| ms until it is refused | steps | error |\n|---|---|---|");
    let graph: PathBuf = scratch.join("limit.kiln.ron");
    for steps in LIMITS.lines().filter(|line| !line.starts_with('#')) {
        let text: String = format!(
            r#"(version: 1, chains: {{
                "cube": [Cube()], "ball": [Sphere()], "coil": [HelixPath()], "long": [HelixPath(turns: 400000)],
                "set": [Noise(), Patches()], "step": [Item(), Rotate(angle: 1)], "double": [Item(), Mirror()],
                "case": [{steps}, Output()] }})"#
        );
        std::fs::write(&graph, text).expect("the scratch folder can be written");
        let (mut command, start) = (Command::new("sh"), Instant::now());
        command.args(["-c", r#"ulimit -v 4000000 && exec "$0" check "$1""#, KILN]).arg(&graph);
        let errors: String = String::from_utf8_lossy(&command.output().expect("kiln starts").stderr).into_owned();
        let refusal: Option<&str> = errors.lines().find(|line: &&str| line.contains("would pass the limit"));
        let cause: &str =
            refusal.and_then(|own: &str| own.rsplit(": ").next()).unwrap_or_else(|| panic!("{steps}: {errors}"));
        println!("| {} | `{steps}` | {cause} |", start.elapsed().as_millis());
    }
}

fn main() {
    let filter: String = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let scratch = tempfile::tempdir().expect("there is a folder for temporary files");
    for (name, table) in
        [("gallery", gallery as fn(&Path)), ("clouds", clouds), ("scaling", scaling), ("limits", limits)]
    {
        if name.contains(&filter) {
            table(scratch.path());
            println!();
        }
    }
}
