//! Putting copies at points.

use bevy_math::{Affine3A, Mat3, Mat3A, Vec3, Vec3A};

use super::{Geometry, Instances, Role};
use crate::base::{Limits, NodeError, math};
use crate::path::Points;
use crate::varying::Varying;

impl Points {
    /// Each point scaled, turned and then moved, all along its own axes. A stretch that it has stays along its X.
    pub fn posed(&self, scale: &Varying<Vec3>, rotation: &Varying<Vec3>, offset: &Varying<Vec3>) -> Self {
        let pose = |(index, own): (usize, &Affine3A)| {
            let axes: [Vec3A; 3] = [own.x_axis, own.y_axis, own.z_axis].map(Vec3A::normalize_or_zero);
            let linear: Mat3 = math::euler_rotation(rotation.at(index)) * Mat3::from_diagonal(scale.at(index));
            let step: Vec3A = Mat3A::from_cols(axes[0], axes[1], axes[2]) * Vec3A::from(offset.at(index));
            Affine3A { matrix3: own.matrix3 * Mat3A::from(linear), translation: own.translation + step }
        };
        Self { transforms: self.transforms.iter().enumerate().map(pose).collect(), ..self.clone() }
    }

    /// Which of `count` kinds each point gets: the one that `pick` says, or below 0 one that its `id` draws.
    pub fn kinds(&self, pick: &Varying<f32>, count: usize, seed: u32) -> Vec<usize> {
        if count == 1 {
            return vec![0; self.len()];
        }
        let ids: Option<&[f32]> = self.attributes.values("id");
        let draw = |index: usize| {
            xxhash_rust::xxh3::xxh3_64_with_seed(&ids.map_or(index as f32, |own| own[index]).to_le_bytes(), seed.into())
        };
        let kind = |index: usize| if pick.at(index) < 0.0 { draw(index) } else { pick.at(index) as u64 } % count as u64;
        (0..self.len()).map(|index: usize| kind(index) as usize).collect()
    }
}

impl Geometry {
    /// The places that this geometry offers for copies: its points, or else those of its paths, or else its selected vertices.
    #[doc(hidden)]
    pub fn sites(&self) -> Points {
        match (self.points.len(), &self.paths[..]) {
            (0, []) => Points::of_vertices(&self.mesh, true),
            (0, _) => self.guide_points(),
            _ => self.points.clone(),
        }
    }

    /// The points that its paths run through, and then its own.
    #[doc(hidden)]
    pub fn guide_points(&self) -> Points {
        Points::join(Vec::from_iter(self.paths.iter().map(Points::of_knots)).iter().chain([&self.points]))
    }

    /// Adds a copy of one of `models` at each point. Copies that would be sheared become part of the mesh, and a model's
    /// paths are copied as paths.
    #[doc(hidden)]
    pub fn place(
        &mut self,
        points: &Points,
        models: &[&Self],
        kinds: &[usize],
        role: Role,
        limits: &Limits,
    ) -> Result<(), NodeError> {
        let mut added: Vec<Self> = Vec::new();
        for (kind, model) in models.iter().enumerate() {
            let (square, sheared): (Vec<usize>, Vec<usize>) = (0..points.len())
                .filter(|&own| kinds[own] == kind)
                .partition(|&own| is_square(&points.transforms[own]));
            let knots: usize = model.paths.iter().map(|path| path.points().len()).sum();
            let count: u64 = (square.len() + sheared.len()) as u64;
            limits.check_mesh(knots as u64 * count, 0)?;
            Limits::check("paths", self.paths.len() as u64 + model.paths.len() as u64 * count, limits.instances)?;
            for (&index, path) in
                square.iter().chain(&sheared).flat_map(|own| model.paths.iter().map(move |path| (own, path)))
            {
                self.paths.push(path.transformed(&points.transforms[index]));
                self.paths.last_mut().into_iter().for_each(|own| own.inherit(&points.attributes, index));
            }
            let has_faces: bool = !model.mesh.is_empty() || !model.instances.is_empty();
            for (chosen, is_sheared) in
                [(square, false), (sheared, true)].into_iter().filter(|(own, _)| has_faces && !own.is_empty())
            {
                Limits::check("instances", chosen.len() as u64, limits.instances)?;
                let Points { transforms, attributes } =
                    if chosen.len() == points.len() { points.clone() } else { points.picked(&chosen) };
                let copies = Instances { transforms, attributes, role, ..Instances::new(model, Vec::new(), limits)? };
                match is_sheared {
                    true => added.push(Self { instances: vec![copies], ..Self::default() }.realized(limits)?),
                    false => self.instances.push(copies),
                }
            }
        }
        if !added.is_empty() {
            *self = Self::join_within([&*self].into_iter().chain(&added), limits)?;
        }
        Ok(())
    }
}

/// Whether a matrix is a rotation of a scale, which a `Transform` can hold.
pub(super) fn is_square(matrix: &Affine3A) -> bool {
    let is_right = |a: Vec3A, b: Vec3A| a.normalize_or_zero().dot(b.normalize_or_zero()).abs() < 5e-5;
    is_right(matrix.x_axis, matrix.y_axis)
        & is_right(matrix.y_axis, matrix.z_axis)
        & is_right(matrix.z_axis, matrix.x_axis)
}
