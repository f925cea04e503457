//! Sharing the window with the game: its egui contexts, its cursor and its close button.

use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;
use bevy::window::{CursorGrabMode, CursorOptions, PrimaryWindow, WindowCloseRequested};
use bevy_egui::input::WindowToEguiContextMap;
use bevy_egui::{EguiGlobalSettings, EguiInput, EguiSchedule, PrimaryEguiContext, egui};

use super::KilnEditor;
use super::session::Session;
use crate::runtime::Viewer;

/// The schedule in which the editor's egui context is drawn.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct EditorPass;

pub(super) fn toggle(keys: Res<ButtonInput<KeyCode>>, mut editor: ResMut<KilnEditor>) {
    if editor.key.is_some_and(|key: KeyCode| keys.just_pressed(key)) {
        editor.open = !editor.open;
    }
}

pub(super) fn give_context(camera: On<Add<Viewer>>, mut commands: Commands) {
    commands.entity(camera.entity).insert(EguiSchedule::new(EditorPass));
}

/// Gives the game's first camera the primary context, which `bevy_egui` fails to do if the editor's camera came before.
pub(super) fn pass_on_primary_context(
    mut commands: Commands,
    settings: Res<EguiGlobalSettings>,
    (added, primary): (Query<(Entity, Has<Viewer>), Added<Camera>>, Query<(), With<PrimaryEguiContext>>),
    mut is_owed: Local<Option<bool>>,
) {
    for (camera, is_own) in added {
        if *is_owed.get_or_insert(is_own) && !is_own {
            *is_owed = Some(false);
            let is_wanted: bool = settings.auto_create_primary_context && primary.is_empty();
            commands.entity(camera).insert_if(PrimaryEguiContext, || is_wanted);
        }
    }
}

/// Keeps clicks and keys from the game's own egui panels, which the editor covers.
pub(super) fn shield_covered_contexts(
    own: Single<Entity, With<Viewer>>,
    windows: Res<WindowToEguiContextMap>,
    others: Query<(Entity, &mut EguiInput), Without<Viewer>>,
) {
    for (context, mut input) in others {
        if windows.context_to_window.get(&context) == windows.context_to_window.get(&*own) {
            input.events = vec![egui::Event::PointerGone];
        }
    }
}

/// Shows and frees the cursor while the editor is open, and then leaves it as the game last wanted it.
pub(super) fn free_cursor(
    editor: Res<KilnEditor>,
    mut cursor: Single<&mut CursorOptions, With<PrimaryWindow>>,
    mut wanted: Local<Option<(bool, CursorGrabMode)>>,
) {
    const FREE: (bool, CursorGrabMode) = (true, CursorGrabMode::None);
    if editor.open && (cursor.visible, cursor.grab_mode) != FREE {
        *wanted = Some((cursor.visible, cursor.grab_mode));
        (cursor.visible, cursor.grab_mode) = FREE;
    } else if let Some(before) = wanted.take_if(|_| !editor.open) {
        (cursor.visible, cursor.grab_mode) = before;
    }
}

/// Keeps the window open while there is unsaved work, and asks the user instead.
pub(super) fn hold_close_requests(
    mut requests: ResMut<Messages<WindowCloseRequested>>,
    mut session: ResMut<Session>,
    mut editor: ResMut<KilnEditor>,
) {
    if !requests.is_empty() && session.has_unsaved_work() && !session.may_close {
        requests.clear();
        (session.asks_to_close, editor.open) = (true, true);
    }
}
