//! An endless tetrahedral tessellation, laid one block at a time where the cloud needs it.
//!
//! Its points are a body-centred cubic lattice, turned askew and shaken. In the lattice's own
//! coordinates it is the cubic grid with each cube cut into six tetrahedra around one diagonal.

use bevy_math::{IVec3, Mat3, Vec3};
use bevy_platform::collections::HashMap;
use kiln_core::base::random::Rng;
use kiln_core::base::{Limits, NodeError, math, random};
use rand::RngExt;

use crate::steering::Barriers;

pub(super) const NONE: u32 = u32::MAX;
/// The volume for each point.
pub(super) const POINT_VOLUME: f32 = 0.5;
/// How far ahead of a patch points are measured, which is more than the longest edge.
pub(super) const AHEAD: f32 = 1.5;
/// How far a point is shaken along each axis. No tetrahedron can turn over within this.
const SHAKE: f32 = 0.13;
/// How far that can take it.
const STRAY: f32 = 0.23;
/// The points along a block's side, and in all of it.
const SIDE: i32 = 8;
const BLOCK: usize = (SIDE * SIDE * SIDE) as usize;
/// How far from the origin a cloud may reach.
const MOST_REACH: u64 = 4096;

/// The steps from a point to its neighbours.
pub(super) const STEPS: [IVec3; 14] = {
    let mut steps = [IVec3::ZERO; 14];
    let mut bits: i32 = 1;
    while bits < 8 {
        let (x, y, z) = (bits & 1, bits >> 1 & 1, bits >> 2);
        (steps[bits as usize - 1], steps[bits as usize + 6]) = (IVec3::new(x, y, z), IVec3::new(-x, -y, -z));
        bits += 1;
    }
    steps
};

/// A point of the tessellation.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub position: Vec3,
    /// Its distance from the barriers.
    pub clearance: f32,
    /// Its distance from the nearest patch so far; negative behind it.
    pub gap: f32,
    /// When it is passed, in steps; infinite if never.
    pub time: f32,
    /// The cloud that passes it.
    pub cloud: u16,
    /// The latest of its claims.
    claim: u32,
}

struct Block {
    cell: IVec3,
    /// The blocks around it, by [`around_index`].
    around: [u32; 27],
}

pub(super) struct Lattice {
    pub points: Vec<Point>,
    /// A patch that was at some time the nearest to a point, and the point's claim before that.
    claims: Vec<(u32, u32)>,
    blocks: Vec<Block>,
    by_cell: HashMap<IVec3, u32>,
    /// From lattice coordinates to space. Its determinant is positive.
    basis: Mat3,
    seed: u64,
}

fn around_index(offset: IVec3) -> usize {
    (offset + 1).dot(IVec3::new(1, 3, 9)) as usize
}

fn within_block(coordinates: IVec3) -> u32 {
    (coordinates & (SIDE - 1)).dot(IVec3::new(1, SIDE, SIDE * SIDE)) as u32
}

fn coordinates_in_block(point: u32) -> IVec3 {
    IVec3::new(point as i32, point as i32 / SIDE, point as i32 / (SIDE * SIDE)) & (SIDE - 1)
}

impl Lattice {
    pub fn new(seed: u64) -> Self {
        let cubic: Mat3 = Mat3::from_cols_array(&[-0.5, 0.5, 0.5, 0.5, -0.5, 0.5, 0.5, 0.5, -0.5]);
        let basis: Mat3 = math::euler_rotation(Vec3::new(31.0, 17.0, 23.0)) * cubic;
        Self { points: Vec::new(), claims: Vec::new(), blocks: Vec::new(), by_cell: HashMap::new(), basis, seed }
    }

    /// The point at the end of one of the [`STEPS`], or [`NONE`] if its block is not laid.
    #[inline]
    pub fn neighbour(&self, point: u32, step: usize) -> u32 {
        let there: IVec3 = coordinates_in_block(point) + STEPS[step];
        match self.blocks[point as usize / BLOCK].around[around_index(there >> SIDE.trailing_zeros())] {
            NONE => NONE,
            block => block * BLOCK as u32 + within_block(there),
        }
    }

