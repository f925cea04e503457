//! Stored normals on a surface that has moved since they were stored.
//!
//! The mesh remembers where each corner was then, its *rest position*. A face that has kept its shape
//! takes its normals along. Only where faces have been deformed are normals computed afresh. This
//! needs no help from whatever moved the vertices, so it holds for a game's own nodes too.

use std::ops::Range;

use bevy_math::{Mat3, Quat, Vec3};

use super::normals::polygon_normal;
use super::shading::Shading;
use super::shares::weighted_normals;
use super::{PolyMesh, Topology};
use crate::base::{math, parallel};

/// A face counts as rigid while no corner strays by more than this share of its size.
const STRAIN: f32 = 1e-4;

/// What the faces around one shading normal have done.
#[derive(Clone, Copy, Default)]
struct Fan {
    /// The sum of the stored normals that its rigid faces have taken along.
    carried: Vec3,
    /// One of those faces.
    rigid: Option<u32>,
    is_deformed: bool,
    /// The normal that would be computed at rest.
    at_rest: Vec3,
}

impl PolyMesh {
    /// The shading as it must be once vertices move: with rest positions, if normals are stored.
    pub(super) fn movable_shading(&self) -> Shading {
        let mut shading: Shading = self.shading.clone();
        if self.stored_normals().is_some() {
            shading.rest = Some((0..self.topology.corner_count()).map(|corner| self.corner_position(corner)).collect());
        }
        shading
    }

    /// Applies a linear map to the stored normals of some faces, whose vertices it has moved.
    pub(crate) fn transform_normals(&mut self, linear: Mat3, wanted: impl Fn(usize) -> bool) {
        let to_normals: Mat3 = math::inverse(linear).transpose() * linear.determinant().signum();
        let (Some(normals), Some(rest)) = (&self.shading.normals, &self.shading.rest) else { return };
        if !to_normals.is_finite() {
            return;
        }
        let (mut normals, mut at_rest): (Vec<Vec3>, Vec<Vec3>) = (normals.to_vec(), rest.to_vec());
        for corner in
            (0..self.topology.face_count()).filter(|&face| wanted(face)).flat_map(|own| self.topology.corners(own))
        {
            normals[corner] = (to_normals * normals[corner]).normalize_or_zero();
            at_rest[corner] = linear * at_rest[corner];
        }
        if super::channel::are_finite(&at_rest) {
            (self.shading.normals, self.shading.rest) = (Some(normals.into()), Some(at_rest.into()));
        }
    }

    /// Replaces the computed `normals` of the fans that have a rigid face. Each stands at its fan's first corner.
    pub(super) fn carry_normals(&self, firsts: &[u32], normals: &mut [Vec3]) {
        let (Some(stored), Some(rest)) = (&self.shading.normals, &self.shading.rest) else { return };
        let topology: &Topology = &self.topology;
        let turns: Vec<Option<Mat3>> =
            parallel::map(topology.face_count(), 2048, |face: usize| self.rigid_turn(rest, face));
        if turns.iter().all(Option::is_none) {
            return;
        }
        let mut fans: Vec<Fan> = vec![Fan::default(); firsts.len()];
        for (face, turn) in turns.iter().enumerate() {
            weighted_normals(
                topology.corners(face),
                |corner: usize| rest[corner],
                |corner: usize, share: Vec3| {
                    let fan: &mut Fan = &mut fans[firsts[corner] as usize];
                    fan.at_rest += share;
                    match turn {
                        Some(turn) => {
                            (fan.carried, fan.rigid) = (fan.carried + *turn * stored[corner], Some(face as u32))
                        }
                        None => fan.is_deformed = true,
                    }
                },
            );
        }
        for (fan, normal) in fans.iter().zip(normals).filter(|(fan, _)| fan.carried != Vec3::ZERO) {
            // Beside a deformed face, the stored normal tips as far as the computed one has.
            let turn: Option<Mat3> = fan.rigid.filter(|_| fan.is_deformed).and_then(|face: u32| turns[face as usize]);
            let tip: Option<Quat> = turn.and_then(|turn: Mat3| {
                Some(math::rotation_arc((turn * fan.at_rest).try_normalize()?, normal.try_normalize()?))
            });
            *normal = tip.map_or(fan.carried, |tip: Quat| math::rotate(tip, fan.carried));
        }
    }

    /// The rotation of a face from its rest, if it has kept its shape at some size, or has stayed in a parallel plane.
    fn rigid_turn(&self, rest: &[Vec3], face: usize) -> Option<Mat3> {
        let corners: Range<usize> = self.topology.corners(face);
        let (before, after) = (polygon_normal(corners.clone(), |corner: usize| rest[corner]), self.face_normal(face));
        if before == Vec3::ZERO || after == Vec3::ZERO {
            return None;
        }
        let origins: [Vec3; 2] = [rest[corners.start], self.corner_position(corners.start)];
        let spokes = |corner: usize| [rest[corner] - origins[0], self.corner_position(corner) - origins[1]];
        let [old, new] =
            corners.clone().map(spokes).max_by(|a, b| a[0].length_squared().total_cmp(&b[0].length_squared()))?;
        let frame = |normal: Vec3, spoke: Vec3| {
            let along: Vec3 = spoke.reject_from_normalized(normal).try_normalize()?;
            Some(Mat3::from_cols(along, normal.cross(along), normal))
        };
        let turn: Mat3 = frame(after, new)? * frame(before, old)?.transpose();
        let scale: f32 = new.length() / old.length();
        let rounding: f32 = 4.0 * f32::EPSILON * (origins[0].length() * scale + origins[1].length());
        let slack: f32 = STRAIN * new.length() + rounding;
        if corners.map(spokes).all(|[old, new]| (turn * old * scale).distance(new) <= slack) {
            return Some(turn);
        }
        before.abs_diff_eq(after, STRAIN).then_some(Mat3::IDENTITY)
    }
}
