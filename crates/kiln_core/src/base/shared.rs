//! For `#[serde(with = "shared")]` on a field that has an `Arc` in it.
//!
//! Serde's `rc` feature does the same, but turning that on would rebuild every crate of a game that uses Serde.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A value that is written without its `Arc`s.
pub trait Shared {
    type Unshared: DeserializeOwned;

    fn content(&self) -> impl Serialize;
    fn share(content: Self::Unshared) -> Self;
}

pub fn serialize<S: Serializer>(value: &impl Shared, serializer: S) -> Result<S::Ok, S::Error> {
    value.content().serialize(serializer)
}

pub fn deserialize<'de, T: Shared, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::Unshared::deserialize(deserializer).map(T::share)
}

impl<T: Serialize + ?Sized> Shared for Arc<T>
where
    Box<T>: DeserializeOwned,
{
    type Unshared = Box<T>;

    fn content(&self) -> impl Serialize {
        &**self
    }

    fn share(content: Box<T>) -> Self {
        content.into()
    }
}

impl<T: Shared> Shared for Option<T> {
    type Unshared = Option<T::Unshared>;

    fn content(&self) -> impl Serialize {
        self.as_ref().map(T::content)
    }

    fn share(content: Self::Unshared) -> Self {
        content.map(T::share)
    }
}

impl<T: Shared> Shared for Vec<T> {
    type Unshared = Vec<T::Unshared>;

    fn content(&self) -> impl Serialize {
        Vec::from_iter(self.iter().map(T::content))
    }

    fn share(content: Self::Unshared) -> Self {
        content.into_iter().map(T::share).collect()
    }
}

impl<K: Shared, V: Serialize + DeserializeOwned> Shared for (K, V) {
    type Unshared = (K::Unshared, V);

    fn content(&self) -> impl Serialize {
        (self.0.content(), &self.1)
    }

    fn share((key, value): Self::Unshared) -> Self {
        (K::share(key), value)
    }
}
