//! The window's keys and mouse, in the order in which they happened.
//!
//! `bevy_egui` gives a click the pointer's last place of the frame, and a key the frame's last
//! modifiers. In a slow frame, a drag would start in the wrong place and Ctrl+S would become S.

use bevy::ecs::message::MessageCursor;
use bevy::input::keyboard::Key;
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowEvent};
use bevy_egui::egui::{self, Event, Modifiers};
use bevy_egui::helpers::{bevy_to_egui_key, bevy_to_egui_physical_key};

#[derive(Default)]
pub(super) struct Input {
    cursor: MessageCursor<WindowEvent>,
    pointer: egui::Pos2,
    modifiers: Modifiers,
}

impl Input {
    /// Ignores what has happened so far, which was meant for the game.
    pub fn starting(world: &mut World) -> Self {
        let mut windows = world.query_filtered::<&Window, With<PrimaryWindow>>();
        let at: Vec2 = windows.iter(world).find_map(Window::cursor_position).unwrap_or_default();
        let cursor = world.get_resource().map(Messages::get_cursor_current).unwrap_or_default();
        Self { cursor, pointer: egui::pos2(at.x, at.y), modifiers: Modifiers::NONE }
    }

    /// The key presses, and the moves and left clicks of the mouse, since the last call.
    pub fn read(&mut self, world: &World, zoom: f32) -> Vec<Event> {
        let Self { cursor, pointer, modifiers } = self;
        let is_own = |window: Entity| world.get::<PrimaryWindow>(window).is_some();
        let translate = |event: &WindowEvent| match event {
            WindowEvent::CursorMoved(moved) if is_own(moved.window) => {
                *pointer = egui::pos2(moved.position.x, moved.position.y) / zoom;
                Some(Event::PointerMoved(*pointer))
            }
            WindowEvent::MouseButtonInput(click) if is_own(click.window) && click.button == MouseButton::Left => {
                let (button, pressed) = (egui::PointerButton::Primary, click.state.is_pressed());
                Some(Event::PointerButton { pos: *pointer, button, pressed, modifiers: *modifiers })
            }
            WindowEvent::KeyboardInput(stroke) if is_own(stroke.window) => {
                hold(modifiers, &stroke.logical_key, stroke.state.is_pressed());
                let key = bevy_to_egui_key(&stroke.logical_key).or(bevy_to_egui_physical_key(&stroke.key_code))?;
                let event = Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers: *modifiers };
                stroke.state.is_pressed().then_some(event)
            }
            WindowEvent::WindowFocused(focus) if !focus.focused => {
                *modifiers = Modifiers::NONE;
                None
            }
            _ => None,
        };
        world.get_resource().map(|messages| cursor.read(messages).filter_map(translate).collect()).unwrap_or_default()
    }
}

fn hold(modifiers: &mut Modifiers, key: &Key, is_down: bool) {
    match key {
        Key::Shift => modifiers.shift = is_down,
        Key::Alt => modifiers.alt = is_down,
        Key::Control => modifiers.ctrl = is_down,
        Key::Super | Key::Meta if cfg!(target_os = "macos") => modifiers.mac_cmd = is_down,
        _ => {}
    }
    modifiers.command = modifiers.ctrl || modifiers.mac_cmd;
}
