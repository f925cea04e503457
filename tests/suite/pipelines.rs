//! Every shader of the plugin, written or generated, compiles and fits its pipeline. No driver is needed.

use bevy::camera::RenderTarget;
use bevy::core_pipeline::oit::OrderIndependentTransparencySettings;
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass};
use bevy::light::atmosphere::ScatteringMedium;
use bevy::light::{Atmosphere, CascadeShadowConfigBuilder};
use bevy::pbr::{AtmosphereSettings, DefaultOpaqueRendererMethod};
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::error_handler::{RenderErrorHandler, RenderErrorPolicy};
use bevy::render::render_resource::{CachedPipelineState, PipelineCache, PipelineDescriptor, TextureFormat};
use bevy_kiln::prelude::*;
use kiln_testing::*;

use crate::renderer::{Rendering, checking_device};
use crate::shaders::{MOTIONS, graph};

const LOOKS: &str = r##""toon": [Material(color: "#ff000060", transparency: Blend), Toon()], "wrapped": [CloudMaterial()],
    "vapour": [Vapour()], "flat": [Cloud(clusters: 1, spacing: 0.1)], "sunlit": [SunlitCloud(inputs: { "cloud": "flat" })],"##;
const SOLID: &str = "Cloud3d(clusters: 1, spacing: 0.2)";
const FLAT: &str = r#"FillCloud(rim: 0.1, inputs: { "cloud": "flat" })"#;
const SWAYING: &str = r#"Sphere(), Bend(angle: "50 * beat")"#;

/// A model and a material for each way through the shaders that are written by hand.
const DRESSED: [(&str, &str); 10] = [
    ("Sphere()", "toon"),
    ("Sphere(), VertexColor()", "wrapped"),
    (SWAYING, "paint"),
    (SWAYING, "toon"),
    (SWAYING, "wrapped"),
    (SOLID, "paint"),
    (SOLID, "wrapped"),
    (SOLID, "vapour"),
    (FLAT, "paint"),
    (FLAT, "sunlit"),
];

/// A game with a camera, and a sun that casts shadows.
fn stage(camera: impl Bundle) -> (Game, Entity) {
    let mut game = Game::rendering_on(checking_device(), |_: &mut App| ());
    let canvas = game.add(Image::new_target_texture(16, 16, TextureFormat::Rgba8UnormSrgb, None));
    let camera = game.world().spawn((camera, RenderTarget::from(canvas), Transform::from_xyz(0.0, 0.0, 6.0))).id();
    let cascades = CascadeShadowConfigBuilder { num_cascades: 1, ..default() }.build();
    game.world().spawn((DirectionalLight { shadow_maps_enabled: true, ..default() }, cascades));
    (game, camera)
}

fn show(game: &mut Game, model: Procedural) {
    let entity = game.world().spawn((model.with_gpu_animation(), Playback::paused_at(99.0))).id();
    game.settle();
    game.geometry(entity);
    assert_eq!(game.get::<ProceduralOutput>(entity).fallback(), None);
}

