//! The nodes as boxes with ports and wires.
//!
//! Files hold no positions, so that moving a box is never a change to commit. Each chain is a row.

use bevy::color::Color;
use bevy_egui::egui::epaint::CubicBezierShape;
use bevy_egui::egui::{self, Align2, Color32, FontId, Pos2, Rect, Sense, Vec2, pos2, vec2};

use super::{ACCENT, Frame, REFUSAL, widgets};
use crate::Step;
use crate::editor::edits::StepId;
use crate::expression::rename_variables;
use crate::graph::Wired;

const WIDTH: f32 = 124.0;
const GAP: Vec2 = vec2(34.0, 14.0);
const TITLE: f32 = 20.0;
const ROW: f32 = 15.0;
const PICTURE: f32 = 34.0;
/// A graph opens as small as it takes to fit, but no smaller than this.
const OPENING_ZOOM: f32 = 0.65;

#[derive(Default)]
pub(super) struct GraphView {
    /// The step from whose output a wire is being pulled.
    pulled: Option<StepId>,
    /// The part of the graph that is in view, and the graph and step that it was last moved for.
    view: Option<(Rect, usize, Option<StepId>)>,
}

/// The colour of a type of value. A game's own types get one from their names.
fn color_of(name: &str) -> Color32 {
    let known =
        [("mesh", 0.45), ("texture", 0.14), ("material", 0.95), ("patch set", 0.75), ("cloud", 0.58), ("number", 0.3)];
    let hashed = || (xxhash_rust::xxh3::xxh3_64(name.as_bytes()) % 100) as f32 / 100.0;
    egui::ecolor::Hsva::new(
        known.iter().find(|(own, _)| *own == name).map_or_else(hashed, |&(_, hue)| hue),
        0.8,
        0.75,
        1.0,
    )
    .into()
}

fn input_at(area: Rect, port: usize) -> Pos2 {
    area.left_top() + vec2(0.0, TITLE + ROW * (port as f32 + 0.5))
}

fn output_at(area: Rect) -> Pos2 {
    input_at(area, 0) + vec2(WIDTH, 0.0)
}

fn wire(painter: &egui::Painter, from: Pos2, to: Pos2, width: f32, color: Color32) {
    let bend: Vec2 = vec2((from.distance(to) / 2.0).min(60.0), 0.0);
    painter.add(CubicBezierShape::from_points_stroke(
        [from, from + bend, to - bend, to],
        false,
        Color32::TRANSPARENT,
        (width, color),
    ));
}

/// The nodes that drive a node's fields.
fn drivers(node: &Wired, all: &[Wired]) -> Vec<usize> {
    let mut found: Vec<usize> = Vec::new();
    for (_, expression) in &node.bindings {
        rename_variables(expression, |name: &str| {
            found.extend(all.iter().position(|other| other.names().any(|own| own == name)));
            String::new()
        });
    }
    found
}

/// The box of each node, to the right of all that feed it.
fn lay_out(frame: &Frame, wired: &[Wired]) -> Vec<Rect> {
    let feeds: Vec<Vec<usize>> = wired
        .iter()
        .map(|node| node.inputs.iter().map(|&(_, from)| from).chain(drivers(node, wired)).collect())
        .collect();
    let mut columns: Vec<usize> = vec![0; wired.len()];
    for _ in 0..frame.graph.chains.len().min(16) {
        (0..wired.len())
            .for_each(|node| columns[node] = feeds[node].iter().map(|&from| columns[from] + 1).max().unwrap_or(0));
    }
    let height = |id: StepId, step: &Step| {
        TITLE
            + 4.0
            + (ROW * step.node.kind().inputs.len().max(1) as f32).max(frame.thumbnails.of(id).map_or(0.0, |_| PICTURE))
    };
    // Each chain goes as high up as there is room for in the columns that it spans.
    let (mut floors, mut areas) = (vec![GAP.y; columns.iter().max().map_or(0, |last| last + 1)], Vec::new());
    for chain in (0..frame.graph.chains.len())
        .map(|chain| frame.graph.steps().filter(move |(id, _)| id.chain == chain).collect::<Vec<_>>())
    {
        let own: &[usize] = &columns[areas.len()..areas.len() + chain.len()];
        let (Some(&first), Some(&last)) = (own.iter().min(), own.iter().max()) else { continue };
        let top: f32 = floors[first..=last].iter().copied().fold(0.0, f32::max);
        floors[first..=last].fill(top + GAP.y + chain.iter().map(|&(id, step)| height(id, step)).fold(0.0, f32::max));
        let area = |(&(id, step), &column): (&(StepId, &Step), &usize)| {
            Rect::from_min_size(pos2(GAP.y + column as f32 * (WIDTH + GAP.x), top), vec2(WIDTH, height(id, step)))
        };
        areas.extend(chain.iter().zip(own).map(area));
    }
    areas
}

