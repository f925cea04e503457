//! Drawings of how a flat cloud grows.

use bevy_math::{Vec2, Vec4};
use bevy_reflect::Reflect;
use kiln_core::base::{Job, NodeError, math};
use kiln_core::mesh::{MeshBuilder, PolyMesh};

use super::FlatCloud;
use super::tessellation::Edge;

/// The contours in a whole growth.
const CONTOURS: u32 = 40;

/// What a drawing of a cloud shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::cloud::flat::views"]
pub enum CloudView {
    /// The edges that leave the points passed so far.
    Tessellation,
    /// Each snaxel as a dot, with the part of its edge that it has covered.
    Snaxels,
    /// The outline, with each curve in a colour of its own.
    #[default]
    Curves,
    /// The same at regular times since the start.
    Contours,
}

/// Lines as thin quads with vertex colours.
struct Pen {
    builder: MeshBuilder,
    colors: Vec<Vec4>,
    spacing: f32,
    height: f32,
}

impl Pen {
    fn line(&mut self, from: Vec2, to: Vec2, width: f32, color: Vec4) {
        let along: Vec2 = (to - from).normalize_or(Vec2::X) * 0.5 * width;
        let (from, to, aside) = (from - along, to + along, along.perp());
        let corners: [Vec2; 4] = [from - aside, to - aside, to + aside, from + aside];
        let vertices: [usize; 4] = corners.map(|at: Vec2| self.builder.vertex((at * self.spacing).extend(self.height)));
        self.builder.face(vertices);
        self.colors.extend([color; 4]);
    }
}

impl FlatCloud {
    /// A view at a time, with lines that are `width` spacings wide, at a `height` above the XY plane.
    pub fn draw(
        &self,
        view: CloudView,
        seconds: f64,
        width: f32,
        height: f32,
        job: &Job,
    ) -> Result<PolyMesh, NodeError> {
        let mut pen = Pen { builder: MeshBuilder::default(), colors: Vec::new(), spacing: self.spacing, height };
        let (now, history) = (self.clock.steps_at(seconds), &*self.history);
        let tessellation = &history.tessellation;
        let check = |pen: &Pen| job.limits().check_mesh(pen.colors.len() as u64, 0).and(job.checkpoint(0.0));
        let color = |edge: Edge| {
            let label: u16 = history.visitor(tessellation.source(edge), now).unwrap_or_default().label;
            let wave = |phase: f64| 0.3 + 0.28 * math::circle_point(f64::from(label) / 1024.0 + phase).x;
            Vec4::new(wave(0.0), wave(1.0 / 3.0), wave(2.0 / 3.0), 1.0)
        };
        let grey = Vec4::new(0.2, 0.2, 0.22, 1.0);
        if view == CloudView::Tessellation {
            for point in tessellation.points().filter(|&edge| history.visitor(tessellation.source(edge), now).is_some())
            {
                let is_drawn_from_here = |&edge: &Edge| {
                    let target: usize = tessellation.target(edge);
                    tessellation.source(edge) < target || history.visitor(target, now).is_none()
                };
                for edge in tessellation.fan(point).filter(is_drawn_from_here) {
                    pen.line(tessellation.along(edge, 0.0), tessellation.along(edge, 1.0), width / 5.0, grey);
                }
                check(&pen)?;
            }
        }
        let earlier = (1..CONTOURS).map(|contour: u32| (contour * self.clock.steps / CONTOURS) as f32);
        let earlier = earlier.filter(|&time: &f32| view == CloudView::Contours && time < now);
        for time in earlier.chain((view != CloudView::Tessellation).then_some(now)) {
            for (edges, outline) in history.rings(time) {
                for (index, (&edge, &corner)) in edges.iter().zip(&outline).enumerate() {
                    if view == CloudView::Snaxels {
                        pen.line(tessellation.along(edge, 0.0), corner, width / 5.0, grey);
                        pen.line(corner, corner, width / 2.0, color(edge));
                    } else {
                        pen.line(corner, outline[(index + 1) % outline.len()], width, color(edge));
                    }
                }
            }
            check(&pen)?;
        }
        pen.builder.colors = vec![pen.colors];
        Ok(pen.builder.build_unchecked())
    }
}
