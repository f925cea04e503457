//! From places on the screen to selection volumes and sketches, in a model's own space.

use bevy::math::{Affine3A, Mat4, Rect, Vec2, Vec3};
use kiln_clouds::Stroke;
use kiln_core::mesh::PolyMesh;
use kiln_graph::AnyNode;
use kiln_model::select::volumes::View;
use kiln_model::select::{Element, Operation, Region, Shape, volumes};

use super::edits::{Edited, Editing, StepId};
use crate::{Graph, nodes};

/// A camera, as a model sees it.
#[derive(Clone, Copy)]
pub(super) struct Lens {
    pub clip_from_view: Mat4,
    pub view_from_model: Affine3A,
    /// The camera's part of the window, in points.
    pub screen: Rect,
}

/// A line of sight. Its direction has unit length.
#[derive(Clone, Copy)]
pub(super) struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

impl Ray {
    /// Where it meets a plane.
    pub fn on_plane(self, point: Vec3, normal: Vec3) -> Option<Vec3> {
        let slope: f32 = self.direction.dot(normal);
        (slope.abs() > 1e-3).then(|| self.origin + self.direction * (point - self.origin).dot(normal) / slope)
    }

    /// How far along a line it comes nearest to that.
    pub fn along(self, point: Vec3, axis: Vec3) -> Option<f32> {
        Some((self.on_plane(point, self.direction.reject_from(axis).try_normalize()?)? - point).dot(axis))
    }
}

/// The kinds of outline that can be drawn around a part of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Figure {
    Rectangle,
    Ellipse,
    Lasso,
    Polyline,
}

impl Lens {
    /// Where a point is on the screen; `None` behind the camera.
    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        let clip = self.clip_from_view * self.view_from_model.transform_point3(point).extend(1.0);
        (clip.w > 0.0).then(|| self.screen.center() + Vec2::new(clip.x, -clip.y) / clip.w * self.screen.half_size())
    }

    pub fn ray(&self, at: Vec2) -> Ray {
        let flat: Vec2 = (at - self.screen.center()) / self.screen.half_size() * Vec2::new(1.0, -1.0);
        let [near, far] = [1.0, 0.5].map(|depth: f32| self.clip_from_view.inverse().project_point3(flat.extend(depth)));
        let model: Affine3A = self.view_from_model.inverse();
        Ray {
            origin: model.transform_point3(near),
            direction: model.transform_vector3(far - near).normalize_or(Vec3::NEG_Z),
        }
    }

    /// The camera's own axis, which need not pass through the middle of the screen.
    fn axis(&self) -> Ray {
        let model: Affine3A = self.view_from_model.inverse();
        Ray {
            origin: model.translation.into(),
            direction: model.transform_vector3(Vec3::NEG_Z).normalize_or(Vec3::NEG_Z),
        }
    }

    pub fn forward(&self) -> Vec3 {
        self.axis().direction
    }

    /// The length that covers one point of the screen at a place.
    pub fn unit_at(&self, point: Vec3) -> f32 {
        let beside = |at: Vec2| self.ray(at + 100.0 * Vec2::X).on_plane(point, self.forward());
        self.project(point).and_then(beside).map_or(0.01, |beside: Vec3| beside.distance(point) / 100.0)
    }

    /// The volume behind a figure that was drawn through `path`, over a model whose middle is `near`.
    pub fn volume(&self, figure: Figure, path: &[Vec2], near: Vec3) -> Option<Shape> {
        let (model, axis) = (self.view_from_model.inverse(), self.axis());
        let (target, grain) = (axis.on_plane(near, axis.direction)?, self.unit_at(near));
        let perspective: bool = self.clip_from_view.w_axis.w == 0.0;
        let eye: Vec3 = if perspective { model.translation.into() } else { target - axis.direction * 1000.0 * grain };
        let up: Vec3 = model.transform_vector3(Vec3::Y).reject_from(axis.direction).try_normalize()?;
        let flat = |&at: &Vec2| {
            let offset: Vec3 = self.ray(at).on_plane(target, axis.direction)? - target;
            Some(Vec2::new(offset.dot(axis.direction.cross(up)), offset.dot(up)))
        };
        let points: Vec<Vec2> = path.iter().map(flat).collect::<Option<_>>()?;
        let (first, last, short) =
            (*points.first()?, *points.last()?, |point: Vec2| point.map(|part| tidy(part, grain)));
        let (center, size) = (short(first.midpoint(last)), short((last - first).abs()));
        let points: Vec<Vec2> = points.into_iter().map(short).collect();
        let [eye, target] = [eye, target].map(|point: Vec3| point.map(|part| tidy(part, grain)));
        let view: View =
            View::default().eye(eye).target(target).up(up.map(|part| tidy(part, 1e-3))).perspective(perspective);
        Some(match figure {
            Figure::Rectangle => volumes::Rectangle::default().center(center).size(size).view(view).into(),
            Figure::Ellipse => volumes::Ellipse::default().center(center).size(size).view(view).into(),
            _ if points.len() < 3 => return None,
            Figure::Lasso => volumes::Lasso::default().points(points).view(view).into(),
            Figure::Polyline => volumes::Polyline::default().points(points).view(view).into(),
        })
    }

    /// A hull around the vertex, edge or face under a place on the screen.
    pub fn pick(&self, mesh: &PolyMesh, at: Vec2, element: Element) -> Option<Shape> {
        let ray: Ray = self.ray(at);
        let hit = |corners: [u32; 3]| {
            let [a, b, c] = corners.map(|corner: u32| mesh.corner_position(corner as usize));
            let normal: Vec3 = (b - a).cross(c - a).try_normalize()?;
            let point: Vec3 = ray.on_plane(a, normal)?;
            let is_inside: bool =
                [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) >= 0.0);
            let depth: f32 = (point - ray.origin).dot(ray.direction);
            (is_inside && depth > 0.0).then_some((depth, point, corners[0] as usize))
        };
        let (_, point, corner) = mesh.triangles().into_iter().filter_map(hit).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let topology = mesh.topology();
        let sides: Vec<[Vec3; 2]> = topology
            .corners(topology.face(corner))
            .map(|own| [own, topology.next(own)].map(|end| mesh.corner_position(end)))
            .collect();
        let nearest = |gap: &dyn Fn(&[Vec3; 2]) -> f32| sides.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).copied();
        let points: Vec<Vec3> = match element {
            Element::Vertex => vec![nearest(&|side| side[0].distance(point))?[0]],
            Element::Edge => {
                nearest(&|side| kiln_core::base::math::distance_to_segment(point, side[0], side[1]))?.to_vec()
            }
            Element::Face => sides.iter().map(|side| side[0]).collect(),
        };
        // Wide enough for the surface to stay inside when it is made finer, but clear of the next vertices.
        let margin: f32 = 0.2 * sides.iter().map(|side| side[0].distance(side[1])).fold(f32::MAX, f32::min);
        let points: Vec<Vec3> = points.into_iter().map(|point| point.map(|part| tidy(part, margin / 10.0))).collect();
        Some(volumes::Hull::default().points(points).margin(tidy(margin, margin / 10.0)).into())
    }

    /// A stroke through `path`, in the XY plane or else in the one through the origin that faces the camera.
    pub fn stroke(&self, path: &[Vec2], is_flat: bool) -> Stroke {
        let (normal, grain) = (if is_flat { Vec3::Z } else { self.forward() }, self.unit_at(Vec3::ZERO));
        let points = path.iter().filter_map(|&at: &Vec2| self.ray(at).on_plane(Vec3::ZERO, normal));
        Stroke::default().points(points.map(|point: Vec3| point.map(|part| tidy(part, grain))).collect::<Vec<Vec3>>())
    }
}

