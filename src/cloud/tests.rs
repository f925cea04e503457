use bevy::math::Vec2;
use rand::RngExt;
use robust::Coord;

use super::snake::{Snake, State};
use super::tessellation::Tessellation;
use super::tile::TILE;
use super::*;
use crate::base::{Limits, random};

fn grown(options: &CloudOptions) -> CloudGrowth {
    CloudGrowth::new(options, &Job::default()).unwrap()
}

fn coarse(seed: u32) -> CloudOptions {
    CloudOptions { seed, clusters: 5, spacing: 0.05, ..CloudOptions::default() }
}

/// Small clouds of every temper. Many are ragged, and close off holes.
fn wild(seed: u32) -> CloudOptions {
    let mut rng = random::seeded(seed.into(), "wild cloud");
    CloudOptions {
        speed: Interval::new(rng.random_range(0.1..1.0), 1.0),
        profile: if rng.random() { BulgeProfile::HalfEllipse } else { BulgeProfile::Circular { chord: 0.4 } },
        length_limits: vec![LengthLimit::new(0.0, 2.0), LengthLimit::new(0.3, rng.random_range(0.1..1.5))],
        shortest_curve: rng.random_range(0.0..0.2),
        root_width: rng.random_range(0.05..1.0),
        base_weight: rng.random(),
        base_fade: rng.random_range(0.0..10.0),
        scatter: rng.random(),
        sag: rng.random(),
        ..coarse(seed)
    }
}

fn turn(a: Vec2, b: Vec2, c: Vec2) -> f64 {
    let [a, b, c] = [a, b, c].map(|point| Coord { x: point.x, y: point.y });
    robust::orient2d(a, b, c)
}

fn sides(polygon: &[Vec2]) -> impl Iterator<Item = (Vec2, Vec2)> + '_ {
    (0..polygon.len()).map(|index| (polygon[index], polygon[(index + 1) % polygon.len()]))
}

fn area(polygon: &[Vec2]) -> f64 {
    sides(polygon).map(|(a, b)| a.as_dvec2().perp_dot(b.as_dvec2())).sum::<f64>() / 2.0
}

/// Whether no two sides share a point, other than the corner between neighbours. Exact.
fn is_simple(polygon: &[Vec2]) -> bool {
    let count = polygon.len();
    let mut boxes: Vec<_> = sides(polygon).enumerate().map(|(i, (a, b))| (a.min(b), a.max(b), i, a, b)).collect();
    boxes.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let folds = |a: Vec2, b: Vec2, c: Vec2| turn(a, b, c) == 0.0 && (b - a).dot(c - b) <= 0.0;
    boxes.iter().enumerate().all(|(rank, &(low, high, i, a, b))| {
        let near = boxes[rank + 1..].iter().take_while(|other| other.0.x <= high.x);
        near.filter(|other| other.0.y <= high.y && other.1.y >= low.y).all(|&(_, _, j, c, d)| {
            if (i + 1) % count == j {
                !folds(a, b, d)
            } else if (j + 1) % count == i {
                !folds(c, d, b)
            } else {
                turn(a, b, c) * turn(a, b, d) > 0.0 || turn(c, d, a) * turn(c, d, b) > 0.0
            }
        })
    })
}

fn assert_fills(polygon: &[Vec2]) {
    let triangles = fill::triangulate(polygon);
    assert_eq!(triangles.len(), polygon.len() - 2);
    let mut total = 0.0;
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| polygon[corner as usize]);
        assert!(turn(a, b, c) > 0.0);
        total += turn(a, b, c) / 2.0;
    }
    assert!((total / area(polygon) - 1.0).abs() < 1e-9);
}

fn distance_to(polygon: &[Vec2], point: Vec2) -> f32 {
    let to_side = |(a, b): (Vec2, Vec2)| {
        point.distance(a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)))
    };
    sides(polygon).map(to_side).fold(f32::INFINITY, f32::min)
}

