//! Small widgets that several panels use.

use std::cell::RefCell;

use bevy::color::{Color, ColorToPacked, Srgba};
use bevy::math::Vec2;
use bevy_egui::egui;
use kiln_core::base::math;
use kiln_core::expression::{Expression, Formula, Operand};
use kiln_core::texture::Ramp;

use super::ACCENT;
use crate::editor::handles::{snap_step, snapped};
use crate::editor::picking::tidy;
use crate::{Bounds, Source, Step};

const LABEL_WIDTH: f32 = 92.0;

/// A step's kind, with its name or else the file that it reads.
pub(super) fn title(step: &Step) -> String {
    let (kind, fields) = (step.node.kind().name, step.node.fields().reflect_ref().as_struct().ok());
    let path: Option<String> = fields.and_then(|own| own.field("source")?.try_downcast_ref()).map(Source::to_string);
    match (&step.name, path.as_deref().and_then(|own: &str| own.rsplit('/').next()?.split('.').next())) {
        (Some(name), _) => format!("{name} ({kind})"),
        (None, Some(stem)) if !stem.is_empty() => format!("{kind} {stem}"),
        _ => kind.to_owned(),
    }
}

/// The name in front of a field that is `depth` levels within others.
pub(super) fn label(ui: &mut egui::Ui, text: &str, depth: usize) -> egui::Response {
    let size: egui::Vec2 = [(LABEL_WIDTH - 10.0 * depth as f32).max(50.0), 18.0].into();
    let cell = ui.allocate_ui_with_layout(size, egui::Layout::left_to_right(egui::Align::Center), |ui| {
        ui.set_min_size(size);
        ui.add(egui::Label::new(text).truncate().selectable(false).sense(egui::Sense::CLICK))
    });
    cell.inner
}

/// A doc comment, without its Markdown.
pub(super) fn plain(docs: Option<&str>) -> String {
    kiln_core::base::words::prose(docs).replace('`', "")
}

/// A line of text that is changed only once the typing is done. Returns the new text then.
pub(super) fn text(
    ui: &mut egui::Ui,
    salt: impl egui::AsIdSalt,
    value: &str,
    style: impl FnOnce(egui::TextEdit) -> egui::TextEdit,
) -> Option<String> {
    let id: egui::Id = ui.id().with(salt);
    drafted(ui, id, value, |ui: &mut egui::Ui, draft: &mut String| {
        ui.add(style(egui::TextEdit::singleline(draft).id(id)))
    })
}

/// The same, for any widget that edits a text.
pub(super) fn drafted(
    ui: &mut egui::Ui,
    id: egui::Id,
    value: &str,
    widget: impl FnOnce(&mut egui::Ui, &mut String) -> egui::Response,
) -> Option<String> {
    let mut draft: String = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| value.to_owned());
    let response: egui::Response = widget(ui, &mut draft);
    if response.has_focus() {
        ui.data_mut(|data| _ = data.insert_temp(id, draft.clone()));
    } else {
        ui.data_mut(|data| data.remove::<String>(id));
    }
    let is_kept: bool = response.lost_focus() && !ui.input(|input| input.key_pressed(egui::Key::Escape));
    (is_kept && draft != value).then_some(draft)
}

/// What became of a number or a colour.
#[derive(PartialEq)]
pub(super) enum Entry {
    Kept,
    Changed,
    /// Something else was typed in its place.
    Expression(String),
}

/// A number within its bounds: a slider if it has two near ones, and else a field to drag or type in.
pub(super) fn number(
    ui: &mut egui::Ui,
    value: &mut f64,
    is_whole: bool,
    Bounds { min, max, .. }: Bounds,
    is_roomy: bool,
) -> Entry {
    let (decimals, typed): (usize, RefCell<Option<String>>) = (if is_whole { 0 } else { 4 }, RefCell::default());
    let parse = |text: &str| {
        let number: Option<f64> = calculate(text);
        typed.replace((number.is_none() && !text.trim().is_empty()).then(|| text.trim().to_owned()));
        number
    };
    let response: egui::Response = if is_roomy && max - min <= 360.0 {
        ui.spacing_mut().slider_width = 80.0;
        let slider = egui::Slider::new(value, min..=max).clamping(egui::SliderClamping::Edits).max_decimals(decimals);
        ui.add(if is_whole { slider.integer() } else { slider }.update_while_editing(false).custom_parser(parse))
    } else {
        let speed: f64 = if is_whole { 0.2 } else { (value.abs() * 0.005).max(0.002) };
        let field = egui::DragValue::new(value).speed(speed).range(min..=max).clamp_existing_to_range(false);
        let format = move |value: f64, _| egui::emath::round_to_decimals(value, decimals).to_string();
        ui.add(field.update_while_editing(false).custom_parser(parse).custom_formatter(format))
    };
    if response.changed() && response.dragged() && ui.input(|input| input.modifiers.command) {
        let step: f32 = if is_whole { 5.0 } else { snap_step(value.abs().max(1.0) as f32 / 400.0) };
        *value = egui::emath::round_to_decimals(snapped(*value as f32, step).into(), 4).clamp(min, max);
    }
    typed.take().map_or(if response.changed() { Entry::Changed } else { Entry::Kept }, Entry::Expression)
}

