//! Face, vertex and shading normals.

use std::f32::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use bevy::math::Vec3;

use super::{DisjointSets, PolyMesh, Topology};
use crate::base::parallel;

/// Stored normals closer than this count as the same, which is about half a degree.
const SAME_NORMAL: f32 = 0.01;

impl PolyMesh {
    /// The unit normal of a face, or zero if it has no area.
    pub fn face_normal(&self, face: usize) -> Vec3 {
        let corners = self.topology.corners(face);
        let apex: Vec3 = self.corner_position(corners.start);
        let spoke = |corner: usize| self.corner_position(corner) - apex;
        let area: Vec3 = (corners.start + 2..corners.end).map(|corner| spoke(corner - 1).cross(spoke(corner))).sum();
        // Scaling first keeps the squares of very small and very large areas in range.
        (area / area.abs().max_element()).normalize_or_zero()
    }

    /// The unit normal of each vertex, ignoring hard edges; zero where its faces cancel out.
    pub fn vertex_normals(&self) -> Vec<Vec3> {
        let mut normals: Vec<Vec3> = vec![Vec3::ZERO; self.positions.len()];
        for (corner, share) in self.normal_shares().into_iter().enumerate() {
            normals[self.topology.vertex(corner)] += share;
        }
        normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
        normals
    }

    /// The unit normal with which each corner is shaded.
    pub fn corner_normals(&self) -> Vec<Vec3> {
        let mut normals: Vec<Vec3> = match self.stored_normals() {
            Some(stored) => stored.to_vec(),
            None => self.smoothed_normals(|corner, twin| !self.is_hard(corner, twin)),
        };
        normals.iter_mut().enumerate().for_each(|(corner, normal)| *normal = self.unit_normal(corner, *normal));
        normals
    }

    /// A corner's normal at unit length, or its face's if it has no direction.
    #[inline]
    pub(super) fn unit_normal(&self, corner: usize, normal: Vec3) -> Vec3 {
        normal
            .try_normalize()
            .or_else(|| self.face_normal(self.topology.face(corner)).try_normalize())
            .unwrap_or(Vec3::Y)
    }

    /// Stores a shading normal for each corner.
    ///
    /// They are used until the surface changes. After that, normals are computed afresh, and an
    /// edge stays hard wherever the stored ones differ across it.
    pub fn set_normals(&mut self, normals: Vec<Vec3>) {
        self.corners.normals = vec![Arc::new(normals)];
        self.normals_current = true;
    }

    /// Forgets any stored normals, so that only the smooth groups decide what is hard.
    pub fn clear_normals(&mut self) {
        self.corners.normals.clear();
    }

    /// Replaces each stored normal by `change(corner, normal)`.
    pub(crate) fn map_normals(&mut self, change: impl Fn(usize, Vec3) -> Vec3) {
        let normals = self.corners.normals.iter_mut().flat_map(|normals| Arc::make_mut(normals).iter_mut());
        normals.enumerate().for_each(|(corner, normal)| *normal = change(corner, *normal));
    }

    /// The stored normals, while they still describe the surface.
    pub(crate) fn stored_normals(&self) -> Option<&[Vec3]> {
        self.corners.normals.first().filter(|_| self.normals_current).map(|normals| normals.as_slice())
    }

    /// Roughly the angle at a corner, in radians.
    pub(crate) fn corner_angle(&self, corner: usize) -> f32 {
        let side = |other: usize| self.corner_position(other) - self.corner_position(corner);
        rough_angle(side(self.topology.next(corner)), side(self.topology.previous(corner)))
    }

    /// Whether shading breaks along the edge that leaves a corner. Borders do not count.
    pub fn is_hard_edge(&self, corner: usize) -> bool {
        self.topology.twin(corner).is_some_and(|twin| self.is_hard(corner, twin))
    }

    /// Unnormalised corner normals, averaged across each edge for which `smooth(corner, twin)` holds.
    pub(crate) fn smoothed_normals(&self, smooth: impl Fn(usize, usize) -> bool) -> Vec<Vec3> {
        let mut fans: DisjointSets = self.topology.fans(smooth);
        let mut normals: Vec<Vec3> = self.normal_shares();
        for corner in 0..normals.len() {
            let (first, share) = (fans.find(corner), normals[corner]);
            if first != corner {
                normals[first] += share;
            }
        }
        for corner in 0..normals.len() {
            normals[corner] = normals[fans.find(corner)];
        }
        normals
    }

    pub(super) fn is_hard(&self, corner: usize, twin: usize) -> bool {
        let topology: &Topology = &self.topology;
        let [here, there] = [corner, twin].map(|side: usize| self.smooth_groups[topology.face(side)]);
        let split = |normals: &[Vec3]| {
            !normals[corner].abs_diff_eq(normals[topology.next(twin)], SAME_NORMAL)
                || !normals[twin].abs_diff_eq(normals[topology.next(corner)], SAME_NORMAL)
        };
        here != there || here == Self::FLAT || self.corners.normals.first().is_some_and(|normals| split(normals))
    }

    /// Each corner's face normal, weighted by the corner's angle so that the sum around a vertex
    /// does not depend on how the surface is divided (Thürmer and Wüthrich 1998).
    pub(super) fn normal_shares(&self) -> Vec<Vec3> {
        let topology: &Topology = &self.topology;
        let faces: Vec<Vec3> = parallel::map(topology.face_count(), 4096, |face: usize| self.face_normal(face));
        parallel::map(topology.corner_count(), 8192, |corner: usize| {
            faces[topology.face(corner)] * self.corner_angle(corner)
        })
    }
}

/// The angle between two vectors to about 0.01 radians, or 0 if either is zero.
fn rough_angle(a: Vec3, b: Vec3) -> f32 {
    let cosine: f32 = a.dot(b) / (a.length() * b.length());
    if !cosine.is_finite() {
        return 0.0;
    }
    let acute: f32 = (FRAC_PI_2 - 0.175 * cosine.abs()) * (1.0 - cosine.abs()).max(0.0).sqrt();
    if cosine < 0.0 { PI - acute } else { acute }
}
