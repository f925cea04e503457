//! glTF's numbers for filters and wraps, in both directions.

use kiln_core::texture::Filter::{Linear, Nearest};
use kiln_core::texture::{Filter, Placement, Sampling, Wrap};
use serde_json::{Value, json};

use super::schema::{Sampler, Whole};

/// Each with its filter within a mipmap, and the one between them.
const FILTERS: [(u64, (Filter, Option<Filter>)); 6] = [
    (9728, (Nearest, None)),
    (9729, (Linear, None)),
    (9984, (Nearest, Some(Nearest))),
    (9985, (Linear, Some(Nearest))),
    (9986, (Nearest, Some(Linear))),
    (9987, (Linear, Some(Linear))),
];
const WRAPS: [(u64, Wrap); 3] = [(10497, Wrap::Repeat), (33648, Wrap::Mirror), (33071, Wrap::Clamp)];

fn meaning<T: Copy>(table: &[(u64, T)], number: Whole) -> Option<T> {
    table.iter().find(|(own, _)| *own == number.0).map(|&(_, meaning)| meaning)
}

fn number<T: PartialEq>(table: &[(u64, T)], meaning: T) -> Option<u64> {
    table.iter().find(|(_, own)| *own == meaning).map(|&(number, _)| number)
}

pub(super) fn read(sampler: &Sampler, placement: Placement) -> Sampling {
    let [near, far] = [sampler.mag_filter, sampler.min_filter].map(|own: Option<Whole>| meaning(&FILTERS, own?));
    let filter: Filter = near.map_or(Linear, |(filter, _)| filter);
    let (far_filter, mipmaps) = far.unwrap_or((filter, Some(Linear)));
    let wrap: [Wrap; 2] = [sampler.wrap_s, sampler.wrap_t].map(|own: Whole| meaning(&WRAPS, own).unwrap_or_default());
    Sampling { filter, far_filter, mipmaps, wrap, placement }
}

pub(super) fn write(&Sampling { filter, far_filter, mipmaps, wrap, .. }: &Sampling) -> Value {
    let mut sampler: Value =
        json!({ "magFilter": number(&FILTERS, (filter, None)), "minFilter": number(&FILTERS, (far_filter, mipmaps)) });
    for (name, wrap) in ["wrapS", "wrapT"].into_iter().zip(wrap).filter(|&(_, wrap)| wrap != Wrap::Repeat) {
        sampler[name] = number(&WRAPS, wrap).into();
    }
    sampler
}
