//! The axes in the viewport's corner, which show how the view is turned and turn it.

use bevy::math::Vec3;
use bevy_egui::egui;
use bevy_egui::egui::{Color32, Pos2};

use crate::editor::grid::TINTS;
use crate::editor::picking::Lens;
use crate::editor::session::Viewpoint;

const RADIUS: f32 = 28.0;
const BALL: f32 = 8.0;

pub(super) fn tint(axis: usize) -> Color32 {
    let [red, green, blue] = TINTS[axis];
    Color32::from_rgb(red, green, blue)
}

/// The part of a viewport that they take.
pub(super) fn area(viewport: egui::Rect) -> egui::Rect {
    let half: f32 = RADIUS + BALL + 2.0;
    egui::Rect::from_center_size(viewport.right_top() + egui::vec2(-half, half), egui::Vec2::splat(2.0 * half))
}

/// A click on an axis looks along it, and a second one goes back to the perspective.
pub(super) fn show(ui: &egui::Ui, viewport: egui::Rect, lens: &Lens, viewpoint: &mut Viewpoint) {
    let (painter, middle) = (ui.painter_at(viewport), area(viewport).center());
    let ends = (0..3).flat_map(|axis: usize| [(axis, 1.0), (axis, -1.0)]);
    let turned = |(axis, sign): (usize, f32)| {
        (axis, sign, lens.view_from_model.transform_vector3(Vec3::AXES[axis] * sign).normalize_or_zero())
    };
    let mut ends: Vec<(usize, f32, Vec3)> = ends.map(turned).collect();
    ends.sort_by(|a, b| a.2.z.total_cmp(&b.2.z));
    for (axis, sign, way) in ends {
        let at: Pos2 = middle + egui::vec2(way.x, -way.y) * RADIUS;
        if sign < 0.0 {
            painter.circle(at, 0.6 * BALL, tint(axis).gamma_multiply(0.25), (1.0, tint(axis)));
            continue;
        }
        let own: Viewpoint = [Viewpoint::Side, Viewpoint::Top, Viewpoint::Front][axis];
        let ball = ui.interact(
            egui::Rect::from_center_size(at, egui::Vec2::splat(2.0 * BALL)),
            ui.id().with(axis),
            egui::Sense::CLICK,
        );
        painter.line_segment([middle, at], (2.0, tint(axis)));
        painter.circle_filled(at, BALL, tint(axis));
        let ink: Color32 = if ball.hovered() { Color32::WHITE } else { Color32::BLACK };
        painter.text(at, egui::Align2::CENTER_CENTER, ["X", "Y", "Z"][axis], egui::FontId::proportional(11.0), ink);
        if ball.on_hover_text(format!("{own:?}")).clicked() {
            *viewpoint = if *viewpoint == own { Viewpoint::Perspective } else { own };
        }
    }
}
