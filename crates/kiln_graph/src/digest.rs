//! Hashing a node's fields, which is how results are found again.

use std::hash::{Hash, Hasher};

use bevy_reflect::{PartialReflect, ReflectRef};
use kiln_model::select::Shape;
use xxhash_rust::xxh3::Xxh3Default;

use super::{Arguments, Origin, Source, fields};

/// A hash of a value's fields, with the files that they name set aside.
///
/// Files are left out of the hash because it is their content that matters, not their name.
#[derive(Default)]
pub struct Digest {
    pub(super) hasher: Xxh3Default,
    pub(super) sources: Vec<Source>,
    /// Whether reflection cannot see into some field. Its `Debug` text is hashed, but may leave out what changed.
    pub(super) is_partial: bool,
}

impl Digest {
    pub fn of(value: &dyn PartialReflect) -> Self {
        let mut digest = Self::default();
        digest.add(value);
        digest
    }

    fn add(&mut self, value: &dyn PartialReflect) {
        // These have more digits than an `f64`.
        let wide: Option<u64> = (value.try_downcast_ref::<u64>().copied())
            .or_else(|| value.try_downcast_ref::<i64>().map(|&whole| whole as u64))
            .or_else(|| value.try_downcast_ref::<usize>().map(|&whole| whole as u64));
        if let Some(bits) = wide.or_else(|| fields::number(value).map(f64::to_bits)) {
            return self.hasher.write_u64(bits);
        }
        if let Some(source) = value.try_downcast_ref::<Source>() {
            (source.0 == Origin::Nothing).hash(&mut self.hasher);
            return self.sources.extend((source.0 != Origin::Nothing).then(|| source.clone()));
        }
        value.reflect_type_path().hash(&mut self.hasher);
        match value.reflect_ref() {
            ReflectRef::Enum(variant) => variant.variant_index().hash(&mut self.hasher),
            ReflectRef::List(list) => list.len().hash(&mut self.hasher),
            ReflectRef::Map(_) | ReflectRef::Set(_) | ReflectRef::Opaque(_) if !value.represents::<Shape>() => {
                format!("{value:?}").hash(&mut self.hasher);
                self.is_partial |= !prints_in_full(value);
            }
            _ => {}
        }
        let Ok(()) = fields::parts::<std::convert::Infallible>(value, |_, part: &dyn PartialReflect, _| {
            self.add(part);
            Ok(())
        });
    }
}

fn prints_in_full(value: &dyn PartialReflect) -> bool {
    value.represents::<bool>()
        || value.represents::<String>()
        || value.represents::<char>()
        || value.represents::<Arguments>()
}

/// Equal digests come from values of one type with the same fields, as far as those can be seen.
impl PartialEq for Digest {
    fn eq(&self, other: &Self) -> bool {
        self.hasher.digest128() == other.hasher.digest128() && self.sources == other.sources
    }
}
