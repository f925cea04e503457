//! Twelve models made of generators, selections and modifiers, each from a file in `assets/graphs`. With `--kit`, it
//! shows those of `assets/kit`.
//!
//! Pick one to see it close up and to change its parameters. `--model NAME` starts with that one,
//! and `--screenshot FILE` saves a picture and exits.

mod common;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_kiln::prelude::*;

use common::controls;

/// Each model, and the degrees by which it is tilted towards the camera and turned.
type Shelf = &'static [(&'static str, f32, f32)];

const KIT: Shelf = &[
    ("house", 14.0, -30.0),
    ("tree", 5.0, 0.0),
    ("cliff", 16.0, -15.0),
    ("wall", 12.0, -40.0),
    ("fence", 22.0, -10.0),
    ("bridge", 20.0, 40.0),
    ("road", 50.0, 0.0),
    ("terrain", 35.0, 20.0),
    ("stairs", 15.0, -20.0),
    ("crate", 22.0, 30.0),
    ("vase", 12.0, 10.0),
    ("rope", 5.0, 0.0),
    ("grass", 25.0, 20.0),
];

const MODELS: Shelf = &[
    ("cog", 50.0, 0.0),
    ("cookie", 55.0, 20.0),
    ("turbine", 8.0, -28.0),
    ("column", 10.0, 25.0),
    ("windowed_torus", 42.0, 0.0),
    ("dome", 12.0, 0.0),
    ("apple", 18.0, 0.0),
    ("furry_torus", 48.0, 0.0),
    ("planet", 15.0, 0.0),
    ("asteroid", 10.0, 0.0),
    ("aeroplane", 24.0, -38.0),
    ("lighthouse", 14.0, -20.0),
];

/// The index of the model that is shown alone.
#[derive(Resource, PartialEq)]
struct Chosen(Option<usize>);

/// The folder of the models that are shown, and those models.
fn shelf() -> (&'static str, Shelf) {
    if common::arguments().contains(&"--kit".to_owned()) { ("kit", KIT) } else { ("graphs", MODELS) }
}

fn main() -> AppExit {
    let wanted: Option<String> = common::argument("--model");
    let chosen: Option<usize> = shelf().1.iter().position(|&(name, ..)| wanted.as_deref() == Some(name));
    if let (Some(name), None) = (wanted, chosen) {
        eprintln!(
            "There is no model `{name}`. Try one of: {}",
            Vec::from_iter(shelf().1.iter().map(|own| own.0)).join(", ")
        );
        return AppExit::error();
    }
    common::app("gallery")
        .insert_resource(Chosen(chosen))
        .insert_resource(ClearColor(common::SLATE))
        .add_systems(Startup, |mut commands: Commands, mut images: ResMut<Assets<Image>>| {
            common::stage(&mut commands, &mut images, Vec3::new(-1.1, 0.0, 13.0), Vec3::new(-1.1, 0.0, 0.0));
        })
        .add_systems(Update, lay_out.run_if(resource_changed::<Chosen>))
        .add_systems(EguiPrimaryContextPass, panel)
        .run()
}

fn lay_out(
    mut commands: Commands,
    assets: Res<AssetServer>,
    chosen: Res<Chosen>,
    shown: Query<Entity, With<Procedural>>,
) {
    shown.iter().for_each(|model| commands.entity(model).despawn());
    for (index, (name, tilt, turn)) in
        shelf().1.iter().copied().enumerate().filter(|&(index, _)| chosen.0.is_none_or(|only| only == index))
    {
        let columns: usize = shelf().1.len().div_ceil(3);
        let (cell, fit) = (
            Vec2::new((index % columns) as f32 - (columns - 1) as f32 / 2.0, 1.0 - (index / columns) as f32),
            4.0 / columns as f32,
        );
        let (place, size) = if chosen.0.is_some() {
            (Vec3::ZERO, 6.2)
        } else {
            ((cell * Vec2::new(2.5 * fit, 2.3)).extend(0.0), 2.05 * fit)
        };
        let rotation: Quat = Quat::from_euler(EulerRot::XYZ, tilt.to_radians(), turn.to_radians(), 0.0);
        commands
            .spawn((Name::new(name), Procedural::new(assets.load(format!("{}/{name}.kiln.ron", shelf().0)))))
            .observe(move |ready: On<ProceduralReady>, mut models: Query<(&ProceduralOutput, &mut Transform)>| {
                if let Ok((output, mut transform)) = models.get_mut(ready.entity) {
                    *transform = common::fitted(output, rotation, place, size);
                }
            });
    }
}

fn panel(
    mut contexts: EguiContexts,
    graphs: Res<Assets<Graph>>,
    mut chosen: ResMut<Chosen>,
    mut models: Query<(&mut Procedural, &ProceduralStatus)>,
) -> Result {
    egui::Window::new("Gallery").resizable(false).default_width(200.0).show(contexts.ctx_mut()?, |ui| {
        let mut choice: Option<usize> = chosen.0;
        ui.selectable_value(&mut choice, None, "all");
        for (index, (name, ..)) in shelf().1.iter().copied().enumerate() {
            ui.selectable_value(&mut choice, Some(index), name.replace('_', " "));
        }
        chosen.set_if_neq(Chosen(choice));
        ui.separator();

        let mut detail: f32 = models.iter().next().map_or(1.0, |(procedural, _)| procedural.detail());
        let changed: bool =
            ui.add(egui::Slider::new(&mut detail, 0.25..=4.0).logarithmic(true).text("detail")).changed();
        for (mut procedural, status) in &mut models {
            if changed {
                procedural.set_detail(detail);
            }
            if choice.is_some() {
                controls::params(ui, &mut procedural, &graphs);
            }
            controls::status(ui, status);
        }
    });
    Ok(())
}
