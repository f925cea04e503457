//! The path tool in the viewport, and the paths and points that are drawn over it.

use bevy::math::{Vec2, Vec3};
use bevy_egui::egui;
use bevy_egui::egui::Color32;
use kiln_core::mesh::PolyMesh;
use kiln_core::path::{Path, Tolerance};

use super::{ACCENT, Frame, on_screen, to_egui};
use crate::editor::handles::{snap_step, snapped};
use crate::editor::picking::Lens;
use crate::editor::session::Tool;
use crate::editor::tracing::{Ground, Traced, Tracing};
use crate::{Limits, ProceduralOutput};

/// No more paths or points than this are drawn.
const MOST_SHOWN: usize = 3000;

/// A point that is being dragged.
pub(super) struct Held {
    traced: Traced,
    index: usize,
    ground: Ground,
    /// From the pointer to the point on the screen.
    grip: Vec2,
}

/// The meshes that are shown, but for those that are made from the path, which would carry it ever higher.
fn ground(frame: &Frame, traced: Option<&Traced>) -> Ground {
    let output: Option<&ProceduralOutput> = frame.session.shown.and_then(|shown| frame.world.get(shown));
    let own: Vec<String> = traced.map(|own| frame.graph.outputs_after(own.step)).unwrap_or_default();
    let placed = |(name, geometry): (&str, &crate::Geometry)| {
        let transform = output?.transform(name).filter(|_| own.iter().all(|made| made != name))?;
        Some(geometry.transformed(&transform.compute_affine(), frame.limits).ok()?.mesh)
    };
    Ground::new(&PolyMesh::join(&Vec::from_iter(
        output.into_iter().flat_map(ProceduralOutput::geometries).filter_map(placed),
    )))
}

/// Takes hold of a point of the selected path, or with Ctrl removes it. Elsewhere, the path tool adds one.
///
/// Returns whether the press was used, and what is now held.
pub(super) fn press(at: Vec2, keys: egui::Modifiers, lens: &Lens, frame: &mut Frame) -> (bool, Option<Held>) {
    let traced: Option<Traced> = frame.selected.and_then(|id| frame.graph.traced(id));
    let taken: Option<usize> = traced.as_ref().and_then(|own: &Traced| own.under(at, lens));
    if taken.is_none() && frame.session.tool != Tool::Path {
        return (false, None);
    }
    let ground: Ground = ground(frame, traced.as_ref());
    let near: Vec3 = traced.as_ref().and_then(|own| own.points.last().copied()).unwrap_or_default();
    let (mut traced, index) = match (traced, taken, ground.under(at, near, lens)) {
        (Some(traced), Some(index), _) => (traced, index),
        (Some(mut traced), None, Some(point)) => {
            let index: usize = traced.add(point, at, lens);
            frame.session.drag("Add a point", frame.registry, |graph| graph.retrace(&traced));
            (traced, index)
        }
        (None, _, Some(point)) => {
            frame.edit("Add a path", |graph| graph.start_path(point));
            return (true, None);
        }
        _ => return (true, None),
    };
    if keys.command && taken.is_some() {
        traced.points.remove(index);
        frame.edit("Remove a point", |graph| graph.retrace(&traced));
        return (true, None);
    }
    let grip: Vec2 = lens.project(traced.points[index]).map_or(Vec2::ZERO, |own: Vec2| own - at);
    (true, Some(Held { traced, index, ground, grip }))
}

impl Held {
    pub fn follow(&mut self, at: Vec2, snaps: bool, lens: &Lens, frame: &mut Frame) {
        let point: &mut Vec3 = &mut self.traced.points[self.index];
        *point = self.ground.under(at + self.grip, *point, lens).unwrap_or(*point);
        let step: f32 = snap_step(lens.unit_at(*point));
        *point = point.map(|part: f32| if snaps { snapped(part, step) } else { part });
        frame.session.drag("Move a point", frame.registry, |graph| graph.retrace(&self.traced));
    }
}

/// Draws the paths and points of what is shown, and the selected path with its handles.
pub(super) fn draw(painter: &egui::Painter, pointer: Option<Vec2>, lens: &Lens, frame: &Frame) {
    let line = |path: &Path, place: &dyn Fn(Vec3) -> Vec3, color: Color32| {
        let mut points: Vec<Vec3> = path.flattened(Tolerance::turning(64), &Limits::default()).unwrap_or_default();
        points.extend(points.first().copied().filter(|_| path.is_closed()));
        painter.line(on_screen(&Vec::from_iter(points.into_iter().map(place)), lens), (2.0, color));
    };
    let output: Option<&ProceduralOutput> = frame.session.shown.and_then(|shown| frame.world.get(shown));
    for (name, geometry) in output.into_iter().flat_map(ProceduralOutput::geometries) {
        let transform = output.and_then(|own| own.transform(name)).unwrap_or_default();
        geometry
            .paths
            .iter()
            .take(MOST_SHOWN)
            .for_each(|path| line(path, &|point: Vec3| transform * point, Color32::LIGHT_BLUE));
        let places =
            geometry.points.transforms.iter().take(MOST_SHOWN).map(|own| transform * Vec3::from(own.translation));
        on_screen(&places.collect::<Vec<Vec3>>(), lens)
            .into_iter()
            .for_each(|at| _ = painter.circle_filled(at, 3.0, Color32::LIGHT_BLUE));
    }

    let Some(traced) = frame.selected.and_then(|id| frame.graph.traced(id)) else { return };
    line(&traced.path(), &|point: Vec3| point, ACCENT);
    let hovered: Option<usize> = pointer.and_then(|at: Vec2| traced.under(at, lens));
    for (index, at) in traced.points.iter().enumerate().filter_map(|(index, &own)| Some((index, lens.project(own)?))) {
        painter.circle(
            to_egui(at),
            if hovered == Some(index) { 7.0 } else { 5.0 },
            Color32::WHITE,
            (1.0, Color32::BLACK),
        );
    }
}
