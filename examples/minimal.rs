//! The shortest real use: a graph file in a scene. Edit the file while this runs.

use bevy::prelude::*;
use bevy_kiln::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, KilnPlugin)).add_systems(Startup, setup).run()
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Procedural::new(assets.load("graphs/bump.kiln.ron")).with("segments", 96));
    commands.spawn((Camera3d::default(), Transform::from_xyz(0.0, 1.0, 5.0).looking_at(Vec3::ZERO, Vec3::Y)));
    commands.spawn((DirectionalLight::default(), Transform::default().looking_to(-Vec3::ONE, Vec3::Y)));
}
