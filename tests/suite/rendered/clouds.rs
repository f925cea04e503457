//! Pictures of clouds that a shader grows.

use super::*;

const SOLID: &str = "Cloud3d(clusters: 4, spacing: 0.06, steering: (floor: -0.2))";
const FLAT: &str = r#"Cloud(name: "growth", clusters: 3, spacing: 0.02)"#;
const LOOKS: &str = r##""wrapped": [CloudMaterial()], "vapour": [Vapour()], "clear": [Material(color: "#ff0000", unlit: true, transparency: Blend)],"##;

fn dressed(studio: &Studio, cloud: &str, look: &str) -> Procedural {
    let sunlit = if look == "sunlit" { r#""sunlit": [SunlitCloud(inputs: { "cloud": "growth" })],"# } else { "" };
    graph(
        &studio.game,
        &format!("{LOOKS} {sunlit}"),
        &format!(r#"{cloud}, ApplyMaterial(inputs: {{ "material": "{look}" }})"#),
    )
}

/// The share of the pixels that differ by more than the shading of a small bump can.
fn mismatch(a: &RgbImage, b: &RgbImage) -> f32 {
    let differs = |(a, b): &(&Rgb<u8>, &Rgb<u8>)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 48);
    a.pixels().zip(b.pixels()).filter(differs).count() as f32 / (SIDE * SIDE) as f32
}

fn color(picture: &RgbImage, x: u32, y: u32) -> Vec3 {
    Vec3::from(picture.get_pixel(x, y).0.map(f32::from)) / 255.0
}

#[test]
#[ignore = "needs a graphics driver"]
fn a_shader_grows_the_cloud_that_the_mesh_of_each_moment_shows() {
    let mut studio = Studio::new((Camera3d::default(), DepthPrepass, NormalPrepass, MotionVectorPrepass)).with_floor();
    let empty = studio.picture("no_cloud");
    let fringed = format!("{FLAT}, FillCloud(rim: 0.1)");
    let cases = [
        ("solid", SOLID, "wrapped"),
        ("plaster", SOLID, "paint"),
        ("fringed", &fringed, "clear"),
        ("flat", &format!("{FLAT}, FillCloud()"), "paint"),
    ];
    for (name, cloud, look) in cases {
        for time in [0.5, 1.3, 2.0, 99.0] {
            let cloud = dressed(&studio, cloud, look);
            let mesh = studio.picture_of(&format!("{name}_{time}_mesh"), cloud.clone(), time);
            let shaded = studio.picture_of(&format!("{name}_{time}_shader"), cloud.with_gpu_animation(), time);
            let (wrong, shown) = (mismatch(&mesh, &shaded), mismatch(&mesh, &empty));
            assert!(shown > 0.01 && wrong < 0.004 + 0.06 * shown, "{name} at {time}: {wrong} of {shown}");
        }
    }
}

#[test]
#[ignore = "needs a graphics driver"]
fn a_shader_grows_a_flat_cloud_in_2d() {
    let mut studio = Studio::new(Camera2d);
    studio.game.edit::<Transform>(studio.camera).scale = Vec3::splat(0.03);
    let (empty, cloud) =
        (studio.picture("no_cloud_2d"), dressed(&studio, &format!("{FLAT}, FillCloud(rim: 0.1)"), "sunlit").in_2d());
    let mesh = studio.picture_of("cloud_2d_mesh", cloud.clone(), 1.3);
    let shaded = studio.picture_of("cloud_2d_shader", cloud.with_gpu_animation(), 1.3);
    assert!(mismatch(&mesh, &empty) > 0.1 && mismatch(&mesh, &shaded) < 0.01, "{}", mismatch(&mesh, &shaded));
}

#[test]
#[ignore = "needs a graphics driver"]
fn both_kinds_of_cloud_take_the_direction_and_the_colour_of_the_sun() {
    let mut studio = Studio::new(Camera3d::default());
    studio.game.app.insert_resource(ClearColor(Color::BLACK));
    let sun = studio
        .game
        .world()
        .spawn(DirectionalLight { illuminance: 2500.0, color: Color::srgb(1.0, 0.5, 0.2), ..default() })
        .id();
    let round = "clusters: 1, steering: (sag: 1)";
    for (look, cloud) in [
        ("vapour", format!("Cloud3d({round}, spacing: 0.06)")),
        ("sunlit", format!(r#"Cloud(name: "growth", {round}), FillCloud()"#)),
    ] {
        let [from_left, from_right, from_above] = [Vec3::NEG_X, Vec3::X, Vec3::Y].map(|place| {
            *studio.game.edit::<Transform>(sun) = Transform::from_translation(place).looking_at(Vec3::ZERO, Vec3::Z);
            let picture = studio.picture_of(&format!("{look}_{}", place.x), dressed(&studio, &cloud, look), 99.0);
            let half = |is_in: fn(u32, u32) -> bool| {
                picture
                    .enumerate_pixels()
                    .filter(|own| is_in(own.0, own.1))
                    .map(|own| color(&picture, own.0, own.1))
                    .sum::<Vec3>()
            };
            [half(|x, _| x < 64), half(|x, _| x >= 64), half(|_, y| y < 64), half(|_, y| y >= 64)]
        });
        assert!(
            from_left[0].x > 1.03 * from_right[0].x && from_right[1].x > 1.03 * from_left[1].x,
            "{look}: {from_left:?} {from_right:?}"
        );
        assert!(
            from_above[2].x > 1.1 * from_above[3].x && from_above[2].x > 2.0 * from_above[2].z,
            "{look}: {from_above:?}"
        );
    }
}

#[test]
#[ignore = "needs a graphics driver"]
fn vapour_has_a_soft_bright_edge_a_shadow_and_room_for_things_and_the_camera_in_it() {
    let mut studio = Studio::new(Camera3d::default());
    let ball = dressed(&studio, "Cloud3d(clusters: 1, spacing: 0.06, steering: (sag: 1))", "vapour");
    let sun = studio
        .game
        .world()
        .spawn((
            DirectionalLight { illuminance: 2000.0, ..default() },
            Transform::IDENTITY.looking_to(Vec3::Z, Vec3::Y),
        ))
        .id();
    let against = studio.picture_of("vapour_against_the_sun", ball.clone(), 99.0);
    let row: Vec<Vec3> = (0..SIDE).map(|x| color(&against, x, 64)).collect();
    assert!(row.iter().any(|own| own.x > 1.5 * row[64].x), "no silver lining: {row:?}");
    assert!(
        against.pixels().filter(|own| own.0[2] > 200 && (10..100).contains(&own.0[0])).count() > 100,
        "no soft edge"
    );

    // A green wall shows less and less as it sinks into the cloud.
    *studio.game.edit::<Transform>(sun) = Transform::IDENTITY;
    let wall = studio.game.spawn_chains(r##""m": [Material(color: "#00ff00", unlit: true)], "wall": [Cube(), Scale(factor: (0.4, 0.4, 0.01)), ApplyMaterial(inputs: { "material": "m" }), Output()]"##);
    let greenness = |studio: &mut Studio, z: f32| {
        studio.game.edit::<Transform>(wall).translation.z = z;
        let own = color(&studio.picture_of(&format!("vapour_wall_{z}"), ball.clone(), 99.0), 64, 64);
        own.y - own.x
    };
    let depths = Vec::from_iter([1.5, 1.0, 0.9, 0.8, 0.7, 0.0, -1.5].map(|z| greenness(&mut studio, z)));
    assert!(
        depths[0] > 0.99 && depths[5].max(depths[6]) < 0.02 && depths.iter().any(|own| (0.05..0.9).contains(own)),
        "{depths:?}"
    );
    studio.game.edit::<Transform>(studio.camera).translation.z = 0.12;
    let (near, far) = (greenness(&mut studio, 0.0), greenness(&mut studio, -1.5));
    assert!((0.03..0.9).contains(&near) && far < 0.02, "from inside: {near} {far}");

    let mut studio = Studio::new(Camera3d::default()).with_floor();
    let ball = dressed(&studio, "Cloud3d(clusters: 1, spacing: 0.06), Scale(factor: 0.7)", "vapour");
    let [bare, shaded] = [studio.picture("no_vapour"), studio.picture_of("vapour_shadow", ball, 99.0)];
    assert!(
        bare.pixels().zip(shaded.pixels()).filter(|(before, after)| before.0[0] > 150 && after.0[0] < 20).count() > 150
    );
}
