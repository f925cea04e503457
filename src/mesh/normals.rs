//! Face, vertex and shading normals.

use std::f32::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use bevy::math::{Vec3, Vec4, Vec4Swizzles};

use super::{DisjointSets, PolyMesh, Topology};

/// Stored normals closer than this count as the same, which is about half a degree.
const SAME_NORMAL: f32 = 0.01;

impl PolyMesh {
    /// The unit normal of a face, or zero if it has no area.
    #[inline]
    pub fn face_normal(&self, face: usize) -> Vec3 {
        let corners = self.topology.corners(face);
        let apex: Vec3 = self.corner_position(corners.start);
        let spoke = |corner: usize| self.corner_position(corner) - apex;
        let area: Vec3 = (corners.start + 2..corners.end).map(|corner| spoke(corner - 1).cross(spoke(corner))).sum();
        // The squares of very small and very large areas are out of range, unless those are scaled first.
        area.try_normalize()
            .filter(|_| area.length_squared() > 1e-30)
            .unwrap_or_else(|| (area / area.abs().max_element()).normalize_or_zero())
    }

    /// The unit normal of each vertex, ignoring hard edges; zero where its faces cancel out.
    pub fn vertex_normals(&self) -> Vec<Vec3> {
        let mut normals: Vec<Vec3> = bytemuck::zeroed_vec(self.positions.len());
        for face in 0..self.topology.face_count() {
            self.shares_of(face, |corner: usize, share: Vec3| normals[self.topology.vertex(corner)] += share);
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

    /// Calls `take` with each corner of a face and its share of the normal there: the face's normal,
    /// weighted by the corner's angle so that the sum around a vertex does not depend on how the
    /// surface is divided (Thürmer and Wüthrich 1998).
    #[inline]
    pub(crate) fn shares_of(&self, face: usize, mut take: impl FnMut(usize, Vec3)) {
        let (corners, normal) = (self.topology.corners(face), self.face_normal(face));
        let side = |from: usize, to: usize| self.corner_position(to) - self.corner_position(from);
        if corners.len() > 4 {
            for corner in corners.clone() {
                let next: usize = if corner + 1 == corners.end { corners.start } else { corner + 1 };
                let (a, b) =
                    (side(corner, next), side(corner, if corner == corners.start { corners.end } else { corner } - 1));
                take(corner, normal * rough_angles(Vec4::splat(a.dot(b) / (a.length() * b.length()))).x);
            }
            return;
        }
        // One corner to a lane. A triangle has its last one twice.
        let (first, last) = (corners.start, corners.end - 1);
        let [a, b, c, d] = [
            self.corner_position(first),
            self.corner_position(first + 1),
            self.corner_position(first + 2),
            self.corner_position(last),
        ];
        let own: [Vec4; 3] =
            [Vec4::new(a.x, b.x, c.x, d.x), Vec4::new(a.y, b.y, c.y, d.y), Vec4::new(a.z, b.z, c.z, d.z)];
        let forwards = |own: Vec4| if corners.len() == 3 { own.yzxx() } else { own.yzwx() } - own;
        let ahead: [Vec4; 3] = [forwards(own[0]), forwards(own[1]), forwards(own[2])];
        let behind: [Vec4; 3] = [own[0].wxyz() - own[0], own[1].wxyz() - own[1], own[2].wxyz() - own[2]];
        let dot = |a: [Vec4; 3], b: [Vec4; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let angles: Vec4 = rough_angles(dot(ahead, behind) / (dot(ahead, ahead).sqrt() * dot(behind, behind).sqrt()));
        corners.zip(angles.to_array()).for_each(|(corner, angle)| take(corner, normal * angle));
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

    /// Each corner's [share](Self::shares_of) of its normal.
    pub(super) fn normal_shares(&self) -> Vec<Vec3> {
        let mut shares: Vec<Vec3> = Vec::with_capacity(self.topology.corner_count());
        (0..self.topology.face_count()).for_each(|face| self.shares_of(face, |_, share: Vec3| shares.push(share)));
        shares
    }
}

/// The angles with these cosines to about 0.01 radians, or 0 where one is not a number.
#[inline]
fn rough_angles(cosines: Vec4) -> Vec4 {
    let acute: Vec4 = (FRAC_PI_2 - 0.175 * cosines.abs()) * (1.0 - cosines.abs()).max(Vec4::ZERO).sqrt();
    Vec4::select(cosines.is_finite_mask(), Vec4::select(cosines.cmplt(Vec4::ZERO), PI - acute, acute), Vec4::ZERO)
}
