//! The array behind every channel and attribute.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use bytemuck::Pod;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A flat array, shared between meshes until one of them writes to it.
///
/// It remembers what has been found out about its values, so a node pays only for the arrays that it changes.
#[derive(Debug)]
pub struct Channel<T>(Arc<Shared<T>>);

#[derive(Clone, Debug)]
struct Shared<T> {
    values: Vec<T>,
    is_finite: OnceLock<bool>,
    fingerprint: OnceLock<u128>,
}

impl<T: Clone> Channel<T> {
    /// The values for writing. They are copied first if they are shared.
    pub(crate) fn make_mut(&mut self) -> &mut [T] {
        let own: &mut Shared<T> = Arc::make_mut(&mut self.0);
        (own.is_finite, own.fingerprint) = (OnceLock::new(), OnceLock::new());
        &mut own.values
    }
}

impl<T: Pod> Channel<T> {
    /// Whether every value is finite, in a channel that consists of `f32`s.
    pub(crate) fn is_finite(&self) -> bool {
        *self.0.is_finite.get_or_init(|| are_finite(self))
    }

    /// The channel, spared that check if its values are copies of some that passed it.
    pub(crate) fn known_finite(self, is_known: bool) -> Self {
        is_known.then(|| self.0.is_finite.set(true));
        self
    }

    pub(crate) fn fingerprint(&self) -> u128 {
        *self.0.fingerprint.get_or_init(|| xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(self)))
    }
}

/// Whether every number in some values is finite. The loop has no early exit, so that it vectorises.
pub(crate) fn are_finite<T: Pod>(values: &[T]) -> bool {
    bytemuck::cast_slice(values).iter().fold(true, |all: bool, number: &f32| all & number.is_finite())
}

impl<T> From<Vec<T>> for Channel<T> {
    fn from(values: Vec<T>) -> Self {
        Self(Arc::new(Shared { values, is_finite: OnceLock::new(), fingerprint: OnceLock::new() }))
    }
}

impl<T> FromIterator<T> for Channel<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Vec::from_iter(values).into()
    }
}

impl<T> Deref for Channel<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0.values
    }
}

impl<T> Clone for Channel<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for Channel<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: PartialEq> PartialEq for Channel<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Serialize> Serialize for Channel<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.values.serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Channel<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::from)
    }
}
