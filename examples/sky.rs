//! A sky of vapour in one spawn, under a sun that can be set.
//!
//! `--sun DEGREES` and `--coverage SHARE` choose how it starts, and `--screenshot FILE` saves a picture and exits.

mod common;

use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_kiln::prelude::*;
use bevy_kiln::{CloudSky, nodes};

/// The sun's height in degrees.
#[derive(Resource, Clone, Copy, PartialEq)]
struct Sun(f32);

fn main() -> AppExit {
    common::app("sky")
        .insert_resource(Sun(number("--sun").unwrap_or(40.0)))
        .add_systems(Startup, setup)
        .add_systems(Update, light.run_if(resource_changed::<Sun>))
        .add_systems(EguiPrimaryContextPass, panel)
        .run()
}

fn number(flag: &str) -> Option<f32> {
    common::argument(flag)?.parse().ok()
}

fn setup(mut commands: Commands, mut images: ResMut<Assets<Image>>) {
    commands.spawn(CloudSky::default().coverage(number("--coverage").unwrap_or(0.25)).lifetime(60.0));

    let grass: Chain =
        Chain::new("grass").then(nodes::Material::default().color(Color::srgb(0.36, 0.5, 0.24)).roughness(1.0));
    let ground: Chain = Chain::new("ground")
        .then(nodes::Grid::default().size(Vec2::splat(4000.0)))
        .then(nodes::ApplyMaterial::default().input("material", "grass"))
        .then(nodes::Output::default());
    commands.spawn(Procedural::from(Graph::from(ground).chain(grass)));
    common::stage(&mut commands, &mut images, Vec3::new(0.0, 45.0, 520.0), Vec3::new(0.0, 90.0, 0.0));
}

fn light(
    mut commands: Commands,
    (sun, mut background): (Res<Sun>, ResMut<ClearColor>),
    lamp: Single<(Entity, &mut DirectionalLight, &mut Transform)>,
    mut sky: Single<&mut EnvironmentMapLight>,
) {
    let ((entity, mut lamp, mut transform), day) = (lamp.into_inner(), (sun.0 / 25.0).min(1.0));
    transform.rotation = Quat::from_euler(EulerRot::YXZ, -1.3, -sun.0.to_radians(), 0.0);
    lamp.color = Color::srgb(1.0, 0.58, 0.34).mix(&Color::srgb(1.0, 0.96, 0.9), day);
    (background.0, sky.intensity) = (Color::srgb(0.42, 0.42, 0.6).mix(&common::SKY, day), 280.0 + 240.0 * day);
    commands
        .entity(entity)
        .insert(CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 1200.0, ..default() }.build());
}

fn panel(mut contexts: EguiContexts, mut sky: Single<&mut CloudSky>, mut sun: ResMut<Sun>) -> Result {
    egui::Window::new("Sky").resizable(false).show(contexts.ctx_mut()?, |ui| {
        let mut height: f32 = sun.0;
        ui.add(egui::Slider::new(&mut height, 1.0..=90.0).text("sun"));
        sun.set_if_neq(Sun(height));
        ui.add(egui::Slider::new(&mut sky.coverage, 0.0..=1.0).text("coverage"));
        ui.add(egui::Slider::new(&mut sky.wind.x, -20.0..=20.0).text("wind"));
    });
    Ok(())
}
