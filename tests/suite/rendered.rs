//! Pictures from Bevy's renderer. They need a graphics driver, so `scripts/test-rendering` runs them.

#[cfg(feature = "animation")]
mod characters;
mod clouds;

use std::sync::{Arc, Mutex};

use bevy::camera::RenderTarget;
use bevy::core_pipeline::oit::OrderIndependentTransparencySettings;
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap};
use bevy::pbr::DefaultOpaqueRendererMethod;
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssetBytesPerFrame;
use bevy::render::render_resource::{AsBindGroup, TextureFormat};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::shader::ShaderRef;
use bevy_kiln::prelude::*;
use image::{Rgb, RgbImage};
use kiln_testing::*;

use crate::renderer::Rendering;
use crate::shaders::{MOTIONS, graph};

const SIDE: u32 = 128;

/// The samples for each pixel that `KILN_MSAA` asks for, or one.
fn msaa() -> Msaa {
    std::env::var("KILN_MSAA").map_or(Msaa::Off, |samples| Msaa::from_samples(samples.parse().unwrap()))
}

/// A game whose camera looks at the origin from +Z, against a blue background.
struct Studio {
    game: Game,
    camera: Entity,
    canvas: Handle<Image>,
}

impl Studio {
    fn new(camera: impl Bundle) -> Self {
        Self::of(Game::rendering(MaterialPlugin::<Prepasses>::default()), camera)
    }

    fn of(mut game: Game, camera: impl Bundle) -> Self {
        let canvas = game.add(Image::new_target_texture(SIDE, SIDE, TextureFormat::Rgba8UnormSrgb, None));
        game.app.insert_resource(ClearColor(Color::srgb(0.0, 0.0, 1.0))).insert_resource(GlobalAmbientLight::NONE);
        let common = (RenderTarget::from(canvas.clone()), msaa(), Transform::from_xyz(0.0, 0.0, 4.0));
        let camera = game.world().spawn(common).insert((camera, Tonemapping::Linear)).id();
        Self { game, camera, canvas }
    }

