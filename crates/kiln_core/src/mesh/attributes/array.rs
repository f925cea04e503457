//! One attribute: an array of one of four types.

use std::ops::{Add, Mul};

use bevy_math::{Vec2, Vec3, Vec4};
use bevy_reflect::Reflect;
use bytemuck::Pod;
use serde::{Deserialize, Serialize};

use crate::base::parallel;
use crate::mesh::channel::Channel;

/// The kind of element that has one value each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_kiln::mesh::attributes::array"]
pub enum Domain {
    /// Each vertex. Values blend across faces.
    #[default]
    Vertex,
    /// Each edge. In code, both its half-edges hold the value, by the numbers of their corners.
    Edge,
    /// Each corner of each face. Values blend across a face, and may jump between two.
    Corner,
    /// Each face.
    Face,
    /// Each point or copy.
    Point,
}

/// A type that an [`Attribute`] can hold: `f32`, `Vec2`, `Vec3`, or `Vec4` for a colour in linear RGBA.
pub trait AttributeValue: sealed::Value {}

pub(crate) mod sealed {
    use super::*;

    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    pub enum Values {
        Number(Channel<f32>),
        Vec2(Channel<Vec2>),
        Vec3(Channel<Vec3>),
        Color(Channel<Vec4>),
    }

    pub trait Value: Pod + Default + Send + Sync + PartialEq + Add<Output = Self> + Mul<f32, Output = Self> {
        fn wrap(channel: Channel<Self>) -> Values;
        fn within(values: &Values) -> Option<&Channel<Self>>;
        fn within_mut(values: &mut Values) -> Option<&mut Channel<Self>>;
    }
}
use self::sealed::{Value, Values};

macro_rules! value_types {
    ($($variant:ident: $type:ty),+) => {$(
        impl AttributeValue for $type {}

        impl Value for $type {
            fn wrap(channel: Channel<Self>) -> Values {
                Values::$variant(channel)
            }

            #[inline]
            fn within(values: &Values) -> Option<&Channel<Self>> {
                if let Values::$variant(channel) = values { Some(channel) } else { None }
            }

            fn within_mut(values: &mut Values) -> Option<&mut Channel<Self>> {
                if let Values::$variant(channel) = values { Some(channel) } else { None }
            }
        }
    )+};
}
value_types!(Number: f32, Vec2: Vec2, Vec3: Vec3, Color: Vec4);

/// Evaluates `$body` with `$channel` as the array, whatever its type.
macro_rules! with_channel {
    ($values:expr, $channel:ident => $body:expr) => {
        match $values {
            Values::Number($channel) => $body,
            Values::Vec2($channel) => $body,
            Values::Vec3($channel) => $body,
            Values::Color($channel) => $body,
        }
    };
}

/// A value for each element of one kind. Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attribute {
    domain: Domain,
    values: Values,
}

impl Attribute {
    /// An attribute with one of `values` for each element.
    pub fn new<T: AttributeValue>(domain: Domain, values: Vec<T>) -> Self {
        Self { domain, values: T::wrap(values.into()) }
    }

    pub(in crate::mesh) fn sharing<T: AttributeValue>(domain: Domain, channel: &Channel<T>) -> Self {
        Self { domain, values: T::wrap(channel.clone()) }
    }

    /// The kind of element that it lies on.
    pub fn domain(&self) -> Domain {
        self.domain
    }

    /// The values, if they are of type `T`.
    #[inline]
    pub fn values<T: AttributeValue>(&self) -> Option<&[T]> {
        T::within(&self.values).map(|channel: &Channel<T>| &**channel)
    }

    pub(crate) fn values_mut<T: AttributeValue>(&mut self) -> Option<&mut [T]> {
        T::within_mut(&mut self.values).map(Channel::make_mut)
    }

    /// `count` values of `width` numbers each, taken from the start of each `value`.
    #[doc(hidden)]
    pub fn from_fn(domain: Domain, width: usize, count: usize, value: &(dyn Fn(usize) -> Vec4 + Sync)) -> Self {
        let mut attribute = Self::zeroed(domain, width, count);
        parallel::for_chunks(attribute.numbers_mut(), 8192 * width, |first: usize, numbers: &mut [f32]| {
            for (element, own) in (first / width..).zip(numbers.chunks_exact_mut(width)) {
                own.copy_from_slice(&value(element).as_ref()[..width]);
            }
        });
        attribute
    }

    #[doc(hidden)]
    pub fn zeroed(domain: Domain, width: usize, count: usize) -> Self {
        match width {
            1 => Self::new::<f32>(domain, bytemuck::zeroed_vec(count)),
            2 => Self::new::<Vec2>(domain, bytemuck::zeroed_vec(count)),
            3 => Self::new::<Vec3>(domain, bytemuck::zeroed_vec(count)),
            _ => Self::new::<Vec4>(domain, bytemuck::zeroed_vec(count)),
        }
    }

    /// The numbers in each value, from 1 to 4.
    #[doc(hidden)]
    pub fn width(&self) -> usize {
        match self.values {
            Values::Number(_) => 1,
            Values::Vec2(_) => 2,
            Values::Vec3(_) => 3,
            Values::Color(_) => 4,
        }
    }

