//! Retiling and triangle patches on a model of your choice.
//!
//! `--look NAME` and `--model NAME` choose what it starts with; the model may also be the path of an
//! OBJ or glTF file under `assets`. `--screenshot FILE` saves a picture and exits.

mod common;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_kiln::Source;
use bevy_kiln::prelude::*;

use common::controls;

/// The name and graph of each look. The first four are shown together at the start.
const LOOKS: [(&str, &str); 9] = [
    ("rock", "patch_rock"),
    ("scales", "patch_scales"),
    ("islands", "patch_islands"),
    ("membrane", "membrane"),
    ("fur", "tools/patch_flow"),
    ("numbers", "patch_numbers"),
    ("rounds", "patch_rounds"),
    ("follow", "patch_follow"),
    ("cut", "patch_cut"),
];

const MODELS: [&str; 5] = ["pebble", "sphere", "torus", "capsule", "cube"];

#[derive(Resource, Clone, PartialEq)]
struct Choice {
    look: Option<usize>,
    model: String,
}

fn main() -> AppExit {
    let look: Option<usize> =
        common::argument("--look").and_then(|wanted| LOOKS.iter().position(|&(name, _)| name == wanted));
    common::app("patches")
        .insert_resource(Choice { look, model: common::argument("--model").unwrap_or_else(|| MODELS[0].to_owned()) })
        .insert_resource(ClearColor(common::SLATE))
        .add_systems(Startup, |mut commands: Commands, mut images: ResMut<Assets<Image>>| {
            common::stage(&mut commands, &mut images, Vec3::new(-1.1, 0.0, 13.0), Vec3::new(-1.1, 0.0, 0.0));
        })
        .add_systems(Update, lay_out.run_if(resource_changed::<Choice>))
        .add_systems(EguiPrimaryContextPass, panel)
        .run()
}

/// A model as a file, or as one of Bevy's own meshes.
fn source(model: &str, meshes: &mut Assets<Mesh>) -> Source {
    match model {
        "pebble" => "models/pebble.obj".into(),
        "sphere" => meshes.add(Sphere::new(1.0).mesh().uv(64, 32)).into(),
        "torus" => meshes.add(Torus::new(0.35, 1.15).mesh().major_resolution(64)).into(),
        "capsule" => meshes.add(Capsule3d::new(0.65, 1.1)).into(),
        "cube" => meshes.add(Cuboid::from_length(1.5)).into(),
        path => path.into(),
    }
}

fn lay_out(
    mut commands: Commands,
    (assets, mut meshes): (Res<AssetServer>, ResMut<Assets<Mesh>>),
    choice: Res<Choice>,
    shown: Query<Entity, With<Procedural>>,
) {
    shown.iter().for_each(|model| commands.entity(model).despawn());
    let source: Source = source(&choice.model, &mut meshes);
    for index in choice.look.map_or(0..4, |only| only..only + 1) {
        let cell = Vec3::new((index % 2) as f32 - 0.5, 0.5 - (index / 2) as f32, 0.0);
        let (place, size) =
            if choice.look.is_some() { (Vec3::ZERO, 6.0) } else { (cell * Vec3::new(4.4, 3.45, 0.0), 3.5) };
        let (name, graph) = LOOKS[index];
        let procedural =
            Procedural::new(assets.load(format!("graphs/{graph}.kiln.ron"))).with("source", source.clone());
        // Only the first result sets the frame, so that a surface that moves is seen to.
        let rotation: Quat = Quat::from_rotation_x(0.45) * Quat::from_rotation_y(-0.3);
        commands.spawn((Name::new(name), procedural)).observe(
            move |ready: On<ProceduralReady>,
                  mut models: Query<(&ProceduralOutput, &mut Transform)>,
                  mut commands: Commands| {
                if let Ok((output, mut transform)) = models.get_mut(ready.entity) {
                    *transform = common::fitted(output, rotation, place, size);
                    commands.entity(ready.observer()).despawn();
                }
            },
        );
    }
}

fn panel(
    mut contexts: EguiContexts,
    graphs: Res<Assets<Graph>>,
    mut choice: ResMut<Choice>,
    mut models: Query<(&mut Procedural, &mut Playback, &ProceduralStatus)>,
    mut typed: Local<String>,
) -> Result {
    egui::Window::new("Patches").resizable(false).default_width(200.0).show(contexts.ctx_mut()?, |ui| {
        let mut edited: Choice = choice.clone();
        ui.strong("Look");
        ui.horizontal_wrapped(|ui| {
            ui.selectable_value(&mut edited.look, None, "overview");
            LOOKS
                .iter()
                .enumerate()
                .for_each(|(index, (name, _))| _ = ui.selectable_value(&mut edited.look, Some(index), *name));
        });
        ui.strong("Model");
        ui.horizontal_wrapped(|ui| {
            MODELS.iter().for_each(|&name| _ = ui.selectable_value(&mut edited.model, name.to_owned(), name))
        });
        if ui.add(egui::TextEdit::singleline(&mut *typed).hint_text("or a file under assets")).lost_focus()
            && !typed.is_empty()
        {
            edited.model.clone_from(&typed);
        }
        choice.set_if_neq(edited);

        for (mut procedural, mut playback, status) in &mut models {
            if choice.look.is_some() {
                ui.separator();
                controls::params(ui, &mut procedural, &graphs);
                if playback.time > 0.0 && playback.time.is_finite() {
                    controls::playback(ui, &mut playback);
                }
            }
            controls::status(ui, status);
        }
    });
    Ok(())
}
