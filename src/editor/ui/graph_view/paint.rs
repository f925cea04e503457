//! Drawing the cards and the wires.

use bevy::math::{Rect, Vec2};
use bevy_egui::egui;
use bevy_egui::egui::{Align2, Color32, FontId, Painter, Pos2, vec2};
use kiln_graph::Product;

use super::{Gesture, GraphView, Screen, link_of, step_of};
use crate::editor::edits::{Editing, KindExt, StepId};
use crate::editor::layout::{Card, Content, HEADING, Row, Spot, curve};
use crate::editor::ui::{ACCENT, Frame, REFUSAL, widgets};

/// Below this zoom, a card shows only its name, which stays large enough to read.
const OVERVIEW: f32 = 0.55;
const INK: Color32 = Color32::from_gray(232);
const FAINT: Color32 = Color32::from_gray(150);

/// The colour of a type of value. A game's own types get one from their names.
fn color_of(name: &str) -> Color32 {
    let known =
        [("mesh", 0.45), ("texture", 0.11), ("material", 0.95), ("patch set", 0.75), ("cloud", 0.58), ("number", 0.3)];
    let hashed = || (xxhash_rust::xxh3::xxh3_64(name.as_bytes()) % 100) as f32 / 100.0;
    let hue: f32 = known.iter().find(|(own, _)| *own == name).map_or_else(hashed, |&(_, hue)| hue);
    egui::ecolor::Hsva::new(hue, 0.8, 0.7, 1.0).into()
}

struct Brush<'a> {
    painter: &'a Painter,
    screen: Screen,
    frame: &'a Frame<'a>,
    hovered: Option<Spot>,
}

pub(super) fn all<'a>(
    painter: &'a Painter,
    screen: Screen,
    view: &GraphView,
    hovered: Option<Spot>,
    frame: &'a Frame<'a>,
) {
    painter.rect_filled(screen.area, 0.0, Color32::from_gray(20));
    let brush = Brush { painter, screen, frame, hovered };
    let is_lit = |id: StepId| match hovered {
        Some(Spot::Heading(chain) | Spot::Fold(chain)) => id.chain == chain,
        other => other.and_then(step_of) == Some(id) || frame.selection == [id],
    };
    let pulled = view.gesture.as_ref().and_then(|(own, _)| if let Gesture::Pull(_, link) = own { *link } else { None });
    let wires = view.layout.wires.iter().filter(|wire| Some(wire.link) != pulled);
    for wire in wires.clone().filter(|wire| wire.is_main) {
        brush.wire(wire.ends, wire.link.from, if hovered.and_then(link_of) == Some(wire.link) { 4.0 } else { 2.0 });
    }
    let is_seen = |(_, card): &(usize, &Card)| screen.rect(card.area.inflate(HEADING)).intersects(screen.area);
    view.layout.cards.iter().enumerate().filter(is_seen).for_each(|(chain, card)| _ = brush.card(chain, card, view));
    for wire in wires.filter(|wire| !wire.is_main && (is_lit(wire.link.from) || is_lit(wire.link.to))) {
        let line: Vec<Pos2> = curve(wire.ends).into_iter().map(|point: Vec2| screen.place(point)).collect();
        painter.extend(egui::Shape::dashed_line(&line, (1.5, brush.tint(wire.link.from)), 6.0, 4.0));
    }
    match view.gesture {
        Some((Gesture::Pull(from, _), [_, end])) => brush.wire([view.layout.output(from), end], from, 2.0),
        Some((Gesture::Seek(to, _), [start, end])) => brush.wire([end, start], to, 2.0),
        Some((Gesture::Box, [start, end])) => {
            let area: egui::Rect = screen.rect(Rect::from_corners(start, end));
            painter.rect(area, 0.0, Color32::from_white_alpha(10), (1.0, INK), egui::StrokeKind::Inside);
        }
        _ => {}
    }
}

