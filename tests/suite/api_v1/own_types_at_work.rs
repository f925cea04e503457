//! The game's own types give the geometry that they gave in the release.

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::prelude::*;
use bevy_kiln::{NodeError, nodes};

use super::headless::{Headless, evaluate};
use super::own_types::{Before, End, Poke, Ramp, Rise, Strip, Tide};

fn strip() -> Chain {
    Chain::new("strip").then(Strip::default())
}

#[track_caller]
fn assert_spans(mesh: &PolyMesh, low: [f32; 3], high: [f32; 3]) {
    mesh.validate().unwrap();
    let bounds = mesh.bounds().unwrap();
    assert!(bounds.0.abs_diff_eq(low.into(), 1e-4) && bounds.1.abs_diff_eq(high.into(), 1e-4), "{bounds:?}");
}

#[test]
fn a_generator_follows_the_detail_and_keeps_to_its_bounds() {
    let mesh = evaluate(Procedural::from(strip().then(End)).with_detail(2.0)).unwrap();
    assert_spans(&mesh, [0.0; 3], [8.0, 0.0, 1.0]);
    assert_eq!((mesh.topology().face_count(), mesh.area(), mesh.face_normal(0)), (8, 8.0, Vec3::Y));

    let error = evaluate(Chain::new("strip").then(Strip::default().bind("squares", "0")).then(End)).unwrap_err();
    assert!(matches!(&error.cause, NodeError::Parameter { field, .. } if field == "squares"), "{error}");
}

#[test]
fn a_file_uses_own_nodes_values_and_volumes_and_takes_new_parameters() {
    let mut game = Headless::new();
    let instance = game.spawn(game.load(
        r#"(
            version: 1,
            params: { "lift": (default: 1.0) },
            chains: {
                "weather": [OwnWeather(wind: (0, 0, 0), bind: { "wind.y": "lift" })],
                "strip": [
                    OwnStrip(squares: 3),
                    Select(volumes: [(shape: OwnBefore(x: 1.5))]),
                    OwnBlow(inputs: { "wind": "weather" }),
                    Output(),
                ],
            },
        )"#,
    ));
    let assert_lifted = |mesh: PolyMesh, lift: f32| {
        assert_spans(&mesh, [0.0; 3], [3.0, lift, 1.0]);
        assert!(mesh.positions().iter().all(|point| point.y == if point.x < 1.5 { lift } else { 0.0 }));
    };
    assert_lifted(game.result(instance).unwrap(), 1.0);
    game.app.world_mut().get_mut::<Procedural>(instance).unwrap().set("lift", 3.0);
    assert_lifted(game.result(instance).unwrap(), 3.0);
}

#[test]
fn a_volume_cuts_faces_in_an_ideal_selection() {
    let select = nodes::Select::default().volume(Before::default().x(1.25)).ideal(true);
    let mesh = evaluate(strip().then(select).then(nodes::Delete::default()).then(End)).unwrap();
    assert!((mesh.area() - 2.75).abs() < 2e-3 && (mesh.bounds().unwrap().0.x - 1.25).abs() < 2e-3);
}

#[test]
fn a_value_drives_a_field_once_it_passes_its_own_check() {
    let at = |level: f64| {
        let lifted = strip().then(nodes::Translate::default().bind("offset.y", "tide")).then(End);
        evaluate(Graph::new().chain(Chain::new("tide").then(Tide::default().level(level))).chain(lifted))
    };
    assert_spans(&at(2.0).unwrap(), [0.0, 2.0, 0.0], [4.0, 2.0, 1.0]);
    assert_eq!(at(-1.0).unwrap_err().cause, NodeError::input("the tide is out"));
}

#[test]
fn an_edit_makes_new_faces_and_an_unread_link_is_not_evaluated() {
    let broken = Chain::new("broken").then(nodes::Sphere::default().radius(-1.0));
    let poked = Chain::new("box").then(nodes::Cube::default()).then(Poke { height: 0.5 }.input("meshes", "broken"));
    let mesh = evaluate(Graph::new().chain(broken).chain(poked.then(End))).unwrap();
    assert_spans(&mesh, [-1.0; 3], [1.0; 3]);
    assert!(mesh.topology().is_closed() && mesh.topology().face_count() == 24);
    assert!((mesh.volume() - 2.0).abs() < 1e-6);
}

#[test]
fn a_pattern_displaces_a_mesh() {
    let displace = nodes::Displace::default().strength(2.0).midlevel(0.0).input("texture", "ramp");
    let graph = Graph::new().chain(Chain::new("ramp").then(Ramp::default())).chain(strip().then(displace).then(End));
    let mesh = evaluate(graph).unwrap();
    assert_spans(&mesh, [0.0; 3], [4.0, 2.0, 1.0]);
    assert!(mesh.positions().iter().all(|point| (point.y - point.x / 2.0).abs() < 1e-6));
}

#[test]
fn an_animated_node_follows_the_playback_to_its_end() {
    let mut game = Headless::new();
    for (playback, height) in [(Playback::paused_at(0.5), 0.5), (Playback::finished(), 2.0)] {
        let instance = game.spawn((Procedural::from(strip().then(Rise::default()).then(End)), playback));
        assert_spans(&game.result(instance).unwrap(), [0.0, height, 0.0], [4.0, height, 1.0]);
        assert_eq!(game.app.world().get::<ProceduralOutput>(instance).unwrap().duration(), 2.0);
    }
}
