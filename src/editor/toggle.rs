//! The resource that opens and closes the editor.

use bevy::prelude::*;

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
