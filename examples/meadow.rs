//! Half a million blades of grass, trees and a flag, all moved by the GPU.
//!
//! `--blades COUNT` sets the number of blades, and `--screenshot FILE` saves a picture and exits.

mod common;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_kiln::prelude::*;

fn main() -> AppExit {
    common::app("meadow").add_systems(Startup, setup).add_systems(EguiPrimaryContextPass, panel).run()
}

fn setup(mut commands: Commands, assets: Res<AssetServer>, mut images: ResMut<Assets<Image>>) {
    let graph = |name: &str| Procedural::new(assets.load(format!("graphs/world/{name}.kiln.ron"))).with_gpu_animation();
    let blades: u32 = common::argument("--blades").and_then(|count| count.parse().ok()).unwrap_or(500_000);
    commands.spawn((Name::new("meadow"), graph("meadow").with("blades", blades).with("size", 60).with_batches(45.0)));
    commands.spawn((graph("flag"), Transform::from_xyz(2.0, -0.3, 1.0)));
    for (species, x, z) in [("Oak", -4.5, -5.0), ("Birch", 7.0, -9.0), ("Willow", 1.0, -16.0), ("Pine", -11.0, -14.0)] {
        commands.spawn((
            Name::new(species),
            graph("windy_tree").with("species", species),
            Transform::from_xyz(x, -0.3, z),
        ));
    }
    common::stage(&mut commands, &mut images, Vec3::new(0.0, 2.2, 13.0), Vec3::new(0.0, 2.0, 0.0));
}

fn panel(mut contexts: EguiContexts, mut models: Query<&mut Procedural>, mut wind: Local<Option<f32>>) -> Result {
    let wind: &mut f32 = wind.get_or_insert(1.0);
    egui::Window::new("Meadow").resizable(false).show(contexts.ctx_mut()?, |ui| {
        if ui.add(egui::Slider::new(wind, 0.0..=2.0).text("wind")).changed() {
            models.iter_mut().for_each(|mut model: Mut<Procedural>| model.set("wind", *wind));
        }
    });
    Ok(())
}
