//! The whole growth of a cloud as a grid, from which a shader finds the distance to the cloud at any place and moment.
//!
//! That distance only ever falls. A front comes near, and may rest there for long while other billows grow. Then it
//! passes, may rest again, and moves on to its last place. So each cell has three levels, and the times of three moves.
//! `growth.wesl` reads them as [`Arrivals::distance`] does.

use bevy_math::{UVec3, Vec3, Vec4};

/// No level is further from 0, in cells.
pub const FARTHEST: f32 = 6.0;

/// What a shader needs to draw one cloud.
pub struct Growth {
    pub fine: Arrivals,
    /// The seconds until it ends.
    pub duration: f64,
    pub shape: GrowthShape,
}

pub enum GrowthShape {
    /// With the width of its fringe.
    Flat { rim: f32 },
    Solid {
        /// Larger cells, which reach further from the surface.
        coarse: Arrivals,
        /// The size of its wisps and the like, which follows that of its billows.
        puff: f32,
        occlusion: f32,
    },
}

impl Growth {
    pub fn grids(&self) -> impl Iterator<Item = &Arrivals> {
        let coarse = if let GrowthShape::Solid { coarse, .. } = &self.shape { Some(coarse) } else { None };
        [&self.fine].into_iter().chain(coarse)
    }

    pub fn heap_bytes(&self) -> usize {
        self.grids().map(|grid: &Arrivals| size_of_val(&grid.cells[..])).sum()
    }
}

/// Distances are in cells, and times are given as the cells that a front would have come by then.
pub struct Arrivals {
    /// The middle of the first cell, and the side of each, in the units of the mesh.
    pub low: Vec3,
    pub cell: f32,
    pub size: UVec3,
    /// X runs first. Each has four signed bytes: the roots of its levels outside, inside and last, and the time at which
    /// the front comes near. Two shorts follow: when it passes, and when it moves on.
    pub cells: Vec<[u32; 2]>,
    /// What the greatest time stands for, and what a second does.
    pub end: f32,
    pub pace: f32,
}

impl Arrivals {
    /// The distance from the middle of a cell to the cloud, which is negative inside.
    pub fn distance(&self, cell: usize, seconds: f32) -> f32 {
        let [bytes, shorts] = self.cells[cell];
        let bytes = Vec4::from(bytes.to_le_bytes().map(|byte: u8| f32::from(byte as i8) / 127.0));
        let times = Vec3::new(bytes.w / 2.0 + 0.5, (shorts & 0xffff) as f32 / 65535.0, (shorts >> 16) as f32 / 65535.0);
        let (levels, left) = (FARTHEST * bytes * bytes.abs(), times * self.end - seconds * self.pace);
        left.x.max(levels.x).min(left.y).max(levels.y).min(left.z).max(levels.z).min(FARTHEST)
    }
}
