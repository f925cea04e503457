//! Clouds that grow in the scene.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_kiln::prelude::*;
use kiln_testing::*;

fn cumulus(game: &mut Game, playback: Playback) -> Entity {
    let graph = game.load("graphs/cumulus.kiln.ron").with("seed", 3);
    let entity = game.world().spawn((graph, playback)).id();
    game.settle();
    entity
}

#[test]
fn a_cloud_grows_as_one_filled_disc_and_then_costs_nothing() {
    let mut game = Game::shipped();
    game.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(100)));
    let entity = cumulus(&mut game, Playback::default());
    let mut areas = vec![game.mesh(entity).area()];
    loop {
        let before = game.get::<Playback>(entity).time;
        game.frames(1);
        if game.get::<Playback>(entity).time == before {
            break;
        }
        let mesh = game.mesh(entity);
        let topology = mesh.topology();
        assert_eq!((topology.component_count(), topology.borders().len(), topology.genus()), (1, 1, 0));
        assert!((0..topology.face_count()).all(|face| mesh.face_normal(face).z >= 0.0));
        areas.push(mesh.area());
    }
    assert!(areas.len() > 20 && areas.is_sorted() && areas[areas.len() - 1] > 4.0 * areas[2], "{areas:?}");

    let finished = cumulus(&mut game, Playback::finished());
    assert!(game.mesh(finished) == game.mesh(entity));
    assert!(game.ran(|game| game.frames(10)).is_empty());
}

#[test]
fn the_frame_rate_does_not_change_the_cloud() {
    let at_one_second = |frame: Duration| {
        let mut game = Game::shipped();
        game.app.insert_resource(TimeUpdateStrategy::ManualDuration(frame));
        let entity = cumulus(&mut game, Playback::default());
        game.until(|game| game.get::<Playback>(entity).time >= 1.0);
        game.mesh(entity)
    };
    let mut game = Game::shipped();
    let sought = cumulus(&mut game, Playback::paused_at(1.0));
    assert!(at_one_second(Duration::from_millis(125)) == game.mesh(sought));
    assert!(at_one_second(Duration::from_micros(15_625)) == game.mesh(sought));
}

#[test]
fn a_cloud_grows_to_its_end_in_the_background() {
    let mut game = Game::shipped().in_background();
    let finished = cumulus(&mut game, Playback::finished());
    let growing = cumulus(&mut game, Playback::default());
    assert!(game.shown(growing).area() < game.mesh(finished).area() / 2.0);
    game.until(|game| game.shown(growing) == game.shown(finished));
    assert_eq!(game.get::<Playback>(growing).time, game.get::<Playback>(finished).time);
}

#[test]
fn playback_stops_dissolves_and_announces_each_end_once() {
    #[derive(Resource, Default)]
    struct Ends(Vec<bool>);
    let mut game = Game::shipped();
    game.app
        .init_resource::<Ends>()
        .add_observer(|end: On<PlaybackFinished>, mut ends: ResMut<Ends>| ends.0.push(end.dissolved));
    let ends = |game: &mut Game| game.world().resource::<Ends>().0.clone();
    let entity = cumulus(&mut game, Playback::default().with_speed(5.0));
    game.until(|game| game.get::<Playback>(entity).time > 1.0);
    let before = game.mesh(entity);
    game.edit::<Playback>(entity).stop_here();
    game.frames(5);
    assert!(game.mesh(entity) == before && ends(&mut game) == [false]);

    game.edit::<Playback>(entity).end = None;
    game.until(|game| ends(game).len() == 2);
    assert_eq!(game.get::<Playback>(entity).time, game.get::<ProceduralOutput>(entity).duration());
    let mut areas = vec![game.mesh(entity).area()];
    game.edit::<Playback>(entity).dissolve();
    game.until(|game| {
        areas.push(game.mesh(entity).area());
        ends(game).len() == 3
    });
    assert!(areas.is_sorted_by(|a, b| a >= b) && areas[areas.len() - 1] < 1e-4 && areas.len() > 20);
    assert!(game.ran(|game| game.frames(10)).is_empty() && ends(&mut game) == [false, false, true]);
}

