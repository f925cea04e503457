//! Selections and modifiers working together.

use std::f64::consts::PI;

use bevy::prelude::*;
use bevy_kiln::nodes;
use bevy_kiln::prelude::*;
use bevy_kiln::select::volumes;
use kiln_testing::probes::above;
use kiln_testing::*;

#[test]
fn weights_fall_off_with_the_euclidean_distance() {
    let volume = volumes::Box::default().center(Vec3::X).rotation(Vec3::new(0.0, 0.0, 30.0));
    let mesh = model(chain(nodes::Sphere::default()).then(nodes::Select::default().volume(volume).falloff(0.8)));
    let mut partial = 0;
    for (vertex, &point) in mesh.positions().iter().enumerate() {
        let local = Quat::from_rotation_z(-30_f32.to_radians()) * (point - Vec3::X);
        let expected = (1.0 - local.distance(Cuboid::default().closest_point(local)) / 0.8).max(0.0);
        assert_near(mesh.selection().weight(vertex), expected, 1e-5);
        partial += usize::from(expected > 0.0 && expected < 1.0);
    }
    assert!(partial > 50);
}

#[test]
fn a_twist_keeps_its_radius_past_a_full_turn() {
    let column = || chain(nodes::Cube::default().segments(UVec3::new(1, 16, 1)));
    let straight = model(column());
    let twisted = model(column().then(above(0.5).falloff(1.0)).then(nodes::Rotate::default().angle(450.0)));
    for (&before, &after) in straight.positions().iter().zip(twisted.positions()) {
        assert!(after.abs_diff_eq(Quat::from_rotation_y((before.y + 0.5) * 450_f32.to_radians()) * before, 1e-4));
    }
}

#[test]
fn an_extrusion_adds_its_prism_and_leaves_a_ramp() {
    let extruded = || {
        chain(nodes::Cube::default().segments(UVec3::splat(2)))
            .then(above(0.5))
            .then(nodes::Extrude::default().steps(4))
    };
    let mesh = model(extruded().then(nodes::Translate::default().offset(Vec3::Y * 2.0)));
    assert_solid(&mesh, 0);
    assert_near(mesh.volume(), 3.0, 1e-6);
    assert_eq!(mesh.topology().face_count(), 24 + 8 * 4);
    for (vertex, point) in mesh.positions().iter().enumerate() {
        assert_eq!(mesh.selection().weight(vertex), (point.y - 0.5).max(0.0) / 2.0);
    }
    assert_eq!((0..56).filter(|&face| mesh.selection().has_face(face)).count(), 4);
}

#[test]
fn displacement_follows_the_normals_and_the_seed() {
    let rough = |seed: u32| {
        let steps =
            chain(nodes::Sphere::default()).then(nodes::Displace::default().strength(0.4).input("texture", "noise"));
        let mut game = Game::new();
        let noise = Chain::new("noise").then(nodes::Noise::default().seed(seed));
        let entity = game.spawn(Graph::from(steps.then(nodes::Output::default())).chain(noise));
        game.mesh(entity)
    };
    let (sphere, mesh) = (model(chain(nodes::Sphere::default())), rough(1));
    assert_solid(&mesh, 0);
    let radii = || mesh.positions().iter().map(|point| point.length());
    assert!(radii().all(|radius| (0.799..=1.201).contains(&radius)));
    assert!(radii().any(|radius| radius > 1.08) && radii().any(|radius| radius < 0.92));
    assert!(sphere.positions().iter().zip(mesh.positions()).all(|(a, b)| a.angle_between(*b) < 0.005));
    assert!(mesh == rough(1) && mesh != rough(2));
}

#[test]
fn bump_converges_to_its_analytic_volume() {
    // A point at distance d from the pole rises by w(d) / 2. Seen from above it lies at radius r,
    // where r^2 = d^2 - d^4 / 4, so the rise adds the integral of w / 2 * pi * d(r^2).
    let added: f64 = (0..10_000)
        .map(|step| (f64::from(step) + 0.5) / 10_000.0)
        .map(|d| (2.0 - 2.0 * d).min(1.0) / 2.0 * PI * (2.0 * d - d * d * d) / 10_000.0)
        .sum();
    let mut game = Game::shipped();
    let entity = game.spawn(game.load("graphs/bump.kiln.ron"));
    let errors = [16, 64, 256].map(|segments| {
        game.set(entity, "segments", segments);
        assert_solid(&game.mesh(entity), 0);
        (game.mesh(entity).volume() / (4.0 / 3.0 * PI + added) - 1.0).abs()
    });
    assert!(errors[1] < errors[0] / 8.0 && errors[2] < errors[1] / 8.0 && errors[2] < 5e-4, "{errors:?}");
}