#[test]
fn the_simplicity_check_sees_crossings_touches_and_folds() {
    let polygon = |corners: &[[f32; 2]]| corners.iter().map(|&corner| Vec2::from(corner)).collect::<Vec<_>>();
    assert!(is_simple(&polygon(&[[0., 0.], [1., 0.], [2., 0.], [2., 2.]])));
    assert!(!is_simple(&polygon(&[[0., 0.], [2., 2.], [2., 0.], [0., 2.]])));
    assert!(!is_simple(&polygon(&[[0., 0.], [2., 0.], [2., 2.], [1., 0.], [0., 2.]])));
    assert!(!is_simple(&polygon(&[[0., 0.], [2., 0.], [1., 0.]])));
}

#[test]
fn the_tile_is_a_well_spaced_triangulated_torus() {
    // Euler's formula, for triangles on a torus.
    assert_eq!(TILE.spokes.len(), 6 * TILE.points.len());
    for (index, spoke) in TILE.spokes.iter().enumerate() {
        assert!((1.0..2.5).contains(&spoke.length), "{}", spoke.length);
        assert!(spoke.direction.perp_dot(TILE.spokes[usize::from(spoke.next)].direction) > 0.3);
        let around = |index: usize| usize::from(TILE.spokes[usize::from(TILE.spokes[index].reverse)].next);
        assert_eq!(around(around(around(index))), index);
    }
}

#[test]
fn tiles_join_without_a_seam() {
    let mut tessellation = Tessellation::new(7);
    let mut edge = tessellation.first_edge();
    assert_eq!(tessellation.along(edge, 0.0), Vec2::ZERO);
    let mut rng = random::seeded(0, "walk");
    for _ in 0..20_000 {
        edge = tessellation.fan(edge).nth(rng.random_range(0..3) + 1).unwrap();
        tessellation.lay_target(edge, &Limits::default()).unwrap();
        let back = tessellation.reverse(edge);
        assert!(tessellation.along(edge, 1.0).distance(tessellation.along(back, 0.0)) < 1e-3);
        assert_eq!(tessellation.reverse(back), edge);
        edge = back;
    }
    assert!(tessellation.point_count() > 9 * TILE.points.len());
}

#[test]
fn profiles_match_their_closed_forms() {
    let circular = BulgeProfile::Circular { chord: 10.0 };
    assert!((circular.speed(0.25, 30.0) - 7.115).abs() < 1e-3);
    assert!((BulgeProfile::HalfEllipse.speed(0.1, 30.0) - 18.0).abs() < 1e-4);
    for profile in [circular, BulgeProfile::HalfEllipse] {
        assert_eq!([0.0, 1.0].map(|joint| profile.speed(joint, 30.0)), [0.0; 2]);
        assert!((profile.speed(0.5, 30.0) - 30.0).abs() < 1e-4);
    }
}

#[test]
fn the_snake_stays_one_anticlockwise_ring_with_one_front() {
    for seed in 0..20 {
        let check = |snake: &Snake| {
            let ring: Vec<_> = snake.ring().collect();
            assert!(ring.iter().all(|&id| snake[id].state != State::Dead && snake[snake[id].next].previous == id));
            assert!(ring.iter().filter(|&&id| snake[id].state != snake[snake[id].next].state).count() <= 2);
            let polygon: Vec<_> = ring.iter().map(|&id| snake.position(id)).collect();
            assert!(area(&polygon) > 0.0);
        };
        clusters::grow(&wild(seed), &Job::default(), check).unwrap();
    }
}

#[test]
fn the_outline_is_simple_and_filled_at_and_between_all_steps() {
    for seed in 0..60 {
        let growth = grown(&if seed % 4 == 0 { coarse(seed) } else { wild(seed) });
        let mut covered = 0.0;
        for half_step in 0..=2 * growth.steps {
            let outline = growth.outline_at(half_step as f32 * 0.5 * growth.step_seconds);
            assert!(is_simple(&outline), "seed {seed}, half step {half_step}");
            assert!(area(&outline) >= covered - 1e-6, "seed {seed} shrank at half step {half_step}");
            covered = area(&outline);
            if half_step % 8 == 0 {
                assert_fills(&outline);
            }
        }
    }
}

