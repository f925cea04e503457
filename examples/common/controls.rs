//! Widgets for a graph's parameters and clock.

use bevy::prelude::*;
use bevy_egui::egui;
use bevy_kiln::ParamValue;
use bevy_kiln::prelude::*;

/// A widget for each parameter that has a range, is a flag or is a colour.
pub fn params(ui: &mut egui::Ui, procedural: &mut Mut<Procedural>, graphs: &Assets<Graph>) {
    let Some(graph) = procedural.graph().and_then(|handle| graphs.get(handle)) else { return };
    for param in graph.params() {
        let mut value: ParamValue = procedural.get(&param.name).unwrap_or(&param.default).clone();
        let range: Option<(f64, f64)> = param.range.or((param.name == "seed").then_some((0.0, 99.0)));
        let response: egui::Response = match (&mut value, range) {
            (ParamValue::Int(number), Some((min, max))) => ui.add(
                egui::Slider::new(number, min as i64..=max as i64)
                    .logarithmic(min > 0.0 && max > 50.0 * min)
                    .text(&param.name),
            ),
            (ParamValue::Float(number), Some((min, max))) => {
                ui.add(egui::Slider::new(number, min..=max).text(&param.name))
            }
            (ParamValue::Bool(flag), _) => ui.checkbox(flag, &param.name),
            (ParamValue::Color(color), _) => {
                let mut bytes: [u8; 3] = color.to_srgba().to_u8_array_no_alpha();
                let picker = ui.horizontal(|ui| ui.color_edit_button_srgb(&mut bytes) | ui.label(&param.name)).inner;
                *color = Srgba::from_u8_array_no_alpha(bytes).into();
                picker
            }
            _ => continue,
        };
        if response.changed() {
            procedural.set(&param.name, value);
        }
        if !param.doc.is_empty() {
            response.on_hover_text(&param.doc);
        }
    }
}

/// Buttons that restart and pause the clock.
pub fn playback(ui: &mut egui::Ui, playback: &mut Mut<Playback>) {
    ui.horizontal(|ui| {
        if ui.button("Play again").clicked() {
            **playback = Playback::default();
        }
        let mut paused: bool = playback.paused;
        if ui.checkbox(&mut paused, "paused").changed() {
            playback.paused = paused;
        }
        ui.weak(format!("{:.1} s", playback.time));
    });
}

/// The error, if the graph has one.
pub fn status(ui: &mut egui::Ui, status: &ProceduralStatus) {
    if let ProceduralStatus::Failed(error) = status {
        ui.colored_label(egui::Color32::LIGHT_RED, error.to_string());
    }
}
