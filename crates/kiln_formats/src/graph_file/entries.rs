//! Reading maps whose keys are names.

use std::collections::HashSet;
use std::fmt;

use kiln_core::expression::is_name;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, Visitor};

/// Reads a map in its written order, refusing repeated keys.
pub(super) struct Entries<S> {
    values: S,
    /// Whether the keys must be usable in expressions.
    are_names: bool,
}

impl<S> Entries<S> {
    pub fn named(values: S) -> Self {
        Self { values, are_names: true }
    }

    pub fn any(values: S) -> Self {
        Self { values, are_names: false }
    }
}

impl<'de, S: DeserializeSeed<'de> + Copy> DeserializeSeed<'de> for Entries<S> {
    type Value = Vec<(String, S::Value)>;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Self::Value, D::Error> {
        input.deserialize_map(self)
    }
}

impl<'de, S: DeserializeSeed<'de> + Copy> Visitor<'de> for Entries<S> {
    type Value = Vec<(String, S::Value)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("entries in braces")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut seen: HashSet<String> = HashSet::new();
        let mut all: Self::Value = Vec::new();
        while let Some(key) = entries.next_key::<String>()? {
            if !seen.insert(key.clone()) {
                return Err(Error::custom(format!("`{key}` is given twice")));
            }
            let key: String = if self.are_names { checked_name(key)? } else { key };
            all.push((key, entries.next_value_seed(self.values)?));
        }
        Ok(all)
    }
}

pub(super) fn checked_name<E: Error>(name: String) -> Result<String, E> {
    if is_name(&name) {
        return Ok(name);
    }
    Err(E::custom(format!("{name:?} cannot be a name; use letters, digits and `_`, and not a constant such as `pi`")))
}