#[test]
fn the_history_ends_where_the_snake_does() {
    for seed in 0..10 {
        let snake = clusters::grow(&wild(seed), &Job::default(), |_| {}).unwrap();
        let simulated: Vec<_> = snake.ring().map(|id| snake.position(id)).collect();
        assert!(snake.history.outline(snake.steps as f32).all(|corner| distance_to(&simulated, corner) < 0.05));
    }
}

#[test]
fn motion_is_smooth_between_steps() {
    let growth = grown(&coarse(3));
    for step in 0..growth.steps {
        let [before, after] = [0.95, 1.05].map(|part| growth.outline_at((step as f32 + part) * growth.step_seconds));
        let jump = after.iter().map(|&corner| distance_to(&before, corner)).fold(0.0, f32::max);
        assert!(jump < 0.5 * growth.spacing, "step {step} jumps {} spacings", jump / growth.spacing);
    }
}

#[test]
fn base_speed_alone_grows_a_disc_at_that_speed() {
    let even = CloudOptions { clusters: 1, base_fade: 0.0, sag: 1.0, ..CloudOptions::default() };
    let growth = grown(&CloudOptions { speed: Interval::new(2.0, 2.0), ..even });
    for seconds in [0.2, 0.4] {
        for corner in growth.outline_at(seconds) {
            assert!((corner.length() / (2.0 * seconds) - 1.0).abs() < 0.1, "{} at {seconds}", corner.length());
        }
    }
}

#[test]
fn shorter_limits_give_a_bumpier_outline() {
    let bumpiness = |seed, length| {
        let length_limits = vec![LengthLimit::new(0.0, 100.0), LengthLimit::new(0.8, length)];
        let options = CloudOptions {
            seed,
            clusters: 1,
            sag: 1.0,
            speed: Interval::new(0.95, 1.35),
            head_start: Interval::new(0.05, 0.05),
            base_fade: 3.0,
            length_limits,
            ..CloudOptions::default()
        };
        let outline = grown(&options).outline_at(f32::INFINITY);
        f64::from(sides(&outline).map(|(a, b)| a.distance(b)).sum::<f32>()) / area(&outline).sqrt()
    };
    let ratios: Vec<_> = (0..8).map(|seed| bumpiness(seed, 0.3) / bumpiness(seed, 100.0)).collect();
    assert!(ratios.iter().all(|&ratio| ratio > 1.0) && ratios.iter().sum::<f64>() / 8.0 > 1.1, "{ratios:?}");
}

#[test]
fn default_clouds_are_wide_and_all_different() {
    let mut areas = Vec::new();
    for seed in 0..8 {
        let growth = grown(&CloudOptions { seed, ..CloudOptions::default() });
        let size = growth.bounds.1 - growth.bounds.0;
        assert!((3.0..6.0).contains(&size.x) && size.x > 1.2 * size.y, "{size}");
        assert!((4.5..7.5).contains(&growth.duration()));
        let outline = growth.outline_at(growth.duration());
        assert!(is_simple(&outline));
        assert!(!areas.contains(&area(&outline)));
        areas.push(area(&outline));
    }
}

