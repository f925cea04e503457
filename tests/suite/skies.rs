//! Fields of solid clouds, clouds that a shader grows, and whole skies, as far as they show without a renderer.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_kiln::CloudSky;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::prelude::*;
use kiln_testing::*;

use crate::instances::cache_bytes;
use crate::shaders::graph;

const SMALL: &str = "Cloud3d(clusters: 2, spacing: 0.12)";
const VAPOUR: &str = r#"ApplyMaterial(inputs: { "material": "vapour" })"#;

#[test]
fn solid_clouds_of_one_field_merge_or_stop_where_they_meet() {
    let mut game = Game::new();
    for seed in 0..4 {
        let field = |starts: &str, meeting: &str| {
            format!("Cloud3d(seed: {seed}, clusters: 2, spacing: 0.1, starts: [{starts}], meeting: {meeting})")
        };
        let [merged, stopped] =
            ["Merge", "Stop"].map(|meeting| game.grown(&field("(0, 0, 0), (1.2, 0, 0), (0.5, 0, 1.1)", meeting)));
        assert_eq!([&merged, &stopped].map(|own| own.topology().component_count()), [1, 3]);
        assert!(stopped.topology().is_closed() && (0.8..1.01).contains(&(stopped.volume() / merged.volume())));
        let apart = game.grown(&field("(0, 0, 0), (9, 0, 0)", "Merge"));
        assert!(apart.topology().component_count() == 2 && size(&apart).x > 10.0);
    }
    assert_contains(game.refusal("", "Cloud3d(starts: [])"), "no start");
}

#[test]
fn a_solid_cloud_has_no_stray_handle_and_keeps_one_that_is_drawn() {
    let mut game = Game::new();
    (0..10).for_each(|seed| assert_solid(&game.grown(&format!("Cloud3d(seed: {seed}, spacing: 0.07)")), 0));
    let ring = "strokes: [(points: [(0, 0, 0), (4, 0, 0), (4, 0, 4), (0, 0, 4)], closed: true)]";
    assert_solid(&game.grown(&format!("Cloud3d(clusters: 1, spacing: 0.12, reach: (min: 0.5, max: 0.5), {ring})")), 1);
}

