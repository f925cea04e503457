//! Meshes along paths: `Sweep`, `Revolve`, `Loft` and `BendAlong`.

use std::f64::consts::{PI, TAU};

use bevy::prelude::*;
use kiln_testing::*;

use crate::paths::{ELBOW, WINDING, map_distance, path, samples};

/// The area of a regular polygon of radius 1.
fn polygon_area(sides: f64) -> f64 {
    sides / 2.0 * (TAU / sides).sin()
}

#[test]
fn a_mitred_tube_has_the_volume_of_a_straight_one() {
    let mut game = Game::shipped();
    let points = vec![Vec3::ZERO, Vec3::ZERO, Vec3::Y * 3.0, Vec3::new(4.0, 3.0, 0.0), Vec3::new(1.0, 3.0, 4.0)];
    let procedural = game.load("graphs/tools/tube.kiln.ron").with("path", points).with("radius", 0.3);
    for (is_closed, length) in [(false, 12.0), (true, 12.0 + 26_f64.sqrt())] {
        let entity = game.spawn(procedural.clone().with("closed", is_closed));
        let mesh = game.mesh(entity);
        assert_solid(&mesh, is_closed.into());
        assert_near(mesh.volume() / (polygon_area(32.0) * 0.09 * length), 1.0, 2e-3);
    }
}

#[test]
fn a_swept_or_revolved_circle_is_a_torus() {
    let mut game = Game::new();
    let section = "ArcPath(radius: 0.5), Translate(offset: (2, 0, 0))";
    for (steps, genus, share) in [
        ("ArcPath(radius: 2), Sweep(radius: 0.5, sides: 128, segments: 128)", 1, 1.0),
        (&format!("{section}, Revolve(segments: 128)"), 1, 1.0),
        (&format!("{section}, ReversePath(), Revolve(segments: 128, angle: 90)"), 0, 0.25),
    ] {
        let mesh = game.written(steps);
        assert_solid(&mesh, genus);
        assert_near(mesh.volume() / (PI * PI * share), 1.0, 2e-3);
    }
    let cone = game.written("Path(points: [(0, 3, 0), (1, 0, 0), (0, 0, 0)]), Revolve(segments: 12)");
    assert_solid(&cone, 0);
    assert_near(cone.volume(), polygon_area(12.0), 1e-5);
}

#[test]
fn a_closed_path_in_space_joins_with_no_twist_and_no_seam() {
    let knot = "Path(points: [(0, 0, 0), (4, 3, 0), (5, 0, 4), (1, 4, 5), (-3, -2, 3)], smooth: true, closed: true)";
    let mut game = Game::new();
    let (mesh, length) = (
        game.written(&format!("{knot}, Sweep(radius: 0.2, sides: 12, segments: 128)")),
        path(&mut game, knot).length(),
    );
    assert_solid(&mesh, 1);
    assert_near(mesh.volume() / (polygon_area(12.0) * 0.04 * f64::from(length)), 1.0, 2e-3);
    assert_eq!(hard_edges(&mesh), 0);
    let rings: Vec<&[Vec3]> = mesh.positions().chunks(12).collect();
    let spoke = |ring: usize| rings[ring % rings.len()][0] - rings[ring % rings.len()][6];
    assert!((0..rings.len()).all(|ring| spoke(ring).angle_between(spoke(ring + 1)) < 0.1));
}

