//! Dividing copies into batches of one size, each of which lies close together.

use bevy_math::Vec3;
use kiln_core::base::{math, parallel};

/// A batch has no more copies than this, so that it can be culled, and no more vertices, which bounds its mesh.
const MOST_COPIES: usize = 1024;
const MOST_VERTICES: usize = 131_072;

/// The copies in each batch. The last has fewer by less than the number of batches.
pub(super) fn batch_size(copies: usize, vertices: usize) -> usize {
    let most: usize = (MOST_VERTICES / vertices.max(1)).clamp(1, MOST_COPIES);
    copies.div_ceil(copies.div_ceil(most).max(1)).max(1)
}

/// Sorts copies, given with their places, so that each run of `size` is a cell of a k-d tree (Bentley 1975).
pub(super) fn sort(copies: &mut [(Vec3, u32)], size: usize) {
    let Some((low, high)) = math::bounds(copies.iter().map(|own| own.0)).filter(|_| copies.len() > size) else {
        return;
    };
    let (axis, middle) = ((high - low).max_position(), copies.len().div_ceil(size) / 2 * size);
    copies.select_nth_unstable_by(middle, |a, b| a.0.as_ref()[axis].total_cmp(&b.0.as_ref()[axis]));
    let (first, second) = copies.split_at_mut(middle);
    parallel::join(middle > 16 * MOST_COPIES, || sort(first, size), || sort(second, size));
}
