//! A rigged geometry as a skinned mesh, and its animations as clips.

use std::sync::{Arc, OnceLock};

use bevy::animation::gltf_curves::{CubicKeyframeCurve, CubicRotationCurve, SteppedKeyframeCurve};
use bevy::animation::{AnimationTargetId, VariableCurve, animated_field};
use bevy::math::Affine3A;
use bevy::mesh::MeshVertexAttribute;
use bevy::mesh::skinning::SkinnedMeshInverseBindposes;
use bevy::pbr::MAX_JOINTS;
use bevy::prelude::*;
use kiln_core::geometry::{Clip, Interpolation, Property, Rig, Skeleton, Skin, Track};

use super::Extras;
use super::shared::Deferred;
use super::store::Conversion;
use crate::{Geometry, Limits, NodeError};

/// The names under which the joints go through the conversion. No graph can use them.
const INFLUENCES: [(&str, MeshVertexAttribute); 2] =
    [("joint indices", Mesh::ATTRIBUTE_JOINT_INDEX), ("joint weights", Mesh::ATTRIBUTE_JOINT_WEIGHT)];

/// What the skinned parts of one output share.
pub(in crate::runtime) struct Character {
    pub rig: Rig,
    /// See [`Skin::joints`].
    pub joints: Vec<usize>,
    pub inverse_binds: Deferred<SkinnedMeshInverseBindposes>,
    animations: OnceLock<Animations>,
}

/// A clip for each of a skeleton's, and a graph that has each at a node of its own.
#[derive(Clone)]
pub(in crate::runtime) struct Animations {
    pub clips: Vec<(Handle<AnimationClip>, AnimationNodeIndex)>,
    pub graph: Handle<AnimationGraph>,
}

impl Conversion<'_> {
    /// Adds the skinned parts of a geometry, or says why there can be none.
    pub fn add_character(&mut self, geometry: &Geometry, pose: &Affine3A) -> Result<(), NodeError> {
        let mut placed: Geometry = geometry.transformed(pose, self.job.limits())?;
        let Some(rig) = placed.rig.take() else { return self.add(geometry, pose) };
        if let Some(fault) = rig.fault(geometry).or(self.procedural.in_2d.then_some("it is shown in 2D")) {
            return Err(NodeError::input(format!("its skeleton is left out: {fault}")));
        }
        let Skin { joints, inverse_binds, influences } = rig.skin(&placed.mesh);
        Limits::check("joints that have weights", joints.len() as u64, MAX_JOINTS as u64 - 1)?;
        let mut extras: Vec<(String, MeshVertexAttribute)> = self.procedural.attributes.clone();
        for ((name, attribute), values) in INFLUENCES.into_iter().zip(influences) {
            placed.mesh.set_attribute(name, values);
            extras.push((name.to_owned(), attribute));
        }
        self.add_entities(&placed, [Affine3A::IDENTITY].into_iter(), Extras(&extras), false)?;
        let character = Arc::new(Character {
            rig,
            joints,
            inverse_binds: Deferred::new(inverse_binds.into()),
            animations: default(),
        });
        self.converted.parts.iter_mut().for_each(|part| part.character = Some(character.clone()));
        Ok(())
    }
}

impl Character {
    pub fn animations(&self, world: &mut World) -> Animations {
        let add = || {
            let targets: Vec<AnimationTargetId> = targets(&self.rig.skeleton);
            let mut assets = world.resource_mut::<Assets<AnimationClip>>();
            let clips: Vec<Handle<AnimationClip>> =
                self.rig.skeleton.clips.iter().map(|own| assets.add(clip(own, &targets))).collect();
            let (graph, nodes) = AnimationGraph::from_clips(clips.clone());
            Animations {
                clips: clips.into_iter().zip(nodes).collect(),
                graph: world.resource_mut::<Assets<AnimationGraph>>().add(graph),
            }
        };
        self.animations.get_or_init(add).clone()
    }
}

/// What clips know each joint by. Bevy's glTF loader gives it the same, so that its clips fit too.
pub(in crate::runtime) fn targets(skeleton: &Skeleton) -> Vec<AnimationTargetId> {
    let target = |joint: usize| {
        let line = std::iter::successors(Some(joint), |&own: &usize| Some(skeleton.joints[own].parent? as usize));
        Vec::from_iter(line.map(|own: usize| skeleton.joints[own].name.as_str())).into_iter().rev().collect()
    };
    (0..skeleton.joints.len()).map(target).collect()
}

fn clip(clip: &Clip, targets: &[AnimationTargetId]) -> AnimationClip {
    let mut converted = AnimationClip::default();
    for track @ Track { joint, property, times, values, .. } in &clip.tracks {
        let cubic =
            || CubicKeyframeCurve::new(times.iter().copied(), values.iter().map(|own: &Vec4| own.truncate())).ok();
        let curve: Option<VariableCurve> = match property {
            Property::Translation => curve(animated_field!(Transform::translation), track, Vec4::truncate, cubic),
            Property::Scale => curve(animated_field!(Transform::scale), track, Vec4::truncate, cubic),
            Property::Rotation => curve(animated_field!(Transform::rotation), track, Quat::from_vec4, || {
                CubicRotationCurve::new(times.iter().copied(), values.iter().copied()).ok()
            }),
        };
        curve.into_iter().for_each(|own| converted.add_variable_curve_to_target(targets[*joint as usize], own));
    }
    converted
}

fn curve<P, T, C>(
    property: P,
    track: &Track,
    value: fn(Vec4) -> T,
    cubic: impl Fn() -> Option<C>,
) -> Option<VariableCurve>
where
    P: AnimatableProperty<Property = T> + Clone,
    T: Animatable + StableInterpolate + Clone + std::fmt::Debug + FromReflect + bevy::reflect::Reflectable,
    C: AnimationCompatibleCurve<T>,
{
    let keys = track.times.iter().copied().zip(track.values.iter().copied().map(value));
    Some(match track.interpolation {
        _ if track.times.len() == 1 => {
            let only = ConstantCurve::new(Interval::EVERYWHERE, value(track.values[track.values.len() / 2]));
            VariableCurve::new(AnimatableCurve::new(property, only))
        }
        Interpolation::Step => {
            VariableCurve::new(AnimatableCurve::new(property, SteppedKeyframeCurve::new(keys).ok()?))
        }
        Interpolation::Linear => {
            VariableCurve::new(AnimatableCurve::new(property, UnevenSampleAutoCurve::new(keys).ok()?))
        }
        Interpolation::Cubic => VariableCurve::new(AnimatableCurve::new(property, cubic()?)),
    })
}
