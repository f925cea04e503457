//! Which step made a face, and which gave it its material.
//!
//! No result records that. A face is followed back from step to step: to the same face of an input that was only
//! moved, or to the face of an input that lies where it does. The step beyond which it cannot be followed made it.

use bevy::math::Vec3;
use kiln_core::mesh::{PolyMesh, SurfaceSearch};

use super::edits::{Link, Linking, StepId};
use super::picking::Ray;
use crate::{Geometry, Graph, Limits, ProceduralOutput};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Question {
    Shape,
    Material,
}

/// A point on the result of a step, by the corners of its triangle and their barycentric coordinates.
struct Trail {
    step: StepId,
    geometry: Geometry,
    corners: [u32; 3],
    weights: Vec3,
}

impl Trail {
    fn nearest(step: StepId, geometry: Geometry, point: Vec3) -> Option<Self> {
        let found = SurfaceSearch::new(&geometry.mesh)?.nearest(point);
        Some(Self { step, geometry, corners: found.corners, weights: found.shares })
    }

    fn triangle(&self) -> [Vec3; 3] {
        self.corners.map(|corner: u32| self.geometry.mesh.corner_position(corner as usize))
    }

    fn point(&self) -> Vec3 {
        self.triangle().into_iter().zip(self.weights.to_array()).map(|(corner, weight)| corner * weight).sum()
    }

    fn normal(&self) -> Vec3 {
        let [a, b, c] = self.triangle();
        (b - a).cross(c - a).normalize_or_zero()
    }

    fn material(&self) -> Option<u128> {
        material_of(&self.geometry, self.geometry.mesh.topology().face(self.corners[0] as usize))
    }

    /// The same face of an input that has the same faces, wherever they are.
    fn unmoved(&self, (step, input): &(StepId, Geometry)) -> Option<Self> {
        let (own, other) = (self.geometry.mesh.topology(), input.mesh.topology());
        let is_same: bool = (own.face_count(), own.corner_count()) == (other.face_count(), other.corner_count());
        is_same.then(|| Self { step: *step, geometry: input.clone(), ..*self })
    }

    /// The face of an input that lies in the same place. One that a boolean has cut with faces the other way.
    fn coincident(&self, (step, input): &(StepId, Geometry)) -> Option<Self> {
        let (low, high) = self.geometry.mesh.bounds()?;
        let found: Self = Self::nearest(*step, input.clone(), self.point())?;
        let is_there: bool = found.point().distance(self.point()) < 1e-4 * low.distance(high);
        (is_there && found.normal().dot(self.normal()).abs() > 0.9).then_some(found)
    }

    /// The nearest face of an input that has the same material.
    fn alike(&self, (step, input): &(StepId, Geometry)) -> Option<Self> {
        let (mesh, point, wanted) = (&input.mesh, self.point(), self.material());
        let slots: Vec<bool> =
            input.materials.iter().map(|own| own.as_ref().map(|own| own.fingerprint()) == wanted).collect();
        let fits = |corners: &[u32; 3]| {
            slots.get(mesh.material_slots()[mesh.topology().face(corners[0] as usize)] as usize) == Some(&true)
        };
        let gap = |corners: &[u32; 3]| {
            corners.map(|corner| mesh.corner_position(corner as usize) / 3.0).iter().sum::<Vec3>().distance(point)
        };
        let corners: [u32; 3] = mesh.triangles().into_iter().filter(fits).min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        Some(Self { step: *step, geometry: input.clone(), corners, weights: Vec3::splat(1.0 / 3.0) })
    }

    /// One step further back, unless this is the step that was asked for.
    fn back(&self, inputs: &[(StepId, Geometry)], question: Question) -> Option<Self> {
        let (unmoved, coincident) =
            (|| self.unmoved(inputs.first()?), || inputs.iter().find_map(|input| self.coincident(input)));
        let same: Option<Self> =
            if inputs.len() == 1 { unmoved().or_else(coincident) } else { coincident().or_else(unmoved) };
        match (question, same) {
            (Question::Shape, same) => same,
            (Question::Material, Some(same)) => (same.material() == self.material()).then_some(same),
            (Question::Material, None) => inputs.iter().find_map(|input| self.alike(input)),
        }
    }
}

fn material_of(geometry: &Geometry, face: usize) -> Option<u128> {
    geometry.material(geometry.mesh.material_slots()[face]).map(|own| own.fingerprint())
}

/// A geometry with its copies as faces, if there is room for them.
fn whole(geometry: &Geometry, limits: &Limits) -> Geometry {
    geometry.realized(limits).unwrap_or_else(|_| geometry.clone())
}

/// The name of the output that a line of sight meets first, and the point there in that output's own space.
pub(super) fn first_hit(output: &ProceduralOutput, ray: Ray, limits: &Limits) -> Option<(String, Vec3)> {
    let hit = |(name, geometry): (&str, &Geometry)| {
        let place = output.transform(name)?.compute_affine();
        let (origin, direction) = (
            place.inverse().transform_point3(ray.origin),
            place.inverse().transform_vector3(ray.direction).try_normalize()?,
        );
        let mesh: PolyMesh = whole(geometry, limits).mesh;
        let point: Vec3 = origin + direction * SurfaceSearch::new(&mesh)?.hit(origin, direction, f32::MAX)?.1;
        Some((place.transform_point3(point).distance(ray.origin), name.to_owned(), point))
    };
    output.geometries().filter_map(hit).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name, point)| (name, point))
}

#[easy_ext::ext(Provenance)]
pub(in crate::editor) impl Graph {
    /// The step that answers a question about the face at `point` of the mesh that `start` gives.
    fn provenance<'a>(
        &self,
        (start, point): (StepId, Vec3),
        question: Question,
        result: impl Fn(StepId) -> Option<&'a Geometry>,
        limits: &Limits,
    ) -> Result<StepId, String> {
        let result = |id: StepId| Some((id, whole(result(id)?, limits)));
        let mut trail: Trail =
            result(start).and_then(|(id, own)| Trail::nearest(id, own, point)).ok_or("the face is gone")?;
        if question == Question::Material && trail.material().is_none() {
            return Err("No step has given that face a material.".to_owned());
        }
        let links: Vec<Link> = self.links();
        loop {
            let feeds = links.iter().filter(|link| link.to == trail.step && link.port.is_some());
            match trail.back(&feeds.filter_map(|link| result(link.from)).collect::<Vec<(StepId, Geometry)>>(), question)
            {
                Some(earlier) => trail = earlier,
                None => return Ok(trail.step),
            }
        }
    }
}
