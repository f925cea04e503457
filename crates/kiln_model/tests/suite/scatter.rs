//! Scattering copies over a surface.

use bevy::prelude::*;
use kiln_testing::*;

fn scattered(game: &mut Game, surface: &str, fields: &str) -> Vec<Transform> {
    let chains = format!(
        r#""ramp": [Gradient()], "bit": [Cube()], "main": [{surface}, Scatter(keep_surface: false, {fields}), Output()]"#
    );
    let entity = game.spawn_chains(&chains.replace("@", r#""instance": "bit""#));
    let parts = game.parts(entity);
    assert!(parts.iter().all(|&part| game.get::<Mesh3d>(part) == game.get::<Mesh3d>(parts[0])));
    parts.iter().map(|&part| *game.get::<Transform>(part)).collect()
}

#[test]
fn copies_stay_copies_on_faces_that_nearly_follow_an_axis() {
    let mut game = Game::new();
    for angle in [0.0, 1e-5, 0.003, 0.05, 1.0] {
        let surface = format!("Cube(size: 2), Transform(rotation: ({angle}, 0, {angle}))");
        assert_eq!(scattered(&mut game, &surface, "count: 300, inputs: { @ }").len(), 300, "{angle}");
    }
}

#[test]
fn scattering_keeps_its_spacing_and_its_places_at_any_resolution() {
    let mut game = Game::new();
    let fields = "count: 150, spacing: 0.15, scale: (0.5, 2), inputs: { @ }";
    let [fine, coarse] = [96, 40]
        .map(|radial| scattered(&mut game, &format!("Sphere(radial: {radial}, lateral: {})", radial / 2), fields));
    let nearest = |one: &Transform, others: &[Transform]| {
        others.iter().map(|other| other.translation.distance(one.translation)).fold(9.0, f32::min)
    };
    for (index, copy) in fine.iter().enumerate() {
        assert!(nearest(copy, &fine[..index]) >= 0.15 && (0.5..=2.0).contains(&copy.scale.x));
        assert!(copy.up().abs_diff_eq(copy.translation, 0.01));
    }
    assert!(fine.len() == 150 && fine.iter().filter(|copy| nearest(copy, &coarse) < 0.02).count() > 100);
    assert!(fine.iter().map(|copy| *copy.right()).sum::<Vec3>().length() < 30.0);
}

#[test]
fn scattering_follows_a_texture_and_the_selection() {
    let mut game = Game::new();
    // A density that rises evenly across the grid has its mean two thirds of the way.
    let ramped = scattered(&mut game, "Grid()", r#"count: 2000, inputs: { @, "density": "ramp" }"#);
    assert_near(ramped.iter().map(|copy| copy.translation.x).sum::<f32>() / 2000.0, 1.0 / 6.0, 0.02);
    let ball = "Grid(), Select(volumes: [(shape: Sphere(radius: 0.2))], ideal: true), Detach()";
    assert!(scattered(&mut game, ball, "inputs: { @ }").iter().all(|copy| copy.translation.length() < 0.201));
    assert!((2..=4).contains(&scattered(&mut game, "Grid()", "spacing: 0.7, inputs: { @ }").len()));
}

/// Where the copies are, in the order of their ranks, without spawning an entity for each.
fn places(game: &mut Game, surface: &str, fields: &str) -> Vec<Vec3> {
    let chains = r##""hills": [Noise(frequency: 0.1)], "dot": [Polygon(), Scale(factor: (0, 0, 0))],
        "spot": [Gradient(radial: true, space: Solid, to: (5, 0, 0)), Colorize(palette: [(0, "#fff"), (1, "#000")])],"##;
    let inputs = if fields.contains("inputs") { "" } else { r#"inputs: { "instance": "dot" }"# };
    let mesh =
        game.written_with(chains, &format!("{surface}, Scatter(keep_surface: false, {fields}, {inputs}), Realize()"));
    mesh.positions().iter().step_by(3).copied().collect()
}

fn share(places: &[Vec3], test: impl Fn(Vec3) -> bool) -> f32 {
    places.iter().filter(|&&place| test(place)).count() as f32 / places.len() as f32
}

#[test]
fn copies_stay_on_the_selected_faces_or_in_the_falloff() {
    let mut game = Game::new();
    let top = places(&mut game, "Cube(), SelectByNormal()", "count: 300");
    assert!(top.len() == 300 && top.iter().all(|place| place.y == 0.5));
    let both = "Cube(), SelectByNormal(), SelectByNormal(direction: (0, -1, 0), op: Or)";
    assert!(places(&mut game, both, "count: 300").iter().all(|place| place.y.abs() == 0.5));
    // A weight that falls evenly from a point makes a cone, with half of its volume within half its radius.
    let soft = "Grid(segments: (64, 64)), Select(volumes: [(shape: Sphere(radius: 0))], falloff: 0.4)";
    let cone = places(&mut game, soft, "count: 3000");
    assert!(cone.iter().all(|place| place.length() < 0.425));
    assert_near(share(&cone, |place| place.length() < 0.2), 0.5, 0.03);
}

#[test]
fn copies_follow_the_area_on_any_shape() {
    let mut game = Game::new();
    assert_near(share(&places(&mut game, "Cube(size: (10, 0.02, 10))", "count: 4000"), |at| at.y > 0.0), 0.5, 0.03);
    // Slices of a sphere of one thickness have one area, along any axis.
    let ball = places(&mut game, "Sphere(radial: 48, lateral: 24)", "count: 20000");
    for (axis, slice) in
        [Vec3::X, Vec3::Y, Vec3::ONE.normalize()].into_iter().flat_map(|axis| (-4..4).map(move |own| (axis, own)))
    {
        assert_near(share(&ball, |at| (at.dot(axis) * 4.0).floor() as i32 == slice), 0.125, 0.008);
    }
    let shelves = places(
        &mut game,
        "Grid(size: (10, 10)), Copy(count: 3), Translate(offset: (0, 0.03, 0)), SelectAll()",
        "count: 1000, spacing: 0.2",
    );
    (0..4).for_each(|shelf| assert_near(share(&shelves, |at| (at.y * 100.0).round() as i32 == shelf), 0.25, 0.06));
}

#[test]
fn the_count_is_reached_wherever_there_is_room() {
    let mut game = Game::new();
    for (surface, fields, count) in [
        ("Grid(size: (1000, 1), segments: (1, 1)), Rotate(angle: 45)", "spacing: 0", 5000),
        ("Grid(size: (1000, 0.001), segments: (1, 1)), Transform(rotation: (30, 45, 20))", "spacing: 0.5", 1000),
        ("Grid(size: (100, 100))", r#"inputs: { "instance": "dot", "density": "spot" }"#, 200),
        ("Grid(size: (0.0001, 0.0001))", "spacing: 0", 100),
        ("Grid(), Translate(offset: (50000, 0, 0))", "spacing: 0.05", 100),
        // Discs dropped at random jam at about 1,800 here.
        ("Grid(size: (5, 5))", "spacing: 0.1", 1600),
    ] {
        assert_eq!(places(&mut game, surface, &format!("count: {count}, {fields}")).len(), count, "{surface}");
    }
    let full = r#""dot": [Cube()], "main": [Grid(), Scatter(spacing: 0.5, inputs: { "instance": "dot" }), Output()]"#;
    assert_contains(&game.warnings(full)[0], "there is room for only");
}

#[test]
fn copies_stay_put_when_the_count_the_size_or_the_detail_changes() {
    let mut game = Game::new();
    let stay = |before: &[Vec3], after: &[Vec3]| {
        share(before, |at| after.iter().any(|other| other.xz().distance(at.xz()) < 1e-4))
    };
    for spacing in [0.0, 0.3] {
        let all = places(&mut game, "Grid(size: (10, 10))", &format!("count: 600, spacing: {spacing}"));
        for count in [1, 40, 266, 267] {
            assert_eq!(
                places(&mut game, "Grid(size: (10, 10))", &format!("count: {count}, spacing: {spacing}")),
                all[..count]
            );
        }
        assert!(
            stay(&all, &places(&mut game, "Grid(size: (10.1, 10.1))", &format!("count: 600, spacing: {spacing}")))
                > 0.9
        );
    }
    let [fine, coarse] = [64, 32].map(|segments| {
        let hills = format!(r#"Heightfield(size: (30, 30), height: 4, segments: ({segments}, {segments}), inputs: {{ "texture": "hills" }})"#);
        places(&mut game, &format!("{hills}, SelectByNormal(angle: 40)"), "count: 40, spacing: 1")
    });
    assert!(stay(&fine, &coarse) >= 0.9, "{}", stay(&fine, &coarse));
}
