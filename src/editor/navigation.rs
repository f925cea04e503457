//! Which mouse buttons and keys move the view.

use bevy::input::mouse::MouseButton;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Scheme {
    #[default]
    Standard,
    Blender,
    /// For a touchpad, which has no middle button.
    Laptop,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Motion {
    Orbit,
    Pan,
    Zoom,
}

/// The modifier keys that are down.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Held {
    pub shift: bool,
    pub ctrl: bool,
    pub alt: bool,
}

impl Scheme {
    pub const ALL: [Self; 3] = [Self::Standard, Self::Blender, Self::Laptop];

    /// What a drag with a button does to the view.
    pub fn motion(self, button: MouseButton, held: Held) -> Option<Motion> {
        match (self, button) {
            (Self::Standard | Self::Laptop, MouseButton::Right) | (Self::Blender, MouseButton::Middle)
                if held.shift =>
            {
                Some(Motion::Pan)
            }
            (Self::Standard | Self::Laptop, MouseButton::Right) => Some(Motion::Orbit),
            (Self::Standard | Self::Laptop, MouseButton::Middle) => Some(Motion::Pan),
            (Self::Blender, MouseButton::Middle) => Some(if held.ctrl { Motion::Zoom } else { Motion::Orbit }),
            // With Ctrl too, Alt still inverts a selection.
            (Self::Laptop, MouseButton::Left) if held.alt && !held.ctrl => {
                Some(if held.shift { Motion::Pan } else { Motion::Orbit })
            }
            _ => None,
        }
    }

    pub fn hint(self) -> &'static str {
        match self {
            Self::Standard => "The right button orbits, the middle one pans, and the wheel zooms.",
            Self::Blender => "The middle button orbits; with Shift it pans, and with Ctrl it zooms.",
            Self::Laptop => "Alt and a drag orbit, and with Shift pan. Two fingers zoom.",
        }
    }
}