/// A number with no more decimals than are needed to keep it within `grain`.
pub(super) fn tidy(number: f32, grain: f32) -> f32 {
    let scale: f64 = 10_f64.powi((-grain.log10()).ceil().clamp(-9.0, 12.0) as i32);
    ((f64::from(number) * scale).round() / scale) as f32 + 0.0
}

#[easy_ext::ext(Picking)]
pub(in crate::editor) impl Graph {
    /// Adds a volume to the `Select` at a step, or to a new one after that step.
    fn select_with(&mut self, at: StepId, shape: Shape, op: Operation, element: Element, ideal: bool) -> Edited {
        let known: Option<nodes::Select> = self.step_mut(at)?.node.get().cloned();
        let mut select: nodes::Select = known.clone().unwrap_or_default().element(element).ideal(ideal);
        if op == Operation::Set {
            (select.volumes, select.extend) = (Vec::new(), false);
            self.step_mut(at)?.bindings.retain(|(field, _)| known.is_none() || !field.starts_with("volumes"));
        } else if known.is_none() {
            select.extend = true;
        }
        select.volumes.push(Region::default().shape(shape).op(if op == Operation::Set { Operation::Or } else { op }));
        if known.is_none() {
            return self.insert(Some(at), AnyNode::new(select));
        }
        self.step_mut(at)?.node = AnyNode::new(select);
        Ok(Some(at))
    }

    /// The cloud whose sketch is drawn while a step is selected, and whether it is flat.
    fn cloud_at(&self, at: StepId) -> Option<(StepId, bool)> {
        let is_flat = |step: &crate::Step| {
            step.node.get::<nodes::Cloud>().map(|_| true).or(step.node.get::<nodes::Cloud3d>().map(|_| false))
        };
        self.steps().filter_map(|(id, step)| Some((id, is_flat(step)?))).min_by_key(|(id, _)| id.chain != at.chain)
    }

    fn sketch(&mut self, cloud: StepId, stroke: Stroke) -> Result<(), String> {
        let strokes = kiln_graph::fields::at_path(self.step_mut(cloud)?.node.fields_mut(), "strokes")?;
        strokes
            .try_downcast_mut::<Vec<Stroke>>()
            .map(|strokes| strokes.push(stroke))
            .ok_or_else(|| "it has no strokes".to_owned())
    }
}
