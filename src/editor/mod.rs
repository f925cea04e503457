//! The editor.
//!
//! | files | job |
//! |---|---|
//! | `edits`, `picking`, `handles`, `tracing`, `relocate`, `gather` | Change a graph |
//! | `layout`, `search`, `completion`, `provenance`, `table`, `navigation` | Work out what to show |
//! | `document`, `recovery`, `preferences` | Keep things on disk |
//! | `toggle`, `open`, `connection`, `session`, `commands` | What is open, and what the user can do to it |
//! | `scene`, `opening`, `preview`, `probes`, `keeping`, `attach`, `camera`, `grid`, `window` | Keep the world in step |
//! | `ui` | Draws |
//!
//! Only `ui` and `window` know egui, so all else is tested without a window.

#[cfg(feature = "remote")]
mod attach;
mod camera;
mod commands;
mod completion;
#[cfg(feature = "remote")]
mod connection;
mod document;
mod edits;
mod endings;
mod gather;
mod grid;
mod handles;
mod keeping;
mod layout;
mod navigation;
mod open;
mod opening;
mod picking;
mod preferences;
mod preview;
mod probes;
mod provenance;
mod recovery;
mod relocate;
mod scene;
mod search;
mod session;
mod stand_in;
mod table;
#[cfg(test)]
mod tests;
mod toggle;
mod tracing;
mod ui;
mod window;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_egui::{EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass};
use bevy_panorbit_camera::{PanOrbitCameraPlugin, PanOrbitCameraSystemSet};

#[cfg(all(feature = "cli", feature = "window", feature = "remote"))]
pub(crate) use self::connection::folder_of;
use self::session::Session;
pub use self::toggle::KilnEditor;
use crate::KilnPlugin;
use crate::runtime::Arrange;

/// Edits the graphs of a running game. F12 opens and closes it.
///
/// Add it after `DefaultPlugins`, and after [`KilnPlugin`], `EguiPlugin` and `PanOrbitCameraPlugin`
/// if the game adds those itself. While it is open, it has a camera of its own that covers the game's.
#[derive(Clone, Copy, Debug, Default)]
pub struct KilnEditorPlugin;

impl Plugin for KilnEditorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<KilnPlugin>() {
            app.add_plugins(KilnPlugin);
        }
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
        }
        // The game's camera gets a context of egui's, which panics if no system of the game has made its schedule.
        app.init_schedule(EguiPrimaryContextPass);
        if !app.is_plugin_added::<PanOrbitCameraPlugin>() {
            app.add_plugins(PanOrbitCameraPlugin);
        }
        add_session(app);
        preferences::home().into_iter().for_each(|home| app.world_mut().resource_mut::<Session>().keep_in(home));
        let contexts = (window::pass_on_primary_context, window::shield_covered_contexts);
        let steering = (camera::see_edited, camera::steer_2d, camera::steer_3d);
        let viewing = (window::free_cursor, steering.chain().before(PanOrbitCameraSystemSet), grid::draw);
        app.add_observer(window::give_context)
            .add_systems(window::EditorPass, ui::show)
            .add_systems(
                PreUpdate,
                (window::toggle, window::hold_close_requests).chain().after(bevy::input::InputSystems),
            )
            .add_systems(PreUpdate, contexts.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass))
            .add_systems(Last, window::hold_close_requests.before(bevy::window::close_when_requested))
            .add_systems(PostUpdate, viewing.chain().after(keeping::keep).in_set(Arrange::Editor));
    }
}

/// Adds all of the editor that needs no window.
fn add_session(app: &mut App) {
    let folder: &str = app.get_added_plugins::<AssetPlugin>().first().map_or("assets", |assets| &assets.file_path);
    #[cfg(not(target_family = "wasm"))]
    let root: PathBuf = bevy::asset::io::file::FileAssetReader::get_base_path().join(folder);
    #[cfg(target_family = "wasm")]
    let root: PathBuf = folder.into();
    let following = (scene::serve_requests, scene::follow_instances, scene::follow_files, scene::publish_drafts);
    let systems = (following.chain(), probes::answer, preview::update, preview::draw_wireframe, keeping::keep).chain();
    #[cfg(feature = "remote")]
    app.add_systems(PostUpdate, attach::follow.before(scene::serve_requests));
    app.insert_resource(Session::new(root.canonicalize().unwrap_or(root)))
        .init_resource::<KilnEditor>()
        .add_systems(First, camera::provide)
        .add_systems(PostUpdate, systems.in_set(Arrange::Editor));
}

/// Makes the editor the whole app, with a file to open or to start, or the address of a game to attach to.
#[cfg(all(feature = "cli", feature = "window"))]
pub(crate) fn stand_alone(app: &mut App, file: Option<PathBuf>, game: Option<&str>) {
    app.insert_resource(KilnEditor { open: true, key: None });
    let mut session = app.world_mut().resource_mut::<Session>();
    (session.stands_alone, session.shows_grid) = (true, true);
    session.requests.extend(game.is_none().then_some(session::Request::Open(file)));
    #[cfg(feature = "remote")]
    game.into_iter().for_each(|address: &str| session.game = Some(connection::Game::new(address)));
}