impl Brush<'_> {
    fn tint(&self, id: StepId) -> Color32 {
        let kind = self.frame.graph.step(id).map(|step| step.node.kind()).filter(|own| !own.gives::<Product>());
        kind.map_or(FAINT, |kind| color_of(kind.output.name))
    }

    fn wire(&self, ends: [Vec2; 2], from: StepId, width: f32) {
        let line: Vec<Pos2> = curve(ends).into_iter().map(|point: Vec2| self.screen.place(point)).collect();
        self.painter.line(line, (width * self.screen.view.zoom.max(0.6), self.tint(from)));
    }

    /// One line that ends in an ellipsis if it must. Returns where it ends.
    fn text(&self, area: egui::Rect, text: &str, size: f32, color: Color32) -> f32 {
        // Each size of a font takes room in egui's atlas.
        let mut job = egui::text::LayoutJob::simple_singleline(
            text.to_owned(),
            FontId::proportional((2.0 * size).round() / 2.0),
            color,
        );
        job.wrap = egui::text::TextWrapping::truncate_at_width(area.width().max(0.0));
        let line = self.painter.layout_job(job);
        let place: egui::Rect = Align2::LEFT_CENTER.anchor_size(area.left_center(), line.size());
        self.painter.galley(place.min, line, color);
        place.right()
    }

    fn dot(&self, at: Vec2, color: Color32, is_hovered: bool) {
        let radius: f32 = if is_hovered { 6.0 } else { 4.0 } * self.screen.view.zoom.max(OVERVIEW);
        self.painter.circle(self.screen.place(at), radius, color, (1.0, Color32::BLACK));
    }

    fn card(&self, chain: usize, card: &Card, view: &GraphView) -> Option<()> {
        let (own, zoom) = (self.frame.graph.chains.get(chain)?, self.screen.view.zoom);
        let (steps, last) = (|| view.layout.steps_of(chain), view.layout.steps_of(chain).last()?);
        let (area, heading) = (self.screen.rect(card.area), self.screen.rect(card.heading()));
        let paint: Color32 = Color32::from_gray(34).lerp_to_gamma(self.tint(last), 0.38);
        let is_far: bool = zoom < OVERVIEW;
        self.painter.rect_filled(area, 4.0 * zoom, if is_far { paint } else { Color32::from_gray(44) });
        self.painter.rect_filled(heading, 4.0 * zoom, paint);
        let is_selected = |id: StepId| self.frame.selection.contains(&id);
        let edge: Option<Color32> = steps().any(|id| self.frame.report(id).1.is_some()).then_some(REFUSAL);
        if let Some(color) = edge.or(steps().any(is_selected).then_some(ACCENT)) {
            self.painter.rect_stroke(area, 4.0 * zoom, (1.5, color), egui::StrokeKind::Outside);
        }
        if is_far {
            (area.height() > 7.0).then(|| {
                self.text(area.shrink2(vec2(2.0, 0.0)), &own.name, area.height().min(area.width() / 4.5).min(12.0), INK)
            });
            return Some(());
        }
        let middle: Pos2 = heading.left_center() + vec2(11.0 * zoom, 0.0);
        let corners = [vec2(-4.0, -2.5), vec2(4.0, -2.5), vec2(0.0, 4.0)]
            .map(|own| if card.rows.is_empty() { own.rot90() } else { own });
        self.painter.add(egui::Shape::convex_polygon(
            corners.map(|own| middle + own * zoom).into(),
            INK,
            egui::Stroke::NONE,
        ));
        let picture = egui::Rect::from_center_size(
            heading.right_center() - vec2(16.0 * zoom, 0.0),
            egui::Vec2::splat(19.0 * zoom),
        );
        let name: String =
            if card.rows.is_empty() { format!("{} ({})", own.name, own.steps.len()) } else { own.name.clone() };
        self.text(
            heading.with_min_x(middle.x + 9.0 * zoom).with_max_x(picture.left()),
            &name,
            14.0 * zoom.max(0.8),
            Color32::WHITE,
        );
        if let Some(texture) = self.frame.thumbnails.of(last) {
            self.painter.image(
                texture,
                picture,
                egui::Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0)),
                Color32::WHITE,
            );
        }
        card.rows
            .is_empty()
            .then(|| self.dot(view.layout.output(last), self.tint(last), self.hovered == Some(Spot::Output(last))));
        card.rows.iter().for_each(|&row: &Row| {
            _ = self.row(row, row.step == last || view.layout.wires.iter().any(|own| own.link.from == row.step))
        });
        Some(())
    }

    fn row(&self, row: Row, is_source: bool) -> Option<()> {
        let (step, zoom, area) = (self.frame.graph.step(row.step)?, self.screen.view.zoom, self.screen.rect(row.area));
        let is_hovered: bool = self.hovered.and_then(step_of) == Some(row.step);
        if self.frame.selection.contains(&row.step) {
            self.painter.rect_filled(
                area,
                0.0,
                ACCENT.gamma_multiply(if self.frame.selected == Some(row.step) { 0.3 } else { 0.18 }),
            );
        } else if is_hovered {
            self.painter.rect_filled(area, 0.0, Color32::from_white_alpha(8));
        }
        let (line, size) = (area.shrink2(vec2(8.0 * zoom, 0.0)), 12.0 * zoom.max(0.8));
        let (inset, is_taken) = (line.with_min_x(line.left() + 6.0 * zoom), self.hovered == Some(Spot::Socket(row)));
        match row.content {
            Content::Title => {
                let color: Color32 = if self.frame.report(row.step).1.is_some() {
                    REFUSAL
                } else if step.bypass {
                    FAINT
                } else {
                    INK
                };
                let end: f32 = self.text(line, &widgets::title(step), size, color);
                step.bypass.then(|| self.painter.hline(line.left()..=end, line.center().y, (1.0, FAINT)));
                if (is_source || is_hovered) && !step.node.kind().gives::<Product>() {
                    self.dot(row.right(), self.tint(row.step), self.hovered == Some(Spot::Output(row.step)));
                }
            }
            Content::Link(link) => {
                let end: f32 = self.text(inset, link.port.map_or("=", |port| port.name), 0.9 * size, FAINT);
                let name: &str = self.frame.graph.names_of(link.from).last()?;
                self.text(
                    inset.with_min_x(end + 5.0 * zoom),
                    name,
                    0.9 * size,
                    self.tint(link.from).lerp_to_gamma(INK, 0.35),
                );
                self.dot(row.left(), self.tint(link.from), is_taken);
            }
            Content::Open(port) => {
                self.text(inset, port.name, 0.9 * size, REFUSAL);
                self.dot(row.left(), color_of(port.carries.name), is_taken);
            }
        }
        Some(())
    }
}

/// What to say of the thing under the pointer.
pub(super) fn hint(spot: Spot, frame: &Frame) -> Option<String> {
    match spot {
        Spot::Output(id) => Some(format!(
            "Gives a {}. Drag it to a step, or to empty space.",
            frame.graph.step(id)?.node.kind().output.name
        )),
        Spot::Socket(Row { content: Content::Open(port), .. }) => {
            Some(format!("Needs a {}. Click to add one.", port.carries.name))
        }
        Spot::Socket(_) | Spot::Wire(_) => Some("Drag it off or Ctrl-click to cut it.".to_owned()),
        Spot::Row(row) => Some(frame.report(row.step))
            .map(|(time, error)| error.map_or(time, str::to_owned))
            .filter(|own| !own.is_empty()),
        Spot::Fold(_) | Spot::Heading(_) => None,
    }
}
