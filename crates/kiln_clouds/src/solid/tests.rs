use bevy_math::Vec3;
use kiln_core::base::random;
use kiln_model::select::volumes;
use rand::RngExt;

use super::*;
use crate::{ClusterLayout, Interval, LengthLimit, Steering, Stroke};

/// Small clouds of every temper.
fn wild(seed: u32) -> GrowthOptions {
    let mut rng = random::seeded(seed.into(), "wild solid cloud");
    let mut steering = Steering::default().scatter(rng.random::<f32>()).bias(Vec3::X * rng.random::<f32>());
    steering.layout = [ClusterLayout::Heap, ClusterLayout::Trail, ClusterLayout::Branches][seed as usize % 3];
    steering.floor = rng.random::<bool>().then_some(-0.2);
    steering.obstacles = vec![volumes::Sphere::default().center(Vec3::Y * 0.45).radius(0.2).into()];
    let ring = Stroke::default().points([Vec3::ZERO, Vec3::X, Vec3::Z]).closed(true);
    GrowthOptions {
        seed,
        clusters: 3,
        spacing: 0.11,
        speed: Interval::new(rng.random_range(0.4..1.0), 1.0),
        length_limits: vec![LengthLimit::new(0.0, 5.0), LengthLimit::new(0.4, rng.random_range(0.3..1.2))],
        reach: Interval::new(0.8, 1.0),
        head_start: Interval::new(0.0, 0.4),
        root_width: rng.random_range(0.1..1.0),
        steering,
        strokes: Vec::from_iter(seed.is_multiple_of(4).then_some(ring)),
    }
}

fn alone(options: &GrowthOptions) -> SolidCloud {
    SolidCloud::new(options, &[Vec3::ZERO], Meeting::Merge, &Job::default()).unwrap()
}

#[test]
fn the_grid_for_a_shader_holds_the_volume_of_each_moment() {
    for seed in [1, 2, 3, 5] {
        let cloud = alone(&GrowthOptions { spacing: 0.06, ..wild(seed) });
        let grid = cloud.growth(1.0, &Job::default()).unwrap().fine;
        for share in [0.2, 0.45, 0.7, 0.9, 1.0] {
            let seconds = share * cloud.duration();
            let inside = (0..grid.cells.len()).filter(|&cell| grid.distance(cell, seconds as f32) < 0.0).count();
            let (mesh, cell) = (cloud.mesh_at(seconds, 1.0, &Job::default()).unwrap(), f64::from(grid.cell));
            // The mean distance between the two surfaces, in cells.
            let gap = (inside as f64 * cell.powi(3) - mesh.volume()) / mesh.area() / cell;
            assert!(gap.abs() < 0.125, "seed {seed} at {share}: {gap}");
        }
    }
}

#[test]
fn the_surface_is_one_closed_manifold_after_every_step() {
    for seed in 0..16 {
        let cloud = alone(&wild(seed));
        let mut covered = 0.0;
        for step in 0..=cloud.clock.steps {
            let mesh = cloud.mesh_at(f64::from(step) * cloud.clock.step_seconds, 1.0, &Job::default()).unwrap();
            mesh.validate().unwrap();
            // A cavity would be a second component.
            assert!(mesh.topology().is_closed() && mesh.topology().component_count() == 1, "seed {seed}, step {step}");
            assert!(mesh.volume() > 0.98 * covered, "seed {seed} shrank at step {step}");
            covered = mesh.volume();
        }
    }
}

#[test]
fn a_patch_that_never_splits_is_a_ball_with_no_grain() {
    let mut options = wild(1);
    (options.clusters, options.spacing, options.steering) = (1, 0.05, Steering::default().sag(1.0));
    (options.length_limits, options.reach) = (vec![LengthLimit::new(0.0, 100.0)], Interval::new(0.96, 0.96));
    let mesh = alone(&options).mesh_at(f64::INFINITY, 1.0, &Job::default()).unwrap();
    assert!(mesh.positions().iter().all(|point| (point.length() - 1.0).abs() < 0.05 * options.spacing));
    assert!((mesh.volume() / (4.0 / 3.0 * std::f64::consts::PI) - 1.0).abs() < 0.004);
    let normals = mesh.corner_normals();
    assert!((0..normals.len()).all(|corner| normals[corner].angle_between(mesh.corner_position(corner)) < 0.04));
}
