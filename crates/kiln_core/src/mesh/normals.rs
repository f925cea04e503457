//! Face, vertex and shading normals.

use std::ops::Range;

use bevy_math::Vec3;

use super::{PolyMesh, Topology};
use crate::base::parallel;

/// Stored normals closer than this count as the same, which is about half a degree.
const SAME_NORMAL: f32 = 0.01;

impl PolyMesh {
    /// The unit normal of a face, or zero if it has no area.
    #[inline]
    pub fn face_normal(&self, face: usize) -> Vec3 {
        polygon_normal(self.topology.corners(face), |corner: usize| self.corner_position(corner))
    }

    /// The unit normal of each vertex, ignoring hard edges; zero where its faces cancel out.
    pub fn vertex_normals(&self) -> Vec<Vec3> {
        let (mut normals, vertices): (Vec<Vec3>, &[u32]) =
            (parallel::zeros(self.positions.len()), self.topology.arrays()[1]);
        self.shares_of(0..self.topology.face_count(), |corner: usize, share: Vec3| {
            normals[vertices[corner] as usize] += share
        });
        normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
        normals
    }

    /// The unit normal with which each corner is shaded.
    #[doc(hidden)]
    pub fn corner_normals(&self) -> Vec<Vec3> {
        let mut normals: Vec<Vec3> = match self.stored_normals() {
            Some(stored) => stored.to_vec(),
            None => {
                let firsts: Vec<u32> = self.shading_fans();
                spread(&firsts, self.fan_normals(&firsts))
            }
        };
        normals.iter_mut().enumerate().for_each(|(corner, normal)| *normal = self.unit_normal(corner, *normal));
        normals
    }

    /// A corner's normal at unit length, or its face's if it has no direction.
    #[inline(always)]
    pub(super) fn unit_normal(&self, corner: usize, normal: Vec3) -> Vec3 {
        match normal.try_normalize() {
            Some(unit) => unit,
            None => self.flat_normal(corner),
        }
    }

    #[cold]
    fn flat_normal(&self, corner: usize) -> Vec3 {
        self.face_normal(self.topology.face(corner)).normalize_or(Vec3::Y)
    }

    /// Stores a shading normal for each corner.
    ///
    /// They turn with the faces that keep their shape. Where the surface is deformed, normals are
    /// computed afresh, and an edge stays hard wherever the stored ones differ across it.
    #[doc(hidden)]
    pub fn set_normals(&mut self, normals: Vec<Vec3>) {
        (self.shading.normals, self.shading.rest) = (Some(normals.into()), None);
        self.normals_current = true;
    }

    /// Forgets any stored normals, so that only the smooth groups decide what is hard.
    #[doc(hidden)]
    pub fn clear_normals(&mut self) {
        (self.shading.normals, self.shading.rest) = (None, None);
    }

    /// Whether normals are stored, and still matter beyond their hard edges.
    #[doc(hidden)]
    pub fn has_own_normals(&self) -> bool {
        self.stored_normals().is_some() || self.shading.rest.is_some()
    }

    /// Says which corners are at a *tip*, such as a cone's. The edges that meet there are smooth, but
    /// the tip has no one normal, so each of its corners takes its own face's.
    #[doc(hidden)]
    pub fn mark_tips(&mut self, is_tip: impl Fn(usize) -> bool) {
        let count: usize = self.topology.corner_count();
        self.shading.tips =
            (0..count).any(&is_tip).then(|| (0..count).map(|corner| f32::from(is_tip(corner))).collect());
    }

    #[inline]
    #[doc(hidden)]
    pub fn is_tip(&self, corner: usize) -> bool {
        self.shading.tips.as_ref().is_some_and(|tips| tips[corner] == 1.0)
    }

    /// Replaces each stored normal by `change(corner, normal)`.
    #[doc(hidden)]
    pub fn map_normals(&mut self, change: impl Fn(usize, Vec3) -> Vec3) {
        let normals = self.shading.normals.iter_mut().flat_map(|normals| normals.make_mut());
        normals.enumerate().for_each(|(corner, normal)| *normal = change(corner, *normal));
    }

    /// The stored normals, while they still describe the surface.
    #[doc(hidden)]
    pub fn stored_normals(&self) -> Option<&[Vec3]> {
        self.shading.normals.as_deref().filter(|_| self.normals_current)
    }

