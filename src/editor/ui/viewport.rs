//! The mouse in the viewport, and the figures and gizmos drawn over it.

use bevy::prelude::{Camera, Entity, GlobalTransform, MouseButton, Vec2, Vec3, With};
use bevy_egui::egui;
use bevy_egui::egui::{Color32, Event, PointerButton, Pos2};
use kiln_model::modify;
use kiln_model::select::{Operation, Shape};

use super::{ACCENT, Frame, axes, is_uncovered, on_screen, pen, to_bevy, to_egui};
use crate::editor::edits::Editing;
use crate::editor::handles::{Drag, Effect, Gizmo, Handle};
use crate::editor::navigation::Held;
use crate::editor::picking::{Figure, Lens, Picking};
use crate::editor::provenance::Question;
use crate::editor::session::Tool;
use crate::runtime::Viewer;
use crate::{ProceduralOutput, nodes};

/// The distance between the points of a lasso or a stroke, and the least that counts as a drag.
const STRIDE: f32 = 14.0;

#[derive(Default)]
pub(super) struct Viewport {
    /// The figure so far, and whether the button is still down.
    path: Vec<Vec2>,
    is_drawing: bool,
    drag: Option<Drag>,
    held: Option<pen::Held>,
    /// The middle of the selection when the drag began.
    middle: Vec3,
    pointer: Vec2,
}

fn lens_of(frame: &mut Frame, shown: Entity, zoom: f32) -> Option<Lens> {
    let mut cameras = frame.world.query_filtered::<(&Camera, &GlobalTransform), With<Viewer>>();
    let (camera, eye) = cameras.iter(frame.world).next()?;
    let (area, model) = (camera.logical_viewport_rect()?, frame.world.get::<GlobalTransform>(shown)?);
    let screen = bevy::math::Rect::from_corners(area.min / zoom, area.max / zoom);
    Some(Lens {
        clip_from_view: camera.clip_from_view(),
        view_from_model: eye.affine().inverse() * model.affine(),
        screen,
    })
}

