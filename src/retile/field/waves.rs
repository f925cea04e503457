//! An order in which a sweep can update four sites at once, and still come to what it would one by one.
//!
//! A site reads the new values of its earlier neighbours and the old ones of the others. Its *wave* is one more than
//! the last of its earlier neighbours'. The sites of one wave are never linked, so they can go together.

use super::hierarchy::Level;

pub(super) struct Waves {
    /// Four sites of one wave, which may repeat, and where their rows end.
    pub groups: Vec<([u32; 4], u32)>,
    /// For each site of a group, its next link, or none if it has no more. Each comes with its site.
    pub rows: Vec<[(u32, Option<u32>); 4]>,
}

impl Waves {
    pub fn of(level: &Level) -> Self {
        let mut order: Vec<(u32, u32, u32)> = Vec::with_capacity(level.sites.len());
        for site in 0..level.sites.len() {
            let earlier = level.links[level.span(site)].iter().filter_map(|&(other, _)| order.get(other as usize));
            order.push((
                earlier.map(|&(wave, ..)| wave + 1).max().unwrap_or(0),
                level.span(site).len() as u32,
                site as u32,
            ));
        }
        order.sort_unstable();
        let mut waves = Self { groups: Vec::new(), rows: Vec::new() };
        for group in order.chunk_by(|a, b| a.0 == b.0).flat_map(|wave| wave.chunks(4)) {
            let sites: [u32; 4] = std::array::from_fn(|lane: usize| group[lane.min(group.len() - 1)].2);
            for row in 0..group[group.len() - 1].1 as usize {
                let link = |lane: usize| (sites[lane], level.span(sites[lane] as usize).nth(row).map(|own| own as u32));
                waves.rows.push([link(0), link(1), link(2), link(3)]);
            }
            waves.groups.push((sites, waves.rows.len() as u32));
        }
        waves
    }
}
