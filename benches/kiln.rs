//! Times and peak memory, measured on the `kiln` command so that each case has a process of its own.
//!
//! `cargo bench --no-default-features --features cli --bench kiln [-- FILTER]`. With `KILN_CORPUS` set, retiling
//! is measured on the `spot.obj` in that folder, and otherwise on the shipped pebble.

use std::process::{Command, Stdio};
use std::time::Duration;

const RUNS: usize = 7;

fn main() {
    let model: String = std::env::var("KILN_CORPUS")
        .map_or("assets/models/pebble.obj".to_owned(), |folder| format!("{folder}/spot.obj"));
    let mut cases: Vec<(&str, Vec<String>)> = Vec::new();
    for (field_aligned, vertices) in [(false, 5000), (false, 50_000), (true, 5000), (true, 50_000)] {
        cases.push((
            "retile",
            vec![format!("field_aligned={field_aligned}"), format!("vertices={vertices}"), format!("source={model}")],
        ));
    }
    cases.push(("cumulus", Vec::new()));
    cases.extend(["spacing=0.045", "spacing=0.07"].map(|setting| ("cumulus_3d", vec![setting.to_owned()])));
    cases.extend(["segments=128", "segments=405"].map(|setting| ("bench_chain", vec![setting.to_owned()])));

    let filter: String = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!("| graph | settings | best ms | median ms | peak MB |\n|---|---|---|---|---|");
    for (graph, settings) in cases.into_iter().filter(|(graph, _)| graph.contains(&filter)) {
        let (mut times, peaks): (Vec<f64>, Vec<f64>) = (0..RUNS).map(|_| bake(graph, &settings)).unzip();
        times.sort_by(f64::total_cmp);
        let shown: String = settings[..settings.len().min(2)].join(" ");
        println!(
            "| {graph} | {shown} | {:.1} | {:.1} | {:.0} |",
            times[0],
            times[RUNS / 2],
            peaks.into_iter().fold(0.0, f64::max)
        );
    }
}

/// The nodes' milliseconds, and the process's peak resident megabytes where the system tells.
fn bake(graph: &str, settings: &[String]) -> (f64, f64) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kiln"));
    command.args(["bake", "--stats", &format!("assets/graphs/{graph}.kiln.ron")]).stdout(Stdio::piped());
    let mut child = command.args(settings.iter().flat_map(|setting| ["--set", setting])).spawn().expect("kiln starts");
    let mut peak: f64 = 0.0;
    while child.try_wait().expect("kiln can be waited for").is_none() {
        let status: String = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
        peak = peak.max(kilobytes.unwrap_or(0.0) / 1024.0);
        std::thread::sleep(Duration::from_millis(2));
    }
    let stats: serde_json::Value =
        serde_json::from_slice(&child.wait_with_output().expect("kiln ends").stdout).expect("kiln prints its stats");
    (stats["eval_ms"].as_f64().expect("the stats have a time"), peak)
}