    fn ball(&mut self, material: &str) -> Entity {
        let steps = r#"Sphere(), ApplyMaterial(inputs: { "material": "m" }), Output()"#;
        self.game.spawn_chains(&format!(r#""m": [{material}], "ball": [{steps}]"#))
    }

    /// Takes a picture, and leaves it in the build folder.
    fn picture(&mut self, name: &str) -> RgbImage {
        self.game.frames(8);
        let taken: Arc<Mutex<Option<Image>>> = default();
        let slot = taken.clone();
        let keep = move |captured: On<ScreenshotCaptured>| *slot.lock().unwrap() = Some(captured.image.clone());
        self.game.world().spawn(Screenshot::image(self.canvas.clone())).observe(keep);
        self.game.until(|_| taken.lock().unwrap().is_some());
        let picture = taken.lock().unwrap().take().unwrap().try_into_dynamic().unwrap().to_rgb8();
        picture.save(format!("{}/{name}_{}x.png", env!("CARGO_TARGET_TMPDIR"), msaa().samples())).unwrap();
        picture
    }

    /// Some pixels of a picture's middle row.
    fn shoot<const N: usize>(&mut self, name: &str, columns: [u32; N]) -> [Vec3; N] {
        let picture = self.picture(name);
        columns.map(|column| Vec3::from(picture.get_pixel(column, SIDE / 2).0.map(f32::from)) / 255.0)
    }

    /// Looks down on a floor, onto which a sun casts shadows.
    fn with_floor(mut self) -> Self {
        *self.game.edit::<Transform>(self.camera) =
            Transform::from_xyz(0.0, 3.5, 4.0).looking_at(Vec3::NEG_Y / 3.0, Vec3::Y);
        let sun = DirectionalLight { illuminance: 2500.0, shadow_maps_enabled: true, ..default() };
        let cascades = CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 12.0, ..default() }.build();
        self.game.world().spawn((sun, cascades, Transform::from_xyz(-2.0, 4.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y)));
        self.game.world().insert_resource(DirectionalLightShadowMap { size: 512 });
        self.game.spawn_chains(r#""floor": [Grid(size: (9, 9)), Output(transform: (translation: (0, -1.5, 0)))]"#);
        self
    }

    /// A picture of an instance at a moment.
    fn picture_of(&mut self, name: &str, procedural: Procedural, time: f64) -> RgbImage {
        let entity = self.game.world().spawn((procedural, Playback::paused_at(time))).id();
        self.game.settle();
        self.game.geometry(entity);
        assert_eq!(self.game.get::<ProceduralOutput>(entity).fallback(), None);
        let picture = self.picture(name);
        self.game.world().despawn(entity);
        picture
    }
}

/// The share of the pixels that differ visibly.
fn difference(a: &RgbImage, b: &RgbImage) -> f32 {
    let differs = |(a, b): &(&Rgb<u8>, &Rgb<u8>)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 6);
    a.pixels().zip(b.pixels()).filter(differs).count() as f32 / (SIDE * SIDE) as f32
}

const GLASS: &str = r##"Material(color: "#ff000060", transparency: Blend)"##;

#[test]
#[ignore = "needs a graphics driver"]
fn glass_and_vapour_look_the_same_with_order_independent_transparency() {
    for name in ["Toon", "CloudMaterial"] {
        // Bevy has neither that nor a deferred renderer with MSAA.
        let mut studio = Studio::new((Camera3d::default(), Msaa::Off));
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

#[test]
#[ignore = "needs a graphics driver"]
fn a_shader_gives_the_picture_of_the_processor_with_its_shadows() {
    let mut studio = Studio::new(Camera3d::default()).with_floor();
    let mut found = Vec::new();
    for (name, chains, steps) in MOTIONS {
        let procedural = graph(&studio.game, chains, steps);
        let [early, plain] =
            [0.2, 1.2].map(|time| studio.picture_of(&format!("{name}_plain"), procedural.clone(), time));
        let shaded = studio.picture_of(&format!("{name}_shaded"), procedural.with_gpu_animation(), 1.2);
        found.push((name, difference(&plain, &shaded), difference(&plain, &early)));
    }
    assert!(found.iter().all(|&(_, error, motion)| error < 0.003 && motion > 0.015), "{found:?}");
}

#[test]
#[ignore = "needs a graphics driver"]
fn a_shader_follows_a_running_clock_without_changing_any_asset_in_a_deferred_renderer_too() {
    let mut studio = Studio::new((Camera3d::default(), Msaa::Off, DepthPrepass, MotionVectorPrepass, DeferredPrepass));
    studio.game.world().insert_resource(DefaultOpaqueRendererMethod::deferred());
    let mut studio = studio.with_floor();
    let procedural = graph(&studio.game, "", MOTIONS[0].2);
    let entity = studio.game.spawn(procedural.clone().with_gpu_animation());
    studio.game.edit::<Playback>(entity).speed = 1.5;
    studio.game.frames(20);
    // A material that has changed is prepared anew.
    let prepared = |studio: &mut Studio| {
        let renderer = studio.game.app.sub_app(bevy::render::RenderApp).world();
        let materials =
            renderer.resource::<bevy::render::erased_render_asset::ErasedRenderAssets<bevy::pbr::PreparedMaterial>>();
        Vec::from_iter(materials.iter().map(|(_, own)| own.properties.clone()))
    };
    let before = prepared(&mut studio);
    studio.game.frames(20);
    assert!(prepared(&mut studio).iter().all(|now| before.iter().any(|own| Arc::ptr_eq(own, now))));
    // Bevy's time stands still, while the playback's own stays running.
    studio.game.world().resource_mut::<Time<Virtual>>().pause();
    let (running, time) = (studio.picture("running"), studio.game.get::<Playback>(entity).time);
    studio.game.world().despawn(entity);
    assert!(time > 0.5 && difference(&running, &studio.picture_of("running_plain", procedural, time)) < 0.003);
}

/// Shows the motion vector in red and green, and in blue how far the normal of the prepass points up.
#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Prepasses {}

const PREPASSES: Handle<Shader> = bevy::asset::uuid_handle!("5d1c0a52-7f0e-4a3b-9c55-0e1f6a7b8c9d");

impl Material for Prepasses {
    fn fragment_shader() -> ShaderRef {
        PREPASSES.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Blend
    }
}

#[test]
#[ignore = "needs a graphics driver"]
fn the_prepasses_of_a_shader_are_those_of_an_entity_that_moves_alike() {
    let mut studio = Studio::new((Camera3d::default(), DepthPrepass, NormalPrepass, MotionVectorPrepass));
    let source = "import bevy_pbr::{prepass::utils as prepass_utils, render::forward_io::VertexOutput};
        @fragment fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
            let motion = prepass_utils::prepass_motion_vector(in.position, 0u);
            return vec4(0.3 + 15.0 * motion, 0.5 + 0.5 * prepass_utils::prepass_normal(in.position, 0u).y, 1.0);
        }";
    let shader = Shader::from_wesl(source, "prepasses.wesl");
    studio.game.world().resource_mut::<Assets<Shader>>().insert(&PREPASSES, shader).unwrap();
    let pane =
        (Mesh3d(studio.game.add(Rectangle::new(9.0, 9.0).into())), MeshMaterial3d(studio.game.add(Prepasses {})));
    studio.game.world().spawn((pane, Transform::from_xyz(0.0, 0.0, 3.0)));
    let pictures = [
        ("shaded", r#"Torus(), Rotate(axis: (1, 1, 0), angle: "120 * clock"), Output(name: "ring")"#),
        ("entity", r#"Torus(), Rotate(axis: (1, 1, 0), angle: "0 * clock"), Output(name: "ring")"#),
    ]
    .map(|(name, steps)| {
        studio.game.write(
            &format!("{name}.kiln.ron"),
            format!(r#"(version: 1, chains: {{ "clock": [Time()], "a": [{steps}] }})"#),
        );
        let entity = studio.game.spawn(studio.game.load(&format!("{name}.kiln.ron")).with_gpu_animation());
        if name == "entity" {
            let spin = move |mut all: Query<(&mut Transform, &Playback)>| {
                let Ok((mut own, clock)) = all.get_mut(entity) else { return };
                own.rotation = Quat::from_axis_angle(
                    Vec3::new(1.0, 1.0, 0.0).normalize(),
                    (120.0 * clock.time as f32).to_radians(),
                );
            };
            studio.game.app.add_systems(
                PostUpdate,
                spin.after(bevy_kiln::KilnSystems::Evaluate).before(TransformSystems::Propagate),
            );
        }
        studio.game.frames(12);
        let picture = studio.picture(&format!("prepasses_{name}"));
        studio.game.world().despawn(entity);
        picture
    });
    let still = pictures[0].get_pixel(0, 0).0[0];
    assert!(pictures[0].pixels().filter(|pixel| pixel.0[0].abs_diff(still) > 12).count() > 500);
    assert!(difference(&pictures[0], &pictures[1]) < 0.003);
}

#[test]
#[ignore = "needs a graphics driver"]
fn batches_look_like_entities_and_fade_with_distance() {
    let mut studio = Studio::new(Camera3d::default()).with_floor();
    let chains = r#""ink": [Material(), Outline(width: 0.01)], "m": [ApplyMaterial(inputs: { "mesh": "peg", "material": "ink" })],"#;
    let steps = r#"PointGrid(counts: (40, 1, 40), spacing: (0.2, 1, 0.2)),
        PlaceCopies(scale: ("if(@position.x > 0, -0.5, 0.5)", 0.7, 0.5), rotation: (20, "50 * @index", 0), inputs: { "instance": "m" })"#;
    let procedural = graph(&studio.game, chains, steps);
    let (empty, entities) =
        (studio.picture("crowd_none"), studio.picture_of("crowd_entities", procedural.clone(), 0.0));
    let [all, near, none] = [f32::INFINITY, 6.0, 1.0].map(|distance| {
        studio.picture_of(&format!("crowd_{distance}"), procedural.clone().with_batches(distance), 0.0)
    });
    assert!(difference(&all, &entities) < 0.003 && difference(&all, &empty) > 0.3 && none == empty);
    let rows = |picture: &RgbImage, first: u32| image::imageops::crop_imm(picture, 0, first, SIDE, 16).to_image();
    assert!(rows(&near, 0) == rows(&empty, 0));
    // Some of the nearest have begun to shrink. MSAA also shows that in the pixels which an edge only grazes.
    let allowed = if msaa() == Msaa::Off { 0.02 } else { 0.025 };
    assert!(difference(&rows(&near, 112), &rows(&all, 112)) < allowed);
    let levels = procedural.with_batches(f32::INFINITY).with_levels([(1.0, 5.0), (1.0, 1000.0)]);
    assert!(difference(&studio.picture_of("crowd_levels", levels, 0.0), &all) < 0.003);
}

#[test]
#[ignore = "needs a graphics driver"]
fn what_is_too_large_for_the_device_is_still_drawn_and_says_why() {
    use bevy::render::settings::{WgpuLimits, WgpuSettings, WgpuSettingsPriority};
    let limits = WgpuLimits { max_texture_dimension_2d: 2048, max_texture_dimension_3d: 64, ..default() };
    let device = WgpuSettings { priority: WgpuSettingsPriority::WebGPU, limits, ..default() };
    let mut studio = Studio::of(Game::rendering_on(device, |_: &mut App| ()), Camera3d::default());
    let red = r##""red": [Checker(even: "#ff0000", odd: "#ff0000"), Material(unlit: true, resolution: (4096, 4))],"##;
    for (name, shape, reason) in [
        ("wide_map", "Sphere()", "an image is 4096 pixels long, and this GPU takes 2048"),
        ("fine_cloud", "Cloud(spacing: 0.01), FillCloud(), Scale(factor: 3)", "the grid of this cloud is"),
    ] {
        let model = graph(&studio.game, red, &format!(r#"{shape}, ApplyMaterial(inputs: {{ "material": "red" }})"#));
        let entity = studio.game.world().spawn((model.with_gpu_animation(), Playback::paused_at(100.0))).id();
        studio.game.settle();
        assert_contains(studio.game.get::<ProceduralOutput>(entity).fallback().unwrap(), reason);
        assert!(studio.picture(name).pixels().filter(|own| own.0 == [255, 0, 0]).count() > 500, "{name}");
        studio.game.world().despawn(entity);
    }
}