#[test]
fn a_road_is_level_and_equally_wide_along_its_whole_length_with_uvs_in_metres() {
    let mut game = Game::new();
    let centre = path(&mut game, WINDING);
    let steps = format!(r#"{WINDING}, Sweep(facing: Level, segments: 128, inputs: {{ "profile": "strip" }})"#);
    let mesh = game.written_with(r#""strip": [Path(points: [(-1.5, 0, 0), (1.5, 0, 0)])],"#, &steps);
    let line = samples(&centre, 2000);
    for ring in mesh.positions().chunks(2) {
        assert_near(ring[0].y, ring[1].y, 1e-5);
        ring.iter().for_each(|&point| assert_near(map_distance(&line, point), 1.5, 2e-3));
    }
    assert_eq!(folded_area(&mesh, Vec3::Y, false), 0.0);
    let uvs = values::<Vec2>(&mesh, "uv").into_iter().fold(Rect::EMPTY, |all, uv| all.union_point(uv));
    assert!(uvs.size().abs_diff_eq(Vec2::new(3.0, centre.length()), 1e-3));
}

#[test]
fn a_sweep_tapers_by_its_weight_ramp_its_radius_or_an_expression() {
    let mut game = Game::new();
    let up = "Path(points: [(0, 0, 0), (0, 3, 0)])";
    for steps in [
        "Sweep(radius: 1), Scale(factor: (0.5, 1, 0.5))",
        r#"Sweep(radius: "1 - @along / 2")"#,
        r#"StoreAttribute(attribute: "radius", value: "1 - @position.y / 6"), RoundCorners(), Sweep(radius: 1)"#,
    ] {
        assert_near(game.written(&format!("{up}, {steps}")).volume(), polygon_area(16.0) * 1.75, 1e-4);
    }
}

#[test]
fn an_expression_can_swell_a_straight_path_and_a_profile_can_stand_across_it() {
    let mut game = Game::new();
    let spindle = game.written(r#"Path(), Sweep(radius: "sin(pi * @along)", sides: 64, segments: 128)"#);
    assert_near(spindle.volume(), PI, 0.01);
    let side = r#""across": [RectanglePath(size: (1, 3)), Rotate(axis: (0, 0, 1), angle: 90)],"#;
    let beam = game.written_with(side, r#"Path(), Sweep(inputs: { "profile": "across" })"#);
    assert!(size(&beam).abs_diff_eq(Vec3::new(2.0, 1.0, 3.0), 1e-5));
}

#[test]
fn a_level_profile_keeps_its_height() {
    let (mut game, profile) = (Game::new(), "RectanglePath(size: (0.2, 1)), Translate(offset: (2, 3, -1))");
    let ring = game.written(&format!("{profile}, Revolve(segments: 256)"));
    let beam =
        game.written_with(&format!(r#""side": [{profile}],"#), r#"Path(), Sweep(inputs: { "profile": "side" })"#);
    assert_near(ring.volume(), 0.2 * 2.0 * TAU, 1e-3);
    for (low, high) in [ring, beam].map(|own| own.bounds().unwrap()) {
        assert_eq!((low.y, high.y), (3.5, 4.5));
    }
}

#[test]
fn ripples_and_twists_are_followed_or_warned_of() {
    let mut game = Game::new();
    // With the volume of the tube over that of a plain one.
    for (field, [gentle, wild], swell) in [
        (r#"radius: "0.1 + 0.05 * sin(tau * @along * N)""#, ["8", "128"], 1.125),
        (r#"tilt: "360 * @along * N""#, ["6", "50"], 1.0),
    ] {
        for (times, steps, is_followed) in [(gentle, 1, true), (wild, 1, false), (wild, 400, true)] {
            let chain = format!("Path(), Sweep({}, steps: {steps})", field.replace('N', times));
            let warnings = game.warnings(&format!(r#""main": [{chain}, Output()]"#));
            if is_followed {
                assert_eq!(warnings, [""; 0], "{chain}");
                assert_near(game.written(&chain).volume() / (0.02 * polygon_area(16.0)), swell, 0.04);
            } else {
                assert_contains(warnings.concat(), "raise `steps`");
            }
        }
    }
}

#[test]
fn a_profile_with_a_hole_makes_a_pipe() {
    let side =
        r#""bore": [RectanglePath(size: (0.5, 0.5))], "wall": [RectanglePath(), Join(inputs: { "meshes": "bore" })],"#;
    let mesh = Game::new().written_with(side, &format!(r#"{ELBOW}, Sweep(inputs: {{ "profile": "wall" }})"#));
    assert_solid(&mesh, 1);
    assert_near(mesh.volume(), 7.0 * 0.75, 1e-4);
}

#[test]
fn a_bend_that_is_too_tight_is_pinched_with_a_warning() {
    let mut game = Game::new();
    let side = r#""strip": [Path(points: [(-1, 0, 0), (1, 0, 0)])],"#;
    let steps =
        format!(r#"{ELBOW}, RoundCorners(radius: 0.3), Sweep(facing: Level, inputs: {{ "profile": "strip" }})"#);
    assert!(folded_area(&game.written_with(side, &steps), Vec3::Y, false) < 1e-3);
    assert_contains(
        game.warnings(&format!(r#"{side} "main": [{steps}, Output()]"#)).concat(),
        "tighter than the profile",
    );
}

#[test]
fn a_loft_joins_outlines_whatever_their_direction_and_number_of_points() {
    let mut game = Game::new();
    let loft = r#"RectanglePath(size: (2, 2)), Join(inputs: { "meshes": "top" }), Loft(segments: 256)"#;
    for top in [
        "RectanglePath()",
        "RectanglePath(), ReversePath()",
        "RectanglePath(), Rotate(angle: 90), ResamplePath(spacing: 0.2)",
    ] {
        let mesh = game.written_with(&format!(r#""top": [{top}, Translate(offset: (0, 3, 0))],"#), loft);
        assert_solid(&mesh, 0);
        assert_near(mesh.volume(), 7.0, 1e-3);
    }
    let mesh = game.written_with(r#""top": [ArcPath(), Translate(offset: (0, -1, 0))],"#, loft);
    assert_solid(&mesh, 0);
    assert!((PI..4.0).contains(&mesh.volume()));
}

#[test]
fn a_loft_comes_to_a_point_or_an_edge() {
    let mut game = Game::new();
    let (square, circle) = ("RectanglePath(size: (2, 2))", "ArcPath(radius: 1)");
    let wedge = "Path(points: [(-1, 0, -1), (1, 0, -1), (1, 0, 1), (0.2, 0, 1), (-1, 0, 1)], closed: true)";
    for (base, tip, volume) in [
        (square, "Path(points: [(0, 0, 0)])", 4.0),
        (square, "RectanglePath(), Scale(factor: 0)", 4.0),
        (circle, "Path(points: [(0.5, 0, 0)])", PI),
        (square, "RectanglePath(size: (2, 2)), Scale(factor: (1, 1, 0))", 6.0),
        (square, "Path(points: [(0, 0, 1), (0, 0, -1)])", 6.0),
        (wedge, "Path()", 6.0),
        (square, "Path(points: [(-1, 0, 0), (0, 0.5, 0), (1, 0, 0)])", 6.5),
    ] {
        for ends in [r#"["base", "top"]"#, r#"["top", "base"]"#, r#"["top", "base", "bottom"]"#] {
            let side = format!(
                r#""base": [{base}], "top": [{tip}, Translate(offset: (0, 3, 0))],
                "bottom": [Transform(scale: (1, -1, 1), inputs: {{ "mesh": "top" }})],"#
            );
            let steps =
                format!(r#"Join(inputs: {{ "meshes": {ends} }}), Loft(smooth: false, steps: 100, segments: 256)"#);
            let mesh = game.written_with(&side, &steps);
            assert_solid(&mesh, 0);
            assert_near(mesh.volume() / if ends.contains("bottom") { 2.0 } else { 1.0 }, volume, 2e-3);
            let is_flat = |face| mesh.face_normal(face) == Vec3::ZERO;
            assert!(!(0..mesh.topology().face_count()).any(is_flat), "{base} to {tip}");
        }
    }
    let open = r#""top": [ArcPath(angle: 270), Translate(offset: (0, 3, 0))],"#;
    assert_contains(
        game.refusal(open, r#"ArcPath(), Join(inputs: { "meshes": "top" }), Loft()"#),
        "path 1 of the loft is open",
    );
    assert_contains(game.refusal("", "ArcPath(), Transform(scale: 0), Array(offset: (0, 1, 0)), Loft()"), "is a point");
    let far = r#""far": [Path(points: [(1e9, 1, 1e9)])],"#;
    assert_contains(game.refusal(far, r#"StarPath(), Join(inputs: { "meshes": "far" }), Loft()"#), "too far out");
    let dots = r#""dots": [Path(points: [(0, 0, 0)]), Array(count: 5000, offset: (0, 1, 0))],"#;
    let steps = r#"StarPath(tips: 10000), Join(inputs: { "meshes": "dots" }), Loft()"#;
    assert_contains(game.refusal(dots, steps), "vertices");
}

#[test]
fn a_section_that_is_far_longer_than_wide_is_no_tip() {
    let top = r#""top": [Path(points: [(0, 3, 0)])],"#;
    let steps = r#"StarPath(tips: 10000), Join(inputs: { "meshes": "top" }), Loft(steps: 1, caps: false)"#;
    let mesh = Game::new().written_with(top, steps);
    // The volume is summed from a vertex of the base, so the missing cap adds nothing.
    assert_near(mesh.volume(), PI / 2.0, 1e-2);
}

#[test]
fn a_hull_with_a_sharp_bow_is_symmetric_and_has_one_border() {
    let mut game = Game::new();
    let points = "[(0, 0.6, -0.5), (0, 0.2, -0.4), (0, 0, 0), (0, 0.2, 0.4), (0, 0.6, 0.5)]";
    for (fields, euler) in [("closed: true", 2), ("smooth: true", 1), ("smooth: false", 1)] {
        let side = format!(
            r#""rib": [Path(points: {points}, {fields})],
            "bow": [Transform(scale: (1, 1, 0), translation: (2, 0, 0), inputs: {{ "mesh": "rib" }})],"#
        );
        let mesh = game.written_with(&side, r#"Join(inputs: { "meshes": ["rib", "bow"] }), Loft()"#);
        let has = |point: Vec3| mesh.positions().iter().any(|own| own.abs_diff_eq(point, 1e-4));
        assert!(mesh.positions().iter().all(|own| has(own.with_z(-own.z))), "{fields}");
        assert_eq!(mesh.topology().euler_characteristic(), euler, "{fields}");
        let at_bow = Vec::from_iter(mesh.positions().iter().filter(|own| own.x > 1.999));
        assert!((1..at_bow.len()).all(|at| at_bow[..at].iter().all(|own| own.distance(*at_bow[at]) > 1e-4)));
    }
}

#[test]
fn a_texture_stands_upright_on_a_cap() {
    let mut game = Game::new();
    for steps in [
        "Path(points: [(1, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0)], closed: true), Revolve(angle: 70)",
        "Path(points: [(0, 0, 0), (1, 0, -2)]), Sweep()",
    ] {
        let mesh = game.written(steps);
        let (topology, uvs) = (mesh.topology(), mesh.uvs(0).unwrap());
        for face in topology.face_count() - 2..topology.face_count() {
            let (first, right) = (topology.corners(face).start, Vec3::Y.cross(mesh.face_normal(face)));
            for corner in topology.corners(face) {
                let step = mesh.corner_position(corner) - mesh.corner_position(first);
                assert!((uvs[corner] - uvs[first]).abs_diff_eq(Vec2::new(step.dot(right), -step.y), 1e-4), "{steps}");
            }
        }
    }
}

#[test]
fn a_bar_that_is_bent_along_an_arc_is_a_piece_of_a_ring() {
    let steps = r#"Cube(segments: (200, 1, 1)), BendAlong(inputs: { "path": "arc" })"#;
    let mesh = Game::new().written_with(r#""arc": [ArcPath(radius: 3, angle: 180)],"#, steps);
    assert_near(mesh.volume(), 3.0 * PI, 2e-3);
    mesh.positions().iter().for_each(|point| assert_near((point.xz().length() - 3.0).abs(), 0.5, 1e-3));
}

#[test]
fn only_a_scale_or_rotate_directly_after_a_sweep_follows_its_ramp() {
    let mut game = Game::new();
    let plain = game.written("Path(), Sweep()");
    for steps in [
        "Translate(offset: (0, 5, 0))",
        "Transform(rotation: (90, 0, 0))",
        "Join(), Rotate(axis: (1, 0, 0), angle: 90)",
    ] {
        let moved = game.written(&format!("Path(), Sweep(), {steps}"));
        assert!(size(&moved).abs_diff_eq(size(&plain), 1e-5), "{steps}");
        assert_near(moved.volume(), plain.volume(), 1e-6);
    }
    assert_near(
        game.written("Path(), Sweep(), SmoothByAngle(), Scale(factor: 2)").volume(),
        8.0 * plain.volume(),
        1e-6,
    );
}

#[test]
fn a_sweep_gets_the_rings_that_a_rippling_radius_needs() {
    let mut game = Game::new();
    let ribbed = game.written(r#"Path(), Sweep(radius: "0.2 + 0.1 * sin(tau * 16 * @along)", sides: 64)"#);
    assert_near(ribbed.volume(), 2.0 * std::f64::consts::PI * (0.04 + 0.005), 0.004);
    let cone = game.written(r#"Path(), Sweep(radius: "0.2 - 0.1 * @along", sides: 8)"#);
    assert_eq!(cone.positions().len(), 8 * 17);
}

#[test]
fn a_domed_tube_is_a_capsule() {
    let mut game = Game::new();
    let line = "Path(points: [(0, 0, 0), (0, 2, 0)])";
    for (dome, halves, height) in [("1", 2.0, 3.0), ("(0, 1)", 1.0, 2.5), ("(0.5, 2)", 2.5, 3.25)] {
        let mesh = game.written(&format!("{line}, Sweep(radius: 0.5, sides: 128, segments: 128, dome: {dome})"));
        assert_solid(&mesh, 0);
        assert_near(mesh.volume() / (PI * (0.5 + halves / 12.0)), 1.0, 2e-3);
        assert_near(size(&mesh).y, height, 1e-3);
        let mut along = values::<f32>(&mesh, "along").into_iter().zip(mesh.positions());
        assert!(along.all(|(along, point)| along == f32::from(point.y > 1.0)));
    }
    // Each outline rounds off to its own middle, so a pipe becomes a hollow capsule.
    let outlines = r#""in": [ArcPath(radius: 0.25)], "p": [ArcPath(radius: 0.5), Join(inputs: { "meshes": "in" }), Translate(offset: (3, 0, 0))],"#;
    let pipe =
        game.written_with(outlines, &format!(r#"{line}, Sweep(segments: 128, dome: 1, inputs: {{ "profile": "p" }})"#));
    assert_near(pipe.volume() / (PI * (0.375 + 7.0 / 48.0)), 1.0, 2e-3);
    assert_near(size(&pipe).x, 1.0, 1e-4);
    assert_solid(&game.written("ArcPath(), Sweep(dome: 1)"), 1);
    assert_contains(game.refusal("", "Path(), Sweep(segments: 4000000000, dome: 1)"), "vertices");
}

#[test]
fn a_sweep_has_the_attributes_of_its_profile_whichever_way_that_runs() {
    let mut game = Game::new();
    for turn in ["", "ReversePath(),"] {
        let star = format!(r#""star": [StarPath(), {turn} StoreAttribute(attribute: "ridge", value: "@position.x")],"#);
        let mesh =
            game.written_with(&star, r#"Path(points: [(0, 0, 0), (0, 2, 0)]), Sweep(inputs: { "profile": "star" })"#);
        assert!(
            values::<f32>(&mesh, "ridge").iter().zip(mesh.positions()).all(|(x, point)| (x - point.x).abs() < 1e-5)
        );
        let vase = game.written(&format!(r#"Path(points: [(0, 0, 0), (1, 1, 0), (1, 3, 0)]), {turn} StoreAttribute(attribute: "up", value: "@position.y"), Revolve()"#));
        assert!(values::<f32>(&vase, "up").into_iter().eq(vase.positions().iter().map(|point| point.y)));
    }
}

#[test]
fn a_loft_and_a_fill_hand_on_the_attributes_of_their_paths() {
    let mut game = Game::new();
    let store = r#"StoreAttribute(attribute: "place", value: "@position")"#;
    for (paths, maker) in [
        ("StarPath(), Array(count: 3, offset: (0.3, 1, 0))", "Loft(smooth: false)"),
        ("StarPath(), ReversePath(), Array(count: 2, offset: (0, 1, 0))", "Loft()"),
        ("Path(), Array(count: 2, offset: (0, 1, 1))", "Loft()"),
        ("StarPath(), ReversePath()", "Fill()"),
        ("StarPath(), Array(count: 2, offset: (0.3, 0, 0.1))", "Fill(merge: true)"),
    ] {
        let mesh = game.written(&format!("{paths}, {store}, {maker}"));
        let places = values::<Vec3>(&mesh, "place");
        assert!(places.len() > 9 && places.len() == mesh.positions().len());
        assert!(places.iter().zip(mesh.positions()).all(|(a, b)| a.abs_diff_eq(*b, 1e-4)), "{paths}, {maker}");
    }
}

#[test]
fn an_arch_that_starts_straight_up_neither_rolls_nor_twists() {
    let mut game = Game::new();
    let wide = r#""wide": [RectanglePath(size: (1.5, 0.2))],"#;
    for (facing, turn) in [("Free", 0), ("Level", 0), ("Free", 180), ("Level", 180)] {
        let arch = format!("ArcPath(radius: 2, angle: 180, start: {turn}), Rotate(axis: (1, 0, 0), angle: 90)");
        let mesh =
            game.written_with(wide, &format!(r#"{arch}, Sweep(facing: {facing}, inputs: {{ "profile": "wide" }})"#));
        assert!(mesh.positions().iter().all(|point| (point.z.abs() - 0.75).abs() < 1e-4), "{facing} {turn}");
        let stones = game.made("", &format!("{arch}, PointsAlong(count: 7, facing: {facing})")).points;
        assert!(stones.transforms.iter().all(|own| own.z_axis.z.abs() > 0.9999), "{facing} {turn}");
    }
}

#[test]
fn a_hanging_wire_is_a_curve_at_half_the_segments() {
    let wire = Game::new().written(
        "Path(points: [(0, 0, 0), (7, 0, 0), (14, 0, 0)], sag: 0.6), Sweep(radius: 0, sides: 3, segments: 16)",
    );
    let rings = Vec::from_iter(wire.positions().iter().step_by(3));
    for middle in rings.windows(2).map(|pair| pair[0].midpoint(*pair[1])) {
        let t = middle.x / 7.0 % 1.0;
        assert_near(middle.y, -2.4 * t * (1.0 - t), 0.045);
    }
}

#[test]
fn a_loft_joins_corner_to_corner_wherever_its_sections_start() {
    let mut game = Game::new();
    let wide = [(0.6, -0.6), (0.2, -0.45), (0.0, 0.0), (0.2, 0.45), (0.6, 0.6)].map(|(y, z)| Vec3::new(0.0, y, z));
    let narrow = wide.map(|own| own * Vec3::new(1.0, 1.2, 0.1) + Vec3::X);
    let list =
        |points: &[Vec3]| Vec::from_iter(points.iter().map(|own| format!("{:?}", (own.x, own.y, own.z)))).join(",");
    for (closed, turn, is_reversed) in [(false, 0, true), (true, 0, false), (true, 2, false), (true, 4, true)] {
        let mut other = narrow;
        other.rotate_left(turn);
        if is_reversed {
            other.reverse();
        }
        let mesh = game.written_with(
            &format!(r#""b": [Path(points: [{}], closed: {closed})],"#, list(&other)),
            &format!(
                r#"Path(points: [{}], closed: {closed}), Join(inputs: {{ "meshes": "b" }}), Loft(steps: 2)"#,
                list(&wide)
            ),
        );
        assert_eq!(mesh.positions().len(), 15);
        for (a, b) in wide.into_iter().zip(narrow) {
            assert!(mesh.positions().iter().any(|own| own.distance(a.midpoint(b)) < 1e-5), "{closed} {turn}");
        }
    }
}

#[test]
fn a_part_of_a_revolution_goes_the_way_of_an_arc() {
    let mesh = Game::new().written("RectanglePath(size: (1, 1)), Translate(offset: (1.5, 0, 0)), Revolve(angle: 90)");
    let (low, high) = mesh.bounds().unwrap();
    assert!(low.abs_diff_eq(Vec3::new(0.0, -0.5, -2.0), 1e-5) && high.abs_diff_eq(Vec3::new(2.0, 0.5, 0.0), 1e-5));
    assert!(mesh.volume() > 0.0);
}
