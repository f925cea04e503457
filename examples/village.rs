//! A village to draw in. Roads, fences and walls follow the mouse, and houses are dragged larger.
//!
//! Every model is an asset of the kit, put together by the graphs in `assets/graphs/village`. The game only keeps lists
//! of points, and hands them to those graphs. `--screenshot FILE` saves a picture and exits.

mod common;

use bevy::anti_alias::taa::TemporalAntiAliasing;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::{CascadeShadowConfigBuilder, NotShadowCaster, ShadowFilteringMethod};
use bevy::pbr::ScreenSpaceAmbientOcclusion;
use bevy::prelude::*;
use bevy_egui::input::egui_wants_any_pointer_input;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_kiln::prelude::*;
use bevy_kiln::{CloudSky, KilnEditor, ParamValue};
use bevy_panorbit_camera::PanOrbitCamera;

/// In metres: how far from the middle the player can build, and how far apart the points of a line are.
const BOUND: f32 = 40.0;
const STRIDE: f32 = 3.0;
/// The least and greatest distance from the middle of a house to its corner.
const REACH: (f32, f32) = (3.5, 8.0);

#[derive(Resource, Clone, Copy, Debug, PartialEq)]
enum Kind {
    Road,
    Fence,
    Wall,
    House,
}

/// Something that was drawn on the map: the points of a line, or the middle and a corner of a house.
#[derive(Component)]
struct Stroke(Kind, Vec<Vec2>);

/// On a model that makes way for roads, or for all that is built.
#[derive(Component, PartialEq)]
enum Yields {
    ToRoads,
    ToAll,
}

/// On the model that the pointer draws on.
#[derive(Component)]
struct Land;

#[rustfmt::skip]
const VILLAGE: [(Kind, &[[f32; 2]]); 13] = [
    (Kind::Road, &[[20.0, 46.0], [12.0, 28.0], [5.0, 16.0], [3.0, 4.0], [-1.0, -8.0], [2.0, -22.0], [-4.0, -44.0]]),
    (Kind::Road, &[[-40.0, 12.0], [-24.0, 5.0], [-10.0, 4.0], [2.0, 2.5], [16.0, -2.0], [38.0, -3.0]]),
    (Kind::Wall, &[[-15.0, 15.0], [-6.0, 18.0], [5.0, 16.5], [15.0, 12.0], [22.0, 4.0]]),
    (Kind::Fence, &[[17.0, 32.0], [14.0, 24.0], [17.0, 17.0], [26.0, 12.0]]),
    (Kind::Fence, &[[6.0, 29.0], [3.0, 22.5], [-6.0, 23.0], [-12.0, 28.0]]),
    (Kind::Fence, &[[-26.0, 10.0], [-20.0, 8.5], [-14.0, 8.0]]),
    (Kind::House, &[[-6.5, -2.0], [-2.0, 0.6]]),
    (Kind::House, &[[7.5, -7.0], [11.5, -4.0]]),
    (Kind::House, &[[-9.0, 11.0], [-5.8, 12.7]]),
    (Kind::House, &[[13.0, 5.0], [16.5, 5.7]]),
    (Kind::House, &[[-19.0, -1.0], [-16.5, 2.0]]),
    (Kind::House, &[[-9.0, -17.0], [-3.5, -13.5]]),
    (Kind::House, &[[22.0, -9.0], [25.0, -6.8]]),
];

fn main() -> AppExit {
    let is_playing = |editor: Res<KilnEditor>| !editor.open;
    let drawing = draw.run_if(is_playing).run_if(not(egui_wants_any_pointer_input));
    common::app("village")
        .insert_resource(Kind::Road)
        .add_systems(Startup, (setup, light))
        .add_systems(Update, (drawing, build, make_way, settle_houses).chain())
        .add_systems(EguiPrimaryContextPass, panel)
        .run()
}

fn graph(assets: &AssetServer, name: &str) -> Procedural {
    Procedural::new(assets.load(format!("graphs/village/{name}.kiln.ron")))
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn_batch(VILLAGE.map(|(kind, points)| Stroke(kind, points.iter().copied().map(Vec2::from).collect())));
    commands.spawn((graph(&assets, "land"), Yields::ToRoads, Land));
    commands.spawn((graph(&assets, "meadow").with("size", 84).with_gpu_animation(), Yields::ToRoads, NotShadowCaster));
    commands.spawn((Name::new("trees"), graph(&assets, "trees").with("size", 84), Yields::ToAll));
    let place = Transform::from_xyz(-30.0, -0.5, -10.0).with_rotation(Quat::from_rotation_y(0.7));
    commands.spawn((Name::new("crag"), graph(&assets, "crag"), place));
    commands.spawn((graph(&assets, "dome"), NotShadowCaster));
    let sky: CloudSky = CloudSky::default().coverage(0.14).height(85.0).radius(1200.0).width(150.0);
    commands.spawn((sky, Transform::from_xyz(-90.0, 0.0, 0.0)));
}

