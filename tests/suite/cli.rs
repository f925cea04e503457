//! The `kiln` command.

use std::path::Path;
use std::process::Command;

use bevy_kiln::nodes;
use kiln_testing::*;

struct Call {
    status: i32,
    out: String,
    err: String,
}

fn kiln(folder: &Path, arguments: &[&str]) -> Call {
    let output = Command::new(env!("CARGO_BIN_EXE_kiln")).current_dir(folder).args(arguments).output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Call { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

fn shipped(name: &str) -> String {
    project().join(format!("assets/graphs/{name}.kiln.ron")).display().to_string()
}

fn stats(arguments: &[&str]) -> serde_json::Value {
    let call = kiln(project(), &[&["bake", "--stats"], arguments].concat());
    assert_eq!(call.status, 0, "{}", call.err);
    serde_json::from_str(&call.out).unwrap()
}

#[test]
fn a_baked_model_is_closed_textured_and_the_same_every_time() {
    let mut game = Game::new();
    let folder = game.path("");
    assert_eq!(kiln(&folder, &["bake", &shipped("bump"), "-o", "bump.obj"]).status, 0);
    let bake = || {
        let call = kiln(
            &folder,
            &["bake", &shipped("patches"), "--set", "source=bump.obj", "--set", "vertices=400", "-o", "out.obj"],
        );
        assert_eq!((call.status, call.out.as_str(), call.err.as_str()), (0, "", ""));
        std::fs::read(folder.join("out.obj")).unwrap()
    };
    assert!(bake() == bake());

    let entity = game.spawn(chain(nodes::Import::default().source("out.obj")).then(nodes::Output::default()));
    let geometry = game.geometry(entity);
    assert_solid(&geometry.mesh, 0);
    assert_eq!(geometry.mesh.topology().vertex_count(), 400);
    assert_near(size(&geometry.mesh).y, 2.5, 0.03);
    assert!(geometry.material(geometry.mesh.material_slots()[0]).unwrap().color_map.is_some());
}

#[test]
fn a_template_bakes_to_a_strip_that_tiles_and_instances_bake_as_faces() {
    let mut game = Game::new();
    assert_eq!(
        kiln(&game.path(""), &["bake", &shipped("patch_template"), "--set", "side=100", "-o", "strip.PNG"]).status,
        0
    );
    assert_eq!(image::image_dimensions(game.path("strip.PNG")).unwrap(), (250, 87));
    let strip = r#""set": [Image(source: "strip.PNG"), PatchStrip(edges: ["AAA", "AAa", "Aaa", "aaa"])],"#;
    assert_solid(&game.written_with(strip, r#"Platonic(), TilePatches(inputs: { "patches": "set" })"#), 0);

    game.write("a.kiln.ron", file(r#"Platonic(name: "p"), MeshPatches(inputs: { "patch": "p" })"#));
    assert_eq!(kiln(&game.path(""), &["bake", "a.kiln.ron", "-o", "a.obj"]).status, 0);
    assert_eq!(game.written("Import(source: \"a.obj\")").topology().face_count(), 420);
    assert_contains(kiln(&game.path(""), &["bake", &shipped("patch_template"), "-o", "a.obj"]).err, "has no mesh");
}

#[test]
fn stats_count_the_result() {
    let bump = stats(&[&shipped("bump"), "--set", "segments=8"]);
    assert_eq!((&bump["vertices"], &bump["triangles"]), (&26.into(), &48.into()));
    assert!(bump["eval_ms"].as_f64().unwrap() > 0.0);

    let triangles =
        |time: &[&str]| stats(&[&[shipped("cumulus").as_str()], time].concat())["triangles"].as_u64().unwrap();
    assert!(triangles(&["--time", "1"]) < triangles(&[]));
    assert_eq!(triangles(&["--time", "1e9"]), triangles(&[]));
}

#[test]
fn failures_have_status_1_and_wrong_calls_2_and_neither_touches_the_output() {
    let game = Game::new();
    game.write("out.obj", "earlier");
    game.write("bad.kiln.ron", file("Cuub()"));
    let (bump, import) = (shipped("bump"), shipped("import"));
    for (arguments, status, cause) in [
        (&["bad.kiln.ron"][..], 1, "bad.kiln.ron:1:33: unknown node `Cuub`"),
        (&["none.kiln.ron"], 1, "none.kiln.ron: the file does not exist"),
        (&[&import, "--set", "source=none.obj"], 1, "none.obj: the file does not exist"),
        (&[&bump, "--set", "segmnts=8"], 1, "did you mean `segments`?"),
        (&[&bump, "--set", "segments=8,5"], 1, "decimal comma"),
        (&[&bump, "--set", "segments=1"], 1, "`segments` is 1"),
        (&[&bump, "--set", "segments"], 2, "NAME=VALUE"),
        (&[&bump, "--time", "-1"], 2, "from 0 up"),
        (&[], 2, "FILE"),
    ] {
        let call = kiln(&game.path(""), &[&["bake", "-o", "out.obj"], arguments].concat());
        assert_eq!((call.status, call.out.as_str()), (status, ""), "{arguments:?}");
        assert_contains(call.err, cause);
        assert_eq!(std::fs::read(game.path("out.obj")).unwrap(), b"earlier");
    }
    assert_eq!(kiln(&game.path(""), &["bake", &bump, "-o", "out.stl"]).status, 2);
    assert_contains(
        kiln(&game.path(""), &["bake", &bump, "-o", "none/out.obj"]).err,
        "none/out.obj: cannot be written",
    );
}

#[test]
fn check_prints_warnings_and_fails_on_them_if_strict() {
    let game = Game::new();
    game.write("a.kiln.ron", file("Cube()"));
    game.write("b.kiln.ron", file("Sphere(), Retile(vertices: 1)"));
    let [lax, strict] = [&[][..], &["--strict"]]
        .map(|flags| kiln(&game.path(""), &[&["check", "a.kiln.ron", "b.kiln.ron"], flags].concat()));
    assert_eq!((lax.status, lax.out.as_str(), strict.status), (0, "a.kiln.ron: ok\nb.kiln.ron: 1 warning\n", 1));
    assert!(lax.err.starts_with("warning: b.kiln.ron:1:") && strict.err.ends_with("1 of 2 files failed\n"));
    assert_contains(kiln(&game.path(""), &["check", "b.kiln.ron", "--detail", "900"]).err, "vertices");
    let shipped: Vec<String> = shipped_graphs();
    let arguments: Vec<&str> = ["check", "--strict"].into_iter().chain(shipped.iter().map(String::as_str)).collect();
    let call = kiln(&project().join("assets"), &arguments);
    assert_eq!((call.status, call.err.as_str()), (0, ""));
}

#[test]
fn the_kit_is_baked_with_no_file() {
    let game = Game::new();
    game.write("a.kiln.ron", file(r#"Subgraph(source: "kit://crate")"#));
    let [own, outer, file] =
        ["kit://crate", game.path("a.kiln.ron").to_str().unwrap(), &shipped("../kit/crate")].map(|own| stats(&[own]));
    assert!(
        own["triangles"].as_u64() > Some(100)
            && own["triangles"] == outer["triangles"]
            && own["triangles"] == file["triangles"]
    );
}

#[test]
fn check_reports_every_broken_file() {
    let game = Game::new();
    game.write("a.kiln.ron", file("Cube(size: (0, 1, 1))"));
    game.write("b.kiln.ron", file("Cube()"));
    game.write("c.kiln.ron", file("Import(source: \"gone.obj\")"));
    let call = kiln(&game.path(""), &["check", "a.kiln.ron", "b.kiln.ron", "c.kiln.ron"]);
    assert_eq!((call.status, call.out.as_str()), (1, "b.kiln.ron: ok\n"));
    assert_contains(&call.err, "a.kiln.ron:1:33: main.Cube: `size.x` is 0");
    assert_contains(&call.err, "gone.obj: the file does not exist");
}

#[test]
fn the_node_reference_in_the_manual_is_current() {
    let call = kiln(project(), &["nodes"]);
    assert_contains(&call.out, "| `radial` | whole number, at least 3, times `detail` | `32` |");
    let page = std::fs::read_to_string(project().join("docs/nodes.md")).unwrap();
    assert!(page == call.out, "run `kiln nodes > docs/nodes.md`");
}

#[test]
fn every_shipped_graph_bakes_to_the_same_bytes_when_packed_and_on_one_thread() {
    let game = Game::new();
    let folder = game.path("assets");
    shipped_graphs()
        .iter()
        .map(String::as_str)
        .chain(["models/pebble.obj", "models/peg.obj", "textures/fur.png"])
        .for_each(|path| {
            game.write(&format!("assets/{path}"), std::fs::read(project().join("assets").join(path)).unwrap())
        });
    for text in shipped_graphs() {
        let packed = text.trim_end_matches(".ron");
        assert_eq!(kiln(&folder, &["pack", &text, "-o", packed]).err, "");
        let out = if text.contains("template") { "out.png" } else { "out.glb" };
        let [from_text, from_packed] = [(&*text, "2"), (packed, "1")].map(|(graph, threads)| {
            assert_eq!(kiln(&folder, &["bake", graph, "--threads", threads, "-o", out]).status, 0, "{graph}");
            std::fs::read(folder.join(out)).unwrap()
        });
        assert!(from_text == from_packed, "{text}");
    }
    for name in ["cog", "cumulus", "bench_chain"] {
        assert!(std::fs::read(folder.join(format!("graphs/{name}.kiln"))).unwrap().len() < 970);
    }
}

#[test]
fn a_packed_graph_loads_in_a_game_and_a_damaged_one_says_so() {
    let mut game = Game::new();
    assert_eq!(kiln(&game.path(""), &["pack", &shipped("cog"), "-o", "cog.kiln"]).status, 0);
    let entity = game.spawn(game.load("cog.kiln").with("teeth", 9));
    assert_solid(&game.mesh(entity), 1);
    assert!(game.written(r#"Subgraph(source: "cog.kiln", params: { "teeth": 9 })"#) == game.mesh(entity));
    let bytes = std::fs::read(game.path("cog.kiln")).unwrap();
    for (name, bytes, cause) in [
        ("short.kiln", bytes[..90].to_vec(), "damaged"),
        ("new.kiln", [&bytes[..5], &[2]].concat(), "packed version 2"),
    ] {
        let entity = game.spawn_text(name, bytes);
        assert_contains(game.error(entity), cause);
    }
}

#[test]
fn lists_options_and_components_are_set_and_survive_packing() {
    let game = Game::new();
    let text = r#"(version: 1, params: {
            "outline": (default: [(0, 0), (1, 0), (0, 1)]), "lift": (default: (0, 1, 0)), "times": (default: [1, 1]),
            "side": (default: "Up", options: ["Up", "Down"]),
        }, chains: { "main": [
            Polygon(points: "outline"), Translate(offset: ("lift.x", "lift.y * times[-1] * if(side == 'Up', 1, -1)", 0)),
            StoreAttribute(value: "@position.y"), Output(),
        ] })"#;
    game.write("a.kiln.ron", text);
    assert_eq!(kiln(&game.path(""), &["pack", "a.kiln.ron", "-o", "a.kiln"]).status, 0);
    for file in ["a.kiln.ron", "a.kiln"].map(|name| game.path(name).display().to_string()) {
        let found = stats(&[
            &file,
            "--set",
            "outline=0,0;4,0;4,3;0,3",
            "--set",
            "lift.y=2",
            "--set",
            "times=1,2,3,4",
            "--set",
            "side=Down",
        ]);
        assert_eq!((&found["vertices"], &found["attributes"]["value"]["range"][0]), (&4.into(), &(-8.0).into()));
        assert_contains(kiln(project(), &["bake", &file, "--set", "outline=0,0,1"]).err, "put `;` between its items");
    }
}

#[test]
fn bench_reports_the_triangles_and_both_times() {
    let call = kiln(project(), &["bench", &shipped("bench_field"), "--set", "vertices=11", "--vary", "strength"]);
    let found: serde_json::Value = serde_json::from_str(&call.out).unwrap();
    assert_eq!(found["triangles"], 200);
    assert!(found["nodes_ms"].as_f64().unwrap() > 0.0 && found["nodes_ms"].as_f64() <= found["mesh_ms"].as_f64());
    let import =
        ["bench", &shipped("retile"), "--set", "source=assets/models/pebble.obj", "--set", "vertices=50", "--vary"];
    assert_eq!(kiln(project(), &[&import[..], &["vertices"]].concat()).status, 0);
    assert_eq!(kiln(project(), &[&import[..], &["source"]].concat()).status, 2);
}
