//! The editor in a game that knows nothing of egui.

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_egui::{EguiFullOutput, PrimaryEguiContext};
use bevy_kiln::KilnEditorPlugin;
use kiln_testing::*;

use crate::renderer::{Rendering, checking_device};

#[test]
fn a_game_with_no_panels_of_its_own_runs_with_the_editor() {
    let mut game = Game::rendering_on(checking_device(), KilnEditorPlugin);
    let canvas = game.add(Image::new_target_texture(16, 16, TextureFormat::Rgba8UnormSrgb, None));
    let camera = game.world().spawn((Camera3d::default(), RenderTarget::from(canvas))).id();
    game.frames(4);
    let camera = game.world().entity(camera);
    assert!(camera.contains::<PrimaryEguiContext>() && camera.contains::<EguiFullOutput>());
}
