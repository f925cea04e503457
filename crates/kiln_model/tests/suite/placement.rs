//! Points, and copies at them.

use std::collections::BTreeSet;

use bevy::math::Affine3A;
use bevy::prelude::*;
use kiln_testing::*;

use crate::paths::{ELBOW, WINDING, path};

const BOX: &str = r#""box": [Cube()], "ball": [Sphere()],"#;

fn places(game: &mut Game, steps: &str) -> Vec<Affine3A> {
    game.made("", steps).points.transforms.to_vec()
}

#[test]
fn points_are_equally_far_apart_along_a_curve() {
    let mut game = Game::new();
    let curve = path(&mut game, WINDING);
    let fitted = curve.length() / (curve.length() / 2.0).round();
    for (fields, step) in [("spacing: 2, fit: false", 2.0), ("spacing: 2", fitted), ("count: 5", curve.length() / 4.0)]
    {
        let [upright, following] = ["Upright", "Level"]
            .map(|facing| places(&mut game, &format!("{WINDING}, PointsAlong({fields}, facing: {facing})")));
        assert_eq!(upright.len(), (curve.length() / step + 1.001) as usize);
        for (index, (upright, following)) in upright.iter().zip(following).enumerate() {
            let wanted = curve.at(step * index as f32);
            assert!(
                upright.translation.abs_diff_eq(wanted.position.into(), 1e-3)
                    && upright.y_axis.abs_diff_eq(Vec3A::Y, 1e-6)
            );
            assert!(following.x_axis.abs_diff_eq(wanted.tangent.into(), 1e-3) && following.z_axis.y.abs() < 1e-5);
        }
    }
}

#[test]
fn points_lie_at_the_shares_that_are_given() {
    let mut game = Game::new();
    for line in [WINDING, "ArcPath(radius: 3)"] {
        let (curve, found) = (
            path(&mut game, line),
            places(&mut game, &format!("{line}, PointsAlong(at: [1, 0.3, 0.55], facing: Level)")),
        );
        assert_eq!(found.len(), 3);
        for (own, share) in found.iter().zip([0.3, 0.55, 1.0]) {
            let wanted = curve.at(share * curve.length());
            assert!(
                own.translation.abs_diff_eq(wanted.position.into(), 1e-3)
                    && own.x_axis.abs_diff_eq(wanted.tangent.into(), 1e-3)
            );
        }
    }
    let spans = places(&mut game, "Path(), PointsAlong(at: [0.25, 1], between: true)");
    assert_eq!(Vec::from_iter(spans.iter().map(|own| (own.translation.x, own.x_axis.x))), [(0.25, 1.5)]);
    for (shares, ends) in [("[0.5]", &[0.0][..]), ("[0, 0.5]", &[1.0, 0.0]), ("[1, 0.5]", &[0.0, 1.0])] {
        let points = game.made("", &format!("Path(), PointsAlong(at: {shares})")).points;
        assert_eq!(points.attributes.values::<f32>("end").unwrap(), ends);
    }
    assert_contains(game.refusal("", "Path(), PointsAlong(at: [1.5])"), "at[0]");
}

#[test]
fn a_lengthened_path_runs_straight_on_with_the_values_of_its_ends() {
    let steps =
        r#"ArcPath(angle: 90), StoreAttribute(value: "@along"), TrimPath(extend: (2, 3)), PointsAlong(count: 2)"#;
    let points = Game::new().made("", steps).points;
    for (own, wanted) in points.transforms.iter().zip([Vec3A::new(1.0, 0.0, 2.0), Vec3A::new(-3.0, 0.0, -1.0)]) {
        assert!(own.translation.abs_diff_eq(wanted, 1e-4), "{own}");
    }
    assert_eq!(points.attributes.values::<f32>("value").unwrap(), [0.0, 1.0]);
}

