//! The editor.
//!
//! `edits`, `document`, `picking` and `handles` change a graph, and know nothing of egui or the ECS.
//! `scene`, `camera` and `window` keep the world in step with them, and `ui` draws.

mod camera;
mod document;
mod edits;
mod handles;
mod picking;
mod preview;
mod relocate;
mod scene;
mod session;
#[cfg(test)]
mod tests;
mod tracing;
mod ui;
mod window;

use std::path::PathBuf;

use bevy::asset::io::file::FileAssetReader;
use bevy::prelude::*;
use bevy_egui::{EguiPlugin, EguiPreUpdateSet};
use bevy_panorbit_camera::{PanOrbitCameraPlugin, PanOrbitCameraSystemSet};

use self::session::Session;
use crate::{KilnPlugin, KilnSystems};

/// Edits the graphs of a running game. F12 opens and closes it.
///
/// Add it after `DefaultPlugins`, and after [`KilnPlugin`], `EguiPlugin` and `PanOrbitCameraPlugin`
/// if the game adds those itself. While it is open, it has a camera of its own that covers the game's.
#[derive(Clone, Copy, Debug, Default)]
pub struct KilnEditorPlugin;

/// Whether the editor is open, and what opens it.
#[derive(Resource, Clone, Debug)]
#[non_exhaustive]
pub struct KilnEditor {
    /// Whether its panels are shown. Edits stay in force while it is closed.
    pub open: bool,
    /// The key that opens and closes it.
    pub key: Option<KeyCode>,
}

impl Default for KilnEditor {
    fn default() -> Self {
        Self { open: false, key: Some(KeyCode::F12) }
    }
}

impl Plugin for KilnEditorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<KilnPlugin>() {
            app.add_plugins(KilnPlugin);
        }
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
        }
        if !app.is_plugin_added::<PanOrbitCameraPlugin>() {
            app.add_plugins(PanOrbitCameraPlugin);
        }
        add_session(app);
        let contexts = (window::pass_on_primary_context, window::shield_covered_contexts);
        let steering = (camera::see_edited, camera::steer_2d, camera::steer_3d);
        app.add_observer(window::give_context)
            .add_systems(window::EditorPass, ui::show)
            .add_systems(PreUpdate, (window::toggle.after(bevy::input::InputSystems), window::hold_close_requests))
            .add_systems(PreUpdate, contexts.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass))
            .add_systems(Last, window::hold_close_requests.before(bevy::window::close_when_requested))
            .add_systems(PostUpdate, (window::free_cursor, steering.before(PanOrbitCameraSystemSet)));
    }
}

/// Adds all of the editor that needs no window.
fn add_session(app: &mut App) {
    let folder: &str = app.get_added_plugins::<AssetPlugin>().first().map_or("assets", |assets| &assets.file_path);
    let root: PathBuf = FileAssetReader::get_base_path().join(folder);
    let systems =
        (scene::serve_requests, scene::follow_instances, scene::follow_files, preview::update, preview::draw_wireframe)
            .chain();
    app.insert_resource(Session::new(root.canonicalize().unwrap_or(root)))
        .init_resource::<KilnEditor>()
        .add_systems(First, camera::provide)
        .add_systems(PostUpdate, systems.before(KilnSystems::Detect));
}

/// Makes the editor the whole app, with a file to open or to start.
#[cfg(all(feature = "cli", feature = "window"))]
pub(crate) fn stand_alone(app: &mut App, file: Option<PathBuf>) {
    app.insert_resource(KilnEditor { open: true, key: None });
    let mut session = app.world_mut().resource_mut::<Session>();
    session.stands_alone = true;
    session.requests.push(session::Request::Open(file));
}
