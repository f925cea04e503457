//! A sky of growing clouds, flat and solid, with presets, a time slider and sketching.
//!
//! Pick `sketch` and draw with the left mouse button. `--preset NAME` starts with that preset alone,
//! and `--screenshot FILE` saves a picture and exits.

mod common;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_kiln::cloud::{Interval, LengthLimit, Steering, Stroke};
use bevy_kiln::nodes;
use bevy_kiln::prelude::*;
use bevy_panorbit_camera::PanOrbitCamera;
use common::controls;

/// The name, graph and size of each preset.
const PRESETS: [(&str, &str, f32); 17] = [
    ("cumulus", "cumulus", 1.7),
    ("towering", "clouds/towering", 1.1),
    ("ash plume", "clouds/ash_plume", 1.0),
    ("coral", "clouds/coral", 1.3),
    ("mushroom", "clouds/mushroom", 1.5),
    ("cumulus 3D", "cumulus_3d", 1.8),
    ("towering 3D", "clouds/towering_3d", 1.1),
    ("ash plume 3D", "clouds/ash_plume_3d", 1.0),
    ("views", "clouds/views", 2.4),
    ("4.1", "clouds/table_4_1", 0.7),
    ("4.3", "clouds/table_4_3", 0.7),
    ("4.4", "clouds/table_4_4", 0.7),
    ("4.5", "clouds/table_4_5", 0.6),
    ("4.6", "clouds/table_4_6", 0.6),
    ("4.7", "clouds/table_4_7", 0.5),
    ("4.8", "clouds/table_4_8", 0.5),
    ("4.9", "clouds/table_4_9", 0.8),
];
/// The graph, place and size of each cloud in the sky.
const SKY: [(&str, [f32; 3], f32); 6] = [
    ("cumulus_3d", [-1.3, -2.2, 1.0], 1.15),
    ("clouds/towering", [3.9, -3.3, -6.0], 1.45),
    ("cumulus", [-1.2, 2.2, -7.0], 1.15),
    ("cumulus_3d", [-3.6, 0.2, -2.0], 0.6),
    ("cumulus", [-8.0, -4.9, -12.0], 1.2),
    ("cumulus", [8.4, 4.4, -14.0], 0.9),
];

#[derive(Resource, Clone, PartialEq)]
enum Scene {
    Sky,
    Preset(usize),
    Sketch { strokes: Vec<Stroke>, solid: bool },
}

fn main() -> AppExit {
    let preset = common::argument("--preset").and_then(|wanted| PRESETS.iter().position(|&(name, ..)| name == wanted));
    common::app("clouds")
        .insert_resource(preset.map_or(Scene::Sky, Scene::Preset))
        .add_systems(Startup, |mut commands: Commands, mut images: ResMut<Assets<Image>>| {
            common::stage(&mut commands, &mut images, Vec3::new(-1.1, -1.0, 13.0), Vec3::new(-1.1, 0.0, 0.0));
        })
        .add_systems(Update, lay_out.run_if(resource_changed::<Scene>))
        .add_systems(EguiPrimaryContextPass, (panel, sketch).chain())
        .run()
}

fn lay_out(
    mut commands: Commands,
    (assets, scene): (Res<AssetServer>, Res<Scene>),
    shown: Query<Entity, With<Procedural>>,
    mut orbit: Single<&mut PanOrbitCamera>,
) {
    shown.iter().for_each(|cloud| commands.entity(cloud).despawn());
    orbit.button_orbit = if matches!(*scene, Scene::Sketch { .. }) { MouseButton::Middle } else { MouseButton::Left };
    let mut spawn = |graph: &str, seed: u32, place: Vec3, size: f32| {
        let cloud = Procedural::new(assets.load(format!("graphs/{graph}.kiln.ron"))).with_seed(seed);
        let place: Transform = Transform::from_translation(place).with_scale(Vec3::splat(size));
        commands
            .spawn((Name::new(graph.to_owned()), cloud, place))
            .insert_if(FaceCamera::Upright, || !graph.ends_with("3d"));
    };
    match &*scene {
        Scene::Sky => (0..).zip(SKY).for_each(|(seed, (graph, place, size))| spawn(graph, seed, place.into(), size)),
        Scene::Preset(index) => {
            let (_, graph, size) = PRESETS[*index];
            spawn(graph, 0, Vec3::Y * if graph.contains("table") { 0.0 } else { -2.6 }, size);
        }
        Scene::Sketch { strokes, .. } if strokes.is_empty() => {}
        Scene::Sketch { strokes, solid } => _ = commands.spawn(Procedural::from(sketched(strokes.clone(), *solid))),
    }
}

