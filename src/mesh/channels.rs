//! The values stored at each face corner.

use std::ops::{Add, Mul};
use std::sync::Arc;

use bevy::math::{Vec2, Vec3, Vec4};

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
}

/// Weighted sums of corners, numbered on from the last real corner.
#[derive(Debug, Default)]
pub(super) struct Blends {
    pub ends: Vec<u32>,
    pub terms: Vec<(u32, f32)>,
}

/// A value that can be interpolated.
trait Blendable: Copy + Default + Add<Output = Self> + Mul<f32, Output = Self> + PartialEq {}
impl<T: Copy + Default + Add<Output = T> + Mul<f32, Output = T> + PartialEq> Blendable for T {}

impl CornerChannels {
    /// The channels of a mesh whose corners come from `sources`.
    pub fn gather(&self, sources: &[u32], blends: &Blends) -> Self {
        Self {
            uvs: gather(&self.uvs, sources, blends),
            colors: gather(&self.colors, sources, blends),
            weights: gather(&self.weights, sources, blends),
            normals: gather(&self.normals, sources, blends),
        }
    }

    /// The length of each channel, and whether all its values are finite.
    pub fn survey(&self) -> impl Iterator<Item = (&'static str, usize, bool)> + '_ {
        let uvs = self.uvs.iter().map(|c| ("UV", c.len(), c.iter().all(|v| v.is_finite())));
        let colors = self.colors.iter().map(|c| ("colour", c.len(), c.iter().all(|v| v.is_finite())));
        let weights = self.weights.iter().map(|c| ("weight", c.len(), c.iter().all(|v| v.is_finite())));
        let normals = self.normals.iter().map(|c| ("normal", c.len(), c.iter().all(|v| v.is_finite())));
        uvs.chain(colors).chain(weights).chain(normals)
    }

    /// The bytes of each channel, with a number that tells the kinds apart.
    pub fn bytes(&self) -> impl Iterator<Item = (u8, &[u8])> {
        let uvs = self.uvs.iter().map(|c| (0, bytemuck::cast_slice(c)));
        let colors = self.colors.iter().map(|c| (1, bytemuck::cast_slice(c)));
        let weights = self.weights.iter().map(|c| (2, bytemuck::cast_slice(c)));
        let normals = self.normals.iter().map(|c| (3, bytemuck::cast_slice(c)));
        uvs.chain(colors).chain(weights).chain(normals)
    }
}

fn gather<T: Blendable>(channels: &[Channel<T>], sources: &[u32], blends: &Blends) -> Vec<Channel<T>> {
    let gather_one = |old: &Channel<T>| {
        let mut start: usize = 0;
        let blended: Vec<T> = (blends.ends.iter())
            .map(|&end| blend(old, &blends.terms[std::mem::replace(&mut start, end as usize)..end as usize]))
            .collect();
        let value = |&source: &u32| match old.get(source as usize) {
            Some(&value) => value,
            None => blended[source as usize - old.len()],
        };
        Arc::new(sources.iter().map(value).collect())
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
