//! Drawing a path: adding, moving and removing its points.

use bevy::math::{Vec2, Vec3, Vec3Swizzles};
use kiln_core::base::math;
use kiln_core::mesh::{PolyMesh, SurfaceSearch};
use kiln_core::path::Path;
use kiln_graph::{AnyNode, Plan, Product};

use super::edits::{Edited, Editing, KindExt, StepId};
use super::picking::{Lens, tidy};
use crate::{Graph, IntoStep, ParamValue, nodes};

/// How near the pointer must be to a point or to the path, in points of the screen.
const REACH: f32 = 9.0;

/// Where the points of a path are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Home {
    Step(StepId),
    /// The default of the parameter with this index.
    Param(usize),
}

/// The points of a `Path` step, as the graph has them.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Traced {
    pub step: StepId,
    home: Home,
    pub points: Vec<Vec3>,
    is_closed: bool,
    is_smooth: bool,
}

#[easy_ext::ext(Tracing)]
pub(in crate::editor) impl Graph {
    /// The points of a step, if it is a `Path` that has them itself or takes them whole from a parameter.
    fn traced(&self, id: StepId) -> Option<Traced> {
        let step = self.step(id)?;
        let &nodes::Path { ref points, closed, smooth, .. } = step.node.get()?;
        let param = |field: &str| {
            let (_, name) = step.bindings.iter().find(|(path, _)| path == field)?;
            self.params.iter().position(|param| param.name == name.trim())
        };
        let flag = |field: &str, own: bool| {
            param(field).map_or(own, |index| self.params[index].default == ParamValue::Bool(true))
        };
        let (home, points) = match param("points").map(|index: usize| (index, &self.params[index].default)) {
            Some((index, ParamValue::List(items))) => (
                Home::Param(index),
                items.iter().map(|own| own.as_field().try_downcast_ref().copied()).collect::<Option<_>>()?,
            ),
            _ if step.bindings.iter().any(|(path, _)| path.starts_with("points")) => return None,
            _ => (Home::Step(id), points.clone()),
        };
        Some(Traced { step: id, home, points, is_closed: flag("closed", closed), is_smooth: flag("smooth", smooth) })
    }

    fn retrace(&mut self, traced: &Traced) -> Edited {
        match traced.home {
            Home::Param(index) => {
                self.params.get_mut(index).ok_or("the parameter is gone")?.default = traced.points.clone().into()
            }
            Home::Step(id) => {
                let node: &mut AnyNode = &mut self.step_mut(id)?.node;
                *node = AnyNode::new(
                    node.get::<nodes::Path>().cloned().ok_or("the path is gone")?.points(traced.points.clone()),
                );
            }
        }
        Ok(Some(traced.step))
    }

    /// The names of the outputs whose surface depends on a step. Ground that is only levelled under it does not count.
    fn outputs_after(&self, id: StepId) -> Vec<String> {
        let (Some(step), Ok(wired)) = (self.steps().position(|(own, _)| own == id), self.wire()) else {
            return Vec::new();
        };
        let plan = Plan::new(None, self.params.clone(), wired);
        let is_ground = |node: usize| ["LevelUnder", "Terrain"].contains(&plan.nodes[node].kind.name);
        let outputs = (0..plan.nodes.len()).filter(|&node| plan.nodes[node].kind.gives::<Product>());
        let made = outputs.filter(|&node| plan.needs([node], true, is_ground).contains(&step));
        made.map(|node: usize| plan.nodes[node].wired.output_name().to_owned()).collect()
    }

    /// Starts a new chain with a path of one point.
    fn start_path(&mut self, point: Vec3) -> Edited {
        self.insert(None, nodes::Path::default().points([point]).into_step().node)
    }
}

impl Traced {
    pub fn path(&self) -> Path {
        if self.is_smooth {
            Path::smooth(&self.points, self.is_closed)
        } else {
            Path::polyline(&self.points, self.is_closed)
        }
    }

    /// The point under a place on the screen.
    pub fn under(&self, at: Vec2, lens: &Lens) -> Option<usize> {
        let gaps =
            self.points.iter().enumerate().filter_map(|(index, &own)| Some((index, lens.project(own)?.distance(at))));
        gaps.filter(|&(_, gap)| gap <= REACH).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }

    /// Adds a point, and returns its index: between two others if the pointer is on the path, and else at its end.
    pub fn add(&mut self, point: Vec3, at: Vec2, lens: &Lens) -> usize {
        const SAMPLES: usize = 400;
        let (path, count) = (self.path(), self.points.len());
        let place = |sample: usize| path.at(path.length() * sample as f32 / SAMPLES as f32).position;
        let on_screen = |sample: usize| Some(lens.project(place(sample))?.extend(0.0));
        let gap =
            |sample: usize| Some(math::distance_to_segment(at.extend(0.0), on_screen(sample)?, on_screen(sample + 1)?));
        let hit: Option<usize> =
            (0..SAMPLES).find(|&sample| count > 1 && gap(sample).is_some_and(|own| own <= REACH / 2.0));
        let detour = |on_path: Vec3, span: usize| {
            let (from, to) = (self.points[span], self.points[(span + 1) % count]);
            from.distance(on_path) + on_path.distance(to) - from.distance(to)
        };
        let spans = 0..count.saturating_sub(usize::from(!self.is_closed));
        let span = hit.map(place).and_then(|on_path| {
            Some((spans.min_by(|&a, &b| detour(on_path, a).total_cmp(&detour(on_path, b)))?, on_path))
        });
        let (index, point) = span.map_or((count, point), |(span, on_path)| (span + 1, lens.tidied(on_path)));
        self.points.insert(index, point);
        index
    }
}

/// What points are put on: a model's surface, and around it a level plane.
pub(super) struct Ground(Option<SurfaceSearch>);

impl Ground {
    pub fn new(surface: &PolyMesh) -> Self {
        Self(SurfaceSearch::new(surface))
    }

    /// The place under the pointer. The plane goes through `near`, and faces a view that looks along the ground.
    pub fn under(&self, at: Vec2, near: Vec3, lens: &Lens) -> Option<Vec3> {
        let ray = lens.ray(at);
        let on_surface = self.0.as_ref().and_then(|own| own.hit(ray.origin, ray.direction, f32::MAX)).map(|own| own.1);
        let is_sidelong: bool = lens.forward().xz().length() > 0.999;
        let on_plane = || ray.on_plane(near, if is_sidelong { lens.forward() } else { Vec3::Y });
        let point: Vec3 = on_surface.map(|length: f32| ray.origin + ray.direction * length).or_else(on_plane)?;
        lens.project(point).map(|_| lens.tidied(point))
    }
}

impl Lens {
    /// A point with no more decimals than show on the screen.
    fn tidied(&self, point: Vec3) -> Vec3 {
        point.map(|part: f32| tidy(part, self.unit_at(point)))
    }
}
