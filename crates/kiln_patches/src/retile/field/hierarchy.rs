//! Ever coarser graphs over the carrier, so that smoothing reaches across the whole surface.

use bevy_math::Vec3;
use kiln_core::mesh::editor::{TriangleEditor, next};

use crate::retile::NONE;
use crate::retile::source::Freedom;
use crate::retile::tiling::Tiling;

/// A place where the fields have a value.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub position: Vec3,
    pub normal: Vec3,
    pub area: f32,
    /// The direction of a feature line, along which a row of the lattice must run; else zero.
    pub line: Vec3,
    /// Whether the lattice must have a point here.
    pub is_corner: bool,
}

/// A graph of sites.
pub(super) struct Level {
    pub sites: Vec<Site>,
    /// Each site's neighbours and the weight of each link, in the ranges that `starts` gives.
    pub links: Vec<(u32, f32)>,
    pub starts: Vec<u32>,
    /// The site of the next coarser level that each is part of.
    pub parents: Vec<u32>,
}

impl Level {
    /// The carrier's own graph, then each level with about half the sites of the one before.
    pub fn hierarchy(carrier: &Tiling) -> Vec<Self> {
        let mut levels: Vec<Self> = vec![Self::of(carrier)];
        while let Some(coarser) = levels.last_mut().and_then(Self::coarsen) {
            levels.push(coarser);
        }
        levels
    }

    fn of(carrier: &Tiling) -> Self {
        let mut level = Self { sites: Vec::new(), links: Vec::new(), starts: vec![0], parents: Vec::new() };
        for (number, vertex) in (0..).zip(&carrier.vertices) {
            let spoke = |other: u32| carrier.position(other) - vertex.position;
            let area: Vec3 =
                carrier.fan(number).map(|edge| spoke(carrier.to(edge)).cross(spoke(carrier.to(next(edge))))).sum();
            let mut along =
                carrier.spokes(number).filter(|&(_, edge)| carrier.is_feature(edge)).map(|(other, _)| spoke(other));
            let line: Vec3 = along
                .next()
                .zip(along.next())
                .filter(|_| vertex.freedom == Freedom::Line)
                .map_or(Vec3::ZERO, |(a, b)| a - b);
            let (normal, is_corner) = (area.normalize_or(Vec3::Y), vertex.freedom >= Freedom::Corner);
            level.sites.push(Site { position: vertex.position, normal, area: 1.0, line, is_corner });
            level.links.extend(carrier.spokes(number).map(|(other, _)| (other, 1.0)));
            level.starts.push(level.links.len() as u32);
        }
        level
    }

    pub fn span(&self, site: usize) -> std::ops::Range<usize> {
        self.starts[site] as usize..self.starts[site + 1] as usize
    }

    /// Pairs each site with the neighbour that is most like it; `None` if that no longer shrinks the graph.
    fn coarsen(&mut self) -> Option<Self> {
        self.parents = vec![NONE; self.sites.len()];
        let mut pairs: Vec<[usize; 2]> = Vec::new();
        for site in 0..self.sites.len() {
            if self.parents[site] == NONE {
                let own: &Site = &self.sites[site];
                let likeness = |&(other, weight): &(u32, f32)| {
                    weight * (1.0 + own.normal.dot(self.sites[other as usize].normal)) / self.sites[other as usize].area
                };
                let free =
                    self.links[self.span(site)].iter().filter(|&&(other, _)| self.parents[other as usize] == NONE);
                let partner: usize =
                    free.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).map_or(site, |&(other, _)| other as usize);
                (self.parents[site], self.parents[partner]) = (pairs.len() as u32, pairs.len() as u32);
                pairs.push([site, partner]);
            }
        }
        if 10 * pairs.len() > 9 * self.sites.len() {
            return None;
        }

        let mut coarser = Self { sites: Vec::new(), links: Vec::new(), starts: vec![0], parents: Vec::new() };
        for (number, [a, b]) in (0..).zip(pairs) {
            coarser.sites.push(if a == b { self.sites[a] } else { merged(self.sites[a], self.sites[b]) });
            let first: usize = coarser.links.len();
            for &(other, weight) in
                self.links[self.span(a)].iter().chain(if a == b { &[] } else { &self.links[self.span(b)] })
            {
                let other: u32 = self.parents[other as usize];
                match coarser.links[first..].iter_mut().find(|(known, _)| *known == other) {
                    Some((_, total)) => *total += weight,
                    None => coarser.links.extend((other != number).then_some((other, weight))),
                }
            }
            coarser.starts.push(coarser.links.len() as u32);
        }
        Some(coarser)
    }
}

/// One site for two. One that is on a feature line stands for both, so the line holds at every level.
fn merged(a: Site, b: Site) -> Site {
    let area: f32 = a.area + b.area;
    match [a, b].into_iter().find(|site| site.line != Vec3::ZERO) {
        Some(on_line) => Site { area, ..on_line },
        None => {
            let (position, normal) =
                (a.position.lerp(b.position, b.area / area), a.normal * a.area + b.normal * b.area);
            Site { position, normal: normal.normalize_or(a.normal), area, line: Vec3::ZERO, is_corner: false }
        }
    }
}