impl GraphView {
    pub fn show(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let wired: Vec<Wired> = frame.graph.wire().unwrap_or_default();
        let steps: Vec<(StepId, Step)> = frame.graph.steps().map(|(id, step)| (id, step.clone())).collect();
        if wired.len() != steps.len() {
            return;
        }
        let areas: Vec<Rect> = lay_out(frame, &wired);
        let whole: Vec2 = areas.iter().fold(Vec2::ZERO, |size, area| size.max(area.max.to_vec2())) + GAP;
        let shown: (usize, Option<StepId>) = (frame.session.current, frame.selected);
        let fitted: Vec2 =
            ui.available_size() * (whole / ui.available_size()).max_elem().clamp(1.0, 1.0 / OPENING_ZOOM);
        let known = self.view.filter(|&(_, graph, _)| graph == shown.0);
        let mut view: Rect = known.map_or(Rect::from_min_size(Pos2::ZERO, fitted), |(view, ..)| view);
        let selected = steps.iter().zip(&areas).find(|((id, _), _)| Some(*id) == shown.1);
        if let Some((_, area)) = selected.filter(|_| known.is_none_or(|(.., step)| step != shown.1)) {
            view = view.translate(
                area.center()
                    - view.shrink2(vec2(WIDTH, 2.0 * TITLE)).union(Rect::from_pos(view.center())).clamp(area.center()),
            );
        }
        egui::Scene::new().zoom_range(0.2..=1.0).show(ui, &mut view, |ui| {
            for (node, &area) in wired.iter().zip(&areas) {
                for (port, from) in &node.inputs {
                    let index: usize = node.node.kind().inputs.iter().position(|own| own.name == port).unwrap_or(0);
                    wire(
                        ui.painter(),
                        output_at(areas[*from]),
                        input_at(area, index),
                        2.0,
                        color_of(wired[*from].node.kind().output.name),
                    );
                }
                for from in drivers(node, &wired) {
                    wire(
                        ui.painter(),
                        output_at(areas[from]),
                        area.left_top() + vec2(0.0, TITLE / 2.0),
                        1.0,
                        Color32::GRAY,
                    );
                }
            }
            steps.iter().zip(areas).for_each(|((id, step), area)| self.node(ui, frame, *id, step, area));
        });
        self.view = Some((view, shown.0, shown.1));
        self.pulled = self.pulled.filter(|_| ui.input(|input| input.pointer.any_down()));
    }

    fn node(&mut self, ui: &mut egui::Ui, frame: &mut Frame, id: StepId, step: &Step, area: Rect) {
        let (kind, painter, small) = (step.node.kind(), ui.painter().clone(), FontId::proportional(11.0));
        let (time, error) = frame.report(id);
        let edge: Color32 = if error.is_some() {
            REFUSAL
        } else if frame.selected == Some(id) {
            ACCENT
        } else {
            Color32::from_gray(75)
        };
        painter.rect(
            area,
            4.0,
            Color32::from_gray(if step.bypass { 30 } else { 48 }),
            (1.5, edge),
            egui::StrokeKind::Inside,
        );
        let ink = Color32::from_gray(if step.bypass { 110 } else { 230 });
        painter.with_clip_rect(area.shrink(3.0)).text(
            area.left_top() + vec2(7.0, 4.0),
            Align2::LEFT_TOP,
            widgets::title(step),
            FontId::proportional(12.5),
            ink,
        );
        let picture = Rect::from_min_size(area.right_top() + vec2(-PICTURE - 9.0, TITLE), Vec2::splat(PICTURE));
        let stops = step
            .node
            .fields()
            .reflect_ref()
            .as_struct()
            .ok()
            .and_then(|own| own.iter_fields().find_map(|(_, field)| field.try_downcast_ref::<Vec<(f32, Color)>>()));
        stops.into_iter().for_each(|stops| {
            widgets::palette(
                &painter,
                Rect::from_min_max(area.left_bottom() + vec2(4.0, -6.0), area.right_bottom() - vec2(4.0, 2.0)),
                stops,
            )
        });
        let thumbnail: Option<egui::TextureId> = frame.thumbnails.of(id);
        thumbnail.into_iter().for_each(|texture| {
            _ = painter.image(texture, picture, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE)
        });
        painter.text(
            area.right_bottom() + vec2(-2.0, 1.0),
            Align2::RIGHT_TOP,
            time,
            FontId::proportional(10.0),
            Color32::from_gray(130),
        );
        let body = ui.interact(area, ui.id().with(id), Sense::click());
        error.into_iter().for_each(|error| _ = body.clone().on_hover_text(error));
        body.clicked().then(|| frame.select(Some(id)));

        let socket = |ui: &egui::Ui, at: Pos2, salt: &str, name: &str| {
            let response = ui.interact(
                Rect::from_center_size(at, Vec2::splat(ROW)),
                ui.id().with((id, salt)),
                Sense::click_and_drag(),
            );
            painter.circle(
                at,
                if response.contains_pointer() { 6.0 } else { 4.0 },
                color_of(name),
                (1.0, Color32::BLACK),
            );
            response
        };
        for (index, port) in kind.inputs.iter().enumerate() {
            painter.text(
                input_at(area, index) + vec2(9.0, 0.0),
                Align2::LEFT_CENTER,
                port.name,
                small.clone(),
                Color32::from_gray(175),
            );
            let input = socket(ui, input_at(area, index), port.name, port.carries.name)
                .on_hover_text(format!("Takes a {}. Right-click to disconnect.", port.carries.name));
            input.secondary_clicked().then(|| frame.edit("Disconnect", |graph| graph.disconnect(id, port)));
            if let Some(from) =
                self.pulled.filter(|_| input.contains_pointer() && ui.input(|own| own.pointer.any_released()))
            {
                frame.edit("Connect", |graph| graph.connect(from, id, port));
            }
        }
        if !kind.gives::<crate::Product>() {
            let output = socket(ui, output_at(area), "", kind.output.name)
                .on_hover_text(format!("Gives a {}. Drag it to an input.", kind.output.name));
            if let Some(pointer) = output.interact_pointer_pos().filter(|_| output.dragged()) {
                self.pulled = Some(id);
                wire(&painter, output_at(area), pointer, 2.0, color_of(kind.output.name));
            }
        }
    }
}