#[test]
fn a_cloud_on_the_gpu_makes_nothing_while_it_grows_and_then_finishes() {
    for (steps, is_asked, is_2d) in [
        (format!("{SMALL}, Translate(offset: (5, 0, 0)), Scale(factor: 2)"), true, false),
        (format!("{SMALL}, {VAPOUR}"), false, false),
        ("Cloud(clusters: 2), FillCloud(rim: 0.05)".to_owned(), true, false),
        ("Cloud(clusters: 2), FillCloud()".to_owned(), true, true),
    ] {
        let mut game = Game::new();
        let mut cloud = graph(&game, r#""vapour": [Vapour()],"#, &steps);
        cloud.set_gpu_animation(is_asked);
        let entity = game.spawn(if is_2d { cloud.in_2d() } else { cloud });
        let (runs, assets) =
            (game.runs(), |game: &Game| (Vec::from_iter(game.assets::<Mesh>().ids()), game.assets::<Image>().len()));
        let (before, duration) = (assets(&game), game.get::<ProceduralOutput>(entity).duration());
        assert!(duration > 0.5 && game.get::<ProceduralOutput>(entity).fallback().is_none(), "{steps}");
        game.app
            .insert_resource(Finishes(0))
            .add_observer(|_: On<PlaybackFinished>, mut count: ResMut<Finishes>| count.0 += 1);
        game.frames((duration / 0.02) as usize + 10);
        assert_eq!((game.runs(), assets(&game), game.world().resource::<Finishes>().0), (runs, before, 1), "{steps}");
        let mesh = game.grown(&steps.replace(VAPOUR, "SelectAll()"));
        assert_near(game.mesh(entity).area() / mesh.area(), 1.0, 1e-4);
        assert!(game.mesh(entity).bounds().unwrap().0.abs_diff_eq(mesh.bounds().unwrap().0, 1e-3));
    }
}

#[test]
fn clouds_on_the_gpu_share_their_growth_and_do_not_keep_its_simulation() {
    let mut game = Game::new();
    let cloud = graph(&game, "", SMALL);
    let add = |game: &mut Game, procedural: Procedural| {
        let runs = |game: &mut Game| game.runs().iter().map(|own| own.1).sum::<u64>();
        let before = (cache_bytes(game), runs(game));
        game.world().spawn((procedural, Playback::paused_at(0.0)));
        game.frames(2);
        game.settle();
        (cache_bytes(game) - before.0, runs(game) - before.1)
    };
    assert!(add(&mut game, cloud.clone().with_gpu_animation()).0 > 0);
    assert_eq!(add(&mut game, cloud.clone().with_gpu_animation()), (0, 0));
    let mut fresh = Game::new();
    let alone = graph(&fresh, "", SMALL);
    assert_eq!(add(&mut game, cloud).0, add(&mut fresh, alone).0);
}

#[derive(Resource)]
struct Finishes(u32);

#[test]
fn a_cloud_that_a_shader_cannot_grow_says_why_and_is_a_mesh() {
    let mut game = Game::new();
    let chains = r#""vapour": [Vapour()], "toon": [Toon()],"#;
    for (steps, reason) in [
        (format!("{SMALL}, {VAPOUR}, Expand(distance: 0.1)"), "deforms a growing cloud"),
        (format!("{SMALL}, Triangulate(), {VAPOUR}"), "a shader cannot do its work"),
        (format!(r#"{SMALL}, ApplyMaterial(inputs: {{ "material": "toon" }})"#), "`Toon`"),
        (format!("{SMALL}, Scale(factor: (-1, 1, 1))"), "mirrored"),
        (format!("Sphere(), {VAPOUR}"), "not on a `Cloud3d`"),
    ] {
        let entity = game.spawn(graph(&game, chains, &steps).with_gpu_animation());
        assert_contains(game.get::<ProceduralOutput>(entity).fallback().unwrap(), reason);
        assert!(game.drawn(game.parts(entity)[0]).count_vertices() != 24 && game.mesh(entity).volume() > 0.0);
    }
}

/// The ground under a mesh, as the points of a fine grid.
struct Shadow(HashSet<IVec2>);

impl Shadow {
    const STEP: f32 = 0.04;

    fn of(mesh: &PolyMesh) -> Self {
        let under = |triangle: [u32; 3]| {
            let [a, b, c] = triangle.map(|corner| mesh.corner_position(corner as usize).xz() / Self::STEP);
            let (low, high) = (a.min(b).min(c).ceil().as_ivec2(), a.max(b).max(c).floor().as_ivec2());
            let spots = (low.x..=high.x).flat_map(move |x| (low.y..=high.y).map(move |y| IVec2::new(x, y)));
            spots.filter(move |at| {
                [(a, b), (b, c), (c, a)].iter().all(|&(p, q)| (q - p).perp_dot(at.as_vec2() - p) >= 0.0)
            })
        };
        Self(mesh.triangles().into_iter().flat_map(under).collect())
    }

    fn has(&self, spot: Vec2) -> bool {
        self.0.contains(&(spot / Self::STEP).round().as_ivec2())
    }
}

/// The share of the ground near the middle that has a cloud above it. Each is taken to grow as a ball does.
fn cover(game: &Game, sky: Entity, shadows: &mut HashMap<u32, Shadow>) -> f32 {
    let mut bare =
        Vec::from_iter((0..1600).map(|at| Vec3::new((at % 40) as f32 - 19.5, 0.0, (at / 40) as f32 - 19.5) * 10.0));
    for cloud in game.get::<Children>(sky).iter() {
        let grown = (game.get::<Playback>(cloud).time / game.get::<ProceduralOutput>(cloud).duration()) as f32;
        let shadow =
            shadows.entry(game.get::<Procedural>(cloud).seed()).or_insert_with(|| Shadow::of(&game.mesh(cloud)));
        let inward = game.get::<Transform>(cloud).compute_affine().inverse();
        bare.retain(|&spot| !shadow.has(inward.transform_point3(spot).xz() / grown.cbrt().max(1e-3)));
    }
    1.0 - bare.len() as f32 / 1600.0
}

#[test]
fn a_sky_keeps_its_coverage_drifts_with_the_wind_and_makes_nothing_more() {
    let mut game = Game::new();
    // The clock stands while the clouds are made, or the machine's speed would pick the weather.
    game.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO));
    let sky = CloudSky::default().lifetime(20.0).wind(Vec3::Z * 3.0).cloud(graph(&game, "", SMALL));
    let sky = game.world().spawn(sky).id();
    game.until(|game| game.all::<Procedural>().len() > 1);
    game.settle();
    game.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(250)));
    let mut shadows = HashMap::new();
    for coverage in [0.6, 0.2] {
        game.edit::<CloudSky>(sky).coverage = coverage;
        game.frames(60);
        let holdings = |game: &mut Game| {
            (game.all::<Transform>().len(), game.assets::<Mesh>().len(), game.assets::<Image>().len(), game.runs())
        };
        let (before, mut sum) = (holdings(&mut game), 0.0);
        for _ in 0..10 {
            game.frames(24);
            sum += cover(&game, sky, &mut shadows);
        }
        assert_near(sum / 10.0, coverage, 0.1);
        assert_eq!(holdings(&mut game), before);
    }
    let places = |game: &Game| {
        Vec::from_iter(game.get::<Children>(sky).iter().map(|own| game.get::<Transform>(own).translation))
    };
    let before = places(&game);
    game.frames(1);
    let drifted =
        places(&game).into_iter().zip(&before).filter(|(now, then)| (*now - **then).abs_diff_eq(Vec3::Z * 0.75, 1e-3));
    assert!(drifted.count() * 10 > before.len() * 9);
    game.world().entity_mut(sky).remove::<CloudSky>();
    game.frames(1);
    assert!(game.all::<Procedural>().is_empty());
}

