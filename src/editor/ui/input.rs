//! The window's keys and mouse, in the order in which they happened.
//!
//! `bevy_egui` gives a click the pointer's last place of the frame, and a key the frame's last
//! modifiers. In a slow frame, a drag would start in the wrong place and Ctrl+S would become S.

use bevy::ecs::message::MessageCursor;
use bevy::input::keyboard::Key;
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowEvent};
use bevy_egui::egui;
use bevy_egui::egui::{Event, Modifiers};
use bevy_egui::helpers::{bevy_to_egui_key, bevy_to_egui_physical_key};

#[derive(Default)]
pub(super) struct Input {
    cursor: MessageCursor<WindowEvent>,
    pointer: egui::Pos2,
    modifiers: Modifiers,
    is_down: bool,
}

impl Input {
    /// Ignores what has happened so far, which was meant for the game.
    pub fn starting(world: &mut World) -> Self {
        let mut windows = world.query_filtered::<&Window, With<PrimaryWindow>>();
        let at: Vec2 = windows.iter(world).find_map(Window::cursor_position).unwrap_or_default();
        let cursor = world.get_resource().map(Messages::get_cursor_current).unwrap_or_default();
        Self { cursor, pointer: egui::pos2(at.x, at.y), modifiers: Modifiers::NONE, is_down: false }
    }

    /// The key presses, and the moves and left clicks of the mouse, since the last call.
    pub fn read(&mut self, world: &World, zoom: f32) -> Vec<Event> {
        let Self { cursor, pointer, modifiers, is_down } = self;
        let is_own = |window: Entity| world.get::<PrimaryWindow>(window).is_some();
        let translate = |event: &WindowEvent| match event {
            WindowEvent::CursorMoved(moved) if is_own(moved.window) => {
                *pointer = egui::pos2(moved.position.x, moved.position.y) / zoom;
                Some(Event::PointerMoved(*pointer))
            }
            WindowEvent::MouseButtonInput(click) if is_own(click.window) && click.button == MouseButton::Left => {
                let (button, pressed) = (egui::PointerButton::Primary, click.state.is_pressed());
                *is_down = pressed;
                Some(Event::PointerButton { pos: *pointer, button, pressed, modifiers: *modifiers })
            }
            // During a drag, the right button does what Escape does.
            WindowEvent::MouseButtonInput(click)
                if *is_down && click.button == MouseButton::Right && click.state.is_pressed() =>
            {
                Some(press(egui::Key::Escape, *modifiers))
            }
            WindowEvent::KeyboardInput(stroke) if is_own(stroke.window) => {
                hold(modifiers, &stroke.logical_key, stroke.state.is_pressed());
                // With Shift down, X11 calls Alt by another name when it is let go.
                modifiers.alt &=
                    stroke.state.is_pressed() || ![KeyCode::AltLeft, KeyCode::AltRight].contains(&stroke.key_code);
                let physical: Option<egui::Key> = bevy_to_egui_physical_key(&stroke.key_code);
                let on_pad = physical.filter(|_| format!("{:?}", stroke.key_code).starts_with("Numpad"));
                let key: egui::Key = on_pad.or(bevy_to_egui_key(&stroke.logical_key)).or(physical)?;
                stroke.state.is_pressed().then_some(press(key, *modifiers))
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

fn press(key: egui::Key, modifiers: Modifiers) -> Event {
    Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers }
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
