//! The values stored at each face corner.

use std::ops::{Add, Mul};
use std::sync::Arc;

use bevy::math::{Vec2, Vec3, Vec4};
use bytemuck::Pod;

use crate::base::parallel;

/// A flat array, shared between meshes until one of them writes to it.
pub(super) type Channel<T> = Arc<Vec<T>>;

/// Every per-corner channel of a mesh.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct CornerChannels {
    pub uvs: Vec<Channel<Vec2>>,
    pub colors: Vec<Channel<Vec4>>,
    pub weights: Vec<Channel<f32>>,
    /// Empty or one channel; see [`PolyMesh::set_normals`](super::PolyMesh::set_normals).
    pub normals: Vec<Channel<Vec3>>,
    /// Empty or one channel: where the corners were when those normals were right, if they have moved since.
    pub rest: Vec<Channel<Vec3>>,
    /// Empty or one channel, which is 1 at a tip; see [`PolyMesh::mark_tips`](super::PolyMesh::mark_tips).
    pub tips: Vec<Channel<f32>>,
}

/// Weighted sums of corners, numbered on from the last real corner.
#[derive(Debug, Default)]
pub(super) struct Blends {
    pub ends: Vec<u32>,
    pub terms: Vec<(u32, f32)>,
}

impl Blends {
    /// The corners of one blend, with their weights.
    #[inline]
    pub fn terms_of(&self, blend: usize) -> &[(u32, f32)] {
        let start: u32 = blend.checked_sub(1).map_or(0, |before: usize| self.ends[before]);
        &self.terms[start as usize..self.ends[blend] as usize]
    }
}

/// A value that can be interpolated.
trait Blendable: Pod + Default + Send + Sync + Add<Output = Self> + Mul<f32, Output = Self> + PartialEq {}
impl<T: Pod + Default + Send + Sync + Add<Output = T> + Mul<f32, Output = T> + PartialEq> Blendable for T {}

impl CornerChannels {
    /// The channels of a mesh whose corners come from `sources`.
    pub fn gather(&self, sources: &[u32], blends: &Blends) -> Self {
        Self {
            uvs: gather(&self.uvs, sources, blends),
            colors: gather(&self.colors, sources, blends),
            weights: gather(&self.weights, sources, blends),
            normals: gather(&self.normals, sources, blends),
            rest: gather(&self.rest, sources, blends),
            tips: gather(&self.tips, sources, blends),
        }
    }

    /// The length of each channel, and whether all its values are finite.
    pub fn survey(&self) -> impl Iterator<Item = (&'static str, usize, bool)> + '_ {
        let uvs = self.uvs.iter().map(|c| ("UV", c.len(), are_finite(c)));
        let colors = self.colors.iter().map(|c| ("colour", c.len(), are_finite(c)));
        let weights = self.weights.iter().map(|c| ("weight", c.len(), are_finite(c)));
        let normals = self.normals.iter().map(|c| ("normal", c.len(), are_finite(c)));
        uvs.chain(colors).chain(weights).chain(normals)
    }

    /// The bytes of each channel, with a number that tells the kinds apart.
    pub fn bytes(&self) -> impl Iterator<Item = (u8, &[u8])> {
        let uvs = self.uvs.iter().map(|c| (0, bytemuck::cast_slice(c)));
        let colors = self.colors.iter().map(|c| (1, bytemuck::cast_slice(c)));
        let weights = self.weights.iter().map(|c| (2, bytemuck::cast_slice(c)));
        let normals = self.normals.iter().map(|c| (3, bytemuck::cast_slice(c)));
        let rest = self.rest.iter().map(|c| (4, bytemuck::cast_slice(c)));
        let tips = self.tips.iter().map(|c| (5, bytemuck::cast_slice(c)));
        uvs.chain(colors).chain(weights).chain(normals).chain(rest).chain(tips)
    }
}

/// Whether every number in some values is finite. The loop has no early exit, so that it vectorises.
pub(super) fn are_finite<T: Pod>(values: &[T]) -> bool {
    bytemuck::cast_slice(values).iter().fold(true, |all: bool, number: &f32| all & number.is_finite())
}

fn gather<T: Blendable>(channels: &[Channel<T>], sources: &[u32], blends: &Blends) -> Vec<Channel<T>> {
    let gather_one = |old: &Channel<T>| {
        let blended: Vec<T> =
            parallel::map_plain(blends.ends.len(), 8192, |index: usize| blend(old, blends.terms_of(index)));
        let old: &[T] = old;
        Arc::new(parallel::map_plain(sources.len(), 32_768, |corner: usize| {
            let source: usize = sources[corner] as usize;
            *old.get(source).unwrap_or_else(|| &blended[source - old.len()])
        }))
    };
    channels.iter().map(gather_one).collect()
}

fn blend<T: Blendable>(values: &[T], terms: &[(u32, f32)]) -> T {
    let mut all = terms.iter().map(|&(corner, _)| values[corner as usize]);
    let first: T = all.next().unwrap_or_default();
    // Rounding must not turn a constant channel into one with seams.
    if all.all(|value: T| value == first) {
        return first;
    }
    terms.iter().fold(T::default(), |sum, &(corner, share)| sum + values[corner as usize] * share)
}

/// Channel `index` of `channels` for writing; missing channels are added, full of `fill`.
pub(super) fn writable<T: Clone>(channels: &mut Vec<Channel<T>>, index: usize, len: usize, fill: T) -> &mut [T] {
    if channels.len() <= index {
        channels.resize(index + 1, Arc::new(vec![fill; len]));
    }
    Arc::make_mut(&mut channels[index]).as_mut_slice()
}
