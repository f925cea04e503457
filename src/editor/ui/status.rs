//! The status line: the time slider, work in progress, and the last message or else a hint.

use bevy::ecs::change_detection::DetectChangesMut;
use bevy::ecs::entity::Entity;
use bevy_egui::egui;
use bevy_egui::egui::RichText;
use kiln_core::mesh::Topology;

use super::menu::TOOLS;
use super::{Frame, REFUSAL};
use crate::editor::picking::Figure;
use crate::editor::session::Tool;
use crate::{Playback, ProceduralOutput, ProceduralStatus};

pub(super) fn show(ui: &mut egui::Ui, frame: &mut Frame) {
    ui.horizontal_centered(|ui| {
        let edited: Option<Entity> = frame.session.current().map(|open| open.entity);
        edited.into_iter().for_each(|entity: Entity| _ = clock(ui, frame, entity));
        if frame.geometries().next().is_some() {
            ui.label(format!("{} faces", frame.geometries().map(|own| own.total(Topology::face_count)).sum::<u64>()));
        }
        let shown = frame
            .session
            .attribute
            .as_ref()
            .and_then(|name| frame.geometries().find_map(|own| own.mesh.attributes().get(name)));
        shown.map(|own| own.range()).into_iter().for_each(|(low, high)| _ = ui.label(format!("{low:.3} to {high:.3}")));
        ui.add_visible(frame.is_working(), egui::Spinner::new());
        let failure =
            edited.into_iter().chain(frame.session.shown).find_map(|entity| match frame.world.get(entity)? {
                ProceduralStatus::Failed(error) => Some(error.to_string()),
                _ => None,
            });
        let text: RichText = match (&frame.session.message, failure) {
            (Err(reason), _) => RichText::new(reason).color(REFUSAL),
            (Ok(news), _) if !news.is_empty() => news.into(),
            (_, Some(failure)) => RichText::new(failure).color(REFUSAL),
            _ => RichText::new(hint(frame)).weak(),
        };
        ui.add(egui::Label::new(text).truncate());
    });
}

fn clock(ui: &mut egui::Ui, frame: &mut Frame, entity: Entity) -> Option<()> {
    let duration: f64 = Some(frame.world.get::<ProceduralOutput>(entity)?.duration()).filter(|&own| own > 0.0)?;
    let mut playback = frame.world.get_mut::<Playback>(entity)?;
    let (mut clock, end) = (*playback, if duration.is_finite() { duration } else { playback.time.max(10.0) });
    let is_still: bool = clock.paused || clock.time >= duration;
    if ui.button(if is_still { "Play" } else { "Pause" }).clicked() {
        (clock.time, clock.paused) = (if clock.time >= duration { 0.0 } else { clock.time }, !is_still);
    }
    let slider = egui::Slider::new(&mut clock.time, 0.0..=end).clamping(egui::SliderClamping::Edits).suffix(" s");
    clock.paused |= ui.add(slider).changed();
    playback.set_if_neq(clock);
    Some(())
}

fn hint(frame: &Frame) -> String {
    let tool: &str = TOOLS.iter().find(|(tool, ..)| *tool == frame.session.tool).map_or("", |(.., hint)| hint);
    let more: &str = match frame.session.tool {
        _ if frame.desk.is_over_graph => {
            return "Drag to select or move, and Shift adds. Drag a dot to link. The middle or right button pans, and a right-click has more.".to_owned();
        }
        Tool::Draw(Figure::Rectangle | Figure::Ellipse | Figure::Lasso) => {
            " Shift adds, Ctrl removes. Click a face for its step, with Shift for its material."
        }
        Tool::Draw(Figure::Polyline) | Tool::Pick => " Shift adds, Ctrl removes, both intersect.",
        Tool::Sketch | Tool::Path => "",
    };
    format!("{tool}{more} {}", frame.session.preferences.navigation.hint())
}