#[test]
fn the_mesh_is_a_textured_disc_and_a_pure_function_of_time() {
    let growth = grown(&coarse(1));
    let times = [growth.duration(), 1.234, 0.0];
    for seconds in times {
        let mesh = growth.mesh_at(seconds);
        mesh.validate().unwrap();
        let borders = mesh.topology().borders();
        assert_eq!(borders.iter().map(Vec::len).collect::<Vec<_>>(), [mesh.positions().len()]);
        assert!((mesh.area() / area(&growth.outline_at(seconds)) - 1.0).abs() < 1e-4);
        assert!(mesh.uvs(0).unwrap().iter().all(|uv| uv.min_element() >= 0.0 && uv.max_element() <= 1.0));
        assert_eq!(mesh, grown(&coarse(1)).mesh_at(seconds));
    }
    assert_eq!(growth.mesh_at(f32::INFINITY), growth.mesh_at(growth.duration()));
    assert_eq!(growth.mesh_at(-1.0), growth.mesh_at(0.0));
    assert_eq!(growth.mesh_at(f32::NAN), growth.mesh_at(0.0));
}

#[test]
fn polygons_with_upright_and_collinear_sides_are_filled() {
    let mut rng = random::seeded(0, "grid polygons");
    let mut filled = 0;
    while filled < 500 {
        let mut corner = || Vec2::new(rng.random_range(-2..3) as f32, rng.random_range(-2..3) as f32);
        let polygon: Vec<_> = (0..8).map(|_| corner()).collect();
        if area(&polygon) > 0.0 && is_simple(&polygon) {
            assert_fills(&polygon);
            filled += 1;
        }
    }
}

#[test]
fn bad_options_name_their_field() {
    let cases: [(&str, fn(&mut CloudOptions)); 9] = [
        ("clusters", |options| options.clusters = 0),
        ("spacing", |options| options.spacing = f32::NAN),
        ("speed.min", |options| options.speed = Interval::new(0.0, 0.0)),
        ("reach.max", |options| options.reach = Interval::new(2.0, 1.0)),
        ("head_start.min", |options| options.head_start = Interval::new(5.0, 6.0)),
        ("length_limits", |options| options.length_limits.clear()),
        ("length_limits[1].after", |options| options.length_limits.reverse()),
        ("profile.chord", |options| options.profile = BulgeProfile::Circular { chord: 0.0 }),
        ("sag", |options| options.sag = 2.0),
    ];
    for (name, spoil) in cases {
        let mut options = CloudOptions::default();
        spoil(&mut options);
        let error = CloudGrowth::new(&options, &Job::default()).err();
        assert!(matches!(&error, Some(NodeError::Parameter { field, .. }) if field == name), "{name}: {error:?}");
    }
}

#[test]
fn extreme_options_end_cleanly() {
    let cases: [fn(&mut CloudOptions); 9] = [
        |options| options.spacing = 1e6,
        |options| options.speed = Interval::new(1e-6, 1e6),
        |options| options.length_limits = vec![LengthLimit::new(0.0, 1e-6)],
        |options| options.shortest_curve = 1e6,
        |options| (options.root_width, options.base_weight) = (1e-6, 0.0),
        |options| options.root_width = 1e6,
        |options| (options.base_fade, options.sag) = (1e6, 0.0),
        |options| options.head_start = Interval::new(0.0, 1e6),
        |options| options.profile = BulgeProfile::Circular { chord: 1e-6 },
    ];
    for (case, stretch) in cases.into_iter().enumerate() {
        let mut options = coarse(case as u32);
        stretch(&mut options);
        let outline = grown(&options).outline_at(f32::INFINITY);
        assert!(is_simple(&outline) && area(&outline) > 0.0, "case {case}");
    }
}

#[test]
fn limits_and_cancellation_stop_the_growth() {
    let fine = CloudOptions { spacing: 1e-6, ..CloudOptions::default() };
    for limits in [Limits { vertices: 10_000, ..Limits::default() }, Limits { cloud_steps: 20, ..Limits::default() }] {
        assert!(matches!(CloudGrowth::new(&fine, &Job::new(limits)), Err(NodeError::TooLarge { .. })));
    }
    let job = Job::default();
    job.cancel();
    assert!(matches!(CloudGrowth::new(&fine, &job), Err(NodeError::Cancelled)));
}
