//! Signed distances at the points of a regular grid.

use bevy_math::{UVec3, Vec3};
use kiln_core::base::{Job, Limits, NodeError, parallel};

use super::FuseOptions;
use crate::select::Operation;

/// The points along each side of a block, which is skipped whole if no surface is near.
const BLOCK: u32 = 4;

/// The points from `first`, and `counts` on along each axis.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub first: UVec3,
    pub counts: UVec3,
}

impl Window {
    /// The number of a point within the window, with X running fastest.
    #[inline]
    pub fn index(&self, point: UVec3) -> usize {
        let own: UVec3 = point - self.first;
        (own.z as usize * self.counts.y as usize + own.y as usize) * self.counts.x as usize + own.x as usize
    }

    pub fn len(&self) -> usize {
        self.counts.as_u64vec3().element_product() as usize
    }

    pub fn points(self) -> impl Iterator<Item = UVec3> {
        let row = move |y: u32, z: u32| (0..self.counts.x).map(move |x: u32| self.first + UVec3::new(x, y, z));
        (0..self.counts.z).flat_map(move |z: u32| (0..self.counts.y).flat_map(move |y: u32| row(y, z)))
    }
}

pub(super) struct Grid {
    pub origin: Vec3,
    pub cell: f32,
    counts: UVec3,
    /// Below 0 inside.
    pub values: Vec<f32>,
    radius: f32,
    grow: f32,
    /// No distance beyond this matters.
    reach: f32,
}

impl Grid {
    /// An empty grid with room for all that blending adds.
    pub fn around(
        (low, high): (Vec3, Vec3),
        &FuseOptions { radius, grow, cells }: &FuseOptions,
        limits: &Limits,
    ) -> Result<Self, NodeError> {
        let size: Vec3 = high - low + 2.0 * (grow + radius / 2.0);
        let cell: f32 = (size.max_element() / cells as f32)
            .max(64.0 * f32::EPSILON * low.abs().max(high.abs()).max_element())
            .max(1e-12);
        if !(low.abs().max(high.abs()) + size + 8.0 * cell).is_finite() {
            return Err(NodeError::input("with `radius` and `grow`, it would reach past the greatest number"));
        }
        let counts: Vec3 = (size / cell).ceil() + 6.0;
        Limits::check("cells", counts.as_dvec3().element_product() as u64, limits.vertices.saturating_mul(8))?;
        // The grid is a little askew, so that its points are seldom right on the faces of a regular shape.
        let origin: Vec3 = low.midpoint(high) - cell * ((counts - 1.0) / 2.0 + Vec3::new(0.0131, 0.0217, 0.0373));
        let (counts, reach) = (counts.as_uvec3(), radius + grow + 2.5 * cell);
        let values: Vec<f32> = vec![f32::MAX; counts.as_u64vec3().element_product() as usize];
        Ok(Self { origin, cell, counts, values, radius, grow, reach })
    }

    pub fn everything(&self) -> Window {
        Window { first: UVec3::ZERO, counts: self.counts }
    }

    /// The points that a solid in this box affects.
    pub fn window(&self, (low, high): (Vec3, Vec3)) -> Window {
        let first: UVec3 = ((low - self.reach - self.origin) / self.cell).floor().as_uvec3().min(self.counts);
        let end: UVec3 = ((high + self.reach - self.origin) / self.cell + 1.0).ceil().as_uvec3().min(self.counts);
        Window { first, counts: end.saturating_sub(first) }
    }

    #[inline]
    pub fn position(&self, point: UVec3) -> Vec3 {
        self.origin + point.as_vec3() * self.cell
    }

    /// Blends a solid in. `distance(point, position, limit)` need be right only up to the limit, and for a limit of 0 only in sign.
    pub fn add(
        &mut self,
        window: Window,
        op: Operation,
        distance: impl Fn(UVec3, Vec3, f32) -> f32 + Sync,
        job: &Job,
    ) -> Result<(), NodeError> {
        let counts: UVec3 = (window.counts + BLOCK - 1) / BLOCK;
        let blocks: Vec<Window> = Window { first: UVec3::ZERO, counts }
            .points()
            .map(|own: UVec3| Window {
                first: window.first + own * BLOCK,
                counts: (window.counts - own * BLOCK).min(UVec3::splat(BLOCK)),
            })
            .collect();
        let (whole, far) = (self.everything(), self.reach + 3.5 * self.cell);
        for batch in blocks.chunks(4096) {
            let found: Vec<Vec<f32>> = parallel::map_for(job, batch.len(), 8, |block: usize| {
                let middle: UVec3 = batch[block].first + batch[block].counts / 2;
                let is_far: bool = distance(middle, self.position(middle), far).abs() >= far;
                let value =
                    |point: UVec3| match distance(point, self.position(point), if is_far { 0.0 } else { self.reach }) {
                        own if is_far || own.abs() >= self.reach => f32::MAX.copysign(own),
                        own => own,
                    };
                batch[block].points().map(value).collect()
            })?;
            for (point, own) in batch.iter().flat_map(|block| block.points()).zip(found.into_iter().flatten()) {
                self.values[whole.index(point)] = self.blend(self.values[whole.index(point)], own, op);
            }
        }
        Ok(())
    }

    fn blend(&self, before: f32, own: f32, op: Operation) -> f32 {
        // The quadratic smooth minimum, which is the plain one where the two differ by the radius or more.
        let least = |a: f32, b: f32| {
            let nearness: f32 = (self.radius - (a - b).abs()).max(0.0);
            a.min(b) - nearness * nearness / (4.0 * self.radius).max(f32::MIN_POSITIVE)
        };
        match op {
            Operation::Set => own - self.grow,
            Operation::Or => least(before, own - self.grow),
            Operation::And => -least(-before, -own),
            Operation::AndNot => -least(-before, own),
            Operation::Xor => -least(-least(before, own), before.max(own)),
        }
    }
}