/// A graph that fills the strokes, and then grows bumps on them.
fn sketched(strokes: Vec<Stroke>, solid: bool) -> Graph {
    let limits = [LengthLimit::new(0.0, 1.2), LengthLimit::new(0.3, 0.45)];
    let (reach, none, free) = (Interval::new(0.4, 0.4), Interval::new(0.0, 0.0), Steering::default().sag(1.0));
    let (cloud, vapour) = if solid {
        let growth =
            nodes::Cloud3d::default().clusters(1).spacing(0.06).length_limits(limits).reach(reach).head_start(none);
        let vapour: Chain = Chain::new("vapour").then(nodes::CloudMaterial::default());
        (Chain::new("cloud").then(growth.steering(free).strokes(strokes)), vapour)
    } else {
        let growth = nodes::Cloud::default().clusters(1).length_limits(limits).reach(reach).head_start(none);
        let paint = nodes::ShadeCloud::default().base(0.15).input("cloud", "growth");
        let vapour: Chain =
            Chain::new("vapour").then(paint).then(nodes::Material::default().unlit(true).double_sided(true));
        (
            Chain::new("cloud")
                .then(growth.steering(free).strokes(strokes).named("growth"))
                .then(nodes::FillCloud::default()),
            vapour,
        )
    };
    Graph::from(cloud.then(nodes::ApplyMaterial::default().input("material", "vapour")).then(nodes::Output::default()))
        .chain(vapour)
}

/// Collects a stroke in the XY plane while the button is down.
fn sketch(
    mut contexts: EguiContexts,
    mut scene: ResMut<Scene>,
    camera: Single<(&Camera, &GlobalTransform)>,
    mut drawn: Local<Vec<egui::Pos2>>,
) -> Result {
    if !matches!(*scene, Scene::Sketch { .. }) {
        return Ok(());
    }
    let context: &egui::Context = contexts.ctx_mut()?;
    let (is_down, origin, pointer) =
        context.input(|input| (input.pointer.primary_down(), input.pointer.press_origin(), input.pointer.latest_pos()));
    let began_in_sky: bool =
        origin.is_some_and(|at| context.layer_id_at(at).is_none_or(|layer| layer.order == egui::Order::Background));
    if is_down && began_in_sky {
        let is_new = |at: &egui::Pos2| drawn.last().is_none_or(|last| last.distance(*at) > 8.0);
        let next: Option<egui::Pos2> = pointer.filter(is_new);
        drawn.extend(next);
        context
            .layer_painter(egui::LayerId::background())
            .line(drawn.clone(), egui::Stroke::new(5.0_f32, egui::Color32::WHITE));
    } else if let (false, Scene::Sketch { strokes, .. }) = (drawn.is_empty(), scene.bypass_change_detection()) {
        let ray = |at: egui::Pos2| camera.0.viewport_to_world(camera.1, Vec2::new(at.x, at.y)).ok();
        let on_plane = |ray: Ray3d| ray.plane_intersection_point(Vec3::ZERO, InfinitePlane3d::new(Vec3::Z));
        strokes.push(
            Stroke::default().points(drawn.drain(..).filter_map(ray).filter_map(on_plane).collect::<Vec<Vec3>>()),
        );
        scene.set_changed();
    }
    Ok(())
}

fn panel(
    mut contexts: EguiContexts,
    graphs: Res<Assets<Graph>>,
    mut scene: ResMut<Scene>,
    mut clouds: Query<(&mut Procedural, &mut Playback, &ProceduralOutput, &ProceduralStatus)>,
) -> Result {
    egui::Window::new("Clouds").resizable(false).default_width(210.0).show(contexts.ctx_mut()?, |ui| {
        let mut chosen: Scene = scene.clone();
        ui.horizontal_wrapped(|ui| {
            ui.selectable_value(&mut chosen, Scene::Sky, "sky");
            if ui.selectable_label(matches!(chosen, Scene::Sketch { .. }), "sketch").clicked() {
                chosen = Scene::Sketch { strokes: Vec::new(), solid: false };
            }
            (0..)
                .zip(PRESETS)
                .for_each(|(index, (name, ..))| _ = ui.selectable_value(&mut chosen, Scene::Preset(index), name));
        });
        if let Scene::Sketch { solid, .. } = &mut chosen {
            ui.label("Draw in the sky. Click `sketch` to start again.");
            ui.checkbox(solid, "3D");
        }
        scene.set_if_neq(chosen);

        ui.separator();
        // The cloud that grows longest sets the clock for all.
        let longest = clouds
            .iter()
            .map(|(_, playback, output, _)| (*playback, output.duration()))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((before, duration)) = longest else { return };
        let mut clock: Playback = before;
        ui.add(
            egui::Slider::new(&mut clock.time, 0.0..=duration).clamping(egui::SliderClamping::Edits).text("seconds"),
        );
        ui.horizontal(|ui| {
            ui.button("Grow").clicked().then(|| clock = Playback::default());
            ui.button("Dissolve").clicked().then(|| clock.dissolve());
            ui.checkbox(&mut clock.paused, "paused");
        });
        for (mut procedural, mut playback, _, status) in &mut clouds {
            if clock != before {
                *playback = clock;
            }
            if let Scene::Preset(index) = *scene {
                controls::params(ui, &mut procedural, &graphs);
                for view in ["Tessellation", "Snaxels", "Curves", "Contours"]
                    .into_iter()
                    .filter(|_| PRESETS[index].0 == "views")
                {
                    ui.button(view).clicked().then(|| procedural.set("view", view));
                }
            }
            controls::status(ui, status);
        }
    });
    Ok(())
}