fn dressed(game: &Game, (model, look): (&str, &str)) -> Procedural {
    graph(game, LOOKS, &format!(r#"{model}, ApplyMaterial(inputs: {{ "material": "{look}" }})"#))
}

/// The plugin's shaders that some pipeline has, once all pipelines are made. The device's errors panic.
fn compiled(game: &mut Game) -> Vec<String> {
    fn cache(game: &Game) -> &PipelineCache {
        game.app.sub_app(RenderApp).world().resource()
    }
    game.frames(4);
    game.until(|game| cache(game).waiting_pipelines().next().is_none());
    game.frames(2);
    let mut names = Vec::new();
    for pipeline in cache(game).pipelines() {
        if let CachedPipelineState::Err(error) = &pipeline.state {
            panic!("{error}");
        }
        if let PipelineDescriptor::RenderPipelineDescriptor(stages) = &pipeline.descriptor {
            let shaders = stages.fragment.iter().map(|stage| &stage.shader).chain([&stages.vertex.shader]);
            let paths = shaders.filter_map(|shader| Some(game.assets::<Shader>().get(shader)?.path.as_str()));
            names.extend(paths.filter_map(|path| Some(path.strip_prefix("embedded://bevy_kiln/")?.to_owned())));
        }
    }
    names.sort();
    names.dedup();
    names
}

fn generated(names: &[String]) -> usize {
    names.iter().filter(|name| name.starts_with("generated/")).count()
}

/// Compiles the shaders for 3D, under a camera that `prepare` has set up.
fn assert_all_compile_in_3d(camera: impl Bundle, prepare: impl FnOnce(&mut Game, Entity)) {
    let (mut game, camera) = stage((Camera3d::default(), camera));
    prepare(&mut game, camera);
    for case in DRESSED {
        // Levels fade into each other, which is one more way through each shader.
        let model = dressed(&game, case).with_levels([(1.0, 6.0), (1.0, 50.0)]);
        show(&mut game, model);
    }
    let names = compiled(&mut game);
    assert_eq!(generated(&names), 1);
    for name in ["cloud_surface.wesl", "clouds/sheet.wesl", "clouds/solid.wesl", "toon.wesl"] {
        assert!(names.iter().any(|known| known == name), "{name} is not among {names:?}");
    }
}

#[test]
fn the_shaders_compile_with_msaa_and_every_prepass() {
    assert_all_compile_in_3d((Msaa::Sample4, DepthPrepass, NormalPrepass, MotionVectorPrepass), |_, _| ());
}

#[test]
fn the_shaders_compile_for_a_deferred_renderer() {
    let deferred = |game: &mut Game, _| game.world().insert_resource(DefaultOpaqueRendererMethod::deferred());
    assert_all_compile_in_3d((Msaa::Off, DepthPrepass, MotionVectorPrepass, DeferredPrepass), deferred);
}

#[test]
fn the_shaders_compile_with_fog_an_environment_map_and_order_independent_transparency() {
    let camera = (Msaa::Off, OrderIndependentTransparencySettings::default(), DistanceFog::default());
    assert_all_compile_in_3d(camera, |game, camera| {
        let sky = EnvironmentMapLight::solid_color(&mut game.world().resource_mut(), Color::WHITE);
        game.world().entity_mut(camera).insert(sky);
    });
}

#[test]
fn the_shaders_compile_under_an_atmosphere() {
    assert_all_compile_in_3d(AtmosphereSettings::default(), |game, _| {
        // Bevy cannot fill the atmosphere's textures on this device. It makes the pipelines, but cannot draw with them.
        game.world().insert_resource(RenderErrorHandler(|error, _, _| {
            assert!(error.description.contains("In a draw command"), "{}", error.description);
            RenderErrorPolicy::Ignore
        }));
        let air = game.add(ScatteringMedium::default());
        game.world().spawn(Atmosphere::earth(air));
    });
}

#[test]
fn the_shader_of_a_cloud_in_2d_compiles() {
    let (mut game, _) = stage(Camera2d);
    let cloud = dressed(&game, (FLAT, "sunlit")).in_2d();
    show(&mut game, cloud);
    assert_eq!(compiled(&mut game), ["clouds/sheet_2d.wesl"]);
}

#[test]
fn the_shader_of_every_motion_and_every_function_compiles() {
    let (mut game, _) = stage(Camera3d::default());
    for (_, chains, steps) in MOTIONS {
        let model = graph(&game, chains, steps);
        show(&mut game, model);
    }
    let operators = ["-", "/", "<", "<=", ">", ">=", "==", "!=", "&&", "||"].map(|sign| format!("(beat {sign} @uv.x)"));
    let call = |name: &str| match name {
        // These take a texture and a list, and are in the motions.
        "sample" | "count" => "0".to_owned(),
        "pow" | "mod" | "atan2" | "min" | "max" | "step" | "distance" | "dot" => format!("{name}(beat, @uv.x)"),
        "cross" => "cross(@position, vec3(beat)).x".to_owned(),
        "clamp" | "mix" | "if" | "smoothstep" => format!("{name}(beat, @uv.x, clock)"),
        "remap" => "remap(beat, 0, 1, @uv.x, 2)".to_owned(),
        _ => format!("length({name}(beat))"),
    };
    let terms = Vec::from_iter(kiln_core::expression::function_names().map(call).chain(operators));
    // One sum of them all would pass the limit on an expression's length.
    for terms in terms.chunks(20) {
        let model = graph(&game, "", &format!(r#"Grid(), Translate(offset: (0, "min(1, {})", 0))"#, terms.join(" + ")));
        show(&mut game, model);
    }

    let names = compiled(&mut game);
    let written = game.assets::<Shader>().iter().filter(|(_, shader)| shader.path.contains("bevy_kiln/generated/"));
    assert_eq!(generated(&names), written.count());
    assert!(generated(&names) >= MOTIONS.len(), "{names:?}");
}
