//! The skeleton of a character, and its animations.
//!
//! The weight of each joint is an ordinary attribute of the mesh, so every edit carries and blends it.

use std::sync::Arc;

use bevy_math::{Affine3A, Mat3, Mat4, Quat, Vec2, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::Geometry;
use crate::base::{math, parallel, shared, words};
use crate::mesh::{Attribute, Domain, PolyMesh};

/// A skeleton, and where it stands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rig {
    #[serde(with = "shared")]
    pub skeleton: Arc<Skeleton>,
    /// All that has been done to the whole mesh since it was read.
    #[serde(with = "shared")]
    place: Arc<Affine3A>,
    /// Whether the mesh was joined with one that has another skeleton.
    is_mixed: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Skeleton {
    /// Each comes after its parent.
    pub joints: Vec<Joint>,
    pub clips: Vec<Clip>,
}

/// A joint at rest, relative to its parent.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Joint {
    pub name: String,
    /// The name of its weights.
    pub attribute: String,
    pub parent: Option<u32>,
    pub translation: Vec3,
    pub rotation: Vec4,
    pub scale: Vec3,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Clip {
    pub name: String,
    pub tracks: Vec<Track>,
}

/// The keyframes of one property of one joint, as glTF has them.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Track {
    pub joint: u32,
    pub property: Property,
    pub interpolation: Interpolation,
    pub times: Vec<f32>,
    /// One for each time. A cubic has a tangent before and after each.
    pub values: Vec<Vec4>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Interpolation {
    Step,
    Linear,
    Cubic,
}

/// What a renderer needs to move a mesh with a rig.
pub struct Skin {
    /// The joints that have weights. Index 0 stands for none, and index `n` for entry `n - 1`.
    pub joints: Vec<usize>,
    /// For each index.
    pub inverse_binds: Vec<Mat4>,
    /// For each corner, the indices of its four heaviest joints, and their weights, which add up to 1.
    pub influences: [Attribute; 2],
}

impl Rig {
    pub fn new(skeleton: Skeleton) -> Self {
        Self { skeleton: Arc::new(skeleton), place: Arc::new(Affine3A::IDENTITY), is_mixed: false }
    }

    /// The rig of several meshes that become one.
    pub fn join<'a>(mut rigs: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let first: &Self = rigs.next()?;
        let differs = |other: &Self| {
            let slack: f32 = 1e-3 * first.place.matrix3.x_axis.length().max(first.place.translation.length());
            other.is_mixed
                || other.skeleton.joints != first.skeleton.joints
                || !other.place.abs_diff_eq(*first.place, slack)
        };
        Some(Self { is_mixed: first.is_mixed || rigs.any(differs), ..first.clone() })
    }

    /// The rig of a mesh that now stands in several places.
    pub fn mixed(self) -> Self {
        Self { is_mixed: true, ..self }
    }

    /// A transform that flattens the mesh leaves the skeleton alone.
    pub fn transform(&mut self, transform: &Affine3A) {
        self.place = Arc::new(
            Some(*transform * *self.place)
                .filter(|moved| math::inverse_affine(moved).is_finite())
                .unwrap_or(*self.place),
        );
    }

    /// Goes along with a mesh that has been moved, turned or scaled as a whole.
    pub fn follow(&mut self, before: &PolyMesh, after: &PolyMesh) {
        math::affine_between(before.positions(), after.positions()).iter().for_each(|own| self.transform(own));
    }

    /// Its place as an outer and an inner transform. Unlike the whole, neither of those shears.
    pub fn roots(&self) -> [Affine3A; 2] {
        // One-sided Jacobi: the columns are turned in pairs until they are at right angles.
        let (mut outer, mut inner) = (Mat3::from(self.place.matrix3), Mat3::IDENTITY);
        for (a, b) in [(0, 1), (1, 2), (0, 2)].repeat(6) {
            let (u, v) = (outer.col(a), outer.col(b));
            if u.dot(v).abs() > 1e-5 * u.length() * v.length() {
                let doubled: Vec2 = Vec2::new(u.length_squared() - v.length_squared(), 2.0 * u.dot(v)).normalize();
                let (Vec2 { x, y }, mut turn) = ((doubled * doubled.x.signum() + Vec2::X).normalize(), Mat3::IDENTITY);
                (*turn.col_mut(a), *turn.col_mut(b)) =
                    (Vec3::AXES[a] * x + Vec3::AXES[b] * y, Vec3::AXES[b] * x - Vec3::AXES[a] * y);
                (outer, inner) = (outer * turn, turn.transpose() * inner);
            }
        }
        [Affine3A::from_mat3_translation(outer, self.place.translation.into()), Affine3A::from_mat3(inner)]
    }

    /// Takes the joints' weights off a mesh.
    pub fn strip(&self, mesh: &mut PolyMesh) {
        self.skeleton.joints.iter().for_each(|joint: &Joint| mesh.remove_attribute(&joint.attribute));
    }

    /// A warning for each attribute of a mesh that looks like a joint's weight, and is none.
    pub fn strays<'a>(&'a self, mesh: &'a PolyMesh) -> impl Iterator<Item = String> + 'a {
        let known = || self.skeleton.joints.iter().map(|joint: &Joint| joint.attribute.as_str());
        let names =
            mesh.attributes().iter().map(|(name, _)| name).filter(|name| name.starts_with("joint_") && !self.is_mixed);
        names
            .filter(move |name| known().all(|own| own != *name))
            .map(move |name| words::unknown("joint", name, known()))
    }

    /// Why a geometry with this rig cannot be animated, if it cannot.
    pub fn fault(&self, geometry: &Geometry) -> Option<&'static str> {
        let has_weights = |joint: &Joint| geometry.mesh.attributes().get(&joint.attribute).is_some();
        if self.is_mixed {
            Some("it joins meshes whose skeletons differ, or stand in different places, as in an `Array`")
        } else if !geometry.instances.is_empty() {
            Some("it has copies, which do not follow joints; add `Realize`")
        } else {
            (!self.skeleton.joints.iter().any(has_weights))
                .then_some("a node has made a new mesh, without the joints' weights")
        }
    }

    pub fn skin(&self, mesh: &PolyMesh) -> Skin {
        let mut rests: Vec<Affine3A> = Vec::new();
        for Joint { parent, translation, rotation, scale, .. } in &self.skeleton.joints {
            let own = Affine3A::from_scale_rotation_translation(*scale, Quat::from_vec4(*rotation), *translation);
            rests.push(parent.map_or(*self.place, |parent: u32| rests[parent as usize]) * own);
        }
        let weights_of = |(index, joint): (usize, &Joint)| {
            Some((index, mesh.attributes().get(&joint.attribute)?))
                .filter(|_| math::inverse_affine(&rests[index]).is_finite())
        };
        let (joints, all): (Vec<usize>, Vec<&Attribute>) =
            self.skeleton.joints.iter().enumerate().filter_map(weights_of).unzip();
        let domain: Domain =
            if all.iter().all(|own| own.domain() == Domain::Vertex) { Domain::Vertex } else { Domain::Corner };
        let all: Vec<Attribute> = all.into_iter().map(|own: &Attribute| mesh.convert(own, domain)).collect();

        let heaviest: Vec<[Vec4; 2]> = parallel::map(mesh.count(domain), 1024, |element: usize| {
            let (mut indices, mut weights) = (Vec4::ZERO, Vec4::ZERO);
            for (index, weight) in (1..).zip(all.iter().map(|own: &Attribute| own.at(element).x)) {
                let lightest: usize = weights.min_position();
                if weight > weights[lightest].max(1e-5) {
                    (indices[lightest], weights[lightest]) = (index as f32, weight);
                }
            }
            [indices, if weights == Vec4::ZERO { Vec4::X } else { weights / math::sum4(weights) }]
        });
        let on_corners = |at: usize| {
            mesh.convert(&Attribute::new(domain, heaviest.iter().map(|own| own[at]).collect()), Domain::Corner)
        };
        let inverses = joints.iter().map(|&joint: &usize| Mat4::from(math::inverse_affine(&rests[joint])));
        Skin {
            inverse_binds: [Mat4::IDENTITY].into_iter().chain(inverses).collect(),
            joints,
            influences: [0, 1].map(on_corners),
        }
    }
}