    /// Whether shading breaks along the edge that leaves a corner. Borders do not count.
    #[doc(hidden)]
    pub fn is_hard_edge(&self, corner: usize) -> bool {
        let topology: &Topology = &self.topology;
        let breaks = |here: usize, there: usize| !self.has_one_normal(here, there);
        topology.twin(corner).is_some_and(|twin: usize| {
            !self.is_in_one_group(corner, twin)
                || breaks(corner, topology.next(twin))
                || breaks(twin, topology.next(corner))
        })
    }

    /// The unnormalised normal of each of the [fans](Self::shading_fans), at its first corner.
    pub(super) fn fan_normals(&self, firsts: &[u32]) -> Vec<Vec3> {
        let mut normals: Vec<Vec3> = self.summed_shares(firsts);
        self.carry_normals(firsts, &mut normals);
        normals
    }

    /// Unnormalised corner normals, averaged across each edge for which `smooth(corner, twin)` holds.
    #[doc(hidden)]
    pub fn smoothed_normals(&self, smooth: impl Fn(usize, usize) -> bool) -> Vec<Vec3> {
        let joined = |corner: usize, twin: usize| {
            if smooth(corner, twin) { [!self.is_tip(corner), !self.is_tip(twin)] } else { [false; 2] }
        };
        let firsts: Vec<u32> = self.topology.fans_by_ends(joined).into_firsts();
        spread(&firsts, self.summed_shares(&firsts))
    }

    #[inline]
    pub(super) fn is_in_one_group(&self, corner: usize, twin: usize) -> bool {
        let group = |side: usize| self.smooth_groups[self.topology.face(side)];
        group(corner) == group(twin) && group(corner) != Self::FLAT
    }

    /// Whether no stored normals tell two corners apart. On the way to a tip, they differ where no edge is hard.
    #[inline]
    pub(super) fn has_one_normal(&self, a: usize, b: usize) -> bool {
        self.shading.normals.as_ref().is_none_or(|normals| normals[a].abs_diff_eq(normals[b], SAME_NORMAL))
            || self.shading.tips.as_ref().is_some_and(|tips| tips[a] > 0.0 && tips[b] > 0.0)
    }

    /// At the first corner of each fan, the sum of its corners' [shares](Self::shares_of).
    fn summed_shares(&self, firsts: &[u32]) -> Vec<Vec3> {
        let mut sums: Vec<Vec3> = bytemuck::zeroed_vec(firsts.len());
        let (ends, faces) = self.topology.face_runs();
        // A run of faces adds to the fans that start in it. The rest is added afterwards, so the order is always the same.
        let add = |run: usize, sums: &mut [Vec3]| {
            let (start, mut left): (usize, Vec<(u32, Vec3)>) = (self.topology.start(faces(run).start), Vec::new());
            // See `parallel::zeros`.
            sums.fill(Vec3::ZERO);
            self.shares_of(faces(run), |corner: usize, share: Vec3| {
                match sums.get_mut((firsts[corner] as usize).wrapping_sub(start)) {
                    Some(sum) => *sum += share,
                    None => left.push((firsts[corner], share)),
                }
            });
            left
        };
        let left: Vec<Vec<(u32, Vec3)>> = parallel::for_runs(&mut sums, ends.map(|end| self.topology.start(end)), add);
        left.iter().flatten().for_each(|&(first, share)| sums[first as usize] += share);
        sums
    }
}

/// Gives every corner the normal at the first corner of its fan.
fn spread(firsts: &[u32], mut normals: Vec<Vec3>) -> Vec<Vec3> {
    firsts.iter().enumerate().for_each(|(corner, &first)| normals[corner] = normals[first as usize]);
    normals
}

/// The normal of a polygon, with twice its area as its length.
#[inline]
pub fn area_vector(corners: Range<usize>, position: impl Fn(usize) -> Vec3) -> Vec3 {
    let apex: Vec3 = position(corners.start);
    let spoke = |corner: usize| position(corner) - apex;
    (corners.start + 2..corners.end).map(|corner| spoke(corner - 1).cross(spoke(corner))).sum()
}

/// The unit normal of a polygon, or zero if it has no area.
#[inline]
pub fn polygon_normal(corners: Range<usize>, position: impl Fn(usize) -> Vec3) -> Vec3 {
    let area: Vec3 = area_vector(corners, position);
    match area.length_squared() {
        square if square > 1e-30 && square < f32::INFINITY => area * square.sqrt().recip(),
        // The squares of very small and very large areas are out of range, unless those are scaled first.
        _ => (area / area.abs().max_element()).normalize_or_zero(),
    }
}
