//! Pictures from Bevy's renderer. They need a graphics driver, so `scripts/test-rendering` runs them.

use std::sync::{Arc, Mutex};

use bevy::camera::RenderTarget;
use bevy::core_pipeline::oit::OrderIndependentTransparencySettings;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssetBytesPerFrame;
use bevy::render::render_resource::TextureFormat;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy_kiln::prelude::*;

use crate::game::*;

const SIDE: u32 = 128;

/// A game whose camera looks at the origin from +Z, against a blue background.
struct Studio {
    game: Game,
    camera: Entity,
    canvas: Handle<Image>,
}

impl Studio {
    fn new(camera: impl Bundle) -> Self {
        let mut game = Game::rendering();
        let canvas = game.add(Image::new_target_texture(SIDE, SIDE, TextureFormat::Rgba8UnormSrgb, None));
        game.app.insert_resource(ClearColor(Color::srgb(0.0, 0.0, 1.0))).insert_resource(GlobalAmbientLight::NONE);
        let common = (RenderTarget::from(canvas.clone()), Msaa::Off, Transform::from_xyz(0.0, 0.0, 4.0));
        let camera = game.world().spawn((camera, common)).insert(Tonemapping::None).id();
        Self { game, camera, canvas }
    }

    fn ball(&mut self, material: &str) -> Entity {
        let steps = r#"Sphere(), ApplyMaterial(inputs: { "material": "m" }), Output()"#;
        self.game.spawn_chains(&format!(r#""m": [{material}], "ball": [{steps}]"#))
    }

    /// Takes a picture, leaves it in the build folder, and returns some pixels of its middle row.
    fn shoot<const N: usize>(&mut self, name: &str, columns: [u32; N]) -> [Vec3; N] {
        self.game.frames(8);
        let taken: Arc<Mutex<Option<Image>>> = default();
        let slot = taken.clone();
        let keep = move |captured: On<ScreenshotCaptured>| *slot.lock().unwrap() = Some(captured.image.clone());
        self.game.world().spawn(Screenshot::image(self.canvas.clone())).observe(keep);
        self.game.until(|_| taken.lock().unwrap().is_some());
        let picture = taken.lock().unwrap().take().unwrap().try_into_dynamic().unwrap().to_rgb8();
        picture.save(format!("{}/{name}.png", env!("CARGO_TARGET_TMPDIR"))).unwrap();
        columns.map(|column| Vec3::from(picture.get_pixel(column, SIDE / 2).0.map(f32::from)) / 255.0)
    }
}

const GLASS: &str = r##"Material(color: "#ff000060", transparency: Blend)"##;

#[test]
#[ignore = "needs a graphics driver"]
fn glass_and_vapour_look_the_same_with_order_independent_transparency() {
    for name in ["Toon", "CloudMaterial"] {
        let mut studio = Studio::new(Camera3d::default());
        studio.game.world().spawn(DirectionalLight { illuminance: 1500.0, ..default() });
        studio.ball(&format!("{GLASS}, {name}()"));
        let [sorted] = studio.shoot(&format!("{name}_sorted"), [64]);
        studio.game.world().entity_mut(studio.camera).insert(OrderIndependentTransparencySettings::default());
        let [layered] = studio.shoot(&format!("{name}_layered"), [64]);
        assert!(sorted.x > 0.1 && sorted.z > sorted.y + 0.1, "{name} is not see-through: {sorted}");
        assert!(sorted.abs_diff_eq(layered, 0.03), "{name}: {sorted} and {layered}");
    }
}

#[test]
#[ignore = "needs a graphics driver"]
fn point_and_spot_lights_light_the_side_that_faces_them() {
    for (name, material) in [("toon", "Material(), Toon(), Outline()"), ("cloud", "CloudMaterial()")] {
        let mut studio = Studio::new(Camera3d::default());
        studio.ball(material);
        let [dark] = studio.shoot(&format!("{name}_dark"), [90]);
        let place = Transform::from_xyz(4.0, 0.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y);
        let (color, intensity) = (Color::srgb(1.0, 0.9, 0.7), 400_000.0);
        let lamp = studio.game.world().spawn((PointLight { color, intensity, ..default() }, place)).id();
        let point = studio.shoot(&format!("{name}_point"), [38, 90]);
        studio.game.world().despawn(lamp);
        studio.game.world().spawn((SpotLight { color, intensity, ..default() }, place));
        for [far, near] in [point, studio.shoot(&format!("{name}_spot"), [38, 90])] {
            assert!(near.x > dark.x + 0.15 && near.x > far.x + 0.1, "{name}: {dark}, then {far} and {near}");
        }
    }
}

#[test]
#[ignore = "needs a graphics driver"]
fn an_outline_in_2d_is_a_band_around_the_shape() {
    let mut studio = Studio::new(Camera2d);
    studio.game.write(
        "disc.kiln.ron",
        r##"(version: 1, chains: {
            "m": [Material(color: "#ff0000"), Toon(), Outline(width: 0.25, color: "#00ff00")],
            "disc": [Sphere(), ApplyMaterial(inputs: { "material": "m" }), Output(transform: (scale: (40, 40, 1)))],
        })"##,
    );
    studio.game.spawn(studio.game.load("disc.kiln.ron").in_2d());
    let found = studio.shoot("outline_2d", [64, 64 + 45, 64 + 55]);
    assert!(found.iter().zip(Vec3::AXES).all(|(found, wanted)| found.abs_diff_eq(wanted, 0.02)), "{found:?}");
}

#[test]
#[ignore = "needs a graphics driver"]
fn an_animation_stays_on_screen_when_uploads_are_rationed() {
    let mut studio = Studio::new(Camera3d::default());
    studio.game.app.insert_resource(RenderAssetBytesPerFrame::new(1000));
    let entity = studio.game.spawn_chains(
        r##""clock": [Time()], "m": [Material(color: "#ff0000", unlit: true)],
        "moon": [Sphere(radial: 96, bind: { "radius": "0.1 + 0.01 * sin(clock)" }), Output(name: "moon")],
        "ball": [
            Sphere(radial: 96, bind: { "radius": "1 + 0.05 * sin(clock)" }),
            ApplyMaterial(inputs: { "material": "m" }),
            Output(),
        ]"##,
    );
    studio.game.frames(30);
    let results = studio.game.events().ready.len();
    for _ in 0..5 {
        assert_eq!(studio.shoot("rationed", [64]), [Vec3::X]);
    }
    assert!(studio.game.events().ready.len() > results + 5);
    assert_eq!(studio.game.get::<ProceduralStatus>(entity), &ProceduralStatus::Ready);
}
