//! The settings that shape a cloud.

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::prelude::*;
use bevy_kiln::{NodeError, nodes};
use kiln_testing::*;

fn flat(game: &mut Game, fields: &str) -> PolyMesh {
    game.grown(&format!("Cloud(spacing: 0.03, {fields}), FillCloud()"))
}

fn solid(game: &mut Game, fields: &str) -> PolyMesh {
    game.grown(&format!("Cloud3d(spacing: 0.08, {fields})"))
}

fn covers(mesh: &PolyMesh, point: Vec2) -> bool {
    let triangles = mesh
        .triangles()
        .into_iter()
        .map(|corners| corners.map(|corner| mesh.corner_position(corner as usize).xy() - point));
    triangles.into_iter().any(|[a, b, c]| a.perp_dot(b).min(b.perp_dot(c)).min(c.perp_dot(a)) >= 0.0)
}

/// Settings under which a sketch is filled and hardly anything else grows.
const SKETCH_ONLY: &str = "clusters: 1, reach: (min: 0.001, max: 0.001), head_start: (min: 0, max: 0)";

#[test]
fn every_row_of_table_4_2_runs_to_its_end() {
    let mut game = Game::shipped();
    let (slow, fast) = ((2.0, 25.0), (5.0, 30.0));
    let mut rows = vec![
        (fast, (0, 150), (250, 280), 5, 4),
        (fast, (0, 100), (240, 270), 4, 3),
        (fast, (0, 250), (250, 280), 15, 4),
        (fast, (50, 200), (240, 300), 15, 6),
        (fast, (100, 200), (240, 300), 10, 6),
        (fast, (50, 100), (200, 240), 15, 7),
        (fast, (0, 150), (240, 250), 7, 1),
        (fast, (50, 150), (200, 240), 15, 8),
        (slow, (0, 50), (240, 250), 2, 9),
    ];
    rows.extend([(fast, (0, 150), (240, 250), 7, 5); 3]);
    rows.extend([2, 3, 4].repeat(4).into_iter().map(|clusters| (slow, (0, 50), (240, 250), clusters, 1)));
    let interval = |(min, max): (i32, i32)| bevy_kiln::cloud::Interval::new(min as f32 / 200.0, max as f32 / 200.0);
    for (seed, (speed, head_start, reach, clusters, table)) in (0_u32..).zip(rows) {
        let graph =
            game.load(&format!("graphs/clouds/table_4_{table}.kiln.ron")).with("seed", seed).with("clusters", clusters);
        let entity = game.world().spawn((graph.with_detail(0.1), Playback::finished())).id();
        game.settle();
        let node = game.node(entity, "growth");
        let mut cloud = game.edit::<nodes::Cloud>(node);
        cloud.speed = bevy_kiln::cloud::Interval::new(speed.0 / 20.0, speed.1 / 20.0);
        (cloud.head_start, cloud.reach) = (interval(head_start), interval(reach));
        *game.edit::<Playback>(entity) = Playback::finished();
        game.settle();
        let mesh = game.mesh(entity);
        assert_eq!((mesh.topology().component_count(), mesh.topology().borders().len()), (1, 1), "row {seed}");
        assert!(size(&mesh).max_element() > 1.0 && mesh.area() > 0.4, "row {seed}: {} {}", size(&mesh), mesh.area());
        game.world().despawn(entity);
    }
}

#[test]
fn base_speed_alone_grows_a_disc_and_shorter_limits_add_bumps() {
    let mut game = Game::new();
    let disc = flat(
        &mut game,
        "clusters: 1, base_fade: 0, speed: (min: 2, max: 2), reach: (min: 2.1, max: 2.1), steering: (sag: 1)",
    );
    assert!(disc.positions().iter().all(|point| (point.length() / 2.0 - 1.0).abs() < 0.1));
    let even = "clusters: 1, speed: (min: 0.95, max: 1.35), head_start: (min: 0.05, max: 0.05), base_fade: 3";
    let mut bumps = |seed: u32, length: f32| {
        let table = format!("length_limits: [(after: 0, length: 100), (after: 0.8, length: {length})]");
        let mesh = game.grown(&format!("Cloud(seed: {seed}, {even}, steering: (sag: 1), {table}), FillCloud()"));
        let radii: Vec<f32> =
            mesh.topology().borders()[0].iter().map(|&edge| mesh.corner_position(edge).length()).collect();
        let is_peak = |&at: &usize| {
            (1..=8).flat_map(|step| [step, radii.len() - step]).all(|step| radii[(at + step) % radii.len()] < radii[at])
        };
        (0..radii.len()).filter(is_peak).count()
    };
    // The outline is about 5 long, and each halving of the limit nearly doubles its peaks.
    for seed in 0..4 {
        let [none, large, small] = [100.0, 0.6, 0.3].map(|length| bumps(seed, length));
        assert!(none <= 2 && large >= 8 && 2 * small >= 3 * large, "{none} {large} {small}");
    }
}

