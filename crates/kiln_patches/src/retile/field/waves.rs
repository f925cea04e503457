//! An order in which a sweep can update four sites at once, and still come to what it would one by one.
//!
//! A site reads the new values of its earlier neighbours and the old ones of the others. Its *wave* is one more than
//! the last of its earlier neighbours'. The sites of one wave are never linked, so they can go together.

use std::ops::Range;

use bevy_math::Vec4;

use super::hierarchy::Level;

#[derive(Clone, Default)]
pub(super) struct Waves {
    /// Four sites of one wave, which may repeat, and their rows.
    pub groups: Vec<([u32; 4], Range<usize>)>,
    pub rows: Vec<Row>,
}

/// One link of each site of a group. A site that has no more is linked to itself, with no weight.
#[derive(Clone)]
pub(super) struct Row {
    pub sites: [u32; 4],
    pub others: [u32; 4],
    pub weights: Vec4,
    /// Each weight as a part of itself and those before it.
    pub pulls: Vec4,
}

impl Waves {
    pub fn of(level: &Level) -> Self {
        let mut order: Vec<(u32, u32)> = Vec::with_capacity(level.sites.len());
        for site in 0..level.sites.len() {
            let earlier = level.links[level.span(site)].iter().filter_map(|&(other, _)| order.get(other as usize));
            order.push((earlier.map(|&(wave, _)| wave + 1).max().unwrap_or(0), site as u32));
        }
        // Sites with as many links go together, so that few lanes are idle.
        order.sort_by_cached_key(|&(wave, site)| u64::from(wave) << 32 | level.span(site as usize).len() as u64);
        let mut waves = Self { groups: Vec::new(), rows: Vec::with_capacity(level.links.len() / 3) };
        for group in order.chunk_by(|a, b| a.0 == b.0).flat_map(|wave| wave.chunks(4)) {
            let sites: [u32; 4] = std::array::from_fn(|lane: usize| group[lane.min(group.len() - 1)].1);
            let links: [&[(u32, f32)]; 4] = sites.map(|site: u32| &level.links[level.span(site as usize)]);
            let (first, mut total): (usize, Vec4) = (waves.rows.len(), Vec4::ZERO);
            for row in 0..links[3].len() {
                let link = |lane: usize| links[lane].get(row).copied().unwrap_or((sites[lane], 0.0));
                let (a, b, c, d) = (link(0), link(1), link(2), link(3));
                let weights = Vec4::new(a.1, b.1, c.1, d.1);
                total += weights;
                let pulls: Vec4 = weights / total.max(Vec4::splat(f32::MIN_POSITIVE));
                waves.rows.push(Row { sites, others: [a.0, b.0, c.0, d.0], weights, pulls });
            }
            waves.groups.push((sites, first..waves.rows.len()));
        }
        waves
    }
}
