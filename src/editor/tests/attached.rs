//! The editor with a game in another process, on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, ChildStdout, Command, Stdio};

use bevy::remote::http::RemoteHttpPlugin;

use super::*;
use crate::editor::connection::Game;
use crate::editor::edits::Editing;
use crate::{Chain, KilnRemotePlugin};

/// In the second process: the port and the asset folder.
const ROLE: &str = "KILN_TEST_GAME";
const TEST: &str = "editor::tests::attached::edits_reach_a_game_in_another_process";
const OUTER: &str = r#"(version: 1, chains: { "a": [Subgraph(source: "box.kiln.ron"), Output()] })"#;
const BOX: &str = r#"(version: 1, chains: { "a": [Cube(size: (1, 1, 1)), Output()] })"#;

/// Runs until its input ends, and prints the volumes of its two models whenever they change.
fn play(port: u16, folder: &str) {
    let mut app = App::new();
    let assets = AssetPlugin { file_path: folder.into(), watch_for_changes_override: Some(false), ..default() };
    app.add_plugins((MinimalPlugins, assets, RemoteHttpPlugin::default().with_port(port), KilnRemotePlugin));
    let file = app.world().resource::<AssetServer>().load("a.kiln.ron");
    let code = Chain::new("b").then(nodes::Cube::default().size(Vec3::ONE)).then(nodes::Output::default());
    let models = [Procedural::new(file), code.into()].map(|own| app.world_mut().spawn((own, Name::new("crate"))).id());
    let (parent, mut last) = (std::thread::spawn(|| std::io::stdin().read_to_end(&mut Vec::new())), [None; 2]);
    while !parent.is_finished() {
        app.update();
        let now = models.map(|own| Some(app.world().get::<ProceduralOutput>(own)?.geometry()?.mesh.volume()));
        if let (true, [Some(file), Some(code)]) = (std::mem::replace(&mut last, now) != now, now) {
            println!("\nvolumes {file} {code}");
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}

struct Process(Child, std::sync::mpsc::Receiver<String>);

impl Process {
    fn start(port: u16, folder: &std::path::Path) -> Self {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", TEST, "--nocapture"]).env(ROLE, format!("{port} {}", folder.display()));
        let (mut child, (sender, lines)) =
            (command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap(), std::sync::mpsc::channel());
        let output: BufReader<ChildStdout> = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self(child, lines)
    }

    fn shows(&self, studio: &mut Studio, volumes: &str) {
        studio.until(|_| self.1.try_iter().any(|line| line.strip_prefix("volumes ") == Some(volumes)));
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

#[test]
fn edits_reach_a_game_in_another_process() {
    if let Some((port, folder)) = std::env::var(ROLE).ok().as_deref().and_then(|own| own.split_once(' ')) {
        return play(port.parse().unwrap(), folder);
    }
    let mut studio = Studio::new(BOX);
    let (root, port) =
        (studio.session().root.clone(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
    [("a.kiln.ron", OUTER), ("box.kiln.ron", BOX)]
        .iter()
        .for_each(|(name, text)| std::fs::write(root.join(name), text).unwrap());
    studio.until(|own| own.document().text().contains("Subgraph"));
    let listed = |own: &mut Studio| {
        let listing = own.session().game.as_ref().unwrap().listing.clone();
        listing.map(|own| own.map(|own| Vec::from_iter(own.graphs.into_iter().map(|own| own.id))))
    };
    studio.session().game = Some(Game::new(&port.to_string()));
    studio.until(|own| listed(own).is_some_and(|own| own.is_err()));
    let game = Process::start(port, &root);
    game.shows(&mut studio, "1 1");
    studio.until(|own| matches!(listed(own), Some(Ok(ids)) if ids.len() == 2));
    let ids = listed(&mut studio).unwrap().unwrap();
    assert!(ids[0] == "a.kiln.ron" && ids[1].starts_with("crate #"));

    let first = StepId { chain: 0, index: 0 };
    for (id, volumes) in ids.iter().zip(["8 1", "8 8"]) {
        studio.session().game.as_mut().unwrap().wanted = Some(id.clone());
        studio.until(|own| own.session().current().unwrap().remote.as_ref() == Some(id));
        assert!(!studio.document().is_dirty());
        studio
            .edit(|graph| graph.insert(Some(first), AnyNode::new(nodes::Scale::default().factor(Vec3::splat(2.0)))))
            .unwrap();
        game.shows(&mut studio, volumes);
    }
    studio.open(root.join("box.kiln.ron"));
    studio.set(first, "size", Vec3::new(1.0, 1.0, 2.0));
    game.shows(&mut studio, "16 8");

    // Only the three methods answer, and a bad graph changes nothing.
    let ask = |body: &str| {
        let (mut stream, mut answer) = (TcpStream::connect(("127.0.0.1", port)).unwrap(), String::new());
        write!(stream, "POST / HTTP/1.1\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        stream.read_to_string(&mut answer).map(|_| answer).unwrap()
    };
    assert!(ask(r#"{"jsonrpc":"2.0","id":1,"method":"world.list_resources"}"#).contains("not found"));
    let bad = r#"{"jsonrpc":"2.0","id":1,"method":"kiln.set_graph","params":{"id":"a.kiln.ron","text":"(version: 1, chain"}}"#;
    assert!(ask(bad).contains("a.kiln.ron:1:"));

    drop(game);
    let game = Process::start(port, &root);
    game.shows(&mut studio, "16 8");
    let asset = studio.session().open[0].asset.id();
    studio.session().requests.push(Request::Close(asset));
    game.shows(&mut studio, "2 8");
    assert_eq!(studio.file(), OUTER);
}
