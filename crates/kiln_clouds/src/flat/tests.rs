use bevy_math::{Vec2, Vec3};
use kiln_core::base::{Limits, random};
use kiln_model::select::volumes;
use rand::RngExt;
use robust::Coord;

use super::snake::{Snake, State};
use super::tessellation::Tessellation;
use super::tile::TILE;
use super::*;
use crate::{ClusterLayout, Interval, LengthLimit, Steering, Stroke};

fn grown(options: &FlatOptions) -> FlatCloud {
    FlatCloud::new(options, &Job::default()).unwrap()
}

fn coarse(seed: u32) -> FlatOptions {
    let limits = [(0.0, 3.0), (0.5, 1.3), (0.82, 0.6), (0.97, 0.26)];
    let growth = GrowthOptions {
        seed,
        clusters: 5,
        spacing: 0.05,
        speed: Interval::new(0.8, 1.3),
        length_limits: limits.map(|(after, length)| LengthLimit::new(after, length)).into(),
        reach: Interval::new(1.0, 1.05),
        head_start: Interval::new(0.1, 0.62),
        root_width: 0.56,
        steering: Steering::default(),
        strokes: Vec::new(),
    };
    let (profile, starts, meeting) = (BulgeProfile::HalfEllipse, vec![Vec2::ZERO], Meeting::Merge);
    FlatOptions { growth, profile, shortest_curve: 0.04, base_weight: 1.0, base_fade: 4.0, starts, meeting, mask: None }
}

/// Small clouds of every temper. Many are ragged, and close off holes.
fn wild(seed: u32) -> FlatOptions {
    let (mut rng, mut options) = (random::seeded(seed.into(), "wild cloud"), coarse(seed));
    let growth = &mut options.growth;
    growth.speed = Interval::new(rng.random_range(0.1..1.0), 1.0);
    growth.length_limits = vec![LengthLimit::new(0.0, 2.0), LengthLimit::new(0.3, rng.random_range(0.1..1.5))];
    growth.root_width = rng.random_range(0.05..1.0);
    growth.steering =
        Steering::default().scatter(rng.random::<f32>()).sag(rng.random::<f32>()).bias(Vec3::X * rng.random::<f32>());
    growth.steering.layout = [ClusterLayout::Heap, ClusterLayout::Trail, ClusterLayout::Branches][seed as usize % 3];
    growth.steering.floor = rng.random::<bool>().then_some(-0.2);
    options.profile = if rng.random() { BulgeProfile::HalfEllipse } else { BulgeProfile::Circular { chord: 0.4 } };
    (options.shortest_curve, options.base_weight) = (rng.random_range(0.0..0.2), rng.random());
    options.base_fade = rng.random_range(0.0..10.0);
    options
}

fn outline(cloud: &FlatCloud, steps: f32) -> Vec<Vec2> {
    let [only] = cloud.outlines(f64::from(steps) * cloud.clock.step_seconds).try_into().unwrap();
    only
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
    let triangles = triangulate::triangulate(&[polygon.to_vec()]);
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
    let mut edge = tessellation.edge_near(Vec2::ZERO, &Limits::default()).unwrap();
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
fn the_snake_stays_one_anticlockwise_ring_with_one_front() {
    for seed in 0..20 {
        let check = |snake: &Snake| {
            let ring: Vec<_> = snake.ring(0).collect();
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
        for half_step in 0..=2 * growth.clock.steps {
            let outline = outline(&growth, half_step as f32 * 0.5);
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
        let (snake, _) = clusters::grow(&wild(seed), &Job::default(), |_| {}).unwrap();
        let simulated: Vec<_> = snake.ring(0).map(|id| snake.position(id)).collect();
        assert!(
            snake.history.outlines(snake.steps as f32)[0].iter().all(|&corner| distance_to(&simulated, corner) < 0.05)
        );
    }
}

#[test]
fn motion_is_smooth_between_steps() {
    let growth = grown(&coarse(3));
    for step in 0..growth.clock.steps {
        let [before, after] = [0.95, 1.05].map(|part| outline(&growth, step as f32 + part));
        let jump = after.iter().map(|&corner| distance_to(&before, corner)).fold(0.0, f32::max);
        assert!(jump < 0.5 * growth.spacing, "step {step} jumps {} spacings", jump / growth.spacing);
    }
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
fn profiles_match_their_closed_forms() {
    let (circular, curve) =
        (BulgeProfile::Circular { chord: 10.0 }, BulgeProfile::Curve(vec![Vec2::Y, Vec2::new(0.5, 0.9), Vec2::X]));
    assert!((circular.speed(0.25, 30.0, 1.0) - 7.115).abs() < 1e-3);
    assert!((circular.speed(0.25, 1.0, 30.0) * 30.0 - 7.115).abs() < 1e-3);
    assert!((BulgeProfile::HalfEllipse.speed(0.1, 30.0, 1.0) - 18.0).abs() < 1e-4);
    assert!((BulgeProfile::Linear.speed(0.9, 30.0, 1.0) - 6.0).abs() < 1e-4);
    assert!((curve.speed(0.25, 30.0, 1.0) - 27.0).abs() < 1e-4);
    for profile in [circular, curve, BulgeProfile::HalfEllipse, BulgeProfile::Linear] {
        assert_eq!([0.0, 1.0].map(|joint| profile.speed(joint, 30.0, 1.0)), [0.0; 2]);
        assert!((profile.speed(0.5, 30.0, 1.0) - 30.0).abs() < 1e-4);
    }
}

#[test]
fn fields_with_obstacles_and_sketches_stay_simple_and_filled() {
    for seed in 0..24 {
        let (mut options, mut rng) = (wild(seed), random::seeded(seed.into(), "field"));
        options.starts = [-0.9, 0.0, 0.8].map(|x| Vec2::new(x, rng.random_range(0.0..0.2))).into();
        options.meeting = if seed % 2 == 0 { Meeting::Merge } else { Meeting::Stop };
        options.growth.steering.obstacles = vec![volumes::Sphere::default().center(Vec3::Y * 0.55).radius(0.15).into()];
        if seed % 3 == 0 {
            let mut stroke =
                || Stroke::default().points([0; 3].map(|_| Vec3::new(rng.random(), rng.random(), 0.0) * 3.0));
            options.growth.strokes = vec![stroke(), stroke().closed(true)];
        }
        let cloud = grown(&options);
        for step in 0..=cloud.clock.steps {
            let outlines = cloud.history.outlines(step as f32 + 0.3);
            assert!(outlines.iter().all(|outline| is_simple(outline)), "seed {seed}, step {step}");
            let corners = outlines.concat();
            let turns =
                triangulate::triangulate(&outlines).into_iter().map(|triangle| triangle.map(|at| corners[at as usize]));
            let areas: Vec<_> = turns.map(|[a, b, c]| turn(a, b, c) / 2.0).collect();
            let covered: f64 = outlines.iter().map(|outline| area(outline)).sum();
            assert!(
                areas.iter().all(|&area| area > 0.0) && (areas.iter().sum::<f64>() / covered - 1.0).abs() < 1e-9,
                "seed {seed}, step {step}"
            );
        }
    }
}