#[test]
fn a_sky_with_senseless_settings_stays_small() {
    let mut game = Game::new();
    let plain = CloudSky::default().cloud(graph(&game, "", SMALL));
    for number in [0.0, -3.0, 1e30, f32::NAN, f32::INFINITY] {
        let all = [CloudSky::coverage, CloudSky::radius, CloudSky::height, CloudSky::width, CloudSky::lifetime]
            .map(|set| set(plain.clone(), number));
        for sky in all.into_iter().chain([plain.clone().wind(Vec3::X * number)]) {
            let sky = game.world().spawn(sky).id();
            game.frames(2);
            assert!(
                game.all::<Procedural>().len() <= 256 && game.all::<Transform>().iter().all(Transform::is_finite),
                "{number}"
            );
            game.world().despawn(sky);
        }
    }
}

#[test]
fn a_cloud_shows_in_2d_or_faces_the_camera() {
    let mut game = Game::shipped();
    let (graph, finished) = (game.load("graphs/cumulus.kiln.ron"), Playback::finished());
    game.world().spawn((Camera3d::default(), Transform::from_xyz(9.0, -4.0, 0.0)));
    let flat = game.world().spawn((graph.clone().in_2d(), finished)).id();
    let sky = game.world().spawn((graph, finished, FaceCamera::Upright)).id();
    game.settle();
    let (part, other) = (game.parts(flat)[0], game.parts(sky)[0]);
    assert!(game.get::<Mesh2d>(part).0 == game.get::<Mesh3d>(other).0 && game.world().get::<Mesh3d>(part).is_none());
    assert!(
        game.assets::<ColorMaterial>().get(game.get::<MeshMaterial2d<ColorMaterial>>(part)).unwrap().texture.is_some()
    );
    assert!(game.get::<GlobalTransform>(other).back().abs_diff_eq(Vec3::X, 1e-5));
}