/// A colour to pick, and the same in hex.
pub(super) fn color(ui: &mut egui::Ui, salt: &str, color: &mut Color) -> Entry {
    let (mut bytes, hex): ([u8; 4], String) =
        (color.to_srgba().to_u8_array(), color.to_srgba().to_hex().to_lowercase());
    let is_picked: bool = ui.color_edit_button_srgba_unmultiplied(&mut bytes).changed();
    let id: egui::Id = ui.id().with((salt, "hex"));
    let typed: Option<String> = drafted(ui, id, &hex, |ui: &mut egui::Ui, draft: &mut String| {
        let mut output =
            egui::TextEdit::singleline(draft).id(id).font(egui::TextStyle::Monospace).desired_width(68.0).show(ui);
        if output.response.clicked() && *draft == hex {
            output.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&output.galley)));
            output.state.store(ui.ctx(), id);
        }
        (*output.response).clone()
    });
    *color = match typed.map(|own: String| Srgba::hex(own.trim()).map_err(|_| own)) {
        Some(Ok(own)) => own.into(),
        Some(Err(other)) => return Entry::Expression(other),
        None if is_picked => Srgba::from_u8_array(bytes).into(),
        None => return Entry::Kept,
    };
    Entry::Changed
}

/// What stands in the place of a driven field's value, which is not the one in use.
pub(super) fn driven(ui: &mut egui::Ui) -> bool {
    ui.add_sized(ui.spacing().interact_size, egui::Label::new(egui::RichText::new("driven").weak()));
    false
}

/// The value of a number, or of a sum of numbers alone.
fn calculate(text: &str) -> Option<f64> {
    let sum = || {
        let expression: Expression = Expression::parse(text).ok().filter(|_| !text.contains(char::is_alphabetic))?;
        match (Formula { expression: expression.into(), operands: Vec::new(), seed: 0 }).value(None).ok()? {
            Operand::Numbers(numbers) if numbers.len() == 1 => Some(numbers[0]),
            _ => None,
        }
    };
    text.trim().parse().ok().or_else(sum).filter(|own: &f64| own.is_finite())
}

/// The colours of a palette, from its first stop to its last.
pub(super) fn palette(painter: &egui::Painter, area: egui::Rect, stops: &[(f32, Color)]) {
    let Some(ramp) = Ramp::new(stops) else { return };
    let (low, high) = stops.iter().fold((0.0_f32, 1.0_f32), |(low, high), &(at, _)| (low.min(at), high.max(at)));
    for x in 0..area.width() as u32 {
        let [red, green, blue, _] = ramp.at(low + (high - low) * x as f32 / area.width()).to_array();
        painter.vline(area.left() + x as f32 + 0.5, area.y_range(), (1.5, egui::Rgba::from_rgb(red, green, blue)));
    }
}

/// A plot of points that can be dragged: a curve if their X rises, and otherwise an outline.
pub(super) fn curve(ui: &mut egui::Ui, points: &mut [Vec2]) -> bool {
    let (area, _) = ui.allocate_exact_size([ui.available_width().min(220.0), 110.0].into(), egui::Sense::hover());
    let fitted: [Vec2; 2] =
        points.iter().fold([Vec2::ZERO, Vec2::ONE], |[low, high], &point| [low.min(point), high.max(point)]);
    // The scale holds still during a drag.
    let is_dragging: bool = ui.input(|input| input.pointer.any_down());
    let [low, high]: [Vec2; 2] = ui.data(|data| data.get_temp(ui.id())).filter(|_| is_dragging).unwrap_or(fitted);
    ui.data_mut(|data| data.insert_temp(ui.id(), [low, high]));
    let plot = egui::emath::RectTransform::from_to(
        egui::Rect::from_x_y_ranges(low.x..=high.x, high.y..=low.y),
        area.shrink(7.0),
    );
    let place = |point: Vec2| plot * egui::pos2(point.x, point.y);

    ui.painter().rect_filled(area, 3.0, ui.visuals().extreme_bg_color);
    let line: Vec<Vec2> = match math::check_curve("", points) {
        Ok(()) => (0..=64)
            .map(|step: u8| low.x + (high.x - low.x) * f32::from(step) / 64.0)
            .map(|x| Vec2::new(x, math::monotone_cubic(points, x)))
            .collect(),
        Err(_) => points.iter().chain(points.first()).copied().collect(),
    };
    ui.painter().line(line.into_iter().map(place).collect(), (1.5, ACCENT));
    let mut is_changed: bool = false;
    for (index, point) in points.iter_mut().enumerate() {
        let knob = ui.interact(
            egui::Rect::from_center_size(place(*point), [12.0; 2].into()),
            ui.id().with(index),
            egui::Sense::drag(),
        );
        if let Some(to) = knob
            .interact_pointer_pos()
            .filter(|_| knob.drag_delta() != egui::Vec2::ZERO)
            .map(|at| plot.inverse() * area.clamp(at))
        {
            (*point, is_changed) =
                (Vec2::new(to.x, to.y).map(|part| tidy(part, (high - low).min_element() / 200.0)), true);
        }
        ui.painter().circle_filled(place(*point), if knob.hovered() { 5.0 } else { 3.0 }, egui::Color32::WHITE);
    }
    is_changed
}
