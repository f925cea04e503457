//! Making and changing paths, and passing them between a game and a graph.

use std::f64::consts::{PI, TAU};

use bevy::curve::cubic_splines::{CubicCardinalSpline, CubicGenerator};
use bevy::prelude::*;
use bevy_kiln::path::Path;
use bevy_kiln::{ParamValue, ProceduralOutput};
use kiln_testing::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

pub const ELBOW: &str = "Path(points: [(0, 0, 0), (4, 0, 0), (4, 0, 3)])";
pub const WINDING: &str = "Path(points: [(0, 0, 0), (10, 2, -6), (13, 1, 8), (30, 4, 3)], smooth: true)";

pub fn path(game: &mut Game, steps: &str) -> Path {
    let [path] = &game.made("", steps).paths[..] else { panic!("{steps} does not give one path") };
    path.clone()
}

pub fn samples(path: &Path, count: usize) -> Vec<Vec3> {
    (0..=count).map(|step| path.at(path.length() * step as f32 / count as f32).position).collect()
}

/// The distance from a point to a line through some others, as on a map.
pub fn map_distance(line: &[Vec3], point: Vec3) -> f32 {
    let to = |ends: &[Vec3]| Segment2d::new(ends[0].xz(), ends[1].xz()).closest_point(point.xz()).distance(point.xz());
    line.windows(2).map(to).fold(f32::MAX, f32::min)
}

