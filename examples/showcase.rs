//! A modelled object, a surface textured with patches and a growing cloud, all from graph files.
//!
//! Drag to orbit, move the sliders, or edit the files in `assets/graphs` while this runs.
//! `--screenshot FILE` saves a picture and exits.

mod common;

use bevy::light::NotShadowCaster;
use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_kiln::prelude::*;

use common::controls;

fn main() -> AppExit {
    common::app("showcase").add_systems(Startup, setup).add_systems(EguiPrimaryContextPass, panel).run()
}

/// On the entity whose growth can be replayed.
#[derive(Component)]
struct Grows;

fn setup(
    mut commands: Commands,
    assets: Res<AssetServer>,
    mut images: ResMut<Assets<Image>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let graph = |name: &str| Procedural::new(assets.load(format!("graphs/{name}.kiln.ron")));
    commands.spawn((Name::new("Modelling"), graph("column"), Transform::from_xyz(-1.2, 0.0, 0.0)));
    commands.spawn((Name::new("Triangle patches"), graph("ring"), Transform::from_xyz(2.3, 1.25, 0.4)));
    commands.spawn((Name::new("Snaxel cloud"), graph("cumulus"), Grows, Transform::from_xyz(1.9, 3.05, -6.0))).observe(
        |ready: On<ProceduralReady>, mut commands: Commands| {
            ready.parts.iter().for_each(|&part| _ = commands.entity(part).insert_if_new(NotShadowCaster));
        },
    );

    commands.spawn((
        Mesh3d(meshes.add(Cylinder::new(4.2, 0.3).mesh().resolution(96))),
        MeshMaterial3d(
            materials.add(StandardMaterial { perceptual_roughness: 0.9, ..Color::srgb(0.72, 0.68, 0.6).into() }),
        ),
        Transform::from_xyz(0.6, -0.15, 0.0),
    ));
    common::stage(&mut commands, &mut images, Vec3::new(-0.6, 2.6, 11.5), Vec3::new(-0.6, 1.9, 0.0));
}

fn panel(
    mut contexts: EguiContexts,
    graphs: Res<Assets<Graph>>,
    mut models: Query<(&Name, &mut Procedural, &mut Playback, &ProceduralStatus, Has<Grows>)>,
) -> Result {
    egui::Window::new("Parameters").resizable(false).default_width(230.0).show(contexts.ctx_mut()?, |ui| {
        for (name, mut procedural, mut playback, status, grows) in models.iter_mut().sort::<&Name>() {
            ui.strong(name.as_str());
            controls::params(ui, &mut procedural, &graphs);
            if grows {
                controls::playback(ui, &mut playback);
            }
            controls::status(ui, status);
            ui.add_space(6.0);
        }
    });
    Ok(())
}
