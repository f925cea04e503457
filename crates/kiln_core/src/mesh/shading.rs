//! What a mesh stores at its corners about their normals.

use bevy_math::Vec3;
use serde::{Deserialize, Serialize};

use super::AttributeValue;
use super::attributes::blend;
use super::channel::Channel;
use super::lineage::Lineage;
use crate::base::parallel;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Shading {
    /// See [`PolyMesh::set_normals`](super::PolyMesh::set_normals).
    pub normals: Option<Channel<Vec3>>,
    /// Where the corners were when those normals were right, if they have moved since.
    pub rest: Option<Channel<Vec3>>,
    /// 1 at a tip; see [`PolyMesh::mark_tips`](super::PolyMesh::mark_tips).
    pub tips: Option<Channel<f32>>,
}

impl Shading {
    pub fn carried(&self, lineage: &Lineage) -> Self {
        Self {
            normals: self.normals.as_ref().map(|own| carry(own, lineage)),
            rest: self.rest.as_ref().map(|own| carry(own, lineage)),
            tips: self.tips.as_ref().map(|own| carry(own, lineage)),
        }
    }

    pub fn fingerprints(&self) -> [Option<u128>; 3] {
        let [normals, rest] = [&self.normals, &self.rest].map(|own| own.as_ref().map(Channel::fingerprint));
        [normals, rest, self.tips.as_ref().map(Channel::fingerprint)]
    }

    pub fn heap_bytes(&self) -> usize {
        let vectors = [&self.normals, &self.rest].into_iter().flatten().map(|own| size_of_val(&**own));
        vectors.sum::<usize>() + self.tips.as_deref().map_or(0, size_of_val)
    }
}

fn carry<T: AttributeValue>(old: &[T], Lineage { sources, blends, .. }: &Lineage) -> Channel<T> {
    let value = |corner: usize| match (sources[corner] as usize).checked_sub(old.len()) {
        Some(number) => blend(old, blends.terms_of(number)),
        None => old[sources[corner] as usize],
    };
    parallel::map_plain(sources.len(), 32_768, value).into()
}