impl Viewport {
    pub fn show(&mut self, ui: &mut egui::Ui, frame: &mut Frame) -> Option<()> {
        let (area, context) = (ui.available_rect_before_wrap().shrink(4.0), ui.ctx().clone());
        let corners: [Vec2; 2] = [area.min, area.max].map(|corner: Pos2| to_bevy(corner) * context.zoom_factor());
        frame.session.free_area = Some(bevy::math::Rect::from_corners(corners[0], corners[1]));
        let is_free = |at: Pos2| area.contains(at) && !axes::area(area).contains(at) && is_uncovered(&context, at);
        let (pointer, origin) = ui.input(|input| (input.pointer.latest_pos(), input.pointer.press_origin()));
        frame.session.camera_has_mouse =
            origin.or(pointer).is_some_and(is_free) && self.drag.is_none() && self.held.is_none();

        let shown: Entity = frame.session.shown?;
        let lens: Lens = lens_of(frame, shown, context.zoom_factor())?;
        let mesh = frame
            .world
            .get::<ProceduralOutput>(shown)?
            .geometry()
            .map(|geometry| geometry.mesh.clone())
            .unwrap_or_default();
        self.middle = if self.drag.is_some() { self.middle } else { modify::selection_center(&mesh) };
        let step = frame.selected.and_then(|id| frame.graph.step(id)).cloned();
        let is_offset = |drag: &&Drag| !drag.handle.path.starts_with("center");
        let middle: Vec3 = self.middle + self.drag.as_ref().filter(is_offset).map_or(Vec3::ZERO, |drag| drag.shift);
        let gizmo: Gizmo = step.as_ref().map(|step| Gizmo::of(step, middle, &lens)).unwrap_or_default();

        let snaps: bool = ui.input(|input| input.modifiers.command);
        let navigates = |keys: egui::Modifiers, frame: &Frame| {
            let held = Held { shift: keys.shift, ctrl: keys.ctrl, alt: keys.alt };
            frame.session.preferences.navigation.motion(MouseButton::Left, held).is_some()
        };
        for event in std::mem::take(&mut frame.events) {
            match event {
                Event::PointerButton { pos, button: PointerButton::Primary, pressed: true, modifiers }
                    if is_free(pos) && !navigates(modifiers, frame) =>
                {
                    let taken = gizmo.under(to_bevy(pos), &lens).zip(step.as_ref()).filter(|_| self.path.is_empty());
                    self.drag = taken
                        .map(|(handle, step)| Drag::new(handle.clone(), step.node.clone(), lens.ray(to_bevy(pos))));
                    let mut is_used: bool = self.drag.is_some();
                    if !is_used {
                        (is_used, self.held) = pen::press(to_bevy(pos), modifiers, &lens, frame);
                    }
                    (self.is_drawing, self.pointer) = (!is_used, to_bevy(pos));
                    self.path.extend(self.is_drawing.then_some(to_bevy(pos)));
                }
                Event::PointerMoved(pos) => {
                    self.pointer = to_bevy(pos);
                    self.follow(snaps, &lens, frame);
                }
                Event::PointerButton { pos, button: PointerButton::Primary, pressed: false, modifiers } => {
                    (self.drag, self.held) = (None, None);
                    if std::mem::take(&mut self.is_drawing) {
                        self.release(to_bevy(pos), modifiers, &lens, &mesh, frame);
                    }
                }
                Event::Key { key: egui::Key::Escape, pressed: true, .. } => {
                    (self.drag.is_some() || self.held.is_some()).then(|| frame.session.cancel_drag());
                    (self.path, self.is_drawing, self.drag, self.held) = (Vec::new(), false, None, None);
                }
                Event::Key { key: egui::Key::Enter, .. } => self.drag = None,
                Event::Key { key, .. } => {
                    let is_typed: bool =
                        self.drag.as_mut().is_some_and(|drag: &mut Drag| type_into(&mut drag.typed, key));
                    is_typed.then(|| self.follow(snaps, &lens, frame));
                }
                _ => {}
            }
        }

        if self.drag.as_ref().is_some_and(|drag: &Drag| drag.snaps != snaps) {
            self.follow(snaps, &lens, frame);
        }

        axes::show(ui, area, &lens, &mut frame.session.viewpoint);
        let painter: egui::Painter = ui.painter_at(area);
        if let Some(drag) = &self.drag {
            let text: String = match drag.typed.as_str() {
                "" => "Ctrl snaps, Esc cancels, or type a number".to_owned(),
                typed => format!("{typed}|"),
            };
            painter.text(
                area.left_top(),
                egui::Align2::LEFT_TOP,
                text,
                egui::FontId::proportional(14.0),
                Color32::WHITE,
            );
        }
        let hovered: Option<&Handle> =
            pointer.filter(|&at| is_free(at) && self.path.is_empty()).and_then(|at| gizmo.under(to_bevy(at), &lens));
        let active: Option<&Handle> = self.drag.as_ref().map(|drag| &drag.handle).or(hovered);
        frame.session.camera_has_mouse &= active.is_none() || origin.is_some();
        pen::draw(&painter, pointer.map(to_bevy), &lens, frame);
        draw_gizmo(&painter, &gizmo, active, &lens);
        let strokes = step.iter().filter_map(|step| {
            step.node
                .get::<nodes::Cloud>()
                .map(|own| &own.strokes)
                .or(step.node.get::<nodes::Cloud3d>().map(|own| &own.strokes))
        });
        strokes.flatten().for_each(|stroke| _ = painter.line(on_screen(&stroke.points, &lens), (2.0, ACCENT)));
        self.draw_figure(&painter, frame.session.tool, to_bevy(pointer?));
        Some(())
    }

    fn follow(&mut self, snaps: bool, lens: &Lens, frame: &mut Frame) {
        let at: Vec2 = self.pointer;
        self.drag.iter_mut().for_each(|drag: &mut Drag| drag.snaps = snaps);
        if let Some((node, id)) = self.drag.as_mut().and_then(|drag| drag.to(at, lens)).zip(frame.selected) {
            frame.session.set_node(id, node, frame.registry);
        }
        self.held.iter_mut().for_each(|held: &mut pen::Held| held.follow(at, snaps, lens, frame));
        let is_freehand: bool = matches!(frame.session.tool, Tool::Sketch | Tool::Draw(Figure::Lasso));
        if self.is_drawing && is_freehand && self.path.last().is_some_and(|last| last.distance(at) > STRIDE) {
            self.path.push(at);
        }
    }