#[test]
fn figures_have_their_lengths() {
    let mut game = Game::new();
    let side = (1.0 + 0.25 - (PI / 5.0).cos()).sqrt();
    for (steps, length, is_closed) in [
        (ELBOW, 7.0, false),
        ("ArcPath(radius: 2)", 2.0 * TAU, true),
        ("ArcPath(angle: -100, start: 30)", 100_f64.to_radians(), false),
        ("HelixPath(radius: 2, height: 5, turns: 3)", (6.0 * TAU).hypot(5.0), false),
        ("Path(points: [(1, 0, 0), (0, 0, 1), (-1, 0, 0), (0, 0, -1)], smooth: true, closed: true)", TAU, true),
        ("RectanglePath(size: (3, 2))", 10.0, true),
        ("RectanglePath(size: (3, 2), rounding: 0.5)", 6.0 + PI, true),
        ("RectanglePath(size: (2, 2), rounding: 9)", TAU, true),
        ("StarPath()", 10.0 * side, true),
        // The parabola y = x² from 0 to 1.
        (r#"BezierPath(points: [(0, 0, 0), ("1 / 3", 0, 0), ("2 / 3", "1 / 3", 0), (1, 1, 0)])"#, 1.478_942_8, false),
        ("Grid(size: (3, 2), segments: (5, 4)), BorderPaths()", 10.0, true),
        (&format!("{ELBOW}, RoundCorners(radius: 1)"), 5.0 + PI / 2.0, false),
        (&format!("{ELBOW}, Scale(factor: (2, 1, 1))"), 11.0, false),
        ("ArcPath(), TrimPath(start: 0.9, end: 1.4)", PI, false),
        ("ArcPath(), TrimPath(end: 0.5, extend: (1, 2))", PI + 3.0, false),
        ("ArcPath(), TrimPath(extend: 1)", 2.0 * PI, true),
        ("ArcPath(), TrimPath(start: 0.75, end: 0.25)", PI, false),
        ("Path(points: [(0, 0, 0), (3, 0, 0), (3, 0, 4), (0, 0, 0)])", 12.0, true),
    ] {
        let path = path(&mut game, steps);
        assert!((f64::from(path.length()) / length - 1.0).abs() < 2e-4, "{steps}: {}", path.length());
        assert_eq!(path.is_closed(), is_closed, "{steps}");
    }
}

#[test]
fn a_path_is_sampled_by_distance_and_stays_the_same_curve_when_trimmed_or_reversed() {
    let mut game = Game::new();
    let whole = path(&mut game, WINDING);
    assert!(
        samples(&whole, 500)
            .windows(2)
            .all(|pair| (pair[0].distance(pair[1]) * 500.0 / whole.length() - 1.0).abs() < 1e-3)
    );
    let part = path(&mut game, &format!("{WINDING}, TrimPath(start: 0.2, end: 0.7), ReversePath()"));
    assert_near(part.length(), whole.length() / 2.0, 1e-3);
    for step in 0..=20 {
        let distance = part.length() * step as f32 / 20.0;
        let (own, original) = (part.at(distance), whole.at(0.7 * whole.length() - distance));
        assert!(own.position.abs_diff_eq(original.position, 1e-3) && own.tangent.abs_diff_eq(-original.tangent, 1e-3));
    }
    let even: Vec<Vec3> = path(&mut game, &format!("{WINDING}, ResamplePath(spacing: 0.1)")).points().collect();
    assert!(even.windows(2).all(|pair| (pair[0].distance(pair[1]) - 0.1).abs() < 3e-4));
}

#[test]
fn an_offset_keeps_its_distance_and_has_no_loop_inside_a_tight_bend() {
    let mut game = Game::new();
    for (steps, distance) in [(WINDING, 1.0), (WINDING, -6.0), (WINDING, 6.0), ("StarPath(rounding: 0.05)", -0.2)] {
        let line = samples(&path(&mut game, steps), 2000);
        let moved = path(&mut game, &format!("{steps}, OffsetPath(distance: {distance}, segments: 128)"));
        let gaps = samples(&moved, 200).into_iter().map(|point| map_distance(&line, point) / f32::abs(distance));
        gaps.for_each(|gap| assert!((gap - 1.0).abs() < 0.01, "{steps} by {distance}: {gap}"));
    }
    for turn in ["SelectAll()", "ReversePath()"] {
        assert_near(path(&mut game, &format!("RectanglePath(), {turn}, OffsetPath(distance: 1)")).length(), 12.0, 1e-4);
    }
    assert!(game.made("", "ArcPath(), OffsetPath(distance: -1.5)").paths.is_empty());
}

#[test]
fn paths_are_split_where_they_cross_at_one_level() {
    let mut game = Game::new();
    let mut lengths = |height: f32, fields: &str| {
        let side = format!(r#""road": [Path(points: [(1, {height}, -5), (1, {height}, 5)])],"#);
        let paths = game.made(&side, &format!("{ELBOW}, {fields}")).paths;
        Vec::from_iter(paths.iter().map(|path| (path.length() * 100.0).round() / 100.0))
    };
    let gate = r#"SplitPath(gap: 1, inputs: { "by": "road" })"#;
    assert_eq!(lengths(0.0, gate), [0.5, 5.5]);
    assert_eq!(lengths(3.0, gate), [7.0]);
    assert_eq!(lengths(0.0, r#"Join(inputs: { "meshes": "road" }), SplitPath()"#), [1.0, 6.0, 5.0, 5.0]);
}

#[test]
fn a_fill_has_the_area_between_its_outlines() {
    let mut game = Game::new();
    let side = r#""hole": [RectanglePath(size: (2, 2))], "island": [RectanglePath()],
        "beside": [RectanglePath(size: (4, 4)), Translate(offset: (2, 0, 2))],"#;
    let mut fill = |others: &str, merge: bool| {
        let steps =
            format!(r#"RectanglePath(size: (4, 4)), Join(inputs: {{ "meshes": [{others}] }}), Fill(merge: {merge})"#);
        let mesh = game.written_with(side, &steps);
        assert_eq!(folded_area(&mesh, Vec3::Y, false), 0.0);
        (mesh.area().round(), mesh.topology().euler_characteristic())
    };
    assert_eq!(fill(r#""hole""#, false), (12.0, 0));
    assert_eq!(fill(r#""island", "hole""#, false), (13.0, 1));
    assert_eq!(fill(r#""beside""#, true), (28.0, 1));
    assert_near(game.written("ArcPath(), Fill(segments: 512)").area(), PI, 1e-3);
}

#[test]
fn a_clouds_outline_is_a_path() {
    let mut game = Game::new();
    let cloud = "Cloud(clusters: 2), FillCloud(layers: 1, rim: 0)";
    let (filled, again) = (game.grown(cloud), game.grown(&format!("{cloud}, BorderPaths(), Fill()")));
    assert_near(again.area() / filled.area(), 1.0, 1e-3);
}

#[test]
fn a_game_sets_a_path_in_any_frame_and_reads_the_result_back() {
    let mut game = Game::new();
    let graph = r#"(version: 1, params: { "path": (default: [(0, 0, 0), (1, 0, 0)]) }, chains: {
        "lane": [Path(points: "path"), OffsetPath(distance: 1), StoreAttribute(attribute: "share", value: "@along"), Output()] })"#;
    let entity = game.spawn_text("a.kiln.ron", graph);
    for length in 2..6 {
        game.edit::<bevy_kiln::Procedural>(entity).set("path", vec![Vec3::ZERO, Vec3::X * length as f32]);
        game.frames(1);
        let lane = game.get::<ProceduralOutput>(entity).path("lane").unwrap();
        assert_eq!((lane.length(), lane.sample(1.5)), (length as f32, Some(Vec3::new(1.5, 0.0, 1.0))));
        assert_eq!(lane.attribute_at("share", length as f32 / 2.0), Some(0.5_f32));
    }
    let curve = CubicCardinalSpline::new_catmull_rom([Vec3::ZERO, Vec3::X * 4.0, Vec3::X * 9.0]).to_curve().unwrap();
    game.set(entity, "path", ParamValue::from_curve(&curve, 20));
    assert_near(game.get::<ProceduralOutput>(entity).path("lane").unwrap().length(), 9.0, 1e-4);
}

#[test]
fn a_tube_around_a_path_selects() {
    let steps = r#"Grid(size: (20, 20), segments: (20, 20)), Translate(offset: (0, 0.6, 0)),
        Select(volumes: [(shape: Tube(radius: 1, flat: FLAT))], ideal: true, inputs: { "solids": "ring" })"#;
    for (flat, width) in [("true", 2.0), ("false", 1.6)] {
        let mesh = Game::new().written_with(r#""ring": [ArcPath(radius: 5)],"#, &steps.replace("FLAT", flat));
        assert_near(selected_area(&mesh) / (5.0 * TAU * width), 1.0, 0.01);
    }
}

#[test]
fn awkward_paths_give_a_valid_result_from_every_node() {
    let changes = [
        "SelectAll()",
        "RoundCorners(radius: 2)",
        "OffsetPath(distance: 1.5)",
        "OffsetPath(distance: -0.5)",
        "TrimPath(start: 0.5, end: 0.5)",
        "TrimPath(start: 0.25)",
        "TrimPath(extend: (0, 2))",
        "ResamplePath(smooth: true)",
        "ReversePath()",
        "SplitPath(gap: 0.5)",
        "Scale(factor: (1, 0, 0))",
        "Translate(offset: (1e5, 0, 0))",
        r#"Project(inputs: { "onto": "box" })"#,
    ];
    let uses = [
        "Sweep(radius: 2, sides: 5)",
        "Sweep(facing: Level, sides: 3)",
        r#"Sweep(facing: Upright, inputs: { "profile": "star" })"#,
        "Fill()",
        "Fill(merge: true)",
        r#"PointsAlong(between: true), PlaceCopies(inputs: { "instance": "box" }), Realize()"#,
        r#"PointsAlong(facing: Free, fit: false), PlaceCopies(inputs: { "instance": "box" }), Realize()"#,
        r#"Join(name: "line"), Switch(index: 1, inputs: { "meshes": "bent" })"#,
        r#"Join(name: "line"), Switch(index: 1, inputs: { "meshes": "ground" })"#,
    ];
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(16));
    for round in 0..900 {
        // So few places make for repeated points, straight climbs and paths that double back.
        let points = (0..rng.random_range(0..6))
            .map(|_| format!("{:?}", <(i32, i32, i32)>::from([0; 3].map(|_| rng.random_range(0..2)))));
        let (points, used) = (Vec::from_iter(points).join(", "), uses[round % uses.len()]);
        let [first, second] = [0; 2].map(|_| *changes.choose(&mut rng).unwrap());
        let steps = format!(
            "Path(points: [{points}], smooth: {}, closed: {}), {first}, {second}, {used}",
            rng.random::<bool>(),
            rng.random::<bool>()
        );
        let users = r#""bent": [Cube(segments: (6, 1, 1)), BendAlong(inputs: { "path": "line" })], "ground": [Terrain(segments: 4, border: 4, inputs: { "roads": "line" })],"#;
        let users = if used.contains("line") { users } else { "" };
        let entity = game
            .spawn_chains(&format!(r#""box": [Cube()], "star": [StarPath()], {users} "main": [{steps}, Output()]"#));
        assert!(!game.failed(entity), "{steps}: {}", game.error(entity));
        let mesh = game.mesh(entity);
        assert_eq!(mesh.validate(), Ok(()), "{steps}");
        assert!(mesh.corner_normals().iter().all(|normal| normal.is_normalized()), "{steps}");
        assert!(used.starts_with("Fill") || used.contains("ground") || mesh.topology().is_closed(), "{steps}");
        game.world().despawn(entity);
    }
}

#[test]
fn too_many_points_are_refused() {
    let mut game = Game::new();
    for steps in [
        "ArcPath(), ResamplePath(spacing: 1e-12)",
        "HelixPath(turns: 1e12)",
        "ArcPath(), PointsAlong(spacing: 1e-9)",
        "ArcPath(), Sweep(spacing: 1e-12)",
        "ArcPath(), Sweep(segments: 4000000000)",
        "PointGrid(counts: (4000000, 4000000, 4000000))",
    ] {
        assert_contains(game.refusal("", steps), "limit");
    }
}