#[test]
fn strokes_outlines_and_masks_are_filled_first() {
    let mut game = Game::new();
    let (line, capsule) = ("(points: [(0, 0, 0), (3, 0, 0)], thickness: 0.6)", 1.8 + 0.09 * std::f64::consts::PI);
    assert_near(flat(&mut game, &format!("{SKETCH_ONLY}, strokes: [{line}]")).area(), capsule, 0.1);
    assert_near(
        solid(&mut game, &format!("{SKETCH_ONLY}, strokes: [{line}]")).volume(),
        0.306 * std::f64::consts::PI,
        0.08,
    );
    let two = flat(
        &mut game,
        &format!(
            "{SKETCH_ONLY}, strokes: [{line}, (points: [(0, 2, 0), (2, 2, 0), (0, 4, 0)], closed: true, thickness: 0)]"
        ),
    );
    assert_eq!(two.topology().component_count(), 2);
    assert_near(two.area(), capsule + 2.0 + 6.83 * 0.045, 0.25);

    let mask = r##""disc": [Gradient(from: (0.5, 0.25, 0), to: (0.5, 0, 0), radial: true), Colorize(palette: [(0.7, "#fff"), (0.71, "#000")])],"##;
    let masked = game.grown_with(
        mask,
        &format!(r#"Cloud(spacing: 0.02, {SKETCH_ONLY}, inputs: {{ "mask": "disc" }}), FillCloud()"#),
    );
    assert!(masked.positions().iter().all(|point| (point.distance(Vec3::Y) - 0.7).abs() < 0.06));
}

#[test]
fn the_mushroom_has_a_stem_under_a_wide_cap() {
    let mut game = Game::shipped();
    let graph = game.load("graphs/clouds/mushroom.kiln.ron");
    let entity = game.world().spawn((graph, Playback::finished())).id();
    game.settle();
    let mesh = game.mesh(entity);
    assert_eq!(
        [(0.0, 1.3), (0.9, 1.3), (1.0, 2.7), (-1.0, 2.7)].map(|point| covers(&mesh, point.into())),
        [true, false, true, true]
    );
}

#[test]
fn floors_bounds_obstacles_and_wind_steer_both_kinds() {
    let mut game = Game::new();
    for grow in [flat, solid] {
        let boxed = grow(
            &mut game,
            "steering: (floor: -0.1, bounds: Box(size: (1.4, 9, 9)), obstacles: [Sphere(center: (0, 0.5, 0), radius: 0.2)])",
        );
        let (low, high) = boxed.bounds().unwrap();
        assert!(
            (low.xy() - Vec2::new(-0.7, -0.1)).abs().max_element() < 0.02 && (high.x - 0.7).abs() < 0.02,
            "{low} {high}"
        );
        assert!(high.y > 0.9 && boxed.positions().iter().all(|point| point.distance(Vec3::Y * 0.5) > 0.18));
        for wind in [-0.8, 0.8] {
            let (low, high) = grow(&mut game, &format!("clusters: 4, steering: (layout: Trail, bias: ({wind}, 0, 0))"))
                .bounds()
                .unwrap();
            assert!((low.x + high.x) * wind > 1.5, "{low} {high}");
        }
    }
    let ringed = flat(&mut game, "steering: (obstacles: [Sphere(center: (0, 0.3, 0), radius: 0.1)])");
    assert!(!covers(&ringed, Vec2::Y * 0.3) && covers(&ringed, Vec2::Y * 0.7));
}

#[test]
fn clouds_of_one_field_merge_or_stop_at_each_other() {
    let mut game = Game::new();
    let [merged, apart] = ["Merge", "Stop"]
        .map(|meeting| flat(&mut game, &format!("clusters: 3, starts: [(-0.5, 0), (0.5, 0)], meeting: {meeting}")));
    assert_eq!([&merged, &apart].map(|mesh| mesh.topology().component_count()), [1, 2]);
    assert!(apart.area() < merged.area() && apart.area() > 0.93 * merged.area());
}

#[test]
fn bad_settings_name_their_field_and_extreme_ones_end() {
    let mut game = Game::new();
    game.world().resource_mut::<KilnSettings>().limits.vertices = 100_000;
    for steps in ["Cloud(@), FillCloud()", "Cloud3d(@)"] {
        let mut outcome = |fields: &str| {
            let entity = game.spawn_chains(&format!("\"main\": [{}, Output()]", steps.replace('@', fields)));
            *game.edit::<Playback>(entity) = Playback::finished();
            game.settle();
            let outcome =
                if game.failed(entity) { Err(game.error(entity).cause) } else { Ok(game.mesh(entity).area()) };
            game.world().despawn(entity);
            outcome
        };
        for (fields, name) in [
            ("clusters: 0", "clusters"),
            ("speed: (min: 0, max: 0)", "speed.min"),
            ("reach: (min: 2, max: 1)", "reach.max"),
            ("head_start: (min: 5, max: 6)", "head_start.min"),
            ("length_limits: []", "length_limits"),
            ("length_limits: [(after: 1), (after: 0)]", "length_limits[1].after"),
            ("steering: (sag: 2)", "steering.sag"),
            ("steering: (floor: 1)", "steering"),
        ] {
            assert!(matches!(outcome(fields), Err(NodeError::Parameter { field, .. }) if field == name), "{fields}");
        }
        for fields in [
            "spacing: 1e-6",
            "strokes: [(points: [(0, 0, 0), (1e30, 0, 0)])]",
            "strokes: [(points: [(0, 0, 0)], thickness: 1e30)]",
        ] {
            assert!(matches!(outcome(fields), Err(NodeError::TooLarge { .. })), "{steps} {fields}");
        }
        assert!(outcome("spacing: 1e6").unwrap() > 0.0);
        for fields in [
            "speed: (min: 1e-6, max: 1e6)",
            "length_limits: [(length: 1e-6)]",
            "root_width: 1e-6",
            "root_width: 1e6",
            "head_start: (min: 0, max: 1e6)",
            "steering: (sag: 0, bias: (1, 1, -1))",
            "steering: (bounds: Sphere(radius: 1e-4))",
        ] {
            assert!(outcome(&format!("spacing: 0.12, clusters: 3, {fields}")).unwrap() > 0.0, "{steps} {fields}");
        }
    }
}
