//! A set of patches in one image.

use bevy_math::{Mat2, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::texture::{Bitmap, Encoding, Surface};

use super::edges::Patch;
use super::swatch::Swatch;

/// The height of an equilateral triangle of side 1.
pub(super) const HEIGHT: f32 = 0.866_025_4;

/// The corners of a patch in *patch space*, where its side is 1 and Y runs down: the bottom left,
/// the bottom right and the top. That is anticlockwise as the image is seen.
pub(super) const CORNERS: [Vec2; 3] = [Vec2::new(0.0, HEIGHT), Vec2::new(1.0, HEIGHT), Vec2::new(0.5, 0.0)];

pub(super) const CENTER: Vec2 = Vec2::new(0.5, 0.577_350_3);

/// The room around a patch, in sides. It shows what lies beyond each edge, so that filtering and
/// the first few mipmaps read the right colours there.
pub(super) const GUTTER: Vec2 = Vec2::new(0.125, 0.192);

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

/// The weight of each corner in a point of patch space.
pub(super) fn barycentric(point: Vec2) -> Vec3 {
    depths(point).yzx() / HEIGHT
}

/// The point of a triangle that is where `point` is in a patch.
pub(super) fn map_onto<T: Copy + std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>>(
    point: Vec2,
    corners: [T; 3],
) -> T {
    let weights: Vec3 = barycentric(point);
    corners[0] * weights.x + corners[1] * weights.y + corners[2] * weights.z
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
        self.render_rows(count, encoding, job, |points: &[Vec2]| {
            (0..count)
                .flat_map(|patch: usize| points.iter().map(move |&point| (patch, point)))
                .map(|(patch, point)| paint(patch, point))
                .collect()
        })
    }

    /// The same, where `paint(points)` gives one row of every patch, so that they can share their work.
    pub fn render_rows(
        &self,
        count: usize,
        encoding: Encoding,
        job: &Job,
        paint: impl Fn(&[Vec2]) -> Vec<Vec4> + Sync,
    ) -> Result<Bitmap, NodeError> {
        let side: usize = self.resolution as usize;
        let rows: Vec<Vec<[u8; 4]>> = parallel::map_for(job, side, 1, |y: usize| {
            let point = |x: usize| (Vec2::new(x as f32, y as f32) + 0.5) / side as f32 * CELL - GUTTER;
            encoding.encode_all(&paint(&Vec::from_iter((0..side).map(point))))
        })?;
        let mut pixels: Vec<[u8; 4]> = Vec::with_capacity(self.cells.element_product() as usize * side * side);
        for (line, row) in (0..self.cells.y).flat_map(|line: u32| rows.iter().map(move |row| (line, row))) {
            let cells = (line * self.cells.x..).take(self.cells.x as usize);
            cells.for_each(|cell: u32| pixels.extend_from_slice(&row[cell as usize % count * side..][..side]));
        }
        Ok(Bitmap::of(self.cells * self.resolution, encoding, pixels))
    }
}

/// Triangular patches with their edge types, and the images that hold them.
#[derive(Clone, Debug)]
pub struct PatchSet {
    pub(super) patches: Vec<Patch>,
    pub(super) atlas: Atlas,
    pub(super) maps: PatchMaps,
    /// What they were cut from, unless they were painted.
    pub(super) swatch: Option<Swatch>,
}

impl PatchSet {
    pub fn apply_to(&self, surface: &mut Surface) {
        self.maps.apply_to(surface);
    }

    pub fn corner_types(&self) -> u8 {
        self.patches.iter().flat_map(|patch: &Patch| patch.corners).max().unwrap_or(0) + 1
    }

    pub fn heap_bytes(&self) -> usize {
        let PatchMaps { color, normal, height, roughness, occlusion } = &self.maps;
        let finish: Option<&Bitmap> = roughness.as_ref().or(occlusion.as_ref());
        [Some(color), normal.as_ref(), height.as_ref(), finish].into_iter().flatten().map(Bitmap::heap_bytes).sum()
    }
}

/// The images of some patches. Roughness and occlusion are two channels of one.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PatchMaps {
    pub color: Bitmap,
    pub normal: Option<Bitmap>,
    pub height: Option<Bitmap>,
    pub roughness: Option<Bitmap>,
    pub occlusion: Option<Bitmap>,
}

impl PatchMaps {
    pub fn of(color: Bitmap, normal: Option<Bitmap>) -> Self {
        Self { color, normal, height: None, roughness: None, occlusion: None }
    }

    /// Those that a material has, if it has a colour map.
    pub fn of_material(surface: &Surface) -> Option<Self> {
        let Surface { color_map, normal_map, data_map, metallic_roughness_map, occlusion_map, .. } = surface.clone();
        let (roughness, occlusion) = (metallic_roughness_map, occlusion_map);
        Some(Self { color: color_map?, normal: normal_map, height: data_map, roughness, occlusion })
    }

    /// Makes these a material's maps. It keeps its own roughness and occlusion if there are none here.
    pub fn apply_to(&self, surface: &mut Surface) {
        let Self { color, normal, height, roughness, occlusion } = self.clone();
        (surface.color_map, surface.normal_map, surface.data_map) = (Some(color), normal, height);
        if roughness.is_some() {
            (surface.roughness, surface.metallic_roughness_map) = (1.0, roughness);
        }
        surface.occlusion_map = occlusion.or(surface.occlusion_map.take());
    }
}

/// The colours of a normal map at a row of points. `heights` gives that row of every patch, measured in sides.
///
/// The slope is taken in the image, and tangents follow the UVs, so it lights rightly in any rotation.
pub(super) fn relief_normals(points: &[Vec2], resolution: u32, heights: impl Fn(&[Vec2]) -> Vec<f32>) -> Vec<Vec4> {
    let step: f32 = CELL / resolution as f32 / 2.0;
    let beside = |side: Vec2| heights(&Vec::from_iter(points.iter().map(|&point: &Vec2| point + side * step)));
    let [right, left, down, up] = [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y].map(beside);
    let slope = |at: usize| Vec2::new(right[at] - left[at], down[at] - up[at]) / (2.0 * step);
    (0..right.len()).map(|at: usize| kiln_core::texture::encode_slope(slope(at))).collect()
}
