//! Each subcommand and flag of `kiln`.

use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const GRAPH: &str = r#"(
    version: 1,
    params: { "rows": (default: 2), "columns": (default: 3) },
    chains: {
        "clock": [Time()],
        "dice": [Random()],
        "sheet": [Grid(bind: { "segments.x": "columns", "segments.y": "rows + min(clock, 5)" }), Output()],
        "square": [Grid(segments: (4, 4), bind: { "size": "1 + dice" }), Output()],
    },
)"#;

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("a.kiln.ron"), GRAPH).unwrap();
    folder
}

/// The status and the standard output of a call.
fn call(folder: &TempDir, arguments: &str) -> (i32, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_kiln")).current_dir(folder).args(arguments.split(' ')).output();
    let output = output.unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[track_caller]
fn kiln(folder: &TempDir, arguments: &str) -> String {
    let (status, printed) = call(folder, arguments);
    assert_eq!(status, 0, "kiln {arguments}");
    printed
}

#[test]
fn bake_takes_its_flags_and_prints_its_statistics() {
    let folder = folder();
    let stats = |flags: &str| -> Value {
        serde_json::from_str(&kiln(&folder, &format!("bake a.kiln.ron --stats {flags}"))).unwrap()
    };
    let start = stats("--time 0");
    assert_eq!([&start["vertices"], &start["faces"], &start["triangles"]], [12 + 25, 6 + 16, 44]);
    assert!(start["eval_ms"].is_number() && start.get("duration_s").is_some());
    assert!(start["nodes"][0]["name"].is_string() && start["nodes"][0]["ms"].is_number());
    assert_eq!(stats("--time 1")["faces"], 9 + 16);
    assert_eq!(stats("--time 0 --set rows=5 --set columns=7")["faces"], 35 + 16);
    assert_eq!(stats("--time 0 --detail 2 --threads 1")["faces"], 6 + 64);
}

#[test]
fn bake_writes_each_format_and_varies_with_the_seed() {
    let folder = folder();
    let baked = |flags: &str, name: &str| {
        kiln(&folder, &format!("--threads 2 bake a.kiln.ron --time 0 {flags} {name}"));
        std::fs::read(folder.path().join(name)).unwrap()
    };
    assert!(baked("-o", "a.glb").starts_with(b"glTF"));
    assert!(baked("--seed 0 --output", "a.glb") == baked("-o", "a.glb"));
    assert!(baked("--seed 1 --output", "a.glb") != baked("-o", "a.glb"));
    assert!(String::from_utf8(baked("-o", "a.obj")).unwrap().contains("\nf "));

    let upright = r#"(version: 1, chains: { "wall": [Grid(), Rotate(axis: (1, 0, 0), angle: 90), Output()] })"#;
    std::fs::write(folder.path().join("a.kiln.ron"), upright).unwrap();
    assert!(baked("-o", "a.png").starts_with(b"\x89PNG"));
    assert!(String::from_utf8(baked("-o", "a.svg")).unwrap().contains("<svg"));
}

#[test]
fn pack_writes_files_that_check_accepts() {
    let folder = folder();
    kiln(&folder, "pack a.kiln.ron -o b.kiln");
    kiln(&folder, "pack a.kiln.ron --output c.kiln");
    assert_eq!(kiln(&folder, "check a.kiln.ron b.kiln c.kiln"), "a.kiln.ron: ok\nb.kiln: ok\nc.kiln: ok\n");
    assert_eq!((call(&folder, "check none.kiln").0, call(&folder, "check").0), (1, 2));
}

#[test]
fn nodes_prints_all_or_one() {
    let folder = folder();
    let (all, one) = (kiln(&folder, "nodes"), kiln(&folder, "nodes Torus"));
    assert!(all.contains("`tube`") && all.contains("`lacunarity`"));
    assert!(one.contains("`tube`") && !one.contains("`lacunarity`"));
}

/// `edit` opens a window, so only its usage is checked.
#[test]
fn help_and_version_answer_and_edit_takes_an_optional_file() {
    let folder = folder();
    assert!(kiln(&folder, "edit a.kiln.ron --help").contains("[FILE]"));
    for flag in ["--version", "-V"] {
        assert_eq!(kiln(&folder, flag).trim(), concat!("kiln ", env!("CARGO_PKG_VERSION")));
    }
    for flag in ["--help", "-h", "help"] {
        assert!(kiln(&folder, flag).contains("bake"));
    }
}