#[test]
fn a_count_is_that_of_the_points_or_of_the_spans() {
    let mut game = Game::new();
    for (line, between, count) in
        [("Path()", false, 1), ("Path()", true, 1), ("Path()", true, 9), ("ArcPath()", true, 9)]
    {
        assert_eq!(places(&mut game, &format!("{line}, PointsAlong(count: {count}, between: {between})")).len(), count);
    }
}

#[test]
fn ends_and_corners_are_told_apart() {
    let steps = format!(
        r#"{ELBOW}, PointsAlong(spacing: 0.9), PlaceCopies(pick: "@end || @corner", inputs: {{ "instance": "box", "others": "ball" }})"#
    );
    let copies = Game::new().made(BOX, &steps).instances;
    let balls: Vec<Vec3> = copies[1].transforms.iter().map(|own| own.translation.into()).collect();
    assert_eq!((copies[0].transforms.len(), balls), (5, vec![Vec3::ZERO, Vec3::X * 4.0, Vec3::new(4.0, 0.0, 3.0)]));
    assert_eq!(copies[1].attributes.values::<f32>("corner").unwrap(), [0.0, 1.0, 0.0]);
}

#[test]
fn rails_reach_from_each_post_to_the_next() {
    let mut game = Game::new();
    for line in [WINDING, "StarPath(radius: 9, inner_radius: 5)"] {
        let [posts, rails] = [false, true]
            .map(|between| places(&mut game, &format!("{line}, PointsAlong(spacing: 3, between: {between})")));
        assert_eq!(rails.len(), posts.len() - usize::from(line == WINDING));
        for (index, rail) in rails.iter().enumerate() {
            let reaches = |x: f32, post: usize| {
                rail.transform_point3a(Vec3A::X * x).abs_diff_eq(posts[post % posts.len()].translation, 1e-4)
            };
            assert!(reaches(-0.5, index) && reaches(0.5, index + 1));
        }
    }
    // A sheared copy cannot be an entity's `Transform`, so it becomes faces.
    let slope = r#"Path(points: [(0, 0, 0), (4, 3, 0)]), PointsAlong(between: true), PlaceCopies(inputs: { "instance": "box" })"#;
    assert_near(game.written_with(BOX, slope).volume(), 4.0, 1e-4);
}

