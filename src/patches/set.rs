//! A set of patches in one image.

use bevy::math::Vec2;

use crate::texture::Bitmap;

/// Triangular patches, and the image that holds them.
#[derive(Clone, Debug)]
pub struct PatchSet {
    pub(crate) image: Bitmap,
    /// The UVs of each patch's corners, anticlockwise as the image is seen.
    pub(super) patches: Vec<[Vec2; 3]>,
}

impl PatchSet {
    /// The paper's layout: triangles side by side, pointing up and down in turn, that fill the
    /// image from top to bottom and from left to right.
    pub(crate) fn strip(image: Bitmap, count: u32) -> Self {
        let patch = |index: u32| {
            let [left, middle, right] = [0, 1, 2].map(|halves: u32| (index + halves) as f32 / (count + 1) as f32);
            match index % 2 {
                0 => [Vec2::new(left, 1.0), Vec2::new(right, 1.0), Vec2::new(middle, 0.0)],
                _ => [Vec2::new(right, 0.0), Vec2::new(left, 0.0), Vec2::new(middle, 1.0)],
            }
        };
        Self { image, patches: (0..count).map(patch).collect() }
    }
}
