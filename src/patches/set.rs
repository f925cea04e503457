//! A set of patches in one image.

use bevy::math::{Mat2, UVec2, Vec2, Vec3, Vec4};

use super::Sides;
use crate::base::{Job, NodeError};
use crate::texture::{Bitmap, Encoding, Surface};

/// The height of an equilateral triangle of side 1.
pub(super) const HEIGHT: f32 = 0.866_025_4;

/// The corners of a patch in *patch space*, where its side is 1 and Y runs down: the bottom left,
/// the bottom right and the top. That is anticlockwise as the image is seen.
pub(super) const CORNERS: [Vec2; 3] = [Vec2::new(0.0, HEIGHT), Vec2::new(1.0, HEIGHT), Vec2::new(0.5, 0.0)];

/// The room around a patch, in sides. It shows what lies beyond each edge, so that filtering and
/// the first few mipmaps read the right colours there.
const GUTTER: Vec2 = Vec2::new(0.125, 0.192);

/// The side of a patch's square cell, in sides of the patch.
pub(super) const CELL: f32 = 1.25;

/// How far a point of patch space is inside each edge. The depths add up to [`HEIGHT`].
#[inline(always)]
pub(super) fn depths(point: Vec2) -> Vec3 {
    Vec3::new(edge_coordinates(point, 0).y, edge_coordinates(point, 1).y, edge_coordinates(point, 2).y)
}

/// How far a point is along an edge from its middle, and how far inside it.
#[inline(always)]
pub(super) fn edge_coordinates(point: Vec2, edge: usize) -> Vec2 {
    edge_axes(edge).transpose() * (point - CORNERS[edge].midpoint(CORNERS[(edge + 1) % 3]))
}

/// The directions along an edge and into the patch.
#[inline(always)]
pub(super) fn edge_axes(edge: usize) -> Mat2 {
    let along: Vec2 = CORNERS[(edge + 1) % 3] - CORNERS[edge];
    Mat2::from_cols(along, -along.perp())
}

/// The point of a triangle that is where `point` is in a patch.
pub(super) fn map_onto<T: Copy + std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>>(
    point: Vec2,
    corners: [T; 3],
) -> T {
    let shares: Vec3 = depths(point) / HEIGHT;
    corners[0] * shares.y + corners[1] * shares.z + corners[2] * shares.x
}

/// One patch of a set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    pub sides: Sides,
    /// How often it is chosen, relative to the others that fit.
    pub weight: f32,
}

/// Where each patch is in a set's images.
#[derive(Clone, Copy, Debug)]
pub(super) struct Atlas {
    cells: UVec2,
    /// The pixels across a cell.
    pub resolution: u32,
}

impl Atlas {
    pub fn new(count: usize, resolution: u32, job: &Job) -> Result<Self, NodeError> {
        let columns: u32 = (count as f64).sqrt().ceil() as u32;
        let cells = UVec2::new(columns, (count as u32).div_ceil(columns));
        job.limits().check_texture(columns.saturating_mul(resolution), 0)?;
        Ok(Self { cells, resolution })
    }

    /// The UV of a point of patch space in a patch.
    pub fn uv(&self, patch: usize, point: Vec2) -> Vec2 {
        let cell = UVec2::new(patch as u32 % self.cells.x, patch as u32 / self.cells.x);
        (cell.as_vec2() + (point + GUTTER) / CELL) / self.cells.as_vec2()
    }

    /// An image with `paint(patch, point)` at each point of each cell. Spare cells repeat the first ones.
    pub fn render(
        &self,
        count: usize,
        encoding: Encoding,
        job: &Job,
        paint: impl Fn(usize, Vec2) -> Vec4 + Sync,
    ) -> Result<Bitmap, NodeError> {
        self.render_runs(count, encoding, job, |patch: usize, points: &[Vec2], values: &mut [Vec4]| {
            values.iter_mut().zip(points).for_each(|(value, &point)| *value = paint(patch, point));
        })
    }

    /// The same, where `paint(patch, points, values)` writes a run of one patch's points.
    pub fn render_runs(
        &self,
        count: usize,
        encoding: Encoding,
        job: &Job,
        paint: impl Fn(usize, &[Vec2], &mut [Vec4]) + Sync,
    ) -> Result<Bitmap, NodeError> {
        let image =
            Bitmap::from_rows(self.cells * self.resolution, encoding, |mut at: UVec2, mut values: &mut [Vec4]| {
                while !values.is_empty() && !job.is_cancelled() {
                    let (cell, first) = (at / self.resolution, at % self.resolution);
                    let length: usize = values.len().min((self.resolution - first.x) as usize);
                    let point =
                        |x: u32| ((first + UVec2::X * x).as_vec2() + 0.5) / self.resolution as f32 * CELL - GUTTER;
                    let own: &mut [Vec4] = values.split_off_mut(..length).unwrap_or_default();
                    paint(
                        (cell.y * self.cells.x + cell.x) as usize % count,
                        &Vec::from_iter((0..length as u32).map(point)),
                        own,
                    );
                    at.x += length as u32;
                }
            });
        job.checkpoint(1.0).map(|()| image)
    }
}

/// Triangular patches with their edge types, and the images that hold them.
#[derive(Clone, Debug)]
pub struct PatchSet {
    pub(super) patches: Vec<Patch>,
    pub(super) atlas: Atlas,
    pub(super) color: Bitmap,
    pub(super) normal: Option<Bitmap>,
}

impl PatchSet {
    /// Makes the patches a material's colour map, and its normal map if they have relief.
    pub(crate) fn apply_to(&self, surface: &mut Surface) {
        (surface.color_map, surface.normal_map) = (Some(self.color.clone()), self.normal.clone());
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(self.color.pixels()) * (1 + usize::from(self.normal.is_some()))
    }
}

/// The colour of a normal map over a `height` in patch space, measured in sides.
///
/// The slope is taken in the image, and tangents follow the UVs, so it lights rightly in any rotation.
pub(super) fn relief_normal(point: Vec2, resolution: u32, height: impl Fn(Vec2) -> f32) -> Vec4 {
    let mut normal: [Vec4; 1] = [Vec4::ZERO];
    relief_normals(&[point], resolution, &mut normal, |points: &[Vec2]| vec![height(points[0])]);
    normal[0]
}

/// The same for a run of points.
pub(super) fn relief_normals(
    points: &[Vec2],
    resolution: u32,
    normals: &mut [Vec4],
    heights: impl Fn(&[Vec2]) -> Vec<f32>,
) {
    let step: f32 = CELL / resolution as f32 / 2.0;
    let beside = |side: Vec2| heights(&Vec::from_iter(points.iter().map(|&point: &Vec2| point + side * step)));
    let [right, left, down, up] = [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y].map(beside);
    for (index, normal) in normals.iter_mut().enumerate() {
        *normal =
            crate::texture::encode_slope(Vec2::new(right[index] - left[index], down[index] - up[index]) / (2.0 * step));
    }
}