    /// Ends a figure, unless it is a polyline that is still open.
    fn release(
        &mut self,
        at: Vec2,
        keys: egui::Modifiers,
        lens: &Lens,
        mesh: &kiln_core::mesh::PolyMesh,
        frame: &mut Frame,
    ) -> Option<()> {
        let (tool, first) = (frame.session.tool, *self.path.first()?);
        if tool == Tool::Draw(Figure::Polyline) {
            if self.path.len() < 4 || first.distance(at) > STRIDE {
                return None;
            }
            self.path.pop();
        }
        let mut path: Vec<Vec2> = std::mem::take(&mut self.path);
        if matches!(tool, Tool::Draw(Figure::Rectangle | Figure::Ellipse)) && first.distance(at) > STRIDE {
            path.push(at);
        }
        let (selected, working) = (frame.selected, frame.session.working_step()?);
        let (element, ideal) = (frame.session.element, frame.session.ideal && tool != Tool::Pick);
        let shape: Shape = match tool {
            Tool::Pick => lens.pick(mesh, at, element)?,
            Tool::Draw(figure) if path.len() > 1 => {
                lens.volume(figure, &path, mesh.bounds().map_or(Vec3::ZERO, |(low, high)| low.midpoint(high)))?
            }
            Tool::Draw(_) => {
                let question: Question = if keys.shift { Question::Material } else { Question::Shape };
                return frame.session.inquire(frame.world, lens.ray(at), question);
            }
            Tool::Path => return None,
            Tool::Sketch => {
                frame.edit("Sketch", |graph| {
                    let (cloud, is_flat) =
                        graph.cloud_at(working).ok_or("the graph has no cloud; add a `Cloud` or a `Cloud3d`")?;
                    graph.sketch(cloud, lens.stroke(&path, is_flat)).map(|()| selected)
                });
                return None;
            }
        };
        let op: Operation = match (keys.alt, keys.shift, keys.command) {
            (true, ..) => Operation::Xor,
            (_, true, true) => Operation::And,
            (_, true, _) => Operation::Or,
            (_, _, true) => Operation::AndNot,
            _ => Operation::Set,
        };
        frame.edit("Select", |graph| graph.select_with(working, shape, op, element, ideal));
        Some(())
    }

    fn draw_figure(&self, painter: &egui::Painter, tool: Tool, pointer: Vec2) {
        let Some(&first) = self.path.first() else { return };
        let (area, stroke) =
            (egui::Rect::from_two_pos(to_egui(first), to_egui(pointer)), egui::Stroke::new(1.5_f32, Color32::WHITE));
        let line: Vec<Pos2> = self.path.iter().copied().chain([pointer]).map(to_egui).collect();
        painter.add(match tool {
            Tool::Draw(Figure::Rectangle) => egui::Shape::rect_stroke(area, 0.0, stroke, egui::StrokeKind::Middle),
            Tool::Draw(Figure::Ellipse) => egui::Shape::ellipse_stroke(area.center(), area.size() / 2.0, stroke),
            Tool::Draw(Figure::Lasso) => egui::Shape::closed_line(line, stroke),
            Tool::Draw(Figure::Polyline) | Tool::Sketch => egui::Shape::line(line, stroke),
            Tool::Pick | Tool::Path => egui::Shape::Noop,
        });
    }
}

/// Adds a key to a number that is being typed, and returns whether it belongs there. The minus changes its sign.
fn type_into(typed: &mut String, key: egui::Key) -> bool {
    match key {
        egui::Key::Backspace => _ = typed.pop(),
        egui::Key::Minus => *typed = typed.strip_prefix('-').map_or_else(|| format!("-{typed}"), str::to_owned),
        egui::Key::Period | egui::Key::Comma => typed.push('.'),
        digit if digit.name().parse::<u8>().is_ok() => typed.push_str(digit.name()),
        _ => return false,
    }
    true
}

fn draw_gizmo(painter: &egui::Painter, gizmo: &Gizmo, active: Option<&Handle>, lens: &Lens) {
    gizmo
        .outlines
        .iter()
        .for_each(|outline| _ = painter.line(on_screen(outline, lens), (1.0, Color32::from_white_alpha(150))));
    for handle in &gizmo.handles {
        let is_active: bool = active.is_some_and(|own| (&own.path, own.axis) == (&handle.path, handle.axis));
        let color: Color32 =
            if is_active { Color32::from_rgb(255, 235, 90) } else { handle.tint.map_or(Color32::WHITE, axes::tint) };
        let (line, size) = (on_screen(&handle.line, lens), if is_active { 7.0 } else { 5.0 });
        painter.line(line.clone(), (size / 2.0 + 2.0, Color32::from_black_alpha(160)));
        painter.line(line.clone(), (size / 2.0, color));
        match (handle.effect, &line[..]) {
            (Effect::Move, &[from, to]) => {
                let along: egui::Vec2 = (to - from).normalized() * size;
                painter.add(egui::Shape::convex_polygon(
                    vec![to + 1.6 * along, to - along + along.rot90(), to - along - along.rot90()],
                    color,
                    (1.0, Color32::BLACK),
                ));
            }
            (Effect::Move, &[at]) => _ = painter.circle(at, size, color, (1.0, Color32::BLACK)),
            (_, &[at] | &[_, at]) => {
                _ = painter.rect(
                    egui::Rect::from_center_size(at, egui::Vec2::splat(1.8 * size)),
                    1.0,
                    color,
                    (1.0, Color32::BLACK),
                    egui::StrokeKind::Outside,
                )
            }
            _ => {}
        }
    }
}
