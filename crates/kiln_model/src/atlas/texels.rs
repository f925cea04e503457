//! Which triangle each pixel of an image shows, and filling the pixels between charts.

use bevy_math::{IVec2, UVec2, Vec2, Vec3, Vec4};
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::texture::{Bitmap, Encoding};

const NONE: u32 = u32::MAX;

/// The pixels that are worked on together.
const BATCH: usize = 4096;

pub struct Texels<'a> {
    side: usize,
    /// The UVs of each triangle.
    triangles: &'a [[Vec2; 3]],
    /// The triangle of each pixel, row by row.
    owners: Vec<u32>,
    /// The share of the triangles' pixels that lie in another triangle or outside the image.
    pub lost: f32,
}

impl<'a> Texels<'a> {
    pub fn new(triangles: &'a [[Vec2; 3]], side: usize, job: &Job) -> Result<Self, NodeError> {
        let mut texels = Self { side, triangles, owners: vec![NONE; side * side], lost: 0.0 };
        let pixel = |uv: Vec2| (uv * side as f32).floor().as_ivec2().clamp(IVec2::ZERO, IVec2::splat(side as i32 - 1));
        let (mut covered, mut lost): (usize, usize) = (0, 0);
        for (triangle, &[a, b, c]) in triangles.iter().enumerate() {
            job.checkpoint(triangle as f32 / triangles.len() as f32)?;
            let (low, high) = (pixel(a.min(b).min(c)), pixel(a.max(b).max(c)));
            let is_outside: bool = a.min(b).min(c).min_element() < -1e-3 || a.max(b).max(c).max_element() > 1.001;
            for index in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| y as usize * side + x as usize)) {
                let least: f32 = texels.shares(triangle, index).min_element();
                if least >= -1e-5 {
                    let old: u32 = std::mem::replace(&mut texels.owners[index], triangle as u32);
                    (covered, lost) = (covered + 1, lost + usize::from(is_outside || (old != NONE && least > 1e-3)));
                }
            }
            lost += usize::from(is_outside);
        }
        // A chart that holds no pixel's middle still gets a pixel.
        for (triangle, corners) in (0..).zip(triangles) {
            let at: IVec2 = pixel(corners.iter().sum::<Vec2>() / 3.0);
            let owner: &mut u32 = &mut texels.owners[at.y as usize * side + at.x as usize];
            *owner = if *owner == NONE { triangle } else { *owner };
        }
        Ok(Self { lost: lost as f32 / covered.max(1) as f32, ..texels })
    }

    /// The share of each corner of a triangle in the middle of a pixel.
    fn shares(&self, triangle: usize, pixel: usize) -> Vec3 {
        let middle: Vec2 = (Vec2::new((pixel % self.side) as f32, (pixel / self.side) as f32) + 0.5) / self.side as f32;
        let [a, b, c] = self.triangles[triangle].map(|own: Vec2| own - middle);
        let areas = Vec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
        Some(areas / areas.element_sum()).filter(|own| own.is_finite()).unwrap_or(Vec3::NEG_ONE)
    }

    /// An image for each encoding. `paint` is given some points, each as a triangle and barycentric coordinates, and
    /// returns the linear value of each in each image, point by point.
    ///
    /// Up to `bleed` pixels beyond a chart, its triangles are continued. Further out, the nearest pixel is repeated.
    pub fn render(
        &self,
        encodings: &[Encoding],
        bleed: usize,
        job: &Job,
        paint: impl Fn(&[(usize, Vec3)]) -> Result<Vec<Vec4>, NodeError> + Sync,
    ) -> Result<Vec<Bitmap>, NodeError> {
        let (nearest, side, images): (Vec<u32>, usize, usize) = (self.nearest_covered(), self.side, encodings.len());
        let is_painted = |pixel: usize| {
            let near: usize = nearest[pixel] as usize;
            near == pixel
                || (nearest[pixel] != NONE
                    && (near / side).abs_diff(pixel / side).max((near % side).abs_diff(pixel % side)) <= bleed)
        };
        let batch = |index: usize| {
            let pixels: Vec<usize> =
                (index * BATCH..nearest.len().min((index + 1) * BATCH)).filter(|&own| is_painted(own)).collect();
            let point = |&pixel: &usize| {
                let triangle: usize = self.owners[nearest[pixel] as usize] as usize;
                (triangle, self.shares(triangle, pixel))
            };
            let mut bytes: Vec<[u8; 4]> = vec![[0; 4]; BATCH * images];
            for (pixel, values) in pixels.iter().zip(paint(&Vec::from_iter(pixels.iter().map(point)))?.chunks(images)) {
                (0..images)
                    .for_each(|image| bytes[image * BATCH + pixel % BATCH] = encodings[image].encode(values[image]));
            }
            Ok(bytes)
        };
        let batches = parallel::map_for(job, nearest.len().div_ceil(BATCH), 1, |index: usize| Some(batch(index)))?;
        let batches: Vec<Vec<[u8; 4]>> = batches.into_iter().flatten().collect::<Result<_, NodeError>>()?;
        let bitmap = |(image, &encoding): (usize, &Encoding)| {
            let pixels: Vec<[u8; 4]> = parallel::map_plain(nearest.len(), 16 * BATCH, |pixel: usize| {
                let own: usize = if is_painted(pixel) { pixel } else { nearest[pixel] as usize };
                batches.get(own / BATCH).map_or([0; 4], |all: &Vec<[u8; 4]>| all[image * BATCH + own % BATCH])
            });
            Bitmap::of(UVec2::splat(side as u32), encoding, pixels)
        };
        Ok(encodings.iter().enumerate().map(bitmap).collect())
    }

    /// For each pixel, itself if it shows a triangle, or else a near one that does. Filters and mipmaps read those.
    fn nearest_covered(&self) -> Vec<u32> {
        let own = |pixel: u32| if self.owners[pixel as usize] == NONE { NONE } else { pixel };
        let mut nearest: Vec<u32> = (0..self.owners.len() as u32).map(own).collect();
        let mut front: Vec<u32> = nearest.iter().copied().filter(|&pixel| pixel != NONE).collect();
        while !front.is_empty() {
            for pixel in std::mem::take(&mut front).into_iter().map(|own: u32| own as usize) {
                let (x, y, side) = (pixel % self.side, pixel / self.side, self.side);
                for (x, y) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
                    if x < side && y < side && nearest[y * side + x] == NONE {
                        nearest[y * side + x] = nearest[pixel];
                        front.push((y * side + x) as u32);
                    }
                }
            }
        }
        nearest
    }
}