    #[doc(hidden)]
    pub fn len(&self) -> usize {
        with_channel!(&self.values, channel => channel.len())
    }

    /// The numbers of all the values in a row.
    #[doc(hidden)]
    pub fn numbers(&self) -> &[f32] {
        with_channel!(&self.values, channel => bytemuck::cast_slice(channel))
    }

    #[doc(hidden)]
    pub fn numbers_mut(&mut self) -> &mut [f32] {
        with_channel!(&mut self.values, channel => bytemuck::cast_slice_mut(channel.make_mut()))
    }

    /// The least and greatest of all the numbers, or zeros if there are none.
    #[doc(hidden)]
    pub fn range(&self) -> (f32, f32) {
        let end = |pick: fn(f32, f32) -> f32| self.numbers().iter().copied().reduce(pick).unwrap_or(0.0);
        (end(f32::min), end(f32::max))
    }

    #[doc(hidden)]
    pub fn is_finite(&self) -> bool {
        with_channel!(&self.values, channel => channel.is_finite())
    }

    pub(crate) fn fingerprint(&self) -> u128 {
        with_channel!(&self.values, channel => channel.fingerprint())
            .wrapping_add(4 * self.domain as u128 + self.width() as u128)
    }

    /// One value as a colour would hold it. A number fills three places, and what is missing is 0, or 1 in the last.
    #[inline]
    #[doc(hidden)]
    pub fn at(&self, element: usize) -> Vec4 {
        match &self.values {
            Values::Number(values) => Vec3::splat(values[element]).extend(1.0),
            Values::Vec2(values) => values[element].extend(0.0).extend(1.0),
            Values::Vec3(values) => values[element].extend(1.0),
            Values::Color(values) => values[element],
        }
    }

    /// The same with `width` numbers in each value, widened as by [`at`](Self::at).
    #[doc(hidden)]
    pub fn with_width(&self, width: usize) -> Self {
        if width == self.width() {
            return self.clone();
        }
        Self::from_fn(self.domain, width, self.len(), &|element: usize| self.at(element))
    }

    /// `count` new values, each a [`blend`] of old ones.
    #[doc(hidden)]
    pub fn blended<I: Iterator<Item = (usize, f32)> + Clone>(
        &self,
        domain: Domain,
        count: usize,
        terms: impl Fn(usize) -> I + Sync,
    ) -> Self {
        with_channel!(&self.values, old => {
            Self::new(domain, parallel::map_plain(count, 8192, |element: usize| blend(old, terms(element))))
        })
    }

    /// `count` new values, each a copy of an old one, or else zero.
    #[doc(hidden)]
    pub fn picked(&self, domain: Domain, count: usize, source: impl Fn(usize) -> Option<usize> + Sync) -> Self {
        with_channel!(&self.values, old => {
            let value = |element: usize| source(element).map_or_else(Default::default, |own: usize| old[own]);
            Self::new(domain, parallel::map_plain(count, 32_768, value))
        })
    }

    /// The values at `sources`, which count through this attribute and on through `more` of the same type.
    pub(crate) fn gathered(&self, more: &Self, sources: &[u32]) -> Self {
        with_channel!(&self.values, old => {
            let values = Channel::from(gather(old, more.values().unwrap_or_default(), sources));
            Self::sharing(self.domain, &values.known_finite(old.is_finite() && more.is_finite()))
        })
    }

    /// Runs of values in a row, in the widest of their types. A run that is missing has `blank` for each element.
    pub(crate) fn concatenate(domain: Domain, runs: &[(Option<Self>, usize)], blank: f32) -> Self {
        let width: usize = runs.iter().flat_map(|(run, _)| run).map(Self::width).max().unwrap_or(1);
        let mut whole = Self::zeroed(domain, width, runs.iter().map(|&(_, count)| count).sum());
        let mut rest: &mut [f32] = whole.numbers_mut();
        for (run, count) in runs {
            let own: &mut [f32];
            (own, rest) = rest.split_at_mut(count * width);
            match run.as_ref().filter(|run| run.len() == *count) {
                Some(run) => own.copy_from_slice(run.with_width(width).numbers()),
                None => own.fill(blank),
            }
        }
        whole
    }
}

fn gather<T: Value>(old: &[T], more: &[T], sources: &[u32]) -> Vec<T> {
    parallel::map_plain(sources.len(), 32_768, |element: usize| {
        let source: usize = sources[element] as usize;
        *old.get(source).unwrap_or_else(|| &more[source - old.len()])
    })
}

/// The sum of some values, each times its weight. It is zero if there are none.
#[inline]
pub fn blend<T: Value>(values: &[T], terms: impl Iterator<Item = (usize, f32)> + Clone) -> T {
    let mut all = terms.clone().map(|(element, _)| values[element]);
    let first: T = all.next().unwrap_or_default();
    // Rounding must not turn a constant channel into one with seams.
    if all.all(|value: T| value == first) {
        return first;
    }
    terms.fold(T::default(), |sum: T, (element, weight)| sum + values[element] * weight)
}