    #[inline]
    pub fn neighbours(&self, point: u32) -> impl Iterator<Item = u32> + '_ {
        (0..STEPS.len()).map(move |step: usize| self.neighbour(point, step)).filter(|&other| other != NONE)
    }

    /// A point on the far side of each block, starting with the farthest block.
    pub fn far_points(&self) -> Vec<u32> {
        let mut blocks: Vec<usize> = (0..self.blocks.len()).collect();
        blocks.sort_by_key(|&block: &usize| -self.blocks[block].cell.x);
        blocks.into_iter().map(|block: usize| (block * BLOCK) as u32 + within_block(IVec3::X * (SIDE - 1))).collect()
    }

    /// The patches that have been the nearest to a point, the latest first.
    #[inline]
    pub fn claimants(&self, point: u32) -> impl Iterator<Item = u32> + '_ {
        let claim = |index: u32| self.claims.get(index as usize);
        std::iter::successors(claim(self.points[point as usize].claim), move |(_, earlier)| claim(*earlier))
            .map(|&(patch, _)| patch)
    }

    /// Makes a patch the nearest to a point.
    #[inline]
    pub fn claim(&mut self, point: u32, patch: u32, gap: f32) {
        if self.claimants(point).next() != Some(patch) {
            self.claims.push((patch, self.points[point as usize].claim));
            self.points[point as usize].claim = self.claims.len() as u32 - 1;
        }
        self.points[point as usize].gap = gap;
    }

    /// Lists every point between two spheres, and a few beside them. Blocks are laid as needed.
    pub fn shell(
        &mut self,
        center: Vec3,
        [inner, outer]: [f32; 2],
        barriers: &Barriers,
        limits: &Limits,
        found: &mut Vec<u32>,
    ) -> Result<(), NodeError> {
        Limits::check("spacings from the origin", (center.abs().max_element() + outer) as u64, MOST_REACH)?;
        let (inner, outer) = ((inner - STRAY).max(0.0), outer + STRAY);
        let (middle, along): (Vec3, Vec3) = (math::inverse(self.basis) * center, self.basis.x_axis);
        let span = |middle: f32| (middle - 1.42 * outer).ceil() as i32..=(middle + 1.42 * outer).floor() as i32;
        let mut block: (IVec3, u32) = (IVec3::MAX, NONE);
        found.clear();
        for (y, z) in span(middle.z).flat_map(|z: i32| span(middle.y).map(move |y: i32| (y, z))) {
            let offset: Vec3 = center - self.basis * IVec3::new(0, y, z).as_vec3();
            let nearest: f32 = offset.dot(along) / along.length_squared();
            let miss: f32 = offset.distance_squared(along * nearest);
            if miss >= outer * outer {
                continue;
            }
            let [hollow, whole] =
                [inner, outer].map(|radius| ((radius * radius - miss).max(0.0) / along.length_squared()).sqrt());
            let cut = |distance: f32| (nearest + distance).ceil() as i32;
            for coordinates in (cut(-whole)..cut(-hollow)).chain(cut(hollow)..cut(whole)).map(|x| IVec3::new(x, y, z)) {
                let cell: IVec3 = coordinates >> SIDE.trailing_zeros();
                if cell != block.0 {
                    block =
                        (cell, self.by_cell.get(&cell).copied().map_or_else(|| self.lay(cell, barriers, limits), Ok)?);
                }
                found.push(block.1 * BLOCK as u32 + within_block(coordinates));
            }
        }
        Ok(())
    }

    #[cold]
    fn lay(&mut self, cell: IVec3, barriers: &Barriers, limits: &Limits) -> Result<u32, NodeError> {
        Limits::check("tessellation points", (self.points.len() + BLOCK) as u64, limits.vertices.min(1 << 30))?;
        let block: u32 = self.blocks.len() as u32;
        let mut rng: Rng = random::seeded(self.seed, &cell.to_string());
        for point in 0..BLOCK as u32 {
            let shake: Vec3 = Vec3::new(rng.random(), rng.random(), rng.random()) * 2.0 - 1.0;
            let position: Vec3 = self.basis * (cell * SIDE + coordinates_in_block(point)).as_vec3() + shake * SHAKE;
            let clearance: f32 = barriers.clearance(position);
            self.points.push(Point {
                position,
                clearance,
                gap: f32::INFINITY,
                time: f32::INFINITY,
                cloud: 0,
                claim: NONE,
            });
        }
        self.blocks.push(Block { cell, around: [NONE; 27] });
        self.by_cell.insert(cell, block);
        for offset in (0..27).map(|index: i32| IVec3::new(index % 3, index / 3 % 3, index / 9) - 1) {
            if let Some(&other) = self.by_cell.get(&(cell + offset)) {
                self.blocks[block as usize].around[around_index(offset)] = other;
                self.blocks[other as usize].around[around_index(-offset)] = block;
            }
        }
        Ok(block)
    }
}
