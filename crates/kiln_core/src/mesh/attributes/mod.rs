//! Named arrays with a value for each element.

mod array;
mod channels;
mod convert;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::array::{Attribute, AttributeValue, Domain, blend};
pub use self::channels::Kind;
use crate::base::shared;

/// The attributes of a mesh, or of a set of points or copies, by name. Cloning is cheap.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Attributes(#[serde(with = "shared")] Vec<(Arc<str>, Attribute)>);

impl Attributes {
    /// The attribute of this name.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&Attribute> {
        self.0.iter().find(|(known, _)| **known == *name).map(|(_, attribute)| attribute)
    }

    /// The values of the attribute of this name, if they are of type `T`.
    #[inline]
    pub fn values<T: AttributeValue>(&self, name: &str) -> Option<&[T]> {
        self.get(name)?.values()
    }

    /// Every attribute, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Attribute)> + Clone {
        self.0.iter().map(|(name, attribute)| (&**name, attribute))
    }

    pub(crate) fn get_mut(&mut self, name: &str) -> Option<&mut Attribute> {
        self.0.iter_mut().find(|(known, _)| **known == *name).map(|(_, attribute)| attribute)
    }

    #[doc(hidden)]
    pub fn set(&mut self, name: &str, attribute: Attribute) {
        match self.0.binary_search_by(|(known, _)| (**known).cmp(name)) {
            Ok(index) => self.0[index].1 = attribute,
            Err(index) => self.0.insert(index, (name.into(), attribute)),
        }
    }

    #[doc(hidden)]
    pub fn retain(&mut self, keeps: impl Fn(&str) -> bool) {
        self.0.retain(|(name, _)| keeps(name));
    }

    /// What `change` makes of each attribute, under the same names.
    #[doc(hidden)]
    pub fn map(&self, mut change: impl FnMut(&Attribute) -> Attribute) -> Self {
        Self(self.0.iter().map(|(name, attribute)| (name.clone(), change(attribute))).collect())
    }

    /// Whether any attribute lies on this kind of element.
    #[doc(hidden)]
    pub fn has_any_on(&self, domain: Domain) -> bool {
        self.iter().any(|(_, attribute)| attribute.domain() == domain)
    }

    #[doc(hidden)]
    pub fn heap_bytes(&self) -> usize {
        self.iter().map(|(_, attribute)| size_of_val(attribute.numbers())).sum()
    }

    /// The names that any of several sets has, once each and in order.
    pub(crate) fn names_in<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Vec<&'a str> {
        let names: std::collections::BTreeSet<&str> =
            sets.into_iter().flat_map(Self::iter).map(|(name, _)| name).collect();
        names.into_iter().collect()
    }

    /// The attributes of several runs of points, each given with its length, as those of one run.
    #[doc(hidden)]
    pub fn of_joined_points(parts: &[(&Self, usize)]) -> Self {
        let mut joined = Self::default();
        for name in Self::names_in(parts.iter().map(|&(own, _)| own)) {
            let runs: Vec<(Option<Attribute>, usize)> =
                parts.iter().map(|&(own, count)| (own.get(name).cloned(), count)).collect();
            joined.set(name, Attribute::concatenate(Domain::Point, &runs, Kind::blank_of(name)));
        }
        joined
    }
}