fn light(mut commands: Commands, mut images: ResMut<Assets<Image>>) {
    commands.spawn((
        DirectionalLight {
            illuminance: 3600.0,
            color: Color::srgb(1.0, 0.92, 0.78),
            shadow_maps_enabled: true,
            ..default()
        },
        CascadeShadowConfigBuilder {
            num_cascades: if cfg!(target_family = "wasm") { 1 } else { 2 },
            first_cascade_far_bound: 60.0,
            maximum_distance: 160.0,
            ..default()
        }
        .build(),
        Transform::from_xyz(-6.0, 5.5, 5.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    let [top, horizon, ground] = [[0.72, 0.8, 1.0], [0.9, 0.88, 0.88], [0.5, 0.5, 0.36]].map(Color::srgb_from_array);
    let (eye, focus) = (Vec3::new(27.0, 14.0, 49.0), Vec3::new(0.0, 6.0, 0.0));
    let mut camera: EntityCommands = commands.spawn((
        Camera3d::default(),
        Projection::from(PerspectiveProjection { fov: 0.62, far: 4000.0, ..default() }),
        Transform::from_translation(eye).looking_at(focus, Vec3::Y),
        PanOrbitCamera {
            focus,
            button_orbit: MouseButton::Right,
            button_pan: MouseButton::Middle,
            pitch_lower_limit: Some(0.05),
            ..default()
        },
        EnvironmentMapLight {
            intensity: 620.0,
            ..EnvironmentMapLight::hemispherical_gradient(&mut images, top, horizon, ground)
        },
        DistanceFog {
            color: Color::srgba(0.72, 0.82, 0.92, 0.7),
            falloff: FogFalloff::Linear { start: 60.0, end: 800.0 },
            ..default()
        },
        (ShadowFilteringMethod::Gaussian, Tonemapping::Linear),
    ));
    // WebGL2 has neither effect.
    let occlusion = ScreenSpaceAmbientOcclusion { constant_object_thickness: 1.0, ..default() };
    camera.insert_if((Msaa::Off, TemporalAntiAliasing::default(), occlusion), || !cfg!(target_family = "wasm"));
}

/// The first point of the land on a ray.
fn on_land(ray: Ray3d, land: &ProceduralOutput, caster: &mut MeshRayCast) -> Option<Vec3> {
    let is_land = |part: Entity| land.parts().contains(&part);
    let settings = MeshRayCastSettings::default().with_filter(&is_land).with_visibility(RayCastVisibility::Visible);
    caster.cast_ray(ray, &settings).first().map(|(_, hit)| hit.point)
}

/// A press starts a stroke or takes hold of a house, and a drag moves its last point. With Shift, a press removes one.
fn draw(
    mut commands: Commands,
    (tool, mouse, keys): (Res<Kind>, Res<ButtonInput<MouseButton>>, Res<ButtonInput<KeyCode>>),
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    (land, mut caster): (Single<&ProceduralOutput, With<Land>>, MeshRayCast),
    mut strokes: Query<(Entity, &mut Stroke)>,
    mut held: Local<Option<(Entity, Vec2)>>,
) {
    if let Some((entity, _)) = held.take_if(|_| !mouse.pressed(MouseButton::Left)) {
        strokes.get_mut(entity).into_iter().for_each(|(_, mut stroke)| stroke.set_changed());
    }
    let ray = window
        .cursor_position()
        .filter(|_| mouse.pressed(MouseButton::Left))
        .and_then(|at| camera.0.viewport_to_world(camera.1, at).ok());
    let Some(at) = ray.and_then(|ray: Ray3d| on_land(ray, &land, &mut caster)) else { return };
    let at: Vec2 = at.xz().clamp(Vec2::splat(-BOUND), Vec2::splat(BOUND));
    if mouse.just_pressed(MouseButton::Left) {
        let is_near = |Stroke(kind, points): &Stroke| match kind {
            Kind::House => points[0].distance(at) < points[0].distance(points[1]) + 1.0,
            _ => points.windows(2).any(|ends| Segment2d::new(ends[0], ends[1]).closest_point(at).distance(at) < 1.5),
        };
        let near = strokes.iter().find(|(_, own)| own.0 == *tool && is_near(own)).map(|(entity, _)| entity);
        match (near, *tool) {
            _ if keys.any_pressed([KeyCode::ShiftLeft, KeyCode::ShiftRight]) => {
                near.into_iter().for_each(|own| commands.entity(own).despawn())
            }
            (Some(house), Kind::House) => *held = Some((house, at)),
            (_, Kind::House) => {
                *held = Some((commands.spawn(Stroke(*tool, vec![at, at + Vec2::new(2.9, 2.0)])).id(), at))
            }
            _ => *held = Some((commands.spawn(Stroke(*tool, vec![at, at + Vec2::X])).id(), at)),
        }
    } else if let Some((entity, before)) = held.as_mut().filter(|(_, before)| before.distance(at) > 0.1)
        && let Ok((_, stroke)) = strokes.get_mut(*entity)
    {
        extend(stroke.into_inner(), std::mem::replace(before, at), at);
    }
}

/// Follows the pointer. A house grows as that moves away from its middle, and turns as it moves around.
fn extend(Stroke(kind, points): &mut Stroke, from: Vec2, to: Vec2) {
    let (last, fixed) = (points.len() - 1, points[points.len() - 2]);
    if *kind == Kind::House {
        let (corner, from, to) = (points[1] - fixed, from - fixed, to - fixed);
        let turn: f32 = if from.length().min(to.length()) > 2.0 { from.angle_to(to) } else { 0.0 };
        let reach: f32 = (corner.length() + to.length() - from.length()).clamp(REACH.0, REACH.1);
        points[1] = fixed + Rot2::radians(turn) * corner.normalize() * reach;
    } else if points[last].distance(fixed) > STRIDE && points[last].distance(to) > 0.1 {
        points.push(to);
    } else if fixed.distance(to) > 0.1 {
        points[last] = to;
    }
}

impl Stroke {
    /// A house is the line along its ridge.
    fn line(&self) -> ParamValue {
        let ridge = || [-0.6, 0.6].map(|side: f32| self.1[0] + side * (self.1[1] - self.1[0])).to_vec();
        let points: Vec<Vec2> = if self.0 == Kind::House { ridge() } else { self.1.clone() };
        points.into_iter().map(|own: Vec2| Vec3::new(own.x, 0.0, own.y)).collect()
    }
}

/// Gives each new stroke its model, and keeps that in step.
fn build(
    mut commands: Commands,
    (assets, mouse): (Res<AssetServer>, Res<ButtonInput<MouseButton>>),
    strokes: Query<(Entity, &Stroke, Option<&Procedural>), Changed<Stroke>>,
) {
    for (entity, stroke, model) in strokes {
        let model = |name: &str| model.cloned().unwrap_or_else(|| graph(&assets, name));
        let (Stroke(kind, points), name) = (stroke, Name::new(format!("{:?}", stroke.0)));
        match kind {
            Kind::Road => {}
            Kind::House => {
                let style: u32 = (points[0].element_sum().abs() * 2.0) as u32 % 4;
                let reach: f32 = points[0].distance(points[1]).clamp(REACH.0, REACH.1);
                let house: Procedural = model("cottage").with("style", style).with("reach", reach);
                commands.entity(entity).insert((name, house.with("draft", mouse.pressed(MouseButton::Left))));
            }
            _ => {
                _ = commands.entity(entity).insert((
                    model("barrier").with("kind", name.as_str()).with("path", stroke.line()),
                    name,
                    Yields::ToRoads,
                ))
            }
        }
    }
}

fn make_way(strokes: Query<&Stroke>, models: Query<(&mut Procedural, &Yields)>) {
    let lines = |are_roads: bool| {
        strokes.iter().filter(|own| (own.0 == Kind::Road) == are_roads).map(Stroke::line).collect::<ParamValue>()
    };
    for (mut model, yields) in models {
        model.set("roads", lines(true));
        (*yields == Yields::ToAll).then(|| model.set("built", lines(false)));
    }
}

/// Stands each house on the land, turned to its corner.
fn settle_houses(
    land: Single<Ref<ProceduralOutput>, With<Land>>,
    mut caster: MeshRayCast,
    houses: Query<(Ref<Stroke>, &mut Transform)>,
) {
    for (stroke, mut place) in houses.into_iter().filter(|(own, _)| own.0 == Kind::House) {
        let (middle, corner) = (stroke.1[0], stroke.1[1] - stroke.1[0]);
        if stroke.is_changed() || land.is_changed() || place.translation == Vec3::ZERO {
            let above = Ray3d::new(Vec3::new(middle.x, 50.0, middle.y), Dir3::NEG_Y);
            place.translation = on_land(above, &land, &mut caster).unwrap_or(place.translation);
            place.rotation = Quat::from_rotation_y(0.6 - corner.to_angle());
        }
    }
}

fn panel(mut contexts: EguiContexts, mut tool: ResMut<Kind>) -> Result {
    let bar =
        egui::Window::new("Tools").title_bar(false).resizable(false).anchor(egui::Align2::CENTER_BOTTOM, [0.0, -10.0]);
    bar.show(contexts.ctx_mut()?, |ui| {
        ui.horizontal(|ui| {
            for kind in [Kind::Road, Kind::Fence, Kind::Wall, Kind::House] {
                ui.selectable_value(&mut *tool, kind, format!("{kind:?}"));
            }
            ui.label("Drag to build. Shift-click removes, and the right button orbits.");
        });
    });
    Ok(())
}
