//! Each corner's share of the normal at its vertex.
//!
//! That is its face's normal, weighted by the corner's angle so that the sum around a vertex does not depend on how the
//! surface is divided (Thürmer and Wüthrich 1998).

use std::f32::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use bevy_math::{Vec3, Vec4};

use super::{PolyMesh, polygon_normal};
use crate::base::Vec3x4;

impl PolyMesh {
    /// Calls `take` with each corner of some faces and its share, in order.
    #[inline(always)]
    #[doc(hidden)]
    pub fn shares_of(&self, mut faces: Range<usize>, mut take: impl FnMut(usize, Vec3)) {
        let (positions, [starts, vertices]): (&[Vec3], _) = (&self.positions, self.topology.arrays());
        while !faces.is_empty() {
            let first: usize = starts[faces.start] as usize;
            let have = |sides: u32| {
                faces.len() >= 4 && (1..5).all(|face| starts[faces.start + face] == first as u32 + face as u32 * sides)
            };
            let is_done: bool = (have(3) && of_four::<3>(positions, &vertices[first..], first, &mut take))
                || (have(4) && of_four::<4>(positions, &vertices[first..], first, &mut take));
            if !is_done {
                let position = |corner: usize| positions[vertices[corner] as usize];
                weighted_normals(self.topology.corners(faces.start), position, &mut take);
            }
            faces.start += if is_done { 4 } else { 1 };
        }
    }
}

/// The same as [`weighted_normals`] for four faces that start at corner `first`, unless one has next to no area.
#[inline(always)]
fn of_four<const SIDES: usize>(
    positions: &[Vec3],
    vertices: &[u32],
    first: usize,
    take: &mut impl FnMut(usize, Vec3),
) -> bool {
    let vertices: &[u32] = &vertices[..4 * SIDES];
    let at = |corner: usize| Vec3x4::new(|face: usize| positions[vertices[face * SIDES + corner] as usize]);
    let (a, b, c) = (at(0), at(1), at(2));
    let d: Vec3x4 = if SIDES == 4 { at(3) } else { a };
    let area: Vec3x4 = if SIDES == 4 { (b - a).cross(c - a) + (c - a).cross(d - a) } else { (b - a).cross(c - a) };
    let square: Vec4 = area.dot(area);
    if !(square.cmpgt(Vec4::splat(1e-30)) & square.cmplt(Vec4::INFINITY)).all() {
        return false;
    }
    let (normals, sides): ([Vec3; 4], [Vec3x4; 4]) =
        ((area * square.sqrt().recip()).into(), [b - a, c - b, d - c, a - d]);
    let (mut lengths, mut angles): ([Vec4; SIDES], [[f32; 4]; SIDES]) = ([Vec4::ZERO; SIDES], [[0.0; 4]; SIDES]);
    for side in 0..SIDES {
        lengths[side] = sides[side].dot(sides[side]).sqrt();
    }
    for side in 0..SIDES {
        let before: usize = (side + SIDES - 1) % SIDES;
        angles[side] = rough_angles(-sides[side].dot(sides[before]) / (lengths[side] * lengths[before])).to_array();
    }
    for (face, normal) in normals.into_iter().enumerate() {
        (0..SIDES).for_each(|corner: usize| take(first + face * SIDES + corner, normal * angles[corner][face]));
    }
    true
}

/// Calls `take` with each corner of a polygon and its share.
#[inline]
pub(super) fn weighted_normals(
    corners: Range<usize>,
    position: impl Fn(usize) -> Vec3,
    mut take: impl FnMut(usize, Vec3),
) {
    let normal: Vec3 = polygon_normal(corners.clone(), &position);
    let mut behind: Vec3 = position(corners.end - 1) - position(corners.start);
    for corner in corners.clone() {
        let ahead: Vec3 =
            position(if corner + 1 == corners.end { corners.start } else { corner + 1 }) - position(corner);
        take(corner, normal * rough_angles(Vec4::splat(ahead.dot(behind) / (ahead.length() * behind.length()))).x);
        behind = -ahead;
    }
}

/// The angles with these cosines to about 0.01 radians, or 0 where one is not a number.
#[inline(always)]
fn rough_angles(cosines: Vec4) -> Vec4 {
    let acute: Vec4 = (FRAC_PI_2 - 0.175 * cosines.abs()) * (1.0 - cosines.abs()).max(Vec4::ZERO).sqrt();
    Vec4::select(cosines.is_finite_mask(), Vec4::select(cosines.cmplt(Vec4::ZERO), PI - acute, acute), Vec4::ZERO)
}