#[test]
fn the_outline_and_the_views_follow_the_cloud() {
    let mut game = Game::shipped();
    let graph = game.load("graphs/clouds/views.kiln.ron");
    let entity = game.world().spawn((graph, Playback::paused_at(1.2))).id();
    let drawn = ["Curves", "Snaxels", "Contours", "Tessellation"].map(|view| {
        game.set(entity, "view", view);
        let (fill, output) = (game.mesh(entity), game.get::<ProceduralOutput>(entity));
        let [outline] = output.lines("outline").unwrap() else { panic!() };
        let twice: f32 = outline.iter().zip(outline.iter().cycle().skip(1)).map(|(a, b)| a.cross(*b).z).sum();
        assert_near(twice / 2.0, fill.area(), 1e-4);
        let drawing = &output.geometries().nth(1).unwrap().1.mesh;
        assert!((size(drawing) - size(&fill)).abs().max_element() < 0.15, "{view}");
        drawing.topology().face_count() as f32 / outline.len() as f32
    });
    assert!(drawn[..2] == [1.0, 2.0] && drawn[2] > 4.0 && drawn[3] > 4.0, "{drawn:?}");
}

#[test]
fn the_shading_has_billows_and_a_darker_base() {
    let mut game = Game::shipped();
    let entity = cumulus(&mut game, Playback::finished());
    let map = game.geometry(entity).material(0).unwrap().color_map.clone().unwrap();
    let column = |x: f32| (40..100).map(|y| map.sample(Vec2::new(x, y as f32 / 100.0)).x).collect::<Vec<_>>();
    let columns = [0.35, 0.4, 0.45, 0.5, 0.55, 0.6].map(column);
    let mean = |rows: std::ops::Range<usize>| columns.iter().flat_map(|column| &column[rows.clone()]).sum::<f32>();
    assert!(mean(50..60) < 0.7 * mean(0..10));
    // Going down, each billow starts with a bright edge.
    assert!(columns.iter().flat_map(|column| column.windows(2)).filter(|pair| pair[1] > pair[0] + 0.1).count() >= 6);
}

#[test]
fn a_rim_fades_outwards_and_layers_stand_in_front() {
    let [plain, rimmed, layered] = ["", "rim: 0.05", "layers: 3, depth: 1"]
        .map(|fields| Game::new().grown(&format!("Cloud(spacing: 0.03), FillCloud({fields})")));
    let colors = rimmed.colors(0).unwrap();
    assert!(rimmed.topology().borders().concat().iter().all(|&edge| colors[edge].w == 0.0));
    assert!((size(&rimmed) - size(&plain)).abs_diff_eq(Vec3::new(0.1, 0.1, 0.0), 0.02));
    assert_eq!((layered.topology().component_count(), size(&layered)), (3, size(&plain).with_z(1.0)));
    assert!(layered.area() < 2.8 * plain.area());
}

#[test]
fn a_solid_cloud_grows_and_can_be_displaced_retiled_and_tiled() {
    let mut game = Game::shipped();
    let graph = game.load("graphs/cumulus_3d.kiln.ron").with("spacing", 0.06);
    let entity = game.world().spawn((graph, Playback::default().with_speed(20.0))).id();
    game.settle();
    let young = game.mesh(entity).volume();
    game.until(|game| game.get::<Playback>(entity).time == game.get::<ProceduralOutput>(entity).duration());
    let mesh = game.mesh(entity);
    assert_solid(&mesh, mesh.topology().genus());
    assert!(young < 0.01 && mesh.volume() > 3.0);
    let base = (0..mesh.topology().face_count()).filter(|&face| (mesh.face_center(face).y + 0.12).abs() < 0.02).count();
    assert!(mesh.bounds().unwrap().0.y > -0.13 && base > mesh.topology().face_count() / 10);
    let shades: Vec<f32> = mesh.colors(0).unwrap().iter().map(|color| color.x).collect();
    assert!(shades.iter().any(|&shade| shade < 0.5) && shades.iter().any(|&shade| shade > 0.95));

    let tiled = Game::new().grown_with(
        r#""noise": [Noise(name: "n"), Patches(resolution: 16)],"#,
        r#"Cloud3d(spacing: 0.1, clusters: 3), Displace(strength: 0.05, inputs: { "texture": "n" }), Retile(vertices: 1500), TilePatches(inputs: { "patches": "noise" })"#,
    );
    assert!(tiled.topology().is_closed() && tiled.positions().len() == 1500 && tiled.uvs(0).is_some());
}