#[test]
fn scatter_and_placement_choose_among_meshes_and_keep_their_choice() {
    let mut game = Game::new();
    let inputs = r#"inputs: { "instance": "box", "others": "ball" }"#;
    for steps in [
        format!("PointGrid(counts: (#, 1, 20)), PlaceCopies({inputs})"),
        format!(r#"Grid(), Scatter(count: "2 * #0", {inputs})"#),
    ] {
        let [few, more] = ["20", "22"].map(|count| game.made(BOX, &steps.replace('#', count)).instances);
        for (few, more) in few.iter().zip(&more) {
            let [few, more] = [few, more].map(|own| own.attributes.values::<f32>("id").unwrap());
            assert!((160..240).contains(&few.len()) && few.iter().all(|id| more.contains(id)), "{steps}");
        }
    }
}

#[test]
fn copies_share_some_variants_of_a_subgraph_or_each_have_their_own() {
    let mut game = Game::new();
    game.write("stone.kiln.ron", file(r#"Cube(size: "1 + random()")"#));
    let side = r#""body": [Subgraph(source: "stone.kiln.ron")],"#;
    let steps = |variants: u32| {
        format!(
            r#"PointGrid(counts: (8, 1, 8)), ForEach(piece: Point, variants: {variants}, inputs: {{ "body": "body" }})"#
        )
    };
    let shared = game.made(side, &steps(3)).instances;
    assert_eq!(BTreeSet::from_iter(shared.iter().map(|own| own.geometry.mesh.volume().to_bits())).len(), 3);
    assert_eq!(shared.iter().map(|own| own.transforms.len()).sum::<usize>(), 64);
    let own = game.written_with(side, &steps(0));
    assert_eq!(BTreeSet::from_iter(own.positions().iter().map(|point| point.y.abs().to_bits())).len(), 64);
}

#[test]
fn paths_points_and_a_selection_are_projected_onto_a_mesh() {
    let mut game = Game::new();
    let side = r#""slope": [Grid(size: (20, 20)), Translate(offset: (0, "@position.x / 2", 0))],"#;
    let project = r#"Project(offset: 0.1, align: 1, inputs: { "onto": "slope" })"#;
    let has_landed = |point: Vec3| (point.y - point.x / 2.0 - 0.1).abs() < 0.015;
    assert!(game.made(side, &format!("ArcPath(radius: 5), {project}")).paths[0].points().all(has_landed));
    assert!(game.written_with(side, &format!("Grid(), {project}")).positions().iter().copied().all(has_landed));
    let points = game.made(side, &format!("PointGrid(), {project}")).points.transforms;
    let normal = Vec3A::new(-1.0, 2.0, 0.0).normalize();
    assert!(
        points.len() == 9
            && points.iter().all(|own| has_landed(own.translation.into()) && own.y_axis.abs_diff_eq(normal, 1e-5))
    );
    let warnings = game.warnings(&format!(r#"{side} "main": [PointGrid(spacing: (99, 1, 1)), {project}, Output()]"#));
    assert_contains(warnings.concat(), "6 points miss");
}

#[test]
fn a_count_of_0_gives_no_points_and_uneven_gaps_still_fill_the_path() {
    let mut game = Game::new();
    assert!(places(&mut game, "Path(), PointsAlong(count: 0, between: true)").is_empty());
    let mut gaps = |seed| {
        places(&mut game, &format!("Path(), PointsAlong(spacing: 0.05, jitter: 0.8, between: true, seed: {seed})"))
    };
    let (first, other) = (gaps(0), gaps(1));
    let mut end = -1.0;
    for gap in &first {
        assert_near(gap.translation.x - gap.x_axis.x / 2.0, end, 1e-5);
        assert!((0.01..=0.09).contains(&gap.x_axis.x));
        end += gap.x_axis.x;
    }
    assert_near(end, 1.0, 1e-5);
    assert!(first != other && first.iter().any(|own| own.x_axis.x < 0.03));
}

#[test]
fn a_path_sags_in_a_parabola_between_each_two_points() {
    let cable = path(&mut Game::new(), "Path(points: [(0, 3, 0), (4, 3, 0), (8, 3, 0)], sag: 0.5)");
    for step in 0..40 {
        let Vec3 { x, y, .. } = cable.at(cable.length() * step as f32 / 40.0).position;
        assert_near(y, 2.5 + (x % 4.0 - 2.0).powi(2) / 8.0, 1e-5);
    }
}

#[test]
fn connected_points_give_each_row_a_path_through_each_offset() {
    let mut game = Game::new();
    let sites = r#"Path(points: [(0, 0, 0), (4, 0, 0), (4, 1, 4)]), Array(count: 2, offset: (20, 0, 0)), PointsAlong(spacing: 2),
        StoreAttribute(attribute: "radius", value: "@position.x")"#;
    let poles = game.made("", sites).points.transforms;
    let wires = game.made("", &format!("{sites}, ConnectPoints(offsets: [(0, 5, -1), (0, 5, 1)], sag: 0.5)"));
    assert_eq!((wires.paths.len(), wires.points.transforms.len()), (4, 0));
    for (index, wire) in wires.paths.iter().enumerate() {
        let (row, offset) = (&poles[index / 2 * 5..][..5], Vec3::new(0.0, 5.0, (index % 2) as f32 * 2.0 - 1.0));
        assert!(wire.points().eq(row.iter().map(|pole| pole.transform_point3(offset))));
        assert_eq!(wire.attribute_at::<f32>("radius", 0.0), Some(row[0].translation.x));
        let lowest = (0..100).map(|step| wire.at(step as f32 * 0.025).position.y).fold(9.0, f32::min);
        assert_near(lowest, 4.5, 1e-3);
    }
    let ring = game.made("", "ArcPath(), PointsAlong(count: 6), ConnectPoints(closed: true)");
    assert_near(ring.paths[0].length(), 6.0, 1e-3);
    assert_contains(&game.warnings(r#""a": [Cube(), ConnectPoints(), Output()]"#)[0], "there are none");
}

#[test]
fn points_keep_different_ids_however_they_are_brought_together() {
    let mut game = Game::new();
    let chains = r#""row": [Path(), PointsAlong(count: 6)], "add": [Item(), Join(inputs: { "meshes": "row" })],
        "knife": [Path(points: [(0, 0, -1), (0, 0, 1)])],"#;
    let mut ids = |steps: &str| game.made(chains, steps).points.attributes.values::<f32>("id").unwrap().to_vec();
    let alone = ids("Path(), PointsAlong(count: 6)");
    for (steps, count) in [
        (r#"Join(inputs: { "meshes": ["row", "row", "row"] })"#, 18),
        (r#"Repeat(count: 40, inputs: { "body": "add" })"#, 240),
        ("Path(), PointsAlong(count: 6), Array(count: 5), Mirror()", 60),
        (r#"Path(), Array(count: 1), SplitPath(gap: 0.1, inputs: { "by": "knife" }), PointsAlong(count: 6)"#, 12),
    ] {
        let all = ids(steps);
        let distinct = std::collections::BTreeSet::from_iter(all.iter().map(|id| id.to_bits()));
        assert_eq!((all.len(), distinct.len(), &all[..6]), (count, count, &alone[..]), "{steps}");
    }
}

#[test]
fn an_expression_turns_and_scales_each_point_as_its_value_there_would() {
    let mut game = Game::new();
    let row = "Path(points: [(0, 0, 0), (4, 0, 3)]), PointsAlong(count: 5)";
    for step in [
        r#"Translate(offset: ("$", 0, 3000))"#,
        r#"Rotate(angle: "30 * $", relative: true)"#,
        r#"Scale(factor: "1 + $")"#,
        r#"Transform(rotation: ("20 * $", 40, 0), translation: (900, "$", 0))"#,
        r#"Bend(angle: "20 * $", length: 9, along: (1, 0, 0), toward: (0, 0, 1))"#,
    ] {
        for value in ["@index", "@position.x", "round(4 * @along)"] {
            let varied = places(&mut game, &format!("{row}, {}", step.replace('$', value)));
            for index in [1, 4] {
                let fixed = places(&mut game, &format!("{row}, {}", step.replace('$', &index.to_string())));
                assert!(varied[index].abs_diff_eq(fixed[index], 1e-3), "{step} by {value}: {}", varied[index]);
            }
        }
    }
    let [turned] = places(&mut game, r#"PointGrid(counts: (1, 1, 1)), Rotate(angle: "90 + @index")"#)[..] else {
        panic!()
    };
    assert!(turned.x_axis.abs_diff_eq(Vec3A::NEG_Z, 1e-6));
}

#[test]
fn points_stay_square_far_out_and_follow_a_bend() {
    let mut game = Game::new();
    let steps = r#"ArcPath(), PointsAlong(count: 50), Transform(rotation: (10, "99 * random(@id)", 0), translation: (5000, 0, 7000)),
        PlaceCopies(inputs: { "instance": "box" })"#;
    assert_eq!(game.made(BOX, steps).instances[0].transforms.len(), 50);
    let steps = "Path(points: [(0, 0, 0), (0, 1, 0)]), PointsAlong(count: 5, facing: Free), Bend(angle: 90)";
    for (index, place) in places(&mut game, steps).iter().enumerate() {
        let (sine, cosine) = (22.5 * index as f32).to_radians().sin_cos();
        assert!(place.x_axis.abs_diff_eq(Vec3A::new(sine, cosine, 0.0), 0.02), "{place}");
    }
}

#[test]
fn there_are_no_more_paths_than_instances_may_be() {
    assert_contains(Game::new().refusal("", "Path(), Array(count: 800), Array(count: 800)"), "paths");
}
